package token

import (
	"iter"
	"maps"
	"strings"
)

// Phrasebook finds phrases, as they are written, in a run of tokens.
type Phrasebook[T any] struct {
	next  map[string]*Phrasebook[T]
	entry *T
}

// Add returns the entry of a phrase, which it makes if it is new.
func (b *Phrasebook[T]) Add(phrase string) *T {
	for _, t := range Scan(phrase, strings.Clone) {
		if b.next == nil {
			b.next = map[string]*Phrasebook[T]{}
		}
		if b.next[t.Text] == nil {
			b.next[t.Text] = new(Phrasebook[T])
		}
		b = b.next[t.Text]
	}
	if b.entry == nil {
		b.entry = new(T)
	}
	return b.entry
}

// At returns the longest phrase that starts at token i, and the index after it. The entry is nil when there is none.
func (b *Phrasebook[T]) At(ts Tokens, i int) (entry *T, next int) {
	for next = i; i < len(ts); i++ {
		b = b.next[ts[i].Text]
		if b == nil {
			break
		}
		if b.entry != nil {
			entry, next = b.entry, i+1
		}
	}
	return entry, next
}

// FirstWords yields the words with which a phrase starts.
func (b *Phrasebook[T]) FirstWords() iter.Seq[string] { return maps.Keys(b.next) }

// HasFirstWord reports whether some phrase starts with a word.
func (b *Phrasebook[T]) HasFirstWord(w string) bool { return b.next[w] != nil }
