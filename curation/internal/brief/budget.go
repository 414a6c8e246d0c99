package brief

import (
	"slices"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/brief/signal"
)

// sum is an amount of money that a brief states, or a range of them.
type sum struct {
	low, high amount
	surroundings
	// likelihood says how much speaks for its being the budget. Under leastLikelihood it is not.
	likelihood int
}

// leastLikelihood is the likelihood from which a sum may be the budget.
const leastLikelihood = 2

// sumAt reads the amount or the range at a token, and what the words beside it say of it.
func (ts tokens) sumAt(i int) (s sum, ok bool) {
	low, ok := ts.amountAt(i)
	if !ok {
		return s, false
	}
	s.low, s.high = ts.rangeFrom(low)
	s.surroundings = ts.around(s.low.from, s.high.to)
	return s, true
}

// takeSums takes every sum out of a part, and judges each.
func (p *part) takeSums() {
	ts := p.ts
	for i := 0; i < len(ts); i++ {
		s, ok := ts.sumAt(i)
		if !ok {
			continue
		}
		i = s.high.to - 1
		if !p.isMoney(&s) {
			continue
		}
		s.likelihood = p.likelihoodOf(&s)
		ts.take(s.low.from, s.high.to)
		if s.likelihood >= leastLikelihood {
			ts.take(s.high.to, s.to)
		}
		p.sums = append(p.sums, s)
	}
}

// isMoney tells a sum without a currency from a year, a count, a 5k run or 4K video.
func (p *part) isMoney(s *sum) bool {
	value, announced := s.high.value.IntPart(), s.budget || p.section == inBudget && !s.other
	switch {
	case s.high.currency != "":
		return true
	case s.high.scale == 1:
		return announced && value >= 100 && !isYear(p.ts.text(s.high.to-1)) && p.ts.text(s.high.to) != "%"
	}
	return announced || value > 10_000 || p.ts.text(s.high.to-1) == "grand"
}

// likelihoodOf weighs all that speaks for and against a sum's being the budget.
func (p *part) likelihoodOf(s *sum) (likelihood int) {
	ts, value := p.ts, s.high.value.IntPart()
	if s.rate != "" || s.other && s.high.currency == "" || !s.budget && value < 100 {
		return 0
	}
	near := ts.nearest(s.low.from, s.to, signal.Spend|signal.OtherSum)
	if near == signal.Spend|signal.OtherSum {
		// "Media cost" is the longer phrase, and so is "operating budget".
		near = either(s.budget, signal.OtherSum, signal.Spend)
	}
	from, to := ts.clause(s.low.from)
	// "Sold from $3,200", "a $45,000 car" and "up to £7,500 a year in cover"
	priceTag := ts.text(s.low.from-1) == "a" && ts.is(s.to, word) && !grammar.Package[ts.text(s.to)] && !ts[s.to].signals.Has(signal.Spend) ||
		ts.text(s.low.from-1) == "from" && s.low.to == s.high.to
	counted := s.high.currency == "" && ts.is(s.to, word) && !grammar.Stop[ts[s.to].text] && !ts[s.to].signals.Has(signal.Spend)
	alone := to-from <= s.high.to-s.low.from+1
	terse := alone && !p.amongMany // "display banners, $100"
	for _, reason := range [...]struct {
		holds  bool
		weight int
	}{
		{true, 2},
		{s.high.currency != "", 2},
		{s.budget, 4},
		{s.other && near != signal.Spend && !p.section.has(inBudget) && !s.ceiling, -6},
		{ts.signalsIn(s.to, s.to+1).Has(signal.ForMedia), 4},
		{ts.isForThisBrief(from, s.low.from), 5},
		{ts.signalsIn(from, s.low.from).Has(signal.Anywhere), -3}, // "our global budget"
		{ts.lastOthers(0, s.low.from) && ts.text(s.low.from-1) != "us", -2},
		{s.perDays == 365, -3},
		{s.total, 2},
		{p.isDivided(s), 4},
		{s.ceiling && value >= 10_000 && !p.describesSelf(s.low.from) && ts.text(s.low.from-1) != "to", 4},
		{p.section.has(inBudget), 5},
		{near == signal.Spend, 3},
		{alone, 1},
		{p.signals.Has(signal.Flight), 1},
		{slices.ContainsFunc(ts, func(t token) bool { return t.kind == date || grammar.Months[t.text] > 0 }) && !ts[s.low.from].aside, 3},
		{near == signal.OtherSum, -5},
		{near == 0 && ts.signalsIn(0, from).Has(signal.OtherSum) && !p.signals.Has(signal.Spend), -2},
		{s.budget && ts.signalsIn(from, to).Has(signal.OtherSum), -2},
		{ts[s.low.from].aside, -4},
		{p.section.only(inBackground | inPaperwork | inExclusions | inOffer | inAudience), -3},
		{p.section.only(inBackground|inPaperwork|inExclusions|inOffer|inAudience) && near != signal.Spend, -2},
		{priceTag, -3},
		{ts.text(s.low.from-1) == "was" && !ts.signalsIn(from, s.low.from).Has(signal.Spend), -6}, // "$20k (was $30k)"
		{counted, -5},
		{!s.budget && value < 1000 && (near != signal.Spend && ts.is(s.to, word) || value < 200 && !terse), -3},
		{value < 200, -3},
		{value >= 10_000_000 && !grammar.CheapUnits[s.high.currency], -4},
		{value >= 200_000_000 && !grammar.CheapUnits[s.high.currency], -4},
	} {
		likelihood += btoi(reason.holds) * reason.weight
	}
	return likelihood
}

