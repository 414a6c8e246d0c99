package curation

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/avails/avails/curation/internal/order"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
)

// CreateOrder books a committed proposal or some packages, or reserves them for
// a reviewer, or does nothing at all.
func (s *Service) CreateOrder(tx *store.Tx, w Work, r *adcp.CreateMediaBuy) (Answer, error) {
	o := &order.Order{
		ID: newID("mb"), Principal: w.Principal, Account: w.Account, Sandbox: s.config.Sandbox,
		Paperwork: r.Paperwork, Context: r.Context, Created: s.orderTime(),
	}
	b, err := s.newBooking(tx, w, &order.Order{}, o)
	if err != nil {
		return Answer{}, err
	}
	brand := *r.Brand
	if r.Industry != "" {
		brand.Industries = append(slices.Clip(brand.Industries), r.Industry)
	}
	o.Brands, o.Paused = distinct(s.advertisers(w.Buyer, &brand, r.Account)), r.Paused
	if r.ProposalID != "" {
		err = b.fromProposal(r)
	} else if err = o.Move(b.clock.ParseStart(r.Start), r.End, b.clock, ""); err == nil {
		err = b.addPackages("packages", r.Packages)
	}
	if err == nil {
		err = s.provision(tx, w.Buyer, r.Account)
	}
	if err != nil {
		return Answer{}, err
	}
	waiting, err := b.settle()
	if err != nil || waiting.Review != nil {
		return waiting, err
	}
	summary := fmt.Sprintf("Booked %s for %s.", count(len(o.Packages), "package"), money(o.Budget().Decimal, o.Currency))
	s.reviseOrder(tx, o, w.Principal, "created", summary)
	return Answer{Note: summary, Body: []byte(store.Encode(struct {
		orderReply
		Packages []order.ShownPackage `json:"packages"`
	}{b.reply(), order.Show(o.Packages)}))}, nil
}

// orderReply is what the answers to a create and an update share.
type orderReply struct {
	order.Summary
	Status  string `json:"media_buy_status"`
	Sandbox bool   `json:"sandbox,omitzero"`
}

func (b *booking) reply() orderReply {
	return orderReply{b.order.Summary(b.clock.Now), b.order.Status(b.clock.Now), b.order.Sandbox}
}

// fromProposal gives the order a proposal's lines, at its prices and in its proportions.
func (b *booking) fromProposal(r *adcp.CreateMediaBuy) error {
	s, o := b.service, b.order
	p, err := s.loadProposal(b.tx, b.work.Buyer, r.Account, r.ProposalID, "proposal_id")
	if err == nil {
		err = bookable(p, r, b.work.TaskID)
	}
	if err != nil {
		return err
	}
	start := b.clock.ParseStart(r.Start)
	// A proposal for today began at midnight, and a buyer may send that time back.
	if quoted, _ := p.Plan.Flight.Times(s.zone()); start.Equal(quoted) && start.Before(b.clock.Now) {
		start = b.clock.Now
	}
	if err := o.Move(start, r.End, b.clock, ""); err != nil {
		return err
	}
	draft := p.Plan
	draft.Flight = o.Flight(s.zone())
	if draft = draft.WithBudget(r.TotalBudget.Amount.Decimal); draft.Budget.GreaterThan(r.TotalBudget.Amount.Decimal) {
		return adcp.Errorf(adcp.BudgetTooLow, "the products that are priced by time cost %s for %s; raise the budget, or shorten the flight",
			money(draft.Budget.Decimal, draft.Currency), draft.Flight).At("total_budget.amount")
	}
	b.proposal, o.Proposal, o.Currency, o.Brands = p, p.ID, draft.Currency, distinct(slices.Concat(o.Brands, p.Brands))
	for _, line := range draft.Lines {
		o.Add(line, "proposal_id", b.clock.Now)
	}
	return nil
}

