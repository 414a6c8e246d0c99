package booking

import (
	"fmt"
	"slices"

	"github.com/avails/avails/curation/internal/accounts"
	"github.com/avails/avails/curation/internal/ledger"
	"github.com/avails/avails/curation/internal/orders"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/proposals"
	"github.com/avails/avails/curation/internal/work"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// Create books a committed proposal or some packages, or reserves them for
// a reviewer, or does nothing at all.
func (c *Clerk) Create(tx *store.Tx, w work.Work, r *adcp.CreateMediaBuy) (work.Answer, error) {
	o := &orders.Order{
		ID: adcp.NewID("mb"), Principal: w.Principal, Account: w.Account, TestFlag: c.Orders.Mark, Brands: c.advertisers(w.Buyer, r),
		Schedule: orders.Schedule{Paused: r.Paused}, Paperwork: r.Paperwork, Context: r.Context, Created: c.Clock.Second(),
	}
	ledger.AssumeNew(tx, o.ID)
	b, err := c.begin(tx, w, &orders.Order{}, o)
	if err != nil {
		return work.Answer{}, err
	}
	if r.ProposalID != "" {
		err = b.fromProposal(r)
	} else {
		err = b.fromPackages(r)
	}
	if err != nil {
		return work.Answer{}, err
	}
	if err := c.Accounts.Provision(tx, w.Buyer, r.Account); err != nil {
		return work.Answer{}, err
	}
	if waiting, err := b.settle(); err != nil || waiting.Review != nil {
		return waiting, err
	}
	summary := fmt.Sprintf("Booked %s for %s.", plan.Counted(len(o.Packages), "package"), plan.Money(o.Budget().Decimal, o.Currency))
	c.Orders.Revise(tx, o, w.Principal, "created", summary)
	body := store.Encode(struct {
		reply
		Packages []orders.ShownPackage `json:"packages"`
	}{b.reply(), orders.Show(o.Packages)})
	return work.Answer{Note: summary + b.notice, Body: []byte(body)}, nil
}

func (c *Clerk) advertisers(buyer accounts.Buyer, r *adcp.CreateMediaBuy) []*adcp.BrandRef {
	brand := *r.Brand
	if r.Industry != "" {
		brand.Industries = append(slices.Clip(brand.Industries), r.Industry)
	}
	return accounts.Distinct(c.Accounts.Advertisers(buyer, &brand, r.Account))
}

func (b *booking) fromPackages(r *adcp.CreateMediaBuy) error {
	if err := b.order.Move(b.at.ParseStart(r.Start), r.End, b.at, ""); err != nil {
		return err
	}
	return b.addPackages("packages", r.Packages)
}

// fromProposal gives the order a proposal's lines, at its prices and in its proportions.
func (b *booking) fromProposal(r *adcp.CreateMediaBuy) error {
	p, err := b.Proposals.Own(b.tx, b.work.Buyer, r.Account, r.ProposalID, "proposal_id")
	if err != nil {
		return err
	}
	if err := bookable(p, r, b.work.TaskID); err != nil {
		return err
	}
	start := b.at.ParseStart(r.Start)
	// A proposal for today began at midnight, and a buyer may send that time back.
	if quoted, _ := p.Plan.Flight.Times(b.Clock.Zone); start.Equal(quoted) && start.Before(b.at.Now) {
		start = b.at.Now
	}
	o := b.order
	if err := o.Move(start, r.End, b.at, ""); err != nil {
		return err
	}
	budget := r.TotalBudget.Amount.Decimal
	draft := p.Plan
	draft.Flight = o.Flight(b.Clock.Zone)
	if !o.Start.After(b.at.Now) {
		// What the days that have passed would have cost is not moved to other lines.
		draft.Flight.Start = min(draft.Flight.Start, p.Plan.Flight.Start)
	}
	draft = draft.WithBudget(budget)
	if draft.Budget.GreaterThan(budget) {
		const tooLow = "the products that are priced by time cost %s for %s; raise the budget, or shorten the flight"
		return adcp.Errorf(adcp.BudgetTooLow, tooLow, plan.Money(draft.Budget.Decimal, draft.Currency), draft.Flight).At("total_budget.amount")
	}
	b.proposal = p
	o.Proposal = p.ID
	o.Currency = draft.Currency
	o.Brands = accounts.Distinct(slices.Concat(o.Brands, p.Brands))
	for _, line := range draft.Lines {
		sold, _, err := b.sale.Product(line.ProductID)
		if err != nil {
			return err
		}
		if _, err := o.Add(line, sold, "proposal_id", b.at.Now); err != nil {
			return err
		}
	}
	return nil
}

func bookable(p *proposals.Proposal, r *adcp.CreateMediaBuy, task string) error {
	switch {
	case p.Stage == proposals.Booked:
		return adcp.Errorf(adcp.InvalidState, "this proposal is already booked, as %s; change that with update_media_buy", p.Order).
			At("proposal_id")
	case p.Stage != proposals.Committed:
		return adcp.Errorf(adcp.ProposalNotCommitted, "the proposal is a draft; finalize it with get_products first").At("proposal_id")
	case p.Task != "" && p.Task != task:
		return adcp.Errorf(adcp.InvalidState, "an order for this proposal is under review in %s; wait for that task, or cancel it", p.Task).
			At("proposal_id")
	case p.IO != nil && r.IOAcceptance == nil:
		return adcp.Errorf(adcp.IORequired, "the proposal has the insertion order %s; accept it in io_acceptance", p.IO.IOID).At("io_acceptance")
	case p.IO != nil && r.IOAcceptance.IOID != p.IO.IOID:
		return adcp.Errorf(adcp.IORequired, "the proposal's insertion order is %s; accept that one", p.IO.IOID).At("io_acceptance.io_id")
	case r.TotalBudget.Currency != p.Plan.Currency:
		return adcp.Invalid("total_budget.currency", "the proposal is priced in %s; send the budget in that", p.Plan.Currency)
	}
	return nil
}
