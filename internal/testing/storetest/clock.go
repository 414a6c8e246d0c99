package storetest

import (
	"errors"
	"sync/atomic"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/avails/avails/internal/store"
)

// Clock stands still until a test moves it. Any goroutine may read it.
type Clock struct{ millis atomic.Int64 }

// StopClock gives a store a Clock, which starts at the present second. Redis expires keys by its own.
func StopClock(db *store.DB) *Clock {
	c := new(Clock)
	c.millis.Store(time.Now().Unix() * 1000)
	db.Now = c.Now
	return c
}

// Now returns the time, in UTC.
func (c *Clock) Now() time.Time { return time.UnixMilli(c.millis.Load()).UTC() }

// Advance moves the time on.
func (c *Clock) Advance(by time.Duration) { c.millis.Add(by.Milliseconds()) }

// TakeJob takes a job off the schedule, as a worker would. It returns when the job is due, or the zero time if there is none.
func TakeJob(tb testing.TB, db *store.DB, kind, id string) (due time.Time) {
	tb.Helper()
	schedule, job := db.Name(store.JobsDue), kind+" "+id
	millis, err := db.Redis.ZScore(tb.Context(), schedule, job).Result()
	if errors.Is(err, redis.Nil) {
		return time.Time{}
	}
	if err := errors.Join(err, db.Redis.ZRem(tb.Context(), schedule, job).Err()); err != nil {
		tb.Fatal(err)
	}
	return time.UnixMilli(int64(millis)).UTC()
}
