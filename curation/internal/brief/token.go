package brief

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/kljensen/snowball/english"
	"golang.org/x/text/unicode/norm"

	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/brief/signal"
)

type tokenKind uint8

const (
	word   tokenKind = iota
	number           // 50, 1.2 or 25,000
	date             // 2027-03-01 or 3/15/2027
	mark             // punctuation, or a currency sign
)

// token is one word, number or mark of a text.
type token struct {
	text       string // in lower case, without accents
	form       string // the same in the singular
	stem       string
	from, to   int // its bytes in the source
	signals    signal.Set
	kind       tokenKind
	upper      bool // written in capitals, which tells US from us
	capital    bool // starts with a capital
	possessive bool // written with 's
	taken      bool // already read as money or dates
	aside      bool // in a clause of background or paperwork
	foreign    bool // in another language, and not in its glossary
}

// tokens is a text being read. Its methods accept any index, so that a reader
// can look around without checking bounds.
type tokens []token

func (ts tokens) text(i int) string {
	if i < 0 || i >= len(ts) {
		return ""
	}
	return ts[i].text
}

func (ts tokens) is(i int, kind tokenKind) bool {
	return i >= 0 && i < len(ts) && ts[i].kind == kind && !ts[i].taken
}

// says reports whether token i is one of some words or marks.
func (ts tokens) says(i int, texts ...string) bool { return slices.Contains(texts, ts.text(i)) }

// past returns the index after token i if that is one of some words or marks, and otherwise i.
func (ts tokens) past(i int, texts ...string) int {
	if ts.says(i, texts...) {
		return i + 1
	}
	return i
}

// glued reports whether token i follows the one before it without a space.
func (ts tokens) glued(i int) bool { return i > 0 && i < len(ts) && ts[i-1].to == ts[i].from }

func (ts tokens) take(from, to int) {
	for i := max(from, 0); i < min(to, len(ts)); i++ {
		ts[i].taken = true
	}
}

// skip returns the first index from i whose token is not in the set.
func (ts tokens) skip(i int, words grammar.Set) int {
	for words[ts.text(i)] {
		i++
	}
	return i
}

// skipBack returns the last index up to i whose token is not in the set.
func (ts tokens) skipBack(i int, words grammar.Set) int {
	for words[ts.text(i)] {
		i--
	}
	return i
}

// marks maps the punctuation that matters to its plain form.
var marks = map[rune]string{
	'.': ".", '!': ".", '?': ".", ';': ".", '\n': ".", '•': ".", '|': ".", ',': ",", ':': ":", '(': "(", ')': ")",
	'-': "-", '–': "-", '—': "-", '/': "/", '&': "and", '+': "+", '%': "%", '<': "under", '>': "over",
	'=': ":", '→': "-", '‑': "-", '−': "-", '~': "~",
	'$': "$", '€': "€", '£': "£", '¥': "¥", '₹': "₹", '₩': "₩",
}

// tokenize splits a short text, stems its words with stem, and settles its numeric dates.
func tokenize(text string, stem func(string) string) tokens {
	ts := scan(text, stem)
	ts.settleDates(ts.dateOrder())
	return ts
}

func scan(text string, stem func(string) string) tokens {
	ts := make(tokens, 0, len(text)/4+2)
	for i := 0; i < len(text); {
		r, size := utf8.DecodeRuneInString(text[i:])
		t := token{from: i, to: i + size}
		switch {
		case isDigit(text, i):
			t.to, t.kind = scanNumber(text, i)
			t.text = text[i:t.to]
			if t.kind == word {
				t.text = sizeSigns.Replace(t.text)
			}
			t.form, t.stem = t.text, t.text
		case unicode.IsLetter(r):
			t.to = scanWord(text, i)
			t.text, t.upper = fold(text[i:t.to])
			t.form, t.stem, t.capital = singular(t.text), stem(t.text), unicode.IsUpper(r)
			t.possessive = strings.HasSuffix(text[i:t.to], "'s") || strings.HasSuffix(text[i:t.to], "’s")
		default:
			t.kind, t.text = mark, marks[r]
			t.form, t.stem = t.text, t.text
			if r == '-' && i > 0 && isLetter(text, i-1) && isLetter(text, i+1) {
				t.text = "" // pre-roll reads as pre roll
			}
			if len(t.text) > 1 && r < utf8.RuneSelf {
				t.kind = word
			}
		}
		if i = t.to; t.text != "" {
			ts = append(ts, t)
		}
	}
	return ts
}

