package brief

import (
	"slices"

	"github.com/shopspring/decimal"
)

// bounded reads a share, a floor or a cap for some products.
func bounded(op Op) askAction {
	return func(m *ruleMatch) []askClaim {
		const leastBareShare = 5 // a smaller number counts products
		size, _ := m.size()
		size.Relative = false
		g := m.products(m.a, Group{})
		if g.IsZero() || m.has("number") && size.Amount.IsZero() && (size.Percent < leastBareShare*100 || size.Percent > Whole) {
			return nil
		}
		if (len(m.a) == 0 || m.a[0].is("ref")) && m.meansThePlan(size) {
			return nil
		}
		groups := []Group{g}
		if m.has("each") {
			groups = g.Members()
		}
		return sharesOf(op, groups, slices.Repeat([]Size{size}, len(groups)))
	}
}

// meansThePlan reports whether the "it" of "make it $40k" is the whole plan. It is some products only if the talk
// was just now of them, and the sum is small enough to be theirs.
func (m *ruleMatch) meansThePlan(size Size) bool {
	topic, _ := m.earlier("group", "budget", "flight")
	most := m.Total
	if !m.has("get", "on") {
		most = most.Div(decimal.NewFromInt(2))
	}
	return !topic.is("group") || !size.Amount.IsZero() && size.Amount.GreaterThanOrEqual(most)
}

func sharesOf(op Op, groups []Group, sizes []Size) (claims []askClaim) {
	for i, g := range groups {
		claims = append(claims, askClaim{Change: Change{Op: op, Group: g, Size: sizes[i]}})
	}
	return claims
}

// listed returns the products of the match one by one, or else those last named.
func (m *ruleMatch) listed() (groups []Group) {
	for i, c := range m.cues {
		if c.is("group") {
			groups = append(groups, m.groupOf(m.cues[i:i+1]).Members()...)
		}
	}
	if len(groups) == 0 {
		return m.referent(m.cues[0].from, true, Group{}).Members()
	}
	return groups
}

// ratioShares reads "70/30 video to display": shares that sum to 100, and as many groups in the same order.
func ratioShares(m *ruleMatch) []askClaim {
	var sizes []Size
	var sum int64
	for _, c := range m.cues {
		if c.is("number", "size") {
			percent := c.size.Percent + c.size.Amount.Shift(2).IntPart()
			sizes, sum = append(sizes, Size{Percent: percent}), sum+percent
		}
	}
	switch groups := m.listed(); {
	case sum == Whole && len(groups) == len(sizes):
		return sharesOf(Share, groups, sizes)
	case sum == Whole && len(groups) == 0 && sizes[0].Percent == Whole/2:
		return claimOf(Change{Op: Even})
	}
	return claimOf(Change{Op: Unclear})
}

// evenShares reads "split evenly between video and display".
func evenShares(m *ruleMatch) []askClaim {
	groups := m.listed()
	if len(groups) < 2 {
		return nil
	}
	return sharesOf(Share, groups, slices.Repeat([]Size{{Percent: Whole / int64(len(groups))}}, len(groups)))
}

// otherShares reads "20% each for the other two": the plan's channels that the ask has not named.
func otherShares(m *ruleMatch) []askClaim {
	others := m.Channels
	for i, c := range m.askReader.cues {
		if c.is("group") {
			others &^= m.groupOf(m.askReader.cues[i : i+1]).channels()
		}
	}
	size, _ := m.size()
	var groups []Group
	for one := range others.Each() {
		groups = append(groups, Group{Text: one.String(), Kinds: []Kind{channelKind(one)}})
	}
	return sharesOf(Share, groups, slices.Repeat([]Size{{Percent: size.Percent}}, len(groups)))
}
