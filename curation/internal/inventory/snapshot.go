// Package inventory says what is on sale, to whom and at what price. It keeps the products in
// Redis with a log of their changes, and an immutable snapshot of them in each replica's memory.
//
// It must not know what is held or booked, nor anything of an account but its id.
package inventory

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/RoaringBitmap/roaring/v2"
	lru "github.com/hashicorp/golang-lru/v2"
	"go.uber.org/zap"

	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/filter"
	"github.com/avails/avails/curation/internal/frozen"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/curation/internal/rank"
	"github.com/avails/avails/internal/store"
)

const (
	// table maps p:<product id> to a product, o:<account id> to the account's terms, m:<account id>
	// to its marks where those have moved since, and feed to the head of the log.
	table store.Table = "inventory"
	// logKey is the stream of changes, by sequence number.
	logKey store.Key = "feed:log"
)

// The rows of the table.
const (
	productRow = "p:"
	overlayRow = "o:"
	marksRow   = "m:"
	feedRow    = "feed"
)

// Snapshot is the inventory at one revision. A position is a place in Products.
type Snapshot struct {
	// Products are sorted by id.
	Products []*product.Product
	Filters  *filter.Index
	Text     *rank.Index
	Feed     Feed
	// Secret identifies the store, and keys its tokens and cursors.
	Secret string
	// Guaranteed holds the positions of guaranteed products.
	Guaranteed *roaring.Bitmap

	hashes []uint64
	// terms is by account. books has the same prices by product.
	terms frozen.Map[terms]
	books frozen.Map[product.PriceBook]
	// public is what any account sees, and open what a caller without a token does.
	public, open *roaring.Bitmap
	// own holds, for each account, the products that are private to it or priced for it.
	own frozen.Map[*roaring.Bitmap]
	// expiring is the products that expire, soonest first.
	expiring []int
	variants *lru.Cache[variant, *product.Product]
}

// Inventory is the table and its mirror.
type Inventory struct {
	*store.Mirror[*Snapshot]
	db         *store.DB
	vocabulary *lexicon.Vocabulary
	logLength  int
	// written saves the replica that stores a large import from parsing it again.
	written atomic.Pointer[[]*product.Product]
}

// Open loads the inventory.
func Open(ctx context.Context, db *store.DB, vocabulary *lexicon.Vocabulary, logLength int) (inv *Inventory, err error) {
	inv = &Inventory{db: db, vocabulary: vocabulary, logLength: logLength}
	inv.Mirror, err = store.NewMirror(ctx, db, table, inv.apply)
	if err != nil {
		return inv, err
	}
	// A store that is full must still be served.
	if err := inv.reissue(ctx); err != nil {
		db.Log.Warn("subscribers were not told that this release serves products differently; the next start tries again", zap.Error(err))
	}
	return inv, nil
}

// NeverStocked reports whether the store has never held a product.
func (inv *Inventory) NeverStocked() bool {
	_, at := inv.At()
	return at.Revision == 0
}

// Find returns a product's position, whoever may see it.
func (s *Snapshot) Find(id string) (position int, found bool) { return find(s.Products, id) }

// Stored returns a product as the publisher stored it, or nil.
func (s *Snapshot) Stored(id string) *product.Product {
	if position, found := s.Find(id); found {
		return s.Products[position]
	}
	return nil
}

func find(sorted []*product.Product, id string) (int, bool) {
	return slices.BinarySearchFunc(sorted, id, func(p *product.Product, id string) int { return strings.Compare(p.ID, id) })
}

func byID(a, b *product.Product) int { return strings.Compare(a.ID, b.ID) }

func (inv *Inventory) apply(old *Snapshot, d store.Delta) (*Snapshot, error) {
	if old == nil {
		old = &Snapshot{}
	}
	s := &Snapshot{Secret: d.Store}
	if !d.Whole {
		s.Feed, s.terms, s.books = old.Feed, old.terms, old.books
	}
	known := old.Products
	if d.Whole {
		if written := inv.written.Swap(nil); written != nil {
			known = *written
		}
	}
	changed, repriced := map[string]*product.Product{}, map[string]bool{}
	for row, document := range d.Rows {
		var err error
		if id, ok := strings.CutPrefix(row, productRow); ok {
			changed[id], err = load(known, id, document)
		} else if account, ok := strings.CutPrefix(row, overlayRow); ok {
			err = s.readTerms(account, document, repriced)
		} else if account, ok := strings.CutPrefix(row, marksRow); ok {
			err = s.readMarks(account, document)
		} else if row == feedRow {
			s.Feed, err = decode[Feed](document, nil)
		}
		if err != nil {
			return nil, fmt.Errorf("row %s: %w", row, err)
		}
	}
	if d.Whole {
		old = &Snapshot{}
	}
	s.bindBooks(old, changed, repriced)
	if !s.patch(old, changed, inv.vocabulary) {
		s.build(merge(old.Products, changed), inv.vocabulary)
	}
	s.classify()
	return s, nil
}

