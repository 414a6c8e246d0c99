package curate

import (
	"cmp"
	"time"

	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/plan"
)

// askedDates returns the flight that all the demands about dates ask for together. An end that none of them
// moves stays where it is, unless the flight would then finish before it starts.
func (e *editor) askedDates() (start, end time.Time) {
	oldStart, oldEnd := e.flight.Dates()
	var length *demand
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
			length = either(q.Flight.Days > 0, q.demand, length)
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
func (e *editor) reschedule(d *demand) verdict {
	if e.rescheduled == nil {
		e.rescheduled = e.moveFlight(d.Op == change.Delay)
	}
	return e.rescheduled
}

// moveFlight puts the plan on the dates asked for. Unless exact, a flight that has begun starts today.
func (e *editor) moveFlight(exact bool) verdict {
	start, end := e.askedDates()
	if start.Before(e.today()) && !end.Before(e.today()) && !exact {
		start = e.today()
	}
	flight, filters := plan.FlightOf(start, end), e.want.filters
	switch {
	case start.Before(e.today()) || flight.Days() == 0 || flight.Days() > longestFlight:
		return settled(unable("a flight must start today or later and last from a day to two years, unlike " + flight.String()))
	case flight.Start < filters.StartDate || filters.EndDate != "" && flight.End > filters.EndDate:
		return settled(unable(flight.String() + " is outside the dates in the filters"))
	}
	had, hadFlight, hadUpkeep := e.mix, e.flight, e.upkeep
	e.mix, e.flight, e.want.flight = nil, flight, flight
	for _, s := range had {
		e.admit(s.Pick, s.line.PriceID, s.amount)
	}
	if e.spend(e.total); len(e.mix) == 0 {
		e.mix, e.flight, e.want.flight, e.upkeep = had, hadFlight, hadFlight, hadUpkeep
		return settled(unable("nothing can be planned for " + flight.String()))
	}
	whole := e.mix.total() == e.total
	e.total = e.mix.total()
	return settled(graded(whole, true, "the flight is "+flight.String(), "those days can take only "+e.currency.Format(e.total)))
}
