package revise

import (
	"cmp"
	"time"

	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/curate/demand"
	"github.com/avails/avails/curation/internal/curate/outcome"
	"github.com/avails/avails/curation/internal/plan"
)

// askedDates returns the flight that all the demands about dates ask for together. An end that none of them
// moves stays where it is, unless the flight would then finish before it starts.
func (e *Editor) askedDates() (start, end time.Time) {
	oldStart, oldEnd := e.Flight.Dates()
	var length *demand.Demand
	sameLength, delayed := false, change.Change{}
	for _, q := range e.queued {
		switch {
		case q.Op == change.Delay:
			delayed = q.Change
		case q.Op == change.SameLength:
			sameLength = true
		case q.Op == change.MoveStart && (q.Sign != 0 || start.IsZero()):
			start = q.Moved(oldStart)
		case q.Op == change.MoveEnd && (q.Sign != 0 || end.IsZero()), q.Op == change.Reschedule && q.Sign != 0:
			end = q.MovedEnd(oldEnd)
		case q.Op == change.Reschedule:
			start, end = cmp.Or(q.Flight.Start, start), cmp.Or(q.Flight.End, end)
			if q.Flight.Days > 0 {
				length = q.Demand
			}
		}
	}
	if start.IsZero() && !end.IsZero() && sameLength {
		start = end.Add(oldStart.Sub(oldEnd))
	}
	start = cmp.Or(start, delayed.Moved(oldStart))
	switch {
	case !end.IsZero():
	case length != nil:
		forward := length.Change
		forward.Sign = 1
		end = forward.Moved(start).AddDate(0, 0, -1)
	case delayed.Sign != 0 && start.Equal(delayed.Moved(oldStart)):
		end = delayed.MovedEnd(oldEnd)
	case sameLength || delayed.Sign != 0 || start.After(oldEnd):
		end = start.Add(oldEnd.Sub(oldStart))
	default:
		end = oldEnd
	}
	return start, end
}

// reschedule answers every demand about dates at once.
func (e *Editor) reschedule(d *demand.Demand) outcome.Verdict {
	if e.rescheduled == nil {
		e.rescheduled = e.moveFlight(d.Op == change.Delay)
	}
	return e.rescheduled
}

// moveFlight puts the plan on the dates asked for. Unless exact, a flight that has begun starts today.
func (e *Editor) moveFlight(exact bool) outcome.Verdict {
	start, end := e.askedDates()
	if start.Before(e.Today()) && !end.Before(e.Today()) && !exact {
		start = e.Today()
	}
	flight, filters := plan.FlightOf(start, end), e.want.Filters
	switch {
	case start.Before(e.Today()) || flight.Days() == 0 || flight.Days() > plan.LongestFlight:
		return outcome.Settled(outcome.Unable("a flight must start today or later and last from a day to two years, unlike " + flight.String()))
	case flight.Start < filters.StartDate || filters.EndDate != "" && flight.End > filters.EndDate:
		return outcome.Settled(outcome.Unable(flight.String() + " is outside the dates in the filters"))
	}
	had, hadFlight, hadUpkeep := e.Mix, e.Flight, e.upkeep
	e.Mix = nil
	e.Flight = flight
	e.want.Dates = flight
	for _, s := range had {
		e.admit(s.Pick, s.Line.PriceID, s.Amount)
	}
	e.spend(e.total)
	if len(e.Mix) == 0 {
		e.Mix = had
		e.Flight = hadFlight
		e.want.Dates = hadFlight
		e.upkeep = hadUpkeep
		return outcome.Settled(outcome.Unable("nothing can be planned for " + flight.String()))
	}
	whole := e.Mix.Total() == e.total
	e.total = e.Mix.Total()
	shortfall := "those days can take only " + e.Currency.Format(e.total)
	return outcome.Settled(outcome.Graded(whole, true, "the flight is "+flight.String(), shortfall))
}
