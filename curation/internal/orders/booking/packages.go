package booking

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/avails/avails/curation/internal/orders"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
)

// addPackages prices each at the buyer's rate card as it is now. member is where the request has them.
func (b *booking) addPackages(member string, requests []adcp.PackageRequest) error {
	if len(b.order.Packages)+len(requests) > adcp.MostPackages {
		return adcp.Invalid(member, "an order may have at most %d packages; place another order", adcp.MostPackages)
	}
	for i, r := range requests {
		if err := b.addPackage(fmt.Sprintf("%s[%d]", member, i), r); err != nil {
			return err
		}
	}
	if !slices.ContainsFunc(b.order.Packages, func(p *orders.Package) bool { return p.Cancellation == nil }) && b.before.ID == "" {
		return adcp.Invalid(member, "the days of every package passed during the review; place the order again")
	}
	return nil
}

func (b *booking) addPackage(field string, r adcp.PackageRequest) error {
	sold, _, err := b.sale.Product(r.ProductID)
	if err != nil {
		return err
	}
	if sold == nil {
		return adcp.Errorf(adcp.ProductNotFound, "there is no product %q; get_products lists them", shape.Clip(r.ProductID)).
			At(field + ".product_id")
	}
	price, offered := sold.Price(r.PriceID)
	if !offered {
		const unknown = "%s has no pricing option %q; get_products lists its options"
		return adcp.Invalid(field+".pricing_option_id", unknown, r.ProductID, shape.Clip(r.PriceID))
	}
	o := b.order
	o.Currency = cmp.Or(o.Currency, price.Currency)
	if price.Currency != o.Currency {
		const mixed = "this option is priced in %s and the order in %s; place one order for each currency"
		return adcp.Invalid(field+".pricing_option_id", mixed, price.Currency, o.Currency)
	}
	p, err := o.Add(plan.NewLine(sold, price), sold, field, b.at.Now)
	if err != nil {
		return err
	}
	if b.work.Approved && !r.End.IsZero() && !r.End.After(b.at.Now) {
		// The rest of the order goes ahead without it.
		p.Start, p.End, p.Line.Budget = r.End.UTC(), r.End.UTC(), *r.Budget
		p.Cancellation = &adcp.Cancellation{At: b.at.Now, By: "seller", Reason: "Its days passed during the review."}
		return nil
	}
	if !r.Start.IsZero() {
		// It has not started, whatever the order has.
		p.Start = time.Time{}
	}
	if err := p.Apply(r, b.at); err != nil {
		return err
	}
	return b.instruct(p, r, sold)
}

// instruct checks a request's terms against the product, and takes its bid.
func (b *booking) instruct(p *orders.Package, r adcp.PackageRequest, sold *product.Product) error {
	if err := p.CheckTerms(r.Instructions, sold); err != nil {
		return err
	}
	if r.Bid == nil || p.Line.Fixed {
		return nil
	}
	price, offered := sold.Price(p.Line.PriceID)
	takesBids := offered && !price.Fixed && price.Model == p.Line.Model && price.Currency == b.order.Currency
	switch {
	case b.work.Approved:
		// The reviewer saw this bid against the floor of that day.
	case !takesBids:
		return adcp.Errorf(adcp.RequoteRequired, "%s no longer takes bids on %s; add a package at a current price", sold.ID, p.Line.PriceID).
			At(p.At("bid_price"))
	case r.Bid.LessThan(price.Amount) || !r.Bid.IsPositive():
		const tooLow = "the bid for %s must be above 0, and at least the floor of %s %s"
		return adcp.Invalid(p.At("bid_price"), tooLow, sold.ID, price.Amount, price.Currency)
	}
	p.Line.Price = *r.Bid
	return nil
}
