package brief

import "github.com/shopspring/decimal"

// total reads a change to the whole budget.
func total(c Change) askAction {
	return func(m *ruleMatch) []askClaim {
		made := c
		made.Size, _ = m.size()
		if bare, found := m.find("number"); found {
			made.Size = Size{Amount: bare.size.Amount.Shift(3)} // "we've only got fifty"
		}
		if sum, found := m.earlier("sum"); found && made.Size.IsZero() && m.has("add") {
			made.Size = sum.size // "we have found $5k, which can be added to the order"
		}
		if made.Op == SetBudget && made.Sign == 0 && made.Size.Amount.Equal(m.Total) && m.clause.mood != request {
			return []askClaim{{link: idle}} // "happy with the $60k"
		}
		if m.has("number") && m.Total.IsZero() || !m.clause.has("budget") && !m.plausible(made) {
			return nil
		}
		return claimOf(made)
	}
}

// plausible reports whether a sum is of the order of the plan's total, and so no price or revenue.
func (m *ruleMatch) plausible(c Change) bool {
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
func totalPart(m *ruleMatch) []askClaim {
	size, _ := m.size()
	if size.Percent == Whole {
		return nil
	}
	if size.Percent > Whole {
		return claimOf(Change{Op: SetBudget, Sign: 1, Size: Size{Percent: size.Percent - Whole}})
	}
	return claimOf(Change{Op: SetBudget, Sign: -1, Size: Size{Percent: Whole - size.Percent}})
}

// totalScaled reads "someone has doubled the budget", but not "someone has more money".
func totalScaled(m *ruleMatch) []askClaim {
	size, _ := m.size()
	if size.IsZero() {
		return nil
	}
	return claimOf(Change{Op: SetBudget, Sign: btoi(m.has("more")) - btoi(m.has("less")), Size: size})
}

// totalFor reads "another $10k on top, for radio".
func totalFor(m *ruleMatch) []askClaim {
	claims := total(Change{Op: SetBudget, Sign: 1})(m)
	if len(claims) == 0 {
		return nil
	}
	return append(claims, linked(More, receives)(m)...)
}

// priced reads a change that is about prices, of the products that the match names or of all.
func priced(op Op) askAction {
	return func(m *ruleMatch) []askClaim {
		c := Change{Op: op}
		if figure, found := m.find(amountTags...); found {
			c.Size = figure.size
		}
		if g, found := m.find("group"); found {
			c.Group = m.groupOf([]cue{g})
		}
		return claimOf(c)
	}
}

func standard(m *ruleMatch) []askClaim {
	metric, _ := m.find("metric")
	size, _ := m.find("size")
	return claimOf(Change{Op: Standard, Metric: metric.value, Size: size.size})
}

func capEach(m *ruleMatch) []askClaim {
	size, _ := m.size()
	size.Relative = false
	return claimOf(Change{Op: Cap, Size: size})
}
