package token

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/kljensen/snowball/english"
	"golang.org/x/text/unicode/norm"

	"github.com/avails/avails/curation/internal/brief/grammar"
)

// fold returns a word in lower case, without accents, stops or apostrophes.
func fold(raw string) (folded string, upper bool) {
	plain, lower := true, false
	for i := range len(raw) {
		plain = plain && raw[i] < utf8.RuneSelf && raw[i] != '\'' && raw[i] != '.'
		lower = lower || raw[i] >= 'a'
	}
	if plain {
		return strings.ToLower(raw), !lower
	}
	return strings.Map(func(r rune) rune {
		if r == '\'' || r == '’' || r == '.' || 0x300 <= r && r <= 0x36f {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFD.String(ligatures.Replace(raw))), !lower
}

var ligatures = strings.NewReplacer("ß", "ss", "œ", "oe", "Œ", "oe")

// Singular returns the form that a noun shares with its plural. It need not be a word: "movie" gives "movy".
func Singular(w string) string {
	if len(w) <= 3 || grammar.Unstemmed[w] && strings.HasSuffix(w, "s") || strings.HasSuffix(w, "ss") {
		return w
	}
	w = strings.TrimSuffix(w, "s")
	if rest, ok := strings.CutSuffix(w, "ie"); ok && len(rest) > 1 {
		return rest + "y"
	}
	for _, ending := range [...]string{"che", "she", "xe", "sse"} {
		if strings.HasSuffix(w, ending) {
			return w[:len(w)-1]
		}
	}
	return w
}

// maxStemmed is longer than any English word, and bounds the stemmer's work.
const maxStemmed = 32

// Stem returns the stem of an English word in lower case. It is slow.
func Stem(w string) string {
	if len(w) <= 2 || len(w) > maxStemmed || grammar.Unstemmed[w] {
		return w
	}
	return english.Stem(w, true)
}
