// Package markettest makes markets and products for the tests of the packages that choose, filter and plan. It knows no store.
package markettest

import (
	"slices"
	"testing"
	"time"

	"github.com/RoaringBitmap/roaring/v2"
	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/curate"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/curation/internal/rank"
	"github.com/avails/avails/deploy/demo"
	"github.com/avails/avails/internal/adcp"
)

// Now is the time in every market.
var Now = time.Date(2027, 1, 11, 15, 0, 0, 0, time.UTC)

// Of returns the products as a caller without an account sees them, with nothing held.
func Of(products []*product.Product) curate.Market {
	v, allowed, positions := lexicon.NewVocabulary(nil), roaring.New(), map[string]int{}
	for i, p := range products {
		if p.VisibleTo("") {
			allowed.AddInt(i)
			positions[p.ID] = i
		}
	}
	return curate.Market{
		Index: rank.Build(products, v), Allowed: allowed, Vocabulary: v, Now: Now, Zone: time.UTC, Currency: "USD",
		Product: func(position int) *product.Product { return products[position] },
		Find:    func(id string) (int, bool) { position, ok := positions[id]; return position, ok },
		Free: func(p *product.Product, _ plan.Flight) curate.Room {
			return curate.Room{PerDay: p.Seller.CapacityPerDay, Limited: p.Seller.Limited, Untouched: true}
		},
	}
}

// Demo returns the demo publisher's market.
func Demo(tb testing.TB) curate.Market {
	tb.Helper()
	var docs []jsontext.Value
	if err := json.Unmarshal(demo.Products(), &docs); err != nil {
		tb.Fatal(err)
	}
	products := make([]*product.Product, len(docs))
	for i, doc := range docs {
		products[i] = Parse(tb, doc)
	}
	return Of(products)
}

// Parse returns the product of a document that must be valid.
func Parse(tb testing.TB, doc []byte) *product.Product {
	tb.Helper()
	p, fault := product.Parse(doc)
	if fault != nil {
		tb.Fatal(fault)
	}
	return p
}

// IDs returns the ids of some picks.
func IDs(picks []curate.Pick) (list []string) {
	for _, pick := range picks {
		list = append(list, pick.Product.ID)
	}
	return list
}

// HasID reports whether a product is among some picks.
func HasID(picks []curate.Pick, id string) bool { return slices.Contains(IDs(picks), id) }

// Object is a JSON object.
type Object = map[string]any

// Product returns a valid product with the given members.
func Product(tb testing.TB, members Object) *product.Product {
	tb.Helper()
	doc := Object{
		"publisher_properties": []Object{{"publisher_domain": "publisher.example", "selection_type": "all"}},
		"format_ids":           []Object{{"agent_url": "https://creative.publisher.example", "id": "standard"}},
		"reporting_capabilities": Object{
			"available_reporting_frequencies": []string{"daily"}, "expected_delay_minutes": 240, "timezone": "UTC",
			"supports_webhooks": false, "available_metrics": []string{"impressions"}, "date_range_support": "date_range",
		},
	}
	for name, value := range members {
		doc[name] = value
	}
	text, err := json.Marshal(doc)
	if err != nil {
		tb.Fatal(err)
	}
	return Parse(tb, text)
}

// OutdoorBrief has a subject, two media, a budget and a flight, all of which the demo can meet.
const OutdoorBrief = "Premium video and display on outdoor lifestyle. Q2 flight, $50K budget. Adults 25-54, US."

// Request returns the request of a document that must be valid.
func Request(t *testing.T, doc string) *adcp.GetProductsRequest {
	t.Helper()
	r := new(adcp.GetProductsRequest)
	if err := json.Unmarshal([]byte(doc), r); err != nil {
		t.Fatal(err)
	}
	return r
}

// Patched returns the plainest of products, with some members of JSON patched in.
func Patched(t testing.TB, members string) *product.Product {
	t.Helper()
	p, fault := product.Parse([]byte(`{"product_id":"p","name":"","description":"","delivery_type":"guaranteed","format_ids":[],
		"publisher_properties":[{"publisher_domain":"news.example","selection_type":"all"}],"signal_targeting_allowed":true,
		"pricing_options":[{"pricing_option_id":"a","pricing_model":"cpm","currency":"USD"}],
		"reporting_capabilities":{"available_reporting_frequencies":["daily"],"expected_delay_minutes":0,"timezone":"UTC",
		"supports_webhooks":false,"date_range_support":"date_range","available_metrics":["clicks"]}}`))
	if fault == nil {
		p, fault = p.Patch([]byte("{" + members + "}"))
	}
	if fault != nil {
		t.Fatal(fault)
	}
	return p
}
