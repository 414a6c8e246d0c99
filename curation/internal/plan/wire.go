package plan

import (
	"time"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/adcp/mediaplan"
)

// Wire returns the draft as a buyer sees it. Budgets and prices, for which AdCP
// has no member, are under ext.avails.
func (d Draft) Wire(id, status string, expires, now time.Time, zone *time.Location) mediaplan.Proposal {
	c := CurrencyOf(d.Currency)
	expires, now = expires.UTC().Truncate(time.Second), now.UTC().Truncate(time.Second)
	forecast := func(budget adcp.Decimal, metrics mediaplan.ForecastMetrics, guaranteed bool) *mediaplan.Forecast {
		if metrics == (mediaplan.ForecastMetrics{}) {
			return nil
		}
		method := "estimate"
		if guaranteed && status == mediaplan.ProposalCommitted {
			method = "guaranteed"
		}
		return &mediaplan.Forecast{
			Points: []mediaplan.ForecastPoint{{Budget: budget, Metrics: metrics}},
			Method: method, Currency: d.Currency, GeneratedAt: now, ValidUntil: expires,
		}
	}
	p := mediaplan.Proposal{
		ProposalID: id, Name: clip(d.Name, 500), Description: clip(d.Description, 2000), BriefAlignment: clip(d.Alignment, 2000),
		ProposalStatus: status, ExpiresAt: expires, Allocations: make([]mediaplan.Allocation, len(d.Lines)),
		Ext: mediaplan.ProposalExt{Avails: mediaplan.ProposalTerms{
			Budget: d.Budget, Currency: d.Currency, StartDate: d.Flight.Start, EndDate: d.Flight.End, TimeZone: zone.String(),
		}},
	}
	start, end := d.Flight.Times(zone)
	// The total has only impressions, and only when every line has them: a partial sum would mislead.
	var total mediaplan.ForecastMetrics
	counted, guaranteed := true, true
	for i := range d.Lines {
		l := &d.Lines[i]
		firm := l.Guaranteed && l.Fixed && l.Model == "cpm"
		total.Impressions.Mid += l.Impressions
		counted, guaranteed = counted && l.Impressions > 0, guaranteed && firm
		p.Allocations[i] = mediaplan.Allocation{
			ProductID: l.ProductID, AllocationPercentage: l.Percent, PricingOptionID: l.PriceID, Rationale: l.Rationale,
			Sequence: i + 1, StartTime: start, EndTime: end, Forecast: forecast(l.Budget, l.metrics(c), firm),
			Ext: mediaplan.AllocationExt{Avails: mediaplan.AllocationTerms{
				ProductName: l.ProductName, Budget: l.Budget, PricingModel: l.Model, Price: l.Price, IsFixedPrice: l.Fixed,
			}},
		}
	}
	if counted {
		p.Forecast = forecast(d.Budget, total, guaranteed)
	}
	least, most := d.Range()
	p.TotalBudgetGuidance = &mediaplan.BudgetGuidance{Min: adcp.Dec(c.Amount(least)), Recommended: d.Budget, Currency: d.Currency}
	if most < Unlimited {
		p.TotalBudgetGuidance.Max = new(adcp.Dec(c.Amount(most)))
	}
	return p
}

// metrics returns the line's impressions, and the clicks or views that it pays for.
func (l *Line) metrics(c Currency) (m mediaplan.ForecastMetrics) {
	m.Impressions.Mid = l.Impressions
	billed := l.unitCost(c).inverse().of(c.Floor(l.Budget.Decimal), false)
	switch l.Model {
	case "cpc":
		m.Clicks.Mid = billed
	case "cpv":
		m.Views.Mid = billed
	case "cpcv":
		m.CompletedViews.Mid = billed
	}
	return m
}

// clip keeps text within the schema's limit, which counts characters.
func clip(text string, limit int) string {
	if len(text) <= limit {
		return text
	}
	if runes := []rune(text); len(runes) > limit {
		return string(runes[:limit-1]) + "…"
	}
	return text
}
