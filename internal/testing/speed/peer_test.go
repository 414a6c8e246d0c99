package speed_test

import (
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"text/tabwriter"
	"time"

	"github.com/avails/avails/internal/testing/spectest"
)

var (
	length   = flag.Duration("length", 5*time.Second, "how long one run loads a server")
	rounds   = flag.Int("rounds", 3, "how many runs each median is of")
	large    = flag.Int("large", 100_000, "how many products the second Avails has")
	profiles = flag.String("profiles", "", "a `folder` for a CPU profile of Avails under each load")
)

// trial is one load on one server.
type trial struct {
	target
	load
	samples []sample
}

func (t *trial) median(of func(sample) float64) float64 {
	var values []float64
	for _, s := range t.samples {
		values = append(values, of(s))
	}
	slices.Sort(values)
	return values[len(values)/2]
}

func (t *trial) rate() float64 { return t.median(func(s sample) float64 { return s.perSecond }) }

// work is a row of the report. Avails at 10,000 products is held against the others.
type work struct {
	name                      string
	avails, peer, bare, large *trial
}

// BenchmarkPeer loads Avails, the peer and a bare server in turn, and prints medians and ratios.
func BenchmarkPeer(b *testing.B) {
	spectest.Path(b, "peer")
	const products = 10_000
	file := generate(b, products)
	small := stocked(b, file)
	avails, peer, big := small.target("Avails"), startPeer(b, file), stocked(b, generate(b, *large)).target("large Avails")
	ours, theirs, bigs := walk(b, avails, products), walk(b, peer, products), walk(b, big, *large)
	on := func(t target, l load) *trial { return &trial{target: t, load: l} }
	bare := func(l load) *trial { return on(startBare(b, small.HTTP(small.buyer, "/a2a", l.bodies[0]).Body), l) }
	peerPage := on(peer, theirs.paging(""))
	works := []work{
		{"page", on(avails, ours.paging("")), peerPage, bare(ours.paging("")), on(big, bigs.paging(""))},
		{"probe", on(avails, ours.probing()), on(peer, theirs.probing()), bare(ours.probing()), on(big, bigs.probing())},
		{"keyed", on(avails, ours.paging(keyed)), peerPage, nil, nil},
		{"filtered", on(avails, filtering()), peerPage, nil, on(big, filtering())},
		{"brief", on(avails, briefing()), peerPage, nil, on(big, briefing())},
	}
	var trials []*trial
	for _, w := range works {
		for _, t := range []*trial{w.avails, w.peer, w.bare, w.large} {
			if t != nil && !slices.Contains(trials, t) {
				trials = append(trials, t)
			}
		}
	}
	measure(b, trials)
	report(works)
	fmt.Printf("\nMost resident memory: Avails %.0f MB, the peer %.0f MB, Avails at %d products %.0f MB\n\n",
		mostResident(trials, avails), mostResident(trials, peer), *large, mostResident(trials, big))
	if *profiles != "" {
		for _, w := range works {
			profile(b, small, w)
		}
	}
	b.ReportMetric(0, "ns/op")
}

// measure takes the trials in turn in each round, so that a slow spell of the machine hits them alike.
// A run must have replies of the size that its trial's checking run, which also warms the server, had.
func measure(b *testing.B, trials []*trial) {
	sizes := map[*trial]float64{}
	for _, t := range trials {
		sizes[t] = wrk(b, t.target, t.load, 2*time.Second, true).bytesEach
	}
	for range *rounds {
		for _, t := range trials {
			s := wrk(b, t.target, t.load, *length, false)
			if math.Abs(s.bytesEach/sizes[t]-1) > 0.05 {
				b.Fatalf("%s: replies of %.0f bytes, where the right ones had %.0f", t.name, s.bytesEach, sizes[t])
			}
			t.samples = append(t.samples, s)
		}
	}
}

func report(works []work) {
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintln(table, "\nwork\tKB\tAvails/s\tp99 ms\tpeer/s\tAvails÷peer\tbare/s\tbare÷Avails\tlarge/s\tAvails÷large\t")
	for _, w := range works {
		rate := w.avails.rate()
		fmt.Fprintf(table, "%s\t%.1f\t%.0f\t%.1f\t%.0f\t%.2f\t", w.name,
			w.avails.median(func(s sample) float64 { return s.bytesEach / 1000 }), rate,
			w.avails.median(func(s sample) float64 { return s.p99.Seconds() * 1000 }), w.peer.rate(), rate/w.peer.rate())
		if w.bare == nil {
			fmt.Fprint(table, "\t\t")
		} else {
			fmt.Fprintf(table, "%.0f\t%.2f\t", w.bare.rate(), w.bare.rate()/rate)
		}
		if w.large == nil {
			fmt.Fprintln(table, "\t\t")
		} else {
			fmt.Fprintf(table, "%.0f\t%.2f\t\n", w.large.rate(), rate/w.large.rate())
		}
	}
	_ = table.Flush()
}

func mostResident(trials []*trial, of target) (most float64) {
	for _, t := range trials {
		for _, s := range t.samples {
			if t.target == of {
				most = max(most, s.resident)
			}
		}
	}
	return most
}

func profile(b *testing.B, p publisher, w work) {
	taken := make(chan string, 1)
	go func() { taken <- p.HTTP(p.admin, "/admin/profile/cpu?seconds=4", "").Body }()
	wrk(b, w.avails.target, w.avails.load, 5*time.Second, false)
	for kind, body := range map[string]string{"cpu": <-taken, "heap": p.HTTP(p.admin, "/admin/profile/heap", "").Body} {
		if err := os.WriteFile(filepath.Join(*profiles, strings.Join([]string{w.name, kind, "prof"}, ".")), []byte(body), 0o600); err != nil {
			b.Fatal(err)
		}
	}
}
