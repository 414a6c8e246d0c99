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
	f := &finalizing{Desk: desk, tx: tx, work: w, search: search, named: named}
	if err := f.firmUp(); err != nil {
		return work.Answer{}, err
	}
	if w.Approved {
		terms, err := review.TermsOf(w)
		if err != nil {
			return work.Answer{}, err
		}
		return f.commit(account, terms)
	}
	if reasons := f.reasons(); len(reasons) > 0 {
		return f.reserve(reasons)
	}
	return f.commit(account, review.Terms{})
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

// firmUp makes the deals. A draft takes today's prices; a reserved proposal keeps those that the reviewer was shown.
func (f *finalizing) firmUp() error {
	for i, p := range f.named {
		if p.Held() {
			continue
		}
		if err := checkBudgetRange(p, f.search.Request); err != nil {
			return err
		}
		brands := accounts.Distinct(slices.Concat(p.Brands, f.search.Brands))
		standing, err := f.Accounts.Admit(f.tx, f.search.Buyer, brands)
		if err != nil {
			return err
		}
		if err := standing.MayBuy(p.Plan.ProductIDs()); err != nil {
			return err
		}
		d := &deal{Deal: review.Deal{Plan: p.Plan}, proposal: p, brands: brands, standing: standing, field: discovery.ProposalField(i)}
		keeps := func(productID string) bool { return f.work.Approved || p.Quotes(productID) }
		if err := f.price(f.tx, f.search.Buyer.Account, d, keeps); err != nil {
			return err
		}
		f.deals = append(f.deals, d)
	}
	return nil
}

func checkBudgetRange(p *proposals.Proposal, r *adcp.GetProductsRequest) error {
	limit, budget := r.Filters.BudgetRange, p.Plan.Budget.Decimal
	if limit == nil || limit.Max == nil || limit.Currency != p.Plan.Currency || !limit.Max.LessThan(budget) {
		return nil
	}
	const over = "%s is for %s, which is over filters.budget_range.max; refine it to that budget first"
	return adcp.Invalid("filters.budget_range.max", over, p.ID, plan.Money(budget, p.Plan.Currency))
}

func (f *finalizing) reasons() (reasons []string) {
	judged := make([]review.Deal, len(f.deals))
	for i, d := range f.deals {
		judged[i] = d.Deal
		reasons = append(reasons, d.standing.Reasons...)
	}
	return append(slices.Compact(reasons), f.Rules.ForDeals(judged...)...)
}

// commit holds the deals, on a reviewer's terms if there are any. account is nil for a buyer without one.
func (f *finalizing) commit(account *accounts.Account, terms review.Terms) (work.Answer, error) {
	for _, d := range f.deals {
		d.Plan = review.Adjust(terms, d.Plan)
	}
	length := cmp.Or(time.Duration(terms.HoldHours)*time.Hour, f.HoldLength)
	until := f.search.Now.Add(length).Truncate(time.Millisecond)
	err := f.hold(until, func(p *proposals.Proposal) {
		p.Stage = proposals.Committed
		p.Task = ""
		p.Expires = until
		p.IO = f.insertionOrder(p, account)
	})
	if err != nil {
		return work.Answer{}, err
	}
	note := "Committed " + plan.Counted(len(f.named), "proposal") + ", with the inventory held."
	return f.search.Present(f.tx, f.named, adcp.RefinementDone, note)
}

// reserve holds the deals for as long as a review may take.
func (f *finalizing) reserve(reasons []string) (work.Answer, error) {
	deadline, possible := f.Rules.Until(f.work.Started, f.search.Request.TimeBudget)
	if !possible {
		const why = "Finalizing this needs a person's approval, which the time_budget does not allow. " +
			"Nothing is held; finalize again without a time_budget."
		f.search.Lacks("proposals", why, f.Rules.ExpectedWait)
		return f.search.Present(f.tx, f.named, adcp.RefinementUnable, why)
	}
	until := deadline.Add(review.Grace)
	memo := review.Memo{Kind: review.Finalize, Brief: f.deals[0].Plan.Brief, Brands: f.deals[0].brands}
	err := f.hold(until, func(p *proposals.Proposal) {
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
		Review: &work.Review{Title: "Finalize " + plan.Describe(memo.Drafts), Reasons: reasons, Until: deadline},
		Memo:   memo.Encode(), Account: f.search.Buyer.Account,
		Note: "The inventory is reserved, and the proposal is waiting for the publisher's approval.",
	}, nil
}

// hold takes each deal's capacity until a time, and stores its proposal as mark leaves it.
func (f *finalizing) hold(until time.Time, mark func(*proposals.Proposal)) error {
	buyer := f.search.Buyer
	var ids []string
	for _, d := range f.deals {
		if err := f.claim(f.tx, d, until); err != nil {
			return err
		}
		p := d.proposal
		p.Plan = d.Plan
		p.Account = buyer.Account
		p.Brands = d.brands
		mark(p)
		f.Proposals.Save(f.tx, p)
		ids = append(ids, p.ID)
	}
	return f.OpenHolds.Count(f.tx, buyer.Principal, until, ids...)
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
