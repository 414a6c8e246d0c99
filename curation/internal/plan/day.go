package plan

import (
	"time"

	"github.com/avails/avails/internal/adcp"
)

const secondsPerDay = 24 * 60 * 60

// Day is one of the publisher's dates, counted from 1970.
type Day int

// DayOf reads a date, YYYY-MM-DD, that has been checked.
func DayOf(date string) Day {
	t, _ := time.Parse(time.DateOnly, date)
	return DayAt(t)
}

// DayAt returns the date that a time has in its own zone.
func DayAt(t time.Time) Day {
	year, month, day := t.Date()
	return Day(time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Unix() / secondsPerDay)
}

// Date returns the day at midnight UTC.
func (d Day) Date() time.Time { return time.Unix(int64(d)*secondsPerDay, 0).UTC() }

func (d Day) String() string { return d.Date().Format(time.DateOnly) }

// Start returns the day's first instant in a zone.
func (d Day) Start(zone *time.Location) time.Time { return adcp.FirstInstant(d.Date(), zone) }

// Length is a stretch of the publisher's calendar, in seconds, of which every day has as many whatever its clocks did.
type Length int64

// OneDay is the Length of any day.
const OneDay Length = secondsPerDay

// slack is how much of a flight's first and last days may be missing, and they still count whole:
// buyers end flights at 23:59:59, and an order for today is seldom sent on the stroke of midnight.
const slack Length = 5 * 60

// LengthOf returns how much of the publisher's days lies between two times.
func LengthOf(start, end time.Time, zone *time.Location) Length {
	if !end.After(start) {
		return 0
	}
	from, until := place(start, zone), place(end, zone)
	if until-from < OneDay/2 {
		return max(until-from, 1)
	}
	if from%OneDay <= slack {
		from -= from % OneDay
	}
	if missing := OneDay - until%OneDay; missing <= slack {
		until += missing
	}
	return until - from
}

func place(t time.Time, zone *time.Location) Length {
	day := DayAt(t.In(zone))
	first, next := day.Start(zone).Unix(), (day + 1).Start(zone).Unix()
	return Length(day)*OneDay + Length(t.Unix()-first)*OneDay/Length(max(next-first, 1))
}

// Days returns the length in days, of which a part counts as a whole.
func (l Length) Days() int { return int((l + OneDay - 1) / OneDay) }

// Rate returns how many a day, rounded up, come to a total over the length.
func (l Length) Rate(total int64) int64 {
	return ratio{n: uint64(OneDay), d: uint64(max(l, 1))}.of(total, true)
}

// Total returns what so many a day come to over the length, rounded down.
func (l Length) Total(perDay int64) int64 { return Share(perDay, int64(l), int64(OneDay)) }
