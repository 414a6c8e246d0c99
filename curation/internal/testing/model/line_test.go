package model

import (
	"fmt"
	"slices"
	"time"
)

// bounds is an amount of which the rules give only the least and the most.
type bounds struct{ least, most float64 }

func exactly(cents int64) bounds { return bounds{float64(cents), float64(cents)} }

func (b bounds) plus(other bounds) bounds { return bounds{b.least + other.least, b.most + other.most} }

func (b bounds) has(cents int64) bool { return b.least <= float64(cents) && float64(cents) <= b.most }

// line is a package, or an allocation of a proposal.
type line struct {
	product       string
	option        option
	price, budget int64
	start, end    time.Time
	// idle is true of a paused bid.
	idle, canceled bool

	// pace is its impressions a day. Once it has changed while running, that is from since on,
	// before which it had run so many impressions, and spent so much.
	pace  int64
	since time.Time
	ran   int64
	spent bounds
	// noticed is the most of its budget that has ever come within the notice period.
	noticed bounds
	// heldPace is what it may be cut down to in the request in hand, if it has lost time and does not fit.
	heldPace int64
}

func (l *line) impressions() int64      { return l.budget * 1000 / l.price }
func (l *line) over(now time.Time) bool { return l.canceled || !now.Before(l.end) }
func (l *line) runsFrom() time.Time     { return later(l.start, l.since) }
func (l *line) sameSize(was *line) bool {
	return was != nil && l.budget == was.budget && l.price == was.price && l.start.Equal(was.start) && l.end.Equal(was.end) &&
		l.idle == was.idle && l.canceled == was.canceled
}

func (l line) String() string {
	const text = "%s for %d at %d, %s to %s: %d a day, %d run, spent %v, idle %t, canceled %t"
	return fmt.Sprintf(text, l.product, l.budget, l.price, stamp(l.start), stamp(l.end), l.pace, l.ran, l.spent, l.idle, l.canceled)
}

func (c *clock) days(l *line) int64 {
	first, last := c.touched(l.start, l.end)
	return int64(last-first) + 1
}

// passed returns how much of the time at a line's present pace is over at some moment.
func (c *clock) passed(l *line, at time.Time) int64 {
	if !at.After(l.runsFrom()) {
		return 0
	}
	return max(c.length(l.runsFrom(), l.end)-c.length(at, l.end), 0)
}

// cost returns what a line will have cost by some moment. Impressions cost at least
// their part of the hours, and at most their part of the days, if that is more.
func (c *clock) cost(l *line, at time.Time) bounds {
	if l.canceled || l.idle || !at.After(l.start) {
		return l.spent
	}
	budget, days := float64(l.budget), float64(c.days(l))
	if first, latest := c.touched(l.start, at); l.option.wholeDay() {
		begun := budget * min(float64(latest-first+1), days) / days
		return bounds{begun - 1, begun}
	}
	part := float64(c.passed(l, at)) / float64(c.length(l.runsFrom(), l.end))
	cost := bounds{l.spent.least + (budget-l.spent.least)*part - 1, l.spent.most + (budget-l.spent.most)*part}
	if l.since.IsZero() {
		cost.most = max(cost.most, budget*min(float64(c.dayOf(at)-c.dayOf(l.start)), days)/days)
	}
	return bounds{cost.least, cost.most + 0.01}
}

func (l *line) worth() bounds {
	if l.canceled {
		return l.spent
	}
	return exactly(l.budget)
}

// deal is a proposal or an order.
type deal struct {
	id    string
	buyer *buyer
	// category is its advertiser's, and empty for one that competes with all.
	category   string
	lines      []line
	start, end time.Time
	paused     bool
	canceled   bool
	fee        int64
	// until is when a draft or a hold ends, and io is the insertion order of a hold.
	until time.Time
	io    string

	holding
	// review is the request about it that waits for a person.
	review *request
}

func (d *deal) clone() *deal {
	other := *d
	other.lines = slices.Clone(d.lines)
	return &other
}

func (d *deal) over(now time.Time) bool { return d.canceled || !now.Before(d.end) }

// line returns nil for one that the deal, which may be nil, does not have.
func (d *deal) line(i int) *line {
	if d == nil || i >= len(d.lines) {
		return nil
	}
	return &d.lines[i]
}

// budget leaves out the lines that are canceled.
func (d *deal) budget() (cents int64) {
	for _, l := range d.lines {
		if !l.canceled {
			cents += l.budget
		}
	}
	return cents
}

func (d *deal) has(o option) bool {
	return slices.ContainsFunc(d.lines, func(l line) bool { return l.option == o })
}
