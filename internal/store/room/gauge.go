package room

import "time"

// gauge follows a number of bytes in Redis between readings, by adding what this process writes.
type gauge struct {
	// read is the last reading, taken at readAt, when landed stood at landedThen.
	read, landedThen int64
	readAt           time.Time
	// landed counts all that was committed, and pending what is being committed.
	landed, pending int64
}

// unread is how much has been committed since the last reading.
func (g *gauge) unread() int64 { return g.landed - g.landedThen }

func (g *gauge) estimate() int64 { return g.read + g.unread() + g.pending }

func (g *gauge) set(read, landedThen int64, at time.Time) {
	g.read, g.landedThen, g.readAt = read, landedThen, at
}
