package rule

import (
	"bytes"
	"slices"

	"github.com/avails/avails/curation/internal/ask/cue"
)

// match is a run of a clause's cues that a rule took.
type match struct {
	*cue.Ask
	clause *cue.Clause
	rule   *rule
	// run are the cues that it took. Cues are still those of the whole ask.
	run []cue.Cue
	// a and b are the cues that the pattern marks so.
	a, b []cue.Cue
	// standing are the claims that the earlier clauses have made.
	standing []Claim
}

// Apply puts each rule in turn to what is left of a clause, and returns the claims in the order of the text.
// Standing are those of the earlier clauses.
func Apply(r *cue.Ask, c *cue.Clause, standing []Claim) (claims []Claim) {
	if len(c.Cues) > cue.LongestClause {
		return nil
	}
	g := rules()
	letters := make([]byte, len(c.Cues))
	for i, cue := range c.Cues {
		letters[i] = max(g.letters[cue.Tag], otherLetter)
	}
	for i := range g.rules {
		rule := &g.rules[i]
		lacking := slices.ContainsFunc(rule.needs, func(set string) bool { return !bytes.ContainsAny(letters, set) })
		if lacking || rule.asked && c.Tells() {
			continue
		}
		for _, at := range rule.pattern.FindAllSubmatchIndex(letters, -1) {
			if at[0] == at[1] {
				continue
			}
			m := &match{Ask: r, clause: c, rule: rule, standing: standing}
			m.take(at)
			made := m.claims()
			for i := at[0]; i < at[1] && len(made) > 0; i++ {
				letters[i], c.Taken[i] = takenLetter, true
			}
			claims = append(claims, made...)
		}
	}
	slices.SortStableFunc(claims, func(a, b Claim) int { return a.At - b.At })
	return claims
}

// take notes the cues that the pattern matched, at these places in the clause.
func (m *match) take(at []int) {
	cues := m.clause.Cues
	m.run = cues[at[0]:at[1]]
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
func (m *match) claims() []Claim {
	claims := m.rule.action(m)
	for i := range claims {
		c := &claims[i]
		c.Clause = m.clause
		c.At = m.run[0].From
		c.Text = m.clause.Text
		c.Force = max(c.Force, m.rule.force)
		c.Skipped = m.skipped()
		c.Guess = c.Guess || m.rule.guess
	}
	return claims
}

// skipped returns the unknown words that the pattern passed over.
func (m *match) skipped() (words []cue.Cue) {
	for _, c := range m.run {
		same := func(other cue.Cue) bool { return other.From == c.From }
		if c.Is(cue.UnknownTags...) && !slices.ContainsFunc(m.a, same) && !slices.ContainsFunc(m.b, same) {
			words = append(words, c)
		}
	}
	return words
}

// find returns the match's first cue with one of the tags.
func (m *match) find(tags ...string) (cue.Cue, bool) {
	i := slices.IndexFunc(m.run, func(c cue.Cue) bool { return c.Is(tags...) })
	return cue.At(m.run, i), i >= 0
}

func (m *match) has(tags ...string) bool {
	_, found := m.find(tags...)
	return found
}

// earlier returns the last cue with one of the tags that comes before the match.
func (m *match) earlier(tags ...string) (cue.Cue, bool) {
	for _, c := range slices.Backward(m.Cues) {
		if c.From < m.run[0].From && c.Is(tags...) {
			return c, true
		}
	}
	return cue.Cue{}, false
}
