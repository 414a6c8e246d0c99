package sale

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/avails/avails/curation/internal/ledger"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/curation/internal/review"
)

const (
	// longestUnpriced is the most days that are sold without a person where nothing says what a day is worth:
	// at a flat price, or of an exclusive product that has no capacity. It is half a quarter.
	longestUnpriced = 45
	// A deal pays for its days if it buys at least this percentage of them: nearly all of those from which it keeps
	// everyone out, and more than a token part of those from which it keeps only its advertiser's rivals.
	allPercent, categoryPercent = 90, 1
	// tokenPace stands for that part of a product that has no capacity, in impressions a day.
	tokenPace = 1000
)

// reasons lists why a person must see some deals, apart from the buyer's share.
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
				reasons = append(reasons, s.stalePrice(d, it), s.longFlat(it))
			}
		}
		for id, claims := range d.claims() {
			reason, err := s.unpaidDays(d, id, claims)
			if err != nil {
				return nil, err
			}
			reasons = append(reasons, reason)
		}
		reasons = append(reasons, d.Reasons...)
	}
	reasons = append(reasons, s.Rules.ForDeals(judged...)...)
	slices.Sort(reasons)
	return slices.DeleteFunc(slices.Compact(reasons), func(reason string) bool { return reason == "" }), nil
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

// longFlat catches a flat price, which is the same for a week and for a year.
func (s *Sale) longFlat(it *Item) string {
	flight, agreed := it.flight(s.Clock.Zone), it.agreed(s.Clock.Zone).Flight
	if it.Line.Model != "flat_rate" || flight.Days() <= longestUnpriced || s.wasJudged(it) && agreed.Covers(flight) {
		return ""
	}
	return fmt.Sprintf("one flat price takes %s for %d days, which is more than %d", it.Line.ProductID, flight.Days(), longestUnpriced)
}

// unpaidDays catches a deal that shuts others out of days which it does not pay for, and did not already have on those terms.
func (s *Sale) unpaidDays(d *Deal, id string, claims []ledger.Claim) (string, error) {
	p := s.stored[id]
	if p == nil || p.Exclusivity == "none" || len(claims) == 0 {
		return "", nil
	}
	before, flight := s.had(d, id), claims[0].Flight
	for _, c := range claims {
		flight = plan.Flight{Start: min(flight.Start, c.Flight.Start), End: max(flight.End, c.Flight.End)}
	}
	capacity, err := s.capacity(id, flight)
	if err != nil {
		return "", err
	}
	claims = d.atFullPace(id)
	for _, day := range turns(slices.Concat(claims, before), s.Clock.Day()) {
		now, was := paceOn(claims, day), paceOn(before, day)
		// A refit may round a few impressions away.
		noWorse := was.claimed && now.perDay >= was.perDay-was.perDay/1000 && (now.named || !was.named || p.Exclusivity != "category")
		if !now.claimed || now.wholeDay || noWorse {
			continue
		}
		whom, percent := "everyone", int64(allPercent)
		if p.Exclusivity == "category" && now.named {
			whom, percent = "its rivals", categoryPercent
		}
		least := plan.Share(capacity.Mean, percent, 100)
		if !capacity.Limited {
			if least = tokenPace; percent == allPercent && flight.Days() > longestUnpriced {
				return fmt.Sprintf("it keeps everyone out of %s for more than %d days", id, longestUnpriced), nil
			}
		}
		if now.perDay < least {
			const unpaid = "it keeps %s out of %s, and buys %s impressions a day, which is under %s"
			return fmt.Sprintf(unpaid, whom, id, plan.Grouped(now.perDay), plan.Grouped(least)), nil
		}
	}
	return "", nil
}

// atFullPace returns a deal's claims on a product, without what a cut has rounded away.
func (d *Deal) atFullPace(id string) (claims []ledger.Claim) {
	for _, it := range d.Items {
		if claim := it.Claim; it.Line.ProductID == id && it.holds() {
			claim.PerDay = max(claim.PerDay, it.cutTo)
			claims = append(claims, claim)
		}
	}
	return claims
}

// had returns the claims that a deal had on a product before this sale.
func (s *Sale) had(d *Deal, id string) (claims []ledger.Claim) {
	for _, it := range d.Items {
		if it.Line.ProductID == id && it.Was != nil && it.Was.holds() {
			claims = append(claims, it.Was.Claim)
		}
	}
	if d.Held == nil || !d.Held.SameAdvertiser {
		return claims
	}
	for _, line := range d.Held.Plan.Lines {
		if line.ProductID == id {
			flight := d.Held.Plan.Flight
			claims = append(claims, ledger.Claim{Flight: flight, PerDay: line.Pace(flight), Categories: d.Held.Categories})
		}
	}
	return claims
}

// turns returns the days, from today on, on which some claim begins or has just ended.
func turns(claims []ledger.Claim, today plan.Day) []plan.Day {
	days := map[plan.Day]bool{}
	for _, c := range claims {
		first, last := c.Flight.Bounds()
		days[max(first, today)], days[max(last+1, today)] = true, true
	}
	return slices.Sorted(maps.Keys(days))
}

// pace is what some claims come to on one day.
type pace struct {
	perDay int64
	// named says that all of them are for an advertiser with a category.
	claimed, wholeDay, named bool
}

func paceOn(claims []ledger.Claim, day plan.Day) pace {
	sum, date := pace{named: true}, day.String()
	for _, c := range claims {
		if c.Flight.Start <= date && date <= c.Flight.End {
			sum = pace{sum.perDay + c.PerDay, true, sum.wholeDay || c.WholeDay, sum.named && len(c.Categories) > 0}
		}
	}
	return sum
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
	left.Start = max(left.Start, s.Clock.Today())
	return d.Plan(s.Clock.Zone).Flight == left
}
