package orders

import (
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
// usual are the statuses to keep when the query names neither ids nor statuses.
func (b *Book) Query(ctx context.Context, buyer accounts.Buyer, q adcp.OrderQuery, usual ...string) ([]*Order, []*adcp.Error, error) {
	var own []*Order
	var missing []*adcp.Error
	var err error
	statuses, now := q.Statuses(), b.Clock.Now()
	if q.IDs != nil {
		own, missing, err = b.named(ctx, buyer, q)
	} else {
		if statuses == nil {
			statuses = usual
		}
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

// every returns at least all of a buyer's orders that have one of some statuses, or any with none.
func (b *Book) every(ctx context.Context, buyer accounts.Buyer, ref *adcp.AccountRef, statuses []string) ([]*Order, error) {
	// A list of running orders need not read those that have ended.
	endedAfter := b.Clock.Now()
	if statuses == nil || slices.Contains(statuses, Completed) || slices.Contains(statuses, Canceled) {
		endedAfter = time.Time{}
	}
	found, err := b.indexed(ctx, ofKey.Of(buyer.Principal), endedAfter)
	return slices.DeleteFunc(found, func(o *Order) bool { return !b.owns(buyer, ref, o) }), err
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
	own, missing, err := b.Query(ctx, buyer, r.OrderQuery, Active)
	if err != nil {
		return nil, err
	}
	list := cursor.List{Secret: cursorSecret, Scope: store.Encode([]any{"orders", buyer, r.IDs, r.Statuses()})}
	sortKey := func(o *Order) string { return o.Created.Format(time.RFC3339) + o.ID }
	own, page, err := cursor.Page(list, r.Pagination, own, sortKey, true)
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
