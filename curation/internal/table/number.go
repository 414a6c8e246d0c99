package table

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/shopspring/decimal"
	"golang.org/x/text/currency"
	"golang.org/x/text/width"

	"github.com/avails/avails/internal/shape"
)

// Numbers reads the numbers of one file. Most show their own decimal mark. For
// one such as 1,234 it goes by the others, so Observe them all first.
type Numbers struct {
	given      bool
	dot, comma bool
}

// NewNumbers takes the decimal mark: "." or "point", "," or "comma", or "" to detect it.
func NewNumbers(mark string) (*Numbers, error) {
	switch strings.ToLower(mark) {
	case "":
		return &Numbers{}, nil
	case ".", "point", "dot":
		return &Numbers{given: true, dot: true}, nil
	case ",", "comma":
		return &Numbers{given: true, comma: true}, nil
	}
	return nil, fmt.Errorf("the decimal mark %q is unknown; use point or comma", mark)
}

// Number is a cell's value, and what stood around it.
type Number struct {
	Value decimal.Decimal
	// Currency is a code such as EUR, or $ or ¥, which several currencies share, or empty.
	Currency string
	// Percent says that Value was written as a percentage, and is already a fraction.
	Percent bool
}

var (
	twoWays     = regexp.MustCompile(`^-?[1-9]\d{0,2}[.,]\d{3}$`)
	pointNumber = regexp.MustCompile(`^(\d*|[1-9]\d{0,2}(,\d{3})+|[1-9]\d?(,\d\d)+,\d{3})(\.\d*)?([Ee][+-]?\d\d?)?$`)
	spacedGroup = regexp.MustCompile(`(\d)[\s\p{Zs}'’](\d{3})`)
	swapMarks   = strings.NewReplacer(".", ",", ",", ".")

	currencySigns = map[string]string{
		"$": "$", "¥": "¥", "€": "EUR", "£": "GBP", "₹": "INR", "₩": "KRW", "US$": "USD", "C$": "CAD", "CA$": "CAD",
		"A$": "AUD", "AU$": "AUD", "NZ$": "NZD", "R$": "BRL", "S$": "SGD", "HK$": "HKD", "MX$": "MXN", "ZŁ": "PLN",
	}
	magnitudes = map[string]int32{"K": 3, "M": 6, "MM": 6, "BN": 9, "%": -2}
)

// Currency reads a currency's code or sign, as Number.Currency holds it.
func Currency(text string) (string, bool) {
	text = strings.ToUpper(text)
	if code, known := currencySigns[text]; known {
		return code, true
	}
	_, err := currency.ParseISO(text)
	return text, err == nil
}

// SharedSigns lists the currencies that each sign may stand for, the likeliest first.
var SharedSigns = map[string][]string{
	"$": {"USD", "CAD", "AUD", "NZD", "SGD", "HKD", "MXN", "ARS", "CLP", "COP", "TWD"},
	"¥": {"JPY", "CNY"},
}

// IsSignOf reports whether a sign that several currencies share may stand for a code.
func IsSignOf(sign, code string) bool { return slices.Contains(SharedSigns[sign], code) }

// Unmistakable spells a number such as 1.234 so that it cannot be read as a thousand.
func Unmistakable(number string) string {
	if twoWays.MatchString(number) {
		return number + "0"
	}
	return number
}

// split parts a cell into its digits and marks, and the words around them.
func split(cell string) (before, digits, after string) {
	if strings.Trim(cell, "0123456789.,") == "" {
		return "", cell, ""
	}
	cell = strings.ReplaceAll(width.Fold.String(cell), "−", "-")
	start := strings.IndexAny(cell, "0123456789")
	end := strings.LastIndexAny(cell, "0123456789") + 1
	if start < 0 {
		return cell, "", ""
	}
	if start > 0 && (cell[start-1] == '.' || cell[start-1] == ',') {
		start--
	}
	// Matches cannot overlap, so one pass joins only every other group of 1 234 567.
	digits = spacedGroup.ReplaceAllString(cell[start:end], "$1$2")
	digits = spacedGroup.ReplaceAllString(digits, "$1$2")
	// The dash of "50,-" stands for no cents, and is no minus.
	after = strings.TrimPrefix(cell[end:], ",-")
	after = strings.TrimPrefix(after, ".-")
	return Trim(cell[:start]), digits, Trim(after)
}

