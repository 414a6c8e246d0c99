package speed_test

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/avails/avails/internal/testing/e2e"
	"github.com/avails/avails/internal/testing/storetest"
)

// BenchmarkAccountPrices times a change to one account, among many that all have their own prices on one product.
// The bytes are those to and from Redis, with a second replica that follows.
func BenchmarkAccountPrices(b *testing.B) {
	const prices = `[{"pricing_option_id":"cpm","pricing_model":"cpm","currency":"USD","fixed_price":%d}]`
	for _, accounts := range []int{50, 500, 5000} {
		redis := e2e.Redis(b)
		shared := []string{"--redis", redis.URL, "--nats", e2e.NATS(b).URL}
		const unlimited = "limits: {token_rate: 0}"
		s, follower, db := e2e.Demo(b, unlimited, shared...), e2e.Demo(b, unlimited, shared...), storetest.Open(b, redis.URL)
		call := func(b *testing.B, skill, input string) {
			if reply := s.Call(e2e.Admin, skill, input); reply.Code() != "" {
				b.Fatal(reply)
			}
		}
		traffic := func() (bytes float64) {
			stats := db.Redis.InfoMap(b.Context(), "stats")
			for _, name := range []string{"total_net_input_bytes", "total_net_output_bytes"} {
				n, _ := strconv.ParseFloat(stats.Item("Stats", name), 64)
				bytes += n
			}
			return bytes
		}
		book := make([]string, accounts)
		for i := range book {
			call(b, "admin_edit_account", fmt.Sprintf(`{"account_id":"acc_%d","grant":"agency"}`, i))
			book[i] = fmt.Sprintf(`"acc_%d":`+prices, i, 9)
		}
		s.Stock(e2e.Product("a", `"seller":{"account_pricing":{`+strings.Join(book, ",")+`}}`))
		sent := 0
		for _, c := range []struct{ name, skill, members string }{
			{"price", "admin_set_account_prices", `"product_id":"a","pricing_options":` + prices},
			{"discount", "admin_edit_account", `"discount_percent":1.%06d`},
		} {
			b.Run(fmt.Sprint(c.name, "/", accounts), func(b *testing.B) {
				var times []time.Duration
				follower.Call(e2e.Buyer, "list_accounts", "{}") // It catches up first.
				before := traffic()
				for b.Loop() {
					sent++
					started := time.Now()
					call(b, c.skill, fmt.Sprintf(`{"account_id":"acc_%d",`+c.members+`}`, sent%accounts, 10+sent))
					times = append(times, time.Since(started))
				}
				slices.Sort(times)
				b.ReportMetric(times[len(times)/2].Seconds()*1000, "median-ms")
				b.ReportMetric((traffic()-before)/float64(len(times)), "redis-B/op")
			})
		}
		s.Stop()
		follower.Stop()
	}
}
