package rule

import (
	"slices"
	"strings"

	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/ask/cue"
	"github.com/avails/avails/curation/internal/brief/money"
)

// action makes the claims of a match.
type action func(*match) []Claim

// actions are what the rules of rules.txt can do.
var actions = map[string]action{
	"more":        tilt(change.More),
	"less":        tilt(change.Less),
	"add":         onGroup(change.Change{Op: change.Add}),
	"drop":        onGroup(change.Change{Op: change.Drop}),
	"only":        onGroup(change.Change{Op: change.Only}),
	"wanted":      wantedGroup,
	"absent":      absentGroup,
	"keep":        onGroup(change.Change{Op: change.Keep}),
	"hold":        onGroup(change.Change{Op: change.Keep, Bound: change.Share}),
	"not-less":    onGroup(change.Change{Op: change.Keep, Bound: change.Floor}),
	"not-more":    onGroup(change.Change{Op: change.Keep, Bound: change.Cap}),
	"share":       bounded(change.Share),
	"floor":       bounded(change.Floor),
	"cap":         bounded(change.Cap),
	"ratio":       ratioShares,
	"even-groups": evenShares,
	"others":      otherShares,
	"shift":       shift(false),
	"shift-all":   shift(true),
	"receive":     received,
	"pay":         linked(change.Less, Pays),
	"remainder":   linked(change.More, Remainder),
	"like":        opinion(change.More),
	"dislike":     opinion(change.Less),
	"prefer":      preference,
	"contrast":    contrast,
	"opposite":    opposite,
	"again":       again,
	"refusal":     refusal,
	"released":    released,
	"act":         linkOnly(Acts),
	"content":     linkOnly(Content),
	"nothing":     linkOnly(Idle),

	"total":       total(change.Change{Op: change.SetBudget}),
	"total-cap":   total(change.Change{Op: change.CapBudget}),
	"total-floor": total(change.Change{Op: change.SetBudget, Bound: change.Floor}),
	"total-up":    total(change.Change{Op: change.SetBudget, Sign: 1}),
	"total-down":  total(change.Change{Op: change.SetBudget, Sign: -1}),
	"total-part":  totalPart,
	"scaled":      totalScaled,
	"total-for":   totalFor,
	"same-total":  plain(change.Keep),

	"start":         edgeDate(true),
	"end":           edgeDate(false),
	"dates":         bothDates,
	"length":        flightLength,
	"delay":         moved(change.Delay, 0),
	"move-start":    moved(change.MoveStart, 0),
	"move-end":      moved(change.MoveEnd, 0),
	"extend":        moved(change.Reschedule, 1),
	"shorten":       moved(change.Reschedule, -1),
	"start-later":   moved(change.MoveStart, 1),
	"start-earlier": moved(change.MoveStart, -1),
	"trim":          trimmed,
	"widen":         widened,
	"nearer-end":    nearerEnd,
	"same-start":    plain(change.MoveStart),
	"same-end":      plain(change.MoveEnd),
	"same-length":   plain(change.SameLength),

	"cheaper":        priced(change.Cheaper),
	"dearer":         plain(change.Dearer),
	"cap-price":      priced(change.CapPrice),
	"discount":       priced(change.Discount),
	"standard":       standard,
	"capping":        plain(change.Capping),
	"cap-each":       capEach,
	"even":           plain(change.Even),
	"these":          plain(change.These),
	"add-these":      plain(change.AddThese),
	"combine":        plain(change.Combine),
	"more-products":  plain(change.More),
	"fewer-products": plain(change.Less),
	"same-channel":   plain(change.SameChannel),
	"other-channel":  plain(change.OtherChannel),
	"unclear":        plain(change.Unclear),
}

func claimOf(c change.Change) []Claim { return []Claim{{Change: c}} }

func plain(op change.Op) action {
	return func(*match) []Claim { return claimOf(change.Change{Op: op}) }
}

func linkOnly(link Link) action {
	return func(*match) []Claim { return []Claim{{Link: link}} }
}

// products returns what some cues stand for. With none, or a pronoun, that is what was last named.
func (m *match) products(cues []cue.Cue, other change.Group) change.Group {
	if len(cues) == 0 {
		return m.Referent(m.run[0].From, false, other)
	}
	if cues[0].Is("ref", "these", "freed", "some") {
		return m.Referent(cues[0].From, cues[0].Value == "both", other)
	}
	if len(cues) == 1 && cues[0].Is("word") && (cues[0].Noun || strings.HasSuffix(m.Tokens[cues[0].From].Text, "ed")) {
		return change.Group{} // "the obsession" and "talked" are no subjects
	}
	return m.GroupOf(cues)
}

