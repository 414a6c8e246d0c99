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
	if s, ok = relativeAt(ts, i, from); ok {
		return s, true
	}
	if s, ok = yearlyAt(ts, i, from.Year()-1); !ok {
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
		d := today.AddDate(0, 0, btoi(text == "tomorrow"))
		return Span{Start: d, End: d, Dated: true, From: i, To: i + 1}, true
	}
	if text != "next" && text != "this" {
		return s, false
	}
	ahead, month := btoi(text == "next"), int(today.Month())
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
	s.Dated, s.From, s.To = true, i, i+2
	return s, true
}

// yearlyAt reads a span that comes every year, as it falls in the given one.
func yearlyAt(ts token.Tokens, i, year int) (s Span, ok bool) {
	if !ts.Is(i, token.Word) && !ts.Is(i, token.Number) {
		return s, false
	}
	for length := 3; length > 0; length-- {
		name := ts.Text(i)
		if grammar.Periods[name] == "" {
			break
		}
		for j := 1; j < length; j++ {
			name += "_" + ts.Text(i+j)
		}
		if dates := grammar.Periods[name]; len(dates) >= len("0101-1231") {
			s = Span{Start: Day(year, token.Atoi(dates[:2]), token.Atoi(dates[2:4])), End: Day(year, token.Atoi(dates[5:7]), token.Atoi(dates[7:9]))}
			if s.End.Before(s.Start) {
				s.End = s.End.AddDate(1, 0, 0)
			}
			s.From, s.To, s.Loose = i, i+length, strings.HasSuffix(dates, "~")
			return s, true
		}
	}
	first, at := dayAt(ts, i)
	last := first
	if far, next := dayAt(ts, ts.Skip(at+1, grammar.DateFiller)); first > 0 && far > first && grammar.DateJoiner[ts.Text(at)] {
		last, at = far, next
	}
	at += btoi(first > 0 && ts.Text(at) == "of")
	month, to := grammar.Months[ts.Text(at)], at+1
	if month == 0 {
		return s, false
	}
	if first == 0 {
		if first, to = dayAt(ts, at+1+btoi(ts.Text(at+1) == "." && len(ts.Text(at)) <= 4 || ts.Text(at+1) == "the")); first == 0 {
			to = at + 1
		}
		last = first
	}
	// "May" is a month only where a date belongs.
	if year, _ := yearAt(ts, to); ts.Text(at) == "may" && first == 0 && year == 0 && !grammar.DateLead[ts.Text(at-1)] &&
		grammar.Months[ts.Text(at-1)] == 0 && ts.Is(to, token.Word) && !grammar.DateJoiner[ts.Text(to)] && !grammar.DateLead[ts.Text(to)] && grammar.Months[ts.Text(to)] == 0 {
		return s, false
	}
	s = months(year, month, 1)
	if length := s.End.Day(); first > 0 {
		s.Start, s.End = Day(year, month, min(first, length)), Day(year, month, min(last, length))
	} else if ts.Text(i-1) == "mid" {
		s.Start = Day(year, month, 15)
	} else if ts.Text(i-1) == "late" {
		s.Start = Day(year, month, 20)
	}
	s.From, s.To = i, to
	return s, true
}

func dayAt(ts token.Tokens, i int) (d, next int) {
	tens := grammar.Numbers[ts.Text(i)]
	if at := i + btoi(tens == 20 || tens == 30); grammar.Ordinals[ts.Text(at)] > 0 && ts.Is(at, token.Word) {
		if before, after := grammar.Months[ts.Text(i-1)], grammar.Months[ts.Text(at+2)]; before > 0 || after > 0 && ts.Text(at+1) == "of" {
			return min(tens*(at-i)+grammar.Ordinals[ts[at].Text], 31), at + 1
		}
	}
	if d = token.Atoi(ts.Text(i)); !ts.Is(i, token.Number) || len(ts[i].Text) > 2 || d < 1 || d > 31 || grammar.Days[ts.Text(i+1)] > 0 || ts.Text(i+1) == "%" {
		return 0, i
	}
	if suffix := ts.Text(i + 1); ts.Glued(i+1) && len(suffix) == 2 && strings.Contains("st nd rd th", suffix) {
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

func btoi(b bool) int {
	if b {
		return 1
	}
	return 0
}
