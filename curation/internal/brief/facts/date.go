package facts

import (
	"slices"

	"github.com/avails/avails/curation/internal/brief/calendar"
	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/brief/money"
	"github.com/avails/avails/curation/internal/brief/outline"
	"github.com/avails/avails/curation/internal/brief/signal"
	"github.com/avails/avails/curation/internal/brief/token"
)

// judgeDate weighs all that speaks for and against a date's being the flight. A deadline or an event is under 0.
func judgeDate(p *outline.Part, m *calendar.Mention) {
	ts := p.Tokens
	near := ts.Nearest(m.From, m.To, signal.Flight|signal.Event)
	if near == 0 && m.From > 0 {
		near = ts[:m.From].LastSignal(signal.Flight | signal.Event)
		if near == signal.Event && outweighsEarlierEvent(p, m) {
			near = 0
		}
	}
	if near == signal.Event && isAboutTheCampaign(p, m.From) {
		near = signal.Flight
	}
	firmRange := near != signal.Event && m.Use == calendar.AsRange && m.Dated
	m.Follows = m.Use == calendar.AsEnd && refersToADay(ts, m.From)
	m.Likelihood = weigh([]reason{
		{p.Section.Has(outline.InFlight), 4},
		{near.Has(signal.Flight), 3},
		{near == signal.Event && m.Use == calendar.AsRange, -3},
		{near == signal.Event && m.Use != calendar.AsRange, -14},
		{m.Use == calendar.AsRange, 3},
		{m.Use == calendar.AsStart || m.Use == calendar.AsEnd, 2},
		{m.Use == calendar.AsSeason, -1},
		{m.Dated, 2},
		{m.Use == calendar.AsSeason && near != signal.Event && p.Section.Has(outline.InProse|outline.InFlight|outline.InTitle), 1},
		{m.Use == calendar.AsLength && near == 0 && !p.Section.Has(outline.InFlight) && isInPassing(p, m), -1},
		{slices.ContainsFunc(p.Sums, func(s money.Sum) bool { return s.Likelihood > money.LeastLikelihood+1 }), 2},
		{ts[m.From].Aside, -10},
		{p.Section.Only(outline.Incidental | outline.InExclusions), -4},
		{p.Section.Only(outline.Incidental|outline.InExclusions) && (!firmRange || p.Section.Has(outline.InBackground)), -10},
		{p.Section.Only(outline.InOffer | outline.InAudience), -3},
	})
	m.Quote = p.Quote(m.From, m.To)
}

// outweighsEarlierEvent reports whether a date is the campaign's though an earlier clause names an event: "a festival, $9k in June".
func outweighsEarlierEvent(p *outline.Part, m *calendar.Mention) bool {
	from, to := p.Tokens.Clause(m.From)
	budgeted := slices.ContainsFunc(p.Sums, func(s money.Sum) bool {
		return s.Likelihood >= money.LeastLikelihood && s.Low.From >= from && s.Low.From < to
	})
	return budgeted || !p.AmongMany && m.Use == calendar.AsPeriod && !m.Start.Equal(m.End)
}

// isAboutTheCampaign tells "the campaign opens on" from "the store opens on", at the token of the date.
func isAboutTheCampaign(p *outline.Part, date int) bool {
	verb := slices.IndexFunc(p.Tokens[:date], func(t token.Token) bool { return t.Signals.Has(signal.Event) })
	another := verb >= 0 && p.Tokens.SignalsIn(verb+1, date).Has(signal.Event)
	return verb > 0 && !another && p.Tokens[verb].Signals.Has(signal.Start|signal.End) && grammar.Campaign[p.Tokens.Text(verb-1)]
}

// refersToADay spots the "from then" of "from then to October 12", at the token of the date.
func refersToADay(ts token.Tokens, date int) bool {
	for i := max(date-5, 0); i < date; i++ {
		if ts.Text(i) == "from" && (ts.Text(i+1) == "then" || ts.Text(i+1) == "that" && ts.Says(i+2, "day", "date")) {
			return true
		}
	}
	return false
}

// isInPassing reports whether a length of time is only part of a longer thought, as in "a 30-day trial".
func isInPassing(p *outline.Part, m *calendar.Mention) bool {
	return !standsAlone(p, m.From, m.To) && (p.AmongMany || p.Tokens.Text(m.From-1) != "for" || p.DescribesSelf(m.From))
}

// standsAlone reports whether some tokens are most of their clause, or lead to a date.
func standsAlone(p *outline.Part, from, to int) bool {
	first, last := p.Tokens.Clause(from)
	return last-first <= to-from+2 || grammar.DateLead[p.Tokens.Text(to)]
}
