// Package rule puts the patterns of rules.txt to the clauses of an ask. Each match makes claims: the changes that its words
// seem to ask for. It sees tags and not words, and does not decide which claims stand.
package rule

import (
	_ "embed"
	"fmt"
	"regexp"
	"regexp/syntax"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/avails/avails/curation/internal/brief/wordlist"
)

// rule is one line of rules.txt.
type rule struct {
	pattern *regexp.Regexp
	// needs are sets of letters, of each of which a match has one. They spare most rules from being run.
	needs  []string
	action action
	force  Force
	// asked keeps it from matching a statement or a reason.
	asked bool
	// guess marks a loose rule, whose clause is reported as only partly understood.
	guess bool
}

// ruleBook is the rules. Their patterns are regular expressions over a text that has one letter for each cue.
type ruleBook struct {
	rules   []rule
	letters map[string]byte // by tag
}

// The letters for a cue that a rule has taken, and for a tag that no rule names.
const (
	takenLetter = '\n' // which "." does not match
	otherLetter = '\v'
)

var (
	rules        = sync.OnceValue(loadRules)
	patternParts = regexp.MustCompile(`<[ab] |[A-Za-z]+|[ />(]`)
)

//go:embed rules.txt
var ruleList string

func loadRules() *ruleBook {
	g := &ruleBook{letters: map[string]byte{}}
	shorthands := map[string]string{}
	for row := range wordlist.Rows(ruleList) {
		if name, pattern, defines := strings.Cut(row[0], " = "); defines {
			shorthands[name] = "(?:" + g.translate(pattern, shorthands) + ")"
			continue
		}
		words := strings.Fields(row[0])
		rule := rule{pattern: regexp.MustCompile(g.translate(row[1], shorthands)), action: actions[words[0]]}
		if rule.action == nil {
			panic("rules.txt has an unknown action: " + words[0])
		}
		parsed, _ := syntax.Parse(rule.pattern.String(), syntax.Perl) // it has compiled
		rule.needs = neededLetters(parsed)
		rule.asked, rule.guess = slices.Contains(words[1:], "asked"), slices.Contains(words[1:], "guess")
		if slices.Contains(words[1:], "wish") {
			rule.force = Wish
		}
		g.rules = append(g.rules, rule)
	}
	return g
}

// translate turns a pattern into the syntax of package regexp.
func (g *ruleBook) translate(pattern string, shorthands map[string]string) string {
	spelling := map[string]string{" ": "", "/": "|", "(": "(?:", "<a ": "(?P<a>", "<b ": "(?P<b>", ">": ")"}
	return patternParts.ReplaceAllStringFunc(pattern, func(part string) string {
		if text, ok := spelling[part]; ok {
			return text
		}
		if text, ok := shorthands[part]; ok {
			return text
		}
		if g.letters[part] == 0 {
			g.letters[part] = otherLetter + 1 + byte(len(g.letters))
		}
		if g.letters[part] >= utf8.RuneSelf {
			panic("rules.txt has more tags than ASCII has letters")
		}
		return fmt.Sprintf(`\x%02x`, g.letters[part])
	})
}

// neededLetters returns sets of letters, of each of which any match of a pattern has one.
func neededLetters(re *syntax.Regexp) (needs []string) {
	var either []rune
	switch re.Op {
	case syntax.OpLiteral:
		if re.Flags&syntax.FoldCase == 0 {
			return strings.Split(string(re.Rune), "")
		}
		return nil // the parser makes this of a class that happens to hold both cases of a letter
	case syntax.OpCharClass:
		for i := 0; i < len(re.Rune); i += 2 {
			for letter := re.Rune[i]; letter <= re.Rune[i+1]; letter++ {
				either = append(either, letter)
			}
		}
		return []string{string(either)}
	case syntax.OpConcat, syntax.OpCapture, syntax.OpPlus:
		for _, part := range re.Sub {
			needs = append(needs, neededLetters(part)...)
		}
	case syntax.OpAlternate:
		for _, part := range re.Sub {
			sets := neededLetters(part)
			if len(sets) == 0 {
				return nil
			}
			either = append(either, []rune(slices.MinFunc(sets, func(a, b string) int { return len(a) - len(b) }))...)
		}
		return []string{string(either)}
	}
	return needs
}
