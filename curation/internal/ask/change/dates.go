package change

import (
	"time"
)

// OfDates reports whether the change is to the flight.
func (c Change) OfDates() bool {
	return c.Op == Reschedule || c.Op == Delay || c.Op == MoveStart || c.Op == MoveEnd || c.Op == SameLength
}

// MoveBy returns a day moved by a length, forward or back as sign says.
func MoveBy(d time.Time, days, months, sign int) time.Time {
	if months > 0 {
		return d.AddDate(0, sign*months, 0)
	}
	return d.AddDate(0, 0, sign*days)
}

// Moved returns a day moved by the change's length, in the direction of its Sign.
func (c Change) Moved(d time.Time) time.Time { return MoveBy(d, c.Flight.Days, c.Months, c.Sign) }

// MovedEnd is Moved for a flight's last day: a month after 30 April is 31 May.
func (c Change) MovedEnd(d time.Time) time.Time { return c.Moved(d.AddDate(0, 0, 1)).AddDate(0, 0, -1) }
