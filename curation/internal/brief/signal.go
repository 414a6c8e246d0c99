package brief

import (
	"iter"
	"maps"
	"strings"

	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/brief/signal"
)

// phrasebook finds phrases, as they are written, in a run of tokens.
type phrasebook[T any] struct {
	next  map[string]*phrasebook[T]
	entry *T
}

// add returns the entry of a phrase, which it makes if it is new.
func (b *phrasebook[T]) add(phrase string) *T {
	for _, t := range scan(phrase, strings.Clone) {
		if b.next == nil {
			b.next = map[string]*phrasebook[T]{}
		}
		if b.next[t.text] == nil {
			b.next[t.text] = new(phrasebook[T])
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

// firstWords yields the words with which a phrase starts.
func (b *phrasebook[T]) firstWords() iter.Seq[string] { return maps.Keys(b.next) }

// hasFirstWord reports whether some phrase starts with a word.
func (b *phrasebook[T]) hasFirstWord(w string) bool { return b.next[w] != nil }

var signalBook = func() (book phrasebook[signal.Set]) {
	for phrase, given := range signal.Phrases() {
		*book.add(phrase) |= given
	}
	return book
}()

// mark gives each token the signals of the phrases that it is in, and returns them all.
func (ts tokens) mark() (all signal.Set) {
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
		if ts[i].signals.Has(signal.Allowed) {
			ts[i].signals &^= signal.Negative | signal.Shunning // "no objection"
		}
		all |= ts[i].signals
	}
	return all
}

// signalsIn returns the signals of the tokens from..to.
func (ts tokens) signalsIn(from, to int) (all signal.Set) {
	for i := max(from, 0); i < min(to, len(ts)); i++ {
		all |= ts[i].signals
	}
	return all
}

// endsClause reports whether a token parts two clauses. The marks inside a date or a range do not.
func (ts tokens) endsClause(i int) bool {
	if ts[i].taken || !grammar.ClauseEnd[ts[i].text] && ts[i].text != "." {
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
func (ts tokens) nearest(from, to int, among signal.Set) signal.Set {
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

func (ts tokens) nearestBefore(from int, among signal.Set) signal.Set {
	for i := from - 1; i >= 0 && !ts.endsClause(i) && !ts[i].taken; i-- {
		if found := ts[i].signals & among; found != 0 {
			return found
		}
	}
	return 0
}