// size returns the match's share or sum. A bare number is in the unit of the figure before it, or else a percentage.
func (m *match) size() (s change.Size, points bool) {
	c, found := m.find(cue.AmountTags...)
	if !found {
		c = cue.At(m.run, slices.IndexFunc(m.run, func(c cue.Cue) bool { return !c.Size.IsZero() })) // "double", "halve"
	}
	if !c.Is("number") {
		return c.Size, c.Points
	}
	if last, _ := m.earlier("size", "sum"); last.Is("sum") && last.Size.Amount.LessThan(m.Total) {
		return change.Size{Amount: c.Size.Amount.Shift(3), Currency: last.Size.Currency}, false
	}
	return change.Size{Percent: min(c.Size.Amount.Shift(2).IntPart(), 100*money.Whole)}, true
}

func onGroup(c change.Change) action {
	return func(m *match) []Claim {
		made := c
		made.Group = m.products(m.a, change.Group{})
		if made.Group.IsZero() && made.Op == change.Drop && len(m.a) > 0 && m.a[0].Is("ref") && !m.clause.Tells() {
			made.Group = m.LastSubject(m.a[0].From)
		}
		if made.Group.IsZero() {
			return nil
		}
		return claimOf(made)
	}
}

// wantedGroup reads products that are named with no verb as a request for them, where nothing else can be meant.
func wantedGroup(m *match) []Claim {
	thing, all := m.a[0], m.Cues
	at := slices.IndexFunc(all, func(c cue.Cue) bool { return c.From == thing.From })
	// In "Station screens: scrap", they are only named for the clause that follows.
	follows := slices.ContainsFunc(all[at+1:], func(c cue.Cue) bool {
		return !c.Is(cue.BoundaryTags...) && !c.Is(cue.SilentTags...) && !c.Is("too")
	})
	bare := thing.Is("group") && thing.Value != "modified" && m.clause.Mood != cue.Statement &&
		(!follows || m.clause.Mood == cue.Request || at == 0 && cue.At(all, 1).Is("and"))
	if thing.Is("ref") && !m.has("too", "some") || !m.clause.Wants && !m.has("too") && !bare {
		return nil
	}
	return onGroup(change.Change{Op: change.Add})(m)
}

// absentGroup reads a request that names products which the plan lacks as one for them.
func absentGroup(m *match) []Claim {
	g := m.products(m.a, change.Group{})
	haggles := slices.ContainsFunc(m.Cues, func(c cue.Cue) bool { return c.Is("discount") })
	if m.clause.Mood != cue.Request || !m.Lacks(g) || haggles && m.rule.guess {
		return nil
	}
	return claimOf(change.Change{Op: change.Add, Group: g})
}

// tilt reads more or less of a group. A percentage is of the group's own budget, unless it is in points.
func tilt(op change.Op) action {
	return func(m *match) []Claim {
		c := change.Change{Op: op}
		if len(m.b) > 0 {
			c.To = m.products(m.b, change.Group{})
		}
		size, points := m.size()
		c.Group, c.Size = m.products(m.a, c.To), size
		c.Size.Relative = size.Percent > 0 && !points && !m.has("add")
		if m.has("number") && size.Amount.IsZero() {
			return nil // "3 more podcasts" counts products
		}
		if c.Group.IsZero() && size.Relative && m.has("ref") && !m.has(cue.AmountTags...) {
			return claimOf(change.Change{Op: change.SetBudget, Sign: signOf(op == change.More, op == change.Less), Size: size}) // "double it"
		}
		if c.Group.IsZero() {
			return nil
		}
		return claimOf(c)
	}
}

// shift reads a move from a to b. With whole, all of a goes unless the match says how much.
func shift(whole bool) action {
	return func(m *match) []Claim {
		c := change.Change{Op: change.Shift}
		c.Size, _ = m.size()
		if len(m.a) > 0 && m.a[0].Is("group") {
			c.Group = m.products(m.a, change.Group{})
		}
		c.To = m.products(m.b, c.Group)
		if len(m.a) > 0 && c.Group.IsZero() {
			c.Group = m.products(m.a, c.To)
		}
		if c.Size.Percent > 0 && len(m.a) > 0 && !m.has("from") {
			c.Size.Relative = true // "20% of display"
		}
		if c.Size.IsZero() && (m.has("all") || whole && !m.clause.Has("some", "more", "less")) {
			c.Size = change.Everything
		}
		switch {
		case c.To.IsZero() || c.Group.IsZero() && c.Size == change.Everything:
			return nil
		case c.Group.IsZero() && c.Size.Percent >= money.Whole/2:
			// "Shift 60% to CTV" means that CTV ends with 60%; "shift 10% to CTV", that it gains 10%.
			c = change.Change{Op: change.Floor, Group: c.To, Size: change.Size{Percent: c.Size.Percent}}
		}
		return claimOf(c)
	}
}