// bindBooks gives crowded products their books, and counts among the changed those of which only the book has.
func (s *Snapshot) bindBooks(old *Snapshot, changed map[string]*product.Product, repriced map[string]bool) {
	for id, p := range changed {
		if book, apart := s.books.Lookup(id); apart && p != nil {
			changed[id] = p.WithBook(book)
		}
	}
	for id := range repriced {
		if _, rewritten := changed[id]; !rewritten && old.Stored(id) != nil {
			changed[id] = old.Stored(id).WithBook(s.books.Get(id))
		}
	}
}

func decode[T any](document string, err error) (value T, _ error) {
	record, err := store.Decode[T](document, err)
	if record != nil {
		value = *record
	}
	return value, err
}

func load(known []*product.Product, id, document string) (*product.Product, error) {
	if document == "" {
		return nil, nil
	}
	if position, found := find(known, id); found && asInRow(known[position]).Document() == document {
		return asInRow(known[position]), nil
	}
	return product.Load(document)
}

// merge returns the products after some changes, where nil removes one.
func merge(products []*product.Product, changed map[string]*product.Product) []*product.Product {
	merged := make([]*product.Product, 0, len(products)+len(changed))
	for _, p := range products {
		if _, replaced := changed[p.ID]; !replaced {
			merged = append(merged, p)
		}
	}
	for _, p := range changed {
		if p != nil {
			merged = append(merged, p)
		}
	}
	slices.SortFunc(merged, byID)
	return merged
}

// patch reuses the old indexes, which it can unless positions shift.
func (s *Snapshot) patch(old *Snapshot, changed map[string]*product.Product, vocabulary *lexicon.Vocabulary) bool {
	if old.Filters == nil {
		return false
	}
	replaced := make(map[int]*product.Product, len(changed))
	sameText := true
	for id, p := range changed {
		position, found := old.Find(id)
		if !found || p == nil {
			return false
		}
		replaced[position] = p
		sameText = sameText && rank.SameText(old.Products[position], p)
	}
	s.Products = slices.Clone(old.Products)
	s.Filters = old.Filters.Replace(replaced)
	s.Text = old.Text
	s.hashes, s.own = old.hashes, old.own
	for position, p := range replaced {
		s.Products[position] = p
	}
	s.reassign(old, replaced)
	if !sameText {
		s.Text = rank.Build(s.Products, vocabulary)
	} else if len(replaced) > 0 {
		s.Text = old.Text.Repriced(replaced)
	}
	return true
}

func (s *Snapshot) build(products []*product.Product, vocabulary *lexicon.Vocabulary) {
	s.Products, s.hashes = products, make([]uint64, len(products))
	var text sync.WaitGroup
	text.Go(func() { s.Text = rank.Build(products, vocabulary) })
	s.Filters = filter.Build(products)
	for position, p := range products {
		sum := sha256.Sum256([]byte(p.ID))
		s.hashes[position] = binary.LittleEndian.Uint64(sum[:])
	}
	own := map[string]*roaring.Bitmap{}
	for position, p := range products {
		for _, account := range named(p) {
			if own[account] == nil {
				own[account] = roaring.New()
				s.own = s.own.With(account, own[account])
			}
			own[account].AddInt(position)
		}
	}
	text.Wait()
}

// reassign brings own up to date for the accounts that have gained or lost their form of a replaced product.
func (s *Snapshot) reassign(old *Snapshot, replaced map[int]*product.Product) {
	flipped := map[string][]uint32{}
	for position, after := range replaced {
		before := old.Products[position]
		for _, account := range concerned(before, after) {
			if names(before, account) != names(after, account) {
				flipped[account] = append(flipped[account], uint32(position))
			}
		}
	}
	for account, positions := range flipped {
		own := roaring.BitmapOf(positions...)
		if had := s.own.Get(account); had != nil {
			own = roaring.Xor(own, had)
		}
		if s.own = s.own.With(account, own); own.IsEmpty() {
			s.own = s.own.Without(account)
		}
	}
}

// classify sorts the products by who may see them.
func (s *Snapshot) classify() {
	s.public, s.open, s.Guaranteed = roaring.New(), roaring.New(), roaring.New()
	for position, p := range s.Products {
		if p.VisibleTo("") {
			s.public.AddInt(position)
			if !p.Custom {
				s.open.AddInt(position)
			}
		}
		if p.DeliveryType == "guaranteed" {
			s.Guaranteed.AddInt(position)
		}
		if !p.ExpiresAt.IsZero() {
			s.expiring = append(s.expiring, position)
		}
	}
	slices.SortFunc(s.expiring, func(a, b int) int { return s.Products[a].ExpiresAt.Compare(s.Products[b].ExpiresAt) })
	s.variants, _ = lru.New[variant, *product.Product](20_000)
}
