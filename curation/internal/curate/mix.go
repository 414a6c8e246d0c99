package curate

import (
	"slices"
	"strings"

	"github.com/avails/avails/curation/internal/brief"
	"github.com/avails/avails/curation/internal/brief/channel"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/curation/internal/prose"
)

// slot is a product's place in a plan that is being worked out. Its money is in minor units.
type slot struct {
	Pick
	line        plan.Line
	channels    channel.Set
	least, most int64
	// cost is that of priced impressions, or 0 when it is unknown.
	cost int64
	// amount is its budget once fitted, and until then only its weight.
	amount int64
	// suits is how well it fits the brief, from 1 for the best product. It is 0 where nothing has graded it.
	suits float32
}

// terms are what every line of one plan shares.
type terms struct {
	currency plan.Currency
	flight   plan.Flight
}

// slot prices a pick for a plan, at priceID if it can. It returns why not when it cannot be in the plan.
func (m *Market) slot(w *want, pick Pick, t terms, priceID string) (s slot, whyNot string) {
	p := pick.Product
	if from, until := p.Seller.AvailableFrom, p.Seller.AvailableUntil; from > t.flight.Start || until != "" && until < t.flight.End {
		return s, "is not on sale for the whole flight"
	}
	if !slices.ContainsFunc(p.Prices, func(price product.Price) bool { return price.Currency == t.currency.Code }) {
		return s, "has no price in " + t.currency.Code
	}
	room := m.Free(p, t.flight)
	if room.Closed || room.Limited && room.PerDay <= 0 {
		return s, "is sold out on those dates"
	}
	best := 0
	for _, price := range p.Prices {
		if price.Currency != t.currency.Code || slices.Contains(w.Not.Models, price.Model) {
			continue
		}
		line := plan.NewLine(p, price)
		if line.PerDay = 0; room.Limited {
			line.PerDay = room.PerDay
		}
		least, most := line.Limits(t.currency, t.flight)
		sellable := line.WholeDay && room.Untouched && !line.Overruns(t.flight) || !line.WholeDay && (line.Converts() || !room.Limited)
		if merit := w.merit(&line, priceID); sellable && line.Price.IsPositive() && least <= most && most > 0 && least < plan.Unlimited && merit > best {
			best, s = merit, slot{Pick: pick, line: line, least: least, most: most}
		}
	}
	if best == 0 {
		return s, "has no price at which what is left of it can be planned"
	}
	s.channels, s.cost = m.Index.Channels(pick.Position), s.line.Cost(t.currency, priced)
	if s.line.WholeDay && room.Limited {
		s.cost = plan.Share(s.least, priced, plan.Share(room.PerDay, int64(t.flight.Days()), 1))
	}
	return s, ""
}

// merit orders a product's prices: each reason outweighs all those after it.
func (w *want) merit(l *plan.Line, priceID string) int {
	merit := 1
	for _, reason := range [...]bool{
		l.PriceID == priceID,
		slices.Contains(w.Models, l.Model),
		w.Objective == brief.Conversion && (l.Model == "cpc" || l.Model == "cpa"),
		l.Converts(),
		l.Fixed == (w.Delivery != "non_guaranteed"),
		l.Model == "cpm",
	} {
		if merit *= 2; reason {
			merit++
		}
	}
	return merit
}

// mix is the slots of a plan, the most important first.
type mix []slot

func (x mix) total() (sum int64) {
	for i := range x {
		sum += x[i].amount
	}
	return sum
}

func (x mix) capacity() (sum int64) {
	for i := range x {
		sum = min(sum+x[i].most, plan.Unlimited)
	}
	return sum
}

func (x mix) has(position int) bool {
	return slices.ContainsFunc(x, func(s slot) bool { return s.Position == position })
}

// where returns a copy with only the slots that pass.
func (x mix) where(keep func(*slot) bool) mix {
	kept := make(mix, 0, len(x))
	for i := range x {
		if keep(&x[i]) {
			kept = append(kept, x[i])
		}
	}
	return kept
}

// fit divides a total in proportion to the amounts, within each slot's limits.
// It drops the later slots whose minimums the total cannot meet, and spends less
// than the total only when the rest cannot take it.
func (x mix) fit(total int64) mix {
	left := total
	x = x.where(func(s *slot) bool {
		if s.least > left {
			return false
		}
		left -= s.least
		return true
	})
	parts := make([]plan.Part, len(x))
	for i := range x {
		parts[i] = plan.Part{Weight: x[i].amount, Min: x[i].least, Max: x[i].most}
	}
	for i, share := range plan.Split(total, parts) {
		x[i].amount = share
	}
	return x
}

// round moves the amounts to whole percentages of a budget, where the limits allow it.
func (x mix) round(budget int64) mix {
	total, step := x.total(), budget/100
	if step == 0 || budget%100 != 0 || total%step != 0 {
		return x
	}
	parts := make([]plan.Part, len(x))
	for i := range x {
		if parts[i] = (plan.Part{Weight: x[i].amount, Min: (x[i].least + step - 1) / step, Max: x[i].most / step}); parts[i].Min > parts[i].Max {
			return x
		}
	}
	shares, sum := plan.Split(total/step, parts), int64(0)
	for _, share := range shares {
		sum += share
	}
	for i := 0; sum == total/step && i < len(x); i++ {
		x[i].amount = shares[i] * step
	}
	return x
}

// distance returns the percentage of the budget that would have to move to turn one mix into the other.
func (x mix) distance(other mix) int64 {
	shared, total, otherTotal := int64(0), x.total(), other.total()
	for i := range x {
		for j := range other {
			if x[i].Position == other[j].Position {
				shared += min(plan.Share(x[i].amount, 100, total), plan.Share(other[j].amount, 100, otherTotal))
			}
		}
	}
	return 100 - shared
}

func (x mix) channels() (c channel.Set) {
	for i := range x {
		c |= x[i].channels
	}
	return c
}

func (x mix) names() string {
	names := make([]string, len(x))
	for i := range x {
		names[i] = x[i].line.ProductName
	}
	return prose.List(names)
}

// draft writes the mix into d, the largest line first.
func (x mix) draft(d plan.Draft, t terms) plan.Draft {
	order := make([]int, len(x))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return int(min(max(x[b].amount-x[a].amount, -1), 1)) })
	d.Currency, d.Flight, d.Lines = t.currency.Code, t.flight, make([]plan.Line, len(x))
	shares := make([]int64, len(x))
	for i, at := range order {
		d.Lines[i], shares[i] = x[at].line, x[at].amount
		d.Lines[i].Rationale = strings.TrimSpace(x[at].Reason)
	}
	return d.WithShares(shares)
}
