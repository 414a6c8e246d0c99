package brief

import (
	"slices"

	"github.com/shopspring/decimal"
)

// division is what some allotments come to.
type division struct {
	portions []Portion
	// left is what they leave of the whole, and is under 0 when they claim more.
	left int64
	// total is their sums of money, where those are the only budget that there is.
	total *Budget
	// inferred says that a share was worked out from the others, and numbered that one is a bare number.
	inferred, numbered bool
	// priced says that a share is a sum of money.
	priced bool
}

// rounding is by how much shares may miss the whole, as three times 33% do.
const rounding = 150

func (d division) whole() bool {
	return len(d.portions) > 0 && d.left >= -rounding && d.left <= rounding
}

// division adds up some allotments. A channel keeps the first share that it is given.
func (b campaign) division(said []allotment) (d division) {
	whole := b.wholeOf(said, &d)
	var rest []Medium
	d.left = Whole
	even := false
	for _, s := range said {
		scale := either(s.ofRest, d.left, Whole)
		for _, c := range s.claims {
			medium := b.narrowed(c.medium, said)
			switch {
			case d.has(medium), c.sum != nil && c.sum == b.Sum && d.total == nil && c.amount.Equal(whole) && len(said) > 1:
			case c.measure == theRest:
				rest, even = append(rest, medium), even || s.even
			default:
				percent := s.percentOf(c, whole) * scale / Whole
				d.numbered = d.numbered || c.measure == inNumbers && !s.ratio
				d.priced = d.priced || c.measure == inMoney
				d.portions, d.left = append(d.portions, Portion{medium, percent}), d.left-percent
			}
		}
	}
	if len(rest) == 0 && !d.numbered {
		rest = b.Media
	}
	rest = slices.DeleteFunc(slices.Clone(rest), d.has)
	if d.left > rounding && (len(rest) == 1 && len(d.portions) > 0 || len(rest) > 1 && even) {
		for _, medium := range rest {
			d.portions = append(d.portions, Portion{medium, d.left / int64(len(rest))})
		}
		d.left, d.inferred = 0, true
	}
	d.portions = slices.DeleteFunc(d.portions, func(p Portion) bool { return p.Percent <= 0 })
	return d
}

func (d *division) has(m Medium) bool {
	return slices.ContainsFunc(d.portions, func(p Portion) bool { return p.Channels.Has(m.Channels) })
}

// wholeOf returns the sum of which sums of money are shares: the budget or, if that is only one of them, their total.
func (b campaign) wholeOf(said []allotment, d *division) decimal.Decimal {
	budget := b.Sum
	total, currency := decimal.Zero, ""
	sums, others, hasBudget := 0, 0, budget == nil
	for _, s := range said {
		for _, c := range s.claims {
			if c.measure != inMoney {
				others++
				continue
			}
			sums, total = sums+1, total.Add(c.amount)
			if c.sum != nil {
				currency, hasBudget = c.sum.high.currency, hasBudget || c.sum == budget && !budget.total
			}
		}
	}
	if !hasBudget || sums < 2 || others > 0 {
		return decimal.Max(b.Budget.Min, b.Budget.Max)
	}
	d.total = &Budget{Min: total, Max: total, Currency: either(budget != nil, b.Budget.Currency, currency), PerDays: b.Budget.PerDays}
	return total
}

func (s allotment) percentOf(c claim, whole decimal.Decimal) int64 {
	switch {
	case c.measure == inMoney && whole.IsPositive():
		return decimal.Min(c.amount.Div(whole), decimal.New(2, 0)).Shift(4).Round(0).IntPart()
	case c.measure == inMoney:
		return 0
	case c.measure != inNumbers || !s.ratio:
		return c.value
	}
	var all int64
	for _, other := range s.claims {
		if other.measure != inNumbers {
			return c.value
		}
		all += other.value
	}
	return c.value * Whole / all
}

// narrowed leaves out of "video" the CTV that has a share of its own, or is ruled out.
func (b campaign) narrowed(m Medium, said []allotment) Medium {
	taken := b.Excluded
	for _, s := range said {
		for _, c := range s.claims {
			if c.medium.Channels.Count() == 1 {
				taken |= c.medium.Channels
			}
		}
	}
	if rest := m.Channels &^ taken; rest != 0 {
		m.Channels = rest
	}
	return m
}

// settled drops the one portion of "$40,000 for podcasts", which names a channel and splits nothing.
// The first portion of a whole division takes what rounding has left.
func (d division) settled(b campaign) division {
	switch {
	case !d.whole():
	case len(d.portions) == 1 && (len(b.Media) > 1 || d.priced):
		d.portions = nil
	default:
		d.portions[0].Percent += d.left
		d.left = 0
	}
	return d
}

// adopt makes a division the brief's split. A whole one also settles its channels.
func (b *Brief) adopt(d division) {
	if d.total != nil {
		b.Budget = *d.total
	}
	b.Split = d.portions
	if !d.whole() {
		return
	}
	b.Media, b.OpenMedia = nil, false
	for _, portion := range b.Split {
		b.Media = append(b.Media, portion.Medium)
		b.Not.Channels &^= portion.Channels
	}
}
