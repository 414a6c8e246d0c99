package room

import (
	"crypto/rand"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/testing/check"
	"github.com/avails/avails/internal/testing/storetest"
)

func TestWhoIsRefusedFirst(t *testing.T) {
	uses := []Use{{"", Browsing}, {"ann", Browsing}, {"ann", Buying}, {"ann", Canceling}, {"ann", Deciding}}
	marks := map[adcp.Code]string{adcp.RateLimited: "own", adcp.ServiceUnavailable: "full"}
	for name, c := range map[string]struct {
		standing
		want string
	}{
		"room for all":         {standing{1, 1000, 40, 100}, "ok ok ok ok ok"},
		"half full":            {standing{1, 1000, 50, 100}, "full ok ok ok ok"},
		"too full for briefs":  {standing{1, 1000, 70, 100}, "full full ok ok ok"},
		"too full for orders":  {standing{30, 1000, 96, 100}, "full full full ok ok"},
		"the last of it":       {standing{30, 1000, 99, 100}, "full full full own ok"},
		"its share for briefs": {standing{21, 1000, 40, 100}, "own own ok ok ok"},
		"most of an allowance": {standing{800, 1000, 900, 0}, "ok own ok ok ok"},
		"over its allowance":   {standing{1001, 1000, 2000, 0}, "own own own ok ok"},
		"use is not told":      {standing{29, 1000, 0, 100}, "own own ok ok ok"},
	} {
		var got []string
		for _, use := range uses {
			if refusal := c.refusal(use); refusal != nil {
				got = append(got, marks[refusal.Code])
			} else {
				got = append(got, "ok")
			}
		}
		check.Equal(t, name, strings.Join(got, " "), c.want)
	}
}

// setup returns two replicas' rooms, in which a buyer may keep 100,000 bytes.
func setup(t *testing.T) (one, other *Room, clock *storetest.Clock) {
	db, c := storetest.Open(t, storetest.Redis(t)), config.Default()
	c.Limits.StoredBytes = 100_000
	return New(db, &c), New(db, &c), storetest.StopClock(db)
}

// put replaces a record with one of some size, as an order of a principal's.
func put(t *testing.T, r *Room, principal string, key store.Key, size int, lifetime time.Duration) error {
	return r.Update(t.Context(), func(tx *store.Tx) (Use, error) {
		_, err := tx.Get(key)
		tx.Set(key, strings.Repeat("x", size), lifetime)
		return Use{principal, Buying}, err
	})
}

func TestATallyFollowsWhatIsKept(t *testing.T) {
	one, other, clock := setup(t)
	for range 5 {
		check.Must(t, put(t, one, "ann", "same", 60_000, time.Hour))
	}
	check.Equal(t, "on another replica", check.Refusal(t, put(t, other, "ann", "more", 60_000, 0)), adcp.RateLimited)
	check.Must(t, put(t, other, "bob", "bob's", 60_000, 0))
	check.Must(t, put(t, one, "cat", store.Task.Of("open"), 60_000, 0))

	clock.Advance(59 * time.Minute)
	check.Equal(t, "before it expires", check.Refusal(t, put(t, other, "ann", "more", 60_000, 0)), adcp.RateLimited)
	clock.Advance(5 * time.Minute)
	check.Must(t, put(t, other, "ann", "more", 60_000, 0))

	clock.Advance(26 * time.Hour)
	check.Must(t, put(t, one, "cat", "after a task", 60_000, 0))
	check.Equal(t, "kept for good", check.Refusal(t, put(t, one, "bob", "again", 60_000, 0)), adcp.RateLimited)
	check.Must(t, put(t, one, "bob", "bob's", 10, 0))
	check.Must(t, put(t, one, "bob", "again", 60_000, 0))
}

func TestWritesThatRaceDoNotOvershoot(t *testing.T) {
	r, _, _ := setup(t)
	var stored atomic.Int64
	var group sync.WaitGroup
	for range 200 {
		group.Go(func() {
			if put(t, r, "ann", store.Key(rand.Text()), 9_000, time.Hour) == nil {
				stored.Add(1)
			}
		})
	}
	group.Wait()
	if n := stored.Load(); n == 0 || n > 10 {
		t.Errorf("%d records were stored, and 10 fit", n)
	}
}

func TestRedisIsNotAskedForEachWrite(t *testing.T) {
	storetest.NeedRedis(t)
	r, _, _ := setup(t)
	r.config.Limits.StoredBytes = config.Default().Limits.StoredBytes
	check.Must(t, r.db.Redis.ConfigResetStat(t.Context()).Err())
	for range 50 {
		check.Must(t, r.Admit(t.Context(), Use{"ann", Buying}))
		check.Must(t, put(t, r, "ann", store.Key(rand.Text()), 9_000, time.Hour))
	}
	if calls := r.db.Redis.Info(t.Context(), "commandstats").Val(); !strings.Contains(calls, "cmdstat_hgetall:calls=1,") {
		t.Errorf("the tally was not read just once: %s", calls)
	}
}
