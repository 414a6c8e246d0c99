package booking

import (
	"cmp"
	"slices"
	"time"

	"github.com/avails/avails/curation/internal/ledger"
	"github.com/avails/avails/curation/internal/orders"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/curation/internal/review"
	"github.com/avails/avails/curation/internal/work"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// weighs reports whether the review rules judge a change to a package: more money,
// a bid that falls under the rate card, or new days where days matter. old is nil for a new one.
func (b *booking) weighs(p, old *orders.Package, sold onSale) bool {
	if p.Raised(old) || p.Spreads(old, b.Clock.Zone) && b.daysMatter(p.Line) {
		return true
	}
	if sold.stored == nil || !p.Line.Price.LessThan(old.Line.Price.Decimal) {
		return false
	}
	_, below := review.BelowRateCard(p.Line, sold.stored, b.order.Currency)
	return below.IsPositive()
}

// daysMatter reports whether a line shuts others out of its days, or is for a product that is always reviewed.
func (b *booking) daysMatter(line plan.Line) bool {
	p := b.products[line.ProductID].stored
	return p != nil && (line.WholeDay || p.Exclusivity != "none" || b.Rules.WatchesProduct(p))
}

// asFinalized reports whether the order keeps to what the same rules judged when its proposal was finalized.
func (b *booking) asFinalized() bool {
	p, o := b.proposal, b.order
	if p == nil {
		return false
	}
	isAdvertiser := func(brand *adcp.BrandRef) bool { return brand.Domain == o.Brands[0].Domain }
	sameAdvertiser := len(p.Brands) == 0 || slices.ContainsFunc(p.Brands, isAdvertiser)
	noMoreMoney := !o.Budget().GreaterThan(p.Plan.Budget.Decimal)
	accountJudged := p.Account == o.Account || len(b.standing.Reasons) == 0
	daysJudged := p.Plan.Flight.Covers(o.Flight(b.Clock.Zone)) || !slices.ContainsFunc(p.Plan.Lines, b.daysMatter)
	return sameAdvertiser && noMoreMoney && accountJudged && daysJudged
}

// reasons judges the whole order as it would be, so that small raises add up.
func (b *booking) reasons(draft plan.Draft) ([]string, error) {
	if b.work.Forced != "" {
		return []string{b.work.Forced}, nil
	}
	if !b.weighty || b.exempt || b.asFinalized() {
		return nil, nil
	}
	deal := review.Deal{Plan: draft}
	for _, id := range draft.ProductIDs() {
		sold, err := b.product(id)
		if err != nil {
			return nil, err
		}
		deal.Products = append(deal.Products, cmp.Or(sold.stored, product.Removed(id)))
	}
	return append(b.standing.Reasons, b.Rules.ForDeals(deal)...), nil
}

// reserve sets aside what the order lacks. What it or its proposal already has stays as it is.
func (b *booking) reserve(draft plan.Draft, reasons []string) (work.Answer, error) {
	task := b.work.TaskID
	deadline, _ := b.Rules.Until(b.work.Started, nil)
	until := deadline.Add(review.Grace)
	memo := review.Memo{Kind: review.Order, Brands: b.order.Brands, Drafts: []plan.Draft{draft}, Holders: []string{task}, Sent: b.at.Sent}
	holder, title := b.order.ID, "Book "
	if p := b.proposal; p != nil {
		holder = p.ID
		memo.Proposal = p.ID
		memo.Brief = p.Plan.Brief
		if err := b.stretchHold(until); err != nil {
			return work.Answer{}, err
		}
	} else if old := b.before; old.ID != "" {
		title = "Change " + old.ID + " from " + plan.Money(old.Budget().Decimal, old.Currency) + ": "
		memo.Order = old.ID
		old.Review = task
		old.Reserved = b.touched
		b.Orders.Save(b.tx, old)
	}
	err := b.claimEach(func(p *product.Product, claims []ledger.Claim) error {
		if len(claims) == 0 {
			return nil
		}
		return ledger.Reserve(b.tx, p, holder, task, claims, until, b.Clock.Now())
	})
	// A proposal already counts as an open hold.
	if err == nil && b.proposal == nil {
		err = b.OpenHolds.Count(b.tx, b.work.Principal, until, task)
	}
	if err != nil {
		return work.Answer{}, err
	}
	return work.Answer{
		Review: &work.Review{Title: title + plan.Describe(memo.Drafts), Reasons: reasons, Until: deadline}, Memo: memo.Encode(),
		Note: "The inventory is reserved, and the order is waiting for the publisher's approval.",
	}, nil
}

// stretchHold has the proposal's hold last through the review, and notes when it would have ended.
func (b *booking) stretchHold(until time.Time) error {
	p := b.proposal
	if p.Task != b.work.TaskID {
		p.Task = b.work.TaskID
		p.HeldUntil = p.Expires
	}
	if !until.After(p.HeldUntil) {
		until = p.HeldUntil
	}
	return b.Deals.Retime(b.tx, p, until)
}

// takeAgreedPrices keeps the prices that the reviewer was shown, or set.
func (b *booking) takeAgreedPrices() {
	if !b.work.Approved {
		return
	}
	shown, packages := b.memo.Drafts[0], b.order.Packages
	for i, p := range packages {
		if p.Over(b.at.Now) {
			continue
		}
		if b.before.Package(p.ID) == nil {
			// New packages are the last, in the same order on every run.
			line := shown.Lines[len(shown.Lines)-len(packages)+i]
			line.Budget = p.Line.Budget
			p.Line = line
			b.order.Currency = shown.Currency
		}
		if price, agreed := review.Price(b.terms, p.Line.ProductID); agreed {
			p.Line.Price = adcp.Dec(price)
		}
	}
}

// Release frees what an order or a change reserved for its review, and lets the
// proposal or the order that it was about be used again.
func (c *Clerk) Release(tx *store.Tx, w work.Work, memo *review.Memo) error {
	if err := c.unstretchHold(tx, memo.Proposal, w.TaskID); err != nil {
		return err
	}
	if err := c.endChange(tx, memo.Order, w.TaskID); err != nil {
		return err
	}
	return c.Deals.Free(tx, w.Principal, memo.Holders[0], memo.Drafts[0].ProductIDs())
}

// unstretchHold has a hold end when it would have. Otherwise a buyer could
// keep a hold and its prices for good, by ordering and withdrawing.
func (c *Clerk) unstretchHold(tx *store.Tx, proposalID, task string) error {
	p, err := c.Proposals.Load(tx, proposalID)
	if p == nil || p.Task != task {
		return err
	}
	p.Task = ""
	return c.Deals.Retime(tx, p, cmp.Or(p.HeldUntil, p.Expires))
}

func (c *Clerk) endChange(tx *store.Tx, orderID, task string) error {
	o, err := c.Orders.Load(tx, orderID)
	if o == nil || o.Review != task {
		return err
	}
	o.EndReview()
	c.Orders.Save(tx, o)
	return nil
}
