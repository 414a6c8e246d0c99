package sale

import (
	"time"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/ledger"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/review"
	"github.com/avails/avails/internal/adcp"
)

// settleItem works out one item's amounts and its claim, and notes in the deal what kind of change that is.
func (s *Sale) settleItem(d *Deal, it *Item) error {
	if !it.resized() {
		return it.checkGoal()
	}
	if _, _, err := s.Product(it.Line.ProductID); err != nil {
		return err
	}
	c := plan.CurrencyOf(d.Currency)
	if err := s.catchUp(it, c); err != nil || it.Canceled {
		return err
	}
	if err := s.checkFlight(it); err != nil {
		return err
	}
	capacity, err := s.capacity(it.Line.ProductID, it.flight(s.Clock.Zone))
	if err != nil {
		return err
	}
	if it.Line.WholeDay && capacity.Limited && (it.Line.PerDay == 0 || it.Line.PerDay > capacity.Least) {
		it.Line.PerDay = capacity.Least
	}
	if err := s.fit(it, c); err != nil {
		return err
	}
	if !it.resized() {
		// Only a ceiling moved. The ledger will not hear of it, so the item must stay as the ledger has it.
		it.Line, it.Progress = it.Was.Line, it.Was.Progress
		return it.checkGoal()
	}
	if err := it.checkGoal(); err != nil {
		return err
	}
	return s.noteGrowth(d, it, capacity.Limited)
}

// capacity returns what a product has of those days of a flight that are still to come.
func (s *Sale) capacity(productID string, flight plan.Flight) (ledger.Capacity, error) {
	change, err := s.Ledger.Begin(s.tx, s.stored)
	if err != nil {
		return ledger.Capacity{}, err
	}
	flight.Start = max(flight.Start, s.Clock.Today())
	return change.Capacity(productID, flight)
}

// catchUp counts what a running item has had until now, which no change can take back.
func (s *Sale) catchUp(it *Item, c plan.Currency) error {
	was, zone := it.Was, s.Clock.Zone
	if was == nil || !s.Now.After(was.Start) && !it.shrinks() {
		return nil
	}
	cost := was.Cost(s.Now, c, zone)
	if it.shrinks() && it.Reported != nil {
		spend, days, err := it.Reported()
		if err != nil {
			return err
		}
		// Once the ad server has reported every day that is over, its figure is the better one.
		if over := was.daysOver(s.Now, zone); spend.GreaterThan(cost) || over > 0 && days >= over && !it.Line.WholeDay {
			cost = spend
		}
		if !it.Canceled && it.Line.Budget.LessThan(cost) {
			const tooLow = "the package has already spent %s on the days that have run; its budget cannot go below that"
			return adcp.Invalid(it.At("budget"), tooLow, plan.Money(cost, c.Code))
		}
	}
	it.Accrued = adcp.Dec(decimal.Min(cost, it.Line.Budget.Decimal))
	if s.Now.After(was.Start) {
		it.Since = s.Now
		if passed, _ := was.elapsed(s.Now, zone); was.holds() {
			it.Ran = was.Ran + passed.Total(was.Claim.PerDay)
		}
	}
	return nil
}

func (it *Item) shrinks() bool {
	return it.Canceled || it.Line.Budget.LessThan(it.Was.Line.Budget.Decimal)
}

// checkFlight refuses days that no price, or not the item's, is for.
func (s *Sale) checkFlight(it *Item) error {
	zone, line := s.Clock.Zone, &it.Line
	flight, agreed := it.flight(zone), it.agreed(zone).Flight
	if err := s.CheckLength(flight, agreed, it.At("end_time")); err != nil {
		return err
	}
	longer := flight.Days() > agreed.Days()
	switch {
	case agreed.Covers(flight):
	case longer && line.Overruns(flight):
		return adcp.Invalid(it.At("end_time"), "%s is sold for at most %d %ss; shorten the flight", line.ProductID, line.MaxUnits, line.TimeUnit)
	case longer && line.Model == "flat_rate" && agreed.Days() > 0:
		const flat = "the flat price of %s was agreed for %s; keep to as many days, or get a new proposal"
		return adcp.Errorf(adcp.RequoteRequired, flat, line.ProductID, agreed).At(it.At("end_time"))
	case !s.work.Approved && s.spills(it):
		first, _ := flight.Bounds()
		const spills = "%s is sold by the publisher's whole days, in %s, and these times would be charged as all of %s; " +
			"start and end where such a day does, as at %s"
		return adcp.Invalid(it.At("end_time"), spills, line.ProductID, zone, flight, (first + 1).Start(zone).Format(time.RFC3339))
	}
	return nil
}

// spills reports whether times that cut across the publisher's days would cost a unit more than their length does.
// An item that has begun has all of its first day.
func (s *Sale) spills(it *Item) bool {
	zone, start := s.Clock.Zone, it.Start
	flight := it.flight(zone)
	if !start.After(s.Now) && (it.Was != nil || it.Line.TimeUnit != "hour") {
		first, last := flight.Times(zone)
		if it.Was != nil || plan.LengthOf(first, it.End, zone) == plan.LengthOf(first, last, zone) {
			start = first
		}
	}
	return it.Line.Spills(flight, plan.LengthOf(start, it.End, zone))
}

