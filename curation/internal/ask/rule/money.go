package rule

import (
	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/ask/cue"
	"github.com/avails/avails/curation/internal/brief/money"
)

// total reads a change to the whole budget.
func total(c change.Change) action {
	return func(m *match) []Claim {
		made := c
		made.Size, _ = m.size()
		if bare, found := m.find("number"); found {
			made.Size = change.Size{Amount: bare.Size.Amount.Shift(3)} // "we've only got fifty"
		}
		if sum, found := m.earlier("sum"); found && made.Size.IsZero() && m.has("add") {
			made.Size = sum.Size // "we have found $5k, which can be added to the order"
		}
		if made.Op == change.SetBudget && made.Sign == 0 && made.Size.Amount.Equal(m.Total) && m.clause.Mood != cue.Request {
			return []Claim{{Link: Idle}} // "happy with the $60k"
		}
		if m.has("number") && m.Total.IsZero() || !m.clause.Has("budget") && !m.plausible(made) {
			return nil
		}
		return claimOf(made)
	}
}

// plausible reports whether a sum is of the order of the plan's total, and so no price or revenue.
func (m *match) plausible(c change.Change) bool {
	if m.Total.IsZero() || c.Size.Amount.IsZero() {
		return true
	}
	least := m.Total.Div(decimal.NewFromInt(3))
	if c.Sign != 0 {
		least = m.Total.Div(decimal.NewFromInt(100))
	} else if m.has("to", "only", "give") {
		least = m.Total.Div(decimal.NewFromInt(10))
	}
	return c.Size.Amount.GreaterThanOrEqual(least) && c.Size.Amount.LessThanOrEqual(m.Total.Mul(decimal.NewFromInt(10)))
}

// totalPart reads "half the size" and "cut the budget to 80%".
func totalPart(m *match) []Claim {
	size, _ := m.size()
	if size.Percent == money.Whole {
		return nil
	}
	if size.Percent > money.Whole {
		return claimOf(change.Change{Op: change.SetBudget, Sign: 1, Size: change.Size{Percent: size.Percent - money.Whole}})
	}
	return claimOf(change.Change{Op: change.SetBudget, Sign: -1, Size: change.Size{Percent: money.Whole - size.Percent}})
}

// totalScaled reads "someone has doubled the budget", but not "someone has more money".
func totalScaled(m *match) []Claim {
	size, _ := m.size()
	if size.IsZero() {
		return nil
	}
	return claimOf(change.Change{Op: change.SetBudget, Sign: signOf(m.has("more"), m.has("less")), Size: size})
}

// signOf is 1 for more, -1 for less, and 0 for both or neither.
func signOf(more, less bool) int {
	switch {
	case more == less:
		return 0
	case more:
		return 1
	}
	return -1
}

// totalFor reads "another $10k on top, for radio".
func totalFor(m *match) []Claim {
	claims := total(change.Change{Op: change.SetBudget, Sign: 1})(m)
	if len(claims) == 0 {
		return nil
	}
	return append(claims, linked(change.More, Receives)(m)...)
}

// priced reads a change that is about prices, of the products that the match names or of all.
func priced(op change.Op) action {
	return func(m *match) []Claim {
		c := change.Change{Op: op}
		if figure, found := m.find(cue.AmountTags...); found {
			c.Size = figure.Size
		}
		if g, found := m.find("group"); found {
			c.Group = m.GroupOf([]cue.Cue{g})
		}
		return claimOf(c)
	}
}

func standard(m *match) []Claim {
	metric, _ := m.find("metric")
	size, _ := m.find("size")
	return claimOf(change.Change{Op: change.Standard, Metric: metric.Value, Size: size.Size})
}

func capEach(m *match) []Claim {
	size, _ := m.size()
	size.Relative = false
	return claimOf(change.Change{Op: change.Cap, Size: size})
}