// isForThisBrief reports whether the tokens from..to say "for this RFP", which sets a sum apart from wider budgets.
func (ts tokens) isForThisBrief(from, to int) bool {
	for i := from; i < to; i++ {
		if ts[i].text == "this" && grammar.ThisBrief[ts.text(i+1)] {
			return true
		}
	}
	return false
}

// isDivided spots the sum that opens "Of the $30,000, put half into podcasts".
func (p *part) isDivided(s *sum) bool {
	lead := p.ts.skipBack(s.low.from-1, grammar.LeadsDivided)
	opens := lead < p.label || p.ts.text(lead) == ":"
	return opens && (p.ts.text(lead+1) == "of" || p.ts.text(lead+1) == "from" && p.translated)
}

// spend is what a brief says of money.
type spend struct {
	Budget, MaxCPM Budget
	// Sum is the one that Budget was read from, or nil.
	Sum *sum
	// Unread quotes the sums that may be the budget, when none was taken for it.
	Unread []string
}

// readSpend takes the sums out of a brief. It keeps the likeliest as the budget, and any limit on the CPM.
func readSpend(parts []part) (found spend) {
	for i := range parts {
		parts[i].takeSums()
	}
	favourTotals(parts)
	for i := range parts {
		p := &parts[i]
		for j := range p.sums {
			s := &p.sums[j]
			if s.rate == "cpm" && !s.floor && !p.section.has(inBackground) && !p.ts[s.low.from].aside {
				found.MaxCPM = Budget{Max: s.high.value, Currency: s.high.currency}
			}
			if p.isOnlySum(parts, s) {
				s.likelihood = max(s.likelihood, leastLikelihood)
				p.ts.take(s.high.to, s.to)
			}
			if s.likelihood >= leastLikelihood && (found.Sum == nil || s.beats(found.Sum, p.section == inBudget)) {
				found.Sum = s
			}
		}
	}
	if found.Sum == nil {
		found.Unread = doubtfulSums(parts)
		return found
	}
	found.Budget = budgetOf(parts, found.Sum)
	return found
}

// budgetOf makes a budget of a sum. "Up to" and "at least" leave one end open.
func budgetOf(parts []part, s *sum) Budget {
	b := Budget{Min: s.low.value, Max: s.high.value, Currency: currencyOf(parts, s), PerDays: s.perDays}
	switch {
	case s.low.to != s.high.to: // a range
	case s.ceiling:
		b.Min = decimal.Zero
	case s.floor:
		b.Max = decimal.Zero
	}
	return b
}

