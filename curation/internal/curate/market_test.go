package curate

import (
	"slices"
	"testing"
	"time"

	"github.com/RoaringBitmap/roaring/v2"
	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/curation/internal/rank"
	"github.com/avails/avails/deploy/demo"
)

var now = time.Date(2027, 1, 11, 15, 0, 0, 0, time.UTC)

// marketOf returns the products as a caller without an account sees them, with nothing held.
func marketOf(products []*product.Product) Market {
	v, allowed, positions := lexicon.NewVocabulary(nil), roaring.New(), map[string]int{}
	for i, p := range products {
		if p.VisibleTo("") {
			allowed.AddInt(i)
			positions[p.ID] = i
		}
	}
	return Market{
		Index: rank.Build(products, v), Allowed: allowed, Vocabulary: v, Now: now, Zone: time.UTC, Currency: "USD",
		Product: func(position int) *product.Product { return products[position] },
		Find:    func(id string) (int, bool) { position, ok := positions[id]; return position, ok },
		Free: func(p *product.Product, _ plan.Flight) Room {
			return Room{PerDay: p.Seller.CapacityPerDay, Limited: p.Seller.Limited, Untouched: true}
		},
	}
}

func demoMarket(tb testing.TB) Market {
	tb.Helper()
	var docs []jsontext.Value
	if err := json.Unmarshal(demo.Products(), &docs); err != nil {
		tb.Fatal(err)
	}
	products := make([]*product.Product, len(docs))
	for i, doc := range docs {
		products[i] = parse(tb, doc)
	}
	return marketOf(products)
}

func parse(tb testing.TB, doc []byte) *product.Product {
	tb.Helper()
	p, fault := product.Parse(doc)
	if fault != nil {
		tb.Fatal(fault)
	}
	return p
}

func ids(picks []Pick) (list []string) {
	for _, pick := range picks {
		list = append(list, pick.Product.ID)
	}
	return list
}

func hasID(picks []Pick, id string) bool { return slices.Contains(ids(picks), id) }
