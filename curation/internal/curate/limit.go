package curate

import (
	"cmp"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/brief/calendar"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
)

const defaultDays = 30

// SettleFlight works out Dates from the brief's flight and the filters' dates, which win.
func (w *Want) SettleFlight(today time.Time) {
	f := w.Flight
	if !f.Start.IsZero() && f.Days > 0 && f.Start.AddDate(0, 0, f.Days).Before(today) {
		f.End = f.Start.AddDate(0, 0, f.Days-1)
	}
	w.Lapsed = !f.End.IsZero() && f.End.Before(today)
	switch {
	case w.Lapsed && f.Start.IsZero():
		f = calendar.Flight{}
	case w.Lapsed:
		f = calendar.Flight{Days: plan.FlightOf(f.Start, f.End).Days()}
	}
	start, end := plan.Flight{Start: w.Filters.StartDate, End: w.Filters.EndDate}.Dates()
	w.Dated = !f.IsZero() && !w.Lapsed || !start.IsZero() || !end.IsZero()
	if !end.IsZero() && end.Before(today) {
		return
	}
	if start.IsZero() {
		start = f.Start
		if !start.After(today) || !end.IsZero() && start.After(end) {
			start = today.AddDate(0, 0, 1)
		}
	}
	if start.Before(today) {
		start = today
	}
	if end.IsZero() {
		end = f.End
		if end.Before(start) {
			end = start.AddDate(0, 0, cmp.Or(f.Days, defaultDays)-1)
		}
	}
	if start.After(end) {
		start = end
	}
	if last := start.AddDate(0, 0, plan.LongestFlight-1); end.After(last) {
		end = last
		w.Caveats = append(w.Caveats, "the flight is cut to two years")
	}
	w.Dates = plan.FlightOf(start, end)
}

func (w *Want) settleBudget(m *Market) {
	b := w.Budget
	w.Currency = m.CurrencyNamed(b.Currency)
	w.Spend = middle(b.Min, b.Max)
	w.Ceiling = b.Max
	if b.PerDays > 0 {
		w.Spend, w.Ceiling = w.Spend.Mul(w.periods()), w.Ceiling.Mul(w.periods())
	}
	limits := w.Filters.BudgetRange
	if limits == nil {
		if w.Currency == "" && len(w.Filters.PricingCurrencies) == 1 {
			w.Currency = w.Filters.PricingCurrencies[0]
		}
		return
	}
	var least, most decimal.Decimal
	if limits.Min != nil {
		least = limits.Min.Decimal
	}
	if limits.Max != nil {
		most = limits.Max.Decimal
	}
	w.Spend, _ = m.Convert(w.Spend, cmp.Or(w.Currency, limits.Currency), limits.Currency)
	if w.Spend.IsZero() {
		w.Spend = middle(least, most)
	}
	w.Currency = limits.Currency
	w.Spend = decimal.Max(w.Spend, least)
	w.Ceiling = most
	if most.IsPositive() {
		w.Spend = decimal.Min(w.Spend, most)
	}
}

// periods returns how many times the budget is spent. They are whole, so that "10k a month" in a quarter is 30k.
func (w *Want) periods() decimal.Decimal {
	days := w.Budget.PerDays
	if days == 0 {
		return decimal.New(1, 0)
	}
	return decimal.NewFromInt(int64(max((w.Dates.Days()+days/2)/days, 1)))
}

// middle returns the middle of a range, or its one end.
func middle(least, most decimal.Decimal) decimal.Decimal {
	switch {
	case least.IsZero():
		return most
	case most.IsZero() || least.Equal(most):
		return least
	}
	return least.Add(most).Mul(decimal.New(5, -1))
}

// BudgetLimits returns the filters' range in minor units, or no limits when they are in another currency.
func (w *Want) BudgetLimits(c plan.Currency) (least, most int64) {
	least, most = 0, plan.Unlimited
	if r := w.Filters.BudgetRange; r != nil && r.Currency == c.Code {
		if r.Min != nil {
			least = c.Ceil(r.Min.Decimal)
		}
		if r.Max != nil {
			most = c.Floor(r.Max.Decimal)
		}
	}
	return least, most
}

// obstacle returns why a product that fits in every other way is no use, or nothing.
func (w *Want) obstacle(m *Market, p *product.Product) string {
	from, until := p.Seller.AvailableFrom, p.Seller.AvailableUntil
	if until != "" && until < w.Dates.Start || w.Dated && w.Dates.End != "" && from > w.Dates.End {
		return "it is not on sale on those dates"
	}
	if w.Ceiling.IsPositive() && w.Filters.BudgetRange == nil && !w.affords(m, p) {
		return "its minimum spend is above the budget"
	}
	if limit := w.MaxCPM; limit.Max.IsPositive() {
		c := plan.CurrencyOf(cmp.Or(m.CurrencyNamed(limit.Currency), m.Currency))
		if cost := Cheapest(p, c); cost > c.Floor(limit.Max)*(Priced/1000) {
			return "its CPM is above the limit"
		}
	}
	return ""
}

// affords reports whether the ceiling reaches the least that a product can be bought for. A price in another currency may.
func (w *Want) affords(m *Market, p *product.Product) bool {
	return len(p.Prices) == 0 || slices.ContainsFunc(p.Prices, func(price product.Price) bool {
		if price.Currency != cmp.Or(w.Currency, m.Currency) {
			return true
		}
		line := plan.NewLine(p, price)
		return price.MinSpend.LessThanOrEqual(w.Ceiling) && (!line.WholeDay || price.Amount.LessThanOrEqual(w.Ceiling))
	})
}
