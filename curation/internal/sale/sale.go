// Package sale has the one function through which inventory is held or booked. A finalize, an order, a change,
// an approval and the publisher's own entries all come to Settle, so that every rule about flights,
// amounts, capacity and review is here once.
//
// It must not know of proposals or orders as they are stored.
package sale

import (
	"maps"
	"slices"
	"time"

	"github.com/avails/avails/curation/internal/accounts"
	"github.com/avails/avails/curation/internal/inventory"
	"github.com/avails/avails/curation/internal/ledger"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/curation/internal/review"
	"github.com/avails/avails/curation/internal/work"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// Counter is where the publisher sells.
type Counter struct {
	Ledger   *ledger.Ledger
	Accounts *accounts.Directory
	Rules    *review.Rules
	Clock    plan.Clock
	// BuyerShare is the most of a product's next days that one buyer may have without a reviewer.
	BuyerShare float64
	// LongestFlight is the most days of any flight.
	LongestFlight int
}

// Sale is one run of one buyer's request.
type Sale struct {
	*Counter
	// Now is the moment of the sale, in whole seconds.
	Now time.Time
	// Exempt says that the publisher itself makes it, so that nobody need agree.
	Exempt bool

	tx   *store.Tx
	work work.Work
	// shown has products as the buyer sees them, and stored as they are. Either may have nil.
	shown, stored map[string]*product.Product
}

// Begin starts a sale.
func (c *Counter) Begin(tx *store.Tx, w work.Work) *Sale {
	return &Sale{
		Counter: c, Now: c.Clock.Second(), tx: tx, work: w, shown: map[string]*product.Product{}, stored: map[string]*product.Product{},
	}
}

// CheckLength refuses a flight that is too long, unless it is no longer than it was.
func (c *Counter) CheckLength(flight, was plan.Flight, field string) error {
	if flight.Days() <= max(c.LongestFlight, was.Days()) {
		return nil
	}
	return adcp.Invalid(field, "a flight may be at most %d days, and this one is %d; shorten it", c.LongestFlight, flight.Days())
}

// Product returns one from Redis, as the buyer sees it and as it is stored. Either may be nil.
func (s *Sale) Product(id string) (shown, stored *product.Product, err error) {
	if _, known := s.stored[id]; !known {
		s.shown[id], s.stored[id], err = inventory.Firm(s.tx, id, s.work.Account, s.Clock.Now())
	}
	return s.shown[id], s.stored[id], err
}

// Deal is a proposal or an order, as it is to be.
type Deal struct {
	// Holder is its id.
	Holder, Name, Currency string
	Brands                 []*adcp.BrandRef
	Items                  []*Item
	// Held is the hold that an order is made from, if any.
	Held *Hold
	// Reservation names what is set aside beside an order while a person decides. A proposal is reserved under its own id.
	Reservation string
	// Frees are other holders whose inventory is given up if the deal goes through.
	Frees []string

	// Resumes says that it starts to run again, which takes as good a standing as more inventory does.
	Resumes bool
	// Reasons are the caller's own for asking a person.
	Reasons []string
	// Busy, if set, refuses a deal that would grow or wait.
	Busy error
	// Advice ends the refusal of a deal for which there is no room.
	Advice string

	// grows says that it takes more inventory, and weighty that it does so in a way that the publisher's rules judge.
	grows, weighty bool
	standing       accounts.Standing
}

// Hold is a committed proposal.
type Hold struct {
	ID   string
	Plan plan.Draft
	// Categories are those of the advertisers that it was held for.
	Categories []string
	// SameAdvertiser says that it was held for the order's, or for none. SameBuyer
	// says that it was held for an advertiser, and on the order's account.
	SameAdvertiser, SameBuyer bool
}

// Times say how long a sale keeps its inventory.
type Times struct {
	// HoldUntil is zero for a booking.
	HoldUntil time.Time
	// ReviewUntil ends what is reserved for a review. If it is zero, there is no time for one.
	ReviewUntil time.Time
}

// Verdict is what became of some deals.
type Verdict struct {
	// Reasons say why a person must decide. With none, the inventory is taken.
	Reasons []string
	// Reserved says that it is set aside meanwhile.
	Reserved bool
	// Trimmed says that budgets were lowered to what the hours that are left can deliver.
	Trimmed bool
}

// Notice returns a sentence, after a space, for a buyer who got less than it asked for. It is empty for any other.
func (v Verdict) Notice() string {
	if !v.Trimmed {
		return ""
	}
	return " The budget was lowered to what the hours that are left can deliver."
}

// Waiting tells a buyer that its order or proposal has gone to a person.
func (v Verdict) Waiting(what string) string {
	if v.Reserved {
		return "The inventory is reserved, and the " + what + " is waiting for the publisher's approval."
	}
	return "The " + what + " is waiting for the publisher's approval. It would keep more from other buyers than may be set aside, " +
		"so the inventory stays on sale meanwhile."
}

// Settle works out what each item costs and needs, checks it, and takes the inventory of all the deals.
// Where a person must decide first, it reserves that inventory, unless the very question is whether they take too much.
func (s *Sale) Settle(t Times, deals ...*Deal) (v Verdict, err error) {
	for _, d := range deals {
		if err := s.check(d); err != nil {
			return v, err
		}
	}
	change, lacking, err := s.weigh(deals, t.HoldUntil)
	for err == nil && lacking != nil && s.trim(deals, lacking.short) {
		v.Trimmed = true
		change, lacking, err = s.weigh(deals, t.HoldUntil)
	}
	if err != nil {
		return v, err
	}
	if lacking != nil {
		return v, lacking.refusal()
	}
	if s.work.Approved || s.Exempt {
		return v, change.Commit()
	}
	grasping, err := s.unpaidDays(deals)
	if err != nil {
		return v, err
	}
	grasping = append(grasping, s.overShare(change, deals)...)
	if v.Reasons, err = s.reasons(deals); err != nil {
		return v, err
	}
	if v.Reasons = append(v.Reasons, grasping...); len(v.Reasons) == 0 {
		return v, change.Commit()
	}
	for _, d := range deals {
		if d.Busy != nil {
			return v, d.Busy
		}
	}
	if v.Reserved = len(grasping) == 0 && !t.ReviewUntil.IsZero(); !v.Reserved {
		return v, nil
	}
	return v, s.reserve(deals, t.ReviewUntil)
}

// check fits each item of a deal, and has whoever takes more show that they may.
func (s *Sale) check(d *Deal) (err error) {
	for _, it := range d.Items {
		if err := s.settleItem(d, it); err != nil {
			return err
		}
	}
	if d.grows && d.Busy != nil {
		return d.Busy
	}
	// A buyer that may not buy can still pause, shrink and cancel.
	if !d.grows && !d.Resumes {
		return nil
	}
	if d.standing, err = s.Accounts.Admit(s.tx, s.work.Buyer, d.Brands); err != nil {
		return err
	}
	return d.standing.MayBuy(slices.Sorted(maps.Keys(d.claims())))
}

// Plan returns the items that are not canceled as one plan, for the review rules and the reviewer.
func (d *Deal) Plan(zone *time.Location) plan.Draft {
	draft := plan.Draft{Name: d.Name, Currency: d.Currency}
	var shares, impressions []int64
	for _, it := range d.Items {
		if it.Canceled {
			continue
		}
		draft.Flight = draft.Flight.Joined(it.flight(zone))
		draft.Lines = append(draft.Lines, it.Line)
		impressions = append(impressions, it.Line.Impressions)
		shares = append(shares, plan.CurrencyOf(d.Currency).Floor(it.Line.Budget.Decimal))
	}
	draft = draft.WithShares(shares)
	for i := range draft.Lines {
		draft.Lines[i].Impressions = impressions[i]
	}
	return draft
}
