// Package calendar reads dates, periods and lengths of time as they are written, and makes one flight of several. Today is
// passed in. It does not know which of a brief's dates are the campaign's.
package calendar

import (
	"time"
)

// Flight is when a brief wants to run, as days at midnight UTC, both ends
// included. Any part may be missing; Days is set only when End is not.
type Flight struct {
	Start, End time.Time
	Days       int
}

// IsZero reports that no dates were given.
func (f Flight) IsZero() bool { return f == Flight{} }

// Length is in days, and 0 when it is not known.
func (f Flight) Length() int {
	if f.Start.IsZero() || f.End.IsZero() {
		return f.Days
	}
	return int(f.End.Sub(f.Start).Hours()/24) + 1
}

// FlightOf makes one flight of some mentions. The first dates are the flight, and later ones detail.
func FlightOf(mentions []Mention) (f Flight, avoided *Span) {
	var period, start *Span
	for i := range mentions {
		switch m := &mentions[i]; {
		case m.Use == AsLength:
			f.Days = m.Days
		case m.Use == asAvoided:
			avoided = &m.Span
		case m.Use == asHistory, m.Use == AsSeason && period != nil:
		case m.Use == AsSeason:
			period = &m.Span
		case m.Use == AsEnd && f.End.IsZero(), m.Use == AsDay && start != nil && f.End.IsZero() && m.End.After(f.Start):
			f.End = m.End
			f = f.inOneYear(start, &m.Span)
		case m.Use == AsEnd, start != nil:
		case m.Use == AsRange:
			start = &m.Span
			f.Start = m.Start
			f.End = m.End
		default:
			start, f.Start = &m.Span, m.Start
			if m.Use == AsPeriod {
				period = &m.Span // so that "two weeks in May" is two weeks
			}
		}
	}
	return f.within(period), avoided
}

// inOneYear gives whichever end lacks a year that of the other.
func (f Flight) inOneYear(start, end *Span) Flight {
	if start == nil || start.Dated == end.Dated {
		return f
	}
	for start.Dated && f.End.Before(f.Start) {
		f.End = f.End.AddDate(1, 0, 0)
	}
	for end.Dated && !f.Start.AddDate(1, 0, 0).After(f.End) {
		f.Start = f.Start.AddDate(1, 0, 0)
	}
	return f
}

// within completes a flight from the period in which it falls.
func (f Flight) within(period *Span) Flight {
	if period != nil && f.Start.IsZero() && (f.End.IsZero() || !f.End.Before(period.Start)) {
		f.Start = period.Start
	}
	if period != nil && f.End.IsZero() && f.Days == 0 && f.Start.Equal(period.Start) {
		f.End = period.End
	}
	switch {
	case f.End.IsZero():
		return f
	case f.Start.IsZero() && f.Days > 0:
		f.Start = f.End.AddDate(0, 0, 1-f.Days)
	case f.End.Before(f.Start):
		return Flight{Start: f.Start, Days: f.Days}
	}
	return Flight{Start: f.Start, End: f.End}
}
