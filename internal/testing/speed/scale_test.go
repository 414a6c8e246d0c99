package speed_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/avails/avails/internal/testing/e2e"
)

// BenchmarkImport times `avails import` into an empty store, until the products are served.
func BenchmarkImport(b *testing.B) {
	for _, products := range []int{10_000, 100_000} {
		source, folder := startAvails(b), b.TempDir()
		source.Run(source.admin, "import", generate(b, products))
		formats := []string{"json", "csv", "xlsx"}
		for _, format := range formats {
			source.Run(source.admin, "export", "--format", format, "--output", filepath.Join(folder, "card."+format))
		}
		source.Stop()
		for _, format := range formats {
			b.Run(fmt.Sprint(format, "/", products), func(b *testing.B) {
				file, peak := filepath.Join(folder, "card."+format), 0.0
				for b.Loop() {
					b.StopTimer()
					p := startAvails(b)
					b.StartTimer()
					p.Run(p.admin, "import", file)
					b.StopTimer()
					if served := p.Call(p.buyer, "get_products", "{"+wholesale+"}").S("pagination.total_count"); served != fmt.Sprint(products) {
						b.Fatalf("%s products are served", served)
					}
					peak = max(peak, memory(b, p.PID(), "VmHWM"))
					p.Stop()
					b.StartTimer()
				}
				if info, err := os.Stat(file); err == nil {
					b.ReportMetric(float64(info.Size())/1e6, "file-MB")
				}
				b.ReportMetric(peak, "peak-MB")
			})
		}
	}
}

// BenchmarkChange times one edit at 100,000 products, from its request to one replica until another serves it.
func BenchmarkChange(b *testing.B) {
	shared := []string{"--redis", e2e.Redis(b).URL, "--nats", e2e.NATS(b).URL}
	first := stocked(b, generate(b, 100_000), shared...)
	second := e2e.Serve(b, "", shared...)
	read := request(wholesale + `,"pagination":{"max_results":1}`)
	for _, c := range []struct{ name, patch, path string }{
		{"price", `{"pricing_options":[{"pricing_option_id":"cpm_fixed","pricing_model":"cpm","currency":"USD","fixed_price":%s}]}`,
			"pricing_options.0.fixed_price"},
		{"name", `{"name":"%s"}`, "name"},
	} {
		b.Run(c.name, func(b *testing.B) {
			var times []time.Duration
			for n := 100; b.Loop(); n++ {
				started, value := time.Now(), fmt.Sprint(n)
				edit := `{"product_id":"bench_000000","patch":` + fmt.Sprintf(c.patch, value) + `}`
				if reply := first.Call(first.admin, "admin_edit_product", edit); reply.Code() != "" {
					b.Fatal(reply)
				}
				for second.HTTP(first.buyer, "/a2a", read).S("result.artifacts.0.parts.0.data.products.0."+c.path) != value {
					if time.Sleep(time.Millisecond); time.Since(started) > time.Minute {
						b.Fatal("the second replica never served the change")
					}
				}
				times = append(times, time.Since(started))
			}
			slices.Sort(times)
			b.ReportMetric(times[len(times)/2].Seconds()*1000, "median-ms")
			b.ReportMetric(times[len(times)-1].Seconds()*1000, "worst-ms")
		})
	}
}

// inTurn makes a call on a small store and on a large one, each going first by turns, so that both meet the same
// noise. It reports their median times.
func inTurn[T comparable](b *testing.B, few, many T, call func(T)) {
	times := map[T][]time.Duration{}
	for turn := []T{few, many}; b.Loop(); slices.Reverse(turn) {
		for _, side := range turn {
			started := time.Now()
			call(side)
			times[side] = append(times[side], time.Since(started))
		}
	}
	median := func(side T) float64 {
		slices.Sort(times[side])
		return times[side][len(times[side])/2].Seconds() * 1000
	}
	b.ReportMetric(median(few), "few-ms")
	b.ReportMetric(median(many), "many-ms")
	b.ReportMetric(median(many)/median(few), "ratio")
}
