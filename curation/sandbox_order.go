package curation

import (
	"cmp"
	"slices"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/delivery"
	"github.com/avails/avails/curation/internal/order"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

const seededBrand = "sandbox.example"

// SeedOrder gives the buyer an order that runs for a day from now. Its packages have no product, and take no capacity.
func (x *Sandbox) SeedOrder(id, currency, status string, packages []adcp.PackageRequest) error {
	s, now := x.service, x.service.orderTime()
	before, err := store.Decode[order.Order](x.tx.Get(store.Order.Of(id)))
	if err != nil {
		return err
	}
	if before != nil && (before.Principal != x.buyer.Principal || before.Brands[0].Domain != seededBrand) {
		return adcp.Invalid("params.media_buy_id", "the id is not free for a fixture; choose another")
	}
	o := &order.Order{
		ID: id, Principal: x.buyer.Principal, Sandbox: true, Brands: []*adcp.BrandRef{{Domain: seededBrand}},
		Currency: cmp.Or(currency, s.config.Publisher.Currency), Created: now, Schedule: order.Schedule{Start: now, End: now.AddDate(0, 0, 1)},
	}
	for _, fixture := range packages {
		p := o.Add(plan.Line{Model: "cpm", Fixed: true, Budget: *cmp.Or(fixture.Budget, &adcp.Decimal{})}, "", now)
		p.ID, p.Instructions.Context = cmp.Or(fixture.PackageID, p.ID), fixture.Context
	}
	s.reviseOrder(x.tx, o, x.buyer.Principal, "created", "Seeded by the test controller.")
	_, err = x.ForceOrder(id, cmp.Or(status, order.Active))
	return err
}

// ForceOrder changes an order so that it has a status, with its capacity following.
// It returns the status that the order had.
func (x *Sandbox) ForceOrder(id, status string) (previous string, err error) {
	b, err := x.service.reopen(x.tx, Work{Buyer: Buyer{Principal: x.buyer.Principal}}, nil, id)
	if err != nil {
		return "", err
	}
	o, now := b.order, b.clock.Now
	if previous = o.Status(now); previous == status {
		return previous, nil
	}
	if o.Over(now) || !slices.Contains([]string{order.Active, order.Paused, order.Completed, order.Canceled}, status) {
		return previous, adcp.Errorf(adcp.InvalidState, "an order that is %s cannot become %s", previous, status)
	}
	change := &adcp.UpdateMediaBuy{Stop: adcp.Stop{Paused: new(status == order.Paused)}}
	if status == order.Active && now.Before(o.Start) {
		change.Start = "asap"
	}
	if status == order.Active || status == order.Paused {
		err = o.Update(change, b.clock)
	} else {
		// An order that completes early gives up its days, as a canceled one does.
		err = o.Stop(adcp.Stop{Canceled: true}, "seller", now)
	}
	b.exempt = true
	if err == nil {
		_, err = b.settle()
	}
	if err != nil {
		return previous, err
	}
	if status == order.Completed {
		o.Complete(now)
	}
	x.service.reviseOrder(x.tx, o, x.buyer.Principal, status, "Forced by the test controller.")
	return previous, nil
}

// Deliver adds figures, which have the names of AdCP's delivery metrics, to today's
// for an order's first package. With a percent, it adds the spend that brings the
// order to that share of its budget. It returns the order's totals.
func (x *Sandbox) Deliver(id string, figures jsontext.Value, percent *adcp.Decimal) (jsontext.Value, error) {
	s := x.service
	o, err := s.loadOrder(x.tx, Buyer{Principal: x.buyer.Principal}, nil, id)
	if err != nil {
		return nil, err
	}
	if len(o.Packages) == 0 {
		return nil, adcp.Invalid("params.media_buy_id", "the order has no package to deliver")
	}
	var added, total delivery.Metrics
	if json.Unmarshal(figures, &added) != nil {
		return nil, adcp.Invalid("params", "counts must be whole numbers")
	}
	first, today := o.Packages[0].ID, s.today()
	// Reading the field first makes a simulation that races this one run again.
	if _, err := x.tx.Field(store.Delivery.Of(id), deliveryField(first, today)); err != nil {
		return nil, err
	}
	stored, err := s.readDelivery(x.tx.Context(), []*order.Order{o})
	if err != nil {
		return nil, err
	}
	for _, p := range o.Packages {
		total = total.Plus(stored[0].total(p.ID))
	}
	if percent != nil {
		added.Spend = adcp.Dec(decimal.Max(o.Budget().Mul(percent.Shift(-2)).Sub(total.Spend.Decimal), decimal.Zero))
	}
	saveDelivery(x.tx, o, dayCounts{first: {today: stored[0][first][today].Plus(added)}})
	return jsontext.Value(store.Encode(total.Plus(added))), nil
}
