package token

import (
	"github.com/avails/avails/curation/internal/brief/grammar"
)

// Atoi returns the value of a small whole number, and 0 for anything else.
func Atoi(s string) int {
	if len(s) > 10 || scanDigits(s, 0) != len(s) {
		return 0
	}
	n := 0
	for i := range len(s) {
		n = n*10 + int(s[i]-'0')
	}
	return n
}

// StartsWithDigit tells a figure, or a word such as 300x250, from other words.
func StartsWithDigit(s string) bool { return isDigit(s, 0) }

// IsYear reports whether a text is a year of this century.
func IsYear(text string) bool { return len(text) == 4 && Atoi(text) >= 2000 && Atoi(text) < 2100 }

// Count reads "6", "six" or "twenty five" at i, and returns the index after it.
func (ts Tokens) Count(i int) (n, next int) {
	if ts.Is(i, Number) {
		return Atoi(ts[i].Text), i + 1
	}
	for ; ts.Is(i, Word); i++ {
		if ts[i].Text == "and" && n >= 100 && n%100 == 0 && grammar.Numbers[ts.Text(i+1)] > 0 {
			continue
		}
		switch more := grammar.Numbers[ts[i].Text]; {
		case ts[i].Text == "hundred" && n > 0 && n < 10:
			n *= 100
		case more > 0 && takesMore(n, more):
			n += more
		default:
			return n, i
		}
	}
	return n, i
}

// takesMore reports whether a number in words can go on with another: anything after hundreds, and units after "twenty".
func takesMore(n, more int) bool { return n%100 == 0 || n%10 == 0 && n%100 >= 20 && more < 10 }
