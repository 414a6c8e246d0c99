package facts

import (
	"slices"
	"strings"

	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/brief/money"
	"github.com/avails/avails/curation/internal/brief/outline"
	"github.com/avails/avails/curation/internal/brief/signal"
	"github.com/avails/avails/curation/internal/brief/token"
)

// ReadPlaces returns the likeliest places, and any city or region inside them.
func ReadPlaces(parts []outline.Part) (places []*lexicon.Place) {
	type named struct {
		*lexicon.Place
		likelihood int
	}
	var found []named
	best, anywhere := leastPlace, false
	for i := range parts {
		p := &parts[i]
		anywhere = anywhere || p.Signals.Has(signal.Anywhere) && !p.Section.Has(outline.Incidental)
		for at, ph := range p.Phrases {
			wanted := ph.Role == lexicon.RolePlace && ph.From >= p.Label && !ph.Negated && !ph.Muted
			if !wanted || !IsMarket(p, at) || len(found) == outline.MaxPlaces {
				continue
			}
			if likelihood := likelihoodOfPlace(p, at); likelihood > leastPlace || likelihood == leastPlace && ph.Place.Local() {
				found = append(found, named{ph.Place, likelihood})
				best = max(best, likelihood)
			}
		}
	}
	if best < firmPlace && anywhere {
		return nil
	}
	for _, n := range found {
		if n.likelihood >= best-1 && !slices.Contains(places, n.Place) {
			places = append(places, n.Place)
		}
	}
	countries := lexicon.CountriesOf(places)
	for _, n := range found {
		inside := n.Local() && slices.Contains(countries, n.Countries[0])
		if inside && n.likelihood > leastPlace && !slices.Contains(places, n.Place) {
			places = append(places, n.Place)
		}
	}
	return places
}

// A place under leastPlace is never a market, and one under firmPlace only when the brief names no other and does not say "anywhere".
const (
	leastPlace = -4
	firmPlace  = 0
)

// IsMarket tells where a campaign runs from what it is about, as in "trips to Japan", "made in Italy" and "French wine".
func IsMarket(p *outline.Part, at int) bool {
	place, ts := p.Phrases[at], p.Tokens
	lead := leadOf(p, at)
	switch after := ts.Text(place.To); {
	case place.Demonym && !namesPeople(p, place), ts.SignalsIn(lead, lead+1).Has(signal.Origin | signal.Destination):
		return false
	case after == "tourism", after == "time", after == "made", after == "language", after == "speaking":
		return false
	}
	return ts.Text(place.To) != "based" || ts.SignalsIn(0, place.From).Has(signal.Audience)
}

// leadOf returns the token before a place, or before the list that it is in.
func leadOf(p *outline.Part, at int) int {
	first := at
	for i := at - 1; i >= 0 && continuesPlaces(p, i); i-- {
		if p.Phrases[i].Role == lexicon.RolePlace && !p.Phrases[i].Demonym {
			first = i
		}
	}
	return p.Tokens.SkipBack(p.Phrases[first].From-1, grammar.LeadsPlace)
}

// lastOfList returns the last place of the list that a place is in.
func lastOfList(p *outline.Part, at int) int {
	for i := at + 1; i < len(p.Phrases) && continuesPlaces(p, i); i++ {
		if p.Phrases[i].Role == lexicon.RolePlace {
			at = i
		}
	}
	return at
}

func continuesPlaces(p *outline.Part, i int) bool {
	ph := p.Phrases[i]
	return ph.Role == lexicon.RolePlace || ph.IsBlank() && grammar.JoinsPlaces[p.Tokens[ph.From].Text] || inRemark(p.Tokens, ph.From)
}

// inRemark reports whether a token is in brackets round a word or two, as in "Spain (first) and the UK", or is one of them.
func inRemark(ts token.Tokens, i int) bool {
	const longest = 3
	for open := max(i-longest, 0); open <= i; open++ {
		for end := max(i, open+1); end <= open+longest && ts.Text(open) == "("; end++ {
			if ts.Text(end) == ")" {
				return true
			}
		}
	}
	return false
}

