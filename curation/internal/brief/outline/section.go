package outline

import (
	_ "embed"
	"strings"

	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/brief/token"
	"github.com/avails/avails/curation/internal/brief/wordlist"
)

// Section is a set of things that a part of a brief is there to say.
type Section uint16

// The sections. headings.txt has the headings that start each.
const (
	InExclusions Section = 1 << iota
	InPaperwork
	InBackground
	InBudget
	InFlight
	InPlaces
	InChannels
	InAudience
	InObjective
	InOffer
	InTitle
	InProse // under no heading, so that it may say anything
)

// Incidental are the sections that say nothing of the campaign, and NotBuying those that say nothing of how it is bought.
const (
	Incidental = InPaperwork | InBackground
	NotBuying  = Incidental | InExclusions | InOffer | InAudience
)

var sectionNames = map[string]Section{
	"exclusions": InExclusions, "paperwork": InPaperwork, "background": InBackground, "budget": InBudget, "flight": InFlight,
	"places": InPlaces, "channels": InChannels, "audience": InAudience, "objective": InObjective, "offer": InOffer,
	"title": InTitle, "prose": InProse,
}

// Has reports whether it is any of some sections.
func (s Section) Has(some Section) bool { return s&some != 0 }

// Only reports whether it is nothing but some of these.
func (s Section) Only(these Section) bool { return s&^these == 0 }

type heading struct {
	section Section
	whole   Section // for when the phrase is the whole heading
}

//go:embed headings.txt
var headingList string

var headingBook = func() (book token.Phrasebook[heading]) {
	for row := range wordlist.Rows(headingList) {
		for _, phrase := range wordlist.Phrases(row[1]) {
			phrase, whole := strings.CutPrefix(phrase, "=")
			if h := book.Add(phrase); whole {
				h.whole = sectionNames[row[0]]
			} else if h.section == 0 {
				h.section = sectionNames[row[0]]
			}
		}
	}
	return book
}()

// sectionOf returns what a heading announces, or 0. "Budget and timing" announces two things.
func sectionOf(ts token.Tokens) (all Section) {
	var best Section
	longest := 0
	for i := 0; i <= len(ts); i++ {
		if i == len(ts) || grammar.ListJoiner[ts[i].Text] || ts[i].Text == "," {
			all = all | best
			best = 0
			longest = 0
			continue
		}
		h, next := headingBook.At(ts, i)
		if h == nil {
			continue
		}
		if h.whole != 0 && next-i == len(ts) {
			return h.whole
		}
		if length := next - i; h.section != 0 && (length > longest || length == longest && h.section < best) {
			best, longest = h.section, length
		}
	}
	if all.Has(InExclusions) && !all.Only(InExclusions) {
		return InProse // "Channels and exclusions" has both what is wanted and what is not
	}
	return all
}
