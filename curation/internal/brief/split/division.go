package split

import (
	"slices"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/brief/channel"
	"github.com/avails/avails/curation/internal/brief/money"
)

// Division is what some allotments come to.
type Division struct {
	Portions []Portion
	// left is what they leave of the whole, and is under 0 when they claim more.
	left int64
	// Total is their sums of money, where those are the only budget that there is.
	Total *money.Budget
	// inferred says that a share was worked out from the others, and numbered that one is a bare number.
	inferred, numbered bool
	// priced says that a share is a sum of money.
	priced bool
}

// rounding is by how much shares may miss the whole, as three times 33% do.
const rounding = 150

// Whole reports whether the portions come to all of the budget, but for rounding.
func (d Division) Whole() bool {
	return len(d.Portions) > 0 && d.left >= -rounding && d.left <= rounding
}

// division adds up some allotments. A channel keeps the first share that it is given.
func (b Campaign) division(said []allotment) (d Division) {
	whole := b.wholeOf(said, &d)
	var rest []channel.Medium
	d.left = money.Whole
	even := false
	for _, s := range said {
		scale := int64(money.Whole)
		if s.ofRest {
			scale = d.left
		}
		for _, c := range s.claims {
			medium := b.narrowed(c.medium, said)
			switch {
			case d.has(medium), c.sum != nil && c.sum == b.Sum && d.Total == nil && c.amount.Equal(whole) && len(said) > 1:
			case c.measure == theRest:
				rest = append(rest, medium)
				even = even || s.even
			default:
				percent := s.percentOf(c, whole) * scale / money.Whole
				d.numbered = d.numbered || c.measure == inNumbers && !s.ratio
				d.priced = d.priced || c.measure == inMoney
				d.Portions = append(d.Portions, Portion{medium, percent})
				d.left = d.left - percent
			}
		}
	}
	if len(rest) == 0 && !d.numbered {
		rest = b.Media
	}
	rest = slices.DeleteFunc(slices.Clone(rest), d.has)
	if d.left > rounding && (len(rest) == 1 && len(d.Portions) > 0 || len(rest) > 1 && even) {
		for _, medium := range rest {
			d.Portions = append(d.Portions, Portion{medium, d.left / int64(len(rest))})
		}
		d.left, d.inferred = 0, true
	}
	d.Portions = slices.DeleteFunc(d.Portions, func(p Portion) bool { return p.Percent <= 0 })
	return d
}

func (d *Division) has(m channel.Medium) bool {
	return slices.ContainsFunc(d.Portions, func(p Portion) bool { return p.Channels.Has(m.Channels) })
}

// wholeOf returns the sum of which sums of money are shares: the budget or, if that is only one of them, their total.
func (b Campaign) wholeOf(said []allotment, d *Division) decimal.Decimal {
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
				currency = c.sum.High.Currency
				hasBudget = hasBudget || c.sum == budget && !budget.Total
			}
		}
	}
	if !hasBudget || sums < 2 || others > 0 {
		return decimal.Max(b.Budget.Min, b.Budget.Max)
	}
	if budget != nil {
		currency = b.Budget.Currency
	}
	d.Total = &money.Budget{Min: total, Max: total, Currency: currency, PerDays: b.Budget.PerDays}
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
	return c.value * money.Whole / all
}

// narrowed leaves out of "video" the CTV that has a share of its own, or is ruled out.
func (b Campaign) narrowed(m channel.Medium, said []allotment) channel.Medium {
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
func (d Division) settled(b Campaign) Division {
	switch {
	case !d.Whole():
	case len(d.Portions) == 1 && (len(b.Media) > 1 || d.priced):
		d.Portions = nil
	default:
		d.Portions[0].Percent += d.left
		d.left = 0
	}
	return d
}
