package split

import (
	"cmp"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/brief/channel"
	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/brief/money"
	"github.com/avails/avails/curation/internal/brief/outline"
	"github.com/avails/avails/curation/internal/brief/signal"
	"github.com/avails/avails/curation/internal/brief/token"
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
	sum    *money.Sum
	medium channel.Medium
}

// claimsOf returns what could be a share, in the order of the text.
func claimsOf(p *outline.Part) (claims []claim) {
	ts := p.Tokens
	for i := p.Label; i < len(ts); i++ {
		found := claimsAt(ts, i)
		if at := slices.IndexFunc(p.Sums, func(s money.Sum) bool { return s.Low.From == i }); at >= 0 && found == nil {
			if s := &p.Sums[at]; s.Rate == "" && s.High.Value.IntPart() >= 100 && s.Likelihood >= -1 {
				found = []claim{{from: i, to: s.High.To, measure: inMoney, amount: s.High.Value, sum: s}}
			}
		}
		if found == nil || ts[i].Aside {
			continue
		}
		// "The remaining fifth" is one claim.
		if last := len(claims) - 1; last >= 0 && claims[last].measure == theRest && i-claims[last].to <= 1 {
			claims = claims[:last]
		} else if last >= 0 && found[0].measure == theRest && claims[last].to == i {
			continue
		} else if last >= 0 && ts.Text(i-1) == "(" && claims[last].to == i-1 {
			i = found[0].to - 1 // "sixty per cent (60%)" and "60% ($30,000)"
			continue
		}
		claims = append(claims, found...)
		i = found[len(found)-1].to - 1
	}
	return claims
}

// SharesAt returns the figures at a token that could be percentages of a budget, in hundredths.
func SharesAt(ts token.Tokens, i int) (shares []int64) {
	for _, c := range claimsAt(ts, i) {
		if c.measure == inPercent || c.measure == inNumbers {
			shares = append(shares, c.value)
		}
	}
	return shares
}

// claimsAt reads one claim, or the several of a ratio such as 3:1.
func claimsAt(ts token.Tokens, i int) []claim {
	if ts[i].Taken {
		return nil
	}
	if ts.Is(i, token.Word) && token.StartsWithDigit(ts[i].Text) {
		return ratioAt(ts, i)
	}
	for _, read := range [...]func(token.Tokens, int) (claim, bool){fractionAt, restAt, outOfAt, figureAt} {
		if c, ok := read(ts, i); ok {
			return []claim{c}
		}
	}
	return nil
}

// ratioAt reads 60:40, which the tokenizer writes as it does a size.
func ratioAt(ts token.Tokens, i int) (claims []claim) {
	for figure := range strings.SplitSeq(ts[i].Text, "x") {
		n := token.Atoi(figure)
		if n == 0 || n >= 100 || figure[0] == '0' {
			return nil
		}
		claims = append(claims, claim{from: i, to: i + 1, measure: inNumbers, value: int64(n) * 100})
	}
	if isGoal(ts, claims[0]) {
		return nil // "a 3:1 return"
	}
	return claims
}

// fractionAt reads "half", "a fifth" and "three eighths".
func fractionAt(ts token.Tokens, i int) (claim, bool) {
	oneSlash := ts.Text(i+1) == "/" && ts.Text(i+3) != "/" && ts.Text(i-1) != "/"
	if n, parts := token.Atoi(ts[i].Text), token.Atoi(ts.Text(i+2)); oneSlash && n > 0 && parts > n && parts <= 10 {
		return claim{from: i, to: i + 3, value: int64(n) * money.Whole / int64(parts)}, true
	}
	many, at := 1, i
	if n := grammar.Numbers[ts[i].Text]; n > 0 {
		many, at = n, i+1
	}
	parts, after := grammar.Fractions[ts.Text(at)], ts.Text(at+1)
	ordinal := many == 1 && parts > 2 && ts.Text(i-1) == "the" && (ts.Is(at+1, token.Number) || grammar.Copula[after])
	compares := after == "as" || after == "the" && ts.Text(at+2) == "size"
	other := ordinal || compares || after == "party" || after == "term" || grammar.Days[after] > 0
	if parts <= many || other {
		return claim{}, false
	}
	c := claim{from: i, to: at + 1, value: int64(many) * money.Whole / int64(parts)}
	return c, !isGoal(ts, c)
}

