package plan

import "time"

// LongestFlight is the most days of any flight: two years.
const LongestFlight = 731

// Flight is a run of the publisher's days, as YYYY-MM-DD, both ends included.
type Flight struct {
	Start string `json:"start"`
	End   string `json:"end"`
}

// FlightOf returns the flight between the calendar days of two times.
func FlightOf(start, end time.Time) Flight {
	return Flight{start.Format(time.DateOnly), end.Format(time.DateOnly)}
}

// Touched returns the publisher's days that have some of the half-open interval [start, end).
func Touched(start, end time.Time, zone *time.Location) Flight {
	return FlightOf(start.In(zone), end.Add(-time.Nanosecond).In(zone))
}

// Dates returns the first and last days, at midnight UTC. A malformed date gives the zero time.
func (f Flight) Dates() (start, end time.Time) {
	start, _ = time.Parse(time.DateOnly, f.Start)
	end, _ = time.Parse(time.DateOnly, f.End)
	return start, end
}

// Bounds returns the first and last days.
func (f Flight) Bounds() (first, last Day) { return DayOf(f.Start), DayOf(f.End) }

// Days returns the length of the flight, or 0 when it is malformed or ends before it starts.
func (f Flight) Days() int {
	start, end := f.Dates()
	if start.IsZero() || end.Before(start) {
		return 0
	}
	return int((end.Unix()-start.Unix())/secondsPerDay) + 1
}

// Covers reports whether it has every day of another.
func (f Flight) Covers(other Flight) bool { return f.Start <= other.Start && other.End <= f.End }

// Joined returns the shortest flight that covers it and another. The zero flight adds no days.
func (f Flight) Joined(other Flight) Flight {
	if f == (Flight{}) {
		return other
	}
	return Flight{min(f.Start, other.Start), max(f.End, other.End)}
}

// Times returns the flight as the half-open interval [start, end) in the publisher's zone.
func (f Flight) Times(zone *time.Location) (start, end time.Time) {
	first, last := f.Bounds()
	return first.Start(zone), (last + 1).Start(zone)
}

// periods returns how many of a price's time units the flight takes. A part counts as a whole.
func (f Flight) periods(unit string) int64 {
	days := int64(f.Days())
	switch unit {
	case "hour":
		return 24 * days
	case "week":
		return (days + 6) / 7
	case "month":
		start, end := f.Dates()
		n := (end.Year()-start.Year())*12 + int(end.Month()-start.Month())
		if end.Day() >= start.Day() {
			n++
		}
		return int64(max(n, 1))
	}
	return days
}

func (f Flight) String() string { return f.Start + " to " + f.End }
