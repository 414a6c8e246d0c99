package brief

import (
	"strings"
	"time"

	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/brief/signal"
)

// Flight is when a brief wants to run, as days at midnight UTC, both ends
// included. Any part may be missing; Days is set only when End is not.
type Flight struct {
	Start, End time.Time
	Days       int
}

// IsZero reports that no dates were given.
func (f Flight) IsZero() bool { return f == Flight{} }

// span is a stretch of the calendar named by the tokens from..to.
type span struct {
	start, end time.Time
	dated      bool // its year was given
	loose      bool // a season or an occasion, which may be the campaign's theme as well
	from, to   int
}

func day(year, month, d int) time.Time {
	return time.Date(year, time.Month(month), d, 0, 0, 0, 0, time.UTC)
}

// dayOf returns the day that a time is on in its own zone, at midnight UTC.
func dayOf(t time.Time) time.Time { return day(t.Year(), int(t.Month()), t.Day()) }

func months(year, first, count int) span {
	return span{start: day(year, first, 1), end: day(year, first+count, 0)}
}

func isYear(text string) bool { return len(text) == 4 && atoi(text) >= 2000 && atoi(text) < 2100 }

// notUntil reports whether the word that leads a date, though it is one for an end, gives
// a start: "not before March", "can't start until May", "live by 1 June".
func (ts tokens) notUntil(lead int) bool {
	switch ts.text(lead) {
	case "before", "until", "till":
		return ts.denied(lead) && !grammar.End[ts.text(lead-1)]
	case "by":
		return grammar.Start[ts.text(lead-1)]
	}
	return false
}

// notAfter reads "no later than" and "don't run past".
func (ts tokens) notAfter(lead int) bool {
	later := ts.text(lead) == "than" && ts.text(lead-1) == "later" && !grammar.Start[ts.text(lead-3)]
	return (later || ts.says(lead, "past", "beyond", "after")) && ts.denied(lead)
}

// denied reports whether a negation stands just before a word.
func (ts tokens) denied(i int) bool {
	for at := i - 1; at >= i-2 && ts.is(at, word); at-- {
		if grammar.Avoid[ts[at].text] && (ts[at].text != "no" || ts.text(at+1) == "later") {
			return true
		}
	}
	return false
}

// within completes a flight from the period in which it falls.
func (f Flight) within(period *span) Flight {
	if period != nil && f.Start.IsZero() && (f.End.IsZero() || !f.End.Before(period.start)) {
		f.Start = period.start
	}
	if period != nil && f.End.IsZero() && f.Days == 0 && f.Start.Equal(period.start) {
		f.End = period.end
	}
	switch {
	case f.End.IsZero():
		return f
	case f.Start.IsZero() && f.Days > 0:
		f.Start = f.End.AddDate(0, 0, 1-f.Days)
	case f.End.Before(f.Start):
		return Flight{Start: f.Start, Days: f.Days}
	}
	return Flight{Start: f.Start, End: f.End}
}

// lengthAt reads "six weeks", "a 30-day" or "a fortnight", but not "a 30-day lookback".
func (ts tokens) lengthAt(i int) (days, next int) {
	n, next := ts.count(i)
	if ts.text(i) == "a" && (ts.says(i-1, "for", "by") || ts.text(i+2) == "long") {
		n, next = 1, i+1
	}
	if ts.says(next, "-", "more") {
		next++
	}
	unit := grammar.Days[ts.text(next)]
	if unit == 91 && !ts.says(i-1, "for", "by") {
		return 0, i // "one quarter to audio" is a share
	}
	if n == 0 || n*unit > 1100 || !ts.is(next, word) || unit == 365 && n > 1 || grammar.NotBudget[ts.text(next+1)] || ts.text(i-1) == "last" {
		return 0, i
	}
	return n * unit, next + 1
}

// underWay is for how many days after its start a range of dates still means this year's.
const underWay = 45

