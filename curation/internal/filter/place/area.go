package place

import (
	"slices"

	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
)

// An area is some places, of any levels.
type area struct {
	// at has them by level, in their order.
	at  map[string][]Place
	has map[Place]bool
	// parts are the postal districts that some of them lie in.
	parts map[Place]bool
}

func newArea() area { return area{map[string][]Place{}, map[Place]bool{}, map[Place]bool{}} }

func (a area) add(p Place) {
	if a.has[p] {
		return
	}
	a.at[p.kind.Level], a.has[p] = append(a.at[p.kind.Level], p), true
	if district, has := p.District(); has {
		a.parts[district] = true
	}
}

// contains reports whether the area has all of a place: itself, its district or its country.
func (a area) contains(p Place) bool {
	district, _ := p.District()
	return a.has[p] || a.has[district] || a.has[at(country, p.country())]
}

// admits reports whether the area's countries, and its places of the same level, overlap a place.
// A level at which it lists nothing rules nothing out.
func (a area) admits(p Place) bool {
	district, _ := p.District()
	inCountry := len(a.at[country]) == 0 || p.country() == "" || a.has[at(country, p.country())]
	return inCountry && (len(a.at[p.kind.Level]) == 0 || a.has[p] || a.has[district] || a.parts[p])
}

// coverage returns where a product runs. One that lists only local places is in the countries of those.
func coverage(p *product.Product) area {
	a := newArea()
	for _, code := range p.Seller.Regions {
		a.add(at(region, code))
	}
	for _, m := range p.Seller.Metros {
		a.add(inMetro(m.System, m.Code))
	}
	for _, codes := range p.Seller.PostalAreas {
		for _, code := range codes.Values {
			a.add(Postal(codes, code))
		}
	}
	countries := p.Seller.Countries
	if len(countries) == 0 {
		for _, local := range slices.Concat(a.at[region], a.at[metro], a.at[postal]) {
			countries = append(countries, local.country())
		}
	}
	for _, code := range countries {
		if code != "" {
			a.add(at(country, code))
		}
	}
	return a
}

// targeted returns the places of a targeting_overlay's members that end in a suffix.
func targeted(overlay shape.Value, suffix string) area {
	a := newArea()
	for _, l := range levels {
		for _, item := range overlay.Get(l.member + suffix).Items() {
			system := item.Get("system").Text()
			if item.Kind() == '"' {
				a.add(at(l.name, item.Text()))
			}
			for _, code := range item.Get("values").Texts() {
				if l.name == metro {
					a.add(inMetro(system, code))
				} else {
					a.add(Postal(adcp.PostalArea{Country: item.Get("country").Text(), System: system}, code))
				}
			}
		}
	}
	return a
}
