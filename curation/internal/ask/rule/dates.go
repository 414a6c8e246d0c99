package rule

import (
	"slices"
	"time"

	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/ask/cue"
	"github.com/avails/avails/curation/internal/brief/calendar"
)

// daysOf returns the first and last days of a date. "The 29th" is in the month of the date before it, or else in that of near.
func (m *match) daysOf(c cue.Cue, near time.Time) (first, last time.Time, ok bool) {
	if c.Is("number") {
		c.DayOfMonth = int(min(c.Size.Amount.IntPart(), 99))
	}
	if c.DayOfMonth == 0 {
		return c.First, c.Last, true
	}
	for _, other := range m.Cues {
		if other.Is("date") && other.DayOfMonth == 0 && other.From < c.From {
			near = other.First
		}
	}
	d := calendar.Day(near.Year(), int(near.Month()), c.DayOfMonth)
	return d, d, !near.IsZero() && d.Day() == c.DayOfMonth
}

// edgeDate reads the flight's first day, or its last. With no date in the match, it is the one last named.
func edgeDate(start bool) action {
	return func(m *match) []Claim {
		named, found := m.find("date")
		if len(m.a) > 0 {
			named = m.a[0]
		} else if !found {
			named, found = m.earlier("date")
		}
		near := m.End
		if start {
			near = m.Start
		}
		first, last, ok := m.daysOf(named, near)
		if !found || !ok || named.Season && !first.Equal(last) {
			return nil
		}
		gap, measured := m.find("length")
		if !measured {
			gap.Days = 1
		}
		switch {
		case m.has("not", "no"):
			// "Not before 5 May" starts on that day.
		case m.has("before"):
			first = change.MoveBy(first, gap.Days, gap.Months, -1)
			last = first
		case m.has("after") && (start || measured || m.saysDay()):
			last = change.MoveBy(last, gap.Days, gap.Months, 1)
			first = last
		}
		if start {
			return claimOf(change.Change{Op: change.Reschedule, Flight: calendar.Flight{Start: first}})
		}
		return claimOf(change.Change{Op: change.Reschedule, Flight: calendar.Flight{End: last}})
	}
}

// saysDay tells "stop the day after 5 May" from "stop after 5 May", which still runs to the 5th.
func (m *match) saysDay() bool {
	after, _ := m.find("after")
	return m.Tokens.Text(after.From-1) == "day"
}

// bothDates reads "1 to 15 March", "Q3", or one day to which the whole flight moves.
func bothDates(m *match) []Claim {
	first, last, ok := m.daysOf(m.a[0], m.Start)
	if len(m.b) > 0 && ok {
		_, last, ok = m.daysOf(m.b[0], m.End)
	}
	edge, _ := m.earlier("start", "end", "until", "longer")
	switch {
	case !ok || len(m.b) == 0 && len(m.clause.Left(slices.Concat(cue.UnknownTags, []string{"drop", "less", "more", "add", "end"})...)) > 0:
		return nil
	case m.a[0].Season && !m.has("move", "flight"):
		return nil
	case first.Equal(last) && len(m.b) == 0 && !m.has("move", "change", "flight", "ref") && edge.Tag != "":
		return edgeDate(edge.Is("start"))(m) // "run up to polling day, 4 November"
	case first.Equal(last) && len(m.b) == 0 && !m.has("move", "change", "later", "earlier", "swap"):
		return nil
	case first.Equal(last) && len(m.b) == 0:
		start := claimOf(change.Change{Op: change.Reschedule, Flight: calendar.Flight{Start: first}})
		return append(start, Claim{Change: change.Change{Op: change.SameLength}})
	case m.clause.Has("length"):
		last = time.Time{} // "two weeks in May"
	case last.Before(first):
		last = last.AddDate(1, 0, 0)
	}
	return claimOf(change.Change{Op: change.Reschedule, Flight: calendar.Flight{Start: first, End: last}})
}

// nearerEnd reads a day with no known verb as the end of the flight that it is nearer to.
// In a statement it is only a hint: "the fair is on 17 October".
func nearerEnd(m *match) []Claim {
	const farthest = 45 * 24 * time.Hour
	d := m.a[0].First
	fromStart, fromEnd := d.Sub(m.Start).Abs(), d.Sub(m.End).Abs()
	elsewhere := slices.ContainsFunc(m.Cues, func(c cue.Cue) bool { return c.Is("beyond", "do", "question") })
	if d.IsZero() || !d.Equal(m.a[0].Last) || min(fromStart, fromEnd) > farthest || elsewhere {
		return nil
	}
	claims := edgeDate(fromStart < fromEnd || m.has("until") && m.has("not", "no"))(m)
	for i := range claims {
		if m.clause.Mood != cue.Request {
			claims[i].Force = Hint
		}
	}
	return claims
}

// trimmed reads "lose October", where that is the first part of the flight or the last.
func trimmed(m *match) []Claim {
	first, last := m.a[0].First, m.a[0].Last
	switch keepsStart, keepsEnd := first.After(m.Start), last.Before(m.End); {
	case m.a[0].Season || first.After(m.End) || last.Before(m.Start) || keepsStart == keepsEnd:
		return nil
	case keepsStart:
		return claimOf(change.Change{Op: change.Reschedule, Flight: calendar.Flight{End: first.AddDate(0, 0, -1)}})
	}
	return claimOf(change.Change{Op: change.Reschedule, Flight: calendar.Flight{Start: last.AddDate(0, 0, 1)}})
}

func flightLength(m *match) []Claim {
	length, _ := m.find("length")
	return claimOf(change.Change{Op: change.Reschedule, Flight: calendar.Flight{Days: length.Days}, Months: length.Months})
}

// moved reads a move by a length, which may have been named earlier. With no sign, the match's words give the direction.
func moved(op change.Op, sign int) action {
	return func(m *match) []Claim {
		length, found := m.find("length", "extension")
		if !found {
			length, found = m.earlier("length")
		}
		c := change.Change{Op: op, Sign: sign, Flight: calendar.Flight{Days: length.Days}, Months: length.Months}
		switch {
		case sign != 0:
		case m.has("earlier", "up", "before"):
			c.Sign = -1
		case m.has("later", "back", "out", "after"), m.rule.guess: // plans slip far more often than they come forward
			c.Sign = 1
		}
		if !found || c.Sign == 0 {
			return nil
		}
		return claimOf(c)
	}
}

// widened reads "a week more at each end".
func widened(m *match) []Claim {
	return append(moved(change.MoveStart, -1)(m), moved(change.MoveEnd, 1)(m)...)
}
