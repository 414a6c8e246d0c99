package brief

import "slices"

// referent returns the products that a pronoun at a token refers to: those last named, other than some.
// "Both" takes the last two.
func (r *askReader) referent(at int, both bool, other Group) (g Group) {
	for i := len(r.cues) - 1; i >= 0; i-- {
		c := r.cues[i]
		if c.from >= at || !c.is("group") || contrasted(r.cues, i) {
			continue
		}
		named := r.groupOf(r.cues[i : i+1])
		if named.overlaps(other) || named.overlaps(g) {
			continue
		}
		if g = g.with(named); !both || len(g.Members()) > 1 {
			break
		}
	}
	return g
}

// lastSubject returns the subject last named before a token, for the "that" of "Legal dislikes betting. None of that."
func (r *askReader) lastSubject(at int) Group {
	for i := len(r.cues) - 1; i >= 0; i-- {
		if c := r.cues[i]; c.from < at && c.is("topic") {
			return r.groupOf(r.cues[i : i+1])
		}
	}
	return Group{}
}

// contrasted reports whether the group at i is named only to set another off: "email, not on websites".
func contrasted(cues []cue, i int) bool {
	lead := previousCue(cues, i)
	if cueAt(cues, lead).is("on") {
		lead = previousCue(cues, lead)
	}
	return cueAt(cues, lead).is("than", "instead") || cueAt(cues, lead).is("not") && cueAt(cues, lead-1).is(boundaryTags...)
}

// linked reads a clause about products that leans on another claim.
func linked(op Op, link claimLink) askAction {
	return func(m *ruleMatch) []askClaim {
		if len(m.cues) == 2 && m.cues[0].is("on") && len(m.standing) == 0 {
			return nil // "on the podcast front, ..." only names a topic
		}
		claims := onGroup(Change{Op: op})(m)
		for i := range claims {
			claims[i].link = link
		}
		return claims
	}
}

// received reads "give it to video". Where nothing has set money free, it is that of the products last named:
// "Radio is a nightmare. Roll it into video."
func received(m *ruleMatch) []askClaim {
	claims := linked(More, receives)(m)
	_, figured := m.earlier(amountTags...)
	explained := slices.ContainsFunc(m.standing, func(c askClaim) bool { return c.asks() && c.Op != Keep || c.Op == More })
	if len(claims) == 0 || figured || explained || !m.has("freed", "ref") || m.has("some", "more") {
		return claims
	}
	from := m.products(nil, claims[0].Group)
	kept := slices.ContainsFunc(m.standing, func(c askClaim) bool { return c.Op == Keep && c.Group.overlaps(from) })
	if from.IsZero() || kept {
		return claims
	}
	shift := Change{Op: Shift, Group: from, To: claims[0].Group}
	if m.clause.takesAll() || m.has("move", "all") {
		shift.Size = everything
	}
	return []askClaim{{Change: shift, guess: !m.clause.takesAll()}}
}

// refusal reads the end of "Video? No."
func refusal(m *ruleMatch) []askClaim {
	all := m.askReader.cues
	at := slices.IndexFunc(all, func(c cue) bool { return c.from == m.cues[0].from })
	if !cueAt(all, at-2).is("group") || !cueAt(all, previousCue(all, at-2)).is(boundaryTags...) {
		return nil
	}
	return onGroup(Change{Op: Drop})(m)
}

// released reads "spread its money over the rest". All of their money leaves nothing for the products last named.
func released(m *ruleMatch) []askClaim {
	said := slices.ContainsFunc(m.standing, func(c askClaim) bool { return c.asks() && c.frees() })
	if g := m.products(nil, Group{}); m.clause.takesAll() && !said && !g.IsZero() {
		return claimOf(Change{Op: Drop, Group: g})
	}
	return []askClaim{{link: idle}}
}

// opinion reads praise or blame, which asks for nothing by itself.
func opinion(op Op) askAction {
	return func(m *ruleMatch) []askClaim {
		claims := onGroup(Change{Op: op})(m)
		for i := range claims {
			claims[i].force = hint
		}
		return claims
	}
}

// preference reads "a does better than b".
func preference(m *ruleMatch) []askClaim {
	worse := askClaim{Change: Change{Op: Less, Group: m.products(m.b, Group{})}, force: hint}
	return append(opinion(More)(m), worse)
}

// lastClaim returns the latest claim of an earlier clause that is about some products.
func (m *ruleMatch) lastClaim() (askClaim, bool) {
	for _, c := range slices.Backward(m.standing) {
		if !c.Group.IsZero() {
			return c, true
		}
	}
	return askClaim{}, false
}

// contrast reads the "not radio" of "cut display, not radio": radio is spared what display gets.
func contrast(m *ruleMatch) []askClaim {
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
func opposite(m *ruleMatch) []askClaim {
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
func again(m *ruleMatch) []askClaim {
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
