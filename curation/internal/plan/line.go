package plan

import (
	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
)

// Line is one product's part of a draft. It carries all that its arithmetic
// needs, so that it outlives changes to the product.
type Line struct {
	ProductID   string `json:"product_id"`
	ProductName string `json:"product_name"`
	PriceID     string `json:"pricing_option_id"`
	Model       string `json:"pricing_model"`
	Fixed       bool   `json:"fixed,omitzero"`
	Guaranteed  bool   `json:"guaranteed,omitzero"`
	// Price is the fixed price. In an auction it is the guide price, and at least the floor.
	Price    adcp.Decimal `json:"price"`
	MinSpend adcp.Decimal `json:"min_spend,omitzero"`
	Percent  adcp.Decimal `json:"percent"`
	Budget   adcp.Decimal `json:"budget"`
	// Impressions is what the line needs over the flight, or 0 when that cannot be known.
	Impressions int64 `json:"impressions,omitzero"`
	// WholeDay is a flat or time price: it takes all of each day, and the price sets the budget.
	WholeDay  bool   `json:"whole_day,omitzero"`
	Rationale string `json:"rationale,omitempty"`

	// Rate is the share of impressions that are billed: 1 for a CPM, the click
	// rate for a CPC, and 0 where the product states none.
	Rate     adcp.Decimal `json:"rate,omitzero"`
	TimeUnit string       `json:"time_unit,omitempty"`
	// MinUnits and MaxUnits bound how many time units are booked. 0 is no bound.
	MinUnits int64 `json:"min_units,omitzero"`
	MaxUnits int64 `json:"max_units,omitzero"`
	// PerDay is the most that the line could have of a day when it was drafted, or 0 for no limit.
	PerDay int64 `json:"per_day,omitzero"`
}

var one = decimal.New(1, 0)

// NewLine returns a line, as yet without a budget, for a product at one of its prices.
func NewLine(p *product.Product, price product.Price) Line {
	l := Line{
		ProductID: p.ID, ProductName: p.Name, PriceID: price.ID, Model: price.Model, Fixed: price.Fixed,
		Guaranteed: p.DeliveryType == "guaranteed", Price: adcp.Dec(price.Amount), MinSpend: adcp.Dec(price.MinSpend),
		TimeUnit: price.TimeUnit, MinUnits: price.MinUnits, MaxUnits: price.MaxUnits,
	}
	if !price.Fixed && price.Guide.IsPositive() && price.Guide.GreaterThan(price.Amount) {
		l.Price.Decimal = price.Guide
	}
	if p.Seller.Limited && !p.Seller.Varies() {
		l.PerDay = p.Seller.CapacityPerDay
	}
	switch price.Model {
	case "cpm":
		l.Rate.Decimal = one
	case "vcpm":
		l.Rate.Decimal = p.Seller.ViewabilityRate
	case "cpc":
		l.Rate.Decimal = p.Seller.ClickRate
	case "cpcv", "cpv":
		// A view is counted no later than a completion, so for a CPV this errs towards holding enough.
		l.Rate.Decimal = p.Seller.CompletionRate
	case "cpa":
		l.Rate.Decimal = p.Seller.ConversionRate
	case "flat_rate", "time":
		l.WholeDay = true
	}
	return l
}

// Need returns the impressions that a budget buys over a flight. A whole-day
// price takes all of the product's capacity, which is 0 when it has no limit.
// Ok is false when the price cannot be converted, for want of a rate or an amount.
func Need(p *product.Product, price product.Price, budget decimal.Decimal, f Flight) (impressions int64, wholeDay, ok bool) {
	l, c := NewLine(p, price), CurrencyOf(price.Currency)
	return l.impressions(c, c.Floor(budget), f), l.WholeDay, l.WholeDay || l.Converts()
}

// Converts reports whether the line's budget can be turned into impressions.
func (l *Line) Converts() bool { return l.Rate.IsPositive() && l.Price.IsPositive() }

