package curate

import (
	"slices"
	"strconv"
	"strings"

	"github.com/avails/avails/curation/internal/brief"
	"github.com/avails/avails/curation/internal/brief/channel"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
)

// Slot is a product's place in a plan that is being worked out. Its money is in minor units.
type Slot struct {
	Pick
	Line        plan.Line
	Channels    channel.Set
	Least, Most int64
	// Cost is that of priced impressions, or 0 when it is unknown.
	Cost int64
	// Amount is its budget once fitted, and until then only its weight.
	Amount int64
	// Suits is how well it fits the brief, from 1 for the best product. It is 0 where nothing has graded it.
	Suits float32
	// Draws is the inventory that it may share with other slots, and Frame what its amounts are for.
	Draws []plan.Draw
	Frame Frame
}

// TakesDay reports whether the slot keeps everyone else out of its product's days.
func (s *Slot) TakesDay() bool { return s.Line.WholeDay || s.Product.Exclusivity == "exclusive" }

// Frame is what every line of one plan shares.
type Frame struct {
	Currency plan.Currency
	Flight   plan.Flight
}

// Slot prices a pick for a plan, at priceID if it can. It returns why not when it cannot be in the plan.
func (m *Market) Slot(w *Want, pick Pick, t Frame, priceID string) (s Slot, whyNot string) {
	p := pick.Product
	if from, until := p.Seller.AvailableFrom, p.Seller.AvailableUntil; from > t.Flight.Start || until != "" && until < t.Flight.End {
		return s, "is not on sale for the whole flight"
	}
	if !slices.ContainsFunc(p.Prices, func(price product.Price) bool { return price.Currency == t.Currency.Code }) {
		return s, "has no price in " + t.Currency.Code
	}
	room := m.Free(p, t.Flight)
	if room.Closed || room.Limited && room.PerDay <= 0 {
		return s, "is sold out on those dates"
	}
	best := 0
	for _, price := range p.Prices {
		if price.Currency != t.Currency.Code || slices.Contains(w.Not.Models, price.Model) {
			continue
		}
		line := plan.NewLine(p, price)
		line.PerDay = 0
		if room.Limited {
			line.PerDay = room.PerDay
		}
		least, most := line.Limits(t.Currency, t.Flight)
		sellable := line.Converts() || !room.Limited
		if line.WholeDay {
			sellable = room.Untouched && !line.Overruns(t.Flight)
		}
		hasRange := most > 0 && least <= most && least < plan.Unlimited
		if !sellable || !hasRange || !line.Price.IsPositive() {
			continue
		}
		if merit := w.merit(&line, priceID); merit > best {
			best, s = merit, Slot{Pick: pick, Line: line, Least: least, Most: most, Draws: room.Draws, Frame: t}
		}
	}
	if best == 0 {
		return s, "has no price at which what is left of it can be planned"
	}
	s.Channels, s.Cost = m.Index.Channels(pick.Position), s.Line.Cost(t.Currency, Priced)
	if s.Line.WholeDay && room.Limited {
		s.Cost = plan.Share(s.Least, Priced, plan.Share(room.PerDay, int64(t.Flight.Days()), 1))
	}
	return s, ""
}

// merit orders a product's prices: each reason outweighs all those after it.
func (w *Want) merit(l *plan.Line, priceID string) int {
	merit := 1
	for _, reason := range [...]bool{
		l.PriceID == priceID,
		slices.Contains(w.Models, l.Model),
		w.Objective == brief.Conversion && (l.Model == "cpc" || l.Model == "cpa"),
		l.Converts(),
		l.Fixed == (w.Delivery != "non_guaranteed"),
		l.Model == "cpm",
	} {
		merit *= 2
		if reason {
			merit++
		}
	}
	return merit
}

// Reaches reports whether a product fits well enough. One that nothing has graded does.
func (s *Slot) Reaches(fit float32) bool { return s.Suits == 0 || s.Suits >= fit }

// Percent writes part as a percentage of whole, to one decimal.
func Percent(part, whole int64) string {
	tenths := (plan.Share(part, 2000, whole) + 1) / 2
	return strings.TrimSuffix(strconv.FormatInt(tenths/10, 10)+"."+strconv.FormatInt(tenths%10, 10), ".0") + "%"
}
