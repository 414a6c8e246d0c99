package brief

import (
	"strconv"
	"strings"
	"time"
)

// figureValue is what a cue with a number in it says.
type figureValue struct {
	// size holds a bare number as its Amount.
	size Size
	// points says that a percentage is of the total, whatever the verb.
	points       bool
	days, months int
	// first and last are the days of a date or a period.
	first, last time.Time
	// dayOfMonth is set in their place for "the 29th".
	dayOfMonth int
	// season marks a period that may be the campaign's theme, and no date.
	season bool
}

// figureAt reads a date, a length of time, a share or a sum. It returns a zero cue when there is none.
func (r *askReader) figureAt(i int) cue {
	for _, read := range [...]func(int) cue{r.featureAt, r.fractionAt, r.lengthAt, r.slashDateAt, r.dateAt, r.amountAt} {
		if c := read(i); c.to > 0 {
			c.from = i
			return c
		}
	}
	return cue{}
}

// unitAt returns the tag and the value of a word that follows a number, and the token after it.
func (r *askReader) unitAt(i int) (tag, value string, next int) {
	for _, w := range askUnits()[r.ts.text(i)] {
		if to := w.endAt(r.ts, i); to > next {
			tag, value, next = w.tag, w.value, to
		}
	}
	return tag, value, next
}

// countAt reads "6", "six", "a" or "a couple of".
func (r *askReader) countAt(i int) (n, next int) {
	if tag, value, next := r.unitAt(i); tag == "count" {
		return atoi(value), next
	}
	n, next = r.ts.count(i)
	return n, next + btoi(n > 0 && r.ts.text(next) == "-")
}

// featureAt reads what describes a product, though it has a number: "15-second", "25-54".
func (r *askReader) featureAt(i int) cue {
	if seconds, next := r.secondsAt(i); seconds != "" && r.ts.text(next-1) == "seconds" {
		return cue{tag: "beyond", to: next} // "cut it to six seconds" is about the creative
	} else if seconds != "" {
		return cue{tag: "group", to: next, kinds: []string{seconds}}
	}
	if r.ts.agesAt(i) == "" {
		return cue{}
	}
	if r.ts.text(i+1) == "+" {
		return cue{tag: "topic", to: i + 2}
	}
	if r.ts.text(i+1) == "-" && r.amountAt(i+2).is("number") && r.dateAt(i).to+r.lengthAt(i+2).to == 0 {
		return cue{tag: "topic", to: i + 3}
	}
	return cue{}
}

// secondsAt reads "15s" or "15-second" as "15s".
func (r *askReader) secondsAt(i int) (seconds string, next int) {
	n, at := r.ts.count(i)
	if tag, _, next := r.unitAt(r.ts.past(at, "-")); n > 0 && tag == "seconds" {
		return strconv.Itoa(n) + "s", next
	}
	return "", i
}

// fractionAt reads "a third", "two fifths" and "three dollars in every ten".
func (r *askReader) fractionAt(i int) (c cue) {
	n, at := r.countAt(i)
	tag, value, next := r.unitAt(at)
	if tag == "whole" {
		tag, value, next = r.unitAt(next)
	}
	parts := atoi(value)
	if tag == "among" {
		parts, next = r.ts.count(next)
	}
	if n > 0 && n < parts && parts <= 100 && (tag == "fraction" || tag == "among") {
		c.tag, c.to, c.size = "size", next, Size{Percent: int64(n * Whole / parts), Relative: true}
	}
	return c
}

// lengthAt reads "six weeks", "a fortnight", and the "week" of "an extra week".
func (r *askReader) lengthAt(i int) (c cue) {
	const longest, daysInMonth = 1100, 30
	n, at := r.countAt(i)
	c.tag = "length"
	if tag, _, next := r.unitAt(at); n > 0 && tag == "whole" {
		at = next
	} else if n > 0 && tag == "further" {
		c.tag, at = "extension", next
	}
	tag, value, next := r.unitAt(at)
	if n == 0 && value != "1" && !strings.HasSuffix(r.ts.text(at), "s") {
		n = 1
	}
	if c.days = n * atoi(value); tag != "days" || c.days == 0 || c.days > longest {
		return cue{}
	}
	if atoi(value) == daysInMonth {
		c.months = n
	}
	c.to = next
	return c
}

