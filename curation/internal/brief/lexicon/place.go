package lexicon

import (
	"slices"
	"strings"

	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/brief/token"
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
			case token.StartsWithDigit(code):
				place.Metro = code
			case regional:
				place.Countries = []string{country}
				place.Regions = append(place.Regions, code)
			default:
				place.Countries = append(place.Countries, code)
			}
		}
		named[place.Name] = place
		if len(row) > 2 {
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
		if s.Role == RolePlace && !s.Place.Local() {
			v.byCode[strings.ToLower(region.String())] = s
		}
	}
}

func (v *Vocabulary) definePlace(name string, place *Place) *Sense {
	name, demonym := strings.CutPrefix(name, "~")
	if len(name) > 2 {
		name = strings.ToLower(name) // only two capitals, as in US or LA, can be mistaken for a word
	}
	s := v.define(name)
	s.Role = RolePlace
	s.Place = place
	s.Demonym = demonym
	s.upper = s.upper && name != "UK"
	s.proper = grammar.Everyday[name]
	return s
}

// CountriesOf returns the ISO codes of the countries that some places are in.
func CountriesOf(places []*Place) (codes []string) {
	for _, place := range places {
		for _, code := range place.Countries {
			if !slices.Contains(codes, code) {
				codes = append(codes, code)
			}
		}
	}
	return codes
}
