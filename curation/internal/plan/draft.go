// Package plan is the stored form of a proposal and its arithmetic, which
// briefs, holds and orders share.
//
// It must not know of the store, nor of what is taken.
package plan

import (
	"slices"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/internal/adcp"
)

// Draft is a media plan. Its JSON is stored: add members, and never rename one.
// The lines' budgets sum to Budget, and their percentages to 100.
type Draft struct {
	Name string `json:"name"`
	// Description gives the idea of the plan, and Alignment how it meets the brief.
	// Neither has a figure that a change of budget, flight or price would falsify.
	Description string `json:"description,omitempty"`
	Alignment   string `json:"alignment,omitempty"`
	// Brief is what the buyer asked for, kept for refinements.
	Brief    string       `json:"brief,omitempty"`
	Currency string       `json:"currency"`
	Budget   adcp.Decimal `json:"budget"`
	Flight   Flight       `json:"flight"`
	Lines    []Line       `json:"lines"`
}

// ProductIDs returns the product of each line.
func (d Draft) ProductIDs() []string {
	ids := make([]string, len(d.Lines))
	for i := range d.Lines {
		ids[i] = d.Lines[i].ProductID
	}
	return ids
}

// WithShares returns the draft with these budgets for its lines, in minor units.
func (d Draft) WithShares(shares []int64) Draft {
	const whole = 100_00 // percentages have two decimals
	c, total := CurrencyOf(d.Currency), int64(0)
	parts := make([]Part, len(shares))
	for i, share := range shares {
		parts[i] = Part{Weight: share, Min: 1, Max: whole}
		total += share
	}
	d.Budget = adcp.Dec(c.Amount(total))
	d.Lines = slices.Clone(d.Lines)
	for i, percent := range Split(whole, parts) {
		l := &d.Lines[i]
		l.Budget = adcp.Dec(c.Amount(shares[i]))
		l.Percent = adcp.Dec(decimal.New(percent, -2))
		l.Impressions = l.impressions(c, shares[i], d.Flight)
	}
	return d
}

// WithBudget returns the draft at another total, in the same proportions.
// Whole-day lines keep their price, and the others share the rest; so where that
// leaves nothing, or there are no others, Budget differs from total. Minimum
// spends and capacity are for the sale to enforce.
func (d Draft) WithBudget(total decimal.Decimal) Draft {
	c := CurrencyOf(d.Currency)
	parts := make([]Part, len(d.Lines))
	for i := range d.Lines {
		l := &d.Lines[i]
		parts[i] = Part{Weight: c.Floor(l.Budget.Decimal), Max: Unlimited}
		if l.WholeDay {
			parts[i].Min, parts[i].Max = l.Limits(c, d.Flight)
		}
	}
	return d.WithShares(Split(c.Floor(total), parts))
}

// WithFlight returns the draft on other days, at the same total if WithBudget can keep it.
func (d Draft) WithFlight(f Flight) Draft {
	d.Flight = f
	return d.WithBudget(d.Budget.Decimal)
}

// WithPrice returns the draft with another price for one product, at the same
// total if WithBudget can keep it. A lower price buys more impressions.
func (d Draft) WithPrice(productID string, price decimal.Decimal) Draft {
	d.Lines = slices.Clone(d.Lines)
	for i := range d.Lines {
		if d.Lines[i].ProductID == productID {
			d.Lines[i].Price = adcp.Dec(price)
		}
	}
	return d.WithBudget(d.Budget.Decimal)
}

// Range returns the totals between which WithBudget keeps every line above its
// minimum and inside the capacity that it was drafted with, in minor units.
func (d Draft) Range() (least, most int64) {
	c := CurrencyOf(d.Currency)
	total, fixed := c.Floor(d.Budget.Decimal), int64(0)
	for i := range d.Lines {
		if d.Lines[i].WholeDay {
			fixed += c.Floor(d.Lines[i].Budget.Decimal)
		}
	}
	if fixed == total {
		return total, total
	}
	most = Unlimited
	for i := range d.Lines {
		if l := &d.Lines[i]; !l.WholeDay {
			scale := ratio{n: uint64(total - fixed), d: uint64(c.Floor(l.Budget.Decimal))}
			low, high := l.Limits(c, d.Flight)
			least, most = max(least, scale.of(low, true)), min(most, scale.of(high, false))
		}
	}
	if most < Unlimited {
		most = max((fixed+most)/c.unit()*c.unit(), total)
	}
	return min((fixed+least+c.unit()-1)/c.unit()*c.unit(), total), most
}
