package deals

import (
	"cmp"
	"slices"
	"time"

	"github.com/avails/avails/curation/internal/accounts"
	"github.com/avails/avails/curation/internal/discovery"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/proposals"
	"github.com/avails/avails/curation/internal/review"
	"github.com/avails/avails/curation/internal/sale"
	"github.com/avails/avails/curation/internal/work"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/adcp/mediaplan"
	"github.com/avails/avails/internal/store"
)

// finalizing is one run of a request to finalize.
type finalizing struct {
	*Desk
	tx     *store.Tx
	work   work.Work
	search *discovery.Search
	sale   *sale.Sale
	// named has a proposal for each refine entry, and deals one for each of those that is not yet committed.
	named []*proposals.Proposal
	deals []*deal
}

// Finalize commits every proposal of a request, or reserves them all for a
// reviewer, or does nothing at all.
func (desk *Desk) Finalize(tx *store.Tx, w work.Work, search *discovery.Search) (work.Answer, error) {
	if search.Buyer.Anonymous() {
		_, err := accounts.MayCommit(tx, search.Buyer)
		return work.Answer{}, err
	}
	named, err := search.Proposals(tx)
	if err != nil {
		return work.Answer{}, err
	}
	account, err := accounts.MayCommit(tx, search.Buyer)
	if err != nil {
		return work.Answer{}, err
	}
	if pending, err := pendingTask(named, w.TaskID); pending != "" || err != nil {
		return work.Answer{Pending: pending}, err
	}
	// The search has the account of the proposals, if the request named none.
	w.Buyer = search.Buyer
	f := &finalizing{Desk: desk, tx: tx, work: w, search: search, sale: desk.Counter.Begin(tx, w), named: named}
	return f.settle(account)
}

// settle holds the proposals, on a reviewer's terms if there are any. account is nil for a buyer without one.
func (f *finalizing) settle(account *accounts.Account) (work.Answer, error) {
	terms, err := review.TermsOf(f.work)
	if err != nil {
		return work.Answer{}, err
	}
	deals, err := f.firmUp(terms)
	if err != nil {
		return work.Answer{}, err
	}
	length := cmp.Or(time.Duration(terms.HoldHours)*time.Hour, f.HoldLength)
	times := sale.Times{HoldUntil: f.search.Now.Add(length).Truncate(time.Millisecond)}
	deadline, possible := f.Counter.Rules.Until(f.work.Started, f.search.Request.TimeBudget)
	if possible {
		times.ReviewUntil = deadline.Add(review.Grace)
	}
	verdict, err := f.sale.Settle(times, deals...)
	switch {
	case err != nil:
		return work.Answer{}, err
	case len(verdict.Reasons) == 0:
		return f.commit(account, verdict, times.HoldUntil)
	case possible:
		return f.wait(verdict, deadline)
	}
	const why = "Finalizing this needs a person's approval, which the time_budget does not allow. " +
		"Nothing is held; finalize again without a time_budget."
	f.search.Lacks("proposals", why, f.Counter.Rules.ExpectedWait)
	return f.search.Present(f.tx, f.named, adcp.RefinementUnable, why)
}

// pendingTask returns the other task whose review covers all that is not yet committed.
func pendingTask(named []*proposals.Proposal, ownTask string) (string, error) {
	at := slices.IndexFunc(named, func(p *proposals.Proposal) bool { return p.Stage == proposals.Reserved && p.Task != ownTask })
	if at < 0 {
		return "", nil
	}
	task := named[at].Task
	if slices.ContainsFunc(named, func(p *proposals.Proposal) bool { return !p.Held() && p.Task != task }) {
		const underReview = "this proposal is under review in %s; wait for that task, or finalize the others without it"
		return "", adcp.Errorf(adcp.InvalidState, underReview, task).At(discovery.ProposalField(at))
	}
	return task, nil
}

// firmUp makes a deal of each proposal that is not yet committed.
func (f *finalizing) firmUp(terms review.Terms) (deals []*sale.Deal, err error) {
	for i, p := range f.named {
		if p.Held() {
			continue
		}
		if err := checkBudgetRange(p, f.search.Request); err != nil {
			return nil, err
		}
		d, err := f.dealFor(i, terms)
		if err != nil {
			return nil, err
		}
		f.deals, deals = append(f.deals, d), append(deals, d.Deal)
	}
	return deals, nil
}

