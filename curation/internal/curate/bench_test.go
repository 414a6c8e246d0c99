package curate_test

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/avails/avails/curation/internal/curate"
	"github.com/avails/avails/curation/internal/curate/propose"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/curation/internal/rank"
	"github.com/avails/avails/curation/internal/testing/markettest"
	"github.com/avails/avails/internal/adcp"
)

// rateCard returns many products with nearly the same text, which makes for the longest posting lists.
func rateCard(tb testing.TB, n int) []*product.Product {
	topics := strings.Fields("sports news finance travel food gaming parenting automotive fashion health music technology outdoor")
	channels := strings.Fields("display olv ctv podcast dooh")
	countries := strings.Fields("US CA GB DE FR AU JP")
	audiences := strings.Split("students,young professionals,parents,business leaders,commuters,retirees,homeowners,"+
		"frequent flyers,early adopters,small business owners,hobbyists", ",")
	products := make([]*product.Product, n)
	for i := range products {
		topic, channel := topics[i%len(topics)], channels[i%len(channels)]
		country, audience := countries[i%len(countries)], audiences[i%len(audiences)]
		products[i] = markettest.Product(tb, markettest.Object{
			"product_id": fmt.Sprint("bench_", i), "name": fmt.Sprint(topic, " ", channel, " package ", i), "channels": []string{channel},
			"description": fmt.Sprintf("%s inventory beside %s coverage, reaching %s in %s. ", channel, topic, audience, country) +
				strings.Repeat("Bought direct, with independent measurement, frequency capping and a daily report. ", 6),
			"delivery_type": []string{"non_guaranteed", "guaranteed"}[i%2],
			"pricing_options": []markettest.Object{
				{"pricing_option_id": "fixed", "pricing_model": "cpm", "currency": "USD", "fixed_price": 5 + i%40},
				{"pricing_option_id": "floor", "pricing_model": "cpm", "currency": []string{"EUR", "USD", "USD"}[i%3], "floor_price": 2 + i%9},
			},
			"seller": markettest.Object{
				"countries": []string{country}, "topics": []string{topic}, "audiences": []string{audience}, "capacity_per_day": 50_000 * (1 + i%17),
			},
		})
	}
	return products
}

// BenchmarkBrief is one whole brief: understood, ranked, and made into proposals.
func BenchmarkBrief(b *testing.B) {
	for _, n := range []int{10_000, 100_000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			m := markettest.Of(rateCard(b, n))
			runtime.GC()
			for _, c := range [...]struct{ name, brief string }{
				{"topics", "Premium video and display on sports and outdoor lifestyle. Q2 flight, $50K budget. Adults 25-54, US."},
				{"audience", "Travel podcasts for business leaders in Germany, no news, €30k in March"},
				{"generic", "Show all available products"},
			} {
				b.Run(c.name, func(b *testing.B) {
					r := &adcp.GetProductsRequest{Brief: c.brief}
					b.ReportAllocs()
					for b.Loop() {
						if len(propose.Drafts(m, r, curate.Brief(m, r))) == 0 {
							b.Fatal("no proposal")
						}
					}
				})
			}
		})
	}
}

func BenchmarkIndex(b *testing.B) {
	products := rateCard(b, 10_000)
	m := markettest.Of(products)
	for b.Loop() {
		rank.Build(products, m.Vocabulary)
	}
	heap := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	before := heap()
	index := rank.Build(products, m.Vocabulary)
	b.ReportMetric((heap()-before)/1e6, "MB-kept")
	runtime.KeepAlive([]any{index, products, m})
}
