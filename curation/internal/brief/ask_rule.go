package brief

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"
)

// askRule is one line of words/ask_rules.txt.
type askRule struct {
	pattern *regexp.Regexp
	action  askAction
	force   force
	// asked keeps it from matching a statement or a reason.
	asked bool
	// guess marks a loose rule, whose clause is reported as only partly understood.
	guess bool
}

// askGrammar is the rules. Their patterns are regular expressions over a text that has one letter for each cue.
type askGrammar struct {
	rules   []askRule
	letters map[string]byte // by tag
}

// The letters for a cue that a rule has taken, and for a tag that no rule names.
const (
	takenLetter = '\n' // which "." does not match
	otherLetter = '\v'
)

var (
	askRules     = sync.OnceValue(loadAskRules)
	patternParts = regexp.MustCompile(`<[ab] |[A-Za-z]+|[ />(]`)
)

func loadAskRules() *askGrammar {
	g := &askGrammar{letters: map[string]byte{}}
	shorthands := map[string]string{}
	for row := range rows("ask_rules") {
		if name, pattern, defines := strings.Cut(row[0], " = "); defines {
			shorthands[name] = "(?:" + g.translate(pattern, shorthands) + ")"
			continue
		}
		words := strings.Fields(row[0])
		rule := askRule{pattern: regexp.MustCompile(g.translate(row[1], shorthands)), action: askActions[words[0]]}
		if rule.action == nil {
			panic("ask_rules.txt has an unknown action: " + words[0])
		}
		rule.asked, rule.guess = slices.Contains(words[1:], "asked"), slices.Contains(words[1:], "guess")
		if slices.Contains(words[1:], "wish") {
			rule.force = wish
		}
		g.rules = append(g.rules, rule)
	}
	return g
}

// translate turns a pattern into the syntax of package regexp.
func (g *askGrammar) translate(pattern string, shorthands map[string]string) string {
	syntax := map[string]string{" ": "", "/": "|", "(": "(?:", "<a ": "(?P<a>", "<b ": "(?P<b>", ">": ")"}
	return patternParts.ReplaceAllStringFunc(pattern, func(part string) string {
		if text, ok := syntax[part]; ok {
			return text
		}
		if text, ok := shorthands[part]; ok {
			return text
		}
		if g.letters[part] == 0 {
			g.letters[part] = otherLetter + 1 + byte(len(g.letters))
		}
		if g.letters[part] >= utf8.RuneSelf {
			panic("ask_rules.txt has more tags than ASCII has letters")
		}
		return fmt.Sprintf(`\x%02x`, g.letters[part])
	})
}

// ruleMatch is a run of a clause's cues that a rule took.
type ruleMatch struct {
	*askReader
	clause *clause
	rule   *askRule
	cues   []cue
	// a and b are the cues that the pattern marks so.
	a, b []cue
}

// match puts each rule in turn to what is left of a clause, and returns the claims in the order of the text.
func (r *askReader) match(c *clause) (claims []claim) {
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
		if rule.asked && c.tells() {
			continue
		}
		for _, at := range rule.pattern.FindAllSubmatchIndex(letters, -1) {
			if at[0] == at[1] {
				continue
			}
			made := r.ruleMatch(c, rule, at).claims()
			for i := at[0]; i < at[1] && len(made) > 0; i++ {
				letters[i], c.taken[i] = takenLetter, true
			}
			claims = append(claims, made...)
		}
	}
	slices.SortStableFunc(claims, func(a, b claim) int { return a.at - b.at })
	return claims
}

func (r *askReader) ruleMatch(c *clause, rule *askRule, at []int) *ruleMatch {
	m := &ruleMatch{askReader: r, clause: c, rule: rule, cues: c.cues[at[0]:at[1]]}
	for i, name := range rule.pattern.SubexpNames() {
		if from, to := at[2*i], at[2*i+1]; name == "a" && from < to {
			m.a = c.cues[from:to]
		} else if name == "b" && from < to {
			m.b = c.cues[from:to]
		}
	}
	return m
}

// claims runs the rule's action. There are none when the match makes no sense, as when a pronoun refers to nothing.
func (m *ruleMatch) claims() []claim {
	claims := m.rule.action(m)
	for i := range claims {
		c := &claims[i]
		c.clause, c.at, c.Text = m.clause, m.cues[0].from, m.clause.text
		c.force = max(c.force, m.rule.force)
		c.skipped, c.guess = m.skipped(), m.rule.guess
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
