// Package booking places and changes orders. It turns a request into an order as it would be,
// and has package sale check that and take its inventory.
//
// It must not know how an order is listed, reported or handed to the ad server.
package booking

import (
	"slices"
	"sync"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/accounts"
	"github.com/avails/avails/curation/internal/accounts/quota"
	"github.com/avails/avails/curation/internal/deals"
	"github.com/avails/avails/curation/internal/delivery"
	"github.com/avails/avails/curation/internal/orders"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/proposals"
	"github.com/avails/avails/curation/internal/review"
	"github.com/avails/avails/curation/internal/sale"
	"github.com/avails/avails/curation/internal/work"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// Clerk books orders.
type Clerk struct {
	Orders    *orders.Book
	Proposals *proposals.Store
	Deals     *deals.Desk
	Counter   *sale.Counter
	Accounts  *accounts.Directory
	OpenHolds quota.Quota
	// Delivery knows what a package has spent, which its budget cannot go below.
	Delivery *delivery.Reports
	Clock    plan.Clock
	// InstructionBytes bounds the targeting and other instructions of one order.
	InstructionBytes int
}

// booking takes an order from one state to the next.
type booking struct {
	*Clerk
	tx   *store.Tx
	work work.Work
	sale *sale.Sale
	at   orders.Clock
	// before has no id and no packages when the order is new.
	before, order *orders.Order
	// proposal is the one whose hold becomes the booking.
	proposal *proposals.Proposal
	// memo and terms are set once a reviewer has approved.
	memo  review.Memo
	terms review.Terms
	// asked is what the request makes of the packages that are booked already.
	asked []review.Asked
	// reasons say why the products' terms send the change to a person.
	reasons []string
	// notice is what the buyer should know besides the order's new state.
	notice string
}

func (c *Clerk) begin(tx *store.Tx, w work.Work, before, after *orders.Order) (b *booking, err error) {
	s := c.Counter.Begin(tx, w)
	b = &booking{Clerk: c, tx: tx, work: w, sale: s, before: before, order: after, at: orders.Clock{Now: s.Now, Sent: s.Now}}
	if w.Approved {
		b.memo, b.terms, err = review.Of(w)
		b.at.Sent = b.memo.Sent
	}
	return b, err
}

// settle takes the capacity that the order now needs, and returns an empty Answer.
// Where a person must decide first, it returns the wait.
func (b *booking) settle() (work.Answer, error) {
	o := b.order
	if err := o.CheckDates(b.at.Now); err != nil {
		return work.Answer{}, err
	}
	if o.InstructionBytes() > max(b.InstructionBytes, b.before.InstructionBytes()) {
		const tooMuch = "an order's packages may have at most %d bytes of targeting and other instructions; place another order"
		return work.Answer{}, adcp.Invalid("packages", tooMuch, b.InstructionBytes)
	}
	if err := b.checkLength(); err != nil {
		return work.Answer{}, err
	}
	if b.asked = b.askedOfBooked(); b.work.Approved && !b.isAsShown() {
		const moved = "the order was changed while this waited, so it is no longer what the reviewer saw; send the change again"
		return work.Answer{}, adcp.Errorf(adcp.Conflict, moved)
	}
	b.takeAgreedPrices()
	deadline, _ := b.Counter.Rules.Until(b.work.Started, nil)
	deal := b.deal()
	verdict, err := b.sale.Settle(sale.Times{ReviewUntil: deadline.Add(review.Grace)}, deal)
	if err != nil {
		return work.Answer{}, err
	}
	for i, it := range deal.Items {
		o.Packages[i].Line, o.Packages[i].Progress = it.Line, it.Progress
	}
	if !b.sale.Exempt {
		o.ChargeFees(b.before, b.at, b.Clock.Zone)
	}
	if len(verdict.Reasons) > 0 {
		return b.wait(deal, verdict, deadline)
	}
	b.notice = verdict.Notice()
	return work.Answer{}, b.close()
}

// checkLength holds the order's own flight to the limit that its packages have.
func (b *booking) checkLength() error {
	var before plan.Flight
	if b.before.ID != "" {
		before = b.before.Flight(b.Clock.Zone)
	}
	return b.Counter.CheckLength(b.order.Flight(b.Clock.Zone), before, "end_time")
}

// deal returns the order as a sale takes it.
func (b *booking) deal() *sale.Deal {
	o := b.order
	// AdCP lets an account that only owes a payment manage what it has bought.
	account := b.Accounts.Get(b.work.Account)
	onlyOwes := account != nil && account.Status == accounts.PaymentRequired
	d := &sale.Deal{
		Holder: o.ID, Name: "Order for " + o.Brands[0].Domain, Currency: o.Currency, Brands: o.Brands, Reservation: b.work.TaskID,
		Resumes: o.Resumed(b.before) && !onlyOwes, Reasons: b.reasons, Advice: "Nothing was changed; lower the budget, or choose other dates",
	}
	if task := b.before.Review; task != "" && task != b.work.TaskID {
		const busy = "another change to this order is under review in %s; wait for that task, or cancel it"
		d.Busy = adcp.Errorf(adcp.InvalidState, busy, task)
	}
	if task := b.endedReview(); task != "" {
		d.Frees = append(d.Frees, task)
	}
	if p := b.proposal; p != nil {
		isAdvertiser := func(brand *adcp.BrandRef) bool { return brand.Domain == o.Brands[0].Domain }
		d.Frees = append(d.Frees, p.ID)
		d.Held = &sale.Hold{
			ID: p.ID, Plan: p.Plan, Categories: b.Accounts.Policy.Categories(p.Brands),
			SameAdvertiser: len(p.Brands) == 0 || slices.ContainsFunc(p.Brands, isAdvertiser),
			SameBuyer:      len(p.Brands) > 0 && p.Account == o.Account,
		}
	}
	delivered := sync.OnceValues(func() ([]delivery.Counts, error) { return b.Delivery.Of(b.tx.Context(), o) })
	for i := range o.Packages {
		d.Items = append(d.Items, b.item(i, delivered))
	}
	return d
}

func (b *booking) item(i int, delivered func() ([]delivery.Counts, error)) *sale.Item {
	p, zone := b.order.Packages[i], b.Clock.Zone
	it := b.order.Item(p)
	if p.Field != "" {
		it.Goal = p.Instructions.Impressions
	}
	if i < len(b.memo.Paces) {
		it.Pace = b.memo.Paces[i]
	}
	if old := b.before.Package(p.ID); old != nil {
		it.Was = b.before.Item(old)
		if old.Over(b.at.Now) {
			it.Was.Paused = it.Paused
		}
		it.Reported = func() (decimal.Decimal, int, error) {
			counts, err := delivered()
			if err != nil {
				return decimal.Zero, 0, err
			}
			return counts[0].Total(p.ID).Spend.Decimal, counts[0].DaysBefore(p.ID, b.Clock.Today()), nil
		}
		return it
	}
	it.Due = plan.DayAt(b.at.Sent.In(zone)).Start(zone)
	if held := b.proposal; held != nil {
		it.Agreed = plan.Envelope{Budget: held.Plan.Lines[i].Budget, Flight: held.Plan.Flight, Held: true}
		if first, _ := held.Plan.Flight.Times(zone); first.Before(it.Due) {
			it.Due = first
		}
	}
	return it
}

// endedReview returns the review that the booking ends: its own, or one of a change to an order that is now over. It is empty for none.
func (b *booking) endedReview() string {
	switch {
	case b.work.Approved:
		return b.work.TaskID
	case b.order.Over(b.at.Now):
		return b.order.Review
	}
	return ""
}

// close marks what has become the order's booking, and no longer counts among its buyer's open holds.
func (b *booking) close() error {
	if task := b.endedReview(); task != "" {
		if err := b.OpenHolds.Uncount(b.tx, b.work.Principal, task); err != nil {
			return err
		}
		if b.order.Review == task {
			b.order.Review = ""
		}
	}
	p := b.proposal
	if p == nil {
		return nil
	}
	p.Stage, p.Task, p.Order = proposals.Booked, "", b.order.ID
	b.Proposals.Save(b.tx, p)
	return b.OpenHolds.Uncount(b.tx, b.work.Principal, p.ID)
}

// reply is what the answers to a create and an update share.
type reply struct {
	orders.Summary
	Status string `json:"media_buy_status"`
	adcp.TestFlag
}

func (b *booking) reply() reply {
	return reply{b.order.Summary(b.at.Now), b.order.Status(b.at.Now), b.order.TestFlag}
}
