// Package token cuts a text into words, numbers, dates and marks, and lets a reader look around one: at its neighbours, at
// its clause, and at the signals near it. It knows no subject, channel or place, and nothing of a brief's layout.
package token

import (
	"slices"

	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/brief/signal"
)

// Kind is what a token is made of.
type Kind uint8

// The kinds of token.
const (
	Word   Kind = iota
	Number      // 50, 1.2 or 25,000
	Date        // 2027-03-01 or 3/15/2027
	Mark        // punctuation, or a currency sign
)

// Token is one word, number or mark of a text.
type Token struct {
	Text       string // in lower case, without accents
	Form       string // the same in the singular
	Stem       string
	From, To   int // its bytes in the source
	Signals    signal.Set
	Kind       Kind
	Upper      bool // written in capitals, which tells US from us
	Capital    bool // starts with a capital
	Possessive bool // written with 's
	Taken      bool // already read as money or dates
	Aside      bool // in a clause of background or paperwork
	Foreign    bool // in another language, and not in its glossary
}

// Tokens is a text being read. Its methods accept any index, so that a reader
// can look around without checking bounds.
type Tokens []Token

// Text returns the text of token i, or "" beyond either end.
func (ts Tokens) Text(i int) string {
	if i < 0 || i >= len(ts) {
		return ""
	}
	return ts[i].Text
}

// Is reports whether token i is of a kind, and has not been taken.
func (ts Tokens) Is(i int, kind Kind) bool {
	return i >= 0 && i < len(ts) && ts[i].Kind == kind && !ts[i].Taken
}

// Says reports whether token i is one of some words or marks.
func (ts Tokens) Says(i int, texts ...string) bool { return slices.Contains(texts, ts.Text(i)) }

// Past returns the index after token i if that is one of some words or marks, and otherwise i.
func (ts Tokens) Past(i int, texts ...string) int {
	if ts.Says(i, texts...) {
		return i + 1
	}
	return i
}

// Glued reports whether token i follows the one before it without a space.
func (ts Tokens) Glued(i int) bool { return i > 0 && i < len(ts) && ts[i-1].To == ts[i].From }

// Take marks the tokens from..to as read, so that nothing else is made of them.
func (ts Tokens) Take(from, to int) {
	for i := max(from, 0); i < min(to, len(ts)); i++ {
		ts[i].Taken = true
	}
}

// Skip returns the first index from i whose token is not in the set.
func (ts Tokens) Skip(i int, words grammar.Set) int {
	for words[ts.Text(i)] {
		i++
	}
	return i
}

// SkipBack returns the last index up to i whose token is not in the set.
func (ts Tokens) SkipBack(i int, words grammar.Set) int {
	for words[ts.Text(i)] {
		i--
	}
	return i
}
