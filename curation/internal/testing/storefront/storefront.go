// Package storefront gives a test of one of curation's subjects a store with products in it, and a clock that it moves.
package storefront

import (
	"testing"
	"time"

	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/inventory"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/testing/check"
	"github.com/avails/avails/internal/testing/e2e"
	"github.com/avails/avails/internal/testing/storetest"
)

// Store is a Redis of the test's own.
type Store struct {
	tb testing.TB
	DB *store.DB
	// Now is what every clock reads. It is far enough ahead that Redis expires nothing by its own clock.
	Now   time.Time
	Clock plan.Clock
}

// Open returns an empty store at noon on 2040-03-01.
func Open(tb testing.TB) *Store {
	tb.Helper()
	s := &Store{tb: tb, DB: storetest.Open(tb, storetest.Redis(tb)), Now: time.Date(2040, 3, 1, 12, 0, 0, 0, time.UTC)}
	s.DB.Now = func() time.Time { return s.Now }
	s.Clock = plan.Clock{Time: s.DB.Now, Zone: time.UTC}
	return s
}

// Try runs a transaction, and returns its refusal's code or "". Any other error fails the test.
func (s *Store) Try(change func(*store.Tx) error) adcp.Code {
	s.tb.Helper()
	return check.Refusal(s.tb, s.DB.Update(s.tb.Context(), change))
}

// Do runs a transaction that must succeed.
func (s *Store) Do(change func(*store.Tx) error) {
	s.tb.Helper()
	if err := s.DB.Update(s.tb.Context(), change); err != nil {
		s.tb.Fatal(err)
	}
}

// Inventory opens an inventory whose log keeps so many entries.
func (s *Store) Inventory(logLength int) *inventory.Inventory {
	s.tb.Helper()
	inv, err := inventory.Open(s.tb.Context(), s.DB, lexicon.NewVocabulary(nil), logLength)
	if err != nil {
		s.tb.Fatal(err)
	}
	return inv
}

// Put adds or replaces products, in one operation.
func (s *Store) Put(inv *inventory.Inventory, products ...*product.Product) {
	s.tb.Helper()
	s.Write(inv, func(w *inventory.Writer) error {
		edits := make([]inventory.Edit, len(products))
		for i, p := range products {
			edits[i] = inventory.Edit{ID: p.ID, Before: w.Stored(p.ID), After: p}
		}
		return w.Apply(edits)
	})
}

// Write runs one operation on an inventory.
func (s *Store) Write(inv *inventory.Inventory, operation func(*inventory.Writer) error) {
	s.tb.Helper()
	s.Do(func(tx *store.Tx) error {
		w, err := inv.Begin(tx)
		if err != nil {
			return err
		}
		return operation(w)
	})
}

// Product returns guaranteed display at a CPM of USD 10, with some members in place of its own.
func Product(tb testing.TB, id, members string) *product.Product {
	tb.Helper()
	p, fault := product.Parse([]byte(e2e.Product(id, members)))
	if fault != nil {
		tb.Fatal(fault)
	}
	return p
}

// CPM returns the member that prices a product at so many dollars.
func CPM(dollars string) string {
	return `"pricing_options":` + Prices(dollars)
}

// Prices returns a list of one pricing option, of so many dollars.
func Prices(dollars string) string {
	return `[{"pricing_option_id":"cpm","pricing_model":"cpm","currency":"USD","fixed_price":` + dollars + `}]`
}
