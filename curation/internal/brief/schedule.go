package brief

import (
	"slices"
	"time"

	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/brief/signal"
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
			if grammar.Days[ts.text(next-1)] == 30 {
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
	for grammar.DateFiller[ts.text(lead)] && !grammar.End[ts.text(lead)] {
		lead--
	}
	oneDay, said := s.start.Equal(s.end), ts.nearestBefore(s.from, signal.Start|signal.End)
	m := mention{span: s, use: asPeriod}
	switch {
	case ts.text(s.from-1) == "last", ts.text(s.from-1) == "every":
		m.use = asHistory
	case grammar.Avoid[ts.text(lead)]:
		m.use = asAvoided
	case ranged || !oneDay && ts.is(s.from, number):
		m.use = asRange
	case s.loose:
		m.use = asSeason
	case ts.notUntil(lead):
		m.use = asStart
	case ts.text(lead) == "before":
		m.use, m.end = asEnd, s.start.AddDate(0, 0, -1)
	case grammar.End[ts.text(lead)] && (oneDay || !ts.spansWhole(lead)), ts.notAfter(lead), oneDay && said == signal.End:
		m.use = asEnd
	case grammar.Start[ts.text(lead)] && (oneDay || ts.text(s.from-1) != "in"), oneDay && said == signal.Start:
		m.use = asStart
	case oneDay && ts.text(s.from-1) != "on":
		m.use = asDay
	}
	return m
}

// spansWhole tells "all through March" from "from now through March".
func (ts tokens) spansWhole(lead int) bool {
	return ts.text(lead) == "through" && ts.says(lead-1, "all", "right")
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
	near := ts.nearest(m.from, m.to, signal.Flight|signal.Event)
	if near == 0 && m.from > 0 {
		near = ts[:m.from].lastSignal(signal.Flight | signal.Event)
		if near == signal.Event && p.outweighsEarlierEvent(m) {
			near = 0
		}
	}
	if near == signal.Event && p.isAboutTheCampaign(m.from) {
		near = signal.Flight
	}
	firmRange := near != signal.Event && m.use == asRange && m.dated
	m.follows = m.use == asEnd && ts.refersToADay(m.from)
	for _, reason := range [...]struct {
		holds  bool
		weight int
	}{
		{p.section.has(inFlight), 4},
		{near.Has(signal.Flight), 3},
		{near == signal.Event && m.use == asRange, -3},
		{near == signal.Event && m.use != asRange, -14},
		{m.use == asRange, 3},
		{m.use == asStart || m.use == asEnd, 2},
		{m.use == asSeason, -1},
		{m.dated, 2},
		{m.use == asSeason && near != signal.Event && p.section.has(inProse|inFlight|inTitle), 1},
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
	verb := slices.IndexFunc(p.ts[:date], func(t token) bool { return t.signals.Has(signal.Event) })
	another := verb >= 0 && p.ts.signalsIn(verb+1, date).Has(signal.Event)
	return verb > 0 && !another && p.ts[verb].signals.Has(signal.Start|signal.End) && grammar.Campaign[p.ts.text(verb-1)]
}

// refersToADay spots the "from then" of "from then to October 12", at the token of the date.
func (ts tokens) refersToADay(date int) bool {
	for i := max(date-5, 0); i < date; i++ {
		if ts.text(i) == "from" && (ts.text(i+1) == "then" || ts.text(i+1) == "that" && ts.says(i+2, "day", "date")) {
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
	return last-first <= to-from+2 || grammar.DateLead[p.ts.text(to)]
}

func (ts tokens) lastSignal(among signal.Set) signal.Set {
	for i := len(ts) - 1; i >= 0; i-- {
		if found := ts[i].signals & among; found != 0 {
			return found
		}
	}
	return 0
}

// readSchedule takes the dates out of a brief, and returns its flight. Rivals quotes the other ranges that were as likely.
func readSchedule(parts []part, today time.Time) (f Flight, rivals []string) {
	mentions := flightMentions(parts, today)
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
			rivals = append(rivals, m.quote)
		}
	}
	ends = likeliestFirst(ends)
	f, avoided := flightOf(append(kept, ends...))
	inMonths := slices.IndexFunc(ends, func(m mention) bool { return m.months > 0 })
	if inMonths >= 0 && f.Days > 0 && !f.Start.IsZero() {
		f = Flight{Start: f.Start, End: f.Start.AddDate(0, ends[inMonths].months, -1)}
	}
	undated := f.Start.IsZero() && f.End.IsZero()
	if undated && avoided != nil && avoided.start.Before(today.AddDate(0, 1, f.Days)) {
		f.Start = avoided.end.AddDate(0, 0, 1) // a flight from now would run into it
	}
	return f, rivals
}

// flightMentions takes the dates out of a brief, and returns those that may be about its flight.
func flightMentions(parts []part, today time.Time) (mentions []mention) {
	for i := range parts {
		p := &parts[i]
		mentions = append(mentions, p.ts.takeDates(today, func(m *mention) { p.judgeDate(m) })...)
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
	return mentions
}

// likeliestFirst orders the mentions that may complete a flight. Of the lengths it keeps only the likeliest, which comes last.
func likeliestFirst(ends []mention) []mention {
	slices.SortStableFunc(ends, func(x, y mention) int { return y.likelihood - x.likelihood })
	isLength := func(m mention) bool { return m.use == asLength }
	at := slices.IndexFunc(ends, isLength)
	if at < 0 {
		return ends
	}
	length := ends[at]
	return append(slices.DeleteFunc(ends, isLength), length)
}

// rank orders the mentions that could start a flight. Any date is firmer than a season.
func (m mention) rank() int { return m.likelihood + 100*btoi(m.use != asSeason) + 2*btoi(m.dated) }
