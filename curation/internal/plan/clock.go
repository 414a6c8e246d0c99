package plan

import "time"

// Clock tells the time, and the publisher's day.
type Clock struct {
	Time func() time.Time
	// Zone is the publisher's.
	Zone *time.Location
}

// Now returns the time in UTC.
func (c Clock) Now() time.Time { return c.Time().UTC() }

// Second returns the time in whole seconds, as orders record it.
func (c Clock) Second() time.Time { return c.Now().Truncate(time.Second) }

// Today returns the publisher's date, as flights write it.
func (c Clock) Today() string { return c.Time().In(c.Zone).Format(time.DateOnly) }

// Day is Today, as a number.
func (c Clock) Day() Day { return DayAt(c.Time().In(c.Zone)) }
