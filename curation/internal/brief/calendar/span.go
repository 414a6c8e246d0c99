package calendar

import (
	"strings"
	"time"

	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/brief/token"
)

// Span is a stretch of the calendar named by the tokens from..to.
type Span struct {
	Start, End time.Time
	Dated      bool // its year was given
	Loose      bool // a season or an occasion, which may be the campaign's theme as well
	From, To   int
}

// Day returns a day at midnight UTC, as every date here is.
func Day(year, month, d int) time.Time {
	return time.Date(year, time.Month(month), d, 0, 0, 0, 0, time.UTC)
}

// DayOf returns the day that a time is on in its own zone, at midnight UTC.
func DayOf(t time.Time) time.Time { return Day(t.Year(), int(t.Month()), t.Day()) }

func months(year, first, count int) Span {
	return Span{Start: Day(year, first, 1), End: Day(year, first+count, 0)}
}

// SpanAt reads one date or period: the first that does not end before from.
func SpanAt(ts token.Tokens, i int, from time.Time) (s Span, ok bool) {
	if ts.Is(i, token.Date) {
		d, err := time.Parse(time.DateOnly, ts[i].Text)
		return Span{Start: d, End: d, Dated: true, From: i, To: i + 1}, err == nil && token.IsYear(ts[i].Text[:4])
	}
	s, ok = relativeAt(ts, i, from)
	if ok {
		return s, true
	}
	s, ok = yearlyAt(ts, i, from.Year()-1)
	if !ok {
		return s, false
	}
	if year, next := yearAt(ts, s.To); year > 0 {
		s, ok = yearlyAt(ts, i, year)
		s.To, s.Dated = next, true
		return s, ok
	}
	for year := from.Year(); ok && s.End.Before(from); year++ {
		s, ok = yearlyAt(ts, i, year)
	}
	return s, ok
}

// relativeAt reads "tomorrow", "next month" and their like.
func relativeAt(ts token.Tokens, i int, today time.Time) (s Span, ok bool) {
	text := ts.Text(i)
	if text == "tomorrow" || text == "asap" || text == "immediately" {
		d := today
		if text == "tomorrow" {
			d = today.AddDate(0, 0, 1)
		}
		return Span{Start: d, End: d, Dated: true, From: i, To: i + 1}, true
	}
	if text != "next" && text != "this" {
		return s, false
	}
	ahead := 0
	if text == "next" {
		ahead = 1
	}
	month := int(today.Month())
	switch ts.Text(i + 1) {
	case "week":
		s.Start = today.AddDate(0, 0, 7*ahead-(int(today.Weekday())+6)%7)
		s.End = s.Start.AddDate(0, 0, 6)
	case "month":
		s = months(today.Year(), month+ahead, 1)
	case "quarter":
		s = months(today.Year(), month-(month-1)%3+3*ahead, 3)
	default:
		return s, false
	}
	s.Dated = true
	s.From = i
	s.To = i + 2
	return s, true
}

// yearlyAt reads a span that comes every year, as it falls in the given one.
func yearlyAt(ts token.Tokens, i, year int) (s Span, ok bool) {
	if !ts.Is(i, token.Word) && !ts.Is(i, token.Number) {
		return s, false
	}
	if s, ok := periodAt(ts, i, year); ok {
		return s, true
	}
	first, at := dayAt(ts, i)
	last := first
	if first > 0 {
		far, next := dayAt(ts, ts.Skip(at+1, grammar.DateFiller))
		if far > first && grammar.DateJoiner[ts.Text(at)] {
			last, at = far, next // "1 to 15 March"
		}
		at = ts.Past(at, "of")
	}
	month := grammar.Months[ts.Text(at)]
	if month == 0 {
		return s, false
	}
	to := at + 1
	if first == 0 {
		first, to = dayAfterMonth(ts, at)
		last = first
	}
	if first == 0 && ts.Text(at) == "may" && isVerb(ts, at) {
		return s, false
	}
	s = months(year, month, 1)
	length := s.End.Day()
	switch {
	case first > 0:
		s.Start, s.End = Day(year, month, min(first, length)), Day(year, month, min(last, length))
	case ts.Text(i-1) == "mid":
		s.Start = Day(year, month, 15)
	case ts.Text(i-1) == "late":
		s.Start = Day(year, month, 20)
	}
	s.From, s.To = i, to
	return s, true
}

