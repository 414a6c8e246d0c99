package orders

import (
	"context"
	"slices"
	"time"

	"github.com/avails/avails/curation/internal/accounts"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// key is followed by an order's id, and holds its record.
const key store.Key = "order"

// keep is how long an order outlives its end: a year's invoices, and the closing of that year.
const keep = 2 * 365 * 24 * time.Hour

// Book reads and writes orders.
type Book struct {
	DB       *store.DB
	Accounts *accounts.Directory
	Clock    plan.Clock
	// Companions are families of keys that others keep by an order's id. They expire with the order.
	Companions []store.Key
	// OnRevision are the kinds of job that each new revision schedules, with the order's id.
	OnRevision []string
	// Mark is put on every new order, and on every list and report of orders.
	Mark adcp.TestFlag
	// Alias, if set, lets a request reach the orders of another of its buyer's accounts.
	Alias accounts.Alias
}

// Expiry returns when the order's record, and all that is kept with it, is dropped.
func (o *Order) Expiry() time.Time {
	if o.Cancellation != nil {
		return o.Cancellation.At.Add(keep)
	}
	return o.End.Add(keep)
}

func notFound(field string) *adcp.Error {
	return adcp.Errorf(adcp.MediaBuyNotFound, "there is no such media buy; get_media_buys lists yours").At(field)
}

// owns takes nil for an order that does not exist. ref is how the request named its account, if it did.
func (b *Book) owns(buyer accounts.Buyer, ref *adcp.AccountRef, o *Order) bool {
	return o != nil && b.Accounts.Owns(buyer, accounts.Buyer{Principal: o.Principal, Account: o.Account}, ref, b.Alias)
}

// Load returns anyone's order or nil, and makes tx depend on it.
func (b *Book) Load(tx *store.Tx, id string) (*Order, error) {
	return store.Decode[Order](tx.Get(key.Of(id)))
}

// Own returns a buyer's own order. Anyone else's is exactly like one that does not exist.
func (b *Book) Own(tx *store.Tx, buyer accounts.Buyer, ref *adcp.AccountRef, id string) (*Order, error) {
	o, err := b.Load(tx, id)
	if err == nil && !b.owns(buyer, ref, o) {
		return nil, notFound("media_buy_id")
	}
	return o, err
}

// Save stores an order at the revision that it has.
func (b *Book) Save(tx *store.Tx, o *Order) {
	expiry, now := o.Expiry(), b.Clock.Now()
	tx.Set(key.Of(o.ID), store.Encode(o), max(expiry.Sub(now), time.Second))
	for _, family := range b.Companions {
		tx.Do("PEXPIREAT", family.Of(o.ID), expiry.UnixMilli())
	}
	b.File(tx, o)
}

// Revise stores a new revision, and the jobs that follow from it, in one step.
func (b *Book) Revise(tx *store.Tx, o *Order, actor, action, summary string) {
	o.record(actor, action, summary, b.Clock.Second())
	b.Save(tx, o)
	for _, kind := range b.OnRevision {
		tx.Schedule(kind, o.ID, b.Clock.Now())
	}
}

// NoteFeedback keeps a buyer's score with its order, for the publisher to read.
func (b *Book) NoteFeedback(tx *store.Tx, buyer accounts.Buyer, f *adcp.Feedback) error {
	if f.Period.End.Before(f.Period.Start) {
		return adcp.Invalid("measurement_period.end", "measurement_period.end must not be before its start")
	}
	o, err := b.Own(tx, buyer, nil, f.OrderID)
	if err != nil {
		return err
	}
	if f.PackageID != "" && o.Package(f.PackageID) == nil {
		return packageNotFound(f.PackageID, "package_id")
	}
	o.Feedback = newest(append(o.Feedback, *f))
	b.Save(tx, o)
	return nil
}

// Get returns anyone's order, or nil.
func (b *Book) Get(ctx context.Context, id string) (*Order, error) {
	return store.Decode[Order](b.DB.Get(ctx, key.Of(id)))
}

// read returns the orders that have these ids, with nil for those that there are not.
func (b *Book) read(ctx context.Context, ids []string) (found []*Order, err error) {
	const batch = 500
	for some := range slices.Chunk(ids, batch) {
		records, err := b.DB.GetEach(ctx, key, some)
		if err != nil {
			return nil, err
		}
		for _, record := range records {
			o, err := store.Decode[Order](record, nil)
			if err != nil {
				return nil, err
			}
			found = append(found, o)
		}
	}
	return found, nil
}
