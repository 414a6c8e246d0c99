// Package booking places and changes orders. Every new order and every change passes through
// settle, so none can miss a capacity check or a review.
//
// It must not know how an order is listed, reported or handed to the ad server.
package booking

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/avails/avails/curation/internal/accounts"
	"github.com/avails/avails/curation/internal/accounts/quota"
	"github.com/avails/avails/curation/internal/deals"
	"github.com/avails/avails/curation/internal/delivery"
	"github.com/avails/avails/curation/internal/inventory"
	"github.com/avails/avails/curation/internal/ledger"
	"github.com/avails/avails/curation/internal/orders"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/curation/internal/proposals"
	"github.com/avails/avails/curation/internal/review"
	"github.com/avails/avails/curation/internal/work"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// Clerk books orders.
type Clerk struct {
	Orders    *orders.Book
	Proposals *proposals.Store
	Deals     *deals.Desk
	Accounts  *accounts.Directory
	Rules     *review.Rules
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
	at   orders.Clock
	// before has no id and no packages when the order is new.
	before, order *orders.Order
	// proposal is the one whose hold becomes the booking.
	proposal *proposals.Proposal
	products map[string]onSale
	// memo and terms are set once a reviewer has approved.
	memo     review.Memo
	terms    review.Terms
	standing accounts.Standing
	// exempt says that the review rules do not apply.
	exempt bool

	// touched are the products whose claims change.
	touched []string
	// grows says that the order takes more inventory, and weighty that it does so in a way that the review rules judge.
	grows, weighty bool
}

// onSale is a product as the buyer sees it, and as it is stored. Either may be nil.
type onSale struct{ shown, stored *product.Product }

func (c *Clerk) begin(tx *store.Tx, w work.Work, before, after *orders.Order) (b *booking, err error) {
	now := c.Clock.Second()
	b = &booking{Clerk: c, tx: tx, work: w, before: before, order: after, products: map[string]onSale{}, at: orders.Clock{Now: now, Sent: now}}
	if w.Approved {
		b.memo, b.terms, err = review.Of(w)
		b.at.Sent = b.memo.Sent
	}
	return b, err
}

func (b *booking) product(id string) (sold onSale, err error) {
	sold, known := b.products[id]
	if !known {
		sold.shown, sold.stored, err = inventory.Firm(b.tx, id, b.work.Account, b.Clock.Now())
		b.products[id] = sold
	}
	return sold, err
}

// settle takes the capacity that the order now needs, and returns an empty Answer.
// Where a person must decide first, it reserves that capacity and returns the wait.
func (b *booking) settle() (work.Answer, error) {
	if err := b.fit(); err != nil {
		return work.Answer{}, err
	}
	if err := b.mayGrow(); err != nil {
		return work.Answer{}, err
	}
	if b.work.Approved {
		return work.Answer{}, b.take()
	}
	draft := b.order.Draft("Order for "+b.order.Brands[0].Domain, b.Clock.Zone)
	reasons, err := b.reasons(draft)
	if err != nil {
		return work.Answer{}, err
	}
	if len(reasons) > 0 {
		return b.reserve(draft, reasons)
	}
	return work.Answer{}, b.take()
}

// fit checks the order as it now stands, and works out each package's claim.
func (b *booking) fit() error {
	if err := b.order.CheckDates(b.at.Now); err != nil {
		return err
	}
	if b.order.InstructionBytes() > max(b.InstructionBytes, b.before.InstructionBytes()) {
		const tooMuch = "an order's packages may have at most %d bytes of targeting and other instructions; place another order"
		return adcp.Invalid("packages", tooMuch, b.InstructionBytes)
	}
	b.takeAgreedPrices()
	for _, p := range b.order.Packages {
		if err := b.resize(p); err != nil {
			return err
		}
	}
	return nil
}

// resize works out one package's claim.
func (b *booking) resize(p *orders.Package) error {
	old, zone := b.before.Package(p.ID), b.Clock.Zone
	if !p.Resized(old) {
		if p.Field == "" || p.Cancellation != nil {
			return nil
		}
		// Its goal may be new. A copy is fitted, so that the claim stays as it is.
		return new(*p).Fit(b.order.Currency, zone, b.Clock.Today())
	}
	if !slices.Contains(b.touched, p.Line.ProductID) {
		b.touched = append(b.touched, p.Line.ProductID)
	}
	sold, err := b.product(p.Line.ProductID)
	if err != nil || p.Cancellation != nil {
		return err
	}
	if err := p.Fit(b.order.Currency, zone, b.Clock.Today()); err != nil {
		return err
	}
	if err := p.CheckLength(b.agreedFlight(old), zone); err != nil {
		return err
	}
	return b.noteGrowth(p, old, sold)
}

