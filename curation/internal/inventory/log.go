package inventory

import (
	"context"
	"fmt"
	"strconv"
	"sync"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
)

// Entry is one record of the change log: one product's change, a notice of one, or a bulk change.
type Entry struct {
	Seq  int64     `json:"seq"`
	Mark int64     `json:"mark"`
	At   time.Time `json:"at"`
	Bulk bool      `json:"bulk,omitzero"`

	ProductID string `json:"product_id,omitempty"`
	// Before and After are whole documents, seller and all, or empty. Where only
	// some accounts' prices changed, they have no other account's.
	Before string `json:"before,omitempty"`
	After  string `json:"after,omitempty"`
	Reason string `json:"reason,omitempty"`
	// Notice says that After is only planned.
	Notice *Notice `json:"notice,omitzero"`

	Public Step `json:"public"`
	// Accounts has the accounts whose own form of something changed.
	Accounts map[string]Step `json:"accounts,omitempty"`

	before, after *product.Product
}

// Step is what an entry did to one layer's own marks.
type Step struct {
	Before Marks `json:"before"`
	After  Marks `json:"after"`
	// Count is the number of products that changed there.
	Count int `json:"count,omitzero"`
	// Layered and Discount are an account's, afterwards.
	Layered  bool         `json:"layered,omitzero"`
	Discount adcp.Decimal `json:"discount,omitzero"`
}

// Notice announces a dated price change, or retracts one.
type Notice struct {
	// Account is empty for the public prices.
	Account     string    `json:"account,omitempty"`
	EffectiveAt time.Time `json:"effective_at"`
	// Retracts is the mark of the announcement.
	Retracts int64 `json:"retracts,omitzero"`
}

// Reaches reports whether the notice is about the prices that an account pays for p.
func (n Notice) Reaches(p *product.Product, account string) bool {
	return p.VisibleTo(account) && (n.Account == account || n.Account == "" && !p.Book.Has(account))
}

// Place is how far one account has read the log. It carries the account's overlay
// as it was there, so an entry need not list the accounts that it left alone.
type Place struct {
	// Seq is the last entry read whole, and Part the number of events read of the next.
	Seq     int64   `json:"seq"`
	Part    int     `json:"part,omitzero"`
	Public  Marks   `json:"public"`
	Overlay Overlay `json:"overlay,omitzero"`
	Layered bool    `json:"layered,omitzero"`
	// Skipped says that a change was passed over since the last event.
	Skipped bool `json:"skipped,omitzero"`
}

// Head returns an account's place at the end of the log.
func (s *Snapshot) Head(account string) Place {
	return Place{Seq: s.Feed.Seq, Public: s.Feed.Public, Overlay: s.Overlay(account), Layered: s.HasOverlay(account)}
}

func (p Place) past(e *Entry, account string) Place {
	p.Seq, p.Part, p.Public = e.Seq, 0, e.Public.After
	if step, changed := e.Accounts[account]; changed {
		p.Overlay, p.Layered = Overlay{Discount: step.Discount, Marks: step.After}, step.Layered
	}
	return p
}

// Log reads the change log.
type Log struct {
	inv *Inventory
	// separate says that prices have a version of their own.
	separate bool
	mu       sync.Mutex
	// parsed is by stored text, so that a fan-out parses an entry once.
	parsed *lru.Cache[string, *Entry]
}

// Log returns a reader.
func (inv *Inventory) Log(separatePricingVersion bool) *Log {
	parsed, _ := lru.New[string, *Entry](512)
	return &Log{inv: inv, separate: separatePricingVersion, parsed: parsed}
}

// Head returns the place of an account that has missed nothing.
func (l *Log) Head(ctx context.Context, account string) (Place, error) {
	err := l.inv.Sync(ctx)
	return l.inv.Get().Head(account), err
}

