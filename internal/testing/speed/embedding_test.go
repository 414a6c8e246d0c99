package speed_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/avails/avails/internal/testing/e2e"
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

const paragraph = "We are launching a waterproof jacket, model %d, for people who spend their weekends on hills and trails whatever the " +
	"weather. Most are 25 to 45, live in cities and read a great many reviews before they buy. We would like video and podcasts " +
	"in the US and Canada, with a budget of $60,000, and nothing beside political news."

// twoPages is an RFP of about 6,000 bytes, with more about its audience than the models read.
var twoPages = "REQUEST FOR PROPOSAL\n\nBackground\n" +
	strings.Repeat("The company was founded in 1987, has 400 stores, and had revenue of $310 million in its last financial year. ", 14) +
	"\n\nAudience\n" + paragraph + " " +
	strings.Repeat("They plan trips with friends, camp several times a year, and take up climbing or kayaking as they get bolder. ", 14) +
	"\n\nBudget\n$60,000\n\nBrand safety\n- Politics\n- Gambling\n\nSubmission\n" +
	strings.Repeat("Enclose a rate card, the terms of payment and proof of insurance, and send any questions to the media team first. ", 22)

// BenchmarkBriefByMeaning times whole calls to a server with the real models and the demo's inventory. No two briefs are the same.
func BenchmarkBriefByMeaning(b *testing.B) {
	s := e2e.Demo(b, "curation: {embeddings: {folder: '"+e2e.Models(b)+"'}}")
	s.Await(func() bool { return s.Embeddings() == "ready" })
	sent := 0
	for _, c := range []struct{ name, text string }{{"paragraph", paragraph}, {"rfp", twoPages}} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				sent++
				reply := s.Call(e2e.Buyer, "get_products", fmt.Sprintf(`{"buying_mode":"brief","brief":%q}`, fmt.Sprintf(c.text, sent)))
				if !strings.Contains(reply.At("ext.avails.matched_by").Raw(), "embeddings") || len(reply.List("proposals")) == 0 {
					b.Fatalf("a wrong answer: %.500s", reply.Raw())
				}
			}
			b.ReportMetric(float64(len(c.text)), "brief-bytes")
			b.ReportMetric(memory(b, s.PID(), "VmHWM"), "peak-MB")
		})
	}
}
