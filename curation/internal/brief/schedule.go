package brief

import (
	"slices"
	"time"
)

// dateUse is what a text does with a date.
type dateUse uint8

const (
	asRange  dateUse = iota // from one date to another
	asPeriod                // a month or a quarter, in which the flight falls
	asSeason                // the same, but it may be only the campaign's theme
	asDay                   // a day, with no word of which end it is
	asStart
	asEnd
	asLength
	asAvoided
	asHistory
)

// mention is a date, a period or a length of time in a text.
type mention struct {
	span
	use dateUse
	// days is a length, and months the same where it was given in months.
	days, months int
	// likelihood says how much speaks for its being about the flight.
	likelihood int
	quote      string
	// follows says that it ends a flight which starts on the day named before it.
	follows bool
}

// takeDates takes the dates out of the text. A date without a year is the next such date.
// Judge, when it is not nil, sees each before its tokens are taken.
func (ts tokens) takeDates(today time.Time, judge func(*mention)) (found []mention) {
	for i := 0; i < len(ts); i++ {
		var m mention
		if days, next := ts.lengthAt(i); days > 0 {
			m = mention{span: span{from: i, to: next}, use: asLength, days: days}
			if grammar.days[ts.text(next-1)] == 30 {
				m.months = days / 30
			}
		} else if s, ok := ts.spanAt(i, today); ok {
			m = ts.mentionOf(ts.through(s, today))
		} else {
			continue
		}
		if judge != nil {
			judge(&m)
		}
		if m.use != asSeason {
			ts.take(m.from, m.to)
		}
		found, i = append(found, m), m.to-1
	}
	return found
}

func (ts tokens) mentionOf(s span, ranged bool) mention {
	lead := s.from - 1
	for grammar.dateFiller[ts.text(lead)] && !grammar.end[ts.text(lead)] {
		lead--
	}
	oneDay, said := s.start.Equal(s.end), ts.nearestBefore(s.from, sigStart|sigEnd)
	m := mention{span: s, use: asPeriod}
	switch {
	case ts.text(s.from-1) == "last", ts.text(s.from-1) == "every":
		m.use = asHistory
	case grammar.avoid[ts.text(lead)]:
		m.use = asAvoided
	case ranged || !oneDay && ts.is(s.from, number):
		m.use = asRange
	case s.loose:
		m.use = asSeason
	case ts.notUntil(lead):
		m.use = asStart
	case ts.text(lead) == "before":
		m.use, m.end = asEnd, s.start.AddDate(0, 0, -1)
	case grammar.end[ts.text(lead)] && (oneDay || !ts.spansWhole(lead)), ts.notAfter(lead), oneDay && said == sigEnd:
		m.use = asEnd
	case grammar.start[ts.text(lead)] && (oneDay || ts.text(s.from-1) != "in"), oneDay && said == sigStart:
		m.use = asStart
	case oneDay && ts.text(s.from-1) != "on":
		m.use = asDay
	}
	return m
}

// spansWhole tells "all through March" from "from now through March".
func (ts tokens) spansWhole(lead int) bool {
	return ts.text(lead) == "through" && (ts.text(lead-1) == "all" || ts.text(lead-1) == "right")
}

// flightOf makes one flight of some mentions. The first dates are the flight, and later ones detail.
func flightOf(mentions []mention) (f Flight, avoided *span) {
	var period, start *span
	for i := range mentions {
		switch m := &mentions[i]; {
		case m.use == asLength:
			f.Days = m.days
		case m.use == asAvoided:
			avoided = &m.span
		case m.use == asHistory, m.use == asSeason && period != nil:
		case m.use == asSeason:
			period = &m.span
		case m.use == asEnd && f.End.IsZero(), m.use == asDay && start != nil && f.End.IsZero() && m.end.After(f.Start):
			f.End = m.end
			f = f.inOneYear(start, &m.span)
		case m.use == asEnd, start != nil:
		case m.use == asRange:
			start, f.Start, f.End = &m.span, m.start, m.end
		default:
			if start, f.Start = &m.span, m.start; m.use == asPeriod {
				period = &m.span // so that "two weeks in May" is two weeks
			}
		}
	}
	return f.within(period), avoided
}

