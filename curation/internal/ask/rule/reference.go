package rule

import (
	"slices"

	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/ask/cue"
)

// linked reads a clause about products that leans on another claim.
func linked(op change.Op, link Link) action {
	return func(m *match) []Claim {
		if len(m.run) == 2 && m.run[0].Is("on") && len(m.standing) == 0 {
			return nil // "on the podcast front, ..." only names a topic
		}
		claims := onGroup(change.Change{Op: op})(m)
		for i := range claims {
			claims[i].Link = link
		}
		return claims
	}
}

// received reads "give it to video". Where nothing has set money free, it is that of the products last named:
// "Radio is a nightmare. Roll it into video."
func received(m *match) []Claim {
	claims := linked(change.More, Receives)(m)
	_, figured := m.earlier(cue.AmountTags...)
	explained := slices.ContainsFunc(m.standing, func(c Claim) bool { return c.Asks() && c.Op != change.Keep || c.Op == change.More })
	if len(claims) == 0 || figured || explained || !m.has("freed", "ref") || m.has("some", "more") {
		return claims
	}
	from := m.products(nil, claims[0].Group)
	kept := slices.ContainsFunc(m.standing, func(c Claim) bool { return c.Op == change.Keep && c.Group.Overlaps(from) })
	if from.IsZero() || kept {
		return claims
	}
	shift := change.Change{Op: change.Shift, Group: from, To: claims[0].Group}
	if m.clause.TakesAll() || m.has("move", "all") {
		shift.Size = change.Everything
	}
	return []Claim{{Change: shift, Guess: !m.clause.TakesAll()}}
}

// refusal reads the end of "Video? No."
func refusal(m *match) []Claim {
	all := m.Cues
	at := slices.IndexFunc(all, func(c cue.Cue) bool { return c.From == m.run[0].From })
	if !cue.At(all, at-2).Is("group") || !cue.At(all, cue.PreviousCue(all, at-2)).Is(cue.BoundaryTags...) {
		return nil
	}
	return onGroup(change.Change{Op: change.Drop})(m)
}

// released reads "spread its money over the rest". All of their money leaves nothing for the products last named.
func released(m *match) []Claim {
	said := slices.ContainsFunc(m.standing, func(c Claim) bool { return c.Asks() && Frees(c.Change) })
	if g := m.products(nil, change.Group{}); m.clause.TakesAll() && !said && !g.IsZero() {
		return claimOf(change.Change{Op: change.Drop, Group: g})
	}
	return []Claim{{Link: Idle}}
}

// opinion reads praise or blame, which asks for nothing by itself.
func opinion(op change.Op) action {
	return func(m *match) []Claim {
		claims := onGroup(change.Change{Op: op})(m)
		for i := range claims {
			claims[i].Force = Hint
		}
		return claims
	}
}

// preference reads "a does better than b".
func preference(m *match) []Claim {
	worse := Claim{Change: change.Change{Op: change.Less, Group: m.products(m.b, change.Group{})}, Force: Hint}
	return append(opinion(change.More)(m), worse)
}

// lastClaim returns the latest claim of an earlier clause that is about some products.
func (m *match) lastClaim() (Claim, bool) {
	for _, c := range slices.Backward(m.standing) {
		if !c.Group.IsZero() {
			return c, true
		}
	}
	return Claim{}, false
}

// contrast reads the "not radio" of "cut display, not radio": radio is spared what display gets.
func contrast(m *match) []Claim {
	last, found := m.lastClaim()
	switch {
	case !found || last.Force == Hint && last.Op == change.More:
		return opinion(change.Less)(m)
	case last.Op == change.Less || last.Op == change.Drop || last.Op == change.Shift:
		return onGroup(change.Change{Op: change.Keep, Bound: change.Floor})(m)
	}
	return onGroup(change.Change{Op: change.Keep, Bound: change.Cap})(m)
}

// opposite reads the end of "I wouldn't want less CTV. Quite the opposite."
func opposite(m *match) []Claim {
	last, found := m.lastClaim()
	if !found || last.Op != change.Keep {
		return nil
	}
	if last.Bound == change.Cap {
		return claimOf(change.Change{Op: change.Less, Group: last.Group})
	}
	return claimOf(change.Change{Op: change.More, Group: last.Group})
}

// again reads "and radio by 5%" or "same for radio" as the last change, made to other products.
func again(m *match) []Claim {
	last, found := m.lastClaim()
	if !found || last.Force == Hint {
		return nil
	}
	last.Group = m.products(m.a, change.Group{})
	if m.has(cue.AmountTags...) {
		size, points := m.size()
		last.Size = size
		last.Size.Relative = size.Percent > 0 && !points
	}
	return claimOf(last.Change)
}
