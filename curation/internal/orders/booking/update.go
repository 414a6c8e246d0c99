package booking

import (
	"cmp"
	"slices"
	"time"

	"github.com/avails/avails/curation/internal/accounts"
	"github.com/avails/avails/curation/internal/orders"
	"github.com/avails/avails/curation/internal/work"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// Update makes all of a change, with the capacity that follows from it, or
// reserves it for a reviewer, or does nothing at all.
func (c *Clerk) Update(tx *store.Tx, w work.Work, r *adcp.UpdateMediaBuy) (work.Answer, error) {
	b, err := c.reopen(tx, w, r.Account, r.ID)
	if err != nil {
		return work.Answer{}, err
	}
	if err := b.apply(r); err != nil {
		return work.Answer{}, err
	}
	if b.reasons, err = b.order.Permits(b.before, b.at.Now); err != nil {
		return work.Answer{}, err
	}
	if waiting, err := b.settle(); err != nil || waiting.Review != nil {
		return waiting, err
	}
	o := b.order
	action, summary := o.Difference(b.before)
	if action == "" {
		c.Orders.Save(tx, o)
	} else {
		c.Orders.Revise(tx, o, w.Principal, action, summary)
	}
	changed := o.Changed(b.before)
	untouched := func(p *orders.Package) bool { return p.Field == "" && !slices.Contains(changed, p) }
	affected := slices.DeleteFunc(slices.Clone(o.Packages), untouched)
	body := store.Encode(struct {
		reply
		From     time.Time             `json:"implementation_date"`
		Packages []orders.ShownPackage `json:"affected_packages"`
	}{b.reply(), b.at.Now, orders.Show(affected)})
	return work.Answer{Note: cmp.Or(summary, "The order was already so.") + b.notice, Body: []byte(body)}, nil
}

// Change edits an order in place.
type Change func(*orders.Order, orders.Clock) error

// Amend changes one of a buyer's orders on the publisher's own authority: its capacity
// follows, and no review rule applies. The caller stores the order that it returns.
func (c *Clerk) Amend(tx *store.Tx, buyer accounts.Buyer, id string, change Change) (*orders.Order, error) {
	b, err := c.reopen(tx, work.Work{Buyer: buyer}, nil, id)
	if err != nil {
		return nil, err
	}
	if err := change(b.order, b.at); err != nil {
		return nil, err
	}
	b.sale.Exempt = true
	_, err = b.settle()
	return b.order, err
}

// reopen starts a booking that changes one of the buyer's orders.
func (c *Clerk) reopen(tx *store.Tx, w work.Work, ref *adcp.AccountRef, id string) (*booking, error) {
	before, err := c.Orders.Own(tx, w.Buyer, ref, id)
	if err != nil {
		return nil, err
	}
	after, err := store.Decode[orders.Order](store.Encode(before), nil)
	if err != nil {
		return nil, err
	}
	w.Account = before.Account
	return c.begin(tx, w, before, after)
}

func (b *booking) apply(r *adcp.UpdateMediaBuy) error {
	o := b.order
	if r.Revision != 0 && int(r.Revision) != o.Revision {
		return adcp.Errorf(adcp.Conflict, "the order is at revision %d; read it again with get_media_buys", o.Revision).At("revision")
	}
	if err := o.Update(r, b.at); err != nil || r.Canceled {
		return err
	}
	for _, change := range r.Packages {
		p := o.Package(change.PackageID)
		if p.Cancellation != nil {
			continue
		}
		if err := b.reinstruct(p, change); err != nil {
			return err
		}
	}
	return b.addPackages("new_packages", r.NewPackages)
}

// reinstruct is instruct for a package whose product may since have been hidden or removed.
func (b *booking) reinstruct(p *orders.Package, change adcp.PackageRequest) error {
	shown, stored, err := b.sale.Product(p.Line.ProductID)
	current := cmp.Or(shown, stored)
	if err != nil || current == nil {
		return err
	}
	return b.instruct(p, change, current)
}