// through joins "March to May", "March 1-15" and "Q2 and Q3" into one span.
func (ts tokens) through(s span, today time.Time) (span, bool) {
	for ts.text(s.to) == "," && !s.dated && grammar.Months[ts.text(s.to+1)] == int(s.end.Month())%12+1 && grammar.Months[ts.text(s.to-1)] > 0 &&
		(ts.says(s.to+2, ",", "and")) {
		s.end, s.to = day(s.end.Year(), int(s.end.Month())+2, 0), s.to+2 // "June, July and August"
	}
	at := s.to
	if ts.text(at) == "," && (ts.text(at+1) == "and" && grammar.Months[ts.text(s.to-1)] > 0 && grammar.Months[ts.text(at+2)] > 0) {
		at++
	}
	if ts.text(at) == "," && grammar.DateJoiner[ts.text(at+1)] && ts.text(at+1) != "and" {
		at++
	}
	for grammar.DateJoiner[ts.text(at)] {
		at++
	}
	if at == s.to && !ts.is(at, word) {
		return s, false
	}
	if ts.text(at-1) == "and" && s.start.Equal(s.end) && ts.signalsIn(at, at+2).Has(signal.End) {
		return s, false // "start on 1 May and end on 9 May" are two dates, each with its own words
	}
	far, ok := ts.spanAt(ts.skip(at, grammar.DateFiller), s.start)
	if d, next := ts.dayAt(at); !ok && d >= s.start.Day() && s.start.Equal(s.end) {
		far.end, far.to, ok = day(s.start.Year(), int(s.start.Month()), d), next, true
		if year, after := ts.yearAt(next); year > 0 {
			far.end, far.to, far.dated = far.end.AddDate(year-far.end.Year(), 0, 0), after, true
		}
	}
	if !ok || far.loose && !s.loose && at == s.to {
		return s, false
	}
	if far.dated && !s.dated {
		if s.start = s.start.AddDate(far.end.Year()-s.start.Year(), 0, 0); s.start.After(far.end) {
			s.start = s.start.AddDate(-1, 0, 0)
		}
	} else if began := s.start.AddDate(-1, 0, 0); !s.dated && began.AddDate(0, 0, underWay).After(today) {
		// On 11 January, "January 5-20" is under way, and not a year off.
		if end := far.end.AddDate(0, 0, 1).AddDate(-1, 0, 0).AddDate(0, 0, -1); !end.Before(today) {
			s.start, far.end = began, end
		}
	}
	s.end, s.to, s.dated = far.end, far.to, s.dated || far.dated
	return s, true
}

func (ts tokens) dayAt(i int) (d, next int) {
	tens := grammar.Numbers[ts.text(i)]
	if at := i + btoi(tens == 20 || tens == 30); grammar.Ordinals[ts.text(at)] > 0 && ts.is(at, word) {
		if before, after := grammar.Months[ts.text(i-1)], grammar.Months[ts.text(at+2)]; before > 0 || after > 0 && ts.text(at+1) == "of" {
			return min(tens*(at-i)+grammar.Ordinals[ts[at].text], 31), at + 1
		}
	}
	if d = atoi(ts.text(i)); !ts.is(i, number) || len(ts[i].text) > 2 || d < 1 || d > 31 || grammar.Days[ts.text(i+1)] > 0 || ts.text(i+1) == "%" {
		return 0, i
	}
	if suffix := ts.text(i + 1); ts.glued(i+1) && len(suffix) == 2 && strings.Contains("st nd rd th", suffix) {
		return d, i + 2
	}
	return d, i + 1
}

func (ts tokens) yearAt(i int) (year, next int) {
	at := ts.past(i, ",", "of")
	if ts.is(at, number) && isYear(ts[at].text) {
		return atoi(ts[at].text), at + 1
	}
	return 0, i
}