// readings says under which decimal marks some digits are a number.
func readings(digits string) (dot, comma bool) {
	if digits == "" || len(digits) > 40 {
		return false, false
	}
	if !strings.ContainsFunc(digits, func(r rune) bool { return r < '0' || r > '9' }) {
		return true, true
	}
	return pointNumber.MatchString(digits), pointNumber.MatchString(swapMarks.Replace(digits))
}

// Observe learns from a cell that holds a number.
func (n *Numbers) Observe(cell string) {
	if n.given || !strings.ContainsAny(cell, ".,") {
		return
	}
	_, digits, _ := split(cell)
	if dot, comma := readings(digits); dot != comma {
		n.dot = n.dot || dot
		n.comma = n.comma || comma
	}
}

// Read reads an amount such as $1,250.00, 12,50 € or 85%.
func (n *Numbers) Read(cell string) (Number, error) { return n.read(cell, false) }

// Count reads a whole number such as 1,500,000 or 1.5M.
func (n *Numbers) Count(cell string) (int64, error) {
	number, err := n.read(cell, true)
	whole := number.Value.IsInteger() && number.Value.BigInt().IsInt64()
	bare := !number.Percent && number.Currency == ""
	if err == nil && (!whole || !bare) {
		err = fmt.Errorf("%q is not a whole number", shape.Clip(cell))
	}
	return number.Value.IntPart(), err
}

func (n *Numbers) read(cell string, whole bool) (Number, error) {
	before, digits, after := split(cell)
	around, known := readAffixes(before, after)
	dot, comma := readings(digits)
	if !known || !dot && !comma {
		return Number{}, fmt.Errorf("%q is not a number", shape.Clip(cell))
	}
	if dot && comma && strings.ContainsAny(digits, ".,") {
		switch {
		case n.dot != n.comma:
			dot = n.dot
		case whole && around.shift == 0:
			dot = strings.Contains(digits, ",")
		case strings.Contains(digits, ",") && (strings.HasSuffix(before, "£") || before == "$"):
			// Nobody who writes these signs first writes a decimal comma.
		default:
			return Number{}, fmt.Errorf("%q may have a decimal mark or a thousands separator; "+
				"say which with --decimal-mark point or comma", cell)
		}
	}
	if !dot {
		digits = swapMarks.Replace(digits)
	}
	value, err := decimal.NewFromString(strings.ReplaceAll(digits, ",", ""))
	if err != nil {
		return Number{}, fmt.Errorf("%q is not a number", shape.Clip(cell))
	}
	value = value.Shift(around.shift)
	if around.negative {
		value = value.Neg()
	}
	return Number{Value: value, Currency: around.currency, Percent: around.percent}, nil
}

// affixes are what the words and signs around some digits say of them.
type affixes struct {
	currency string
	// shift is the power of ten of a word such as K, or of a percent sign.
	shift             int32
	percent, negative bool
}

// readAffixes reports too whether every word is known, and agrees with the others.
func readAffixes(before, after string) (a affixes, known bool) {
	bracketed := strings.Contains(before, "(") && strings.HasSuffix(after, ")")
	a.negative = bracketed || strings.Contains(before, "-") || strings.HasSuffix(after, "-")
	apart := func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune("+-()", r) }
	for _, word := range strings.FieldsFunc(strings.ToUpper(before+" "+after), apart) {
		power, isMagnitude := magnitudes[word]
		if isMagnitude && a.shift == 0 && strings.HasPrefix(strings.ToUpper(after), word) {
			a.shift = power
			a.percent = word == "%"
			continue
		}
		code, isCurrency := Currency(word)
		switch {
		case !isCurrency:
			return affixes{}, false
		case !isCode(a.currency):
			a.currency = code
		case isCode(code) && code != a.currency:
			return affixes{}, false
		}
	}
	return a, true
}

// isCode tells a currency's code from a sign that several share.
func isCode(currency string) bool { return len(currency) == 3 }
