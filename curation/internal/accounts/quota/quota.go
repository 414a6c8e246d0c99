// Package quota bounds what one buyer may have open at once.
//
// It counts ids with their times of expiry, and must not know what they stand for.
package quota

import (
	"maps"
	"slices"
	"time"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// key is followed by a principal, and holds what it has open: each id with its end.
const key store.Key = "holds:of"

// Quota is one limit, counted for each buyer apart.
type Quota struct {
	// suffix follows the principal in the key, and noun names what is counted in a refusal.
	suffix, noun string
	limit        int
	now          func() time.Time
}

// Holds counts holds, and the reservations that wait for a reviewer.
func Holds(limit int, now func() time.Time) Quota { return Quota{"", "open holds", limit, now} }

// Briefs counts the briefs that wait for a reviewer.
func Briefs(limit int, now func() time.Time) Quota {
	return Quota{":briefs", "briefs waiting for a person", limit, now}
}

// Count has some ids open until a time, in place of any time that they had. A buyer that is
// over the limit, as after the limit was lowered, may still do whatever does not add to its count.
func (q Quota) Count(tx *store.Tx, principal string, until time.Time, ids ...string) error {
	record := key.Of(principal + q.suffix)
	stored, err := store.Decode[map[string]time.Time](tx.Get(record))
	if err != nil || len(ids) == 0 {
		return err
	}
	open := map[string]time.Time{}
	if stored != nil {
		open = *stored
	}
	now := q.now()
	ended := func(_ string, end time.Time) bool { return !now.Before(end) }
	maps.DeleteFunc(open, ended)
	before := len(open)
	for _, id := range ids {
		open[id] = until
	}
	maps.DeleteFunc(open, ended)
	if len(open) == 0 {
		tx.Delete(record)
		return nil
	}
	ends := slices.SortedFunc(maps.Values(open), time.Time.Compare)
	if len(open) > max(q.limit, before) {
		refusal := adcp.Errorf(adcp.RateLimited, "a buyer may have at most %d %s; book one, or wait until one ends", q.limit, q.noun)
		return refusal.After(ends[0].Sub(now))
	}
	tx.Set(record, store.Encode(open), ends[len(ends)-1].Sub(now))
	return nil
}

// Uncount closes an id, if it is open.
func (q Quota) Uncount(tx *store.Tx, principal, id string) error {
	return q.Count(tx, principal, time.Time{}, id)
}
