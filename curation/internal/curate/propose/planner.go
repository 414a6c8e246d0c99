package propose

import (
	"cmp"
	"slices"

	"github.com/avails/avails/curation/internal/brief"
	"github.com/avails/avails/curation/internal/curate"
	"github.com/avails/avails/curation/internal/plan"
)

// Planner holds what the plans for one brief share.
type Planner struct {
	*curate.Want
	curate.Frame
	slots Mix
	// Total is the budget to spend, in minor units.
	Total   int64
	caveats []string
}

// NewPlanner settles the currency, flight and budget. It returns nil when none of the picks can be planned.
func NewPlanner(m *curate.Market, w *curate.Want, picks []curate.Pick) *Planner {
	if len(picks) == 0 || w.Dates.Start == "" {
		return nil
	}
	p := &Planner{Want: w, Frame: curate.Frame{Flight: w.Dates}, caveats: slices.Clone(w.Caveats)}
	if !w.Dated {
		p.Flight = nextOnSale(w.Dates, picks[0])
		why := "no dates were given"
		if w.Lapsed {
			why = "the dates in the brief have passed"
		}
		p.caveats = append(p.caveats, why+", so it was drafted for the next days on sale")
	}
	for _, code := range currencies(m, w, picks) {
		p.Currency = plan.CurrencyOf(code)
		p.slots = make(Mix, 0, len(picks))
		for _, pick := range picks {
			if s, whyNot := m.Slot(w, pick, p.Frame, ""); whyNot == "" {
				s.Suits = w.Fits[pick.Position]
				p.slots = append(p.slots, s)
			}
		}
		p.slots = curate.InMedia(m, w, p.slots)
		if len(p.slots) > 0 {
			p.settleTotal(m)
			return p
		}
	}
	return nil
}

// nextOnSale moves the default flight inside the dates on which the best product is sold.
func nextOnSale(f plan.Flight, best curate.Pick) plan.Flight {
	seller := &best.Product.Seller
	if start, _ := (plan.Flight{Start: seller.AvailableFrom}).Dates(); seller.AvailableFrom > f.Start {
		f = plan.FlightOf(start, start.AddDate(0, 0, f.Days()-1))
	}
	if until := seller.AvailableUntil; until >= f.Start && until < f.End {
		f.End = until
	}
	return f
}

// currencies returns those that a plan might be in, best first: the one that
// prices the best picks, with a strong lean to the buyer's own.
func currencies(m *curate.Market, w *curate.Want, picks []curate.Pick) []string {
	if r := w.Filters.BudgetRange; r != nil {
		return []string{r.Currency}
	}
	var codes []string
	votes := map[string]int{m.Currency: 1}
	for i, pick := range picks {
		for j, price := range pick.Product.Prices {
			if !slices.Contains(codes, price.Currency) {
				codes = append(codes, price.Currency)
			}
			if j == 0 || pick.Product.Prices[j-1].Currency != price.Currency {
				votes[price.Currency] += 1000 / (i + 1)
			}
		}
	}
	votes[w.Currency] *= 4
	slices.SortStableFunc(codes, func(a, b string) int { return votes[b] - votes[a] })
	return codes
}

func (p *Planner) settleTotal(m *curate.Market) {
	stated := cmp.Or(p.Want.Currency, p.Currency.Code)
	budget, converted := m.Convert(p.Spend, stated, p.Currency.Code)
	switch {
	case p.Spend.IsZero():
		p.caveats = append(p.caveats, "no budget was given, so it was drafted with one that fits the inventory")
	case !converted:
		p.caveats = append(p.caveats, "these products are priced in "+p.Currency.Code+" and there is no rate from "+stated+
			", so it was drafted with a budget that fits the inventory")
	case stated != p.Currency.Code:
		p.caveats = append(p.caveats, "the budget was converted from "+stated+" at the publisher's rate")
	}
	p.Total = p.Currency.Floor(budget)
	if p.Total > 0 {
		return
	}
	// A modest first buy: half a million impressions of each product, and at most a quarter of what is left.
	best := p.slots[:min(len(p.slots), strategies[0].size)]
	best = best.Where(func(s *curate.Slot) bool { return s.Position == best[0].Position || s.Reaches(firmFit) })
	for _, s := range best {
		if !s.Line.WholeDay {
			p.Total += max(s.Least, min(cmp.Or(s.Cost/2, 1000*p.Currency.Floor(s.Line.Price.Decimal)), s.Most/4))
		}
	}
	// A whole-day price could dwarf that, so it counts only when it is what the buyer came for.
	if s := best[0]; s.Line.WholeDay && (s.Least <= 2*p.Total || p.Total == 0 || slices.ContainsFunc(p.Terms, func(t brief.Term) bool {
		return t.Format && m.Index.Has(s.Position, t.Key)
	})) {
		p.Total += s.Least
	}
	step := int64(100)
	for p.Total/step >= 100 {
		step *= 10
	}
	p.Total = min((p.Total+step-1)/step*step, plan.Unlimited)
}
