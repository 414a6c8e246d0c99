// Package place says where a product runs, and at which levels it can be targeted. Filters and
// orders both ask it, so that they judge a place alike.
//
// It has no map: it knows which country a place is in, and which district a postcode, and no more.
package place

import (
	"cmp"
	"slices"
	"strings"

	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
)

// AdCP's levels.
const (
	country = "country"
	region  = "region"
	metro   = "metro"
	postal  = "postal_area"
)

// Place is one country, region, metro or postal area.
type Place struct {
	// kind is the level, and the system, that targeting it takes.
	kind adcp.GeoTargeting
	code string
}

func at(level, code string) Place { return Place{adcp.GeoTargeting{Level: level}, code} }

func inMetro(system, code string) Place {
	return Place{adcp.GeoTargeting{Level: metro, System: system}, code}
}

// Postal returns one code of an area's system.
func Postal(area adcp.PostalArea, code string) Place {
	return Place{adcp.GeoTargeting{Level: postal, Country: area.Country, System: area.System}.Native(), PlainCode(code)}
}

var postalSpacing = strings.NewReplacer(" ", "", "-", "")

// PlainCode returns a postal code in one spelling.
func PlainCode(code string) string { return strings.ToUpper(postalSpacing.Replace(code)) }

// District returns the wider area that a ZIP+4 or a full postcode lies in.
func (p Place) District() (district Place, has bool) {
	switch {
	case len(p.code) < 5:
		return p, false
	case p.kind.System == "zip_plus_four":
		p.kind.System, p.code = "zip", p.code[:5]
	case p.kind.System == "full" && p.kind.Country == "GB":
		p.kind.System, p.code = "outward", p.code[:len(p.code)-3]
	case p.kind.System == "full" && p.kind.Country == "CA":
		p.kind.System, p.code = "fsa", p.code[:3]
	default:
		return p, false
	}
	return p, true
}

var (
	metroCountries = map[string]string{"nielsen_dma": "US", "uk_itl1": "GB", "uk_itl2": "GB"}
	// nutsCountries are the two whose NUTS codes do not start with their ISO code.
	nutsCountries = map[string]string{"EL": "GR", "UK": "GB"}
)

// country is empty for a metro of a custom system.
func (p Place) country() string {
	prefix := strings.ToUpper(p.code[:min(len(p.code), 2)])
	switch {
	case p.kind.Level == postal:
		return p.kind.Country
	case p.kind.Level != metro:
		return prefix
	case p.kind.System == "eurostat_nuts2":
		return cmp.Or(nutsCountries[prefix], prefix)
	}
	return metroCountries[p.kind.System]
}

func (p Place) String() string { return strings.TrimSpace(p.kind.System + " " + shape.Clip(p.code)) }

// UsualLevels are those of a product that states no geo_targeting, beside its OwnLevels. They must not be changed.
var UsualLevels = []adcp.GeoTargeting{{Level: country}, {Level: region}}

// OwnLevels returns a product's geo_targeting, or else the systems of its metros and postal areas.
func OwnLevels(p *product.Product) (levels []adcp.GeoTargeting) {
	if p.Seller.GeoTargeting != nil {
		return p.Seller.GeoTargeting
	}
	for _, m := range p.Seller.Metros {
		levels = append(levels, adcp.GeoTargeting{Level: metro, System: m.System})
	}
	for _, area := range p.Seller.PostalAreas {
		levels = append(levels, adcp.GeoTargeting{Level: postal, Country: area.Country, System: area.System})
	}
	return slices.Compact(levels)
}

// Serves reports whether a level that a product has is one that is wanted. Either may leave its system open.
func Serves(has, want adcp.GeoTargeting) bool {
	has = has.Native()
	sameSystem := has.System == "" || cmp.Or(want.System, has.System) == has.System && cmp.Or(want.Country, has.Country) == has.Country
	return has.Level == want.Level && sameSystem
}

func targetable(p *product.Product, want adcp.GeoTargeting) bool {
	serves := func(has adcp.GeoTargeting) bool { return Serves(has, want) }
	return p.Seller.GeoTargeting == nil && slices.ContainsFunc(UsualLevels, serves) || slices.ContainsFunc(OwnLevels(p), serves)
}
