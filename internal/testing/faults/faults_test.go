package faults

import (
	"flag"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/avails/avails/internal/testing/e2e"
	"github.com/avails/avails/internal/testing/storetest"
)

var (
	total = flag.Int("faults", 11, "how many faults to cause; 11 is one of each kind")
	seed  = flag.Uint64("seed", 1, "the seed of the faults")
)

func TestMain(m *testing.M) { e2e.Main(m) }

func TestFaultsLoseNothing(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	l, random := newLoad(t, deploy(t)), rand.New(rand.NewPCG(*seed, 0))
	const pause = 50 * time.Millisecond
	stop := storetest.Run(t, repeat(pause, l.brief), repeat(pause, l.brief), repeat(pause, l.reprice),
		repeat(4*pause, l.contest), repeat(4*pause, l.contest), repeat(pause, l.haggle), repeat(10*pause, l.lapse))
	kinds := map[string]int{}
	for _, round := range l.schedule(random, *total) {
		// Each round meets a deployment that is at work again.
		enough := l.answered.Load() + 60
		storetest.Eventually(t, "the load is served", func() bool { return l.answered.Load() > enough })
		for _, f := range round {
			kinds[f.kind]++
			f.cause()
		}
		// One round in five outlasts a lease, and the timeout of a call to Redis.
		length := time.Duration(100+random.IntN(900)) * time.Millisecond
		if random.IntN(5) == 0 {
			length += 3 * time.Second
		}
		time.Sleep(length)
		for _, f := range round {
			f.mend()
		}
	}
	storetest.Eventually(t, "the load has changed orders, had them reviewed and outlasted a hold", func() bool {
		return l.changes.Load() > 0 && l.orderReviews.Load() > 0 && l.lapses.Load() > 0
	})
	stop()
	t.Logf("seed %d, %d faults: %v", *seed, *total, kinds)
	t.Logf("%d requests answered after %d retries: %d tasks, %d decisions, %d proposals for %d days",
		l.answered.Load(), l.retried.Load(), len(l.tasks), len(l.decisions), len(l.deals), l.days.Load())
	t.Logf("%d changes to %d orders, %d reviews of orders and changes, %d days sold again after their holds lapsed",
		l.changes.Load(), len(l.orders), l.orderReviews.Load(), l.lapses.Load())

	a := &audit{load: l, store: redis.NewClient(&redis.Options{Addr: l.redis.Address})}
	defer a.store.Close()
	awaitNone(t, patience, "violations", a.run)
	if l.retried.Load() == 0 || len(l.decisions) == 0 || !slices.ContainsFunc(l.deals, func(d *deal) bool { return len(d.orders) > 0 }) {
		t.Fatal("no request met a fault, or the load never got as far as a decision and an order")
	}

	a.sabotage()
	awaitNone(t, time.Minute, "kinds of damage that the audit does not find", func() []string {
		found := strings.Join(a.run(), "\n")
		return slices.DeleteFunc(slices.Clone(damage), func(kind string) bool { return strings.Contains(found, kind+":") })
	})
}

// awaitNone waits until list is empty, or fails the test with what is left.
func awaitNone(t *testing.T, wait time.Duration, what string, list func() []string) {
	t.Helper()
	for giveUp := time.Now().Add(wait); ; time.Sleep(500 * time.Millisecond) {
		left := list()
		if len(left) == 0 {
			return
		}
		if time.Now().After(giveUp) {
			t.Fatalf("%d %s:\n%.5000s", len(left), what, strings.Join(left, "\n"))
		}
	}
}
