package speed_test

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/testing/e2e"
	"github.com/avails/avails/internal/testing/storetest"
)

const ownPrices = `[{"pricing_option_id":"cpm","pricing_model":"cpm","currency":"USD","fixed_price":%d}]`

// priceBook is a publisher whose accounts all have their own prices on one product, with a second replica that follows.
type priceBook struct {
	*e2e.Server
	db       *store.DB
	accounts int
}

func startPriceBook(b *testing.B, accounts int) *priceBook {
	redis := e2e.Redis(b)
	shared := []string{"--redis", redis.URL, "--nats", e2e.NATS(b).URL}
	const unlimited = "limits: {token_rate: 0}"
	p := &priceBook{e2e.Demo(b, unlimited, shared...), storetest.Open(b, redis.URL), accounts}
	book := make([]string, accounts)
	for i := range book {
		p.edit(b, "admin_edit_account", i, `"grant":"agency"`)
		book[i] = fmt.Sprintf(`"acc_%d":`+ownPrices, i, 9)
	}
	p.Stock(e2e.Product("a", `"seller":{"account_pricing":{`+strings.Join(book, ",")+`}}`))
	e2e.Demo(b, unlimited, shared...)
	return p
}

func (p *priceBook) edit(b *testing.B, skill string, account int, members string) {
	if reply := p.Call(e2e.Admin, skill, fmt.Sprintf(`{"account_id":"acc_%d",%s}`, account%p.accounts, members)); reply.Code() != "" {
		b.Fatal(reply)
	}
}

// traffic returns the bytes that have gone to and from its Redis.
func (p *priceBook) traffic(b *testing.B) (bytes float64) {
	stats := p.db.Redis.InfoMap(b.Context(), "stats")
	for _, name := range []string{"total_net_input_bytes", "total_net_output_bytes"} {
		n, _ := strconv.ParseFloat(stats.Item("Stats", name), 64)
		bytes += n
	}
	return bytes
}

// BenchmarkAccountPrices times a change to one account among 50, and among 5,000.
func BenchmarkAccountPrices(b *testing.B) {
	few, many, sent := startPriceBook(b, 50), startPriceBook(b, 5000), 0
	for _, c := range []struct{ name, skill, members string }{
		{"price", "admin_set_account_prices", `"product_id":"a","pricing_options":` + ownPrices},
		{"discount", "admin_edit_account", `"discount_percent":1.%06d`},
	} {
		b.Run(c.name, func(b *testing.B) {
			fewBefore, manyBefore := few.traffic(b), many.traffic(b)
			inTurn(b, few, many, func(p *priceBook) {
				sent++
				p.edit(b, c.skill, sent, fmt.Sprintf(c.members, 10+sent))
			})
			b.ReportMetric((few.traffic(b)-fewBefore)/float64(b.N), "few-redis-B")
			b.ReportMetric((many.traffic(b)-manyBefore)/float64(b.N), "many-redis-B")
		})
	}
}
