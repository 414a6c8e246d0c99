// Package storetest gives a test a store of its own.
package storetest

import (
	"context"
	"sync"
	"testing"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zaptest"

	"github.com/avails/avails/internal/bus"
	"github.com/avails/avails/internal/localredis"
	"github.com/avails/avails/internal/redisurl"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/testing/spectest"
)

// Leeway is the least time that a test allows for a step which must beat a clock.
// A machine that stands still for longer fails calls to Redis as well.
const Leeway = 3 * time.Second

// Redis starts a Redis and returns its URL. Without one installed it is the
// in-memory imitation, so that the tests need only Go.
func Redis(tb testing.TB) string {
	tb.Helper()
	start := func() (*localredis.Server, error) { return localredis.Start(tb.TempDir()) }
	if _, err := localredis.Program(); err != nil {
		start = localredis.InMemory
	}
	server, err := start()
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(server.Stop)
	return server.URL
}

// NeedRedis returns the installed redis-server, and skips the test without one.
func NeedRedis(tb testing.TB) string {
	tb.Helper()
	program, err := localredis.Program()
	if err != nil {
		spectest.Missing(tb, "redis-server")
	}
	return program
}

// Open returns a replica's view of the Redis at url, with a NATS of its own.
func Open(tb testing.TB, url string) *store.DB {
	tb.Helper()
	client, err := redisurl.Dial(url, redisurl.TLSFiles{})
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _ = client.Close() })
	b, err := bus.Connect(bus.Options{Folder: tb.TempDir(), Namespace: "avails"})
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(b.Close)
	db, err := store.Open(tb.Context(), client, b, zaptest.NewLogger(tb, zaptest.Level(zap.WarnLevel)))
	if err != nil {
		tb.Fatal(err)
	}
	return db
}

// Run runs background loops until the test ends, or until stop is called.
func Run(tb testing.TB, loops ...func(context.Context)) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var group sync.WaitGroup
	for _, loop := range loops {
		group.Go(func() { loop(ctx) })
	}
	stop = func() { cancel(); group.Wait() }
	tb.Cleanup(stop)
	return stop
}

// Eventually waits for something that another goroutine or process brings about.
func Eventually(tb testing.TB, what string, happened func() bool) {
	tb.Helper()
	for giveUp := time.Now().Add(60 * time.Second); !happened(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(giveUp) {
			tb.Fatalf("gave up waiting until %s", what)
		}
	}
}
