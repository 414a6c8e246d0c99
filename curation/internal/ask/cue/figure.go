package cue

import (
	"strconv"
	"strings"
	"time"

	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/brief/calendar"
	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/brief/money"
	"github.com/avails/avails/curation/internal/brief/token"
)

// Figure is what a cue with a number in it says.
type Figure struct {
	// Size holds a bare number as its Amount.
	Size change.Size
	// Points says that a percentage is of the total, whatever the verb.
	Points       bool
	Days, Months int
	// First and Last are the days of a date or a period.
	First, Last time.Time
	// DayOfMonth is set in their place for "the 29th".
	DayOfMonth int
	// Season marks a period that may be the campaign's theme, and no date.
	Season bool
}

// figureAt reads a date, a length of time, a share or a sum. It returns a zero cue when there is none.
func (r *Ask) figureAt(i int) Cue {
	for _, read := range [...]func(int) Cue{r.featureAt, r.fractionAt, r.lengthAt, r.slashDateAt, r.dateAt, r.amountAt} {
		if c := read(i); c.To > 0 {
			c.From = i
			return c
		}
	}
	return Cue{}
}

// unitAt returns the tag and the value of a word that follows a number, and the token after it.
func (r *Ask) unitAt(i int) (tag, value string, next int) {
	for _, w := range units()[r.Tokens.Text(i)] {
		if to := w.endAt(r.Tokens, i); to > next {
			tag = w.tag
			value = w.value
			next = to
		}
	}
	return tag, value, next
}

// countAt reads "6", "six", "a" or "a couple of".
func (r *Ask) countAt(i int) (n, next int) {
	if tag, value, next := r.unitAt(i); tag == "count" {
		return token.Atoi(value), next
	}
	n, next = r.Tokens.Count(i)
	if n > 0 {
		next = r.Tokens.Past(next, "-")
	}
	return n, next
}

// featureAt reads what describes a product, though it has a number: "15-second", "25-54".
func (r *Ask) featureAt(i int) Cue {
	if seconds, next := r.secondsAt(i); seconds != "" && r.Tokens.Text(next-1) == "seconds" {
		return Cue{Tag: "beyond", To: next} // "cut it to six seconds" is about the creative
	} else if seconds != "" {
		return Cue{Tag: "group", To: next, kinds: []string{seconds}}
	}
	if lexicon.AgesAt(r.Tokens, i) == "" {
		return Cue{}
	}
	if r.Tokens.Text(i+1) == "+" {
		return Cue{Tag: "topic", To: i + 2}
	}
	if r.Tokens.Text(i+1) == "-" && r.amountAt(i+2).Is("number") && r.dateAt(i).To+r.lengthAt(i+2).To == 0 {
		return Cue{Tag: "topic", To: i + 3}
	}
	return Cue{}
}

// secondsAt reads "15s" or "15-second" as "15s".
func (r *Ask) secondsAt(i int) (seconds string, next int) {
	n, at := r.Tokens.Count(i)
	if tag, _, next := r.unitAt(r.Tokens.Past(at, "-")); n > 0 && tag == "seconds" {
		return strconv.Itoa(n) + "s", next
	}
	return "", i
}

// fractionAt reads "a third", "two fifths" and "three dollars in every ten".
func (r *Ask) fractionAt(i int) (c Cue) {
	n, at := r.countAt(i)
	tag, value, next := r.unitAt(at)
	if tag == "whole" {
		tag, value, next = r.unitAt(next)
	}
	parts := token.Atoi(value)
	if tag == "among" {
		parts, next = r.Tokens.Count(next)
	}
	if n > 0 && n < parts && parts <= 100 && (tag == "fraction" || tag == "among") {
		c.Tag = "size"
		c.To = next
		c.Size = change.Size{Percent: int64(n * money.Whole / parts), Relative: true}
	}
	return c
}

// lengthAt reads "six weeks", "a fortnight", and the "week" of "an extra week".
func (r *Ask) lengthAt(i int) (c Cue) {
	const longest, daysInMonth = 1100, 30
	n, at := r.countAt(i)
	c.Tag = "length"
	if tag, _, next := r.unitAt(at); n > 0 && tag == "whole" {
		at = next
	} else if n > 0 && tag == "further" {
		c.Tag, at = "extension", next
	}
	tag, value, next := r.unitAt(at)
	if n == 0 && value != "1" && !strings.HasSuffix(r.Tokens.Text(at), "s") {
		n = 1
	}
	c.Days = n * token.Atoi(value)
	if tag != "days" || c.Days == 0 || c.Days > longest {
		return Cue{}
	}
	if token.Atoi(value) == daysInMonth {
		c.Months = n
	}
	c.To = next
	return c
}

