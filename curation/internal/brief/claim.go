package brief

import (
	"cmp"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/brief/signal"
)

// measure is the way in which a claim gives a share.
type measure uint8

const (
	inPercent measure = iota // a percentage or a fraction
	inMoney
	inNumbers // a bare number, which counts only if the numbers add up or are called a ratio
	theRest
)

// claim is what could be a channel's share of the budget, at the tokens from..to.
type claim struct {
	from, to int
	measure  measure
	// value is in hundredths of a per cent, or in hundredths of a number. A sum of money is in amount.
	value  int64
	amount decimal.Decimal
	sum    *sum
	medium Medium
}

// claims returns what could be a share, in the order of the text.
func (p *part) claims() (claims []claim) {
	ts := p.ts
	for i := p.label; i < len(ts); i++ {
		found := ts.claimsAt(i)
		if at := slices.IndexFunc(p.sums, func(s sum) bool { return s.low.from == i }); at >= 0 && found == nil {
			if s := &p.sums[at]; s.rate == "" && s.high.value.IntPart() >= 100 && s.likelihood >= -1 {
				found = []claim{{from: i, to: s.high.to, measure: inMoney, amount: s.high.value, sum: s}}
			}
		}
		if found == nil || ts[i].aside {
			continue
		}
		// "The remaining fifth" is one claim.
		if last := len(claims) - 1; last >= 0 && claims[last].measure == theRest && i-claims[last].to <= 1 {
			claims = claims[:last]
		} else if last >= 0 && found[0].measure == theRest && claims[last].to == i {
			continue
		} else if last >= 0 && ts.text(i-1) == "(" && claims[last].to == i-1 {
			i = found[0].to - 1 // "sixty per cent (60%)" and "60% ($30,000)"
			continue
		}
		claims, i = append(claims, found...), found[len(found)-1].to-1
	}
	return claims
}

// sharesAt returns the figures at a token that could be percentages of a budget, in hundredths.
func (ts tokens) sharesAt(i int) (shares []int64) {
	for _, c := range ts.claimsAt(i) {
		if c.measure == inPercent || c.measure == inNumbers {
			shares = append(shares, c.value)
		}
	}
	return shares
}

// claimsAt reads one claim, or the several of a ratio such as 3:1.
func (ts tokens) claimsAt(i int) []claim {
	if ts[i].taken {
		return nil
	}
	if ts.is(i, word) && startsWithDigit(ts[i].text) {
		return ts.ratioAt(i)
	}
	for _, read := range [...]func(tokens, int) (claim, bool){tokens.fractionAt, tokens.restAt, tokens.outOfAt, tokens.figureAt} {
		if c, ok := read(ts, i); ok {
			return []claim{c}
		}
	}
	return nil
}

// ratioAt reads 60:40, which the tokenizer writes as it does a size.
func (ts tokens) ratioAt(i int) (claims []claim) {
	for figure := range strings.SplitSeq(ts[i].text, "x") {
		n := atoi(figure)
		if n == 0 || n >= 100 || figure[0] == '0' {
			return nil
		}
		claims = append(claims, claim{from: i, to: i + 1, measure: inNumbers, value: int64(n) * 100})
	}
	if ts.isGoal(claims[0]) {
		return nil // "a 3:1 return"
	}
	return claims
}

// fractionAt reads "half", "a fifth" and "three eighths".
func (ts tokens) fractionAt(i int) (claim, bool) {
	oneSlash := ts.text(i+1) == "/" && ts.text(i+3) != "/" && ts.text(i-1) != "/"
	if n, parts := atoi(ts[i].text), atoi(ts.text(i+2)); oneSlash && n > 0 && parts > n && parts <= 10 {
		return claim{from: i, to: i + 3, value: int64(n) * Whole / int64(parts)}, true
	}
	many, at := 1, i
	if n := grammar.Numbers[ts[i].text]; n > 0 {
		many, at = n, i+1
	}
	parts, after := grammar.Fractions[ts.text(at)], ts.text(at+1)
	ordinal := many == 1 && parts > 2 && ts.text(i-1) == "the" && (ts.is(at+1, number) || grammar.Copula[after])
	compares := after == "as" || after == "the" && ts.text(at+2) == "size"
	if parts <= many || ordinal || compares || after == "party" || after == "term" || grammar.Days[after] > 0 {
		return claim{}, false
	}
	c := claim{from: i, to: at + 1, value: int64(many) * Whole / int64(parts)}
	return c, !ts.isGoal(c)
}