// inOneYear gives whichever end lacks a year that of the other.
func (f Flight) inOneYear(start, end *span) Flight {
	if start == nil || start.dated == end.dated {
		return f
	}
	for start.dated && f.End.Before(f.Start) {
		f.End = f.End.AddDate(1, 0, 0)
	}
	for end.dated && !f.Start.AddDate(1, 0, 0).After(f.End) {
		f.Start = f.Start.AddDate(1, 0, 0)
	}
	return f
}

// judgeDate weighs all that speaks for and against a date's being the flight. A deadline or an event is under 0.
func (p *part) judgeDate(m *mention) {
	ts := p.ts
	near := ts.nearest(m.from, m.to, sigFlight|sigEvent)
	if near == 0 && m.from > 0 {
		near = ts[:m.from].lastSignal(sigFlight | sigEvent)
		if near == sigEvent && p.outweighsEarlierEvent(m) {
			near = 0
		}
	}
	if near == sigEvent && p.isAboutTheCampaign(m.from) {
		near = sigFlight
	}
	firmRange := near != sigEvent && m.use == asRange && m.dated
	m.follows = m.use == asEnd && ts.refersToADay(m.from)
	for _, reason := range [...]struct {
		holds  bool
		weight int
	}{
		{p.section.has(inFlight), 4},
		{near.has(sigFlight), 3},
		{near == sigEvent && m.use == asRange, -3},
		{near == sigEvent && m.use != asRange, -14},
		{m.use == asRange, 3},
		{m.use == asStart || m.use == asEnd, 2},
		{m.use == asSeason, -1},
		{m.dated, 2},
		{m.use == asSeason && near != sigEvent && p.section.has(inProse|inFlight|inTitle), 1},
		{m.use == asLength && near == 0 && !p.section.has(inFlight) && p.isInPassing(m), -1},
		{slices.ContainsFunc(p.sums, func(s sum) bool { return s.likelihood > leastLikelihood+1 }), 2},
		{ts[m.from].aside, -10},
		{p.section.only(inBackground | inPaperwork | inExclusions), -4},
		{p.section.only(inBackground|inPaperwork|inExclusions) && (!firmRange || p.section.has(inBackground)), -10},
		{p.section.only(inOffer | inAudience), -3},
	} {
		m.likelihood += btoi(reason.holds) * reason.weight
	}
	m.quote = p.quote(m.from, m.to)
}

// outweighsEarlierEvent reports whether a date is the campaign's though an earlier clause names an event: "a festival, $9k in June".
func (p *part) outweighsEarlierEvent(m *mention) bool {
	from, to := p.ts.clause(m.from)
	budgeted := slices.ContainsFunc(p.sums, func(s sum) bool {
		return s.likelihood >= leastLikelihood && s.low.from >= from && s.low.from < to
	})
	return budgeted || !p.amongMany && m.use == asPeriod && !m.start.Equal(m.end)
}

// isAboutTheCampaign tells "the campaign opens on" from "the store opens on", at the token of the date.
func (p *part) isAboutTheCampaign(date int) bool {
	verb := slices.IndexFunc(p.ts[:date], func(t token) bool { return t.signals.has(sigEvent) })
	another := verb >= 0 && p.ts.signalsIn(verb+1, date).has(sigEvent)
	return verb > 0 && !another && p.ts[verb].signals.has(sigStart|sigEnd) && grammar.campaignWords[p.ts.text(verb-1)]
}

