package ledger

import (
	"context"
	"maps"
	"slices"

	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/jobs"
	"github.com/avails/avails/internal/store"
)

// Ledger is every product's row, as this replica last saw it. It serves reads: no sale is decided from it.
type Ledger struct {
	*store.Mirror[map[string]*Row]
}

// Open loads the rows, and gives the queue the job that prunes them.
func Open(ctx context.Context, db *store.DB, queue *jobs.Queue) (*Ledger, error) {
	mirror, err := store.NewMirror(ctx, db, table, store.Records[Row])
	if err != nil {
		return nil, err
	}
	queue.Handle(jobPrune, func(ctx context.Context, job jobs.Job) error {
		return db.Update(ctx, func(tx *store.Tx) error { return Release(tx, job.ID, "", db.Now()) })
	})
	return &Ledger{mirror}, nil
}

// Conflicts names the holds and bookings that would break if products changed as given, by id,
// with nil for a removal. It makes tx depend on there being no new ones.
func (l *Ledger) Conflicts(tx *store.Tx, changed map[string]*product.Product, clock plan.Clock) ([]string, error) {
	if len(changed) == 0 {
		return nil, nil
	}
	if err := l.Sync(tx.Context()); err != nil {
		return nil, err
	}
	rows, at := l.At()
	tx.Unmoved(table, at)
	var conflicts []string
	for _, id := range slices.Sorted(maps.Keys(rows)) {
		after, changes := changed[id]
		if !changes {
			continue
		}
		if conflict := rows[id].conflict(after, clock.Today(), clock.Now()); conflict != "" {
			conflicts = append(conflicts, "product "+id+" "+conflict)
		}
	}
	return conflicts, nil
}

// SameTerms reports whether the same claims fit two forms of a product.
func SameTerms(a, b *product.Product) bool {
	return a.Exclusivity == b.Exclusivity &&
		a.Seller.Limited == b.Seller.Limited && a.Seller.CapacityPerDay == b.Seller.CapacityPerDay &&
		a.Seller.AvailableFrom == b.Seller.AvailableFrom && a.Seller.AvailableUntil == b.Seller.AvailableUntil
}
