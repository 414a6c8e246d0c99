package propose

import (
	"slices"
	"strings"

	"github.com/avails/avails/curation/internal/brief/channel"
	"github.com/avails/avails/curation/internal/brief/money"
	"github.com/avails/avails/curation/internal/curate"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/prose"
)

// Mix is the slots of a plan, the most important first.
type Mix []curate.Slot

// Total returns the budget of all the slots.
func (x Mix) Total() (sum int64) {
	for i := range x {
		sum += x[i].Amount
	}
	return sum
}

// Capacity returns the most that they could take.
func (x Mix) Capacity() (sum int64) {
	if x.overlaps() {
		return x.Fit(plan.Unlimited).Total()
	}
	for i := range x {
		sum = min(sum+x[i].Most, plan.Unlimited)
	}
	return sum
}

// Has reports whether the product at a position has a slot.
func (x Mix) Has(position int) bool {
	return slices.ContainsFunc(x, func(s curate.Slot) bool { return s.Position == position })
}

// Where returns a copy with only the slots that pass.
func (x Mix) Where(keep func(*curate.Slot) bool) Mix {
	kept := make(Mix, 0, len(x))
	for i := range x {
		if keep(&x[i]) {
			kept = append(kept, x[i])
		}
	}
	return kept
}

// Fit divides a total in proportion to the amounts, within each slot's limits and the inventory that
// they share. It drops the later slots whose minimums the total or that inventory cannot meet, and
// spends less than the total only when the rest cannot take it.
func (x Mix) Fit(total int64) Mix {
	if !x.overlaps() {
		return x.divide(total)
	}
	x = x.apart().divide(total)
	// The limits that one total needs must not bind the next.
	trial := slices.Clone(x)
	for trial.squeeze() {
		trial = trial.divide(total)
	}
	for i := range x {
		x[i].Amount = trial[i].Amount
	}
	return x
}

func (x Mix) divide(total int64) Mix {
	left := total
	x = x.Where(func(s *curate.Slot) bool {
		if s.Least > left {
			return false
		}
		left -= s.Least
		return true
	})
	parts := make([]plan.Part, len(x))
	for i := range x {
		parts[i] = plan.Part{Weight: x[i].Amount, Min: x[i].Least, Max: x[i].Most}
	}
	for i, share := range plan.Split(total, parts) {
		x[i].Amount = share
	}
	return x
}

// Round moves the amounts to whole percentages of a budget, where the limits allow it.
func (x Mix) Round(budget int64) Mix {
	total, step := x.Total(), budget/100
	if step == 0 || budget%100 != 0 || total%step != 0 || x.overlaps() {
		return x
	}
	parts := make([]plan.Part, len(x))
	for i := range x {
		parts[i] = plan.Part{Weight: x[i].Amount, Min: (x[i].Least + step - 1) / step, Max: x[i].Most / step}
		if parts[i].Min > parts[i].Max {
			return x
		}
	}
	shares, sum := plan.Split(total/step, parts), int64(0)
	for _, share := range shares {
		sum += share
	}
	for i := 0; sum == total/step && i < len(x); i++ {
		x[i].Amount = shares[i] * step
	}
	return x
}

// Distance returns the percentage of the budget that would have to move to turn one mix into the other.
func (x Mix) Distance(other Mix) int64 {
	shared, total, otherTotal := int64(0), x.Total(), other.Total()
	for i := range x {
		for j := range other {
			if x[i].Position == other[j].Position {
				shared += min(plan.Share(x[i].Amount, 100, total), plan.Share(other[j].Amount, 100, otherTotal))
			}
		}
	}
	return 100 - shared
}

// Channels returns those of all the slots.
func (x Mix) Channels() (c channel.Set) {
	for i := range x {
		c |= x[i].Channels
	}
	return c
}

// Names lists the products.
func (x Mix) Names() string {
	names := make([]string, len(x))
	for i := range x {
		names[i] = x[i].Line.ProductName
	}
	return prose.List(names)
}

// Draft writes the mix into d, the largest line first.
func (x Mix) Draft(d plan.Draft, t curate.Frame) plan.Draft {
	order := make([]int, len(x))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return int(min(max(x[b].Amount-x[a].Amount, -1), 1)) })
	d.Currency = t.Currency.Code
	d.Flight = t.Flight
	d.Lines = make([]plan.Line, len(x))
	shares := make([]int64, len(x))
	for i, at := range order {
		d.Lines[i], shares[i] = x[at].Line, x[at].Amount
		d.Lines[i].Rationale = strings.TrimSpace(x[at].Reason)
	}
	return d.WithShares(shares)
}

func (x Mix) impressions() (sum int64) {
	for i := range x {
		sum += plan.Share(x[i].Amount, curate.Priced, x[i].Cost)
	}
	return sum
}

// Sum returns the budget of the products that pass a test.
func (x Mix) Sum(t func(position int) bool) (amount int64) {
	for i := range x {
		if t(x[i].Position) {
			amount += x[i].Amount
		}
	}
	return amount
}

// Share returns a group's part of a mix, in hundredths of a percent.
func (x Mix) Share(t func(position int) bool) int64 {
	return plan.Share(x.Sum(t), money.Whole, x.Total())
}

// CPM returns the cost of a thousand impressions over the lines whose cost is known.
func (x Mix) CPM(t func(position int) bool) int64 {
	x = x.Where(func(s *curate.Slot) bool { return s.Cost > 0 && t(s.Position) })
	return plan.Share(x.Total(), 1000, x.impressions())
}