// fit checks the budget against the least that the item can cost.
func (s *Sale) fit(it *Item, c plan.Currency) error {
	flight, budget := it.flight(s.Clock.Zone), c.Floor(it.Line.Budget.Decimal)
	least, _ := it.Line.Limits(c, flight)
	// A budget that was cut down under the minimum may stay there.
	kept := !it.Line.WholeDay && !it.Line.Budget.LessThan(it.agreed(s.Clock.Zone).Budget.Decimal) && it.wasJudged()
	if budget < least && !kept {
		return adcp.Errorf(adcp.BudgetTooLow, "%s would get %s, and needs at least %s for %s; raise its budget",
			it.Line.ProductID, c.Format(budget), c.Format(least), flight).At(it.At("budget"))
	}
	if it.Line.WholeDay {
		// The budget is a ceiling: the buyer pays the price.
		budget = least
	}
	s.spread(it, c, budget)
	return nil
}

// wasJudged reports whether the item is booked or held already.
func (it *Item) wasJudged() bool { return it.Was != nil || it.Agreed.Held }

// left returns the time that the item has from now on.
func (s *Sale) left(it *Item) (start time.Time, length plan.Length) {
	start = it.Start
	if it.Since.After(start) {
		start = it.Since
	}
	return start, plan.LengthOf(start, it.End, s.Clock.Zone)
}

// spread gives the item a budget, in minor units, and spreads what of it has not yet run over the hours that are left.
func (s *Sale) spread(it *Item, c plan.Currency, budget int64) {
	zone := s.Clock.Zone
	it.Line = plan.Draft{Currency: c.Code, Flight: it.flight(zone), Lines: []plan.Line{it.Line}}.WithShares([]int64{budget}).Lines[0]
	start, length := s.left(it)
	it.Claim.Flight, it.Claim.WholeDay = plan.Touched(start, it.End, zone), it.Line.WholeDay
	it.Claim.PerDay = length.Rate(max(it.Line.Impressions-it.Ran, 0))
	if it.Line.WholeDay {
		it.Claim.PerDay = it.Line.PerDay
	}
}

func (it *Item) checkGoal() error {
	line := &it.Line
	if it.Goal == nil || it.Canceled || !line.Fixed || line.Impressions == 0 || !it.Goal.GreaterThan(decimal.NewFromInt(line.Impressions)) {
		return nil
	}
	const tooLow = "the budget for %s buys %s impressions; raise it, or lower the goal"
	return adcp.Errorf(adcp.BudgetTooLow, tooLow, line.ProductID, plan.Grouped(line.Impressions)).At(it.At("impressions"))
}

// noteGrowth notes what kind of change an item's is, and checks that what grows is still on sale.
func (s *Sale) noteGrowth(d *Deal, it *Item, limited bool) error {
	id, was := it.Line.ProductID, it.Was
	weighty := s.weighs(d, it)
	grows := weighty || s.spreads(it) || it.holds() && (!was.holds() || it.Claim.PerDay > was.Claim.PerDay)
	switch {
	case !grows:
		return nil
	case s.shown[id] == nil:
		return adcp.Errorf(adcp.ProductUnavailable, "%s is no longer on sale", id).At(it.At("product_id"))
	case limited && !it.Line.WholeDay && !it.Line.Converts():
		const uncountable = "%s cannot be held or booked at the price %s, which does not convert to impressions"
		return adcp.Errorf(adcp.ProductUnavailable, uncountable, id, it.Line.PriceID).At(it.At("pricing_option_id"))
	case was == nil && s.stored[id].Exclusivity == "category":
		it.Claim.Categories = s.Accounts.Policy.VettedCategories(d.Brands)
	}
	d.grows, d.weighty = true, d.weighty || weighty
	return nil
}

// spreads reports whether the item takes days that it has not booked.
func (s *Sale) spreads(it *Item) bool {
	return it.Was == nil || !it.Was.flight(s.Clock.Zone).Covers(it.flight(s.Clock.Zone))
}

// weighs reports whether the publisher's rules judge a change to an item: more money,
// a bid that falls under the rate card, or new days where days matter.
func (s *Sale) weighs(d *Deal, it *Item) bool {
	was, stored := it.Was, s.stored[it.Line.ProductID]
	if was == nil || it.Line.Budget.GreaterThan(was.Line.Budget.Decimal) || s.spreads(it) && s.daysMatter(it.Line) {
		return true
	}
	if stored == nil || !it.Line.Price.LessThan(was.Line.Price.Decimal) {
		return false
	}
	_, below := review.BelowRateCard(it.Line, stored, d.Currency)
	return below.IsPositive()
}

// daysMatter reports whether a line shuts others out of its days, or is for a product that is always reviewed.
func (s *Sale) daysMatter(line plan.Line) bool {
	p := s.stored[line.ProductID]
	return p != nil && (line.WholeDay || p.Exclusivity != "none" || s.Rules.WatchesProduct(p))
}

// trim lowers the budgets of the items that are short because they have lost time, to what
// their pace delivers in the hours that are left. It reports whether it lowered any.
func (s *Sale) trim(deals []*Deal, short []ledger.Shortage) (trimmed bool) {
	for _, d := range deals {
		c := plan.CurrencyOf(d.Currency)
		for _, it := range d.Items {
			if !it.isShort(short) || it.cutTo > 0 || !it.resized() || !it.holds() || it.Line.WholeDay || it.Start.After(s.Now) {
				continue
			}
			pace := it.Pace
			if pace == 0 && !it.Due.IsZero() {
				pace = plan.LengthOf(it.Due, it.End, s.Clock.Zone).Rate(it.Line.Impressions)
			}
			_, length := s.left(it)
			budget := it.Line.Cost(c, it.Ran+length.Total(pace))
			least, _ := it.Line.Limits(c, it.Claim.Flight)
			// What was held or reserved goes through even under the minimum spend, which it met.
			if it.wasJudged() || s.work.Approved {
				least = 1
			}
			if pace > 0 && pace < it.Claim.PerDay && budget >= least {
				s.spread(it, c, budget)
				it.cutTo, trimmed = pace, true
			}
		}
	}
	return trimmed
}