var sizeSigns = strings.NewReplacer(":", "x", "×", "x", "X", "x")

func isDigit(s string, i int) bool { return i < len(s) && '0' <= s[i] && s[i] <= '9' }

func isLetter(s string, i int) bool { return i < len(s) && 'a' <= s[i]|0x20 && s[i]|0x20 <= 'z' }

func scanDigits(s string, i int) int {
	for isDigit(s, i) {
		i++
	}
	return i
}

// scanNumber reads a number, a date, or a size such as 300x250 or 16:9, which is a word.
func scanNumber(s string, from int) (int, tokenKind) {
	i := scanDigits(s, from)
	if i == from+4 && len(s) >= i+6 && s[i] == '-' && scanDigits(s, i+1) == i+3 && s[i+3] == '-' && scanDigits(s, i+4) >= i+6 {
		return i + 6, date
	}
	if i-from <= 2 && isDigit(s, i+1) && (s[i] == '/' || s[i] == '.' || s[i] == '-') {
		// Only a German range has a date without its year: "70/30." is a ratio, and "$8.50." a price.
		text := numericDate.FindString(s[from:])
		if text != "" && (!strings.HasSuffix(text, ".") || s[i] == '.' && untilNext.MatchString(s[from+len(text):])) {
			return from + len(text), date
		}
	}
	for _, sign := range [...]string{"x", "X", ":", "×"} {
		if strings.HasPrefix(s[i:], sign) && isDigit(s, i+len(sign)) {
			i = scanDigits(s, i+len(sign))
			for sign == ":" && strings.HasPrefix(s[i:], sign) && isDigit(s, i+1) {
				i = scanDigits(s, i+1) // a ratio of 5:3:2
			}
			return i, word
		}
	}
	for isDigit(s, i+1) && (s[i] == '.' || s[i] == ',' || groupsThousands(s, from, i)) {
		i = scanDigits(s, i+1)
	}
	return i, number
}

// groupsThousands reports whether the space or apostrophe at i is inside a number, as in 40 500 and 50'000.
func groupsThousands(s string, from, i int) bool {
	threeFollow := scanDigits(s, i+1) == i+4
	short := i-from <= 3 || s[i-4] == s[i]
	return threeFollow && short && (s[i] == '\'' || s[i] == ' ' && s[i+3] == '0' && s[i+2] == '0')
}

// scanWord reads letters, with the digits of Q2 and B2B, the apostrophe of
// don't and the stops of U.S. The digits of USD50000 are left for a number, and l'audio is two words.
func scanWord(s string, from int) int {
	if isLetter(s, from+2) && s[from+1] == '.' && !isLetter(s, from+3) && s[from] <= 'Z' && s[from+2] <= 'Z' {
		i := from + 3
		for isLetter(s, i+1) && s[i] == '.' && !isLetter(s, i+2) {
			i += 2
		}
		return i
	}
	i := from
	for i < len(s) {
		r, size := utf8.DecodeRuneInString(s[i:])
		apostrophe := (r == '\'' || r == '’') && isLetter(s, i+size) && !grammar.Elided[strings.ToLower(s[from:i])]
		digit := isDigit(s, i) && scanDigits(s, i) == i+1
		if !unicode.IsLetter(r) && !unicode.Is(unicode.Mn, r) && !apostrophe && !digit {
			break
		}
		i += size
	}
	return i
}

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

// singular returns the form that a noun shares with its plural. It need not be a word: "movie" gives "movy".
func singular(w string) string {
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

func snowball(w string) string {
	if len(w) <= 2 || len(w) > maxStemmed || grammar.Unstemmed[w] {
		return w
	}
	return english.Stem(w, true)
}
