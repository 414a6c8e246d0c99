package delivery

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"github.com/avails/avails/curation/internal/accounts"
	"github.com/avails/avails/curation/internal/orders"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

type reply struct {
	Period struct {
		Start time.Time `json:"start"`
		End   time.Time `json:"end"`
	} `json:"reporting_period"`
	Currency string `json:"currency"`
	// Totals are left out when the orders are in several currencies.
	Totals *totals         `json:"aggregated_totals,omitzero"`
	Orders []orderDelivery `json:"media_buy_deliveries"`
	Errors []*adcp.Error   `json:"errors,omitempty"`
	adcp.TestFlag
}

type totals struct {
	Metrics
	Count int `json:"media_buy_count"`
}

type orderDelivery struct {
	ID       string            `json:"media_buy_id"`
	Status   string            `json:"status"`
	Totals   Metrics           `json:"totals"`
	Packages []packageDelivery `json:"by_package"`
	Days     []dayDelivery     `json:"daily_breakdown"`
}

type packageDelivery struct {
	ID string `json:"package_id"`
	Metrics
	Model    string        `json:"pricing_model"`
	Rate     adcp.Decimal  `json:"rate"`
	Currency string        `json:"currency"`
	Paused   bool          `json:"paused"`
	Days     []dayDelivery `json:"daily_breakdown,omitzero"`
}

type dayDelivery struct {
	Date string `json:"date"`
	Metrics
}

func byDay(days map[string]Metrics) []dayDelivery {
	list := []dayDelivery{}
	for _, day := range slices.Sorted(maps.Keys(days)) {
		list = append(list, dayDelivery{day, days[day]})
	}
	return list
}

// Answer answers get_media_buy_delivery with what ad operations have reported, and nothing else.
func (r *Reports) Answer(ctx context.Context, b accounts.Buyer, asked *adcp.GetDelivery) ([]byte, error) {
	switch {
	case asked.Granularity != "":
		return nil, adcp.Errorf(adcp.UnsupportedGranularity, "there are no windows here; use include_package_daily_breakdown").
			At("time_granularity")
	case asked.EndDate != "" && asked.EndDate <= asked.StartDate:
		return nil, adcp.Invalid("end_date", "end_date is the first day that is left out, so it must be after start_date")
	}
	own, missing, err := r.Orders.Query(ctx, b, asked.OrderQuery)
	if err != nil {
		return nil, err
	}
	if len(missing) > 0 && len(missing) == len(asked.IDs) {
		return nil, missing[0]
	}
	delivered, err := r.Of(ctx, own...)
	if err != nil {
		return nil, err
	}
	now := r.Clock.Second()
	answer := reply{Totals: &totals{Count: len(own)}, Errors: missing, TestFlag: r.Orders.Mark}
	earliest := now
	for i, o := range own {
		answer.add(deliveryOf(o, delivered[i], asked, now), o.Currency)
		if o.Start.Before(earliest) {
			earliest = o.Start
		}
	}
	answer.Currency = cmp.Or(answer.Currency, r.Currency)
	answer.Period.Start = r.midnightOr(asked.StartDate, earliest)
	answer.Period.End = r.midnightOr(asked.EndDate, now)
	return []byte(store.Encode(answer)), nil
}

func (r *reply) add(shown orderDelivery, currency string) {
	r.Orders = append(r.Orders, shown)
	r.Currency = cmp.Or(r.Currency, currency)
	if currency != r.Currency {
		r.Totals = nil
	}
	if r.Totals != nil {
		r.Totals.Metrics = r.Totals.Plus(shown.Totals)
	}
}

// midnightOr returns the start of one of the publisher's days or, without a day, another time.
func (r *Reports) midnightOr(day string, otherwise time.Time) time.Time {
	if date, err := time.Parse(time.DateOnly, day); err == nil && date.Year() > 0 {
		return adcp.FirstInstant(date, r.Clock.Zone).UTC()
	}
	return otherwise
}

func deliveryOf(o *orders.Order, counts Counts, asked *adcp.GetDelivery, now time.Time) orderDelivery {
	outside := func(day string, _ Metrics) bool {
		return day < asked.StartDate || asked.EndDate != "" && day >= asked.EndDate
	}
	shown := orderDelivery{ID: o.ID, Status: o.Status(now)}
	wholeOrder := map[string]Metrics{}
	for _, p := range o.Packages {
		days := counts[p.ID]
		maps.DeleteFunc(days, outside)
		total := counts.Total(p.ID)
		part := packageDelivery{
			ID: p.ID, Metrics: total, Model: p.Line.Model, Rate: total.Rate(p.Line), Currency: o.Currency, Paused: p.Paused || o.Paused,
		}
		if asked.Daily {
			part.Days = byDay(days)
		}
		for day, metrics := range days {
			wholeOrder[day] = wholeOrder[day].Plus(metrics)
		}
		shown.Totals = shown.Totals.Plus(total)
		shown.Packages = append(shown.Packages, part)
	}
	shown.Days = byDay(wholeOrder)
	return shown
}