// isOnlySum reports whether a sum is the only one of a very short brief, with nothing beside it to make it something else.
// It is then the budget, whatever words stand further off: "Personal loans $20k".
func (p *part) isOnlySum(parts []part, s *sum) bool {
	const longest, least = 18, 500
	if len(parts) > 2 {
		return false
	}
	sums, length := 0, 0
	for i := range parts {
		sums, length = sums+len(parts[i].sums), length+len(parts[i].ts)
	}
	ts, value := p.ts, s.high.value.IntPart()
	sized := (value >= least || s.perDays > 0 && s.perDays <= 7 && value >= least/5) && value < 1_000_000
	lead := ts.text(s.low.from - 1)
	marked := s.rate != "" || s.other && lead != "with" || grammar.LeadsPrice[lead] && !s.ceiling || ts[s.low.from].aside
	return sums == 1 && length <= longest && s.high.currency != "" && sized && !marked && !p.section.only(inBackground|inPaperwork|inOffer)
}

// favourTotals makes the budget of a sum that the ones just before or after it add up to.
func favourTotals(parts []part) {
	const mostParts, weight = 6, 8
	var sums []*sum
	for i := range parts {
		for j := range parts[i].sums {
			if s := &parts[i].sums[j]; s.likelihood >= 0 && s.rate == "" {
				sums = append(sums, s)
			}
		}
	}
	for at, total := range sums {
		for _, step := range [...]int{-1, 1} {
			left := total.high.value
			for n, i := 1, at+step; n <= mostParts && i >= 0 && i < len(sums) && left.IsPositive(); n, i = n+1, i+step {
				if left = left.Sub(sums[i].high.value); left.IsZero() && n > 1 {
					total.likelihood, total.total = total.likelihood+weight, true
				}
			}
		}
	}
}

// doubtfulSums quotes the sums that came near to being the budget, for a buyer whose own may have been passed over.
func doubtfulSums(parts []part) (quotes []string) {
	const doubtful = -3
	for i := range parts {
		for _, s := range parts[i].sums {
			if s.likelihood >= doubtful && s.rate == "" && s.high.currency != "" && s.high.value.IntPart() >= 1000 {
				quotes = append(quotes, parts[i].quote(s.low.from, s.high.to))
			}
		}
	}
	return quotes
}

// beats reports whether a sum is likelier than an earlier one. Under a heading for the budget the first stands, and elsewhere the larger.
func (s *sum) beats(earlier *sum, underHeading bool) bool {
	if s.likelihood != earlier.likelihood {
		return s.likelihood > earlier.likelihood
	}
	return !underHeading && s.high.value.GreaterThan(earlier.high.value)
}

// currencyOf returns a sum's own currency, or else the one that "Budget (CAD): $40,000" and "All figures are in AUD" give it.
func currencyOf(parts []part, s *sum) string {
	if s.high.currency != "" && s.high.currency != "$" {
		return s.high.currency
	}
	for i := range parts {
		ts := parts[i].ts
		for j, t := range ts {
			code := grammar.Currencies[t.text]
			if grammar.Currencies[ts.text(j+1)] == "$" && grammar.Currencies[t.text+"$"] != "" && len(t.text) > 1 {
				code = grammar.Currencies[t.text+"$"]
			}
			fits := s.high.currency == "" || slices.Contains(Dollars, code)
			if len(code) == 3 && !t.taken && fits && (t.upper || j < parts[i].label || ts.text(j-1) == "in") {
				return code
			}
		}
	}
	for i := 0; i < len(parts) && s.high.currency == ""; i++ {
		// A writer who prices the product in pounds counts the budget in them too.
		if at := slices.IndexFunc(parts[i].sums, func(other sum) bool { return other.high.currency != "" }); at >= 0 {
			return parts[i].sums[at].high.currency
		}
	}
	return s.high.currency
}

// Dollars are the currencies that a bare "$" may be.
var Dollars = []string{"USD", "CAD", "AUD", "NZD", "SGD", "HKD", "MXN"}

func either[T any](first bool, a, b T) T {
	if first {
		return a
	}
	return b
}
