package brief

import "strings"

// Place is a country or several, a region, or a city.
type Place struct {
	Name      string
	Countries []string // ISO 3166-1
	Regions   []string // ISO 3166-2; none for a whole country
	Metro     string   // Nielsen DMA, for the larger cities of the US
}

func (v *Vocabulary) loadPlaces() {
	for row := range rows("places") {
		names := phrases(row[1])
		place := &Place{Name: names[0]}
		for code := range strings.FieldsSeq(row[0]) {
			switch country, _, regional := strings.Cut(code, "-"); {
			case isDigit(code, 0):
				place.Metro = code
			case regional:
				place.Countries, place.Regions = []string{country}, append(place.Regions, code)
			default:
				place.Countries = append(place.Countries, code)
			}
		}
		for _, name := range names {
			name, demonym := strings.CutPrefix(name, "~")
			if len(name) > 2 {
				name = strings.ToLower(name) // only two capitals, as in US or LA, can be mistaken for a word
			}
			s := v.define(name)
			s.role, s.place, s.demonym = rolePlace, place, demonym
			s.upper = s.upper && name != "UK"
		}
	}
}

// isMarket tells where a campaign runs from what it is about, as in "trips to
// Japan" and "Italian cooking".
func (p phrase) isMarket(ts tokens) bool {
	if p.demonym {
		plural := strings.HasSuffix(ts.text(p.to-1), "ns")
		return plural || grammar.people[ts.text(p.to)] || grammar.people[ts.text(p.to+1)] || grammar.people[ts.text(p.to+2)] && ts.text(p.to) == "and"
	}
	before := ts.text(p.from - 1)
	visited := strings.HasPrefix(before, "visit") || before == "to" && grammar.travel[ts.text(p.from-2)]
	return !visited && ts.text(p.to) != "tourism"
}
