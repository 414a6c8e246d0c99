package discovery

import (
	"slices"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/curation/internal/curate"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/curation/internal/upstream"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/adcp/mediaplan"
	"github.com/avails/avails/internal/store"
)

// listing is a curated product in a form that can be stored. Whether the buyer
// may still see it is decided each time that it is shown.
type listing struct {
	ProductID string `json:"product_id"`
	Reason    string `json:"reason,omitempty"`
	// Quotes replace prices, by pricing option. A live source or a reviewer gave them.
	Quotes map[string]adcp.Decimal `json:"quotes,omitempty"`
	// PerDay is a live source's forecast, and Forecast the same for the buyer.
	PerDay   *int64         `json:"per_day,omitzero"`
	Forecast jsontext.Value `json:"forecast,omitzero"`
}

func (l *listing) quote(priceID string, price adcp.Decimal) {
	if l.Quotes == nil {
		l.Quotes = map[string]adcp.Decimal{}
	}
	l.Quotes[priceID] = price
}

// apply returns a product at the listing's prices.
func (l listing) apply(p *product.Product) *product.Product {
	if len(l.Quotes) == 0 {
		return p
	}
	prices := slices.Clone(p.Prices)
	for i, price := range prices {
		if quote, ok := l.Quotes[price.ID]; ok && !quote.Equal(price.Amount) {
			prices[i] = price.WithAmount(quote.Decimal)
		}
	}
	return p.WithPrices(prices)
}

// listings are an answer's products, in its order.
type listings []listing

func listPicks(picks []curate.Pick) listings {
	list := make(listings, len(picks))
	for i, pick := range picks {
		list[i] = listing{ProductID: pick.Product.ID, Reason: pick.Reason}
	}
	return list
}

// find returns a product's listing, or nil.
func (list listings) find(productID string) *listing {
	for i := range list {
		if list[i].ProductID == productID {
			return &list[i]
		}
	}
	return nil
}

// of returns a product's listing, or an empty one.
func (list listings) of(productID string) listing {
	if l := list.find(productID); l != nil {
		return *l
	}
	return listing{}
}

// picks returns the listed products that the request allows now.
func (s *Search) picks(list listings) []curate.Pick {
	picks := make([]curate.Pick, 0, len(list))
	for _, l := range list {
		position, visible := s.view.Find(l.ProductID)
		if !visible || !s.allowed.ContainsInt(position) {
			continue
		}
		p := l.apply(s.offered(position))
		if len(l.Quotes) == 0 || s.query.Matches(p) {
			picks = append(picks, curate.Pick{Position: position, Product: p, Reason: l.Reason})
		}
	}
	return picks
}

// takeQuotes writes what live sources say of a flight into a list.
func (s *Search) takeQuotes(list listings, quotes []upstream.Quote, flight plan.Flight) {
	for _, quote := range quotes {
		l := list.find(quote.ProductID)
		for _, price := range quote.Prices {
			l.quote(price.PricingOptionID, price.Price)
		}
		if quote.ImpressionsPerDay == nil || *quote.ImpressionsPerDay < 0 {
			continue
		}
		l.PerDay = new(min(int64(*quote.ImpressionsPerDay), plan.Unlimited))
		position, _ := s.view.Find(l.ProductID)
		currency := s.offered(position).Prices[0].Currency
		l.Forecast = availability(plan.Share(*l.PerDay, int64(flight.Days()), 1), currency, s.Now)
	}
}

// availability returns AdCP's forecast of the impressions that can be had.
func availability(impressions int64, currency string, now time.Time) jsontext.Value {
	type point struct {
		Metrics struct {
			Impressions mediaplan.ForecastCount `json:"impressions"`
		} `json:"metrics"`
	}
	var only point
	only.Metrics.Impressions.Mid = impressions
	return jsontext.Value(store.Encode(struct {
		Points      []point   `json:"points"`
		Unit        string    `json:"forecast_range_unit"`
		Method      string    `json:"method"`
		Currency    string    `json:"currency"`
		GeneratedAt time.Time `json:"generated_at"`
	}{[]point{only}, "availability", "estimate", currency, now.Truncate(time.Second)}))
}
