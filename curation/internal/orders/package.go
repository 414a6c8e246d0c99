package orders

import (
	"time"

	"github.com/avails/avails/curation/internal/ledger"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/internal/adcp"
)

// Package is one product of an order, at the price that it was booked at.
type Package struct {
	ID   string    `json:"id"`
	Line plan.Line `json:"line"`
	Schedule
	Instructions adcp.Instructions `json:"instructions,omitzero"`
	// Claim is its share of the product's days, from its last change on. Ran is
	// the impressions that it had booked on the days before that.
	Claim ledger.Claim `json:"claim"`
	Ran   int64        `json:"ran,omitzero"`

	// Field is where the request in hand names it, if it does.
	Field string `json:"-"`
}

// At returns the path of one of the package's members in the request.
func (p *Package) At(member string) string {
	switch {
	case p.Field == "":
		return "end_time"
	case p.Field == "proposal_id" && member == "budget":
		return "total_budget.amount"
	case p.Field == "proposal_id":
		return p.Field
	}
	return p.Field + "." + member
}

// Fit works out what the package's budget buys, and spreads what has not yet run
// over the days that are left.
func (p *Package) Fit(currency string, zone *time.Location, today string) error {
	c, flight := plan.CurrencyOf(currency), p.Flight(zone)
	budget := c.Floor(p.Line.Budget.Decimal)
	least, _ := p.Line.Limits(c, flight)
	if budget < least {
		return adcp.Errorf(adcp.BudgetTooLow, "%s would get %s, and needs at least %s for %s; raise its budget",
			p.Line.ProductID, c.Format(budget), c.Format(least), flight).At(p.At("budget"))
	}
	if p.Line.WholeDay {
		// The budget is a ceiling: the buyer pays the price.
		budget = least
	}
	p.Line = plan.Draft{Currency: currency, Flight: flight, Lines: []plan.Line{p.Line}}.WithShares([]int64{budget}).Lines[0]
	goal := p.Instructions.Impressions
	if goal != nil && p.Line.Fixed && p.Line.Impressions > 0 && goal.GreaterThan(count(p.Line.Impressions)) {
		return adcp.Errorf(adcp.BudgetTooLow, "the budget for %s buys %s impressions; raise it, or lower the goal",
			p.Line.ProductID, plan.Grouped(p.Line.Impressions)).At(p.At("impressions"))
	}
	p.reclaim(flight, today)
	return nil
}

// reclaim counts what the old claim had of the days that are past, and spreads the rest of the line over those to come.
func (p *Package) reclaim(flight plan.Flight, today string) {
	if elapsed := (plan.Flight{Start: p.Claim.Flight.Start, End: today}).Days() - 1; elapsed > 0 {
		p.Ran += p.Claim.PerDay * int64(min(elapsed, p.Claim.Flight.Days()))
	}
	rest := p.Line
	rest.Impressions = max(rest.Impressions-p.Ran, 0)
	flight.Start = max(flight.Start, today)
	categories := p.Claim.Categories
	p.Claim = ledger.ClaimFor(rest, flight)
	if p.Line.WholeDay {
		p.Claim.PerDay = p.Line.PerDay
	}
	p.Claim.Categories = categories
}

// Resized reports whether anything that capacity depends on differs. old is nil for a new package.
func (p *Package) Resized(old *Package) bool {
	return old == nil || !p.Line.Budget.Equal(old.Line.Budget.Decimal) || !p.Line.Price.Equal(old.Line.Price.Decimal) ||
		!p.Start.Equal(old.Start) || !p.End.Equal(old.End) || (p.Cancellation == nil) != (old.Cancellation == nil)
}

// Raised reports whether the package has more money than it had.
func (p *Package) Raised(old *Package) bool {
	return old == nil || p.Line.Budget.GreaterThan(old.Line.Budget.Decimal)
}

// Spreads reports whether the package takes days that it did not have.
func (p *Package) Spreads(old *Package, zone *time.Location) bool {
	return old == nil || !old.Flight(zone).Covers(p.Flight(zone))
}

// CheckLength refuses more days than a flat or time price is for. agreed is the
// flight that the package or its proposal had, and is zero for neither.
func (p *Package) CheckLength(agreed plan.Flight, zone *time.Location) error {
	switch flight := p.Flight(zone); {
	case flight.Days() <= agreed.Days():
	case p.Line.Overruns(flight):
		return adcp.Invalid(p.At("end_time"), "%s is sold for at most %d %ss; shorten the flight",
			p.Line.ProductID, p.Line.MaxUnits, p.Line.TimeUnit)
	case p.Line.Model == "flat_rate" && agreed.Days() > 0:
		return adcp.Errorf(adcp.RequoteRequired, "the flat price of %s was agreed for %s; keep to as many days, or get a new proposal",
			p.Line.ProductID, agreed).At(p.At("end_time"))
	}
	return nil
}

// RunsOn reports whether a day is one of its own, and not after its cancellation.
func (p *Package) RunsOn(day string, zone *time.Location) bool {
	ran := p.Schedule
	if c := p.Cancellation; c != nil {
		ran.End = c.At
	}
	return ran.End.After(ran.Start) && ran.Flight(zone).Covers(plan.Flight{Start: day, End: day})
}

// Claims returns what the order needs of a product from today on.
func (o *Order) Claims(productID, today string) (claims []ledger.Claim) {
	for _, p := range o.Packages {
		c := p.Claim
		c.Flight.Start = max(c.Flight.Start, today)
		if p.Line.ProductID == productID && p.Cancellation == nil && c.Flight.Days() > 0 {
			claims = append(claims, c)
		}
	}
	return claims
}
