package orders

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/curation/internal/accounts"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/cursor"
	"github.com/avails/avails/internal/store"
)

// Query returns a buyer's own orders, and an error for each id that is not one.
func (b *Book) Query(ctx context.Context, buyer accounts.Buyer, q adcp.OrderQuery) (own []*Order, missing []*adcp.Error, err error) {
	statuses, now := q.Statuses(), b.Clock.Now()
	if q.IDs != nil {
		own, missing, err = b.named(ctx, buyer, q)
	} else {
		own, err = b.every(ctx, buyer, q.Account, statuses)
	}
	if statuses != nil {
		own = slices.DeleteFunc(own, func(o *Order) bool { return !slices.Contains(statuses, o.Status(now)) })
	}
	return own, missing, err
}

// named returns the buyer's orders among a query's ids, each once.
func (b *Book) named(ctx context.Context, buyer accounts.Buyer, q adcp.OrderQuery) (own []*Order, missing []*adcp.Error, err error) {
	found, err := b.read(ctx, q.IDs)
	for i, o := range found {
		switch {
		case !b.owns(buyer, q.Account, o):
			missing = append(missing, notFound(fmt.Sprintf("media_buy_ids[%d]", i)))
		case slices.Index(q.IDs, o.ID) == i:
			own = append(own, o)
		}
	}
	return own, missing, err
}

// listingOf returns where a buyer's orders of some statuses are filed, or those of any with none.
func (b *Book) listingOf(ctx context.Context, buyer accounts.Buyer, statuses []string) (listing, error) {
	l := listing{buyer.Principal, anyAccount, statuses}
	if buyer.Account != "" && b.Alias == nil {
		l.under = ofAccount(buyer.Account)
	}
	return l, b.catchUp(ctx, buyer.Principal)
}

// every returns all of a buyer's orders that are filed under some statuses, the first to end first.
func (b *Book) every(ctx context.Context, buyer accounts.Buyer, ref *adcp.AccountRef, statuses []string) ([]*Order, error) {
	l, err := b.listingOf(ctx, buyer, statuses)
	if err != nil {
		return nil, err
	}
	places, _, err := b.places(ctx, l, "", 0)
	if err != nil {
		return nil, err
	}
	found, err := b.readAt(ctx, places)
	found = slices.DeleteFunc(found, func(o *Order) bool { return !b.owns(buyer, ref, o) })
	slices.SortFunc(found, func(a, b *Order) int { return cmp.Or(a.Expiry().Compare(b.Expiry()), cmp.Compare(a.ID, b.ID)) })
	return found, err
}

// page reads only the orders of one page.
func (b *Book) page(ctx context.Context, buyer accounts.Buyer, r adcp.GetMediaBuys, list cursor.List) ([]*Order, adcp.Page, error) {
	last, err := list.Open(r.Pagination.Cursor)
	if err != nil {
		return nil, adcp.Page{}, err
	}
	l, err := b.listingOf(ctx, buyer, r.Statuses())
	if err != nil {
		return nil, adcp.Page{}, err
	}
	// Orders on an account that the buyer has lost are still filed, and are passed over.
	var own []*Order
	size, lost := r.Pagination.Size(), 0
	for {
		places, total, err := b.places(ctx, l, last, size+1)
		if err != nil {
			return nil, adcp.Page{}, err
		}
		found, err := b.readAt(ctx, places)
		if err != nil {
			return nil, adcp.Page{}, err
		}
		for _, o := range found {
			if b.owns(buyer, r.Account, o) {
				own = append(own, o)
			} else {
				lost++
			}
		}
		if len(own) > size {
			return own[:size], adcp.Page{TotalCount: total - lost, HasMore: true, Cursor: list.Seal(own[size-1].place())}, nil
		}
		if len(places) <= size {
			return own, adcp.Page{TotalCount: total - lost}, nil
		}
		last = places[size]
	}
}

// find returns one page of the orders that a request asks for.
func (b *Book) find(
	ctx context.Context, buyer accounts.Buyer, r adcp.GetMediaBuys, secret string,
) ([]*Order, []*adcp.Error, adcp.Page, error) {
	list := cursor.List{Secret: secret, Scope: store.Encode([]any{"orders", buyer, r.IDs, r.Statuses()})}
	if r.IDs == nil && r.Statuses() == nil {
		r.StatusFilter = jsontext.Value(store.Encode(Active))
	}
	// With an alias, only an order itself can say whether it is the request's.
	if r.IDs == nil && b.Alias == nil {
		own, page, err := b.page(ctx, buyer, r, list)
		return own, nil, page, err
	}
	own, missing, err := b.Query(ctx, buyer, r.OrderQuery)
	if err != nil {
		return nil, nil, adcp.Page{}, err
	}
	own, page, err := cursor.Page(list, r.Pagination, own, (*Order).place, true)
	return own, missing, page, err
}

type listedOrder struct {
	Summary
	Status       string             `json:"status"`
	Start        time.Time          `json:"start_time"`
	End          time.Time          `json:"end_time"`
	Created      time.Time          `json:"created_at"`
	Updated      time.Time          `json:"updated_at"`
	Cancellation *adcp.Cancellation `json:"cancellation,omitzero"`
	Context      jsontext.Value     `json:"context,omitzero"`
	History      []adcp.Revision    `json:"history,omitempty"`
	Packages     []ShownPackage     `json:"packages"`
}

// List answers get_media_buys, with the newest first.
func (b *Book) List(ctx context.Context, buyer accounts.Buyer, r *adcp.GetMediaBuys, cursorSecret string) ([]byte, error) {
	own, missing, page, err := b.find(ctx, buyer, *r, cursorSecret)
	if err != nil {
		return nil, err
	}
	now := b.Clock.Now()
	listed := make([]listedOrder, len(own))
	for i, o := range own {
		listed[i] = o.listed(r, now)
	}
	return []byte(store.Encode(struct {
		Orders []listedOrder `json:"media_buys"`
		Errors []*adcp.Error `json:"errors,omitempty"`
		Page   adcp.Page     `json:"pagination"`
		adcp.TestFlag
	}{listed, missing, page, b.Mark})), nil
}

func (o *Order) listed(r *adcp.GetMediaBuys, now time.Time) listedOrder {
	history := slices.Clone(o.History[max(len(o.History)-int(r.History), 0):])
	slices.Reverse(history)
	packages := Show(o.Packages)
	if r.Snapshot {
		// Delivery comes by the day, which is not what a snapshot promises.
		for i := range packages {
			packages[i].NoSnapshot = "SNAPSHOT_UNSUPPORTED"
		}
	}
	return listedOrder{
		Summary: o.Summary(now), Status: o.Status(now), Start: o.Start, End: o.End, Created: o.Created, Updated: o.Updated,
		Cancellation: o.Cancellation, Context: o.Context, History: history, Packages: packages,
	}
}
