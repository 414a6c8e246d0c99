package brief

import (
	"cmp"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/brief/grammar"
)

// Budget is what a brief means to spend. One figure sets both ends; "up to"
// and "at least" leave the other end zero.
type Budget struct {
	Min, Max decimal.Decimal
	// Currency is an ISO 4217 code, "$" for any dollar, or empty when none was named.
	Currency string
	// PerDays is 7 for "a week" and so on, and 0 for a total.
	PerDays int
}

// IsZero reports that no budget was given.
func (b Budget) IsZero() bool { return b.Min.IsZero() && b.Max.IsZero() }

// amount is a figure in the tokens from..to.
type amount struct {
	value    decimal.Decimal
	scale    int // 1000 for "k"; already applied to value
	currency string
	from, to int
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

// count reads "6", "six" or "twenty five" at i, and returns the index after it.
func (ts tokens) count(i int) (n, next int) {
	if ts.is(i, number) {
		return atoi(ts[i].text), i + 1
	}
	for ; ts.is(i, word); i++ {
		if ts[i].text == "and" && n >= 100 && n%100 == 0 && grammar.Numbers[ts.text(i+1)] > 0 {
			continue
		}
		switch more := grammar.Numbers[ts[i].text]; {
		case ts[i].text == "hundred" && n > 0 && n < 10:
			n *= 100
		case more > 0 && (n == 0 || n%100 == 0 || n%10 == 0 && n%100 >= 20 && more < 10):
			n += more
		default:
			return n, i
		}
	}
	return n, i
}

// amountAt reads the figure at i, with its scale and the currency on either side.
func (ts tokens) amountAt(i int) (a amount, ok bool) {
	a = amount{from: i, to: i + 1, scale: 1}
	switch {
	case ts.is(i, number):
		a.value, ok = figure(ts[i].text)
	case ts.text(i) == "quarter" && ts.text(i+1) == "of" && ts.text(i+2) == "a" && ts.text(i+3) == "million":
		a.value, a.to, ok = decimal.New(25, -2), i+3, true
	case ts.text(i) == "half" && ts.text(i+1) == "a" && ts.text(i+2) == "million":
		a.value, a.to, ok = decimal.New(5, -1), i+2, true
	case ts.text(i) == "a" && ts.text(i+1) == "hundred" && ts.text(i+2) == "and" && grammar.Numbers[ts.text(i+3)] > 0:
		n, next := ts.count(i + 3)
		a.value, a.to, ok = decimal.NewFromInt(int64(100+n)), next, true
	case ts.text(i) == "a" && len(ts.text(i+1)) > 2 && grammar.Scales[ts.text(i+1)] > 0:
		a.value, ok = decimal.New(1, 0), true
	case grammar.Numbers[ts.text(i)] > 0:
		n, next := ts.count(i)
		a.value, a.to, ok = decimal.NewFromInt(int64(n)), next, n > 0
	}
	if !ok {
		return a, false
	}
	for ; grammar.Scales[ts.text(a.to)] > 0 && a.scale < 1000; a.to++ {
		a.scale *= grammar.Scales[ts.text(a.to)]
	}
	if a.scale > 1 {
		a.value = a.value.Mul(decimal.NewFromInt(int64(a.scale)))
	}
	if a.currency = grammar.Currencies[ts.text(i-1)]; a.currency != "" && !ts[i-1].taken {
		a.from--
		if dollar := cmp.Or(grammar.Currencies[ts.text(i-2)+"$"], grammar.Currencies[ts.text(i-2)]); a.currency == "$" && dollar != "" && (ts.glued(i-1) || len(ts.text(i-2)) == 3) {
			a.currency, a.from = dollar, a.from-1
		}
	} else {
		a.currency = ""
	}
	// In "March 2027 $20k" and "adults 25-54 USD 20,000", the currency is the next figure's.
	bare := a.scale == 1 && a.currency == "" && (isYear(ts.text(i)) || a.value.IntPart() < 100)
	if ts.is(a.to+1, number) && (bare || ts.glued(a.to+1)) {
		return a, a.fits()
	}
	if bracketed := cmp.Or(grammar.Currencies[ts.text(a.to+1)], grammar.Currencies[ts.text(a.to+1)+"$"]); ts.text(a.to) == "(" && ts.text(a.to+2) == ")" && bracketed != "" {
		a.currency, a.to = bracketed, a.to+3
	} else if dollar := grammar.Currencies[ts.text(a.to)+ts.text(a.to+1)]; dollar != "" && ts.is(a.to+1, word) && (ts.text(a.to) == "$" || len(ts.text(a.to)) > 3) {
		a.currency, a.to = dollar, a.to+2 // "Swiss francs", or "$ CA" as Canada writes it
	} else if dollar := grammar.Currencies[ts.text(a.to)+"$"]; dollar != "" && grammar.Currencies[ts.text(a.to+1)] == "$" {
		a.currency, a.to = dollar, a.to+2
	} else if dollar := grammar.Currencies[ts.text(a.to)+"$"]; len(ts.text(a.to)) > 6 && dollar != "" && a.value.IntPart() >= 1000 && ts.endsSum(a.to+1) {
		a.currency, a.to = dollar, a.to+1 // "$26,000 Canadian"
	} else if after := grammar.Currencies[ts.text(a.to)]; after != "" && (a.currency == "" || a.currency == "$" && ts.is(a.to, word)) {
		a.currency, a.to = after, a.to+1
	}
	return a, a.fits()
}

func (ts tokens) endsSum(i int) bool { return !ts.is(i, word) || grammar.Stop[ts[i].text] }

func (a amount) fits() bool {
	return a.value.IsPositive() && a.value.NumDigits()+int(a.value.Exponent()) <= maxDigits
}

// rangeFrom reads the far end of "20 and 30 thousand pounds", and shares its
// scale and currency with the near end.
func (ts tokens) rangeFrom(low amount) (amount, amount) {
	joiner := ts.text(low.to)
	if !grammar.RangeJoiner[joiner] || joiner == "and" && ts.text(low.from-1) != "between" {
		return low, low
	}
	at := low.to + 1
	if grammar.Currencies[ts.text(at)] != "" {
		at++
	}
	high, ok := ts.amountAt(at)
	if !ok {
		return low, low
	}
	near := low
	if scaled := low.value.Mul(decimal.NewFromInt(int64(high.scale))); low.scale == 1 && scaled.LessThan(high.value) {
		near.value, near.scale = scaled, high.scale
	}
	if !near.value.LessThan(high.value) {
		return low, low
	}
	high.currency = cmp.Or(high.currency, low.currency)
	return near, high
}

// surroundings is what the words beside a sum say of it.
type surroundings struct {
	budget, total, other, ceiling, floor bool
	rate                                 string // "cpm" when the sum is a CPM, and so on
	perDays, to                          int
}

func (ts tokens) around(from, to int) (c surroundings) {
	c.to = to
	note := func(text string) bool {
		c.budget, c.other = c.budget || grammar.Budget[text], c.other || grammar.NotBudget[text]
		c.total = c.total || text == "total" || text == "overall"
		if grammar.Rate[text] {
			c.rate = text
		}
		return c.budget || c.other || c.rate != ""
	}
	for i := from - 1; i >= max(from-6, 0) && !ts[i].taken; i-- {
		text := ts[i].text
		negated := ts.says(i-1, "no", "not")
		c.ceiling = c.ceiling || grammar.Ceiling[text] && !negated || grammar.Floor[text] && negated
		c.floor = c.floor || grammar.Floor[text] && !negated || grammar.Ceiling[text] && negated
		if grammar.Rate[text] && ts.is(i-1, number) || i > 0 && ts[i-1].taken && grammar.Rate[text] {
			break // it belongs to the sum before
		}
		if note(text) {
			note(ts.text(i - 1)) // "household income", "total budget"
			c.perDays = grammar.Days[ts.text(i-1)+"*"]
			break
		}
		if !grammar.MoneyFiller[text] && !grammar.Ceiling[text] && !grammar.Floor[text] {
			c.perDays = grammar.Days[text+"*"]
			break
		}
	}
	if ts.text(to) == "+" {
		c.floor, to = true, to+1
	}
	switch next := ts.text(to); {
	case next == "per" || next == "a" || next == "/" || next == "each":
		if days := grammar.Days[ts.text(to+1)]; days > 0 {
			c.perDays, c.to = days, to+2
		} else if next != "a" {
			if c.rate = "unit"; ts.text(to+1) == "thousand" || ts.text(to+1) == "mille" {
				c.rate = "cpm"
			}
		}
	case grammar.Days[next+"*"] > 0:
		c.perDays = grammar.Days[next+"*"]
	case !c.budget && !note(next) && ts.is(to, word) && (!grammar.Stop[next] || next == "in" || next == "to"):
		note(ts.text(to + 1)) // "$100k household income"
	}
	c.ceiling = c.ceiling || ts.says(to, "max", "maximum")
	if c.budget && c.rate == "" {
		c.other = false
	}
	return c
}

func btoi(b bool) int {
	if b {
		return 1
	}
	return 0
}
