package serve

import (
	"context"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

const (
	// leastPercent has a large heap collected twice as often as Go would. Most of it is products' text,
	// which the collector does not scan, so that costs little and saves a quarter.
	leastPercent = 50
	// leastGarbage is how much a small heap may gather first, which would otherwise be collected every hundred orders.
	leastGarbage = 32 << 20
)

// gcPercent returns the value of GOGC that suits so many live bytes.
func gcPercent(live uint64) int {
	const step, most = 25, 400
	return min(max(int(100*leastGarbage/max(live, 1))/step*step, leastPercent), most)
}

// paceCollector keeps the collector to gcPercent until ctx ends.
func paceCollector(ctx context.Context) {
	live, percent := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}, leastPercent
	debug.SetGCPercent(percent)
	// An import can double the heap in less than a second.
	tick := time.NewTicker(100 * time.Millisecond)
	defer tick.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-tick.C:
		}
		metrics.Read(live)
		if next := gcPercent(live[0].Value.Uint64()); next != percent {
			percent = next
			debug.SetGCPercent(percent)
		}
	}
}
