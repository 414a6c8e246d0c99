package curation

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/avails/avails/curation/internal/inventory"
	"github.com/avails/avails/curation/internal/ledger"
	"github.com/avails/avails/curation/internal/order"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// booking takes an order from one state to the next. Every new order and every
// change passes through settle, so none can miss a capacity check or a review.
type booking struct {
	service *Service
	tx      *store.Tx
	work    Work
	clock   order.Clock
	// before has no id and no packages when the order is new.
	before, order *order.Order
	// proposal is the one whose hold becomes the booking.
	proposal *proposal
	products map[string]onSale
	// reviewed and terms are set once a reviewer has approved.
	reviewed memo
	terms    Terms

	// exempt says that the review rules do not apply.
	exempt bool

	// touched are the products whose claims change.
	touched []string
	// grows says that the order takes more inventory, and weighty that it does so in a way that the review rules judge.
	grows, weighty bool
}

// onSale is a product as the buyer sees it, and as it is stored. Either may be nil.
type onSale struct{ shown, stored *product.Product }

func (s *Service) newBooking(tx *store.Tx, w Work, before, o *order.Order) (b *booking, err error) {
	b = &booking{
		service: s, tx: tx, work: w, before: before, order: o, products: map[string]onSale{},
		clock: order.Clock{Now: s.orderTime(), Sent: s.orderTime()},
	}
	if w.Approved {
		b.reviewed, b.terms, err = reviewed(w)
		b.clock.Sent = b.reviewed.Sent
	}
	return b, err
}

func (b *booking) product(id string) (sold onSale, err error) {
	sold, known := b.products[id]
	if !known {
		sold.shown, sold.stored, err = inventory.Firm(b.tx, id, b.work.Account, b.service.now())
		b.products[id] = sold
	}
	return sold, err
}

// settle takes the capacity that the order now needs, and returns an empty Answer.
// Where a person must decide first, it reserves that capacity and returns the wait.
func (b *booking) settle() (Answer, error) {
	s, o := b.service, b.order
	if err := o.CheckDates(b.clock.Now); err != nil {
		return Answer{}, err
	}
	if size, limit := o.InstructionBytes(), s.config.Limits.RequestBytes; size > max(limit, b.before.InstructionBytes()) {
		return Answer{}, adcp.Invalid("packages", "an order's packages may have at most %d bytes of targeting and other instructions; place another order", limit)
	}
	b.takeAgreedPrices()
	for _, p := range o.Packages {
		if err := b.resize(p); err != nil {
			return Answer{}, err
		}
	}
	if err := b.mayGrow(); err != nil {
		return Answer{}, err
	}
	if !b.work.Approved {
		draft := o.Draft("Order for "+o.Brands[0].Domain, s.zone())
		if reasons, err := b.reasons(draft); err != nil {
			return Answer{}, err
		} else if len(reasons) > 0 {
			return b.reserve(draft, reasons)
		}
	}
	return Answer{}, b.take()
}

// resize works out one package's claim, and notes what kind of change that is.
func (b *booking) resize(p *order.Package) error {
	s, old, id := b.service, b.before.Package(p.ID), p.Line.ProductID
	if !p.Resized(old) {
		if p.Field == "" || p.Cancellation != nil {
			return nil
		}
		// Its goal may be new. A copy is fitted, so that the claim stays as it is.
		return new(*p).Fit(b.order.Currency, s.zone(), s.today())
	}
	if !slices.Contains(b.touched, id) {
		b.touched = append(b.touched, id)
	}
	sold, err := b.product(id)
	if err != nil || p.Cancellation != nil {
		return err
	}
	if err := p.Fit(b.order.Currency, s.zone(), s.today()); err != nil {
		return err
	}
	var agreed plan.Flight
	if old != nil {
		agreed = old.Flight(s.zone())
	} else if b.proposal != nil {
		agreed = b.proposal.Plan.Flight
	}
	if err := p.CheckLength(agreed, s.zone()); err != nil {
		return err
	}
	weighty := b.weighs(p, old, sold)
	if !weighty && !p.Spreads(old, s.zone()) && p.Claim.PerDay <= old.Claim.PerDay {
		return nil
	}
	switch {
	case sold.shown == nil:
		return adcp.Errorf(adcp.ProductUnavailable, "%s is no longer on sale", id).At(p.At("product_id"))
	case sold.stored.Seller.Limited && !p.Line.WholeDay && !p.Line.Converts():
		return adcp.Errorf(adcp.ProductUnavailable, "%s cannot be booked at the price %s, which does not convert to impressions", id, p.Line.PriceID).
			At(p.At("pricing_option_id"))
	case old == nil && sold.stored.Exclusivity == "category":
		p.Claim.Categories = s.categories(b.order.Brands, true)
	}
	b.grows, b.weighty = true, b.weighty || weighty
	return nil
}

