package money

import (
	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/brief/token"
)

// Sum is an amount of money that a brief states, or a range of them.
type Sum struct {
	Low, High Amount
	Surroundings
	// Likelihood says how much speaks for its being the budget. Under leastLikelihood it is not.
	Likelihood int
}

// LeastLikelihood is the likelihood from which a sum may be the budget.
const LeastLikelihood = 2

// SumAt reads the amount or the range at a token, and what the words beside it say of it.
func SumAt(ts token.Tokens, i int) (s Sum, ok bool) {
	low, ok := AmountAt(ts, i)
	if !ok {
		return s, false
	}
	s.Low, s.High = rangeFrom(ts, low)
	s.Surroundings = surroundingsOf(ts, s.Low.From, s.High.To)
	return s, true
}

// Surroundings is what the words beside a sum say of it.
type Surroundings struct {
	Budget, Total, Other, Ceiling, Floor bool
	Rate                                 string // "cpm" when the sum is a CPM, and so on
	PerDays, To                          int
}

func surroundingsOf(ts token.Tokens, from, to int) (c Surroundings) {
	c.To = to
	note := func(text string) bool {
		c.Budget, c.Other = c.Budget || grammar.Budget[text], c.Other || grammar.NotBudget[text]
		c.Total = c.Total || text == "total" || text == "overall"
		if grammar.Rate[text] {
			c.Rate = text
		}
		return c.Budget || c.Other || c.Rate != ""
	}
	for i := from - 1; i >= max(from-6, 0) && !ts[i].Taken; i-- {
		text := ts[i].Text
		negated := ts.Says(i-1, "no", "not")
		c.Ceiling = c.Ceiling || grammar.Ceiling[text] && !negated || grammar.Floor[text] && negated
		c.Floor = c.Floor || grammar.Floor[text] && !negated || grammar.Ceiling[text] && negated
		if grammar.Rate[text] && ts.Is(i-1, token.Number) || i > 0 && ts[i-1].Taken && grammar.Rate[text] {
			break // it belongs to the sum before
		}
		if note(text) {
			note(ts.Text(i - 1)) // "household income", "total budget"
			c.PerDays = grammar.Days[ts.Text(i-1)+"*"]
			break
		}
		if !grammar.MoneyFiller[text] && !grammar.Ceiling[text] && !grammar.Floor[text] {
			c.PerDays = grammar.Days[text+"*"]
			break
		}
	}
	if ts.Text(to) == "+" {
		c.Floor, to = true, to+1
	}
	switch next := ts.Text(to); {
	case next == "per" || next == "a" || next == "/" || next == "each":
		if days := grammar.Days[ts.Text(to+1)]; days > 0 {
			c.PerDays, c.To = days, to+2
		} else if next != "a" {
			if c.Rate = "unit"; ts.Text(to+1) == "thousand" || ts.Text(to+1) == "mille" {
				c.Rate = "cpm"
			}
		}
	case grammar.Days[next+"*"] > 0:
		c.PerDays = grammar.Days[next+"*"]
	case !c.Budget && !note(next) && ts.Is(to, token.Word) && (!grammar.Stop[next] || next == "in" || next == "to"):
		note(ts.Text(to + 1)) // "$100k household income"
	}
	c.Ceiling = c.Ceiling || ts.Says(to, "max", "maximum")
	if c.Budget && c.Rate == "" {
		c.Other = false
	}
	return c
}
