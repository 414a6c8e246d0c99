package sandbox

import (
	"cmp"
	"slices"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/delivery"
	"github.com/avails/avails/curation/internal/orders"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

const seededBrand = "sandbox.example"

// SeedOrder gives the buyer an order that runs for a day from now. Its packages have no product, and take no capacity.
func (x *Sandbox) SeedOrder(id, currency, status string, packages []adcp.PackageRequest) error {
	book, now := x.grounds.Orders, x.grounds.Clock.Second()
	before, err := book.Load(x.tx, id)
	if err != nil {
		return err
	}
	if before != nil && (before.Principal != x.buyer.Principal || before.Brands[0].Domain != seededBrand) {
		return notFree("params.media_buy_id")
	}
	o := &orders.Order{
		ID: id, Principal: x.buyer.Principal, TestFlag: book.Mark, Brands: []*adcp.BrandRef{{Domain: seededBrand}},
		Currency: cmp.Or(currency, x.grounds.Currency), Created: now, Schedule: orders.Schedule{Start: now, End: now.AddDate(0, 0, 1)},
	}
	for _, fixture := range packages {
		p, err := o.Add(plan.Line{Model: "cpm", Fixed: true, Budget: *cmp.Or(fixture.Budget, &adcp.Decimal{})}, nil, "", now)
		if err != nil {
			return err
		}
		p.ID = cmp.Or(fixture.PackageID, p.ID)
		p.Instructions.Context = fixture.Context
	}
	book.Revise(x.tx, o, x.buyer.Principal, "created", "Seeded by the test controller.")
	_, err = x.ForceOrder(id, cmp.Or(status, orders.Active))
	return err
}

// ForceOrder changes an order so that it has a status, with its capacity following.
// It returns the status that the order had.
func (x *Sandbox) ForceOrder(id, status string) (previous string, err error) {
	book, now := x.grounds.Orders, x.grounds.Clock.Second()
	o, err := book.Own(x.tx, x.buyer, nil, id)
	if err != nil {
		return "", err
	}
	previous = o.Status(now)
	if previous == status {
		return previous, nil
	}
	if o.Over(now) || !slices.Contains([]string{orders.Active, orders.Paused, orders.Completed, orders.Canceled}, status) {
		return previous, adcp.Errorf(adcp.InvalidState, "an order that is %s cannot become %s", previous, status)
	}
	o, err = x.grounds.Clerk.Amend(x.tx, x.buyer, id, func(o *orders.Order, at orders.Clock) error { return force(o, status, at) })
	if err != nil {
		return previous, err
	}
	if status == orders.Completed {
		endEarly(o)
	}
	book.Revise(x.tx, o, x.buyer.Principal, status, "Forced by the test controller.")
	return previous, nil
}

func force(o *orders.Order, status string, at orders.Clock) error {
	if status == orders.Completed || status == orders.Canceled {
		// An order that completes early gives up its days, as a canceled one does.
		return o.Stop(adcp.Stop{Canceled: true}, "seller", at.Now)
	}
	change := &adcp.UpdateMediaBuy{Stop: adcp.Stop{Paused: new(status == orders.Paused)}}
	if status == orders.Active && at.Now.Before(o.Start) {
		change.Start = "asap"
	}
	return o.Update(change, at)
}

// endEarly turns a cancellation that was made just now into the order's end.
func endEarly(o *orders.Order) {
	canceled := o.Cancellation
	for _, p := range o.Packages {
		if p.Cancellation == canceled {
			p.Cancellation, p.End = nil, canceled.At
		}
	}
	o.Cancellation, o.End = nil, canceled.At
}

// Deliver adds figures, which have the names of AdCP's delivery metrics, to today's
// for an order's first package. With a percent, it adds the spend that brings the
// order to that share of its budget. It returns the order's totals.
func (x *Sandbox) Deliver(id string, figures jsontext.Value, percent *adcp.Decimal) (jsontext.Value, error) {
	o, err := x.grounds.Orders.Own(x.tx, x.buyer, nil, id)
	if err != nil {
		return nil, err
	}
	if len(o.Packages) == 0 {
		return nil, adcp.Invalid("params.media_buy_id", "the order has no package to deliver")
	}
	var added delivery.Metrics
	if json.Unmarshal(figures, &added) != nil {
		return nil, adcp.Invalid("params", "counts must be whole numbers")
	}
	total, err := x.grounds.Delivery.Add(x.tx, o, o.Packages[0].ID, x.grounds.Clock.Today(), func(total delivery.Metrics) delivery.Metrics {
		if percent != nil {
			target := o.Budget().Mul(percent.Shift(-2))
			added.Spend = adcp.Dec(decimal.Max(target.Sub(total.Spend.Decimal), decimal.Zero))
		}
		return added
	})
	if err != nil {
		return nil, err
	}
	return jsontext.Value(store.Encode(total)), nil
}
