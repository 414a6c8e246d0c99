package inventory

import (
	"strconv"
	"time"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// JobExpiry removes the products that have expired. There is one such job.
const JobExpiry = "product-expiry"

// JobFanOut follows every step that adds to the log. There is one such job.
const JobFanOut = "feed-fan-out"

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
	inv     *Inventory
	tx      *store.Tx
	feed    Feed
	pending map[string]*pending
	// gained is how many more products each account has a form of its own of.
	gained map[string]int
}

// Begin starts an operation from the latest snapshot.
func (inv *Inventory) Begin(tx *store.Tx) (*Writer, error) {
	if err := inv.Sync(tx.Context()); err != nil {
		return nil, err
	}
	s, at := inv.At()
	tx.Unmoved(table, at)
	return &Writer{Snapshot: s, inv: inv, tx: tx, feed: s.Feed, pending: map[string]*pending{}, gained: map[string]int{}}, nil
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
		changed[e.ID] = e.After
		w.fileBook(e)
		expires := e.After != nil && !e.After.ExpiresAt.IsZero()
		if expires && (soonest.IsZero() || e.After.ExpiresAt.Before(soonest)) {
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
		if sameRow := w.books.Has(e.ID) && crowded(e.After) && onlyRepriced(e.Before, e.After); !sameRow {
			w.tx.Put(table, productRow+e.ID, document(asInRow(e.After)))
		}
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
	if w.overlay(account).Discount.Equal(percent) {
		return
	}
	w.rewrite(account).Discount = adcp.Dec(percent)
	affected := int(w.public.GetCardinality())
	w.log(Entry{Bulk: true}, effect{}, map[string]effect{account: {count: max(affected, 1)}})
	w.putHeads()
}

// Announce logs a notice about a product's prices, and changes no price. planned is
// the product as it would then be. It returns the entry's mark.
func (w *Writer) Announce(n Notice, current, planned *product.Product) int64 {
	if n.Account != "" {
		current, planned = pricedFor(current, n.Account), pricedFor(planned, n.Account)
	}
	var public effect
	if n.Reaches(current, "") {
		public.count = 1
	}
	accounts := map[string]effect{}
	for _, account := range named(planned) {
		if n.Reaches(current, account) {
			accounts[account] = effect{count: 1}
		}
	}
	before := w.feed.Mark
	w.log(Entry{ProductID: current.ID, Before: current.Document(), After: planned.Document(), Notice: &n}, public, accounts)
	if w.feed.Mark == before {
		return 0
	}
	w.putHeads()
	return w.feed.Mark
}

func document(p *product.Product) string {
	if p == nil {
		return ""
	}
	return p.Document()
}

func (w *Writer) swap(products []*product.Product) error {
	accounts := w.terms
	for account, p := range w.pending {
		accounts = accounts.With(account, p.terms)
	}
	staged, err := w.inv.db.Stage(w.tx.Context(), func(yield func(string, string) bool) {
		more := yield(feedRow, store.Encode(w.feed))
		for account, own := range accounts.All() {
			more = more && yield(overlayRow+account, store.Encode(own))
		}
		for _, p := range products {
			more = more && yield(productRow+p.ID, asInRow(p).Document())
		}
	})
	w.tx.Swap(table, staged)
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
		e.count++
		e.structure = true
	default:
		if change := product.DiffShown(before, after); change.Priced || len(change.Fields) > 0 {
			e.count++
			e.structure = e.structure || len(change.Fields) > 0
		}
	}
}

// effects says what edits do to the public layer, and to each account that has,
// or had, a form of its own of one of the products.
func (w *Writer) effects(edits []Edit) (public effect, accounts map[string]effect) {
	accounts = map[string]effect{}
	for _, e := range edits {
		public.add(Shown(e.Before, "", decimal.Zero), Shown(e.After, "", decimal.Zero), false)
		for _, account := range concerned(e.Before, e.After) {
			discount, sum := w.overlay(account).Discount.Decimal, accounts[account]
			changesLayer := names(e.Before, account) != names(e.After, account)
			sum.add(Shown(e.Before, account, discount), Shown(e.After, account, discount), changesLayer)
			if sum.count > 0 {
				accounts[account] = sum
			}
		}
	}
	return public, accounts
}

// logEdits counts only what buyers can see, layer by layer, so that neither private
// data nor other accounts' prices send a subscriber to read the feed again.
func (w *Writer) logEdits(edits []Edit) {
	public, accounts := w.effects(edits)
	most, all := public.count, public.count
	for _, e := range accounts {
		most = max(most, e.count)
		all += e.count
	}
	// A subscriber is quicker to read the feed again than to take over 100 events, or those for a twentieth of it.
	sweeping := most > 100 || most >= 10 && most*20 > len(w.Products)
	if sweeping || min(all, len(edits)) > mostInline {
		w.countOwn(edits)
		w.log(Entry{Bulk: true}, public, accounts)
		return
	}
	for i := 0; i < len(edits) && all > 0; i++ {
		e := edits[i]
		public, accounts := w.effects(edits[i : i+1])
		w.countOwn(edits[i : i+1])
		if onlyRepriced(e.Before, e.After) {
			repriced := concerned(e.Before, e.After)
			e.Before, e.After = pricedFor(e.Before, repriced...), pricedFor(e.After, repriced...)
		}
		w.log(Entry{ProductID: e.ID, Before: document(e.Before), After: document(e.After), Reason: e.Reason}, public, accounts)
	}
}

func (w *Writer) countOwn(edits []Edit) {
	for _, e := range edits {
		for _, account := range concerned(e.Before, e.After) {
			if names(e.Before, account) {
				w.gained[account]--
			}
			if names(e.After, account) {
				w.gained[account]++
			}
		}
	}
}

// layered is HasOverlay, after the entries logged so far.
func (w *Writer) layered(account string) bool {
	own := w.gained[account]
	if stored := w.own.Get(account); stored != nil {
		own += int(stored.GetCardinality())
	}
	return own > 0 || !w.overlay(account).Discount.IsZero()
}

// log moves the marks of the layers that changed, and appends the entry. A change
// that no buyer can see leaves no entry.
func (w *Writer) log(entry Entry, public effect, accounts map[string]effect) {
	if public.count == 0 && len(accounts) == 0 {
		return
	}
	if w.feed.Seq == 0 {
		w.feed.Edition = edition
	}
	entry.At = w.inv.db.Now().UTC()
	w.feed.Seq++
	w.feed.Mark = max(w.feed.Mark+1, entry.At.UnixMicro())
	entry.Seq, entry.Mark = w.feed.Seq, w.feed.Mark
	step := func(marks *Marks, e effect) Step {
		s := Step{Before: *marks, Count: e.count}
		if e.count > 0 {
			marks.Any = entry.Mark
			if e.structure {
				marks.Structure = entry.Mark
			}
		}
		s.After = *marks
		return s
	}
	entry.Public = step(&w.feed.Public, public)
	entry.Accounts = map[string]Step{}
	for account, e := range accounts {
		overlay := w.pendingOf(account)
		s := step(&overlay.Marks, e)
		s.Layered, s.Discount = w.layered(account), overlay.Discount
		entry.Accounts[account] = s
	}
	w.tx.Do("XADD", logKey, "MAXLEN", w.inv.logLength, strconv.FormatInt(entry.Seq, 10)+"-0", "entry", store.Encode(entry))
	w.tx.Schedule(JobFanOut, "all", entry.At)
}
