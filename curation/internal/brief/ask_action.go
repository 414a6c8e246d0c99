package brief

import (
	"slices"
	"strings"

	"github.com/shopspring/decimal"
)

// claim is a change that some words seem to ask for. It becomes one unless other words of the ask outweigh it.
type claim struct {
	Change
	force force
	link  claimLink
	// at is its first token.
	at     int
	clause *clause
	// skipped are the unknown words inside it.
	skipped []cue
	// guess says that a loose rule made it.
	guess bool
}

// force is how plainly something is asked for.
type force uint8

const (
	order force = iota // "cut display"
	wish               // "display feels heavy": followed unless an order says otherwise
	hint               // "the client loves radio": followed only if the ask says to act on it
)

// claimLink is how a claim leans on others.
type claimLink uint8

const (
	alone     claimLink = iota
	receives            // "and give it to video"
	pays                // "and take it from display"
	remainder           // "and the rest on display"
	acts                // "adjust accordingly"
	content             // "no changes needed"
	idle                // "the rest is fine"
)

// askAction makes the claims of a match.
type askAction func(*ruleMatch) []claim

// askActions are what the rules of words/ask_rules.txt can do.
var askActions = map[string]askAction{
	"more": tilt(More), "less": tilt(Less), "add": onGroup(Change{Op: Add}), "drop": onGroup(Change{Op: Drop}),
	"only": onGroup(Change{Op: Only}), "wanted": wantedGroup, "absent": absentGroup,
	"keep": onGroup(Change{Op: Keep}), "hold": onGroup(Change{Op: Keep, Bound: Share}),
	"not-less": onGroup(Change{Op: Keep, Bound: Floor}), "not-more": onGroup(Change{Op: Keep, Bound: Cap}),
	"share": bounded(Share), "floor": bounded(Floor), "cap": bounded(Cap), "ratio": ratioShares, "even-groups": evenShares,
	"shift": shift(false), "shift-all": shift(true),
	"receive": linked(More, receives), "pay": linked(Less, pays), "remainder": linked(More, remainder),
	"like": opinion(More), "dislike": opinion(Less), "prefer": preference,
	"contrast": contrast, "opposite": opposite, "again": again,
	"act": signal(acts), "content": signal(content), "nothing": signal(idle),

	"total": total(Change{Op: SetBudget}), "total-cap": total(Change{Op: CapBudget}), "total-floor": total(Change{Op: SetBudget, Bound: Floor}),
	"total-up": total(Change{Op: SetBudget, Sign: 1}), "total-down": total(Change{Op: SetBudget, Sign: -1}),
	"total-part": totalPart, "total-for": totalFor, "same-total": plain(Keep),

	"start": edgeDate(true), "end": edgeDate(false), "dates": bothDates, "length": flightLength,
	"delay": moved(Delay, 0), "move-start": moved(MoveStart, 0), "move-end": moved(MoveEnd, 0),
	"extend": moved(Reschedule, 1), "shorten": moved(Reschedule, -1), "start-later": moved(MoveStart, 1), "start-earlier": moved(MoveStart, -1),
	"same-start": plain(MoveStart), "same-end": plain(MoveEnd), "same-length": plain(SameLength),

	"cheaper": priced(Cheaper), "dearer": plain(Dearer), "cap-price": priced(CapPrice), "discount": priced(Discount),
	"standard": standard, "capping": plain(Capping), "cap-each": capEach, "even": plain(Even),
	"these": plain(These), "add-these": plain(AddThese), "combine": plain(Combine),
	"more-products": plain(More), "fewer-products": plain(Less), "same-channel": plain(SameChannel), "other-channel": plain(OtherChannel),
	"unclear": plain(Unclear),
}

func claimOf(c Change) []claim { return []claim{{Change: c}} }

func plain(op Op) askAction { return func(*ruleMatch) []claim { return claimOf(Change{Op: op}) } }

func signal(link claimLink) askAction {
	return func(*ruleMatch) []claim { return []claim{{link: link}} }
}

// products returns what some cues stand for. With none, or a pronoun, that is what was last named.
func (m *ruleMatch) products(cues []cue, other Group) Group {
	if len(cues) == 0 {
		return m.referent(m.cues[0].from, false, other)
	}
	if cues[0].is("ref", "these", "freed", "some") {
		return m.referent(cues[0].from, cues[0].value == "both", other)
	}
	if len(cues) == 1 && cues[0].is("word") && (cues[0].noun || strings.HasSuffix(m.ts[cues[0].from].text, "ed")) {
		return Group{} // "the obsession" and "talked" are no subjects
	}
	return m.groupOf(cues)
}

// size returns the match's share or sum. A bare number is in the unit of the figure before it, or else a percentage.
func (m *ruleMatch) size() (s Size, points bool) {
	c, found := m.find(amountTags...)
	if !found {
		c, _ = m.find("more", "less") // "double", "halve"
	}
	if !c.is("number") {
		return c.size, c.points
	}
	if last, _ := m.earlier("size", "sum"); last.is("sum") && last.size.Amount.LessThan(m.Total) {
		return Size{Amount: c.size.Amount.Shift(3), Currency: last.size.Currency}, false
	}
	return Size{Percent: min(c.size.Amount.Shift(2).IntPart(), 100*Whole)}, true
}

