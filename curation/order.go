package curation

import (
	"context"
	"slices"
	"strconv"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/avails/avails/curation/internal/order"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

const (
	kindOrder = "order"
	// keepOrders is how long an order outlives its end: a year's invoices, and the closing of that year.
	keepOrders = 2 * 365 * 24 * time.Hour
)

func orderNotFound(field string) *adcp.Error {
	return adcp.Errorf(adcp.MediaBuyNotFound, "there is no such media buy; get_media_buys lists yours").At(field)
}

// ownsOrder checks the account's grant again. ref is how the request named its account, if it did.
func (s *Service) ownsOrder(b Buyer, ref *adcp.AccountRef, o *order.Order) bool {
	if o == nil || o.Principal != b.Principal || !s.Grants(Buyer{o.Principal, o.Account}) {
		return false
	}
	// AdCP's conformance runner names another brand and operator from step to step.
	anyAccount := s.config.Sandbox && ref != nil && ref.AccountID == ""
	return b.Account == "" || o.Account == "" || b.Account == o.Account || anyAccount
}

// loadOrder returns a buyer's own order. Anyone else's is exactly like one that does not exist.
func (s *Service) loadOrder(tx *store.Tx, b Buyer, ref *adcp.AccountRef, id string) (*order.Order, error) {
	o, err := store.Decode[order.Order](tx.Get(store.Order.Of(id)))
	if err == nil && !s.ownsOrder(b, ref, o) {
		return nil, orderNotFound("media_buy_id")
	}
	return o, err
}

func orderExpiry(o *order.Order) time.Time {
	if o.Cancellation != nil {
		return o.Cancellation.At.Add(keepOrders)
	}
	return o.End.Add(keepOrders)
}

func (s *Service) saveOrder(tx *store.Tx, o *order.Order) {
	expiry := orderExpiry(o)
	tx.Set(store.Order.Of(o.ID), store.Encode(o), max(expiry.Sub(s.now()), time.Second))
	tx.Do("PEXPIREAT", store.Delivery.Of(o.ID), expiry.UnixMilli())
	for _, index := range []store.Key{store.OrdersOf.Of(o.Principal), store.OrdersAll} {
		tx.Do("ZADD", index, expiry.UnixMilli(), o.ID)
		tx.Do("ZREMRANGEBYSCORE", index, "-inf", s.now().UnixMilli())
	}
}

// reviseOrder stores a new revision, and has ad operations told in the same step.
func (s *Service) reviseOrder(tx *store.Tx, o *order.Order, actor, action, summary string) {
	o.Record(actor, action, summary, s.orderTime())
	s.saveOrder(tx, o)
	if s.config.Orders.Webhook != "" {
		tx.Schedule(jobHandOff, o.ID, s.now())
	}
}

func (s *Service) orderTime() time.Time { return s.now().Truncate(time.Second) }

func (s *Service) zone() *time.Location { return s.config.Publisher.TimeZone.Location }

// readOrders returns the orders that have these ids, with nil for those that there are not.
func (s *Service) readOrders(ctx context.Context, ids []string) (orders []*order.Order, err error) {
	const batch = 500
	for some := range slices.Chunk(ids, batch) {
		records, err := s.db.GetEach(ctx, store.Order, some)
		if err != nil {
			return nil, err
		}
		for _, record := range records {
			o, err := store.Decode[order.Order](record, nil)
			if err != nil {
				return nil, err
			}
			orders = append(orders, o)
		}
	}
	return orders, nil
}

// indexedOrders returns the orders of an index, leaving out those that ended before a time.
func (s *Service) indexedOrders(ctx context.Context, index store.Key, endedAfter time.Time) ([]*order.Order, error) {
	if s.db.Down() {
		return nil, store.ErrDown
	}
	ids, err := s.db.Redis.ZRangeArgs(ctx, redis.ZRangeArgs{
		Key: s.db.Name(index), ByScore: true, Start: strconv.FormatInt(endedAfter.Add(keepOrders).UnixMilli(), 10), Stop: "+inf",
	}).Result()
	if err != nil {
		return nil, err
	}
	orders, err := s.readOrders(ctx, ids)
	return slices.DeleteFunc(orders, func(o *order.Order) bool { return o == nil }), err
}
