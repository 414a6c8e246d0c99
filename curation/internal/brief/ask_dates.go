package brief

import (
	"slices"
	"time"
)

// daysOf returns the first and last days of a date. "The 29th" is in the month of the date before it, or else in that of near.
func (m *ruleMatch) daysOf(c cue, near time.Time) (first, last time.Time, ok bool) {
	if c.is("number") {
		c.dayOfMonth = int(min(c.size.Amount.IntPart(), 99))
	}
	if c.dayOfMonth == 0 {
		return c.first, c.last, true
	}
	for _, other := range m.askReader.cues {
		if other.is("date") && other.dayOfMonth == 0 && other.from < c.from {
			near = other.first
		}
	}
	d := day(near.Year(), int(near.Month()), c.dayOfMonth)
	return d, d, !near.IsZero() && d.Day() == c.dayOfMonth
}

// moveBy returns a day moved by a length, forward or back as sign says.
func moveBy(d time.Time, days, months, sign int) time.Time {
	if months > 0 {
		return d.AddDate(0, sign*months, 0)
	}
	return d.AddDate(0, 0, sign*days)
}

// Moved returns a day moved by the change's length, in the direction of its Sign.
func (c Change) Moved(d time.Time) time.Time { return moveBy(d, c.Flight.Days, c.Months, c.Sign) }

// MovedEnd is Moved for a flight's last day: a month after 30 April is 31 May.
func (c Change) MovedEnd(d time.Time) time.Time { return c.Moved(d.AddDate(0, 0, 1)).AddDate(0, 0, -1) }

// edgeDate reads the flight's first day, or its last. With no date in the match, it is the one last named.
func edgeDate(start bool) askAction {
	return func(m *ruleMatch) []askClaim {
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
		if !found || !ok || named.season && !first.Equal(last) {
			return nil
		}
		gap, measured := m.find("length")
		if !measured {
			gap.days = 1
		}
		switch {
		case m.has("not", "no"):
			// "Not before 5 May" starts on that day.
		case m.has("before"):
			first = moveBy(first, gap.days, gap.months, -1)
			last = first
		case m.has("after") && (start || measured || m.saysDay()):
			last = moveBy(last, gap.days, gap.months, 1)
			first = last
		}
		if start {
			return claimOf(Change{Op: Reschedule, Flight: Flight{Start: first}})
		}
		return claimOf(Change{Op: Reschedule, Flight: Flight{End: last}})
	}
}

// saysDay tells "stop the day after 5 May" from "stop after 5 May", which still runs to the 5th.
func (m *ruleMatch) saysDay() bool {
	after, _ := m.find("after")
	return m.ts.text(after.from-1) == "day"
}

// bothDates reads "1 to 15 March", "Q3", or one day to which the whole flight moves.
func bothDates(m *ruleMatch) []askClaim {
	first, last, ok := m.daysOf(m.a[0], m.Start)
	if len(m.b) > 0 && ok {
		_, last, ok = m.daysOf(m.b[0], m.End)
	}
	edge, _ := m.earlier("start", "end", "until", "longer")
	switch {
	case !ok || len(m.b) == 0 && len(m.clause.left(slices.Concat(unknownTags, []string{"drop", "less", "more", "add", "end"})...)) > 0:
		return nil
	case m.a[0].season && !m.has("move", "flight"):
		return nil
	case first.Equal(last) && len(m.b) == 0 && !m.has("move", "change", "flight", "ref") && edge.tag != "":
		return edgeDate(edge.is("start"))(m) // "run up to polling day, 4 November"
	case first.Equal(last) && len(m.b) == 0 && !m.has("move", "change", "later", "earlier", "swap"):
		return nil
	case first.Equal(last) && len(m.b) == 0:
		return []askClaim{{Change: Change{Op: Reschedule, Flight: Flight{Start: first}}}, {Change: Change{Op: SameLength}}}
	case m.clause.has("length"):
		last = time.Time{} // "two weeks in May"
	case last.Before(first):
		last = last.AddDate(1, 0, 0)
	}
	return claimOf(Change{Op: Reschedule, Flight: Flight{Start: first, End: last}})
}

// nearerEnd reads a day with no known verb as the end of the flight that it is nearer to.
// In a statement it is only a hint: "the fair is on 17 October".
func nearerEnd(m *ruleMatch) []askClaim {
	const farthest = 45 * 24 * time.Hour
	d := m.a[0].first
	fromStart, fromEnd := d.Sub(m.Start).Abs(), d.Sub(m.End).Abs()
	elsewhere := slices.ContainsFunc(m.askReader.cues, func(c cue) bool { return c.is("beyond", "do", "question") })
	if d.IsZero() || !d.Equal(m.a[0].last) || min(fromStart, fromEnd) > farthest || elsewhere {
		return nil
	}
	claims := edgeDate(fromStart < fromEnd || m.has("until") && m.has("not", "no"))(m)
	for i := range claims {
		if m.clause.mood != request {
			claims[i].force = hint
		}
	}
	return claims
}

// trimmed reads "lose October", where that is the first part of the flight or the last.
func trimmed(m *ruleMatch) []askClaim {
	first, last := m.a[0].first, m.a[0].last
	switch keepsStart, keepsEnd := first.After(m.Start), last.Before(m.End); {
	case m.a[0].season || first.After(m.End) || last.Before(m.Start) || keepsStart == keepsEnd:
		return nil
	case keepsStart:
		return claimOf(Change{Op: Reschedule, Flight: Flight{End: first.AddDate(0, 0, -1)}})
	}
	return claimOf(Change{Op: Reschedule, Flight: Flight{Start: last.AddDate(0, 0, 1)}})
}

func flightLength(m *ruleMatch) []askClaim {
	length, _ := m.find("length")
	return claimOf(Change{Op: Reschedule, Flight: Flight{Days: length.days}, Months: length.months})
}

// moved reads a move by a length, which may have been named earlier. With no sign, the match's words give the direction.
func moved(op Op, sign int) askAction {
	return func(m *ruleMatch) []askClaim {
		length, found := m.find("length", "extension")
		if !found {
			length, found = m.earlier("length")
		}
		c := Change{Op: op, Sign: sign, Flight: Flight{Days: length.days}, Months: length.months}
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
func widened(m *ruleMatch) []askClaim {
	return append(moved(MoveStart, -1)(m), moved(MoveEnd, 1)(m)...)
}

// OfDates reports whether the change is to the flight.
func (c Change) OfDates() bool {
	return c.Op == Reschedule || c.Op == Delay || c.Op == MoveStart || c.Op == MoveEnd || c.Op == SameLength
}
