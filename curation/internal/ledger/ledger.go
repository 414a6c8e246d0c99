// Package ledger records how much of each product is held or booked on each day.
//
// It keeps totals, which change in the same step as the sale, so that a sale costs its days and not the
// number of sales before it. A change commits only if the totals in Redis still leave room for it,
// so no two buyers get the same impressions.
//
// To it a holder and a buyer are only ids: it must not know of proposals, orders or money.
package ledger

import (
	"context"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/internal/jobs"
	"github.com/avails/avails/internal/store"
)

const (
	// table has three kinds of row: a lane of totals, a product's pool, and the ends of one buyer's holds.
	table store.Table = "totals"
	// holdingKey is followed by a holder, and has all that it added to the totals.
	holdingKey store.Key = "holding"
	// holdersKey is followed by a product. It is a sorted set of its holders, by their last day.
	holdersKey store.Key = "holders"
	// shareKey is followed by a block and a product. It is a hash from a buyer to what that buyer has of each day.
	shareKey store.Key = "share"
)

// jobPrune drops the totals of days that are long past.
const jobPrune = "ledger-prune"

// keepPast is how many days a sale stays in the calendar after it has run.
const keepPast = 35

// Claim is what one line of a hold or a booking needs. Its JSON is stored.
type Claim struct {
	Flight   plan.Flight `json:"flight"`
	PerDay   int64       `json:"per_day,omitzero"`
	WholeDay bool        `json:"whole_day,omitzero"`
	// Categories are the advertiser's. With none, it may compete with anyone.
	Categories []string `json:"categories,omitempty"`
}

// Ledger is one replica's way to the totals.
type Ledger struct {
	db     *store.DB
	clock  plan.Clock
	mirror *store.Mirror[*Calendar]
	// freeing is held while lapsed holds are taken out of the totals.
	freeing sync.Mutex
}

// Open loads the totals, and gives the queue the job that prunes them.
func Open(ctx context.Context, db *store.DB, queue *jobs.Queue, clock plan.Clock) (*Ledger, error) {
	mirror, err := store.NewMirror(ctx, db, table, nextCalendar)
	if err != nil {
		return nil, err
	}
	l := &Ledger{db: db, clock: clock, mirror: mirror}
	queue.Handle(jobPrune, l.prune)
	return l, nil
}

// Sync brings this replica's calendar up to date.
func (l *Ledger) Sync(ctx context.Context) error { return l.mirror.Sync(ctx) }

// Get returns the calendar as this replica last saw it. It serves reads: no sale is decided from it.
func (l *Ledger) Get() *Calendar {
	if l.mirror.Get().lapses(l.clock.Now()) && !l.db.Down() && l.freeing.TryLock() {
		defer l.freeing.Unlock()
		ctx, cancel := context.WithTimeout(context.Background(), time.Second)
		defer cancel()
		if err := l.free(ctx); err != nil {
			l.db.Log.Warn("a lapsed hold still shows as held", zap.Error(err))
		}
	}
	return l.mirror.Get()
}

// freeLapsed takes out of the totals the holds whose time has come. Whoever needs the totals
// next does so, which frees a hold whether or not anything was running when it ended.
func (l *Ledger) freeLapsed(ctx context.Context) error {
	if !l.mirror.Get().lapses(l.clock.Now()) {
		return nil
	}
	l.freeing.Lock()
	defer l.freeing.Unlock()
	return l.free(ctx)
}

func (l *Ledger) free(ctx context.Context) error {
	for buyer, first := range l.mirror.Get().holdsEnd {
		if first.After(l.clock.Now()) {
			continue
		}
		if err := l.db.Update(ctx, func(tx *store.Tx) error { return l.freeOf(tx, buyer) }); err != nil {
			return err
		}
	}
	// Another replica may have freed them first.
	return l.Sync(ctx)
}

func (l *Ledger) freeOf(tx *store.Tx, buyer string) error {
	ends, err := holdsOf(tx, buyer)
	if err != nil {
		return err
	}
	change := newChange(tx, l.clock, nil)
	for holder, end := range ends {
		if end.After(l.clock.Now()) {
			continue
		}
		if err := change.Release(holder); err != nil {
			return err
		}
	}
	return change.Force()
}

// AssumeNew spares a transaction the reading of a holder whose id it has just made.
func AssumeNew(tx *store.Tx, holder string) { tx.Assume(holdingKey.Of(holder), "") }

// Release frees all that a holder has.
func (l *Ledger) Release(tx *store.Tx, holder string) error {
	change := newChange(tx, l.clock, nil)
	if err := change.Release(holder); err != nil {
		return err
	}
	return change.Force()
}

// Retime has a hold end at another time, unless it has ended.
func (l *Ledger) Retime(tx *store.Tx, holder string, until time.Time) error {
	r, err := loadRecord(tx, holder)
	if r == nil || !r.Expires.After(l.clock.Now()) {
		return err
	}
	r.Expires = until
	tx.Set(holdingKey.Of(holder), store.Encode(r), 0)
	return noteEnd(tx, r.Buyer, holder, until)
}

// pruneAt returns when a block's last day is long past in any zone.
func pruneAt(block int) time.Time { return (firstDay(block+1) + keepPast + 1).Date() }

func (l *Ledger) prune(ctx context.Context, _ jobs.Job) error {
	if err := l.Sync(ctx); err != nil {
		return err
	}
	return l.db.Update(ctx, func(tx *store.Tx) error {
		for id, blocks := range l.mirror.Get().all() {
			for _, b := range blocks {
				if due := pruneAt(b.index); due.After(l.clock.Now()) {
					tx.Schedule(jobPrune, "all", due)
					break
				}
				for _, lane := range b.lanes() {
					tx.Put(table, slot{spot{id, b.index}, lane}.row(), "")
				}
				tx.Do("ZREMRANGEBYSCORE", holdersKey.Of(id), "-inf", int(firstDay(b.index+1)))
			}
		}
		return nil
	})
}
