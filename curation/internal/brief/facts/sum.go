package facts

import (
	"slices"

	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/brief/money"
	"github.com/avails/avails/curation/internal/brief/outline"
	"github.com/avails/avails/curation/internal/brief/signal"
	"github.com/avails/avails/curation/internal/brief/token"
)

// takeSums takes every sum out of a part, and judges each.
func takeSums(p *outline.Part) {
	ts := p.Tokens
	for i := 0; i < len(ts); i++ {
		s, ok := money.SumAt(ts, i)
		if !ok {
			continue
		}
		i = s.High.To - 1
		if !isMoney(p, &s) {
			continue
		}
		s.Likelihood = likelihoodOf(p, &s)
		ts.Take(s.Low.From, s.High.To)
		if s.Likelihood >= money.LeastLikelihood {
			ts.Take(s.High.To, s.To)
		}
		p.Sums = append(p.Sums, s)
	}
}

// isMoney tells a sum without a currency from a year, a count, a 5k run or 4K video.
func isMoney(p *outline.Part, s *money.Sum) bool {
	value := s.High.Value.IntPart()
	announced := s.Budget || p.Section == outline.InBudget && !s.Other
	switch {
	case s.High.Currency != "":
		return true
	case s.High.Scale == 1:
		return announced && value >= 100 && !token.IsYear(p.Tokens.Text(s.High.To-1)) && p.Tokens.Text(s.High.To) != "%"
	}
	return announced || value > 10_000 || p.Tokens.Text(s.High.To-1) == "grand"
}

// likelihoodOf weighs all that speaks for and against a sum's being the budget.
func likelihoodOf(p *outline.Part, s *money.Sum) int {
	ts, value := p.Tokens, s.High.Value.IntPart()
	if s.Rate != "" || s.Other && s.High.Currency == "" || !s.Budget && value < 100 {
		return 0
	}
	near := ts.Nearest(s.Low.From, s.To, signal.Spend|signal.OtherSum)
	if near == signal.Spend|signal.OtherSum {
		// "Media cost" is the longer phrase, and so is "operating budget".
		near = signal.Spend
		if s.Budget {
			near = signal.OtherSum
		}
	}
	from, to := ts.Clause(s.Low.From)
	// "Sold from $3,200", "a $45,000 car" and "up to £7,500 a year in cover"
	describes := ts.Is(s.To, token.Word) && !grammar.Package[ts.Text(s.To)] && !ts[s.To].Signals.Has(signal.Spend)
	priceTag := ts.Text(s.Low.From-1) == "a" && describes || ts.Text(s.Low.From-1) == "from" && s.Low.To == s.High.To
	counted := s.High.Currency == "" && ts.Is(s.To, token.Word) && !grammar.Stop[ts[s.To].Text] && !ts[s.To].Signals.Has(signal.Spend)
	alone := to-from <= s.High.To-s.Low.From+1
	dated := slices.ContainsFunc(ts, func(t token.Token) bool { return t.Kind == token.Date || grammar.Months[t.Text] > 0 })
	// "Display banners, $100". Unlike isOnlySum, this only lifts a doubt, so it holds beside other sums and for smaller ones.
	terse := alone && !p.AmongMany
	small := value < 1000 && near != signal.Spend && ts.Is(s.To, token.Word) || value < 200 && !terse
	return weigh([]reason{
		{true, 2},
		{s.High.Currency != "", 2},
		{s.Budget, 4},
		{s.Other && near != signal.Spend && !p.Section.Has(outline.InBudget) && !s.Ceiling, -6},
		{ts.SignalsIn(s.To, s.To+1).Has(signal.ForMedia), 4},
		{isForThisBrief(ts, from, s.Low.From), 5},
		{ts.SignalsIn(from, s.Low.From).Has(signal.Anywhere), -3}, // "our global budget"
		{ts.LastOthers(0, s.Low.From) && ts.Text(s.Low.From-1) != "us", -2},
		{s.PerDays == 365, -3},
		{s.Total, 2},
		{isDivided(p, s), 4},
		{s.Ceiling && value >= 10_000 && !p.DescribesSelf(s.Low.From) && ts.Text(s.Low.From-1) != "to", 4},
		{p.Section.Has(outline.InBudget), 5},
		{near == signal.Spend, 3},
		{alone, 1},
		{p.Signals.Has(signal.Flight), 1},
		{dated && !ts[s.Low.From].Aside, 3},
		{near == signal.OtherSum, -5},
		{near == 0 && ts.SignalsIn(0, from).Has(signal.OtherSum) && !p.Signals.Has(signal.Spend), -2},
		{s.Budget && ts.SignalsIn(from, to).Has(signal.OtherSum), -2},
		{ts[s.Low.From].Aside, -4},
		{p.Section.Only(outline.NotBuying), -3},
		{p.Section.Only(outline.NotBuying) && near != signal.Spend, -2},
		{priceTag, -3},
		{ts.Text(s.Low.From-1) == "was" && !ts.SignalsIn(from, s.Low.From).Has(signal.Spend), -6}, // "$20k (was $30k)"
		{counted, -5},
		{!s.Budget && small, -3},
		{value < 200, -3},
		{value >= 10_000_000 && !grammar.CheapUnits[s.High.Currency], -4},
		{value >= 200_000_000 && !grammar.CheapUnits[s.High.Currency], -4},
	})
}

// isForThisBrief reports whether the tokens from..to say "for this RFP", which sets a sum apart from wider budgets.
func isForThisBrief(ts token.Tokens, from, to int) bool {
	for i := from; i < to; i++ {
		if ts[i].Text == "this" && grammar.ThisBrief[ts.Text(i+1)] {
			return true
		}
	}
	return false
}

// isDivided spots the sum that opens "Of the $30,000, put half into podcasts".
func isDivided(p *outline.Part, s *money.Sum) bool {
	lead := p.Tokens.SkipBack(s.Low.From-1, grammar.LeadsDivided)
	opens := lead < p.Label || p.Tokens.Text(lead) == ":"
	return opens && (p.Tokens.Text(lead+1) == "of" || p.Tokens.Text(lead+1) == "from" && p.Translated)
}
