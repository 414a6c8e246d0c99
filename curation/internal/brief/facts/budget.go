// Package facts picks out a brief's budget, flight and markets. A brief has many sums, dates and places: revenue, a reply
// date, the company's home. Each is weighed by the part that it stands in and by the words around it, and the likeliest is
// kept. It knows nothing of subjects, or of what is on sale.
package facts

import (
	"slices"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/brief/money"
	"github.com/avails/avails/curation/internal/brief/outline"
)

// Spend is what a brief says of money.
type Spend struct {
	Budget, MaxCPM money.Budget
	// Sum is the one that Budget was read from, or nil.
	Sum *money.Sum
	// Unread quotes the sums that may be the budget, when none was taken for it.
	Unread []string
}

// ReadSpend takes the sums out of a brief. It keeps the likeliest as the budget, and any limit on the CPM.
func ReadSpend(parts []outline.Part) (found Spend) {
	for i := range parts {
		takeSums(&parts[i])
	}
	favourTotals(parts)
	for i := range parts {
		p := &parts[i]
		for j := range p.Sums {
			s := &p.Sums[j]
			if s.Rate == "cpm" && !s.Floor && !p.Section.Has(outline.InBackground) && !p.Tokens[s.Low.From].Aside {
				found.MaxCPM = money.Budget{Max: s.High.Value, Currency: s.High.Currency}
			}
			if isOnlySum(p, parts, s) {
				s.Likelihood = max(s.Likelihood, money.LeastLikelihood)
				p.Tokens.Take(s.High.To, s.To)
			}
			if s.Likelihood >= money.LeastLikelihood && (found.Sum == nil || beats(s, found.Sum, p.Section == outline.InBudget)) {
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
func budgetOf(parts []outline.Part, s *money.Sum) money.Budget {
	b := money.Budget{Min: s.Low.Value, Max: s.High.Value, Currency: CurrencyOf(parts, s), PerDays: s.PerDays}
	switch {
	case s.Low.To != s.High.To: // a range
	case s.Ceiling:
		b.Min = decimal.Zero
	case s.Floor:
		b.Max = decimal.Zero
	}
	return b
}

// isOnlySum reports whether a sum is the only one of a very short brief, with nothing beside it to make it something else.
// It is then the budget, whatever words stand further off: "Personal loans $20k".
func isOnlySum(p *outline.Part, parts []outline.Part, s *money.Sum) bool {
	const longest, least = 18, 500
	if len(parts) > 2 {
		return false
	}
	sums, length := 0, 0
	for i := range parts {
		sums, length = sums+len(parts[i].Sums), length+len(parts[i].Tokens)
	}
	ts, value := p.Tokens, s.High.Value.IntPart()
	sized := (value >= least || s.PerDays > 0 && s.PerDays <= 7 && value >= least/5) && value < 1_000_000
	lead := ts.Text(s.Low.From - 1)
	priceTag := grammar.LeadsPrice[lead] && !s.Ceiling
	marked := s.Rate != "" || s.Other && lead != "with" || priceTag || ts[s.Low.From].Aside
	alone := sums == 1 && length <= longest
	return alone && s.High.Currency != "" && sized && !marked && !p.Section.Only(outline.Incidental|outline.InOffer)
}

// favourTotals makes the budget of a sum that the ones just before or after it add up to.
func favourTotals(parts []outline.Part) {
	const mostParts, weight = 6, 8
	var sums []*money.Sum
	for i := range parts {
		for j := range parts[i].Sums {
			if s := &parts[i].Sums[j]; s.Likelihood >= 0 && s.Rate == "" {
				sums = append(sums, s)
			}
		}
	}
	for at, total := range sums {
		for _, step := range [...]int{-1, 1} {
			left := total.High.Value
			for n, i := 1, at+step; n <= mostParts && i >= 0 && i < len(sums) && left.IsPositive(); n, i = n+1, i+step {
				left = left.Sub(sums[i].High.Value)
				if left.IsZero() && n > 1 {
					total.Likelihood, total.Total = total.Likelihood+weight, true
				}
			}
		}
	}
}

// doubtfulSums quotes the sums that came near to being the budget, for a buyer whose own may have been passed over.
func doubtfulSums(parts []outline.Part) (quotes []string) {
	const doubtful = -3
	for i := range parts {
		for _, s := range parts[i].Sums {
			if s.Likelihood >= doubtful && s.Rate == "" && s.High.Currency != "" && s.High.Value.IntPart() >= 1000 {
				quotes = append(quotes, parts[i].Quote(s.Low.From, s.High.To))
			}
		}
	}
	return quotes
}

// beats reports whether a sum is likelier than an earlier one. Under a heading for the budget the first stands, and elsewhere the larger.
func beats(s *money.Sum, earlier *money.Sum, underHeading bool) bool {
	if s.Likelihood != earlier.Likelihood {
		return s.Likelihood > earlier.Likelihood
	}
	return !underHeading && s.High.Value.GreaterThan(earlier.High.Value)
}

// CurrencyOf returns a sum's own currency, or else the one that "Budget (CAD): $40,000" and "All figures are in AUD" give it.
func CurrencyOf(parts []outline.Part, s *money.Sum) string {
	if s.High.Currency != "" && s.High.Currency != "$" {
		return s.High.Currency
	}
	for i := range parts {
		ts := parts[i].Tokens
		for j, t := range ts {
			code := grammar.Currencies[t.Text]
			if grammar.Currencies[ts.Text(j+1)] == "$" && grammar.Currencies[t.Text+"$"] != "" && len(t.Text) > 1 {
				code = grammar.Currencies[t.Text+"$"]
			}
			fits := s.High.Currency == "" || slices.Contains(money.Dollars, code)
			stated := t.Upper || j < parts[i].Label || ts.Text(j-1) == "in"
			if len(code) == 3 && !t.Taken && fits && stated {
				return code
			}
		}
	}
	for i := 0; i < len(parts) && s.High.Currency == ""; i++ {
		// A writer who prices the product in pounds counts the budget in them too.
		if at := slices.IndexFunc(parts[i].Sums, func(other money.Sum) bool { return other.High.Currency != "" }); at >= 0 {
			return parts[i].Sums[at].High.Currency
		}
	}
	return s.High.Currency
}
