package token

import (
	"github.com/avails/avails/curation/internal/brief/signal"
)

var signalBook = func() (book Phrasebook[signal.Set]) {
	for phrase, given := range signal.Phrases() {
		*book.Add(phrase) |= given
	}
	return book
}()

// MarkSignals gives each token the signals of the phrases that it is in, and returns them all.
func (ts Tokens) MarkSignals() (all signal.Set) {
	for i := range ts {
		book := &signalBook
		for j := i; j < len(ts) && book.next[ts[j].Text] != nil; j++ {
			book = book.next[ts[j].Text]
			if book.entry == nil {
				continue
			}
			for at := i; at <= j; at++ {
				ts[at].Signals |= *book.entry
			}
		}
	}
	for i := range ts {
		if ts[i].Signals.Has(signal.Allowed) {
			ts[i].Signals &^= signal.Negative | signal.Shunning // "no objection"
		}
		all |= ts[i].Signals
	}
	return all
}

// SignalsIn returns the signals of the tokens from..to.
func (ts Tokens) SignalsIn(from, to int) (all signal.Set) {
	for i := max(from, 0); i < min(to, len(ts)); i++ {
		all |= ts[i].Signals
	}
	return all
}

// Nearest returns whichever of some signals stands closest before the tokens from..to in
// their clause, or else closest after them. It looks past no other sum or date.
func (ts Tokens) Nearest(from, to int, among signal.Set) signal.Set {
	if found := ts.NearestBefore(from, among); found != 0 {
		return found
	}
	for i := to; i < len(ts) && !ts.EndsClause(i) && !ts[i].Taken && ts[i].Kind != Number && ts[i].Text != "and"; i++ {
		if found := ts[i].Signals & among; found != 0 {
			return found
		}
	}
	return 0
}

// NearestBefore is Nearest, looking only before a token.
func (ts Tokens) NearestBefore(from int, among signal.Set) signal.Set {
	for i := from - 1; i >= 0 && !ts.EndsClause(i) && !ts[i].Taken; i-- {
		if found := ts[i].Signals & among; found != 0 {
			return found
		}
	}
	return 0
}

// LastSignal returns whichever of some signals comes last, in any clause.
func (ts Tokens) LastSignal(among signal.Set) signal.Set {
	for i := len(ts) - 1; i >= 0; i-- {
		if found := ts[i].Signals & among; found != 0 {
			return found
		}
	}
	return 0
}

// LastOthers reports whether the tokens from..to have last spoken of other people, and not of the buyer.
func (ts Tokens) LastOthers(from, to int) bool {
	for i := to - 1; i >= from; i-- {
		switch text := ts[i].Text; {
		case text == "we" || text == "i" || text == "us" || text == "please" || text == "ads":
			return false
		case ts[i].Signals.Has(signal.Others):
			return true
		}
	}
	return false
}
