// Package signal names what small phrases tell of the words around them: that a sum near "we have" is the budget, or a
// date near "deadline" no flight. It is data. It does not know how a text is cut up, or what is made of a signal.
package signal

import (
	_ "embed"
	"iter"

	"github.com/avails/avails/curation/internal/brief/wordlist"
)

// Set is a set of things that small phrases tell of the words around them.
type Set uint64

// The signals. signals.txt has their phrases.
const (
	Background  Set = 1 << iota // the clause is about the company's past or size
	Paperwork                   // the clause is about answering the brief
	Self                        // the advertiser describes itself or its product
	Audience                    // whom the campaign is for follows
	Secondary                   // an audience that matters less
	Others                      // the clause is about other people than the buyer
	Buying                      // the clause is about buying media
	Placement                   // it is about where ads appear
	Flight                      // a date near it is the campaign's
	Event                       // a date near it is something else's
	Start                       // a day near it is the first
	End                         // a day near it is the last
	Spend                       // a sum near it is the budget
	OtherSum                    // a sum near it is something else
	Measure                     // a percentage near it is a goal, and no share
	Rest                        // what is left of a split
	Evenly                      // the shares are equal
	Dismissive                  // these people are not the audience
	Difference                  // the figure before it is a gap between two shares
	Ratio                       // the numbers near it are parts of a whole
	Loosely                     // the channels named are a preference
	Strictly                    // nothing but an exact fit will do
	Negative                    // a verdict against something
	Likewise                    // the same verdict goes for this
	Anywhere                    // no place is left out
	Market                      // a place near it is where the ads run
	Origin                      // the place that follows is where the advertiser is
	Destination                 // the place that follows is what is advertised
	Elsewhere                   // the place near it is left to someone else, or to another time
	Shunning                    // the buyer keeps away from something, in whatever words
	ForMedia                    // the sum before it is for this campaign
	Age                         // the numbers after it are ages
	Beside                      // the content that follows is what the ads would stand beside
	Titles                      // publications
	Narrowly                    // with Titles, the same as Strictly
	Required                    // the buyer insists on it
	Allowed                     // a verdict for something
	Detail                      // what it is sold with, and not what it is
)

var names = map[string]Set{
	"background": Background, "paperwork": Paperwork, "self": Self, "audience": Audience, "secondary": Secondary,
	"others": Others, "buying": Buying, "placement": Placement, "flight": Flight, "event": Event, "start": Start,
	"end": End, "spend": Spend, "other sum": OtherSum, "measure": Measure, "rest": Rest, "evenly": Evenly,
	"loosely": Loosely, "strictly": Strictly, "negative": Negative, "likewise": Likewise, "anywhere": Anywhere,
	"market": Market, "origin": Origin, "destination": Destination, "required": Required, "detail": Detail,
	"allowed": Allowed, "age": Age, "dismissive": Dismissive, "difference": Difference, "ratio": Ratio, "beside": Beside,
	"titles": Titles, "narrowly": Narrowly, "for media": ForMedia, "elsewhere": Elsewhere, "shunning": Shunning,
}

// Has reports whether the two sets share a signal.
func (s Set) Has(some Set) bool { return s&some != 0 }

//go:embed signals.txt
var list string

// Phrases yields each phrase with a signal that it gives. One phrase may give several.
func Phrases() iter.Seq2[string, Set] {
	return func(yield func(string, Set) bool) {
		for row := range wordlist.Rows(list) {
			given, known := names[row[0]]
			if !known {
				panic("signals.txt has no signal named " + row[0])
			}
			for _, phrase := range wordlist.Phrases(row[1]) {
				if !yield(phrase, given) {
					return
				}
			}
		}
	}
}
