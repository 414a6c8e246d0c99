package token

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/avails/avails/curation/internal/brief/grammar"
)

// marks maps the punctuation that matters to its plain form.
var marks = map[rune]string{
	'.': ".", '!': ".", '?': ".", ';': ".", '\n': ".", '•': ".", '|': ".", ',': ",", ':': ":", '(': "(", ')': ")",
	'-': "-", '–': "-", '—': "-", '/': "/", '&': "and", '+': "+", '%': "%", '<': "under", '>': "over",
	'=': ":", '→': "-", '‑': "-", '−': "-", '~': "~",
	'$': "$", '€': "€", '£': "£", '¥': "¥", '₹': "₹", '₩': "₩",
}

// Tokenize splits a short text, stems its words with stem, and settles its numeric dates.
func Tokenize(text string, stem func(string) string) Tokens {
	ts := Scan(text, stem)
	ts.SettleDates(ts.DateOrder())
	return ts
}

// Scan splits a text, and stems its words with stem. Its numeric dates are left as they were written.
func Scan(text string, stem func(string) string) Tokens {
	ts := make(Tokens, 0, len(text)/4+2)
	for i := 0; i < len(text); {
		r, size := utf8.DecodeRuneInString(text[i:])
		t := Token{From: i, To: i + size}
		switch {
		case isDigit(text, i):
			t.To, t.Kind = scanNumber(text, i)
			t.Text = text[i:t.To]
			if t.Kind == Word {
				t.Text = sizeSigns.Replace(t.Text)
			}
			t.Form, t.Stem = t.Text, t.Text
		case unicode.IsLetter(r):
			t.To = scanWord(text, i)
			t.Text, t.Upper = fold(text[i:t.To])
			t.Form = Singular(t.Text)
			t.Stem = stem(t.Text)
			t.Capital = unicode.IsUpper(r)
			t.Possessive = strings.HasSuffix(text[i:t.To], "'s") || strings.HasSuffix(text[i:t.To], "’s")
		default:
			t.Kind, t.Text = Mark, marks[r]
			t.Form, t.Stem = t.Text, t.Text
			if r == '-' && i > 0 && isLetter(text, i-1) && isLetter(text, i+1) {
				t.Text = "" // pre-roll reads as pre roll
			}
			if len(t.Text) > 1 && r < utf8.RuneSelf {
				t.Kind = Word
			}
		}
		i = t.To
		if t.Text != "" {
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
func scanNumber(s string, from int) (int, Kind) {
	i := scanDigits(s, from)
	if i == from+4 && hasMonthAndDay(s[i:]) {
		return i + 6, Date
	}
	if i-from <= 2 && isDigit(s, i+1) && (s[i] == '/' || s[i] == '.' || s[i] == '-') {
		// Only a German range has a date without its year: "70/30." is a ratio, and "$8.50." a price.
		text := numericDate.FindString(s[from:])
		if text != "" && (!strings.HasSuffix(text, ".") || s[i] == '.' && untilNext.MatchString(s[from+len(text):])) {
			return from + len(text), Date
		}
	}
	for _, sign := range [...]string{"x", "X", ":", "×"} {
		if strings.HasPrefix(s[i:], sign) && isDigit(s, i+len(sign)) {
			i = scanDigits(s, i+len(sign))
			for sign == ":" && strings.HasPrefix(s[i:], sign) && isDigit(s, i+1) {
				i = scanDigits(s, i+1) // a ratio of 5:3:2
			}
			return i, Word
		}
	}
	for isDigit(s, i+1) && (s[i] == '.' || s[i] == ',' || groupsThousands(s, from, i)) {
		i = scanDigits(s, i+1)
	}
	return i, Number
}

// hasMonthAndDay reports whether a text starts as "-03-01" does.
func hasMonthAndDay(s string) bool {
	return len(s) >= 6 && s[0] == '-' && scanDigits(s, 1) == 3 && s[3] == '-' && scanDigits(s, 4) >= 6
}

// groupsThousands reports whether the space or apostrophe at i is inside a number, as in 40 500 and 50'000.
func groupsThousands(s string, from, i int) bool {
	threeFollow := scanDigits(s, i+1) == i+4
	short := i-from <= 3 || s[i-4] == s[i]
	round := threeFollow && s[i+2:i+4] == "00"
	return threeFollow && short && (s[i] == '\'' || s[i] == ' ' && round)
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