// spanAt reads one date or period: the first that does not end before from.
func (ts tokens) spanAt(i int, from time.Time) (s span, ok bool) {
	if ts.is(i, date) {
		d, err := time.Parse(time.DateOnly, ts[i].text)
		return span{start: d, end: d, dated: true, from: i, to: i + 1}, err == nil && isYear(ts[i].text[:4])
	}
	if s, ok = ts.relativeAt(i, from); ok {
		return s, true
	}
	if s, ok = ts.yearlyAt(i, from.Year()-1); !ok {
		return s, false
	}
	if year, next := ts.yearAt(s.to); year > 0 {
		s, ok = ts.yearlyAt(i, year)
		s.to, s.dated = next, true
		return s, ok
	}
	for year := from.Year(); ok && s.end.Before(from); year++ {
		s, ok = ts.yearlyAt(i, year)
	}
	return s, ok
}

// relativeAt reads "tomorrow", "next month" and their like.
func (ts tokens) relativeAt(i int, today time.Time) (s span, ok bool) {
	text := ts.text(i)
	if text == "tomorrow" || text == "asap" || text == "immediately" {
		d := today.AddDate(0, 0, btoi(text == "tomorrow"))
		return span{start: d, end: d, dated: true, from: i, to: i + 1}, true
	}
	if text != "next" && text != "this" {
		return s, false
	}
	ahead, month := btoi(text == "next"), int(today.Month())
	switch ts.text(i + 1) {
	case "week":
		s.start = today.AddDate(0, 0, 7*ahead-(int(today.Weekday())+6)%7)
		s.end = s.start.AddDate(0, 0, 6)
	case "month":
		s = months(today.Year(), month+ahead, 1)
	case "quarter":
		s = months(today.Year(), month-(month-1)%3+3*ahead, 3)
	default:
		return s, false
	}
	s.dated, s.from, s.to = true, i, i+2
	return s, true
}

// yearlyAt reads a span that comes every year, as it falls in the given one.
func (ts tokens) yearlyAt(i, year int) (s span, ok bool) {
	if !ts.is(i, word) && !ts.is(i, number) {
		return s, false
	}
	for length := 3; length > 0; length-- {
		name := ts.text(i)
		if grammar.Periods[name] == "" {
			break
		}
		for j := 1; j < length; j++ {
			name += "_" + ts.text(i+j)
		}
		if dates := grammar.Periods[name]; len(dates) >= len("0101-1231") {
			s = span{start: day(year, atoi(dates[:2]), atoi(dates[2:4])), end: day(year, atoi(dates[5:7]), atoi(dates[7:9]))}
			if s.end.Before(s.start) {
				s.end = s.end.AddDate(1, 0, 0)
			}
			s.from, s.to, s.loose = i, i+length, strings.HasSuffix(dates, "~")
			return s, true
		}
	}
	first, at := ts.dayAt(i)
	last := first
	if far, next := ts.dayAt(ts.skip(at+1, grammar.DateFiller)); first > 0 && far > first && grammar.DateJoiner[ts.text(at)] {
		last, at = far, next
	}
	at += btoi(first > 0 && ts.text(at) == "of")
	month, to := grammar.Months[ts.text(at)], at+1
	if month == 0 {
		return s, false
	}
	if first == 0 {
		if first, to = ts.dayAt(at + 1 + btoi(ts.text(at+1) == "." && len(ts.text(at)) <= 4 || ts.text(at+1) == "the")); first == 0 {
			to = at + 1
		}
		last = first
	}
	// "May" is a month only where a date belongs.
	if year, _ := ts.yearAt(to); ts.text(at) == "may" && first == 0 && year == 0 && !grammar.DateLead[ts.text(at-1)] &&
		grammar.Months[ts.text(at-1)] == 0 && ts.is(to, word) && !grammar.DateJoiner[ts.text(to)] && !grammar.DateLead[ts.text(to)] && grammar.Months[ts.text(to)] == 0 {
		return s, false
	}
	s = months(year, month, 1)
	if length := s.end.Day(); first > 0 {
		s.start, s.end = day(year, month, min(first, length)), day(year, month, min(last, length))
	} else if ts.text(i-1) == "mid" {
		s.start = day(year, month, 15)
	} else if ts.text(i-1) == "late" {
		s.start = day(year, month, 20)
	}
	s.from, s.to = i, to
	return s, true
}