func (ts tokens) restAt(i int) (claim, bool) {
	c := claim{from: i, to: i, measure: theRest}
	for c.to < len(ts) && ts[c.to].signals.Has(signal.Rest) {
		c.to++
	}
	return c, c.to > i
}

// outOfAt reads "four of every five dollars" and "one euro in four".
func (ts tokens) outOfAt(i int) (claim, bool) {
	n := cmp.Or(grammar.Numbers[ts[i].text], atoi(ts[i].text))
	inCash := grammar.Currencies[ts.text(i+1)] != ""
	next := i + 1 + btoi(inCash)
	at := ts.skip(next, grammar.LeadsWhole)
	whole := cmp.Or(grammar.Numbers[ts.text(at)], atoi(ts.text(at)))
	if n == 0 || at == next || whole <= n || whole > 20 || !inCash && grammar.Currencies[ts.text(at+1)] == "" {
		return claim{}, false
	}
	return claim{from: i, to: at + 1, value: int64(n) * Whole / int64(whole)}, true
}

// figureAt reads "60%", "seventy cents of every dollar", "0.3", "10,000" and a bare "three".
func (ts tokens) figureAt(i int) (claim, bool) {
	a, ok := ts.amountAt(i)
	if !ok || a.currency != "" && a.value.IntPart() >= 100 || isYear(ts[i].text) {
		return claim{}, false
	}
	c := claim{from: i, to: a.to, value: decimal.Min(a.value, decimal.New(1, 6)).Shift(2).IntPart()}
	switch unit := ts.text(a.to); {
	case unit == "%" || unit == "percent" || unit == "pc" || unit == "pct" || unit == "points":
		c.to++
	case unit == "per" && ts.text(a.to+1) == "cent":
		c.to += 2
	case (unit == "cents" || unit == "pence" || unit == "p") && (grammar.LeadsWhole[ts.text(a.to+1)] || ts.text(a.to+1) == "on"):
		c.to++
	case c.value < 100:
		c.value *= 100
	case ts.counts(a.to), c.value >= 1000*100 && ts.describes(a.to) && ts.counts(a.to+1):
		return c, false
	case c.value >= 1000*100:
		c.measure, c.amount = inMoney, a.value
		return c, true
	default:
		c.measure = inNumbers
	}
	return c, c.value <= Whole && !ts.isGoal(c)
}

// counts reports whether the word after a number makes it a count of something: "40 stores", "30 second".
func (ts tokens) counts(i int) bool {
	text := ts.text(i + btoi(ts.text(i) == "-" && ts.is(i+1, word)))
	if text == "+" || grammar.Days[text] > 0 || strings.HasPrefix(text, "sec") || text == "s" || text == "times" {
		return true
	}
	t := ts[min(i, len(ts)-1)]
	channel := grammar.Ambiguous[t.form] || t.form == "podcast" || t.form == "banner" || t.form == "newsletter"
	return ts.is(i, word) && strings.HasSuffix(text, "s") && !grammar.Stop[text] && !t.signals.Has(signal.Ratio|signal.Buying) && !channel
}

// describes reports whether a token could be an adjective, as in "5,000 new accounts".
func (ts tokens) describes(i int) bool {
	return ts.is(i, word) && !grammar.ListJoiner[ts[i].text] && !grammar.LeadsShare[ts[i].text]
}

// isGoal tells "70% viewability" and "45% of our customers" from shares.
func (ts tokens) isGoal(c claim) bool {
	after := c.to < len(ts) && !ts.endsClause(c.to) && ts.signalsIn(c.to, c.to+1).Has(signal.Measure)
	before := ts.nearestBefore(c.from, signal.Measure) != 0 && ts.signalsIn(c.from-3, c.from).Has(signal.Measure)
	return after || before
}
