package facts

import (
	"slices"
	"time"

	"github.com/avails/avails/curation/internal/brief/calendar"
	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/brief/outline"
	"github.com/avails/avails/curation/internal/brief/token"
)

// ReadFlight takes the dates out of a brief, and returns its flight. Rivals quotes the other ranges that were as likely.
func ReadFlight(parts []outline.Part, today time.Time) (f calendar.Flight, rivals []string) {
	mentions := flightMentions(parts, today)
	// The likeliest start leads. An end or a length from elsewhere may complete it.
	best := -1
	for i, m := range mentions {
		if m.Use <= calendar.AsStart && (best < 0 || rankOf(m) > rankOf(mentions[best])) {
			best = i
		}
	}
	var kept, ends []calendar.Mention
	for i, m := range mentions {
		switch {
		case i == best:
			kept = append(kept, m)
		case m.Use == calendar.AsEnd && best >= 0 && m.Dated && m.End.Before(mentions[best].Start):
		case m.Use == calendar.AsLength && best >= 0 && mentions[best].Use == calendar.AsPeriod && m.Likelihood < mentions[best].Likelihood-4:
		case m.Use > calendar.AsStart, m.Use == calendar.AsDay && i == best+1:
			ends = append(ends, m)
		case m.Use == calendar.AsRange && m.Likelihood == mentions[best].Likelihood:
			rivals = append(rivals, m.Quote)
		}
	}
	ends = likeliestFirst(ends)
	f, avoided := calendar.FlightOf(append(kept, ends...))
	inMonths := slices.IndexFunc(ends, func(m calendar.Mention) bool { return m.Months > 0 })
	if inMonths >= 0 && f.Days > 0 && !f.Start.IsZero() {
		f = calendar.Flight{Start: f.Start, End: f.Start.AddDate(0, ends[inMonths].Months, -1)}
	}
	undated := f.Start.IsZero() && f.End.IsZero()
	if undated && avoided != nil && avoided.Start.Before(today.AddDate(0, 1, f.Days)) {
		f.Start = avoided.End.AddDate(0, 0, 1) // a flight from now would run into it
	}
	return f, rivals
}

// flightMentions takes the dates out of a brief, and returns those that may be about its flight.
func flightMentions(parts []outline.Part, today time.Time) (mentions []calendar.Mention) {
	for i := range parts {
		p := &parts[i]
		mentions = append(mentions, calendar.TakeDates(p.Tokens, today, func(m *calendar.Mention) { judgeDate(p, m) })...)
	}
	for i, m := range mentions {
		if i > 0 && m.Follows {
			mentions[i-1].Use, mentions[i-1].Likelihood = calendar.AsStart, m.Likelihood
		}
	}
	mentions = slices.DeleteFunc(mentions, func(m calendar.Mention) bool { return m.Likelihood < 0 })
	// A date that has passed is the flight only when the text has no other.
	if slices.ContainsFunc(mentions, func(m calendar.Mention) bool {
		return m.Use <= calendar.AsEnd && m.Use != calendar.AsSeason && !m.End.Before(today)
	}) {
		mentions = slices.DeleteFunc(mentions, func(m calendar.Mention) bool { return m.Use <= calendar.AsEnd && m.End.Before(today) })
	}
	return mentions
}

// likeliestFirst orders the mentions that may complete a flight. Of the lengths it keeps only the likeliest, which comes last.
func likeliestFirst(ends []calendar.Mention) []calendar.Mention {
	slices.SortStableFunc(ends, func(x, y calendar.Mention) int { return y.Likelihood - x.Likelihood })
	isLength := func(m calendar.Mention) bool { return m.Use == calendar.AsLength }
	at := slices.IndexFunc(ends, isLength)
	if at < 0 {
		return ends
	}
	length := ends[at]
	return append(slices.DeleteFunc(ends, isLength), length)
}

// rankOf orders the mentions that could start a flight. Any date is firmer than a season.
func rankOf(m calendar.Mention) int {
	rank := m.Likelihood
	if m.Use != calendar.AsSeason {
		rank += 100
	}
	if m.Dated {
		rank += 2
	}
	return rank
}

// SettleDates decides whether a date such as 3/4/2027 has the day first: by the text's
// other dates, or else by its language, or else by the one side of the Atlantic that it names.
// Currency is the budget's. It returns the dates that could still be read both ways.
func SettleDates(v *lexicon.Vocabulary, parts []outline.Part, language, currency string) (unread []string) {
	var order token.DateOrder
	dated := false
	for i := range parts {
		order |= parts[i].Tokens.DateOrder()
		dated = dated || slices.ContainsFunc(parts[i].Tokens, token.Token.IsUnsettledDate)
	}
	if !dated {
		return nil
	}
	if order == 0 {
		order = usualOrder(v, parts, language, currency)
	}
	for i := range parts {
		p := &parts[i]
		p.Tokens.SettleDates(order)
		for at, t := range p.Tokens {
			if t.IsUnsettledDate() && !p.Section.Only(outline.Incidental) {
				unread = append(unread, p.Quote(at, at+1))
			}
		}
	}
	return unread
}

func usualOrder(v *lexicon.Vocabulary, parts []outline.Part, language, currency string) (order token.DateOrder) {
	if language != lexicon.English || currency == "GBP" || currency == "EUR" || currency == "AUD" {
		order = token.DayFirst
	}
	for i := range parts {
		for _, p := range v.Phrases(parts[i].Tokens) {
			switch {
			case p.Role != lexicon.RolePlace || p.Demonym || !parts[i].Tokens[p.From].Capital:
			case slices.Contains(p.Place.Countries, "CA"):
				return 0 // Canada writes both
			case slices.Contains(p.Place.Countries, "US"):
				order |= token.MonthFirst
			default:
				order |= token.DayFirst
			}
		}
	}
	return order
}
