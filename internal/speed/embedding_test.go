package speed_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/avails/avails/internal/e2e"
)

// description is about 55 tokens with its product's name.
const description = "Display banners and short video beside the daily coverage of local sport, food, travel and personal finance in " +
	"region %d, read mostly on phones by commuters aged 25 to 54 who have children at home and a household income above the average."

func processorSeconds(b *testing.B, s *e2e.Server) (seconds float64) {
	_, value, _ := strings.Cut(s.HTTP("", "/metrics", "").Body, "\nprocess_cpu_seconds_total ")
	if _, err := fmt.Sscan(value, &seconds); err != nil {
		b.Fatal(err)
	}
	return seconds
}

// BenchmarkIndexing imports 1,000 products into a server with the real models, and reads a page every 20 ms until they
// are embedded.
func BenchmarkIndexing(b *testing.B) {
	settings := "curation: {embeddings: {folder: '" + e2e.Models(b) + "'}}"
	var products []string
	for i := range 1000 {
		members := fmt.Sprintf(`"name": "Regional package %d", "description": %q`, i, fmt.Sprintf(description, i))
		products = append(products, e2e.Product(fmt.Sprint("regional_", i), members))
	}
	page := request(wholesale + `,"pagination":{"max_results":50}`)
	for b.Loop() {
		b.StopTimer()
		s := e2e.Demo(b, settings)
		s.Await(func() bool { return s.Embeddings() == "ready" })
		before := processorSeconds(b, s)
		b.StartTimer()
		s.Stock(products...)
		var times []time.Duration
		for ; s.Embeddings() != "ready"; time.Sleep(20 * time.Millisecond) {
			started := time.Now()
			reply := s.HTTP(e2e.Buyer, "/a2a", page)
			times = append(times, time.Since(started))
			if !strings.Contains(reply.Body, "regional_0") {
				b.Fatalf("a wrong page: %.500s", reply.Body)
			}
		}
		b.StopTimer()
		slices.Sort(times)
		b.ReportMetric(times[len(times)/2].Seconds()*1000, "page-median-ms")
		b.ReportMetric(times[len(times)*99/100].Seconds()*1000, "page-p99-ms")
		b.ReportMetric(processorSeconds(b, s)-before, "cpu-s")
		b.ReportMetric(memory(b, s.PID(), "VmRSS"), "resident-MB")
		b.ReportMetric(memory(b, s.PID(), "VmHWM"), "peak-MB")
		s.Stop()
		b.StartTimer()
	}
}
