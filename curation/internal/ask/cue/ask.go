// Package cue gives each phrase of an ask a tag for the part that it plays, such as "less", "group" or "sum", and cuts the
// cues into clauses. It says which products a group or a pronoun stands for. It does not know what a run of tags asks for.
package cue

import (
	"regexp"
	"strings"

	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/brief/calendar"
	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/brief/token"
)

// Ask is one ask being read.
type Ask struct {
	change.Context
	vocabulary *lexicon.Vocabulary
	Source     string
	Tokens     token.Tokens
	// Cues are those of the whole ask, in which a pronoun looks for what it refers to.
	Cues []Cue
}

// slashRange is "10/18-11/21", whose middle would otherwise be taken for one date.
var slashRange = regexp.MustCompile(`(\b\d\d?/\d\d?)-(\d\d?/\d\d?\b)`)

var arrows = strings.NewReplacer("-->", " to ", "->", " to ", "=>", " to ", "→", " to ")

// Read turns an ask into the cues that the rules see.
func Read(v *lexicon.Vocabulary, text string, c change.Context) *Ask {
	r := Tag(v, text, c)
	cues := withoutOldFigures(r.Cues)
	cues = r.joinGroups(cues)
	r.Cues = r.joinPhrasalVerbs(cues)
	return r
}

// Tag gives each phrase of an ask its tag, and no more: no figure is silenced, and nothing is joined.
func Tag(v *lexicon.Vocabulary, text string, c change.Context) *Ask {
	c.Today = calendar.DayOf(c.Today)
	text = arrows.Replace(text)
	text = slashRange.ReplaceAllString(text, "$1 - $2")
	r := &Ask{Context: c, vocabulary: v, Source: text, Tokens: token.Tokenize(text, v.Stem)}
	r.Cues = r.tag()
	return r
}

// Quote returns the source of the tokens from..to.
func (r *Ask) Quote(from, to int) string { return r.Source[r.Tokens[from].From:r.Tokens[to-1].To] }
