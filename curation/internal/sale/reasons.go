package sale

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/avails/avails/curation/internal/ledger"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/curation/internal/review"
)

// reasons lists why a person must see some deals, apart from how much they take.
func (s *Sale) reasons(deals []*Deal) (reasons []string, err error) {
	if s.work.Forced != "" && deals[0].Reservation != "" {
		return []string{s.work.Forced}, nil
	}
	var judged []review.Deal
	for _, d := range deals {
		if d.weighty && !s.asFinalized(d) {
			whole, err := s.forRules(d)
			if err != nil {
				return nil, err
			}
			judged, reasons = append(judged, whole), append(reasons, d.standing.Reasons...)
		}
		for _, it := range d.Items {
			if it.resized() && !it.Canceled {
				reasons = append(reasons, s.stalePrice(d, it))
			}
		}
		reasons = append(reasons, d.Reasons...)
	}
	return stated(append(reasons, s.Rules.ForDeals(judged...)...)), nil
}

// stated returns the reasons that are not empty, in order, each once.
func stated(reasons []string) []string {
	slices.Sort(reasons)
	return slices.DeleteFunc(slices.Compact(reasons), func(reason string) bool { return reason == "" })
}

// forRules returns the whole deal as it would be, so that small raises add up.
func (s *Sale) forRules(d *Deal) (review.Deal, error) {
	whole := review.Deal{Plan: d.Plan(s.Clock.Zone)}
	for _, id := range whole.Plan.ProductIDs() {
		_, stored, err := s.Product(id)
		if err != nil {
			return whole, err
		}
		whole.Products = append(whole.Products, cmp.Or(stored, product.Removed(id)))
	}
	return whole, nil
}

// asFinalized reports whether an order keeps to what the same rules judged when its proposal was finalized.
func (s *Sale) asFinalized(d *Deal) bool {
	held := d.Held
	if held == nil {
		return false
	}
	order := d.Plan(s.Clock.Zone)
	noMoreMoney := !order.Budget.GreaterThan(held.Plan.Budget.Decimal)
	accountJudged := held.SameBuyer || len(d.standing.Reasons) == 0
	daysJudged := held.Plan.Flight.Covers(order.Flight) || !slices.ContainsFunc(held.Plan.Lines, s.daysMatter)
	return held.SameAdvertiser && noMoreMoney && accountJudged && daysJudged
}

// stalePrice keeps a price to the deal that it was given for. Beyond that, it must be one that the buyer could have today.
func (s *Sale) stalePrice(d *Deal, it *Item) string {
	line, zone := &it.Line, s.Clock.Zone
	agreed := it.agreed(zone)
	comesBack := it.Was != nil && it.holds() && !it.Was.holds()
	another := d.Held != nil && !d.Held.SameAdvertiser
	shown := s.shown[line.ProductID]
	if shown == nil || !comesBack && !another && agreed.Has(line.Budget, it.flight(zone)) {
		return ""
	}
	today, offered := shown.Price(line.PriceID)
	if !offered || today.Model != line.Model || today.Currency != d.Currency || today.Fixed != line.Fixed || today.TimeUnit != line.TimeUnit {
		return fmt.Sprintf("%s grows at a price that is no longer offered", line.ProductID)
	}
	if line.Price.LessThan(today.Amount) {
		return fmt.Sprintf("%s goes beyond what its price of %s was given for, and today's is %s", line.ProductID, line.Price, today.Amount)
	}
	return ""
}

// overShare lists the products of which the deals take the buyer past its share.
func (s *Sale) overShare(change *ledger.Change, deals []*Deal) (reasons []string) {
	if len(deals) == 1 && s.asHeld(deals[0]) {
		return nil
	}
	for _, share := range change.OverShare(s.work.Principal, s.BuyerShare) {
		const over = "the buyer would have %.4g%% of the next %d days of %s, and its share is %.4g%%"
		reasons = append(reasons, fmt.Sprintf(over, share.Part*100, ledger.ShareDays, share.ProductID, s.BuyerShare*100))
	}
	return reasons
}

// asHeld reports whether an order has no more money than its hold, for all the days that the hold has left.
// A late start raises its pace, and so its share, though it gets no more than was counted.
func (s *Sale) asHeld(d *Deal) bool {
	if !s.asFinalized(d) {
		return false
	}
	left := d.Held.Plan.Flight
	for i, it := range d.Items {
		// It asked for more, and was cut down to less than that but more than was held.
		if it.cutTo > d.Held.Plan.Lines[i].Pace(left) {
			return false
		}
	}
	left.Start = max(left.Start, s.Clock.Today())
	return d.Plan(s.Clock.Zone).Flight == left
}
