package store_test

import (
	"testing"

	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/testing/check"
	"github.com/avails/avails/internal/testing/storetest"
)

func TestATallyRunsAgainOnlyWhenOthersPassItsAllowance(t *testing.T) {
	db := storetest.Open(t, storetest.Redis(t))
	add := func(tx *store.Tx, n int64) *store.Tally {
		tally := tx.Tally("counts", "a")
		check.Must(t, tx.Load())
		tally.Add(store.Counters{31: n})
		return tally
	}
	const large = 8e15 + 1
	for _, c := range []struct {
		own, others, allowed int64
		again                bool
	}{{large, 5, 5, false}, {1, 6, 5, true}, {-large - 10, -2, 0, false}} {
		check.Must(t, db.Update(t.Context(), func(tx *store.Tx) error {
			add(tx, c.own).Allow(store.Counters{31: c.allowed})
			if tx.Retry {
				c.again = !c.again
				return nil
			}
			return db.Update(t.Context(), func(tx *store.Tx) error {
				add(tx, c.others)
				return nil
			})
		}))
		check.Equal(t, "a wrong number of runs", c.again, false)
	}
	check.Equal(t, "what is left of a tally that came to zero", db.Redis.Exists(t.Context(), db.Name("counts")).Val(), 0)
}
