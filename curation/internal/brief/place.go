package brief

import (
	"slices"
	"strings"

	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/brief/signal"
	"github.com/avails/avails/curation/internal/brief/wordlist"
)

// Place is a country or several, a region, or a city.
type Place struct {
	Name      string
	Countries []string // ISO 3166-1
	Regions   []string // ISO 3166-2; none for a whole country
	Metro     string   // Nielsen DMA, for the larger cities of the US
	within    *Place
}

// Local reports whether it is less than a country.
func (p *Place) Local() bool { return len(p.Regions) > 0 }

// Overlaps reports whether two local places share some ground.
func (p *Place) Overlaps(other *Place) bool {
	switch {
	case p == other || p.within == other || other.within == p:
		return true
	case p.narrow() && other.narrow():
		return false
	}
	return slices.ContainsFunc(p.Regions, func(region string) bool { return slices.Contains(other.Regions, region) })
}

// narrow reports whether a place is less than its region. Every part of England has the same code.
func (p *Place) narrow() bool {
	return p.Metro != "" || p.within != nil || p.Regions[0] == "GB-ENG" && p.Name != "England"
}

func (v *Vocabulary) loadPlaces() {
	named := map[string]*Place{}
	for row := range rows("places") {
		names := wordlist.Phrases(row[1])
		place := &Place{Name: names[0]}
		for code := range strings.FieldsSeq(row[0]) {
			switch country, _, regional := strings.Cut(code, "-"); {
			case startsWithDigit(code):
				place.Metro = code
			case regional:
				place.Countries, place.Regions = []string{country}, append(place.Regions, code)
			default:
				place.Countries = append(place.Countries, code)
			}
		}
		if named[place.Name] = place; len(row) > 2 {
			place.within = named[row[2]]
		}
		for _, name := range names {
			v.definePlace(name, place)
		}
		if state, ok := strings.CutPrefix(row[0], "US-"); ok && len(state) == 2 && v.states[strings.ToLower(state)] == nil {
			v.states[strings.ToLower(state)] = v.lookup(place.Name)
		}
	}
	for region, name := range countries() {
		s := v.lookup(name)
		if s == nil {
			s = v.definePlace(name, &Place{Name: name, Countries: []string{region.String()}})
			s.proper = true
		}
		if s.role == rolePlace && !s.place.Local() {
			v.byCode[strings.ToLower(region.String())] = s
		}
	}
}

func (v *Vocabulary) definePlace(name string, place *Place) *sense {
	name, demonym := strings.CutPrefix(name, "~")
	if len(name) > 2 {
		name = strings.ToLower(name) // only two capitals, as in US or LA, can be mistaken for a word
	}
	s := v.define(name)
	s.role, s.place, s.demonym = rolePlace, place, demonym
	s.upper = s.upper && name != "UK"
	s.proper = grammar.Everyday[name]
	return s
}

// nameCodes reads the ISO codes of "Markets: PT, ES".
func (v *Vocabulary) nameCodes(p *part) {
	if p.section&^inProse != inPlaces || len(p.ps) > 2*maxPlaces {
		return
	}
	for i, ph := range p.ps {
		if t := p.ts[ph.from]; t.upper && ph.to == ph.from+1 && ph.from >= p.label && v.country(t.text) != nil && ph.role != rolePlace {
			p.ps[i].sense = v.country(t.text)
		}
	}
}

// nameStates reads the state of "Allegheny County, PA", where the town is not known.
func (v *Vocabulary) nameStates(p *part) {
	for i := 2; i < len(p.ps); i++ {
		code, town := p.ts[p.ps[i].from], p.ps[i-2]
		name := p.ts[town.to-1]
		named := name.capital && !name.upper && town.from > p.label && town.role != rolePlace && town.role != roleMedium
		if code.upper && named && !p.ps[i].known && p.ts.text(town.to) == "," && code.text != "ok" && v.state(code.text) != nil {
			p.ps[i].sense = v.state(code.text)
		}
	}
}

