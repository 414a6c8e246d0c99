package sale

import (
	"time"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/ledger"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/internal/adcp"
)

// Progress is how far an item had run when it last changed, and what it has needed since. Its JSON is stored.
type Progress struct {
	// Claim is the rate at which it runs from Since on, which is zero if that is its start. A day
	// that it has only part of is claimed at the full rate, so that no hour is sold twice.
	Claim ledger.Claim `json:"claim"`
	Since time.Time    `json:"since,omitzero"`
	// Ran is the impressions that it had booked before then, and Accrued what those cost.
	Ran     int64        `json:"ran,omitzero"`
	Accrued adcp.Decimal `json:"accrued,omitzero"`
}

// Item is one line of a deal, which runs for the half-open [Start, End).
type Item struct {
	Line       plan.Line
	Start, End time.Time
	Progress
	// Paused and Canceled are true of an item whose order is.
	Paused, Canceled bool
	// Was is the item as it is booked, or nil for a new one.
	Was *Item

	// Agreed is how much of a new item its price stands for, whatever the rate card says now.
	Agreed plan.Envelope
	// Goal is the impressions that the request in hand asks for, or nil.
	Goal *adcp.Decimal
	// An item that has lost time before it could start may be cut down to its Pace, in impressions a day.
	// Without one, that is the pace that it would have had from Due on. Without either, it is never cut.
	Pace int64
	Due  time.Time
	// Reported returns what the ad server says that it has spent, and on how many days before today.
	Reported func() (spend decimal.Decimal, days int, err error)
	// At returns the path of one of its members in the request, or its own for "".
	At func(member string) string

	// cutTo is the pace that it was cut down to, if it was. Its claim is a little less, since a budget is in whole cents.
	cutTo int64
}

func (it *Item) flight(zone *time.Location) plan.Flight { return plan.Touched(it.Start, it.End, zone) }

// idle is true of a paused bid. It has promised nothing, so it keeps nothing from other buyers.
func (it *Item) idle() bool { return it.Paused && !it.Line.Fixed && !it.Line.WholeDay }

func (it *Item) holds() bool { return !it.Canceled && !it.idle() }

// resized reports whether anything that capacity depends on has changed.
func (it *Item) resized() bool {
	was := it.Was
	return was == nil || !it.Line.Budget.Equal(was.Line.Budget.Decimal) || !it.Line.Price.Equal(was.Line.Price.Decimal) ||
		!it.Start.Equal(was.Start) || !it.End.Equal(was.End) || it.Canceled != was.Canceled || it.holds() != was.holds()
}

// agreed returns the money and the days for which the item's price stands.
func (it *Item) agreed(zone *time.Location) plan.Envelope {
	if it.Was != nil {
		return plan.Envelope{Budget: it.Was.Line.Budget, Flight: it.Was.flight(zone)}
	}
	return it.Agreed
}

// since returns the time from which the claim holds.
func (it *Item) since(zone *time.Location) time.Time {
	if !it.Since.IsZero() {
		return it.Since
	}
	// A record of store format 1 has only the day.
	if first, _ := it.Claim.Flight.Times(zone); first.After(it.Start) {
		return first
	}
	return it.Start
}

// elapsed returns how much of the claim's time has passed by some moment, and all that it has.
func (it *Item) elapsed(at time.Time, zone *time.Location) (passed, all plan.Length) {
	since := it.since(zone)
	all = plan.LengthOf(since, it.End, zone)
	if !at.After(since) {
		return 0, all
	}
	return max(all-plan.LengthOf(at, it.End, zone), 0), all
}

// daysOver counts its days that have ended by some moment.
func (it *Item) daysOver(at time.Time, zone *time.Location) int {
	first, last := it.flight(zone).Bounds()
	return int(max(min(plan.DayAt(at.In(zone)), last+1)-first, 0))
}

// Cost returns what the item will have cost by some moment, as it is booked. A whole-day price
// is owed for each day that has begun.
func (it *Item) Cost(at time.Time, c plan.Currency, zone *time.Location) decimal.Decimal {
	budget, accrued := c.Floor(it.Line.Budget.Decimal), c.Floor(it.Accrued.Decimal)
	days, over := int64(it.flight(zone).Days()), int64(it.daysOver(at, zone))
	switch {
	case !it.holds() || !at.After(it.Start):
		return it.Accrued.Decimal
	case it.Line.WholeDay:
		return c.Amount(plan.Share(budget, min(int64(it.daysOver(at.Add(-time.Nanosecond), zone))+1, days), days))
	}
	passed, all := it.elapsed(at, zone)
	cost := accrued + plan.Share(max(budget-accrued, 0), int64(passed), int64(all))
	if it.Since.IsZero() {
		cost = max(cost, plan.Share(budget, over, days))
	}
	return c.Amount(cost)
}
