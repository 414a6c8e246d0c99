package brief

import (
	"bytes"
	"slices"
)

// ruleMatch is a run of a clause's cues that a rule took.
type ruleMatch struct {
	*askReader
	clause *clause
	rule   *askRule
	cues   []cue
	// a and b are the cues that the pattern marks so.
	a, b []cue
	// standing are the claims that the earlier clauses have made.
	standing []askClaim
}

// match puts each rule in turn to what is left of a clause, and returns the claims in the order of the text.
// Standing are those of the earlier clauses.
func (r *askReader) match(c *clause, standing []askClaim) (claims []askClaim) {
	if len(c.cues) > longestClause {
		return nil
	}
	g := askRules()
	letters := make([]byte, len(c.cues))
	for i, cue := range c.cues {
		letters[i] = max(g.letters[cue.tag], otherLetter)
	}
	for i := range g.rules {
		rule := &g.rules[i]
		lacking := slices.ContainsFunc(rule.needs, func(set string) bool { return !bytes.ContainsAny(letters, set) })
		if lacking || rule.asked && c.tells() {
			continue
		}
		for _, at := range rule.pattern.FindAllSubmatchIndex(letters, -1) {
			if at[0] == at[1] {
				continue
			}
			m := &ruleMatch{askReader: r, clause: c, rule: rule, standing: standing}
			m.take(at)
			made := m.claims()
			for i := at[0]; i < at[1] && len(made) > 0; i++ {
				letters[i], c.taken[i] = takenLetter, true
			}
			claims = append(claims, made...)
		}
	}
	slices.SortStableFunc(claims, func(a, b askClaim) int { return a.at - b.at })
	return claims
}

// take notes the cues that the pattern matched, at these places in the clause.
func (m *ruleMatch) take(at []int) {
	cues := m.clause.cues
	m.cues = cues[at[0]:at[1]]
	for i, name := range m.rule.pattern.SubexpNames() {
		from, to := at[2*i], at[2*i+1]
		switch {
		case from >= to:
		case name == "a":
			m.a = cues[from:to]
		case name == "b":
			m.b = cues[from:to]
		}
	}
}

// claims runs the rule's action. There are none when the match makes no sense, as when a pronoun refers to nothing.
func (m *ruleMatch) claims() []askClaim {
	claims := m.rule.action(m)
	for i := range claims {
		c := &claims[i]
		c.clause, c.at, c.Text = m.clause, m.cues[0].from, m.clause.text
		c.force = max(c.force, m.rule.force)
		c.skipped, c.guess = m.skipped(), c.guess || m.rule.guess
	}
	return claims
}

// skipped returns the unknown words that the pattern passed over.
func (m *ruleMatch) skipped() (words []cue) {
	for _, c := range m.cues {
		same := func(other cue) bool { return other.from == c.from }
		if c.is(unknownTags...) && !slices.ContainsFunc(m.a, same) && !slices.ContainsFunc(m.b, same) {
			words = append(words, c)
		}
	}
	return words
}

// find returns the match's first cue with one of the tags.
func (m *ruleMatch) find(tags ...string) (cue, bool) {
	i := slices.IndexFunc(m.cues, func(c cue) bool { return c.is(tags...) })
	return cueAt(m.cues, i), i >= 0
}

func (m *ruleMatch) has(tags ...string) bool {
	_, found := m.find(tags...)
	return found
}

// earlier returns the last cue with one of the tags that comes before the match.
func (m *ruleMatch) earlier(tags ...string) (cue, bool) {
	for _, c := range slices.Backward(m.askReader.cues) {
		if c.from < m.cues[0].from && c.is(tags...) {
			return c, true
		}
	}
	return cue{}, false
}
