package speed_test

import (
	"crypto/rand"
	"flag"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/avails/avails/internal/testing/e2e"
)

var mostBookings = flag.Int("bookings", 50_000, "how many orders the larger store of BenchmarkOrders has")

// seller has one product, with room for every order of a benchmark.
type seller struct {
	*e2e.Server
	placed atomic.Int64
}

func startSeller(b *testing.B) *seller {
	s := &seller{Server: e2e.Demo(b, "limits: {token_rate: 0, write_key_rate: 0}")}
	s.Stock(e2e.Product("a", `"seller":{"capacity_per_day":1000000000}`))
	return s
}

// send is Call without the check against the schema, which would cost more than the call.
func (s *seller) send(b *testing.B, token, skill, input, wanted string) {
	if reply := s.RPC(token, "message/send", e2e.Message("", skill, input)); !reply.At("result.artifacts.0.parts.0.data." + wanted).Exists() {
		b.Errorf("%s: %.500s", skill, reply.Body)
	}
}

// order books one of 9,000 different flights, of 1 to 30 days in the coming year.
func (s *seller) order(b *testing.B, token string) {
	const order = `{"idempotency_key":%q,"account":{"brand":{"domain":"b.example"},"operator":"b.example"},"brand":{"domain":"b.example"},` +
		`"start_time":"%sT00:00:00Z","end_time":"%sT00:00:00Z","packages":[{"product_id":"a","pricing_option_id":"cpm","budget":10}]}`
	n := int(s.placed.Add(1))
	start := time.Now().UTC().AddDate(0, 0, 2+n*7%300)
	end := start.AddDate(0, 0, 1+(n+n/300)%30)
	input := fmt.Sprintf(order, rand.Text(), start.Format(time.DateOnly), end.Format(time.DateOnly))
	s.send(b, token, "create_media_buy", input, "media_buy_id")
}

// together has a caller for each token place its part of some orders.
func (s *seller) together(b *testing.B, tokens []string, orders int) {
	var callers sync.WaitGroup
	var begun atomic.Int64
	for _, token := range tokens {
		callers.Go(func() {
			for begun.Add(1) <= int64(orders) && !b.Failed() {
				s.order(b, token)
			}
		})
	}
	callers.Wait()
}

// BenchmarkOrders times one call at a time on two stores in turn, in which one buyer has 100 orders and -bookings, all on one
// product. Then sixteen other buyers order that product together.
func BenchmarkOrders(b *testing.B) {
	few, many := startSeller(b), startSeller(b)
	few.together(b, []string{e2e.Buyer}, 100)
	many.together(b, slices.Repeat([]string{e2e.Buyer}, 16), *mostBookings)
	edits := 0
	for _, c := range []struct {
		name string
		call func(b *testing.B, s *seller)
	}{
		{"page of 50", func(b *testing.B, s *seller) {
			s.send(b, e2e.Buyer, "get_media_buys", `{"status_filter":["pending_start","active"]}`, "media_buys.49")
		}},
		{"capacity change", func(b *testing.B, s *seller) {
			edits++
			edit := fmt.Sprintf(`{"product_id":"a","patch":{"seller":{"capacity_per_day":%d}}}`, 1_000_000_000-edits)
			s.send(b, e2e.Admin, "admin_edit_product", edit, "adcp_version")
		}},
		{"order", func(b *testing.B, s *seller) { s.order(b, e2e.Buyer) }},
	} {
		b.Run(c.name, func(b *testing.B) { inTurn(b, few, many, func(s *seller) { c.call(b, s) }) })
	}
	few.Stop()
	buyers := make([]string, 16)
	for i := range buyers {
		buyers[i] = e2e.Parse(many.Run(e2e.Admin, "token", "create", fmt.Sprint("buyer", i), "--json")).S("token")
	}
	b.Run("sixteen buyers", func(b *testing.B) {
		const each = 400
		for b.Loop() {
			many.together(b, buyers, each)
		}
		b.ReportMetric(float64(b.N*each)/b.Elapsed().Seconds(), "orders/s")
	})
}
