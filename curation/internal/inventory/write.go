package inventory

import (
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/google/uuid"
	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// JobExpiry removes the products that have expired. There is one such job.
const JobExpiry = "product-expiry"

// mostInline is the most products that one Redis step writes. More are staged,
// so that Redis is never busy for long.
const mostInline = 1000

// Edit is a change to one product. Before is nil for a new one, and After for a removal.
type Edit struct {
	ID            string
	Before, After *product.Product
	// Reason is why it is removed, in AdCP's words.
	Reason string
}

// Writer makes one operation's changes, with their log entries, in one step.
type Writer struct {
	// Snapshot is what the changes apply to. The transaction fails if it has moved on.
	*Snapshot
	inv      *Inventory
	tx       *store.Tx
	feed     Feed
	overlays map[string]Overlay
}

// Begin starts an operation from the latest snapshot.
func (inv *Inventory) Begin(tx *store.Tx) (*Writer, error) {
	if err := inv.Sync(tx.Context()); err != nil {
		return nil, err
	}
	s, at := inv.At()
	tx.Unmoved(store.Inventory, at)
	return &Writer{Snapshot: s, inv: inv, tx: tx, feed: s.Feed, overlays: map[string]Overlay{}}, nil
}

// Apply writes edits, none of which may be a no-op. Call it once.
func (w *Writer) Apply(edits []Edit) error {
	if len(edits) == 0 {
		return nil
	}
	w.logEdits(edits)
	changed := make(map[string]*product.Product, len(edits))
	var soonest time.Time
	for _, e := range edits {
		if changed[e.ID] = e.After; e.After != nil && !e.After.ExpiresAt.IsZero() && (soonest.IsZero() || e.After.ExpiresAt.Before(soonest)) {
			soonest = e.After.ExpiresAt
		}
	}
	if !soonest.IsZero() {
		w.tx.Schedule(JobExpiry, "all", soonest)
	}
	if len(edits) > mostInline {
		return w.swap(merge(w.Products, changed))
	}
	for _, e := range edits {
		w.tx.Put(store.Inventory, productRow+e.ID, document(e.After))
	}
	w.putHeads()
	return nil
}

// ScheduleExpiry plans the removal of the next product to expire after now.
func (w *Writer) ScheduleExpiry(now time.Time) {
	if next := len(w.Expired(now)); next < len(w.expiring) {
		w.tx.Schedule(JobExpiry, "all", w.Products[w.expiring[next]].ExpiresAt.Add(time.Millisecond))
	}
}

// SetDiscount gives an account a percentage off every public price.
func (w *Writer) SetDiscount(account string, percent decimal.Decimal) {
	overlay := w.overlay(account)
	if overlay.Discount.Equal(percent) {
		return
	}
	overlay.Discount = adcp.Dec(percent)
	w.overlays[account] = overlay
	affected := int(w.public.GetCardinality())
	w.log(Entry{Bulk: true}, effect{}, map[string]effect{account: {count: max(affected, 1)}})
	w.putHeads()
}

func document(p *product.Product) string {
	if p == nil {
		return ""
	}
	return p.Document()
}

func (w *Writer) overlay(account string) Overlay {
	if overlay, changed := w.overlays[account]; changed {
		return overlay
	}
	return w.Overlays[account]
}

func (w *Writer) putHeads() {
	w.tx.Put(store.Inventory, feedRow, store.Encode(w.feed))
	for account, overlay := range w.overlays {
		w.tx.Put(store.Inventory, overlayRow+account, store.Encode(overlay))
	}
}

func (w *Writer) swap(products []*product.Product) error {
	overlays := maps.Clone(w.Overlays)
	maps.Copy(overlays, w.overlays)
	staged, err := w.inv.db.Stage(w.tx.Context(), func(yield func(string, string) bool) {
		more := yield(feedRow, store.Encode(w.feed))
		for account, overlay := range overlays {
			more = more && yield(overlayRow+account, store.Encode(overlay))
		}
		for _, p := range products {
			more = more && yield(productRow+p.ID, p.Document())
		}
	})
	w.tx.Swap(store.Inventory, staged)
	w.inv.written.Store(&products)
	return err
}

// effect is what some edits do to one layer.
type effect struct {
	count     int
	structure bool
}

func (e *effect) add(before, after *product.Product, structure bool) {
	switch {
	case before == nil && after == nil:
	case before == nil || after == nil || structure:
		e.count, e.structure = e.count+1, true
	default:
		if change := product.Diff(before, after); change.Priced || len(change.Fields) > 0 {
			e.count, e.structure = e.count+1, e.structure || len(change.Fields) > 0
		}
	}
}

// effects says what edits do to the public layer, and to each account that has,
// or had, a form of its own of one of the products.
func (w *Writer) effects(edits []Edit) (public effect, accounts map[string]effect) {
	accounts = map[string]effect{}
	for _, e := range edits {
		public.add(Shown(e.Before, "", decimal.Zero), Shown(e.After, "", decimal.Zero), false)
		before, after := named(e.Before), named(e.After)
		for _, account := range slices.Compact(slices.Sorted(slices.Values(slices.Concat(before, after)))) {
			discount, sum := w.overlay(account).Discount.Decimal, accounts[account]
			sum.add(Shown(e.Before, account, discount), Shown(e.After, account, discount), slices.Contains(before, account) != slices.Contains(after, account))
			if sum.count > 0 {
				accounts[account] = sum
			}
		}
	}
	return public, accounts
}

func (w *Writer) logEdits(edits []Edit) {
	if n := len(edits); n > 100 || n >= 10 && n*20 > len(w.Products) {
		public, accounts := w.effects(edits)
		w.log(Entry{Bulk: true}, public, accounts)
		return
	}
	for i, e := range edits {
		public, accounts := w.effects(edits[i : i+1])
		w.log(Entry{ProductID: e.ID, Before: document(e.Before), After: document(e.After), Reason: e.Reason}, public, accounts)
	}
}

// log moves the marks of the layers that changed, and appends the entry. A change
// that no buyer can see leaves no entry.
func (w *Writer) log(entry Entry, public effect, accounts map[string]effect) {
	if public.count == 0 && len(accounts) == 0 {
		return
	}
	entry.At = w.inv.db.Now().UTC()
	w.feed.Seq, w.feed.Mark = w.feed.Seq+1, max(w.feed.Mark+1, entry.At.UnixMicro())
	entry.Seq, entry.Mark, entry.ID = w.feed.Seq, w.feed.Mark, uuid.Must(uuid.NewV7())
	step := func(marks *Marks, e effect) Step {
		s := Step{Before: *marks, Count: e.count}
		if e.count > 0 {
			if marks.Any = entry.Mark; e.structure {
				marks.Structure = entry.Mark
			}
		}
		s.After = *marks
		return s
	}
	entry.Public, entry.Accounts = step(&w.feed.Public, public), map[string]Step{}
	for account, e := range accounts {
		overlay := w.overlay(account)
		entry.Accounts[account] = step(&overlay.Marks, e)
		w.overlays[account] = overlay
	}
	w.tx.Do("XADD", store.FeedLog, "MAXLEN", w.inv.logLength, strconv.FormatInt(entry.Seq, 10)+"-0", "entry", store.Encode(entry))
}
