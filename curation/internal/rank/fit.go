package rank

import (
	"slices"

	"github.com/avails/avails/curation/internal/brief"
	"github.com/avails/avails/curation/internal/brief/channel"
	"github.com/avails/avails/curation/internal/brief/lexicon"
)

// Query is a brief, with the preferences that come from outside its text.
type Query struct {
	*brief.Brief
	// Currency is the one that the buyer would rather pay in.
	Currency string
	// Within, when it is not empty, rules out products in none of these channels.
	Within channel.Set
	// Prefer, when it is not empty, favours products in these channels.
	Prefer channel.Set
	// Meaning is what embedding models make of the brief. It may be nil.
	Meaning *Meaning
}

// What is left of a score when a product misses a preference.
const (
	otherDeliveryFit = 0.6
	otherChannelFit  = 0.75
	otherModelFit    = 0.62
	otherCurrencyFit = 0.8
	wholeDayFit      = 0.9 // a takeover is a large commitment, so it leads only when its words match best
	offObjectiveFit  = 0.95
)

// What is left of a score when a product is not sold just where the brief asks.
const (
	everywhereFit = 0.95 // it names no country
	nationalFit   = 0.85 // it covers the country, and the brief names a city
	abroadFit     = 0.8  // it is sold outside the publisher's home, and the brief names no place
	townFit       = 0.75 // it is about one city, and the brief names the country
	localFit      = 0.7  // it is sold locally, and the brief names no such place
	elsewhereFit  = 0.3  // it is about another city than the brief's
)

var (
	// objectiveChannels are where a planner starts for each objective.
	objectiveChannels = map[string]channel.Set{
		brief.Awareness: channel.Of("ctv", "olv", "linear_tv", "dooh", "ooh", "streaming_audio", "radio",
			"podcast", "cinema", "display", "social", "print", "influencer"),
		brief.Consideration: channel.Of("display", "olv", "social", "search", "email", "podcast", "influencer",
			"retail_media", "gaming", "ctv", "sponsored_intelligence"),
		brief.Conversion: channel.Of("search", "retail_media", "affiliate", "social", "email", "sponsored_intelligence"),
	}
	outcomeModels = []string{"cpc", "cpa"}
)

// fit returns how well a way of selling suits the query, from 1 down to 0, which rules it out.
func (q Query) fit(f *profile) float32 {
	if f.channels.Has(q.Not.Channels) || q.Within != 0 && !f.channels.Has(q.Within) || len(q.Not.Models) > 0 && !q.canPay(f) {
		return 0
	}
	if f.broad && slices.Contains(q.Not.Keys, lexicon.Broad) {
		return 0
	}
	fit := q.placeFit(f)
	if q.Delivery != "" && f.guaranteed != (q.Delivery == "guaranteed") {
		if q.OnlyDelivery {
			return 0
		}
		fit *= otherDeliveryFit
	}
	if f.wholeDay && len(q.Models) == 0 {
		fit *= wholeDayFit
	}
	if q.Prefer != 0 && !f.channels.Has(q.Prefer) {
		fit *= otherChannelFit
	}
	if len(q.Models) > 0 && !overlap(f.models, q.Models) {
		fit *= otherModelFit
	}
	if q.Currency != "" && !slices.Contains(f.currencies, q.Currency) {
		fit *= otherCurrencyFit
	}
	if q.Objective != "" && len(q.Media) == 0 && !f.channels.Has(objectiveChannels[q.Objective]) ||
		q.Objective == brief.Conversion && len(q.Media) > 0 {
		if q.Objective != brief.Conversion || !overlap(f.models, outcomeModels) {
			fit *= offObjectiveFit
		}
	}
	return fit
}

// canPay reports whether a way of selling has a pricing model that the query does not rule out.
func (q Query) canPay(f *profile) bool {
	return slices.ContainsFunc(f.models, func(m string) bool { return m != "fixed" && !slices.Contains(q.Not.Models, m) })
}

