package money

import (
	"cmp"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/brief/token"
)

// Amount is a figure in the tokens from..to.
type Amount struct {
	Value    decimal.Decimal
	Scale    int // 1000 for "k"; already applied to Value
	Currency string
	From, To int
}

// maxDigits keeps every amount, in minor units, inside an int64.
const maxDigits = 13

// figure reads "25,000", "1.2", "1.200.000" and "1,5".
func figure(text string) (decimal.Decimal, bool) {
	text = strings.ReplaceAll(strings.ReplaceAll(text, " ", ""), "'", "")
	whole, fraction := text, ""
	if last := strings.LastIndexAny(text, ".,"); last >= 0 {
		mixed := strings.Contains(text, ".") && strings.Contains(text, ",")
		if len(text)-last != 4 || mixed || text[0] == '0' {
			whole, fraction = text[:last], text[last:]
			fraction = "." + fraction[1:]
		}
	}
	whole = strings.ReplaceAll(strings.ReplaceAll(whole, ",", ""), ".", "")
	if len(whole) > maxDigits || len(fraction) > maxDigits {
		return decimal.Zero, false
	}
	value, err := decimal.NewFromString(whole + fraction)
	return value, err == nil
}

// AmountAt reads the figure at i, with its scale and the currency on either side.
func AmountAt(ts token.Tokens, i int) (a Amount, ok bool) {
	a = Amount{From: i, Scale: 1}
	a.Value, a.To, ok = valueAt(ts, i)
	if !ok {
		return a, false
	}
	for ; grammar.Scales[ts.Text(a.To)] > 0 && a.Scale < 1000; a.To++ {
		a.Scale *= grammar.Scales[ts.Text(a.To)]
	}
	if a.Scale > 1 {
		a.Value = a.Value.Mul(decimal.NewFromInt(int64(a.Scale)))
	}
	a.Currency, a.From = currencyBefore(ts, i)
	// In "March 2027 $20k" and "adults 25-54 USD 20,000", the currency is the next figure's.
	bare := a.Scale == 1 && a.Currency == "" && (token.IsYear(ts.Text(i)) || a.Value.IntPart() < 100)
	anotherFollows := ts.Is(a.To+1, token.Number) && (bare || ts.Glued(a.To+1))
	if !anotherFollows {
		a.Currency, a.To = currencyAfter(ts, a)
	}
	return a, a.fits()
}

// valueAt reads a figure or a number in words, up to its scale: the 0.5 of "half a million".
func valueAt(ts token.Tokens, i int) (value decimal.Decimal, next int, ok bool) {
	switch {
	case ts.Is(i, token.Number):
		value, ok = figure(ts[i].Text)
		return value, i + 1, ok
	case ts.Text(i) == "quarter" && ts.Text(i+1) == "of" && ts.Text(i+2) == "a" && ts.Text(i+3) == "million":
		return decimal.New(25, -2), i + 3, true
	case ts.Text(i) == "half" && ts.Text(i+1) == "a" && ts.Text(i+2) == "million":
		return decimal.New(5, -1), i + 2, true
	case ts.Text(i) == "a" && ts.Text(i+1) == "hundred" && ts.Text(i+2) == "and" && grammar.Numbers[ts.Text(i+3)] > 0:
		n, next := ts.Count(i + 3)
		return decimal.NewFromInt(int64(100 + n)), next, true
	case ts.Text(i) == "a" && len(ts.Text(i+1)) > 2 && grammar.Scales[ts.Text(i+1)] > 0:
		return decimal.New(1, 0), i + 1, true
	case grammar.Numbers[ts.Text(i)] > 0:
		n, next := ts.Count(i)
		return decimal.NewFromInt(int64(n)), next, n > 0
	}
	return value, i + 1, false
}

// currencyBefore reads the "€" or "US$" before the figure at i, and returns the token at which the amount starts.
func currencyBefore(ts token.Tokens, i int) (currency string, from int) {
	currency = grammar.Currencies[ts.Text(i-1)]
	if currency == "" || ts[i-1].Taken {
		return "", i
	}
	whose := ts.Text(i - 2)
	dollar := cmp.Or(grammar.Currencies[whose+"$"], grammar.Currencies[whose])
	if currency == "$" && dollar != "" && (ts.Glued(i-1) || len(whose) == 3) {
		return dollar, i - 2
	}
	return currency, i - 1
}

// currencyAfter returns the currency that follows an amount, or else its own, and the token after that.
func currencyAfter(ts token.Tokens, a Amount) (currency string, next int) {
	first, second := ts.Text(a.To), ts.Text(a.To+1)
	if first == "(" && ts.Text(a.To+2) == ")" {
		if code := cmp.Or(grammar.Currencies[second], grammar.Currencies[second+"$"]); code != "" {
			return code, a.To + 3
		}
	}
	if code := grammar.Currencies[first+second]; code != "" && ts.Is(a.To+1, token.Word) && (first == "$" || len(first) > 3) {
		return code, a.To + 2 // "Swiss francs", or "$ CA" as Canada writes it
	}
	dollar, code := grammar.Currencies[first+"$"], grammar.Currencies[first]
	switch {
	case dollar != "" && grammar.Currencies[second] == "$":
		return dollar, a.To + 2 // "US dollars"
	case dollar != "" && len(first) > 6 && a.Value.IntPart() >= 1000 && endsSum(ts, a.To+1):
		return dollar, a.To + 1 // "$26,000 Canadian"
	case code != "" && (a.Currency == "" || a.Currency == "$" && ts.Is(a.To, token.Word)):
		return code, a.To + 1
	}
	return a.Currency, a.To
}

func endsSum(ts token.Tokens, i int) bool { return !ts.Is(i, token.Word) || grammar.Stop[ts[i].Text] }

func (a Amount) fits() bool {
	return a.Value.IsPositive() && a.Value.NumDigits()+int(a.Value.Exponent()) <= maxDigits
}

// rangeFrom reads the far end of "20 and 30 thousand pounds", and shares its
// scale and currency with the near end.
func rangeFrom(ts token.Tokens, low Amount) (Amount, Amount) {
	joiner := ts.Text(low.To)
	if !grammar.RangeJoiner[joiner] || joiner == "and" && ts.Text(low.From-1) != "between" {
		return low, low
	}
	at := low.To + 1
	if grammar.Currencies[ts.Text(at)] != "" {
		at++
	}
	high, ok := AmountAt(ts, at)
	if !ok {
		return low, low
	}
	near := low
	if scaled := low.Value.Mul(decimal.NewFromInt(int64(high.Scale))); low.Scale == 1 && scaled.LessThan(high.Value) {
		near.Value, near.Scale = scaled, high.Scale
	}
	if !near.Value.LessThan(high.Value) {
		return low, low
	}
	high.Currency = cmp.Or(high.Currency, low.Currency)
	return near, high
}