func onGroup(c Change) askAction {
	return func(m *ruleMatch) []claim {
		change := c
		if change.Group = m.products(m.a, Group{}); change.Group.IsZero() {
			return nil
		}
		return claimOf(change)
	}
}

// wantedGroup reads products that are named with no verb as a request for them, where nothing else can be meant.
func wantedGroup(m *ruleMatch) []claim {
	last := m.askReader.cues[previousCue(m.askReader.cues, len(m.askReader.cues))]
	final := last.from <= m.cues[len(m.cues)-1].from || last.is("stop") && len(m.askReader.claims) == 0 && m.clause.mood == request
	named := m.a[0].is("group") && m.a[0].value != "modified"
	if m.a[0].is("ref") && !m.has("too", "some") || !m.clause.wants && !m.has("too") && (!final || !named || m.clause.mood == statement) {
		return nil
	}
	return onGroup(Change{Op: Add})(m)
}

// absentGroup reads a request that names products which the plan lacks as one for them.
func absentGroup(m *ruleMatch) []claim {
	g := m.products(m.a, Group{})
	shown := slices.ContainsFunc(m.Products, func(p ProductName) bool { return p.Shown && slices.Contains(g.ProductIDs, p.ID) })
	if m.Channels == 0 || m.clause.mood != request || shown || g.channels().Has(m.Channels) || g.channels() == 0 && len(g.ProductIDs) == 0 {
		return nil
	}
	return claimOf(Change{Op: Add, Group: g})
}

// tilt reads more or less of a group. A percentage is of the group's own budget, unless it is in points.
func tilt(op Op) askAction {
	return func(m *ruleMatch) []claim {
		c := Change{Op: op}
		if len(m.b) > 0 {
			c.To = m.products(m.b, Group{})
		}
		size, points := m.size()
		c.Group, c.Size = m.products(m.a, c.To), size
		c.Size.Relative = size.Percent > 0 && !points && !m.has("add")
		if m.has("number") && size.Amount.IsZero() {
			return nil // "3 more podcasts" counts products
		}
		if c.Group.IsZero() {
			return nil
		}
		return claimOf(c)
	}
}

func bounded(op Op) askAction {
	return func(m *ruleMatch) []claim {
		const leastBareShare = 5 // a smaller number counts products
		size, _ := m.size()
		size.Relative = false
		g := m.products(m.a, Group{})
		if g.IsZero() || m.has("number") && size.Amount.IsZero() && (size.Percent < leastBareShare*100 || size.Percent > Whole) {
			return nil
		}
		if len(m.a) == 0 || m.a[0].is("ref") {
			// In "make it $40k", "it" is the plan, unless the talk was just now of some products and not of the budget.
			topic, _ := m.earlier("group", "budget", "flight")
			if !topic.is("group") || !size.Amount.IsZero() && (!m.has("give", "get", "on") || size.Amount.GreaterThanOrEqual(m.Total)) {
				return nil
			}
		}
		groups := []Group{g}
		if m.has("each") {
			groups = g.Members()
		}
		return sharesOf(op, groups, slices.Repeat([]Size{size}, len(groups)))
	}
}

