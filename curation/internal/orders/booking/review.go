package booking

import (
	"cmp"
	"slices"
	"time"

	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/review"
	"github.com/avails/avails/curation/internal/sale"
	"github.com/avails/avails/curation/internal/work"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// wait puts the order, or the change, before the reviewers.
func (b *booking) wait(deal *sale.Deal, verdict sale.Verdict, deadline time.Time) (work.Answer, error) {
	task, until, zone := b.work.TaskID, deadline.Add(review.Grace), b.Clock.Zone
	memo := review.Memo{
		Kind: review.Order, Brands: b.order.Brands, Drafts: []plan.Draft{deal.Plan(zone)}, Holders: []string{task}, Sent: b.at.Sent,
		Unreserved: !verdict.Reserved, Asked: b.asked,
	}
	for _, p := range b.order.Packages {
		memo.Paces = append(memo.Paces, p.Claim.PerDay)
		if p.Cancellation == nil {
			memo.Packages = append(memo.Packages, review.Package{Flight: p.Flight(zone), PerDay: p.Claim.PerDay})
		}
	}
	title, err := "Book "+plan.Describe(memo.Drafts), error(nil)
	if p := b.proposal; p != nil {
		// A proposal already counts as an open hold.
		memo.Proposal, memo.Brief = p.ID, p.Plan.Brief
		err = b.stretchHold(until)
	} else {
		err = b.OpenHolds.Count(b.tx, b.work.Principal, until, task)
	}
	if old := b.before; old.ID != "" {
		title, memo.Order = b.titleOfChange(memo.Drafts), old.ID
		old.Review = task
		b.Orders.Save(b.tx, old)
	}
	return work.Answer{
		Review: &work.Review{Title: title, Reasons: verdict.Reasons, Until: deadline}, Memo: memo.Encode(), Note: verdict.Waiting("order"),
	}, err
}

func (b *booking) titleOfChange(drafts []plan.Draft) string {
	old := b.before
	from := plan.Money(old.Budget().Decimal, old.Currency)
	title := "Change " + old.ID + " from " + from + ": " + plan.Describe(drafts)
	if b.order.Cancellation != nil {
		title = "Cancel " + old.ID + ", " + from
	}
	if fee := b.order.Fee().Sub(old.Fee().Decimal); fee.IsPositive() {
		title += ", for a fee of " + plan.Money(fee, old.Currency)
	}
	return title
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

func (b *booking) askedOfBooked() (asked []review.Asked) {
	for _, p := range b.order.Packages[:len(b.before.Packages)] {
		asked = append(asked, review.Asked{
			Budget: p.Line.Budget, Price: p.Line.Price, Start: p.Start, End: p.End, Canceled: p.Cancellation != nil,
		})
	}
	return asked
}

// isAsShown reports whether an approved change comes to the order that the reviewer saw. A cancellation
// always does. A memo of store format 1 has nothing to compare.
func (b *booking) isAsShown() bool {
	return b.order.Cancellation != nil || b.memo.Asked == nil || slices.EqualFunc(b.asked, b.memo.Asked, func(is, was review.Asked) bool {
		// A start that has passed meanwhile is moved to now.
		sameStart := is.Start.Equal(was.Start) || !is.Start.After(b.at.Now) && !was.Start.After(b.at.Now)
		sameMoney := is.Budget.Equal(was.Budget.Decimal) && is.Price.Equal(was.Price.Decimal)
		return sameStart && sameMoney && is.End.Equal(was.End) && is.Canceled == was.Canceled
	})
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
	if err := c.Deals.Free(tx, w.Principal, memo.Holders[0]); err != nil {
		return err
	}
	if err := c.unstretchHold(tx, memo.Proposal, w.TaskID); err != nil {
		return err
	}
	return c.endChange(tx, memo.Order, w.TaskID)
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
	o.Review = ""
	c.Orders.Save(tx, o)
	return nil
}