// isMarket tells where a campaign runs from what it is about, as in "trips to Japan", "made in Italy" and "French wine".
func (p *part) isMarket(at int) bool {
	place, ts := p.ps[at], p.ts
	lead := p.leadOf(at)
	switch after := ts.text(place.to); {
	case place.demonym && !p.namesPeople(place), ts.signalsIn(lead, lead+1).Has(signal.Origin | signal.Destination):
		return false
	case after == "tourism", after == "time", after == "made", after == "language", after == "speaking":
		return false
	}
	return ts.text(place.to) != "based" || ts.signalsIn(0, place.from).Has(signal.Audience)
}

// leadOf returns the token before a place, or before the list that it is in.
func (p *part) leadOf(at int) int {
	first := at
	for i := at - 1; i >= 0 && p.continuesPlaces(i); i-- {
		if p.ps[i].role == rolePlace && !p.ps[i].demonym {
			first = i
		}
	}
	return p.ts.skipBack(p.ps[first].from-1, grammar.LeadsPlace)
}

// lastOfList returns the last place of the list that a place is in.
func (p *part) lastOfList(at int) int {
	for i := at + 1; i < len(p.ps) && p.continuesPlaces(i); i++ {
		if p.ps[i].role == rolePlace {
			at = i
		}
	}
	return at
}

func (p *part) continuesPlaces(i int) bool {
	ph := p.ps[i]
	return ph.role == rolePlace || ph.isBlank() && grammar.JoinsPlaces[p.ts[ph.from].text] || p.ts.inRemark(ph.from)
}

// inRemark reports whether a token is in brackets round a word or two, as in "Spain (first) and the UK", or is one of them.
func (ts tokens) inRemark(i int) bool {
	const longest = 3
	for open := max(i-longest, 0); open <= i; open++ {
		for end := max(i, open+1); end <= open+longest && ts.text(open) == "("; end++ {
			if ts.text(end) == ")" {
				return true
			}
		}
	}
	return false
}

// likelihoodOfPlace weighs all that speaks for and against a place's being where the ads are to run.
func (p *part) likelihoodOfPlace(at int) (likelihood int) {
	place, ts, lead := p.ps[at], p.ts, p.leadOf(at)
	from, _ := ts.clause(lead + 1)
	_, to := ts.clause(place.from)
	if ts.text(to) == "," && ts.text(to+1) == "but" {
		to = len(ts)
	}
	led := ts.signalsIn(lead-1, lead+1).Has(signal.Market)
	subject := lead < max(from, p.label) || ts.text(lead) == "our"
	after := p.ps[p.lastOfList(at)].to
	alone := ts.signalsIn(after, after+1).Has(signal.Market)
	denied := slices.ContainsFunc(p.ps[p.phraseAt(from):at], func(ph phrase) bool { return ph.role == roleNot }) &&
		!ts.signalsIn(from, lead+1).Has(signal.Others|signal.Audience)
	deferred := !alone && (subject && ts.signalsIn(place.to, to).Has(signal.Elsewhere|signal.Negative) || denied)
	earned := len(p.sums) > 0 && !p.signals.Has(signal.Flight|signal.Audience) &&
		!slices.ContainsFunc(p.sums, func(s sum) bool { return s.likelihood >= leastLikelihood })
	dated := slices.ContainsFunc(ts, func(t token) bool { return t.taken })
	for _, reason := range [...]struct {
		holds  bool
		weight int
	}{
		{p.section.has(inPlaces), 4},
		{p.section.has(inPlaces) && p.nth > 0 && p.label == 0, -2},
		{alone || ts.signalsIn(0, 1).Has(signal.Market), 3},
		{led, 2},
		{(dated || p.signals.Has(signal.Flight)) && !p.describesSelf(place.from) && !earned && !ts[place.from].aside, 2},
		{earned, -2},
		{p.section.has(inAudience) || ts.signalsIn(0, place.from).Has(signal.Audience), 2},
		{p.section.has(inAudience) && p.nth > 0, -1},
		{p.isListOfPlaces(), 2},
		{place.demonym, -1},
		{p.describesSelf(place.from) || p.section.only(inOffer), -2},
		{ts[place.from].aside || p.section.has(inBackground), -4},
		{p.section.only(inPaperwork|inExclusions) && !led, -8},
		{deferred, -10},
	} {
		likelihood += btoi(reason.holds) * reason.weight
	}
	return likelihood
}