func sharesOf(op Op, groups []Group, sizes []Size) (claims []claim) {
	for i, g := range groups {
		claims = append(claims, claim{Change: Change{Op: op, Group: g, Size: sizes[i]}})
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
func ratioShares(m *ruleMatch) []claim {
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
func evenShares(m *ruleMatch) []claim {
	groups := m.listed()
	if len(groups) < 2 {
		return nil
	}
	return sharesOf(Share, groups, slices.Repeat([]Size{{Percent: Whole / int64(len(groups))}}, len(groups)))
}

var everything = Size{Percent: Whole, Relative: true}

// shift reads a move from a to b. With whole, all of a goes unless the match says how much.
func shift(whole bool) askAction {
	return func(m *ruleMatch) []claim {
		c := Change{Op: Shift}
		c.Size, _ = m.size()
		if len(m.a) > 0 && m.a[0].is("group") {
			c.Group = m.products(m.a, Group{})
		}
		if c.To = m.products(m.b, c.Group); len(m.a) > 0 && c.Group.IsZero() {
			c.Group = m.products(m.a, c.To)
		}
		if c.Size.Percent > 0 && len(m.a) > 0 && !m.has("from") {
			c.Size.Relative = true // "20% of display"
		}
		if c.Size.IsZero() && (m.has("all") || whole && !m.clause.has("some", "more", "less")) {
			c.Size = everything
		}
		switch {
		case c.To.IsZero() || c.Group.IsZero() && c.Size == everything:
			return nil
		case c.Group.IsZero() && c.Size.Percent >= Whole/2:
			// "Shift 60% to CTV" means that CTV ends with 60%; "shift 10% to CTV", that it gains 10%.
			c = Change{Op: Floor, Group: c.To, Size: Size{Percent: c.Size.Percent}}
		}
		return claimOf(c)
	}
}

func linked(op Op, link claimLink) askAction {
	return func(m *ruleMatch) []claim {
		claims := onGroup(Change{Op: op})(m)
		for i := range claims {
			claims[i].link = link
		}
		return claims
	}
}

func opinion(op Op) askAction {
	return func(m *ruleMatch) []claim {
		claims := onGroup(Change{Op: op})(m)
		for i := range claims {
			claims[i].force = hint
		}
		return claims
	}
}

// preference reads "a does better than b".
func preference(m *ruleMatch) []claim {
	worse := claim{Change: Change{Op: Less, Group: m.products(m.b, Group{})}, force: hint}
	return append(opinion(More)(m), worse)
}

// lastClaim returns the latest claim of an earlier clause that is about some products.
func (m *ruleMatch) lastClaim() (claim, bool) {
	for _, c := range slices.Backward(m.askReader.claims) {
		if !c.Group.IsZero() {
			return c, true
		}
	}
	return claim{}, false
}

// contrast reads the "not radio" of "cut display, not radio": radio is spared what display gets.
func contrast(m *ruleMatch) []claim {
	last, found := m.lastClaim()
	switch {
	case !found || last.force == hint && last.Op == More:
		return opinion(Less)(m)
	case last.Op == Less || last.Op == Drop || last.Op == Shift:
		return onGroup(Change{Op: Keep, Bound: Floor})(m)
	}
	return onGroup(Change{Op: Keep, Bound: Cap})(m)
}

// opposite reads the end of "I wouldn't want less CTV. Quite the opposite."
func opposite(m *ruleMatch) []claim {
	last, found := m.lastClaim()
	if !found || last.Op != Keep {
		return nil
	}
	if last.Bound == Cap {
		return claimOf(Change{Op: Less, Group: last.Group})
	}
	return claimOf(Change{Op: More, Group: last.Group})
}

// again reads "and radio by 5%" or "same for radio" as the last change, made to other products.
func again(m *ruleMatch) []claim {
	last, found := m.lastClaim()
	if !found || last.force == hint {
		return nil
	}
	if last.Group = m.products(m.a, Group{}); m.has(amountTags...) {
		size, points := m.size()
		last.Size = size
		last.Size.Relative = size.Percent > 0 && !points
	}
	return claimOf(last.Change)
}

// total reads a change to the whole budget.
func total(c Change) askAction {
	return func(m *ruleMatch) []claim {
		change := c
		change.Size, _ = m.size()
		if bare, found := m.find("number"); found {
			change.Size = Size{Amount: bare.size.Amount.Shift(3)} // "we've only got fifty"
		}
		if m.has("number") && m.Total.IsZero() || !m.clause.has("budget") && !m.plausible(change) {
			return nil
		}
		return claimOf(change)
	}
}

// plausible reports whether a sum is of the order of the plan's total, and so no price or revenue.
func (m *ruleMatch) plausible(c Change) bool {
	if m.Total.IsZero() || c.Size.Amount.IsZero() {
		return true
	}
	least := m.Total.Div(decimal.NewFromInt(10))
	if c.Sign != 0 {
		least = least.Div(decimal.NewFromInt(10))
	}
	return c.Size.Amount.GreaterThanOrEqual(least) && c.Size.Amount.LessThanOrEqual(m.Total.Mul(decimal.NewFromInt(10)))
}

// totalPart reads "half the size" and "cut the budget to 80%".
func totalPart(m *ruleMatch) []claim {
	size, _ := m.size()
	if size.Percent == Whole {
		return nil
	}
	if size.Percent > Whole {
		return claimOf(Change{Op: SetBudget, Sign: 1, Size: Size{Percent: size.Percent - Whole}})
	}
	return claimOf(Change{Op: SetBudget, Sign: -1, Size: Size{Percent: Whole - size.Percent}})
}

// totalFor reads "another $10k on top, for radio".
func totalFor(m *ruleMatch) []claim {
	claims := total(Change{Op: SetBudget, Sign: 1})(m)
	if len(claims) == 0 {
		return nil
	}
	return append(claims, linked(More, receives)(m)...)
}

// priced reads a change that is about prices, of the products that the match names or of all.
func priced(op Op) askAction {
	return func(m *ruleMatch) []claim {
		c := Change{Op: op}
		if figure, found := m.find(amountTags...); found {
			c.Size = figure.size
		}
		if g, found := m.find("group"); found {
			c.Group = m.groupOf([]cue{g})
		}
		return claimOf(c)
	}
}

func standard(m *ruleMatch) []claim {
	metric, _ := m.find("metric")
	size, _ := m.find("size")
	return claimOf(Change{Op: Standard, Metric: metric.value, Size: size.size})
}

func capEach(m *ruleMatch) []claim {
	size, _ := m.size()
	size.Relative = false
	return claimOf(Change{Op: Cap, Size: size})
}
