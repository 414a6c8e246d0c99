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
	for ts.Text(s.To) == "," && !s.Dated && grammar.Months[ts.Text(s.To+1)] == int(s.End.Month())%12+1 && grammar.Months[ts.Text(s.To-1)] > 0 &&
		(ts.Says(s.To+2, ",", "and")) {
		s.End, s.To = Day(s.End.Year(), int(s.End.Month())+2, 0), s.To+2 // "June, July and August"
	}
	at := s.To
	if ts.Text(at) == "," && (ts.Text(at+1) == "and" && grammar.Months[ts.Text(s.To-1)] > 0 && grammar.Months[ts.Text(at+2)] > 0) {
		at++
	}
	if ts.Text(at) == "," && grammar.DateJoiner[ts.Text(at+1)] && ts.Text(at+1) != "and" {
		at++
	}
	for grammar.DateJoiner[ts.Text(at)] {
		at++
	}
	if at == s.To && !ts.Is(at, token.Word) {
		return s, false
	}
	if ts.Text(at-1) == "and" && s.Start.Equal(s.End) && ts.SignalsIn(at, at+2).Has(signal.End) {
		return s, false // "start on 1 May and end on 9 May" are two dates, each with its own words
	}
	far, ok := SpanAt(ts, ts.Skip(at, grammar.DateFiller), s.Start)
	if d, next := dayAt(ts, at); !ok && d >= s.Start.Day() && s.Start.Equal(s.End) {
		far.End, far.To, ok = Day(s.Start.Year(), int(s.Start.Month()), d), next, true
		if year, after := yearAt(ts, next); year > 0 {
			far.End, far.To, far.Dated = far.End.AddDate(year-far.End.Year(), 0, 0), after, true
		}
	}
	if !ok || far.Loose && !s.Loose && at == s.To {
		return s, false
	}
	if far.Dated && !s.Dated {
		if s.Start = s.Start.AddDate(far.End.Year()-s.Start.Year(), 0, 0); s.Start.After(far.End) {
			s.Start = s.Start.AddDate(-1, 0, 0)
		}
	} else if began := s.Start.AddDate(-1, 0, 0); !s.Dated && began.AddDate(0, 0, underWay).After(today) {
		// On 11 January, "January 5-20" is under way, and not a year off.
		if end := far.End.AddDate(0, 0, 1).AddDate(-1, 0, 0).AddDate(0, 0, -1); !end.Before(today) {
			s.Start, far.End = began, end
		}
	}
	s.End, s.To, s.Dated = far.End, far.To, s.Dated || far.Dated
	return s, true
}

// lengthAt reads "six weeks", "a 30-day" or "a fortnight", but not "a 30-day lookback".
func lengthAt(ts token.Tokens, i int) (days, next int) {
	n, next := ts.Count(i)
	if ts.Text(i) == "a" && (ts.Says(i-1, "for", "by") || ts.Text(i+2) == "long") {
		n, next = 1, i+1
	}
	if ts.Says(next, "-", "more") {
		next++
	}
	unit := grammar.Days[ts.Text(next)]
	if unit == 91 && !ts.Says(i-1, "for", "by") {
		return 0, i // "one quarter to audio" is a share
	}
	if n == 0 || n*unit > 1100 || !ts.Is(next, token.Word) || unit == 365 && n > 1 || grammar.NotBudget[ts.Text(next+1)] || ts.Text(i-1) == "last" {
		return 0, i
	}
	return n * unit, next + 1
}