// read returns the entries after seq. The replica's mirrors are then at least as
// new as they are, so whoever was shut out before a change never hears of it.
func (l *Log) read(ctx context.Context, seq, count int64) ([]*Entry, error) {
	db := l.inv.db
	messages, err := db.Redis.XRangeN(ctx, db.Name(logKey), strconv.FormatInt(seq+1, 10)+"-0", "+", count).Result()
	if err != nil {
		return nil, err
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	entries, synced := make([]*Entry, len(messages)), false
	for i, message := range messages {
		text, _ := message.Values["entry"].(string)
		entries[i], _ = l.parsed.Get(text)
		if entries[i] != nil {
			continue
		}
		if !synced {
			if err := db.Sync(ctx); err != nil {
				return nil, err
			}
			synced = true
		}
		if entries[i], err = parseEntry(text); err != nil {
			return nil, fmt.Errorf("log entry %s: %w", message.ID, err)
		}
		l.parsed.Add(text, entries[i])
	}
	return entries, nil
}

func parseEntry(text string) (*Entry, error) {
	e, err := decode[Entry](text, nil)
	if err == nil {
		e.before, err = load(nil, e.ProductID, e.Before)
	}
	if err == nil {
		e.after, err = load(nil, e.ProductID, e.After)
	}
	return &e, err
}

// Next returns an account's next event of a wanted type, or nil at the end of the
// log or at one that is withheld, with the place after it, and whether more may follow.
func (l *Log) Next(ctx context.Context, account string, at Place, wanted func(eventType string) bool) (*Event, Place, bool, error) {
	// Two entries tell a reader that keeps up that it has finished.
	for count := int64(2); ; count = 64 {
		entries, err := l.read(ctx, at.Seq, count)
		if err != nil {
			return nil, at, false, err
		}
		s := l.inv.Get()
		if len(entries) > 0 && entries[0].Seq > at.Seq+1 {
			r := reading{secret: s.Secret, account: account, separate: l.separate, from: at, to: s.Head(account)}
			if event := r.fellBehind(s); event != nil && wanted(event.Type) {
				return event, r.to, true, nil
			}
			at = r.to
			at.Skipped = true
			continue
		}
		for i, e := range entries {
			r := reading{secret: s.Secret, account: account, separate: l.separate, from: at, to: at.past(e, account)}
			events := r.events(e)
			for ; at.Part < len(events); at.Part++ {
				event := &events[at.Part]
				if !wanted(event.Type) {
					at.Skipped = true
					continue
				}
				if s.withholds(event, account) {
					// The product may come back, so the reader must store this place before it
					// sends anything later. Otherwise a retry would go back to this event.
					at.Part++
					at.Skipped = true
					return nil, at, true, nil
				}
				if at.Skipped && l.separate {
					// A missed price leaves this kind of version as it was, so the gap must be made.
					event.Previous = Token(s.Secret, account, e.Mark, "gap")
				}
				at.Part++
				if at.Part == len(events) {
					at = r.to
				}
				at.Skipped = false
				more := at.Part > 0 || i+1 < len(entries) || len(entries) == int(count)
				return event, at, more, nil
			}
			at = at.past(e, account)
		}
		if len(entries) < int(count) {
			return nil, at, false, nil
		}
	}
}

// withholds keeps back what was said of a product that has since been hidden from the account.
func (s *Snapshot) withholds(event *Event, account string) bool {
	if event.Type == Removed || event.Type == BulkChange {
		return false
	}
	stored := s.Stored(event.EntityID)
	return stored != nil && Shown(stored, account, s.Overlay(account).Discount.Decimal) == nil
}

// Lag returns how many entries lie after a place, and when the oldest that is kept was made.
func (l *Log) Lag(ctx context.Context, at Place) (entries int64, since time.Time, err error) {
	next, err := l.read(ctx, at.Seq, 1)
	if len(next) == 0 {
		return 0, since, err
	}
	return l.inv.Get().Feed.Seq - at.Seq, next[0].At, nil
}