// periodAt reads a period that has a name, such as "Q2" or "back to school", as it falls in a year.
func periodAt(ts token.Tokens, i, year int) (Span, bool) {
	if grammar.Periods[ts.Text(i)] == "" {
		return Span{}, false
	}
	day := func(mmdd string) time.Time { return Day(year, token.Atoi(mmdd[:2]), token.Atoi(mmdd[2:])) }
	for length := 3; length > 0; length-- {
		name := ts.Text(i)
		for j := 1; j < length; j++ {
			name += "_" + ts.Text(i+j)
		}
		dates := grammar.Periods[name]
		if len(dates) < len("0101-1231") {
			continue
		}
		s := Span{Start: day(dates[:4]), End: day(dates[5:9]), Loose: strings.HasSuffix(dates, "~"), From: i, To: i + length}
		if s.End.Before(s.Start) {
			s.End = s.End.AddDate(1, 0, 0)
		}
		return s, true
	}
	return Span{}, false
}

// dayAfterMonth reads the day of "March 3", "Sept. 3" or "March the third". With none, it returns 0 and the token after the month.
func dayAfterMonth(ts token.Tokens, month int) (d, next int) {
	at := month + 1
	if ts.Text(at) == "the" || ts.Text(at) == "." && len(ts.Text(month)) <= 4 {
		at++
	}
	d, next = dayAt(ts, at)
	if d == 0 {
		return 0, month + 1
	}
	return d, next
}

// isVerb reports whether the "may" at a token stands where no date belongs.
func isVerb(ts token.Tokens, may int) bool {
	before, after := ts.Text(may-1), ts.Text(may+1)
	year, _ := yearAt(ts, may+1)
	led := grammar.DateLead[before] || grammar.Months[before] > 0
	followed := year > 0 || grammar.DateJoiner[after] || grammar.DateLead[after] || grammar.Months[after] > 0
	return !led && !followed && ts.Is(may+1, token.Word)
}

// dayAt reads a day of the month: "3", "3rd" or, beside a month, "twenty first". It returns 0 and i for anything else.
func dayAt(ts token.Tokens, i int) (d, next int) {
	tens, at := 0, i
	if n := grammar.Numbers[ts.Text(i)]; n == 20 || n == 30 {
		tens, at = n, i+1
	}
	if ordinal := grammar.Ordinals[ts.Text(at)]; ordinal > 0 && ts.Is(at, token.Word) {
		afterMonth := grammar.Months[ts.Text(i-1)] > 0
		ofMonth := ts.Text(at+1) == "of" && grammar.Months[ts.Text(at+2)] > 0
		if afterMonth || ofMonth {
			return min(tens+ordinal, 31), at + 1
		}
	}
	d = token.Atoi(ts.Text(i))
	if !ts.Is(i, token.Number) || len(ts[i].Text) > 2 || d < 1 || d > 31 {
		return 0, i
	}
	after := ts.Text(i + 1)
	switch {
	case grammar.Days[after] > 0, after == "%":
		return 0, i // a length, or a share
	case ts.Glued(i+1) && len(after) == 2 && strings.Contains("st nd rd th", after):
		return d, i + 2
	}
	return d, i + 1
}

func yearAt(ts token.Tokens, i int) (year, next int) {
	at := ts.Past(i, ",", "of")
	if ts.Is(at, token.Number) && token.IsYear(ts[at].Text) {
		return token.Atoi(ts[at].Text), at + 1
	}
	return 0, i
}