// mayGrow checks who is buying. A buyer that may not can still pause, shrink and cancel.
func (b *booking) mayGrow() error {
	account := b.service.Account(b.work.Account)
	// AdCP lets an account that only owes a payment manage what it has bought.
	resumes := b.order.Resumed(b.before) && (account == nil || account.Status != "payment_required")
	if !b.grows && !resumes {
		return nil
	}
	if task := b.before.Review; b.grows && task != "" && task != b.work.TaskID {
		return adcp.Errorf(adcp.InvalidState, "another change to this order is under review in %s; wait for that task, or cancel it", task)
	}
	for _, brand := range b.order.Brands {
		if err := b.service.checkBrand(brand, true); err != nil {
			return err
		}
	}
	_, err := b.service.mayCommit(b.tx, b.work.Buyer)
	return err
}

// claimEach has put place the order's claims on each touched product, and names every shortage at once.
func (b *booking) claimEach(put func(*product.Product, []ledger.Claim) error) error {
	var short []string
	field := ""
	for _, id := range b.touched {
		p, claims := b.products[id].stored, b.order.Claims(id, b.service.today())
		if p == nil {
			// It has expired, and nobody else can have what the order gives up.
			p = product.Removed(id)
		}
		err := put(p, claims)
		if shortage, is := errors.AsType[ledger.Shortage](err); is {
			at := slices.IndexFunc(b.order.Packages, func(p *order.Package) bool { return p.Line.ProductID == id })
			short, field = append(short, shortage.Error()), cmp.Or(field, b.order.Packages[at].Field, "end_time")
		} else if err != nil {
			return err
		}
	}
	if len(short) > 0 {
		return adcp.Errorf(adcp.ProductUnavailable, "%s. Nothing was changed; lower the budget, or choose other dates", strings.Join(short, "; ")).At(field)
	}
	return nil
}

// take turns the reservation and the proposal's hold, where there are any, into the order's booking.
func (b *booking) take() error {
	s, o := b.service, b.order
	if b.work.Approved {
		if err := s.Release(b.tx, b.work); err != nil {
			return err
		}
	}
	if b.work.Approved || o.Over(b.clock.Now) {
		if err := b.release(o.Review, o.Reserved); err != nil {
			return err
		}
		o.Review, o.Reserved = "", nil
	}
	if p := b.proposal; p != nil {
		p.Stage, p.Task, p.Order = stageBooked, "", o.ID
		s.saveProposal(b.tx, p)
		if err := b.release(p.ID, b.touched); err != nil {
			return err
		}
	}
	return b.claimEach(func(p *product.Product, claims []ledger.Claim) error {
		return ledger.Replace(b.tx, p, o.ID, claims, s.now())
	})
}

func (b *booking) release(holder string, products []string) error {
	for _, id := range products {
		if err := ledger.Release(b.tx, id, holder, b.service.now()); err != nil {
			return err
		}
	}
	return b.service.uncount(b.tx, openHolds(b.work.Principal), holder)
}