// dateAt reads a date or a period. One without a year is taken to be near the plan's flight.
func (r *askReader) dateAt(i int) (c cue) {
	const monthsBeforePlan = 4
	part, _, at := r.unitAt(i)
	if part != "early" && part != "middle" && part != "late" {
		part, at = "", i
	}
	from := r.Today
	near := r.Start.AddDate(0, -monthsBeforePlan, 0)
	if relative, _, _ := r.unitAt(at); near.After(from) && relative != "relative" {
		from = near
	}
	s, ok := r.holidayAt(at, from)
	if !ok {
		s, ok = r.ts.spanAt(at, from)
	}
	if !ok {
		return r.dayOfMonthAt(i)
	}
	c.tag, c.to, c.first, c.last, c.season = "date", s.to, s.start, s.end, s.loose
	switch part {
	case "early":
		c.last = c.first
	case "middle":
		c.first = day(s.start.Year(), int(s.start.Month()), 15)
		c.last = c.first
	case "late":
		c.first = c.last
	}
	return c
}

// slashDateAt reads "9/20" or "20/9", whichever way round is nearer to the plan's flight. It is no ratio or fraction if it is that near.
func (r *askReader) slashDateAt(i int) (c cue) {
	nearest := 60 * 24 * time.Hour
	if r.ts.text(i+1) != "/" || r.ts.says(i+3, "/", "of") || r.ts.text(i-1) == "/" {
		return c
	}
	a, b := atoi(r.ts.text(i)), atoi(r.ts.text(i+2))
	for _, edge := range [...]time.Time{r.Start, r.End} {
		for _, order := range [...][2]int{{a, b}, {b, a}} {
			d := day(edge.Year(), order[0], order[1])
			if gap := d.Sub(edge).Abs(); int(d.Month()) == order[0] && d.Day() == order[1] && gap < nearest && !edge.IsZero() {
				c.tag, c.to, c.first, c.last, nearest = "date", i+3, d, d, gap
			}
		}
	}
	return c
}

// holidayAt reads a day that has a name, as it next falls. It may be the campaign's theme, and no date.
func (r *askReader) holidayAt(i int, from time.Time) (span, bool) {
	tag, monthAndDay, next := r.unitAt(i)
	if tag != "holiday" {
		return span{}, false
	}
	d := day(from.Year(), atoi(monthAndDay[:2]), atoi(monthAndDay[2:]))
	if d.Before(from) {
		d = d.AddDate(1, 0, 0)
	}
	return span{start: d, end: d, loose: true, to: next}, true
}

func (r *askReader) dayOfMonthAt(i int) (c cue) {
	if tag, _, next := r.unitAt(i + 1); tag == "ordinal" && r.ts.glued(i+1) && atoi(r.ts.text(i)) <= 31 {
		c.dayOfMonth = atoi(r.ts.text(i))
		c.tag, c.to = "date", next*btoi(c.dayOfMonth > 0)
	}
	return c
}

// amountAt reads a percentage, a sum of money, or a bare number.
func (r *askReader) amountAt(i int) (c cue) {
	const leastBareSum = 1000
	if text := r.ts.text(i); text == "0" {
		return cue{tag: "zero", to: i + 1 + btoi(r.ts.text(i+1) == "%")}
	}
	// A currency may lead the figure by two tokens, as in US$50.
	var a amount
	found := false
	for at := i; at < min(i+3, len(r.ts)) && !found; at++ {
		a, found = r.ts.amountAt(at)
		found = found && a.from == i
	}
	if !found {
		return c
	}
	c.to, c.size = a.to, Size{Amount: a.value, Currency: a.currency}
	switch unit, _, next := r.unitAt(a.to); {
	case unit == "percent" || unit == "points":
		c.tag, c.to, c.points = "size", next, unit == "points"
		c.size = Size{Percent: min(a.value.Shift(2).IntPart(), 100*Whole)}
	case a.currency == "" && isYear(r.ts.text(i)):
		c.tag = "filler"
	case a.currency != "" || a.scale > 1 || a.value.IntPart() >= leastBareSum:
		c.tag = "sum"
	default:
		c.tag = "number"
	}
	return c
}
