package calendar

import (
	"time"

	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/brief/signal"
	"github.com/avails/avails/curation/internal/brief/token"
)

// underWay is for how many days after its start a range of dates still means this year's.
const underWay = 45

// through joins "March to May", "March 1-15" and "Q2 and Q3" into one span.
func through(ts token.Tokens, s Span, today time.Time) (Span, bool) {
	s = withListedMonths(ts, s)
	at := pastJoiners(ts, s.To)
	if at == s.To && !ts.Is(at, token.Word) {
		return s, false
	}
	if ts.Text(at-1) == "and" && s.Start.Equal(s.End) && ts.SignalsIn(at, at+2).Has(signal.End) {
		return s, false // "start on 1 May and end on 9 May" are two dates, each with its own words
	}
	far, ok := SpanAt(ts, ts.Skip(at, grammar.DateFiller), s.Start)
	if d, next := dayAt(ts, at); !ok && d >= s.Start.Day() && s.Start.Equal(s.End) {
		ok = true
		far.End = Day(s.Start.Year(), int(s.Start.Month()), d)
		far.To = next
		if year, after := yearAt(ts, next); year > 0 {
			far.End = far.End.AddDate(year-far.End.Year(), 0, 0)
			far.To = after
			far.Dated = true
		}
	}
	if !ok || far.Loose && !s.Loose && at == s.To {
		return s, false
	}
	return s.until(far, today), true
}

// withListedMonths takes the "July" of "June, July and August" into the span before it.
func withListedMonths(ts token.Tokens, s Span) Span {
	for ts.Text(s.To) == "," && !s.Dated {
		afterMonth := grammar.Months[ts.Text(s.To-1)] > 0
		nextMonth := grammar.Months[ts.Text(s.To+1)] == int(s.End.Month())%12+1
		if !afterMonth || !nextMonth || !ts.Says(s.To+2, ",", "and") {
			break
		}
		s.End = Day(s.End.Year(), int(s.End.Month())+2, 0)
		s.To += 2
	}
	return s
}

// pastJoiners returns the token after the words and marks that join two dates.
func pastJoiners(ts token.Tokens, at int) int {
	if ts.Text(at) == "," {
		joins := grammar.DateJoiner[ts.Text(at+1)]
		if ts.Text(at+1) == "and" {
			joins = grammar.Months[ts.Text(at-1)] > 0 && grammar.Months[ts.Text(at+2)] > 0
		}
		if joins {
			at++
		}
	}
	return ts.Skip(at, grammar.DateJoiner)
}

// until extends a span to the end of a later one. Without a year of its own, it takes that one's.
func (s Span) until(far Span, today time.Time) Span {
	s.End, s.To = far.End, far.To
	switch {
	case s.Dated:
	case far.Dated:
		s.Dated = true
		s.Start = s.Start.AddDate(far.End.Year()-s.Start.Year(), 0, 0)
		if s.Start.After(far.End) {
			s.Start = s.Start.AddDate(-1, 0, 0)
		}
	default:
		// On 11 January, "January 5-20" is under way, and not a year off.
		began := s.Start.AddDate(-1, 0, 0)
		ends := far.End.AddDate(0, 0, 1).AddDate(-1, 0, 0).AddDate(0, 0, -1)
		if began.AddDate(0, 0, underWay).After(today) && !ends.Before(today) {
			s.Start, s.End = began, ends
		}
	}
	return s
}

// lengthAt reads "six weeks", "a 30-day" or "a fortnight", but not "a 30-day lookback".
func lengthAt(ts token.Tokens, i int) (days, next int) {
	const quarter, year, longest = 91, 365, 1100
	n, next := ts.Count(i)
	if ts.Text(i) == "a" && (ts.Says(i-1, "for", "by") || ts.Text(i+2) == "long") {
		n, next = 1, i+1
	}
	next = ts.Past(next, "-", "more")
	unit := grammar.Days[ts.Text(next)]
	switch {
	case n == 0, !ts.Is(next, token.Word), n*unit > longest, unit == year && n > 1:
		return 0, i
	case unit == quarter && !ts.Says(i-1, "for", "by"):
		return 0, i // "one quarter to audio" is a share
	case grammar.NotBudget[ts.Text(next+1)], ts.Text(i-1) == "last":
		return 0, i
	}
	return n * unit, next + 1
}
