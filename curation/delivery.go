package curation

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/avails/avails/curation/internal/delivery"
	"github.com/avails/avails/curation/internal/order"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// dayCounts is what was reported for an order, by package and then by day.
type dayCounts map[string]map[string]delivery.Metrics

func (c dayCounts) total(packageID string) (total delivery.Metrics) {
	for _, day := range slices.Sorted(maps.Keys(c[packageID])) {
		total = total.Plus(c[packageID][day])
	}
	return total
}

func (c dayCounts) add(packageID, day string, m delivery.Metrics) {
	if c[packageID] == nil {
		c[packageID] = map[string]delivery.Metrics{}
	}
	c[packageID][day] = c[packageID][day].Plus(m)
}

func deliveryField(packageID, day string) string { return day + " " + packageID }

// saveDelivery replaces those days of those packages, and leaves the others.
func saveDelivery(tx *store.Tx, o *order.Order, counts dayCounts) {
	for id, days := range counts {
		for day, metrics := range days {
			tx.Do("HSET", store.Delivery.Of(o.ID), deliveryField(id, day), store.Encode(metrics))
		}
	}
	tx.Do("PEXPIREAT", store.Delivery.Of(o.ID), orderExpiry(o).UnixMilli())
}

func (s *Service) readDelivery(ctx context.Context, orders []*order.Order) ([]dayCounts, error) {
	pipe, reads := s.db.Redis.Pipeline(), make([]*redis.MapStringStringCmd, len(orders))
	for i, o := range orders {
		reads[i] = pipe.HGetAll(ctx, s.db.Name(store.Delivery.Of(o.ID)))
	}
	if _, err := pipe.Exec(ctx); err != nil {
		return nil, err
	}
	all := make([]dayCounts, len(orders))
	for i, read := range reads {
		all[i] = dayCounts{}
		for field, record := range read.Val() {
			metrics, err := store.Decode[delivery.Metrics](record, nil)
			if err != nil {
				return nil, err
			}
			day, packageID, _ := strings.Cut(field, " ")
			all[i].add(packageID, day, *metrics)
		}
	}
	return all, nil
}

type deliveryReply struct {
	Period struct {
		Start time.Time `json:"start"`
		End   time.Time `json:"end"`
	} `json:"reporting_period"`
	Currency string `json:"currency"`
	// Totals are left out when the orders are in several currencies.
	Totals  *deliveryTotals `json:"aggregated_totals,omitzero"`
	Orders  []orderDelivery `json:"media_buy_deliveries"`
	Errors  []*adcp.Error   `json:"errors,omitempty"`
	Sandbox bool            `json:"sandbox,omitzero"`
}

type deliveryTotals struct {
	delivery.Metrics
	Count int `json:"media_buy_count"`
}

type orderDelivery struct {
	ID       string            `json:"media_buy_id"`
	Status   string            `json:"status"`
	Totals   delivery.Metrics  `json:"totals"`
	Packages []packageDelivery `json:"by_package"`
	Days     []dayDelivery     `json:"daily_breakdown"`
}

type packageDelivery struct {
	ID string `json:"package_id"`
	delivery.Metrics
	Model    string        `json:"pricing_model"`
	Rate     adcp.Decimal  `json:"rate"`
	Currency string        `json:"currency"`
	Paused   bool          `json:"paused"`
	Days     []dayDelivery `json:"daily_breakdown,omitzero"`
}

type dayDelivery struct {
	Date string `json:"date"`
	delivery.Metrics
}

func byDay(days map[string]delivery.Metrics) []dayDelivery {
	list := []dayDelivery{}
	for _, day := range slices.Sorted(maps.Keys(days)) {
		list = append(list, dayDelivery{day, days[day]})
	}
	return list
}

// Delivery answers get_media_buy_delivery with what ad operations have reported, and nothing else.
func (s *Service) Delivery(ctx context.Context, b Buyer, r *adcp.GetDelivery) ([]byte, error) {
	switch {
	case r.Granularity != "":
		return nil, adcp.Errorf(adcp.UnsupportedGranularity, "there are no windows here; use include_package_daily_breakdown").At("time_granularity")
	case r.EndDate != "" && r.EndDate <= r.StartDate:
		return nil, adcp.Invalid("end_date", "end_date is the first day that is left out, so it must be after start_date")
	}
	orders, missing, err := s.queryOrders(ctx, b, r.OrderQuery)
	if err != nil {
		return nil, err
	}
	if len(missing) > 0 && len(missing) == len(r.IDs) {
		return nil, missing[0]
	}
	delivered, err := s.readDelivery(ctx, orders)
	if err != nil {
		return nil, err
	}
	reply, now := deliveryReply{Totals: &deliveryTotals{Count: len(orders)}, Errors: missing, Sandbox: s.config.Sandbox}, s.orderTime()
	reply.Period.Start, reply.Period.End = now, now
	for i, o := range orders {
		shown := deliveryOf(o, delivered[i], r, now)
		if reply.Currency = cmp.Or(reply.Currency, o.Currency); o.Currency != reply.Currency {
			reply.Totals = nil
		} else if reply.Totals != nil {
			reply.Totals.Metrics = reply.Totals.Plus(shown.Totals)
		}
		if reply.Orders = append(reply.Orders, shown); o.Start.Before(reply.Period.Start) {
			reply.Period.Start = o.Start
		}
	}
	reply.Currency = cmp.Or(reply.Currency, s.config.Publisher.Currency)
	for bound, day := range map[*time.Time]string{&reply.Period.Start: r.StartDate, &reply.Period.End: r.EndDate} {
		if midnight, err := time.ParseInLocation(time.DateOnly, day, s.zone()); err == nil && midnight.Year() > 0 {
			*bound = midnight.UTC()
		}
	}
	return []byte(store.Encode(reply)), nil
}

func deliveryOf(o *order.Order, counts dayCounts, r *adcp.GetDelivery, now time.Time) orderDelivery {
	shown, whole := orderDelivery{ID: o.ID, Status: o.Status(now)}, dayCounts{}
	for _, p := range o.Packages {
		maps.DeleteFunc(counts[p.ID], func(day string, _ delivery.Metrics) bool {
			return day < r.StartDate || r.EndDate != "" && day >= r.EndDate
		})
		total := counts.total(p.ID)
		part := packageDelivery{ID: p.ID, Metrics: total, Model: p.Line.Model, Rate: total.Rate(p.Line), Currency: o.Currency, Paused: p.Paused || o.Paused}
		if r.Daily {
			part.Days = byDay(counts[p.ID])
		}
		for day, metrics := range counts[p.ID] {
			whole.add(o.ID, day, metrics)
		}
		shown.Totals, shown.Packages = shown.Totals.Plus(part.Metrics), append(shown.Packages, part)
	}
	shown.Days = byDay(whole[o.ID])
	return shown
}
