package brief

import (
	"time"

	"github.com/avails/avails/curation/internal/brief/calendar"
	"github.com/avails/avails/curation/internal/brief/facts"
	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/brief/outline"
	"github.com/avails/avails/curation/internal/brief/split"
	"github.com/avails/avails/curation/internal/brief/token"
)

// Parse reads a brief. Today, in the publisher's calendar, anchors its dates.
func Parse(v *lexicon.Vocabulary, text string, today time.Time) *Brief {
	b := &Brief{Terms: make([]Term, 0, 32)}
	var parts []outline.Part
	parts, b.Language = outline.Cut(v, text)

	// Sums and dates are taken out first, so that their words mean nothing else.
	spend := facts.ReadSpend(parts)
	b.Budget, b.MaxCPM = spend.Budget, spend.MaxCPM
	b.noteUnread(spend.Unread...)
	b.noteUnread(facts.SettleDates(v, parts, b.Language, b.Budget.Currency)...)
	flight, rivals := facts.ReadFlight(parts, calendar.DayOf(today))
	b.Flight = flight
	b.noteUnread(rivals...)

	outline.Rule(v, parts, split.MayShare)
	b.Places = facts.ReadPlaces(parts)
	g := gatherer{Brief: b}
	for i := range parts {
		g.read(&parts[i])
	}
	g.settle()

	d, unread := split.Read(parts, split.Campaign{Media: b.Media, Excluded: b.Not.Channels, Budget: b.Budget, Sum: spend.Sum})
	b.adopt(d)
	if unread != "" {
		b.noteUnread(unread)
	}
	return b
}

// Keywords reads a catalog search, in which every word counts, the trade's too.
func Keywords(v *lexicon.Vocabulary, query string) *Brief {
	ts := token.Tokenize(query, v.Stem)
	ps := v.Phrases(ts)
	lexicon.Negate(ts, ps)
	b := ReadPhrases(query, ts, ps)
	for _, p := range ps {
		if !p.Negated && (p.Names() || p.Role == lexicon.RoleTrade || ts.Is(p.From, token.Number)) && len(p.Themes)+len(p.Kinds) == 0 {
			b.add(Term{Key: p.Key(ts), Weight: unknownWeight, Kind: Unknown})
		}
	}
	return b
}

// ReadPhrases reads the few phrases of an ask or a search, which say whom and how to reach and nothing else.
func ReadPhrases(text string, ts token.Tokens, ps []lexicon.Phrase) *Brief {
	g := gatherer{Brief: new(Brief), brief: true}
	g.read(&outline.Part{Source: text, Tokens: ts, Phrases: ps, Section: outline.InAudience | outline.InChannels})
	g.settle()
	return g.Brief
}
