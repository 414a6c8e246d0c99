package brief

import (
	"regexp"
	"strings"
	"time"

	"github.com/shopspring/decimal"
)

// An ask is read in five steps:
//
//  1. Each phrase becomes a cue, with a tag such as "less", "group" or "sum" (ask_cue.go, words/ask_words.txt).
//  2. The cues are cut into clauses (clause.go).
//  3. Rules match runs of tags, and each match makes a claim (words/ask_rules.txt, ask_match.go, ask_action.go).
//  4. The words that no rule took decide whether a clause's claims stand (ask_leftover.go).
//  5. The claims are weighed against each other, and become changes (ask_settle.go).

// These bound the work that one ask can cause.
const (
	maxChanges = 12
	maxClauses = 36
	longestAsk = 2000 // bytes
)

// longestClause is the most cues in a clause to which the rules are put.
const longestClause = 40

// mostKinds bounds the descriptions in one group, each of which is a search.
const mostKinds = 12

// AskContext is what an ask may refer to. All but Today may be missing.
type AskContext struct {
	// Today is in the publisher's calendar.
	Today time.Time
	// Start, End, Total and Channels are those of the plan that the ask is about.
	Start, End time.Time
	Total      decimal.Decimal
	Channels   Channels
	// Products are those that the buyer may be calling by name or id.
	Products []ProductName
}

// ProductName is how a buyer may call a product.
type ProductName struct {
	ID, Name string
	// Shown says that the buyer has the product before them, and so may shorten its name.
	Shown bool
}

// askReader is one ask being read.
type askReader struct {
	AskContext
	v      *Vocabulary
	source string
	ts     tokens
	// cues are those of the whole ask, in which a pronoun looks for what it refers to.
	cues []cue
}

// slashRange is "10/18-11/21", whose middle would otherwise be taken for one date.
var slashRange = regexp.MustCompile(`(\b\d\d?/\d\d?)-(\d\d?/\d\d?\b)`)

var arrows = strings.NewReplacer("-->", " to ", "->", " to ", "=>", " to ", "→", " to ")

// readCues turns an ask into the cues that the rules see.
func (v *Vocabulary) readCues(text string, c AskContext) *askReader {
	r := v.tagCues(text, c)
	cues := withoutOldFigures(r.cues)
	cues = r.joinGroups(cues)
	r.cues = r.joinPhrasalVerbs(cues)
	return r
}

// tagCues gives each phrase of an ask its tag, and no more: no figure is silenced, and nothing is joined.
func (v *Vocabulary) tagCues(text string, c AskContext) *askReader {
	c.Today = dayOf(c.Today)
	text = arrows.Replace(text)
	text = slashRange.ReplaceAllString(text, "$1 - $2")
	r := &askReader{AskContext: c, v: v, source: text, ts: tokenize(text, v.stem)}
	r.cues = r.tag()
	return r
}

// ReadAsk reads a refinement's ask. Politeness, praise and reasons yield no change,
// and whatever seemed to matter but was not understood yields an Unclear one.
func (v *Vocabulary) ReadAsk(text string, c AskContext) []Change {
	if len(text) > longestAsk {
		// Whole sentences are read, and the rest is reported as not understood.
		end := strings.LastIndexAny(text[:longestAsk], ".;\n") + 1
		return append(v.ReadAsk(text[:end], c), Change{Op: Unclear, Text: text[end:]})
	}
	r := v.readCues(text, c)
	clauses := r.clauses()
	if len(clauses) > maxClauses {
		clauses = append(clauses[:maxClauses], &clause{text: clauses[maxClauses].text, refused: true})
	}
	var claims []askClaim
	for _, c := range clauses[:min(len(clauses), maxClauses)] {
		made := r.match(c, claims)
		claims = append(claims, c.account(made)...)
	}
	changes := r.settle(claims, clauses)
	if len(changes) > maxChanges {
		changes = append(changes[:maxChanges], Change{Op: Unclear, Text: changes[maxChanges].Text})
	}
	return changes
}

// written returns the source of the tokens from..to.
func (r *askReader) written(from, to int) string { return r.source[r.ts[from].from:r.ts[to-1].to] }