// agreedFlight returns the days that a package, or else the order's proposal, had. It is zero for neither.
func (b *booking) agreedFlight(old *orders.Package) plan.Flight {
	switch {
	case old != nil:
		return old.Flight(b.Clock.Zone)
	case b.proposal != nil:
		return b.proposal.Plan.Flight
	}
	return plan.Flight{}
}

// noteGrowth notes what kind of change a package's is, and checks that what grows is still on sale. old is nil for a new one.
func (b *booking) noteGrowth(p, old *orders.Package, sold onSale) error {
	weighty := b.weighs(p, old, sold)
	grows := weighty || p.Spreads(old, b.Clock.Zone) || p.Claim.PerDay > old.Claim.PerDay
	switch id := p.Line.ProductID; {
	case !grows:
		return nil
	case sold.shown == nil:
		return adcp.Errorf(adcp.ProductUnavailable, "%s is no longer on sale", id).At(p.At("product_id"))
	case !ledger.Countable(p.Line, sold.stored):
		const uncountable = "%s cannot be booked at the price %s, which does not convert to impressions"
		return adcp.Errorf(adcp.ProductUnavailable, uncountable, id, p.Line.PriceID).At(p.At("pricing_option_id"))
	case old == nil && sold.stored.Exclusivity == "category":
		p.Claim.Categories = b.Accounts.Policy.VettedCategories(b.order.Brands)
	}
	b.grows = true
	b.weighty = b.weighty || weighty
	return nil
}

// mayGrow checks who is buying. A buyer that may not can still pause, shrink and cancel.
func (b *booking) mayGrow() (err error) {
	// AdCP lets an account that only owes a payment manage what it has bought.
	account := b.Accounts.Get(b.work.Account)
	onlyOwes := account != nil && account.Status == accounts.PaymentRequired
	resumes := b.order.Resumed(b.before) && !onlyOwes
	if !b.grows && !resumes {
		return nil
	}
	if task := b.before.Review; b.grows && task != "" && task != b.work.TaskID {
		return adcp.Errorf(adcp.InvalidState, "another change to this order is under review in %s; wait for that task, or cancel it", task)
	}
	if b.standing, err = b.Accounts.Admit(b.tx, b.work.Buyer, b.order.Brands); err != nil {
		return err
	}
	return b.standing.MayBuy(b.touched)
}

// claimEach has put place the order's claims on each touched product, and names every shortage at once.
func (b *booking) claimEach(put func(*product.Product, []ledger.Claim) error) error {
	var short []string
	field := ""
	for _, id := range b.touched {
		p := b.products[id].stored
		if p == nil {
			// It has expired, and nobody else can have what the order gives up.
			p = product.Removed(id)
		}
		err := put(p, b.order.Claims(id, b.Clock.Today()))
		if shortage, is := errors.AsType[ledger.Shortage](err); is {
			first := slices.IndexFunc(b.order.Packages, func(p *orders.Package) bool { return p.Line.ProductID == id })
			field = cmp.Or(field, b.order.Packages[first].Field, "end_time")
			short = append(short, shortage.Error())
		} else if err != nil {
			return err
		}
	}
	if len(short) > 0 {
		const advice = "%s. Nothing was changed; lower the budget, or choose other dates"
		return adcp.Errorf(adcp.ProductUnavailable, advice, strings.Join(short, "; ")).At(field)
	}
	return nil
}

// take turns the reservation and the proposal's hold, where there are any, into the order's booking.
func (b *booking) take() error {
	o := b.order
	if b.work.Approved {
		if err := b.Release(b.tx, b.work, &b.memo); err != nil {
			return err
		}
	}
	if b.work.Approved || o.Over(b.at.Now) {
		if err := b.Deals.Free(b.tx, b.work.Principal, o.Review, o.Reserved); err != nil {
			return err
		}
		o.EndReview()
	}
	if p := b.proposal; p != nil {
		p.Stage = proposals.Booked
		p.Task = ""
		p.Order = o.ID
		b.Proposals.Save(b.tx, p)
		if err := b.Deals.Free(b.tx, b.work.Principal, p.ID, b.touched); err != nil {
			return err
		}
	}
	return b.claimEach(func(p *product.Product, claims []ledger.Claim) error {
		return ledger.Replace(b.tx, p, o.ID, claims, b.Clock.Now())
	})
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