// likelihoodOfPlace weighs all that speaks for and against a place's being where the ads are to run.
func likelihoodOfPlace(p *outline.Part, at int) int {
	place, ts, lead := p.Phrases[at], p.Tokens, leadOf(p, at)
	from, _ := ts.Clause(lead + 1)
	_, to := ts.Clause(place.From)
	if ts.Text(to) == "," && ts.Text(to+1) == "but" {
		to = len(ts)
	}
	led := ts.SignalsIn(lead-1, lead+1).Has(signal.Market)
	subject := lead < max(from, p.Label) || ts.Text(lead) == "our"
	after := p.Phrases[lastOfList(p, at)].To
	alone := ts.SignalsIn(after, after+1).Has(signal.Market)
	denied := slices.ContainsFunc(p.Phrases[p.PhraseAt(from):at], func(ph lexicon.Phrase) bool { return ph.Role == lexicon.RoleNot }) &&
		!ts.SignalsIn(from, lead+1).Has(signal.Others|signal.Audience)
	deferred := !alone && (subject && ts.SignalsIn(place.To, to).Has(signal.Elsewhere|signal.Negative) || denied)
	earned := len(p.Sums) > 0 && !p.Signals.Has(signal.Flight|signal.Audience) &&
		!slices.ContainsFunc(p.Sums, func(s money.Sum) bool { return s.Likelihood >= money.LeastLikelihood })
	dated := slices.ContainsFunc(ts, func(t token.Token) bool { return t.Taken })
	return weigh([]reason{
		{p.Section.Has(outline.InPlaces), 4},
		{p.Section.Has(outline.InPlaces) && p.Nth > 0 && p.Label == 0, -2},
		{alone || ts.SignalsIn(0, 1).Has(signal.Market), 3},
		{led, 2},
		{(dated || p.Signals.Has(signal.Flight)) && !p.DescribesSelf(place.From) && !earned && !ts[place.From].Aside, 2},
		{earned, -2},
		{p.Section.Has(outline.InAudience) || ts.SignalsIn(0, place.From).Has(signal.Audience), 2},
		{p.Section.Has(outline.InAudience) && p.Nth > 0, -1},
		{isListOfPlaces(p), 2},
		{place.Demonym, -1},
		{p.DescribesSelf(place.From) || p.Section.Only(outline.InOffer), -2},
		{ts[place.From].Aside || p.Section.Has(outline.InBackground), -4},
		{p.Section.Only(outline.InPaperwork|outline.InExclusions) && !led, -8},
		{deferred, -10},
	})
}

// isListOfPlaces reports whether a part names little but places.
func isListOfPlaces(p *outline.Part) bool {
	return !slices.ContainsFunc(p.Phrases, func(ph lexicon.Phrase) bool { return ph.Role == lexicon.RoleContent })
}

// namesPeople tells "Irish dairy farmers" and "Australians" from "Italian kitchens".
func namesPeople(p *outline.Part, adjective lexicon.Phrase) bool {
	ts := p.Tokens
	if strings.HasSuffix(ts.Text(adjective.To-1), "ns") || p.Section.Has(outline.InAudience|outline.InPlaces) {
		return true
	}
	if p.Translated {
		return p.Tokens.SignalsIn(0, len(ts)).Has(signal.Audience) && !p.DescribesSelf(adjective.From)
	}
	for i := adjective.To; i < adjective.To+3 && ts.Is(i, token.Word); i++ {
		text := ts[i].Text
		if ts[i].Signals.Has(signal.Flight | signal.Spend) {
			return true
		}
		if grammar.People[text] || slices.ContainsFunc(peopleEndings, func(ending string) bool { return strings.HasSuffix(text, ending) }) {
			return !p.DescribesSelf(adjective.From) || grammar.People[text]
		}
		if grammar.Stop[text] && text != "and" {
			break
		}
	}
	return false
}

var peopleEndings = []string{"ers", "ors", "ists", "ants", "ents", "ians", "men", "ees"}
