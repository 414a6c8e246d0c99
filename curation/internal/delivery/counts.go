package delivery

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/redis/go-redis/v9"

	"github.com/avails/avails/curation/internal/orders"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/internal/store"
)

// Key is followed by an order's id. It is a hash from "day package" to what was delivered.
const Key store.Key = "delivery"

// Counts is what was reported for an order, by package and then by day.
type Counts map[string]map[string]Metrics

// Total sums a package's days.
func (c Counts) Total(packageID string) (total Metrics) {
	for _, day := range slices.Sorted(maps.Keys(c[packageID])) {
		total = total.Plus(c[packageID][day])
	}
	return total
}

// DaysBefore counts the days before one for which a package has figures.
func (c Counts) DaysBefore(packageID, day string) (days int) {
	for reported := range c[packageID] {
		if reported < day {
			days++
		}
	}
	return days
}

func (c Counts) add(packageID, day string, m Metrics) {
	if c[packageID] == nil {
		c[packageID] = map[string]Metrics{}
	}
	c[packageID][day] = c[packageID][day].Plus(m)
}

func fieldOf(packageID, day string) string { return day + " " + packageID }

// save replaces those days of those packages, and leaves the others.
func (c Counts) save(tx *store.Tx, o *orders.Order) {
	for id, days := range c {
		for day, metrics := range days {
			tx.Do("HSET", Key.Of(o.ID), fieldOf(id, day), store.Encode(metrics))
		}
	}
	tx.Do("PEXPIREAT", Key.Of(o.ID), o.Expiry().UnixMilli())
}

// Reports keeps what the ad server has reported for each order.
type Reports struct {
	DB     *store.DB
	Orders *orders.Book
	Clock  plan.Clock
	// Currency is the publisher's, and FileBytes bounds one report.
	Currency  string
	FileBytes int
}

// Of returns the counts of each of some orders.
func (r *Reports) Of(ctx context.Context, some ...*orders.Order) ([]Counts, error) {
	pipe := r.DB.Redis.Pipeline()
	reads := make([]*redis.MapStringStringCmd, len(some))
	for i, o := range some {
		reads[i] = pipe.HGetAll(ctx, r.DB.Name(Key.Of(o.ID)))
	}
	if _, err := pipe.Exec(ctx); err != nil {
		return nil, err
	}
	all := make([]Counts, len(some))
	for i, read := range reads {
		all[i] = Counts{}
		for field, record := range read.Val() {
			metrics, err := store.Decode[Metrics](record, nil)
			if err != nil {
				return nil, err
			}
			day, packageID, _ := strings.Cut(field, " ")
			all[i].add(packageID, day, *metrics)
		}
	}
	return all, nil
}

// Add adds to a package's day the figures that more works out from the order's totals so far, and
// returns the new totals. Of two that race on one day, one runs again.
func (r *Reports) Add(tx *store.Tx, o *orders.Order, packageID, day string, more func(total Metrics) Metrics) (Metrics, error) {
	// The transaction depends on the day before the totals are read.
	if _, err := tx.Field(Key.Of(o.ID), fieldOf(packageID, day)); err != nil {
		return Metrics{}, err
	}
	stored, err := r.Of(tx.Context(), o)
	if err != nil {
		return Metrics{}, err
	}
	var total Metrics
	for _, p := range o.Packages {
		total = total.Plus(stored[0].Total(p.ID))
	}
	added := more(total)
	Counts{packageID: {day: stored[0][packageID][day].Plus(added)}}.save(tx, o)
	return total.Plus(added), nil
}
