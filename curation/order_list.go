package curation

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/curation/internal/order"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/cursor"
	"github.com/avails/avails/internal/store"
)

// queryOrders returns a buyer's own orders, and an error for each id that is not one.
// usual are the statuses to keep when the query names neither ids nor statuses.
func (s *Service) queryOrders(ctx context.Context, b Buyer, q adcp.OrderQuery, usual ...string) (orders []*order.Order, missing []*adcp.Error, err error) {
	statuses, now := q.Statuses(), s.now()
	if q.IDs != nil {
		orders, err = s.readOrders(ctx, q.IDs)
	} else {
		if statuses == nil {
			statuses = usual
		}
		// A list of running orders need not read those that have ended.
		endedAfter := now
		if statuses == nil || slices.Contains(statuses, order.Completed) || slices.Contains(statuses, order.Canceled) {
			endedAfter = time.Time{}
		}
		orders, err = s.indexedOrders(ctx, store.OrdersOf.Of(b.Principal), endedAfter)
	}
	var kept []*order.Order
	for i, o := range orders {
		switch own := s.ownsOrder(b, q.Account, o); {
		case !own && q.IDs != nil:
			missing = append(missing, orderNotFound(fmt.Sprintf("media_buy_ids[%d]", i)))
		case own && (statuses == nil || slices.Contains(statuses, o.Status(now))) && (q.IDs == nil || slices.Index(q.IDs, o.ID) == i):
			kept = append(kept, o)
		}
	}
	return kept, missing, err
}

type listedOrder struct {
	order.Summary
	Status       string               `json:"status"`
	Start        time.Time            `json:"start_time"`
	End          time.Time            `json:"end_time"`
	Created      time.Time            `json:"created_at"`
	Updated      time.Time            `json:"updated_at"`
	Cancellation *adcp.Cancellation   `json:"cancellation,omitzero"`
	Context      jsontext.Value       `json:"context,omitzero"`
	History      []adcp.Revision      `json:"history,omitempty"`
	Packages     []order.ShownPackage `json:"packages"`
}

// ListOrders answers get_media_buys, with the newest first.
func (s *Service) ListOrders(ctx context.Context, b Buyer, r *adcp.GetMediaBuys) ([]byte, error) {
	orders, missing, err := s.queryOrders(ctx, b, r.OrderQuery, order.Active)
	if err != nil {
		return nil, err
	}
	list := cursor.List{Secret: s.Secret(), Scope: store.Encode([]any{"orders", b, r.IDs, r.Statuses()})}
	orders, page, err := cursor.Page(list, r.Pagination, orders, func(o *order.Order) string { return o.Created.Format(time.RFC3339) + o.ID }, true)
	if err != nil {
		return nil, err
	}
	listed, now := make([]listedOrder, len(orders)), s.now()
	for i, o := range orders {
		slices.Reverse(o.History)
		listed[i] = listedOrder{
			o.Summary(now), o.Status(now), o.Start, o.End, o.Created, o.Updated, o.Cancellation, o.Context,
			o.History[:min(int(r.History), len(o.History))], order.Show(o.Packages),
		}
		for at := range listed[i].Packages {
			if r.Snapshot {
				// Delivery comes by the day, which is not what a snapshot promises.
				listed[i].Packages[at].NoSnapshot = "SNAPSHOT_UNSUPPORTED"
			}
		}
	}
	return []byte(store.Encode(struct {
		Orders  []listedOrder `json:"media_buys"`
		Errors  []*adcp.Error `json:"errors,omitempty"`
		Page    adcp.Page     `json:"pagination"`
		Sandbox bool          `json:"sandbox,omitzero"`
	}{listed, missing, page, s.config.Sandbox})), nil
}
