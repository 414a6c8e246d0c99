package model

import "time"

// day is one of the publisher's dates, counted from 1970.
type day int

const (
	daySeconds = 24 * 60 * 60
	// forgiven is the seconds that a flight of half a day or more may lack at either end, and still have all of that day.
	forgiven = 5 * 60
)

func (d day) date() time.Time { return time.Unix(int64(d)*daySeconds, 0).UTC() }
func (d day) String() string  { return d.date().Format(time.DateOnly) }

// clock is the time, and the publisher's zone.
type clock struct {
	now  time.Time
	zone *time.Location
}

func (c *clock) today() day { return c.dayOf(c.now) }

func (c *clock) dayOf(t time.Time) day {
	_, offset := t.In(c.zone).Zone()
	return day((t.Unix() + int64(offset)) / daySeconds)
}

// dawn finds a day's first instant by walking up to it, since that is not always midnight.
func (c *clock) dawn(d day) time.Time {
	t := d.date().Add(-15 * time.Hour)
	for c.dayOf(t) < d {
		t = t.Add(30 * time.Minute)
	}
	return t
}

func (c *clock) isDawn(t time.Time) bool { return c.dayOf(t.Add(-time.Second)) != c.dayOf(t) }

// touched returns the first and last days that have some of [start, end).
func (c *clock) touched(start, end time.Time) (first, last day) {
	return c.dayOf(start), c.dayOf(end.Add(-time.Second))
}

// into returns how far through a day a time is, in 86,400ths of that day however long it is.
func (c *clock) into(d day, t time.Time) int64 {
	dawn := c.dawn(d).Unix()
	return (t.Unix() - dawn) * daySeconds / (c.dawn(d+1).Unix() - dawn)
}

// length returns how much of the publisher's days [start, end) has, in the same unit.
func (c *clock) length(start, end time.Time) int64 {
	if !end.After(start) {
		return 0
	}
	first, last := c.touched(start, end)
	late, early := c.into(first, start), daySeconds-c.into(last, end)
	length := int64(last-first+1)*daySeconds - late - early
	if length >= daySeconds/2 {
		for _, missing := range []int64{late, early} {
			if missing <= forgiven {
				length += missing
			}
		}
	}
	return max(length, 1)
}

// rate returns the impressions a day, rounded up, that deliver a total over [start, end).
func (c *clock) rate(total int64, start, end time.Time) int64 {
	length := max(c.length(start, end), 1)
	return (max(total, 0)*daySeconds + length - 1) / length
}

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}

func stamp(t time.Time) string { return t.UTC().Format(time.RFC3339) }
