// Package upgrade takes a store that an earlier release wrote to the present format.
//
// It alone knows keys and records that are no longer written, besides the ledger's, and nothing but the wiring may know of it.
package upgrade

import (
	"context"
	"slices"
	"time"

	"github.com/avails/avails/curation/internal/inventory"
	"github.com/avails/avails/curation/internal/ledger"
	"github.com/avails/avails/curation/internal/orders"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/curation/internal/proposals"
	"github.com/avails/avails/internal/store"
)

// In format 1, allOrders was a sorted set of every order's id. ordersOf was followed by a principal, and had its own.
const (
	allOrders store.Key = "orders:all"
	ordersOf  store.Key = "orders:of"
)

// Migration turns format 1's lists of claims into totals by day, files its orders by status, and gives each its product's terms.
func Migration() store.Migration {
	return store.Migration{Begin: ledger.SetAside, Convert: convert, End: func(tx *store.Tx) {
		ledger.DropAside(tx)
		tx.Delete(allOrders)
	}}
}

func convert(ctx context.Context, db *store.DB, step func(func(*store.Tx) error) error) error {
	book := &orders.Book{DB: db, Clock: plan.Clock{Time: db.Now, Zone: time.UTC}}
	buyerOf := func(tx *store.Tx, holder string) (string, error) { return buyerOf(tx, book, holder) }
	productOf := func(tx *store.Tx, id string) (*product.Product, error) {
		_, stored, err := inventory.Firm(tx, id, "", db.Now())
		return stored, err
	}
	if err := ledger.Convert(ctx, db, step, buyerOf, productOf); err != nil {
		return err
	}
	ids, err := db.Redis.ZRange(ctx, db.Name(allOrders), 0, -1).Result()
	if err != nil {
		return err
	}
	const batch = 100
	for some := range slices.Chunk(ids, batch) {
		err := step(func(tx *store.Tx) error {
			for _, id := range some {
				if err := convertOrder(tx, book, id, productOf); err != nil {
					return err
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// buyerOf finds the principal of an order, a proposal or a task under review.
func buyerOf(tx *store.Tx, book *orders.Book, holder string) (string, error) {
	if o, err := book.Load(tx, holder); err != nil {
		return "", err
	} else if o != nil {
		return o.Principal, nil
	}
	if p, err := new(proposals.Store).Load(tx, holder); err != nil {
		return "", err
	} else if p != nil {
		return p.Principal, nil
	}
	task, err := store.Decode[struct {
		Principal string `json:"principal"`
	}](tx.Get(store.Task.Of(holder)))
	if task == nil {
		return "", err
	}
	return task.Principal, nil
}

func convertOrder(tx *store.Tx, book *orders.Book, id string, productOf func(*store.Tx, string) (*product.Product, error)) error {
	o, err := book.Load(tx, id)
	if o == nil {
		return err
	}
	for _, p := range o.Packages {
		sold, err := productOf(tx, p.Line.ProductID)
		if err == nil && sold != nil {
			p.Terms, err = orders.TermsOf(sold)
		}
		if err != nil {
			return err
		}
	}
	book.Save(tx, o)
	tx.Delete(ordersOf.Of(o.Principal))
	return nil
}
