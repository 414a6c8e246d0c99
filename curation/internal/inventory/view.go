package inventory

import (
	"time"

	"github.com/RoaringBitmap/roaring/v2"
	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/filter"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/store"
)

// Shown answers what an account sees of a product: nil, or the product at that
// account's prices. The empty account is the public. Reads, proposals, holds,
// webhooks and UCP all come here.
func Shown(p *product.Product, account string, discount decimal.Decimal) *product.Product {
	if p == nil || !p.VisibleTo(account) {
		return nil
	}
	if account == "" {
		return p
	}
	return p.ForAccount(account, discount)
}

// Firm is Shown, read from Redis for a transaction that puts money on it. It
// also returns the stored product, which has the public prices and may lack other accounts'.
func Firm(tx *store.Tx, id, account string, now time.Time) (shown, stored *product.Product, err error) {
	rows, err := tx.Rows(table, productRow+id, overlayRow+account)
	if err != nil || rows[0] == "" {
		return nil, nil, err
	}
	if stored, err = product.Load(rows[0]); err != nil || stored.Expired(now) {
		return nil, nil, err
	}
	own, err := decode[terms](rows[1], nil)
	if options := own.Prices[id]; options != nil {
		stored = stored.WithBook(stored.Book.With(account, product.LoadPrices(string(options))))
	}
	return Shown(stored, account, own.Discount.Decimal), stored, err
}

// View is what one caller sees of a snapshot at one moment.
type View struct {
	*Snapshot
	// Layer is the account when it has an overlay, and empty for the public layer.
	Layer string
	// Visible must not be changed.
	Visible *roaring.Bitmap
	// Lapsed is the Digest of the products that have expired but are still stored.
	Lapsed uint64

	discount decimal.Decimal
	// differing holds the positions whose prices may not be the public ones.
	differing *roaring.Bitmap
}

type variant struct {
	account  string
	position int
}

// HasOverlay reports whether an account sees anything other than the public layer.
func (s *Snapshot) HasOverlay(account string) bool {
	return s.own.Has(account) || !s.Overlay(account).Discount.IsZero()
}

// HasOwn reports whether a product is private to an account, or has prices for it.
func (s *Snapshot) HasOwn(account, productID string) bool { return names(s.Stored(productID), account) }

// View returns what an account sees, or a caller without a token.
func (s *Snapshot) View(account string, anonymous bool, now time.Time) View {
	v := View{Snapshot: s, Visible: s.public}
	if anonymous {
		v.Visible = s.open
	} else if s.HasOverlay(account) {
		v.Layer = account
		v.discount = s.Overlay(account).Discount.Decimal
		v.differing = s.own.Get(account)
		if v.differing != nil {
			v.Visible = roaring.Or(s.public, v.differing)
		}
		if !v.discount.IsZero() {
			v.differing = v.Visible
		}
	}
	if expired := s.Expired(now); len(expired) > 0 {
		v.Visible = v.Visible.Clone()
		for _, position := range expired {
			if v.Visible.CheckedRemove(uint32(position)) {
				v.Lapsed += s.hashes[position]
			}
		}
	}
	return v
}

// Expired returns the positions of the products whose time has come.
func (s *Snapshot) Expired(now time.Time) []int {
	n := 0
	for n < len(s.expiring) && s.Products[s.expiring[n]].Expired(now) {
		n++
	}
	return s.expiring[:n]
}

// Product returns a visible product at the caller's prices.
func (v View) Product(position int) *product.Product {
	if v.differing == nil || !v.differing.ContainsInt(position) {
		return v.Products[position]
	}
	p, cached := v.variants.Get(variant{v.Layer, position})
	if !cached {
		p = Shown(v.Products[position], v.Layer, v.discount)
		v.variants.Add(variant{v.Layer, position}, p)
	}
	return p
}

// Find returns the position of a product that the caller may see.
func (v View) Find(id string) (position int, visible bool) {
	position, found := v.Snapshot.Find(id)
	return position, found && v.Visible.ContainsInt(position)
}

// Select returns the visible products that pass the filters, at the caller's prices.
func (v View) Select(q *filter.Query) filter.Selection {
	if q.Empty() {
		return filter.Selection{Matched: v.Visible}
	}
	return v.Filters.Select(q, v.Visible, filter.Overlay{Positions: v.differing, Product: v.Product, ForAccount: true})
}

// Digest stands for a set of products. It depends on their ids alone, so a
// product that the caller cannot see leaves no trace in it.
func (s *Snapshot) Digest(positions *roaring.Bitmap) (sum uint64) {
	var buffer [256]uint32
	for batches := positions.ManyIterator(); ; {
		n := batches.NextMany(buffer[:])
		if n == 0 {
			return sum
		}
		for _, position := range buffer[:n] {
			sum += s.hashes[position]
		}
	}
}
