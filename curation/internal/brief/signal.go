package brief

import "strings"

// signal is a set of things that small phrases tell of the words around them.
type signal uint64

// The signals. words/signals.txt has their phrases.
const (
	sigBackground signal = 1 << iota // the clause is about the company's past or size
	sigPaperwork                     // the clause is about answering the brief
	sigSelf                          // the advertiser describes itself or its product
	sigAudience                      // whom the campaign is for follows
	sigSecondary                     // an audience that matters less
	sigOthers                        // the clause is about other people than the buyer
	sigBuying                        // the clause is about buying media
	sigPlacement                     // it is about where ads appear
	sigFlight                        // a date near it is the campaign's
	sigEvent                         // a date near it is something else's
	sigStart
	sigEnd
	sigSpend    // a sum near it is the budget
	sigOtherSum // a sum near it is something else
	sigMeasure  // a percentage near it is a goal, and no share
	sigRest     // what is left of a split
	sigEvenly
	sigDismissive // these people are not the audience
	sigDifference // the figure before it is a gap between two shares
	sigRatio      // the numbers near it are parts of a whole
	sigLoosely    // the channels named are a preference
	sigStrictly   // nothing but an exact fit will do
	sigNegative   // a verdict against something
	sigLikewise   // the same verdict goes for this
	sigAnywhere
	sigMarket      // a place near it is where the ads run
	sigOrigin      // the place that follows is where the advertiser is
	sigDestination // the place that follows is what is advertised
	sigElsewhere   // the place near it is left to someone else, or to another time
	sigShunning    // the buyer keeps away from something, in whatever words
	sigForMedia    // the sum before it is for this campaign
	sigAge
	sigBeside   // the content that follows is what the ads would stand beside
	sigTitles   // publications
	sigNarrowly // with sigTitles, the same as sigStrictly
	sigRequired
	sigAllowed // a verdict for something
	sigDetail  // what it is sold with, and not what it is
)

var signalNames = map[string]signal{
	"background": sigBackground, "paperwork": sigPaperwork, "self": sigSelf, "audience": sigAudience, "secondary": sigSecondary,
	"others": sigOthers, "buying": sigBuying, "placement": sigPlacement, "flight": sigFlight, "event": sigEvent, "start": sigStart,
	"end": sigEnd, "spend": sigSpend, "other sum": sigOtherSum, "measure": sigMeasure, "rest": sigRest, "evenly": sigEvenly,
	"loosely": sigLoosely, "strictly": sigStrictly, "negative": sigNegative, "likewise": sigLikewise, "anywhere": sigAnywhere,
	"market": sigMarket, "origin": sigOrigin, "destination": sigDestination, "required": sigRequired, "detail": sigDetail,
	"allowed": sigAllowed, "age": sigAge, "dismissive": sigDismissive, "difference": sigDifference, "ratio": sigRatio, "beside": sigBeside,
	"titles": sigTitles, "narrowly": sigNarrowly, "for media": sigForMedia, "elsewhere": sigElsewhere, "shunning": sigShunning,
}

func (s signal) has(some signal) bool { return s&some != 0 }

// phrasebook finds phrases, as they are written, in a run of tokens.
type phrasebook[T any] struct {
	next  map[string]*phrasebook[T]
	entry *T
}

// add returns the entry of a phrase, which it makes if it is new.
func (b *phrasebook[T]) add(phrase string) *T {
	for _, t := range scan(phrase, strings.Clone) {
		if b.next[t.text] == nil {
			put(&b.next, t.text, new(phrasebook[T]))
		}
		b = b.next[t.text]
	}
	if b.entry == nil {
		b.entry = new(T)
	}
	return b.entry
}

// at returns the longest phrase that starts at token i, and the index after it. The entry is nil when there is none.
func (b *phrasebook[T]) at(ts tokens, i int) (entry *T, next int) {
	for next = i; i < len(ts); i++ {
		if b = b.next[ts[i].text]; b == nil {
			break
		}
		if b.entry != nil {
			entry, next = b.entry, i+1
		}
	}
	return entry, next
}

var signalBook = func() (book phrasebook[signal]) {
	for row := range rows("signals") {
		found, known := signalNames[row[0]]
		if !known {
			panic("words/signals.txt has no signal named " + row[0])
		}
		for _, phrase := range phrases(row[1]) {
			*book.add(phrase) |= found
		}
	}
	return book
}()

// mark gives each token the signals of the phrases that it is in, and returns them all.
func (ts tokens) mark() (all signal) {
	for i := range ts {
		book := &signalBook
		for j := i; j < len(ts) && book.next[ts[j].text] != nil; j++ {
			if book = book.next[ts[j].text]; book.entry == nil {
				continue
			}
			for at := i; at <= j; at++ {
				ts[at].signals |= *book.entry
			}
		}
	}
	for i := range ts {
		if ts[i].signals.has(sigAllowed) {
			ts[i].signals &^= sigNegative | sigShunning // "no objection"
		}
		all |= ts[i].signals
	}
	return all
}

// signalsIn returns the signals of the tokens from..to.
func (ts tokens) signalsIn(from, to int) (all signal) {
	for i := max(from, 0); i < min(to, len(ts)); i++ {
		all |= ts[i].signals
	}
	return all
}

// endsClause reports whether a token parts two clauses. The marks inside a date or a range do not.
func (ts tokens) endsClause(i int) bool {
	if ts[i].taken || !grammar.clauseEnd[ts[i].text] && ts[i].text != "." {
		return false
	}
	betweenFigures := ts.is(i-1, number) && ts.is(i+1, number)
	return !betweenFigures
}

// clause returns the bounds of the clause that token i is in.
func (ts tokens) clause(i int) (from, to int) {
	for from = i; from > 0 && !ts.endsClause(from-1); from-- {
	}
	for to = i + 1; to < len(ts) && !ts.endsClause(to); to++ {
	}
	return from, to
}

// nearest returns whichever of some signals stands closest before the tokens from..to in
// their clause, or else closest after them. It looks past no other sum or date.
func (ts tokens) nearest(from, to int, among signal) signal {
	if found := ts.nearestBefore(from, among); found != 0 {
		return found
	}
	for i := to; i < len(ts) && !ts.endsClause(i) && !ts[i].taken && ts[i].kind != number && ts[i].text != "and"; i++ {
		if found := ts[i].signals & among; found != 0 {
			return found
		}
	}
	return 0
}

func (ts tokens) nearestBefore(from int, among signal) signal {
	for i := from - 1; i >= 0 && !ts.endsClause(i) && !ts[i].taken; i-- {
		if found := ts[i].signals & among; found != 0 {
			return found
		}
	}
	return 0
}