// isListOfPlaces reports whether a part names little but places.
func (p *part) isListOfPlaces() bool {
	others := 0
	for _, ph := range p.ps {
		others += btoi(ph.role == roleContent)
	}
	return others == 0
}

// describesSelf reports whether, at a token, the advertiser is still saying what it is and not yet whom it wants.
func (p *part) describesSelf(i int) bool {
	for ; i >= 0; i-- {
		if found := p.ts[i].signals; found.Has(signal.Audience | signal.Flight | signal.Market) {
			return false
		} else if found.Has(signal.Self) {
			return true
		}
	}
	return false
}

// namesPeople tells "Irish dairy farmers" and "Australians" from "Italian kitchens".
func (p *part) namesPeople(adjective phrase) bool {
	ts := p.ts
	if strings.HasSuffix(ts.text(adjective.to-1), "ns") || p.section.has(inAudience|inPlaces) {
		return true
	}
	if p.translated {
		return p.ts.signalsIn(0, len(ts)).Has(signal.Audience) && !p.describesSelf(adjective.from)
	}
	for i := adjective.to; i < adjective.to+3 && ts.is(i, word); i++ {
		text := ts[i].text
		if ts[i].signals.Has(signal.Flight | signal.Spend) {
			return true
		}
		if grammar.People[text] || slices.ContainsFunc(peopleEndings, func(ending string) bool { return strings.HasSuffix(text, ending) }) {
			return !p.describesSelf(adjective.from) || grammar.People[text]
		}
		if grammar.Stop[text] && text != "and" {
			break
		}
	}
	return false
}

var peopleEndings = []string{"ers", "ors", "ists", "ants", "ents", "ians", "men", "ees"}

// A place under leastPlace is never a market, and one under firmPlace only when the brief names no other and does not say "anywhere".
const (
	leastPlace = -4
	firmPlace  = 0
)

// readPlaces returns the likeliest places, and any city or region inside them.
func readPlaces(parts []part) (places []*Place) {
	type named struct {
		*Place
		likelihood int
	}
	var found []named
	best, anywhere := leastPlace, false
	for i := range parts {
		p := &parts[i]
		anywhere = anywhere || p.signals.Has(signal.Anywhere) && !p.section.has(inBackground|inPaperwork)
		for at, ph := range p.ps {
			if ph.role != rolePlace || ph.from < p.label || ph.negated || ph.muted || !p.isMarket(at) || len(found) == maxPlaces {
				continue
			}
			if likelihood := p.likelihoodOfPlace(at); likelihood > leastPlace || likelihood == leastPlace && ph.place.Local() {
				found, best = append(found, named{ph.place, likelihood}), max(best, likelihood)
			}
		}
	}
	if best < firmPlace && anywhere {
		return nil
	}
	for _, n := range found {
		if n.likelihood >= best-1 {
			places = appendNew(places, n.Place)
		}
	}
	countries := countriesOf(places)
	for _, n := range found {
		if n.Local() && slices.Contains(countries, n.Countries[0]) && n.likelihood > leastPlace {
			places = appendNew(places, n.Place)
		}
	}
	return places
}

// maxPlaces bounds the work of weighing each way of selling against them.
const maxPlaces = 64

// Countries returns the ISO codes of the countries in which the ads are to run.
func (b *Brief) Countries() []string { return countriesOf(b.Places) }

// countriesOf returns the ISO codes of the countries that some places are in.
func countriesOf(places []*Place) (codes []string) {
	for _, place := range places {
		for _, code := range place.Countries {
			codes = appendNew(codes, code)
		}
	}
	return codes
}
