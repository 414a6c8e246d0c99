package tokenizer

import (
	"encoding/json"
	"fmt"
	"iter"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// maxWordRunes is the length beyond which BERT takes a word as unknown.
const maxWordRunes = 100

// ideographs are the characters that the reference takes as words by themselves.
var ideographs = &unicode.RangeTable{
	R16: []unicode.Range16{{Lo: 0x3400, Hi: 0x4DBF, Stride: 1}, {Lo: 0x4E00, Hi: 0x9FFF, Stride: 1}, {Lo: 0xF900, Hi: 0xFAFF, Stride: 1}},
	R32: []unicode.Range32{
		{Lo: 0x20000, Hi: 0x2A6DF, Stride: 1},
		{Lo: 0x2A700, Hi: 0x2B81F, Stride: 1},
		{Lo: 0x2B920, Hi: 0x2CEAF, Stride: 1},
		{Lo: 0x2F800, Hi: 0x2FA1F, Stride: 1},
	},
}

// wordPiece takes the longest known piece from the front of a word, again and again.
type wordPiece struct {
	// ids has the pieces that continue a word under the prefix "##".
	ids     map[string]int32
	unknown int32
}

func newWordPiece(d *description) (*wordPiece, error) {
	w := new(wordPiece)
	if err := json.Unmarshal(d.Model.Vocabulary, &w.ids); err != nil {
		return nil, fmt.Errorf("the vocabulary: %w", err)
	}
	var found bool
	w.unknown, found = w.ids[d.Model.UnknownToken]
	if !found {
		return nil, fmt.Errorf("the vocabulary lacks %q, its token for the unknown", d.Model.UnknownToken)
	}
	return w, nil
}

func (w *wordPiece) words(text string) iter.Seq[string] {
	var spaced strings.Builder
	for _, r := range norm.NFD.String(text) {
		switch {
		case r == '\t' || r == '\n' || r == '\r':
			spaced.WriteByte(' ')
		case r == utf8.RuneError || unicode.In(r, unicode.Cc, unicode.Cf, unicode.Co, unicode.Mn):
		case standsAlone(r):
			spaced.WriteString(" " + string(r) + " ")
		default:
			spaced.WriteRune(unicode.ToLower(r))
		}
	}
	return strings.FieldsSeq(spaced.String())
}

func standsAlone(r rune) bool {
	return unicode.In(r, unicode.P, ideographs) || r < utf8.RuneSelf && unicode.IsSymbol(r)
}

func (w *wordPiece) appendTokens(ids []int32, word string) []int32 {
	if utf8.RuneCountInString(word) > maxWordRunes {
		return append(ids, w.unknown)
	}
	before := len(ids)
	for prefix := ""; word != ""; prefix = "##" {
		id, size := w.longest(prefix, word)
		if size == 0 {
			return append(ids[:before], w.unknown)
		}
		ids = append(ids, id)
		word = word[size:]
	}
	return ids
}

func (w *wordPiece) longest(prefix, word string) (id int32, size int) {
	piece := prefix + word
	for size = len(word); size > 0; size-- {
		if id, found := w.ids[piece[:len(prefix)+size]]; found {
			return id, size
		}
	}
	return 0, 0
}
