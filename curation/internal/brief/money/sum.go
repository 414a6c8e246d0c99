package money

import (
	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/brief/token"
)

// Sum is an amount of money that a brief states, or a range of them.
type Sum struct {
	Low, High Amount
	Surroundings
	// Likelihood says how much speaks for its being the budget. The reader of the whole brief sets it.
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
	// Budget and Total say that it is called so, and Other that it is called something else, such as revenue.
	Budget, Total, Other bool
	// Ceiling is for "up to", and Floor for "at least".
	Ceiling, Floor bool
	Rate           string // "cpm" when the sum is a CPM, and so on
	PerDays        int    // 7 for "a week", and so on
	To             int    // the token after the sum and its period
}

// surroundingsOf reads the words on either side of the sum at the tokens from..to.
func surroundingsOf(ts token.Tokens, from, to int) (c Surroundings) {
	c.To = to
	c.readBefore(ts, from)
	c.readAfter(ts, to)
	if c.Budget && c.Rate == "" {
		c.Other = false
	}
	return c
}

// note takes in a word that may say what the sum is.
func (c *Surroundings) note(text string) {
	c.Budget = c.Budget || grammar.Budget[text]
	c.Other = c.Other || grammar.NotBudget[text]
	c.Total = c.Total || text == "total" || text == "overall"
	if grammar.Rate[text] {
		c.Rate = text
	}
}

// named reports whether some word has said what the sum is.
func (c *Surroundings) named() bool { return c.Budget || c.Other || c.Rate != "" }

func (c *Surroundings) readBefore(ts token.Tokens, from int) {
	for i := from - 1; i >= max(from-6, 0) && !ts[i].Taken; i-- {
		text := ts[i].Text
		ceiling, floor := grammar.Ceiling[text], grammar.Floor[text]
		if ts.Says(i-1, "no", "not") {
			ceiling, floor = floor, ceiling
		}
		c.Ceiling = c.Ceiling || ceiling
		c.Floor = c.Floor || floor
		if grammar.Rate[text] && (ts.Is(i-1, token.Number) || i > 0 && ts[i-1].Taken) {
			return // it belongs to the sum before
		}
		c.note(text)
		if c.named() {
			c.note(ts.Text(i - 1)) // "household income", "total budget"
			c.PerDays = grammar.Days[ts.Text(i-1)+"*"]
			return
		}
		if !grammar.MoneyFiller[text] && !ceiling && !floor {
			c.PerDays = grammar.Days[text+"*"]
			return
		}
	}
}

func (c *Surroundings) readAfter(ts token.Tokens, to int) {
	if ts.Text(to) == "+" {
		c.Floor = true
		to++
	}
	next := ts.Text(to)
	per := ts.Says(to, "per", "a", "/", "each")
	switch {
	case per && grammar.Days[ts.Text(to+1)] > 0:
		c.PerDays = grammar.Days[ts.Text(to+1)]
		c.To = to + 2
	case next == "a":
	case per && ts.Says(to+1, "thousand", "mille"):
		c.Rate = "cpm"
	case per:
		c.Rate = "unit"
	case grammar.Days[next+"*"] > 0:
		c.PerDays = grammar.Days[next+"*"]
	case !c.Budget:
		c.note(next)
		leadsOn := ts.Is(to, token.Word) && (!grammar.Stop[next] || next == "in" || next == "to")
		if !c.named() && leadsOn {
			c.note(ts.Text(to + 1)) // "$100k household income"
		}
	}
	c.Ceiling = c.Ceiling || ts.Says(to, "max", "maximum")
}