func (q Query) placeFit(f *profile) (best float32) {
	for _, place := range q.Not.Places {
		if f.confinedTo(place) {
			return 0
		}
	}
	if len(q.Places) == 0 {
		if f.local() || len(f.towns) > 0 {
			return localFit
		}
		return 1
	}
	for _, place := range q.Places {
		best = max(best, f.covers(place))
	}
	return best
}

// What a product gains by being made for a city or region that the brief names.
const (
	localGain  = 0.5
	nearbyGain = 0.4 // when the brief names a whole country too
)

// localGain returns what a product gains by being made for one of the brief's own cities or regions.
func (q Query) localGain(f *profile) float32 {
	if !f.local() && len(f.towns) == 0 || !slices.ContainsFunc(q.Places, f.serves) {
		return 0
	}
	if slices.ContainsFunc(q.Places, func(place *lexicon.Place) bool { return !place.Local() }) {
		return nearbyGain
	}
	return localGain
}

// serves reports whether a product is made for a local place.
func (f *profile) serves(place *lexicon.Place) bool {
	if f.local() {
		return place.Local() && f.inside(place)
	}
	return place.Local() && slices.ContainsFunc(f.towns, place.Overlaps)
}

// homeOf returns the country that at least two in three products with countries cover, or nothing.
func homeOf(profiles []profile, hidden []bool) (home string) {
	counts, total := map[string]int{}, 0
	for i := range profiles {
		f, public := &profiles[i], 0
		for _, position := range f.positions {
			if !hidden[position] {
				public++
			}
		}
		for _, country := range f.countries {
			counts[country] += public
			if n, most := counts[country], counts[home]; n > most {
				home = country
			}
		}
		total += min(len(f.countries), 1) * public
	}
	if 3*counts[home] < 2*total {
		return ""
	}
	return home
}

func (f *profile) local() bool { return len(f.regions)+len(f.metros) > 0 }

func (f *profile) covers(place *lexicon.Place) float32 {
	local := len(place.Regions) > 0
	switch {
	case len(f.countries) > 0 && !overlap(f.countries, place.Countries):
		return 0
	case f.local() && local:
		if f.inside(place) {
			return 1
		}
		return 0
	case f.local():
		return localFit
	case f.serves(place):
		return 1
	case len(f.towns) > 0 && local:
		return elsewhereFit
	case len(f.towns) > 0:
		return townFit
	case local:
		return nationalFit
	case len(f.countries) == 0:
		return everywhereFit
	}
	return 1
}

// inside goes by metro where both have one, so that Los Angeles is not San Francisco.
func (f *profile) inside(place *lexicon.Place) bool {
	const dma = "nielsen_dma "
	hasDMA := false
	for _, metro := range f.metros {
		if len(metro) > len(dma) && metro[:len(dma)] == dma {
			hasDMA = true
			if metro[len(dma):] == place.Metro {
				return true
			}
		}
	}
	return (!hasDMA || place.Metro == "") && overlap(f.regions, place.Regions)
}

// confinedTo reports whether a product cannot be bought without buying the place.
func (f *profile) confinedTo(place *lexicon.Place) bool {
	if len(place.Regions) > 0 {
		return f.local() && f.inside(place)
	}
	return len(f.countries) > 0 && !slices.ContainsFunc(f.countries, func(c string) bool { return !slices.Contains(place.Countries, c) })
}

func overlap(a, b []string) bool {
	return slices.ContainsFunc(a, func(s string) bool { return slices.Contains(b, s) })
}

// Admits reports whether the query's exclusions, places and strict preferences let a product through.
func (x *Index) Admits(q Query, position int) bool {
	return q.fit(&x.profiles[x.profileOf[position]]) > 0 &&
		!slices.ContainsFunc(q.Not.Keys, func(key string) bool { return x.Has(position, key) })
}

// Covers reports whether a product says that it is sold in a place, and whether only thereabouts.
func (x *Index) Covers(position int, place *lexicon.Place) (covers, local bool) {
	f := &x.profiles[x.profileOf[position]]
	return f.covers(place) == 1, f.local() || len(f.towns) > 0
}
