// Package delivery reads an ad server's daily reports, keeps their figures with each order, and
// reports them to its buyer.
//
// It must not change an order or its capacity.
package delivery

import (
	"cmp"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/internal/adcp"
)

// Metrics are what was delivered, under AdCP's names. One that was never reported
// is nil, which is not the same as none.
type Metrics struct {
	Impressions    int64         `json:"impressions"`
	Spend          adcp.Decimal  `json:"spend"`
	Clicks         *int64        `json:"clicks,omitzero"`
	Views          *int64        `json:"views,omitzero"`
	CompletedViews *int64        `json:"completed_views,omitzero"`
	Conversions    *int64        `json:"conversions,omitzero"`
	Viewability    Viewability   `json:"viewability,omitzero"`
	Vendors        []VendorValue `json:"vendor_metric_values,omitempty"`
}

// Viewability counts the impressions that could be measured, and those of them that were seen.
type Viewability struct {
	Measurable *int64 `json:"measurable_impressions,omitzero"`
	Viewable   *int64 `json:"viewable_impressions,omitzero"`
	// Rate follows from the two counts. Seconds is the mean over measurable impressions.
	Rate     *adcp.Decimal `json:"viewable_rate,omitzero"`
	Seconds  *adcp.Decimal `json:"viewed_seconds,omitzero"`
	Standard string        `json:"standard,omitempty"`
}

// Plus returns the sum of two sets of figures.
func (m Metrics) Plus(other Metrics) Metrics {
	return Metrics{
		Impressions: m.Impressions + other.Impressions, Spend: adcp.Dec(m.Spend.Add(other.Spend.Decimal)),
		Clicks: sum(m.Clicks, other.Clicks), Views: sum(m.Views, other.Views), CompletedViews: sum(m.CompletedViews, other.CompletedViews),
		Conversions: sum(m.Conversions, other.Conversions), Viewability: m.Viewability.plus(other.Viewability), Vendors: combineVendors(m, other),
	}
}

func (v Viewability) plus(other Viewability) Viewability {
	total := Viewability{
		Measurable: sum(v.Measurable, other.Measurable), Viewable: sum(v.Viewable, other.Viewable), Standard: cmp.Or(v.Standard, other.Standard),
	}
	if total.Measurable == nil || *total.Measurable == 0 {
		return total
	}
	if total.Viewable != nil && *total.Viewable <= *total.Measurable {
		total.Rate = new(adcp.Dec(decimal.NewFromInt(*total.Viewable).DivRound(decimal.NewFromInt(*total.Measurable), 4)))
	}
	seconds, weight := decimal.Zero, decimal.Zero
	for _, part := range []Viewability{v, other} {
		if part.Seconds != nil && part.Measurable != nil {
			measured := decimal.NewFromInt(*part.Measurable)
			seconds = seconds.Add(part.Seconds.Mul(measured))
			weight = weight.Add(measured)
		}
	}
	if weight.IsPositive() {
		total.Seconds = new(adcp.Dec(seconds.DivRound(weight, 4)))
	}
	return total
}

func sum(a, b *int64) *int64 {
	if a == nil || b == nil {
		return cmp.Or(a, b)
	}
	return new(*a + *b)
}

// places is how many decimals a worked-out amount keeps.
const places = 6

// Cost returns what a day's delivery comes to at a line's fixed price. It is not
// known in an auction, or without the count that the price is for.
func (m Metrics) Cost(line plan.Line, days int) (cost adcp.Decimal, known bool) {
	if line.WholeDay {
		return adcp.Dec(line.Budget.DivRound(decimal.NewFromInt(int64(max(days, 1))), places)), true
	}
	units, known := m.billed(line.Model)
	return adcp.Dec(line.Price.Mul(units).Round(places)), known && line.Fixed
}

// Rate returns a line's fixed price or, in an auction, what its delivery has cost on average.
func (m Metrics) Rate(line plan.Line) adcp.Decimal {
	if units, _ := m.billed(line.Model); !line.Fixed && units.IsPositive() {
		return adcp.Dec(m.Spend.DivRound(units, places))
	}
	return line.Price
}

// billed counts the units that a pricing model charges for, if they were reported.
func (m Metrics) billed(model string) (units decimal.Decimal, known bool) {
	count := map[string]*int64{
		"cpm": &m.Impressions, "vcpm": m.Viewability.Viewable, "cpc": m.Clicks, "cpv": m.Views, "cpcv": m.CompletedViews, "cpa": m.Conversions,
	}[model]
	switch {
	case count == nil:
		return decimal.Zero, false
	case model == "cpm" || model == "vcpm":
		return decimal.New(*count, -3), true
	}
	return decimal.NewFromInt(*count), true
}