// Overruns reports whether a flight is longer than a price by time allows.
func (l *Line) Overruns(f Flight) bool { return l.MaxUnits > 0 && f.periods(l.TimeUnit) > l.MaxUnits }

// Spills reports whether a price by time costs more for a flight's days than for the length that it runs on them.
func (l *Line) Spills(f Flight, length Length) bool {
	const hour = OneDay / 24
	first, last := f.Bounds()
	needed := f.periods(l.TimeUnit)
	switch {
	case l.Model != "time":
		return false
	case l.TimeUnit == "hour":
		needed = int64((length + hour - 1) / hour)
	// A buyer in another zone may have a day of 25 hours.
	case first < last && (length-hour).Days() < f.Days():
		needed = min(Flight{(first + 1).String(), f.End}.periods(l.TimeUnit), Flight{f.Start, (last - 1).String()}.periods(l.TimeUnit))
	}
	return max(needed, l.MinUnits) < f.periods(l.TimeUnit)
}

// Pace returns the line's impressions a day, if they are spread evenly over a flight's whole days.
func (l *Line) Pace(f Flight) int64 { return (Length(f.Days()) * OneDay).Rate(l.Impressions) }

// PaceAt is Pace for another budget, in minor units.
func (l *Line) PaceAt(c Currency, budget int64, f Flight) int64 {
	return (Length(f.Days()) * OneDay).Rate(l.impressions(c, budget, f))
}

// Draw is some inventory that a product's sales use over a flight: its own, or that of one that it draws on.
type Draw struct {
	ProductID string
	// Free is the least that is left of any day, and counts only when Limited.
	Free    int64
	Limited bool
	// A sale of the product's whole day takes the Whole of this one's too, or else Takeover impressions of it.
	Whole    bool
	Takeover int64
}

// Envelope is the money and the days that a price was given for. Its JSON is stored.
type Envelope struct {
	Budget adcp.Decimal `json:"budget"`
	Flight Flight       `json:"flight"`
	// Held says that the publisher has committed to them.
	Held bool `json:"-"`
}

// Has reports whether a budget and a flight are within it.
func (e Envelope) Has(budget adcp.Decimal, f Flight) bool {
	return !budget.GreaterThan(e.Budget.Decimal) && e.Flight.Covers(f)
}

// unitCost is the cost of one billed unit, in minor units.
func (l *Line) unitCost(c Currency) ratio {
	scale := ratio{n: uint64(c.unit()), d: 1}
	if l.Model == "cpm" || l.Model == "vcpm" {
		scale.d = 1000
	}
	return ratioOf(l.Price.Decimal).times(scale)
}

func (l *Line) impressionCost(c Currency) ratio { return l.unitCost(c).times(ratioOf(l.Rate.Decimal)) }

// Cost returns what a number of impressions costs, in minor units, or 0 when the price does not convert.
func (l *Line) Cost(c Currency, impressions int64) int64 {
	return l.impressionCost(c).of(impressions, false)
}

func (l *Line) impressions(c Currency, budget int64, f Flight) int64 {
	if l.WholeDay {
		return Share(l.PerDay, int64(f.Days()), 1)
	}
	return l.impressionCost(c).inverse().of(budget, false)
}

// Limits returns the least and the most that the line can spend on a flight, in
// minor units. The least is above the most when it cannot be bought at all.
func (l *Line) Limits(c Currency, f Flight) (least, most int64) {
	least = max(c.Ceil(l.MinSpend.Decimal), 1)
	switch {
	case l.WholeDay:
		periods := int64(1)
		if l.Model == "time" {
			periods = max(f.periods(l.TimeUnit), l.MinUnits)
		}
		least = max(least, l.unitCost(c).of(periods, true))
		return least, least
	case !l.Converts():
		return least, Unlimited
	}
	least = max(least, l.unitCost(c).of(1, true))
	if l.PerDay == 0 {
		return least, Unlimited
	}
	return least, l.Cost(c, Share(l.PerDay, int64(f.Days()), 1))
}