func restAt(ts token.Tokens, i int) (claim, bool) {
	c := claim{from: i, to: i, measure: theRest}
	for c.to < len(ts) && ts[c.to].Signals.Has(signal.Rest) {
		c.to++
	}
	return c, c.to > i
}

// outOfAt reads "four of every five dollars" and "one euro in four".
func outOfAt(ts token.Tokens, i int) (claim, bool) {
	n := cmp.Or(grammar.Numbers[ts[i].Text], token.Atoi(ts[i].Text))
	inCash := grammar.Currencies[ts.Text(i+1)] != ""
	next := i + 1
	if inCash {
		next++
	}
	at := ts.Skip(next, grammar.LeadsWhole)
	whole := cmp.Or(grammar.Numbers[ts.Text(at)], token.Atoi(ts.Text(at)))
	ofCash := inCash || grammar.Currencies[ts.Text(at+1)] != ""
	if n == 0 || at == next || whole <= n || whole > 20 || !ofCash {
		return claim{}, false
	}
	return claim{from: i, to: at + 1, value: int64(n) * money.Whole / int64(whole)}, true
}

// figureAt reads "60%", "seventy cents of every dollar", "0.3", "10,000" and a bare "three".
func figureAt(ts token.Tokens, i int) (claim, bool) {
	a, ok := money.AmountAt(ts, i)
	if !ok || a.Currency != "" && a.Value.IntPart() >= 100 || token.IsYear(ts[i].Text) {
		return claim{}, false
	}
	c := claim{from: i, to: a.To, value: decimal.Min(a.Value, decimal.New(1, 6)).Shift(2).IntPart()}
	switch unit := ts.Text(a.To); {
	case unit == "%" || unit == "percent" || unit == "pc" || unit == "pct" || unit == "points":
		c.to++
	case unit == "per" && ts.Text(a.To+1) == "cent":
		c.to += 2
	case (unit == "cents" || unit == "pence" || unit == "p") && (grammar.LeadsWhole[ts.Text(a.To+1)] || ts.Text(a.To+1) == "on"):
		c.to++
	case c.value < 100:
		c.value *= 100
	case counts(ts, a.To), c.value >= 1000*100 && describes(ts, a.To) && counts(ts, a.To+1):
		return c, false
	case c.value >= 1000*100:
		c.measure, c.amount = inMoney, a.Value
		return c, true
	default:
		c.measure = inNumbers
	}
	return c, c.value <= money.Whole && !isGoal(ts, c)
}

// counts reports whether the word after a number makes it a count of something: "40 stores", "30 second".
func counts(ts token.Tokens, i int) bool {
	text := ts.Text(i)
	if text == "-" && ts.Is(i+1, token.Word) {
		text = ts.Text(i + 1)
	}
	if text == "+" || grammar.Days[text] > 0 || strings.HasPrefix(text, "sec") || text == "s" || text == "times" {
		return true
	}
	t := ts[min(i, len(ts)-1)]
	channel := grammar.Ambiguous[t.Form] || t.Form == "podcast" || t.Form == "banner" || t.Form == "newsletter"
	plural := ts.Is(i, token.Word) && strings.HasSuffix(text, "s") && !grammar.Stop[text]
	return plural && !t.Signals.Has(signal.Ratio|signal.Buying) && !channel
}

// describes reports whether a token could be an adjective, as in "5,000 new accounts".
func describes(ts token.Tokens, i int) bool {
	return ts.Is(i, token.Word) && !grammar.ListJoiner[ts[i].Text] && !grammar.LeadsShare[ts[i].Text]
}

// isGoal tells "70% viewability" and "45% of our customers" from shares.
func isGoal(ts token.Tokens, c claim) bool {
	after := c.to < len(ts) && !ts.EndsClause(c.to) && ts.SignalsIn(c.to, c.to+1).Has(signal.Measure)
	before := ts.NearestBefore(c.from, signal.Measure) != 0 && ts.SignalsIn(c.from-3, c.from).Has(signal.Measure)
	return after || before
}
