package curation

import (
	"cmp"
	"slices"
	"time"

	"github.com/avails/avails/curation/internal/ledger"
	"github.com/avails/avails/curation/internal/order"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// weighs reports whether the review rules judge a change to a package: more money,
// a bid that falls under the rate card, or new days where days matter. old is nil for a new one.
func (b *booking) weighs(p, old *order.Package, sold onSale) bool {
	if p.Raised(old) || p.Spreads(old, b.service.zone()) && b.daysMatter(p.Line) {
		return true
	}
	if sold.stored == nil || !p.Line.Price.LessThan(old.Line.Price.Decimal) {
		return false
	}
	_, below := belowRateCard(p.Line, sold.stored, b.order.Currency)
	return below.IsPositive()
}

// daysMatter reports whether a line shuts others out of its days, or is for a product that is always reviewed.
func (b *booking) daysMatter(line plan.Line) bool {
	p := b.products[line.ProductID].stored
	return p != nil && (line.WholeDay || p.Exclusivity != "none" || b.service.alwaysReviewed(p))
}

// asFinalized reports whether the order keeps to what the same rules judged when its proposal was finalized.
func (b *booking) asFinalized() bool {
	p, o := b.proposal, b.order
	if p == nil {
		return false
	}
	sameAdvertiser := len(p.Brands) == 0 || slices.ContainsFunc(p.Brands, func(brand *adcp.BrandRef) bool { return brand.Domain == o.Brands[0].Domain })
	return sameAdvertiser && !o.Budget().GreaterThan(p.Plan.Budget.Decimal) &&
		(p.Account == o.Account || !slices.Contains(b.service.config.Review.Accounts, o.Account)) &&
		(p.Plan.Flight.Covers(o.Flight(b.service.zone())) || !slices.ContainsFunc(p.Plan.Lines, b.daysMatter))
}

// reasons judges the whole order as it would be, so that small raises add up.
func (b *booking) reasons(draft plan.Draft) ([]string, error) {
	if b.work.Forced != "" {
		return []string{b.work.Forced}, nil
	}
	if !b.weighty || b.exempt || b.asFinalized() {
		return nil, nil
	}
	d := &deal{plan: draft}
	for _, line := range draft.Lines {
		sold, err := b.product(line.ProductID)
		if err != nil {
			return nil, err
		}
		d.products = append(d.products, cmp.Or(sold.stored, product.Removed(line.ProductID)))
	}
	return b.service.dealReasons(b.work.Buyer, []*deal{d}), nil
}

// reserve sets aside what the order lacks. What it or its proposal already has stays as it is.
func (b *booking) reserve(draft plan.Draft, reasons []string) (Answer, error) {
	s, task, holder, title := b.service, b.work.TaskID, b.order.ID, "Book "
	deadline, _ := s.reviewDeadline(b.work, nil)
	// An approval at the last moment still has to take effect.
	until := deadline.Add(10 * time.Minute)
	open := map[string]time.Time{task: until}
	m := memo{Kind: kindOrder, Brands: b.order.Brands, Drafts: []plan.Draft{draft}, Holders: []string{task}, Sent: b.clock.Sent}
	if p := b.proposal; p != nil {
		if p.Task != task {
			p.Task, p.HeldUntil = task, p.Expires
		}
		// The proposal already counts as an open hold.
		holder, m.Proposal, m.Brief, open = p.ID, p.ID, p.Plan.Brief, nil
		if err := s.retimeHold(b.tx, p, slices.MaxFunc([]time.Time{p.HeldUntil, until}, time.Time.Compare)); err != nil {
			return Answer{}, err
		}
	} else if old := b.before; old.ID != "" {
		old.Review, old.Reserved, m.Order = task, b.touched, old.ID
		s.saveOrder(b.tx, old)
		title = "Change " + old.ID + " from " + money(old.Budget().Decimal, old.Currency) + ": "
	}
	err := b.claimEach(func(p *product.Product, claims []ledger.Claim) error {
		if len(claims) == 0 {
			return nil
		}
		return ledger.Reserve(b.tx, p, holder, task, claims, until, s.now())
	})
	return Answer{
		Review: &Review{Title: title + describe(m.Drafts), Reasons: reasons, Until: deadline}, Memo: m.encode(),
		Note: "The inventory is reserved, and the order is waiting for the publisher's approval.",
	}, cmp.Or(err, s.countOpen(b.tx, openHolds(b.work.Principal), open))
}

// takeAgreedPrices keeps the prices that the reviewer was shown, or set.
func (b *booking) takeAgreedPrices() {
	if !b.work.Approved {
		return
	}
	shown := b.reviewed.Drafts[0].Lines
	for _, p := range b.order.Packages {
		if p.Over(b.clock.Now) {
			continue
		}
		if b.before.Package(p.ID) == nil {
			// New packages are the last, in the same order on every run.
			line := shown[len(shown)-len(b.order.Packages)+slices.Index(b.order.Packages, p)]
			line.Budget = p.Line.Budget
			p.Line, b.order.Currency = line, b.reviewed.Drafts[0].Currency
		}
		if price, agreed := b.terms.price(p.Line.ProductID); agreed {
			p.Line.Price = adcp.Dec(price)
		}
	}
}

// retimeHold stores a committed proposal whose hold ends at another time.
func (s *Service) retimeHold(tx *store.Tx, p *proposal, until time.Time) error {
	p.Expires = until
	s.saveProposal(tx, p)
	for _, line := range p.Plan.Lines {
		if err := ledger.Retime(tx, line.ProductID, p.ID, until, s.now()); err != nil {
			return err
		}
	}
	return s.countOpen(tx, openHolds(p.Principal), map[string]time.Time{p.ID: until})
}

// endOrderReview lets the proposal or the order that a task was about be used again.
func (s *Service) endOrderReview(tx *store.Tx, task string, m *memo) error {
	p, err := store.Decode[proposal](tx.Get(store.Proposal.Of(m.Proposal)))
	if p != nil && p.Task == task {
		// Otherwise a buyer could keep a hold and its prices for good, by ordering and withdrawing.
		p.Task = ""
		err = s.retimeHold(tx, p, cmp.Or(p.HeldUntil, p.Expires))
	}
	if err != nil {
		return err
	}
	o, err := store.Decode[order.Order](tx.Get(store.Order.Of(m.Order)))
	if o != nil && o.Review == task {
		o.Review, o.Reserved = "", nil
		s.saveOrder(tx, o)
	}
	return err
}
