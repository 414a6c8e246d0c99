package curation

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// finalize commits every proposal of the request, or reserves them all for a
// reviewer, or does nothing at all.
func (d *discovery) finalize(tx *store.Tx, w Work) (Answer, error) {
	s := d.service
	if d.buyer.anonymous() {
		_, err := s.mayCommit(tx, d.buyer)
		return Answer{}, err
	}
	proposals, err := d.named(tx)
	if err != nil {
		return Answer{}, err
	}
	if d, err = d.adopt(tx, proposals); err != nil {
		return Answer{}, err
	}
	account, err := s.mayCommit(tx, d.buyer)
	if err != nil {
		return Answer{}, err
	}
	if pending, err := pendingTask(proposals, w.TaskID); pending != "" || err != nil {
		return Answer{Pending: pending}, err
	}
	deals, err := d.firmUp(tx, w, proposals)
	if err != nil {
		return Answer{}, err
	}
	hold := s.config.Holds.Duration
	if w.Approved {
		_, terms, err := reviewed(w)
		if err != nil {
			return Answer{}, err
		}
		hold = cmp.Or(time.Duration(terms.HoldHours)*time.Hour, hold)
		for _, deal := range deals {
			deal.plan = terms.adjust(deal.plan)
		}
	} else if reasons := s.dealReasons(d.buyer, deals); len(reasons) > 0 {
		return d.reserve(tx, w, proposals, deals, reasons)
	}
	if err := d.holdAll(tx, proposals, deals, d.now.Add(hold).Truncate(time.Millisecond), func(p *proposal, until time.Time) {
		p.Stage, p.Task, p.Expires, p.IO = stageCommitted, "", until, s.insertionOrder(p, account)
	}); err != nil {
		return Answer{}, err
	}
	return d.present(tx, proposals, adcp.RefinementDone, "Committed "+count(len(proposals), "proposal")+", with the inventory held.")
}

// pendingTask returns the other task whose review covers all that is not yet committed.
func pendingTask(proposals []*proposal, ownTask string) (string, error) {
	at := slices.IndexFunc(proposals, func(p *proposal) bool { return p.Stage == stageReserved && p.Task != ownTask })
	if at < 0 {
		return "", nil
	}
	task := proposals[at].Task
	if slices.ContainsFunc(proposals, func(p *proposal) bool { return !p.held() && p.Task != task }) {
		return "", adcp.Errorf(adcp.InvalidState, "this proposal is under review in %s; wait for that task, or finalize the others without it", task).
			At(fmt.Sprintf("refine[%d].proposal_id", at))
	}
	return task, nil
}

// firmUp returns a deal for each proposal that is not yet committed. A draft
// takes today's prices; a reserved one keeps those that the reviewer was shown.
func (d *discovery) firmUp(tx *store.Tx, w Work, proposals []*proposal) (deals []*deal, err error) {
	for i, p := range proposals {
		if p.held() {
			continue
		}
		deal := &deal{holder: p.ID, plan: p.Plan, brands: slices.Concat(p.Brands, d.brands), field: fmt.Sprintf("refine[%d].proposal_id", i)}
		if r := d.request.Filters.BudgetRange; r != nil && r.Max != nil && r.Currency == p.Plan.Currency && r.Max.LessThan(p.Plan.Budget.Decimal) {
			return nil, adcp.Invalid("filters.budget_range.max", "%s is for %s, which is over filters.budget_range.max; refine it to that budget first",
				p.ID, money(p.Plan.Budget.Decimal, p.Plan.Currency))
		}
		keeps := func(line plan.Line) bool { return w.Approved || slices.Contains(p.Quoted, line.ProductID) }
		if err := d.service.price(tx, d.buyer, deal, keeps); err != nil {
			return nil, err
		}
		deals = append(deals, deal)
	}
	return deals, nil
}

func (d *discovery) reserve(tx *store.Tx, w Work, proposals []*proposal, deals []*deal, reasons []string) (Answer, error) {
	until, possible := d.service.reviewDeadline(w, d.request.TimeBudget)
	if !possible {
		const why = "Finalizing this needs a person's approval, which the time_budget does not allow. Nothing is held; finalize again without a time_budget."
		d.reply.lacks("proposals", why, d.service.config.Review.ExpectedWait)
		return d.present(tx, proposals, adcp.RefinementUnable, why)
	}
	// An approval at the last moment still has to take effect.
	const grace = 10 * time.Minute
	m := memo{Kind: kindFinalize, Brief: deals[0].plan.Brief, Brands: deals[0].brands}
	if err := d.holdAll(tx, proposals, deals, until.Add(grace), func(p *proposal, until time.Time) {
		if p.Stage, p.Task = stageReserved, w.TaskID; p.Expires.Before(until) {
			p.Expires = until
		}
		m.Holders, m.Drafts = append(m.Holders, p.ID), append(m.Drafts, p.Plan)
	}); err != nil {
		return Answer{}, err
	}
	return Answer{
		Review: &Review{Title: "Finalize " + describe(m.Drafts), Reasons: reasons, Until: until}, Memo: m.encode(), Account: d.buyer.Account,
		Note: "The inventory is reserved, and the proposal is waiting for the publisher's approval.",
	}, nil
}

// holdAll takes each deal's capacity until a time, and stores its proposal as mark leaves it.
func (d *discovery) holdAll(tx *store.Tx, proposals []*proposal, deals []*deal, until time.Time, mark func(*proposal, time.Time)) error {
	open := map[string]time.Time{}
	for _, deal := range deals {
		if err := d.service.claim(tx, deal, until); err != nil {
			return err
		}
		p := proposals[slices.IndexFunc(proposals, func(p *proposal) bool { return p.ID == deal.holder })]
		p.Plan, p.Account, p.Brands, open[p.ID] = deal.plan, d.buyer.Account, deal.brands, until
		mark(p, until)
		d.service.saveProposal(tx, p)
	}
	return d.service.countOpen(tx, openHolds(d.buyer.Principal), open)
}

// insertionOrder is for a proposal with guaranteed products, and nil for others.
func (s *Service) insertionOrder(p *proposal, account *Account) *adcp.InsertionOrder {
	if !slices.ContainsFunc(p.Plan.Lines, func(line plan.Line) bool { return line.Guaranteed }) {
		return nil
	}
	terms := adcp.InsertionOrderTerms{
		Advertiser: p.Principal, Publisher: s.config.Publisher.Name, TotalBudget: adcp.Money{Amount: p.Plan.Budget, Currency: p.Plan.Currency},
	}
	terms.FlightStart, terms.FlightEnd = p.Plan.Flight.Times(s.config.Publisher.TimeZone.Location)
	if len(p.Brands) > 0 {
		terms.Advertiser = p.Brands[0].Domain
	}
	if account != nil {
		// An insertion order knows fewer terms than an account does.
		terms.PaymentTerms = map[string]string{"net_30": "net_30", "net_60": "net_60", "net_90": "net_90", "prepay": "prepaid"}[account.PaymentTerms]
	}
	return &adcp.InsertionOrder{IOID: newID("io"), Terms: terms, RequiresSignature: true}
}
