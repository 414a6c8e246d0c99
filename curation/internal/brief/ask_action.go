package brief

import (
	"slices"
	"strings"
)

// askAction makes the claims of a match.
type askAction func(*ruleMatch) []askClaim

// askActions are what the rules of words/ask_rules.txt can do.
var askActions = map[string]askAction{
	"more": tilt(More), "less": tilt(Less), "add": onGroup(Change{Op: Add}), "drop": onGroup(Change{Op: Drop}),
	"only": onGroup(Change{Op: Only}), "wanted": wantedGroup, "absent": absentGroup,
	"keep": onGroup(Change{Op: Keep}), "hold": onGroup(Change{Op: Keep, Bound: Share}),
	"not-less": onGroup(Change{Op: Keep, Bound: Floor}), "not-more": onGroup(Change{Op: Keep, Bound: Cap}),
	"share": bounded(Share), "floor": bounded(Floor), "cap": bounded(Cap), "ratio": ratioShares, "even-groups": evenShares,
	"others": otherShares,
	"shift":  shift(false), "shift-all": shift(true),
	"receive": received, "pay": linked(Less, pays), "remainder": linked(More, remainder),
	"like": opinion(More), "dislike": opinion(Less), "prefer": preference,
	"contrast": contrast, "opposite": opposite, "again": again,
	"refusal": refusal, "released": released, "act": linkOnly(acts), "content": linkOnly(content), "nothing": linkOnly(idle),

	"total": total(Change{Op: SetBudget}), "total-cap": total(Change{Op: CapBudget}),
	"total-floor": total(Change{Op: SetBudget, Bound: Floor}),
	"total-up":    total(Change{Op: SetBudget, Sign: 1}), "total-down": total(Change{Op: SetBudget, Sign: -1}),
	"total-part": totalPart, "scaled": totalScaled, "total-for": totalFor, "same-total": plain(Keep),

	"start": edgeDate(true), "end": edgeDate(false), "dates": bothDates, "length": flightLength,
	"delay": moved(Delay, 0), "move-start": moved(MoveStart, 0), "move-end": moved(MoveEnd, 0),
	"extend": moved(Reschedule, 1), "shorten": moved(Reschedule, -1),
	"start-later": moved(MoveStart, 1), "start-earlier": moved(MoveStart, -1),
	"trim": trimmed, "widen": widened, "nearer-end": nearerEnd,
	"same-start": plain(MoveStart), "same-end": plain(MoveEnd), "same-length": plain(SameLength),

	"cheaper": priced(Cheaper), "dearer": plain(Dearer), "cap-price": priced(CapPrice), "discount": priced(Discount),
	"standard": standard, "capping": plain(Capping), "cap-each": capEach, "even": plain(Even),
	"these": plain(These), "add-these": plain(AddThese), "combine": plain(Combine),
	"more-products": plain(More), "fewer-products": plain(Less), "same-channel": plain(SameChannel), "other-channel": plain(OtherChannel),
	"unclear": plain(Unclear),
}

func claimOf(c Change) []askClaim { return []askClaim{{Change: c}} }

func plain(op Op) askAction { return func(*ruleMatch) []askClaim { return claimOf(Change{Op: op}) } }

func linkOnly(link claimLink) askAction {
	return func(*ruleMatch) []askClaim { return []askClaim{{link: link}} }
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
		c = cueAt(m.cues, slices.IndexFunc(m.cues, func(c cue) bool { return !c.size.IsZero() })) // "double", "halve"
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
	return func(m *ruleMatch) []askClaim {
		made := c
		made.Group = m.products(m.a, Group{})
		if made.Group.IsZero() && made.Op == Drop && len(m.a) > 0 && m.a[0].is("ref") && !m.clause.tells() {
			made.Group = m.lastSubject(m.a[0].from)
		}
		if made.Group.IsZero() {
			return nil
		}
		return claimOf(made)
	}
}

// wantedGroup reads products that are named with no verb as a request for them, where nothing else can be meant.
func wantedGroup(m *ruleMatch) []askClaim {
	thing, all := m.a[0], m.askReader.cues
	at := slices.IndexFunc(all, func(c cue) bool { return c.from == thing.from })
	// In "Station screens: scrap", they are only named for the clause that follows.
	follows := slices.ContainsFunc(all[at+1:], func(c cue) bool { return !c.is(boundaryTags...) && !c.is(silentTags...) && !c.is("too") })
	bare := thing.is("group") && thing.value != "modified" && m.clause.mood != statement &&
		(!follows || m.clause.mood == request || at == 0 && cueAt(all, 1).is("and"))
	if thing.is("ref") && !m.has("too", "some") || !m.clause.wants && !m.has("too") && !bare {
		return nil
	}
	return onGroup(Change{Op: Add})(m)
}

// absentGroup reads a request that names products which the plan lacks as one for them.
func absentGroup(m *ruleMatch) []askClaim {
	g := m.products(m.a, Group{})
	haggles := slices.ContainsFunc(m.askReader.cues, func(c cue) bool { return c.is("discount") })
	if m.clause.mood != request || !m.lacks(g) || haggles && m.rule.guess {
		return nil
	}
	return claimOf(Change{Op: Add, Group: g})
}

// tilt reads more or less of a group. A percentage is of the group's own budget, unless it is in points.
func tilt(op Op) askAction {
	return func(m *ruleMatch) []askClaim {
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
		if c.Group.IsZero() && size.Relative && m.has("ref") && !m.has(amountTags...) {
			return claimOf(Change{Op: SetBudget, Sign: btoi(op == More) - btoi(op == Less), Size: size}) // "double it"
		}
		if c.Group.IsZero() {
			return nil
		}
		return claimOf(c)
	}
}

var everything = Size{Percent: Whole, Relative: true}

// shift reads a move from a to b. With whole, all of a goes unless the match says how much.
func shift(whole bool) askAction {
	return func(m *ruleMatch) []askClaim {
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
