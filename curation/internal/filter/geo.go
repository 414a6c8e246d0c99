package filter

import (
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geo"
	"github.com/paulmach/orb/planar"

	"github.com/avails/avails/curation/internal/filter/facet"
	"github.com/avails/avails/curation/internal/filter/place"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
)

// everywhere is the key of a product that is not bound to the facet's places.
type everywhere struct{}

var (
	countries = facet.New(func(p *product.Product, add func(facet.Key)) {
		if len(p.Seller.Countries) == 0 {
			add(everywhere{})
		}
		for _, country := range p.Seller.Countries {
			add(country)
		}
	})
	regions = facet.OfList(func(p *product.Product) []string { return p.Seller.Regions })
	metros  = facet.OfList(func(p *product.Product) []adcp.Metro { return p.Seller.Metros })
)

// partOf is the key of a product that covers a part of a postal district.
type partOf struct{ district place.Place }

var postalCodes = facet.New(func(p *product.Product, add func(facet.Key)) {
	for _, area := range p.Seller.PostalAreas {
		for _, value := range area.Values {
			code := place.Postal(area, value)
			add(code)
			if district, has := code.District(); has {
				add(partOf{district})
			}
		}
	}
})

func coversPostalArea(r *request) facet.Clause {
	var keys []facet.Key
	for _, area := range r.PostalAreas {
		for _, value := range area.Values {
			code := place.Postal(area, value)
			keys = append(keys, code, partOf{code})
			if district, has := code.District(); has {
				keys = append(keys, district)
			}
		}
	}
	return facet.AnyOf(postalCodes, keys...)
}

// publishersLevels is the key of a product that states no geo_targeting.
type publishersLevels struct{}

var geoLevels = facet.New(func(p *product.Product, add func(facet.Key)) {
	for _, level := range place.OwnLevels(p) {
		add(level)
	}
	if p.Seller.GeoTargeting == nil {
		add(publishersLevels{})
	}
})

func targetsGeo(r *request) []facet.Clause {
	usual := r.env.GeoTargeting
	if usual == nil {
		usual = place.UsualLevels
	}
	return mapped(r.RequiredGeoTargeting, func(want adcp.GeoTargeting) facet.Clause {
		fits := func(has adcp.GeoTargeting) bool { return place.Serves(has, want) }
		if slices.ContainsFunc(usual, fits) {
			return facet.Where(geoLevels, fits).Also(publishersLevels{})
		}
		return facet.Where(geoLevels, fits)
	})
}

var locations = facet.New(func(p *product.Product, add func(facet.Key)) {
	for _, location := range p.Seller.Locations {
		add(location)
	}
	if p.Seller.ProximityTargeting && len(p.Seller.Locations) == 0 {
		add(everywhere{})
	}
})

var (
	kmPerUnit    = map[string]float64{"km": 1, "m": 0.001, "mi": 1.609344}
	hoursPerUnit = map[string]float64{"hr": 1, "min": 1.0 / 60}
	// straightKMH is how fast each mode gets away as the crow flies, detours and waits included.
	straightKMH = map[string]float64{"walking": 4, "cycling": 12, "public_transport": 20, "driving": 45}
)

const (
	kmPerDegree = orb.EarthRadius / 1000 * math.Pi / 180
	// farthestKM is more than any two places on Earth are apart.
	farthestKM = 25_000
)

// reachKM returns the radius, to the millimetre, of an area around a point.
func reachKM(p adcp.Proximity) float64 {
	var km float64
	if p.Radius != nil {
		km = p.Radius.Value * kmPerUnit[p.Radius.Unit]
	} else if p.TravelTime != nil {
		km = p.TravelTime.Value * hoursPerUnit[p.TravelTime.Unit] * straightKMH[p.TransportMode]
	}
	return math.Round(min(km, farthestKM)*1e6) / 1e6
}

func isNear(r *request) facet.Clause {
	areas := mapped(r.GeoProximity, func(p adcp.Proximity) func(product.Location) bool {
		if p.Geometry != nil {
			return touchesPolygons(readPolygons(p.Geometry))
		}
		radius := reachKM(p)
		return func(l product.Location) bool {
			reach := radius + l.RadiusKM
			if math.Abs(l.Lat-p.Lat)*kmPerDegree > reach {
				return false // which spares most locations the trigonometry
			}
			return geo.DistanceHaversine(orb.Point{p.Lng, p.Lat}, orb.Point{l.Lng, l.Lat})/1000 <= reach
		}
	})
	return facet.Where(locations, func(l product.Location) bool {
		return slices.ContainsFunc(areas, func(touches func(product.Location) bool) bool { return touches(l) })
	}).Also(everywhere{})
}

func readPolygons(g *adcp.Geometry) orb.MultiPolygon {
	polygon := func(rings shape.Value) orb.Polygon {
		return shape.Collect(rings, func(ring shape.Value) orb.Ring {
			return shape.Collect(ring, func(position shape.Value) (point orb.Point) {
				copy(point[:], shape.Collect(position, shape.Value.Float))
				return point
			})
		})
	}
	coordinates := shape.ParseValid(string(g.Coordinates))
	if g.Type == "Polygon" {
		return orb.MultiPolygon{polygon(coordinates)}
	}
	return shape.Collect(coordinates, polygon)
}

// touchesPolygons measures on a flat map in kilometres, true to scale at the
// polygons' middle latitude.
func touchesPolygons(polygons orb.MultiPolygon) func(product.Location) bool {
	squeeze := math.Cos(polygons.Bound().Center().Lat() * math.Pi / 180)
	flatten := func(p orb.Point) orb.Point { return orb.Point{p[0] * squeeze * kmPerDegree, p[1] * kmPerDegree} }
	for _, polygon := range polygons {
		for _, ring := range polygon {
			for i := range ring {
				ring[i] = flatten(ring[i])
			}
		}
	}
	bound := polygons.Bound()
	return func(l product.Location) bool {
		point := flatten(orb.Point{l.Lng, l.Lat})
		switch {
		case !bound.Pad(l.RadiusKM).Contains(point):
			return false
		case planar.MultiPolygonContains(polygons, point):
			return true
		}
		return l.RadiusKM > 0 && planar.DistanceFrom(polygons, point) <= l.RadiusKM
	}
}
