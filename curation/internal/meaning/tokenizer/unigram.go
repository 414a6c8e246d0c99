package tokenizer

import (
	"encoding/json"
	"fmt"
	"iter"
	"slices"
	"strings"
	"unicode/utf8"
)

const (
	// wordMark is how SentencePiece spells the space before a word.
	wordMark = "\u2581"
	// unknownPenalty is how much less likely than the rarest piece SentencePiece takes an unknown character to be.
	unknownPenalty = 10
)

type piece struct {
	id    int32
	score float64
}

// unigram cuts a word into the pieces whose scores have the highest sum.
type unigram struct {
	charsmap *charsmap
	pieces   map[string]piece
	longest  int
	unknown  piece
}

// scoredPiece is a member of the vocabulary, which the file writes as [text, score].
type scoredPiece struct {
	text  string
	score float64
}

func (s *scoredPiece) UnmarshalJSON(data []byte) error {
	return json.Unmarshal(data, &[2]any{&s.text, &s.score})
}

func newUnigram(d *description) (*unigram, error) {
	var vocabulary []scoredPiece
	if err := json.Unmarshal(d.Model.Vocabulary, &vocabulary); err != nil {
		return nil, fmt.Errorf("the vocabulary: %w", err)
	}
	charsmap, err := parseCharsmap(d.Normalizer.Charsmap)
	if err != nil {
		return nil, err
	}
	u := &unigram{charsmap: charsmap, pieces: make(map[string]piece, len(vocabulary)), unknown: piece{id: d.Model.UnknownID}}
	for id, entry := range vocabulary {
		u.pieces[entry.text] = piece{id: int32(id), score: entry.score}
		u.longest = max(u.longest, len(entry.text))
		u.unknown.score = min(u.unknown.score, entry.score-unknownPenalty)
	}
	for _, control := range d.Controls {
		delete(u.pieces, control.Content)
	}
	return u, nil
}

func (u *unigram) words(text string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for field := range strings.FieldsSeq(u.charsmap.normalise(text)) {
			for word := range strings.SplitSeq(strings.TrimPrefix(field, wordMark), wordMark) {
				if !yield(wordMark + word) {
					return
				}
			}
		}
	}
}

// cut is the best way found to some place in a word: its last piece, that piece's size, and the sum of the scores.
type cut struct {
	id    int32
	size  int
	score float64
}

func (u *unigram) appendTokens(ids []int32, word string) []int32 {
	best := u.cuts(word)
	before := len(ids)
	for end := len(word); end > 0; end -= best[end].size {
		// A run of unknown characters is one token.
		repeated := best[end].id == u.unknown.id && len(ids) > before && ids[len(ids)-1] == u.unknown.id
		if !repeated {
			ids = append(ids, best[end].id)
		}
	}
	slices.Reverse(ids[before:])
	return ids
}

func (u *unigram) cuts(word string) []cut {
	best := make([]cut, len(word)+1)
	for start, first := range word {
		for size := 1; size <= min(u.longest+utf8.UTFMax, len(word)-start); size++ {
			end := start + size
			if end < len(word) && !utf8.RuneStart(word[end]) {
				continue
			}
			next, found := u.pieces[word[start:end]]
			if !found && size == utf8.RuneLen(first) {
				next, found = u.unknown, true
			}
			if score := best[start].score + next.score; found && (best[end].size == 0 || score > best[end].score) {
				best[end] = cut{id: next.id, size: size, score: score}
			}
		}
	}
	return best
}
