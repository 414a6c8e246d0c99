package curation

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/avails/avails/curation/internal/order"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// UpdateOrder makes all of a change, with the capacity that follows from it, or
// reserves it for a reviewer, or does nothing at all.
func (s *Service) UpdateOrder(tx *store.Tx, w Work, r *adcp.UpdateMediaBuy) (Answer, error) {
	b, err := s.reopen(tx, w, r.Account, r.ID)
	if err != nil {
		return Answer{}, err
	}
	o := b.order
	if r.Revision != 0 && int(r.Revision) != o.Revision {
		return Answer{}, adcp.Errorf(adcp.Conflict, "the order is at revision %d; read it again with get_media_buys", o.Revision).At("revision")
	}
	if err := o.Update(r, b.clock); err != nil {
		return Answer{}, err
	}
	if !r.Canceled {
		if err := b.updatePackages(r); err != nil {
			return Answer{}, err
		}
	}
	if waiting, err := b.settle(); err != nil || waiting.Review != nil {
		return waiting, err
	}
	action, summary := o.Difference(b.before)
	if action == "" {
		s.saveOrder(tx, o)
	} else {
		s.reviseOrder(tx, o, w.Principal, action, summary)
	}
	changed := o.Changed(b.before)
	affected := slices.DeleteFunc(slices.Clone(o.Packages), func(p *order.Package) bool { return p.Field == "" && !slices.Contains(changed, p) })
	return Answer{Note: cmp.Or(summary, "The order was already so."), Body: []byte(store.Encode(struct {
		orderReply
		From     time.Time            `json:"implementation_date"`
		Packages []order.ShownPackage `json:"affected_packages"`
	}{b.reply(), b.clock.Now, order.Show(affected)}))}, nil
}

// reopen starts a booking that changes one of the buyer's orders.
func (s *Service) reopen(tx *store.Tx, w Work, ref *adcp.AccountRef, id string) (*booking, error) {
	before, err := s.loadOrder(tx, w.Buyer, ref, id)
	if err != nil {
		return nil, err
	}
	o, err := store.Decode[order.Order](store.Encode(before), nil)
	if err != nil {
		return nil, err
	}
	w.Account = o.Account
	return s.newBooking(tx, w, before, o)
}

func (b *booking) updatePackages(r *adcp.UpdateMediaBuy) error {
	var delivered dayCounts
	for _, change := range r.Packages {
		p := b.order.Package(change.PackageID)
		if p.Cancellation != nil {
			continue
		}
		sold, err := b.product(p.Line.ProductID)
		if err != nil {
			return err
		}
		if current := cmp.Or(sold.shown, sold.stored); current != nil {
			err = b.instruct(p, change, current)
		}
		if lowered := b.before.Package(p.ID).Raised(p); err == nil && lowered {
			err = b.checkSpent(b.tx.Context(), p, &delivered)
		}
		if err != nil {
			return err
		}
	}
	return b.addPackages("new_packages", r.NewPackages)
}

// checkSpent refuses a budget below what ad operations have reported as spent.
func (b *booking) checkSpent(ctx context.Context, p *order.Package, delivered *dayCounts) error {
	if *delivered == nil {
		all, err := b.service.readDelivery(ctx, []*order.Order{b.order})
		if err != nil {
			return err
		}
		*delivered = all[0]
	}
	if spent := delivered.total(p.ID).Spend; p.Line.Budget.LessThan(spent.Decimal) {
		return adcp.Invalid(p.At("budget"), "the package has already spent %s; its budget cannot go below that", money(spent.Decimal, b.order.Currency))
	}
	return nil
}

// NoteFeedback keeps a buyer's score with its order, for the publisher to read.
func (s *Service) NoteFeedback(tx *store.Tx, b Buyer, f *adcp.Feedback) error {
	if f.Period.End.Before(f.Period.Start) {
		return adcp.Invalid("measurement_period.end", "measurement_period.end must not be before its start")
	}
	o, err := s.loadOrder(tx, b, nil, f.OrderID)
	if err != nil {
		return err
	}
	if f.PackageID != "" && o.Package(f.PackageID) == nil {
		return order.PackageNotFound(f.PackageID, "package_id")
	}
	o.Note(*f)
	s.saveOrder(tx, o)
	return nil
}