func checkBudgetRange(p *proposals.Proposal, r *adcp.GetProductsRequest) error {
	limit, budget := r.Filters.BudgetRange, p.Plan.Budget.Decimal
	if limit == nil || limit.Max == nil || limit.Currency != p.Plan.Currency || !limit.Max.LessThan(budget) {
		return nil
	}
	const over = "%s is for %s, which is over filters.budget_range.max; refine it to that budget first"
	return adcp.Invalid("filters.budget_range.max", over, p.ID, plan.Money(budget, p.Plan.Currency))
}

// commit stores the proposals, whose inventory is held until a time.
func (f *finalizing) commit(account *accounts.Account, verdict sale.Verdict, until time.Time) (work.Answer, error) {
	err := f.store(until, func(p *proposals.Proposal) {
		p.Stage = proposals.Committed
		p.Task = ""
		p.Expires = until
		p.IO = f.insertionOrder(p, account)
	})
	if err != nil {
		return work.Answer{}, err
	}
	note := "Committed " + plan.Counted(len(f.named), "proposal") + ", with the inventory held." + verdict.Notice()
	return f.search.Present(f.tx, f.named, adcp.RefinementDone, note)
}

// wait puts the proposals before the reviewers.
func (f *finalizing) wait(verdict sale.Verdict, deadline time.Time) (work.Answer, error) {
	until := deadline.Add(review.Grace)
	memo := review.Memo{Kind: review.Finalize, Brief: f.deals[0].priced.Brief, Brands: f.deals[0].Brands, Unreserved: !verdict.Reserved}
	err := f.store(until, func(p *proposals.Proposal) {
		p.Stage = proposals.Reserved
		p.Task = f.work.TaskID
		if p.Expires.Before(until) {
			p.Expires = until
		}
		memo.Holders = append(memo.Holders, p.ID)
		memo.Drafts = append(memo.Drafts, p.Plan)
	})
	if err != nil {
		return work.Answer{}, err
	}
	return work.Answer{
		Review: &work.Review{Title: "Finalize " + plan.Describe(memo.Drafts), Reasons: verdict.Reasons, Until: deadline},
		Memo:   memo.Encode(), Account: f.work.Account, Note: verdict.Waiting("proposal"),
	}, nil
}

// store saves each deal's proposal as mark leaves it, and counts it as open until a time.
func (f *finalizing) store(until time.Time, mark func(*proposals.Proposal)) error {
	var ids []string
	for _, d := range f.deals {
		p := d.proposal
		if len(p.Quoted) > 0 {
			// What a quote was given for must not follow the plan.
			p.Quote = p.Origin()
		}
		p.Plan, p.Account, p.Brands = d.settled(f.Clock.Zone), f.work.Account, d.Brands
		mark(p)
		f.Proposals.Save(f.tx, p)
		ids = append(ids, p.ID)
	}
	return f.OpenHolds.Count(f.tx, f.work.Principal, until, ids...)
}

// paymentTerms gives an insertion order's name for an account's terms. It knows fewer of them.
var paymentTerms = map[string]string{"net_30": "net_30", "net_60": "net_60", "net_90": "net_90", "prepay": "prepaid"}

// insertionOrder is for a proposal with guaranteed products, and nil for others.
func (desk *Desk) insertionOrder(p *proposals.Proposal, account *accounts.Account) *mediaplan.InsertionOrder {
	if !slices.ContainsFunc(p.Plan.Lines, func(line plan.Line) bool { return line.Guaranteed }) {
		return nil
	}
	terms := mediaplan.InsertionOrderTerms{
		Advertiser: p.Principal, Publisher: desk.Publisher, TotalBudget: adcp.Money{Amount: p.Plan.Budget, Currency: p.Plan.Currency},
	}
	terms.FlightStart, terms.FlightEnd = p.Plan.Flight.Times(desk.Clock.Zone)
	if len(p.Brands) > 0 {
		terms.Advertiser = p.Brands[0].Domain
	}
	if account != nil {
		terms.PaymentTerms = paymentTerms[account.PaymentTerms]
	}
	return &mediaplan.InsertionOrder{IOID: adcp.NewID("io"), Terms: terms, RequiresSignature: true}
}