// refersToADay spots the "from then" of "from then to October 12", at the token of the date.
func (ts tokens) refersToADay(date int) bool {
	for i := max(date-5, 0); i < date; i++ {
		if ts.text(i) == "from" && (ts.text(i+1) == "then" || ts.text(i+1) == "that" && (ts.text(i+2) == "day" || ts.text(i+2) == "date")) {
			return true
		}
	}
	return false
}

// isInPassing reports whether a length of time is only part of a longer thought, as in "a 30-day trial".
func (p *part) isInPassing(m *mention) bool {
	return !p.standsAlone(m.from, m.to) && (p.amongMany || p.ts.text(m.from-1) != "for" || p.describesSelf(m.from))
}

// standsAlone reports whether some tokens are most of their clause, or lead to a date.
func (p *part) standsAlone(from, to int) bool {
	first, last := p.ts.clause(from)
	return last-first <= to-from+2 || grammar.dateLead[p.ts.text(to)]
}

func (ts tokens) lastSignal(among signal) signal {
	for i := len(ts) - 1; i >= 0; i-- {
		if found := ts[i].signals & among; found != 0 {
			return found
		}
	}
	return 0
}

// readSchedule takes the dates out of a brief, and keeps those of the flight.
func (b *Brief) readSchedule(parts []part, today time.Time) {
	var mentions []mention
	for i := range parts {
		mentions = append(mentions, parts[i].ts.takeDates(today, parts[i].judgeDate)...)
	}
	for i, m := range mentions {
		if i > 0 && m.follows {
			mentions[i-1].use, mentions[i-1].likelihood = asStart, m.likelihood
		}
	}
	mentions = slices.DeleteFunc(mentions, func(m mention) bool { return m.likelihood < 0 })
	// A date that has passed is the flight only when the text has no other.
	if slices.ContainsFunc(mentions, func(m mention) bool { return m.use <= asEnd && m.use != asSeason && !m.end.Before(today) }) {
		mentions = slices.DeleteFunc(mentions, func(m mention) bool { return m.use <= asEnd && m.end.Before(today) })
	}
	// The likeliest start leads. An end or a length from elsewhere may complete it.
	best := -1
	for i, m := range mentions {
		if m.use <= asStart && (best < 0 || m.rank() > mentions[best].rank()) {
			best = i
		}
	}
	var kept, ends []mention
	for i, m := range mentions {
		switch {
		case i == best:
			kept = append(kept, m)
		case m.use == asEnd && best >= 0 && m.dated && m.end.Before(mentions[best].start):
		case m.use == asLength && best >= 0 && mentions[best].use == asPeriod && m.likelihood < mentions[best].likelihood-4:
		case m.use > asStart, m.use == asDay && i == best+1:
			ends = append(ends, m)
		case m.use == asRange && m.likelihood == mentions[best].likelihood:
			b.noteUnread(m.quote)
		}
	}
	slices.SortStableFunc(ends, func(x, y mention) int { return y.likelihood - x.likelihood })
	if at := slices.IndexFunc(ends, func(m mention) bool { return m.use == asLength }); at >= 0 {
		length := ends[at]
		ends = append(slices.DeleteFunc(ends, func(m mention) bool { return m.use == asLength }), length)
	}
	var avoided *span
	b.Flight, avoided = flightOf(append(kept, ends...))
	if at := slices.IndexFunc(ends, func(m mention) bool { return m.months > 0 }); at >= 0 && b.Flight.Days > 0 && !b.Flight.Start.IsZero() {
		b.Flight = Flight{Start: b.Flight.Start, End: b.Flight.Start.AddDate(0, ends[at].months, -1)}
	}
	if f := &b.Flight; avoided != nil && f.Start.IsZero() && f.End.IsZero() && avoided.start.Before(today.AddDate(0, 1, f.Days)) {
		f.Start = avoided.end.AddDate(0, 0, 1) // a flight from now would run into it
	}
}

// rank orders the mentions that could start a flight. Any date is firmer than a season.
func (m mention) rank() int { return m.likelihood + 100*btoi(m.use != asSeason) + 2*btoi(m.dated) }