func bookable(p *proposal, r *adcp.CreateMediaBuy, task string) error {
	switch {
	case p.Stage == stageBooked:
		return adcp.Errorf(adcp.InvalidState, "this proposal is already booked, as %s; change that with update_media_buy", p.Order).At("proposal_id")
	case p.Stage != stageCommitted:
		return adcp.Errorf(adcp.ProposalNotCommitted, "the proposal is a draft; finalize it with get_products first").At("proposal_id")
	case p.Task != "" && p.Task != task:
		return adcp.Errorf(adcp.InvalidState, "an order for this proposal is under review in %s; wait for that task, or cancel it", p.Task).At("proposal_id")
	case p.IO != nil && r.IOAcceptance == nil:
		return adcp.Errorf(adcp.IORequired, "the proposal has the insertion order %s; accept it in io_acceptance", p.IO.IOID).At("io_acceptance")
	case p.IO != nil && r.IOAcceptance.IOID != p.IO.IOID:
		return adcp.Errorf(adcp.IORequired, "the proposal's insertion order is %s; accept that one", p.IO.IOID).At("io_acceptance.io_id")
	case r.TotalBudget.Currency != p.Plan.Currency:
		return adcp.Invalid("total_budget.currency", "the proposal is priced in %s; send the budget in that", p.Plan.Currency)
	}
	return nil
}

// addPackages prices each at the buyer's rate card as it is now.
func (b *booking) addPackages(member string, requests []adcp.PackageRequest) error {
	o := b.order
	if len(o.Packages)+len(requests) > adcp.MostPackages {
		return adcp.Invalid(member, "an order may have at most %d packages; place another order", adcp.MostPackages)
	}
	for i, r := range requests {
		field := fmt.Sprintf("%s[%d]", member, i)
		sold, err := b.product(r.ProductID)
		if err != nil {
			return err
		}
		if sold.shown == nil {
			return adcp.Errorf(adcp.ProductNotFound, "there is no product %q; get_products lists them", shape.Clip(r.ProductID)).At(field + ".product_id")
		}
		price, offered := priceOf(sold.shown, r.PriceID)
		if !offered {
			return adcp.Invalid(field+".pricing_option_id", "%s has no pricing option %q; get_products lists its options", r.ProductID, shape.Clip(r.PriceID))
		}
		if o.Currency = cmp.Or(o.Currency, price.Currency); price.Currency != o.Currency {
			return adcp.Invalid(field+".pricing_option_id", "this option is priced in %s and the order in %s; place one order for each currency", price.Currency, o.Currency)
		}
		p := o.Add(plan.NewLine(sold.shown, price), field, b.clock.Now)
		if !r.Start.IsZero() {
			// It has not started, whatever the order has.
			p.Start = time.Time{}
		}
		if err := p.Apply(r, b.clock); err != nil {
			return err
		}
		if err := b.instruct(p, r, sold.shown); err != nil {
			return err
		}
	}
	return nil
}

// instruct checks a request's terms against the product, and takes its bid.
func (b *booking) instruct(p *order.Package, r adcp.PackageRequest, sold *product.Product) error {
	if err := p.CheckTerms(r.Instructions, sold); err != nil || r.Bid == nil || p.Line.Fixed {
		return err
	}
	price, offered := priceOf(sold, p.Line.PriceID)
	switch {
	case b.work.Approved:
		// The reviewer saw this bid against the floor of that day.
	case !offered || price.Fixed || price.Model != p.Line.Model || price.Currency != b.order.Currency:
		return adcp.Errorf(adcp.RequoteRequired, "%s no longer takes bids on %s; add a package at a current price", sold.ID, p.Line.PriceID).At(p.At("bid_price"))
	case r.Bid.LessThan(price.Amount) || !r.Bid.IsPositive():
		return adcp.Invalid(p.At("bid_price"), "the bid for %s must be above 0, and at least the floor of %s %s", sold.ID, price.Amount, price.Currency)
	}
	p.Line.Price = *r.Bid
	return nil
}
