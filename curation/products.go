package curation

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/curation/internal/inventory"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/jobs"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
)

func productNotFound(id string) error {
	return adcp.Errorf(adcp.ProductNotFound, "there is no product %q", shape.Clip(id)).At("product_id")
}

// StoredProduct returns a product for the publisher's people, private keys included.
func (s *Service) StoredProduct(id string) (jsontext.Value, error) {
	p := s.inventory.Get().Stored(id)
	if p == nil {
		return nil, productNotFound(id)
	}
	return jsontext.Value(p.Document()), nil
}

// PatchProduct applies a JSON merge patch to a product.
func (s *Service) PatchProduct(ctx context.Context, id string, patch []byte) error {
	return s.editProduct(ctx, id, "expired", func(p *product.Product) (*product.Product, *shape.Fault) { return p.Patch(patch) })
}

// SetAccountPrices gives an account its own pricing options on a product. Nil removes them.
func (s *Service) SetAccountPrices(ctx context.Context, id, account string, options jsontext.Value) error {
	return s.editProduct(ctx, id, "", func(p *product.Product) (*product.Product, *shape.Fault) {
		return p.WithAccountPrices(account, options)
	})
}

// RemoveProduct takes a product off sale, for one of AdCP's removal reasons.
func (s *Service) RemoveProduct(ctx context.Context, id, reason string) error {
	return s.editProduct(ctx, id, reason, func(*product.Product) (*product.Product, *shape.Fault) { return nil, nil })
}

// editProduct gives the reason if the edit removes the product.
func (s *Service) editProduct(ctx context.Context, id, reason string, edit func(*product.Product) (*product.Product, *shape.Fault)) error {
	return s.db.Update(ctx, func(tx *store.Tx) error {
		w, err := s.inventory.Begin(tx)
		if err != nil {
			return err
		}
		before := w.Stored(id)
		if before == nil {
			return productNotFound(id)
		}
		after, fault := edit(before)
		switch {
		case fault != nil:
			return adcp.Refusal(fault)
		case after == nil || after.Expired(s.now()):
			after = nil
		case product.Diff(before, after).None():
			return nil
		default:
			reason = ""
		}
		_, err = s.write(tx, w, []inventory.Edit{{ID: id, Before: before, After: after, Reason: reason}})
		return err
	})
}

// write applies edits, unless they conflict with what is held or booked.
func (s *Service) write(tx *store.Tx, w *inventory.Writer, edits []inventory.Edit) (conflicts []string, err error) {
	// Staging may take seconds, so the holds are read after it.
	if err := w.Apply(edits); err != nil {
		return nil, err
	}
	if conflicts, err = s.conflicts(tx, edits); len(conflicts) > 0 {
		err = adcp.Errorf(adcp.InvalidState, "%s", strings.Join(conflicts, "; "))
	}
	return conflicts, err
}

// conflicts names the holds and bookings that edits would break, and makes tx
// depend on there being no new ones.
func (s *Service) conflicts(tx *store.Tx, edits []inventory.Edit) (conflicts []string, err error) {
	tighter := map[string]*product.Product{}
	for _, e := range edits {
		if e.Before != nil && (e.After == nil || termsOfSale(e.Before) != termsOfSale(e.After)) {
			tighter[e.ID] = e.After
		}
	}
	if len(tighter) == 0 {
		return nil, nil
	}
	if err := s.ledger.Sync(tx.Context()); err != nil {
		return nil, err
	}
	rows, at := s.ledger.At()
	tx.Unmoved(store.Ledger, at)
	for _, id := range slices.Sorted(maps.Keys(rows)) {
		if after, changed := tighter[id]; changed {
			if conflict := rows[id].Conflict(after, s.today(), s.now()); conflict != "" {
				conflicts = append(conflicts, "product "+id+" "+conflict)
			}
		}
	}
	return conflicts, nil
}

// saleTerms is all of a product that decides whether a claim fits.
type saleTerms struct {
	capacity                 int64
	limited                  bool
	from, until, exclusivity string
}

func termsOfSale(p *product.Product) saleTerms {
	return saleTerms{p.Seller.CapacityPerDay, p.Seller.Limited, p.Seller.AvailableFrom, p.Seller.AvailableUntil, p.Exclusivity}
}

// removeExpired tells the feed's subscribers. Reads stopped showing the products when they expired.
func (s *Service) removeExpired(ctx context.Context, _ jobs.Job) error {
	return s.db.Update(ctx, func(tx *store.Tx) error {
		w, err := s.inventory.Begin(tx)
		if err != nil {
			return err
		}
		var edits []inventory.Edit
		now := s.now()
		for _, position := range w.Expired(now) {
			p := w.Products[position]
			edits = append(edits, inventory.Edit{ID: p.ID, Before: p, Reason: "expired"})
		}
		w.ScheduleExpiry(now)
		return w.Apply(edits)
	})
}