// dateAt reads a date or a period. One without a year is taken to be near the plan's flight.
func (r *Ask) dateAt(i int) (c Cue) {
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
		s, ok = calendar.SpanAt(r.Tokens, at, from)
	}
	if !ok {
		return r.dayOfMonthAt(i)
	}
	c.Tag = "date"
	c.To = s.To
	c.First = s.Start
	c.Last = s.End
	c.Season = s.Loose
	switch part {
	case "early":
		c.Last = c.First
	case "middle":
		c.First = calendar.Day(s.Start.Year(), int(s.Start.Month()), 15)
		c.Last = c.First
	case "late":
		c.First = c.Last
	}
	return c
}

// slashDateAt reads "9/20" or "20/9", whichever way round is nearer to the plan's flight. It is no ratio or fraction if it is that near.
func (r *Ask) slashDateAt(i int) (c Cue) {
	nearest := 60 * 24 * time.Hour
	if r.Tokens.Text(i+1) != "/" || r.Tokens.Says(i+3, "/", "of") || r.Tokens.Text(i-1) == "/" {
		return c
	}
	a, b := token.Atoi(r.Tokens.Text(i)), token.Atoi(r.Tokens.Text(i+2))
	for _, edge := range [...]time.Time{r.Start, r.End} {
		for _, order := range [...][2]int{{a, b}, {b, a}} {
			d := calendar.Day(edge.Year(), order[0], order[1])
			if gap := d.Sub(edge).Abs(); int(d.Month()) == order[0] && d.Day() == order[1] && gap < nearest && !edge.IsZero() {
				c.Tag = "date"
				c.To = i + 3
				c.First = d
				c.Last = d
				nearest = gap
			}
		}
	}
	return c
}

// holidayAt reads a day that has a name, as it next falls. It may be the campaign's theme, and no date.
func (r *Ask) holidayAt(i int, from time.Time) (calendar.Span, bool) {
	tag, monthAndDay, next := r.unitAt(i)
	if tag != "holiday" {
		return calendar.Span{}, false
	}
	d := calendar.Day(from.Year(), token.Atoi(monthAndDay[:2]), token.Atoi(monthAndDay[2:]))
	if d.Before(from) {
		d = d.AddDate(1, 0, 0)
	}
	return calendar.Span{Start: d, End: d, Loose: true, To: next}, true
}

func (r *Ask) dayOfMonthAt(i int) (c Cue) {
	if tag, _, next := r.unitAt(i + 1); tag == "ordinal" && r.Tokens.Glued(i+1) && token.Atoi(r.Tokens.Text(i)) <= 31 {
		c.DayOfMonth = token.Atoi(r.Tokens.Text(i))
		c.Tag = "date"
		if c.DayOfMonth > 0 {
			c.To = next
		}
	}
	return c
}

// amountAt reads a percentage, a sum of money, or a bare number.
func (r *Ask) amountAt(i int) (c Cue) {
	const leastBareSum = 1000
	if text := r.Tokens.Text(i); text == "0" {
		return Cue{Tag: "zero", To: r.Tokens.Past(i+1, "%")}
	}
	// A currency may lead the figure by two tokens, as in US$50.
	var a money.Amount
	found := false
	for at := i; at < min(i+3, len(r.Tokens)) && !found; at++ {
		a, found = money.AmountAt(r.Tokens, at)
		found = found && a.From == i
	}
	if !found {
		return c
	}
	c.To, c.Size = a.To, change.Size{Amount: a.Value, Currency: a.Currency}
	switch unit, _, next := r.unitAt(a.To); {
	case unit == "percent" || unit == "points":
		c.Tag = "size"
		c.To = next
		c.Points = unit == "points"
		c.Size = change.Size{Percent: min(a.Value.Shift(2).IntPart(), 100*money.Whole)}
	case a.Currency == "" && token.IsYear(r.Tokens.Text(i)):
		c.Tag = "filler"
	case a.Currency != "" || a.Scale > 1 || a.Value.IntPart() >= leastBareSum:
		c.Tag = "sum"
	default:
		c.Tag = "number"
	}
	return c
}
