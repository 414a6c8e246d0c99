package rule

import (
	"slices"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/brief/money"
)

// bounded reads a share, a floor or a cap for some products.
func bounded(op change.Op) action {
	return func(m *match) []Claim {
		const leastBareShare = 5 // a smaller number counts products
		size, _ := m.size()
		size.Relative = false
		g := m.products(m.a, change.Group{})
		if g.IsZero() || m.has("number") && size.Amount.IsZero() && (size.Percent < leastBareShare*100 || size.Percent > money.Whole) {
			return nil
		}
		if (len(m.a) == 0 || m.a[0].Is("ref")) && m.meansThePlan(size) {
			return nil
		}
		groups := []change.Group{g}
		if m.has("each") {
			groups = g.Members()
		}
		return sharesOf(op, groups, slices.Repeat([]change.Size{size}, len(groups)))
	}
}

// meansThePlan reports whether the "it" of "make it $40k" is the whole plan. It is some products only if the talk
// was just now of them, and the sum is small enough to be theirs.
func (m *match) meansThePlan(size change.Size) bool {
	topic, _ := m.earlier("group", "budget", "flight")
	most := m.Total
	if !m.has("get", "on") {
		most = most.Div(decimal.NewFromInt(2))
	}
	return !topic.Is("group") || !size.Amount.IsZero() && size.Amount.GreaterThanOrEqual(most)
}

func sharesOf(op change.Op, groups []change.Group, sizes []change.Size) (claims []Claim) {
	for i, g := range groups {
		claims = append(claims, Claim{Change: change.Change{Op: op, Group: g, Size: sizes[i]}})
	}
	return claims
}

// listed returns the products of the match one by one, or else those last named.
func (m *match) listed() (groups []change.Group) {
	for i, c := range m.run {
		if c.Is("group") {
			groups = append(groups, m.GroupOf(m.run[i:i+1]).Members()...)
		}
	}
	if len(groups) == 0 {
		return m.Referent(m.run[0].From, true, change.Group{}).Members()
	}
	return groups
}

// ratioShares reads "70/30 video to display": shares that sum to 100, and as many groups in the same order.
func ratioShares(m *match) []Claim {
	var sizes []change.Size
	var sum int64
	for _, c := range m.run {
		if c.Is("number", "size") {
			percent := c.Size.Percent + c.Size.Amount.Shift(2).IntPart()
			sizes = append(sizes, change.Size{Percent: percent})
			sum = sum + percent
		}
	}
	switch groups := m.listed(); {
	case sum == money.Whole && len(groups) == len(sizes):
		return sharesOf(change.Share, groups, sizes)
	case sum == money.Whole && len(groups) == 0 && sizes[0].Percent == money.Whole/2:
		return claimOf(change.Change{Op: change.Even})
	}
	return claimOf(change.Change{Op: change.Unclear})
}

// evenShares reads "split evenly between video and display".
func evenShares(m *match) []Claim {
	groups := m.listed()
	if len(groups) < 2 {
		return nil
	}
	return sharesOf(change.Share, groups, slices.Repeat([]change.Size{{Percent: money.Whole / int64(len(groups))}}, len(groups)))
}

// otherShares reads "20% each for the other two": the plan's channels that the ask has not named.
func otherShares(m *match) []Claim {
	others := m.Channels
	for i, c := range m.Cues {
		if c.Is("group") {
			others &^= m.GroupOf(m.Cues[i : i+1]).Channels()
		}
	}
	size, _ := m.size()
	var groups []change.Group
	for one := range others.Each() {
		groups = append(groups, change.Group{Text: one.String(), Kinds: []change.Kind{change.KindOf(one)}})
	}
	return sharesOf(change.Share, groups, slices.Repeat([]change.Size{{Percent: size.Percent}}, len(groups)))
}
