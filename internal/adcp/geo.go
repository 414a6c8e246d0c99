package adcp

import (
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/internal/shape"
)

// Metro is a metropolitan area in one classification.
type Metro struct {
	System string `json:"system"`
	Code   string `json:"code"`
}

// PostalArea is a list of codes in one postal system. Country is empty in the
// older form, whose system names the country: us_zip.
type PostalArea struct {
	Country string   `json:"country,omitempty"`
	System  string   `json:"system"`
	Values  []string `json:"values"`
}

// GeoTargeting is a level at which a campaign can be targeted.
type GeoTargeting struct {
	Level   string `json:"level"`
	Country string `json:"country,omitempty"`
	System  string `json:"system,omitempty"`
}

// Native turns the older form of a postal system into country and system.
func (g GeoTargeting) Native() GeoTargeting {
	if g.Level == "postal_area" {
		g.Country, g.System = NativePostal(g.Country, g.System)
	}
	return g
}

// Proximity is an area around a point, or a GeoJSON geometry.
type Proximity struct {
	Lat           float64   `json:"lat,omitzero"`
	Lng           float64   `json:"lng,omitzero"`
	Label         string    `json:"label,omitempty"`
	Radius        *Quantity `json:"radius,omitzero"`
	TravelTime    *Quantity `json:"travel_time,omitzero"`
	TransportMode string    `json:"transport_mode,omitempty"`
	Geometry      *Geometry `json:"geometry,omitzero"`
}

// Quantity is a distance or a travel time.
type Quantity struct {
	Value float64 `json:"value"`
	Unit  string  `json:"unit"`
}

// Geometry is a GeoJSON Polygon or MultiPolygon.
type Geometry struct {
	Type        string         `json:"type"`
	Coordinates jsontext.Value `json:"coordinates"`
}

// PostalSystems lists the systems of the countries that have their own. Every
// other country uses postal_code or custom.
var PostalSystems = map[string][]string{
	"US": {"zip", "zip_plus_four"}, "GB": {"outward", "full"}, "CA": {"fsa", "full"},
	"DE": {"plz"}, "CH": {"plz"}, "AT": {"plz"}, "FR": {"code_postal"}, "AU": {"postcode"},
	"BR": {"cep"}, "IN": {"pin"}, "ZA": {"postal_code"},
}

// NativePostal turns the older form, such as us_zip, into country and system.
func NativePostal(country, system string) (nativeCountry, nativeSystem string) {
	if prefix, rest, fused := strings.Cut(system, "_"); fused && country == "" {
		return strings.ToUpper(prefix), rest
	}
	return country, system
}

// The shapes of places.
var (
	GeoLevelShape    = shape.Words("country region metro postal_area")
	MetroSystemShape = shape.Words("nielsen_dma uk_itl1 uk_itl2 eurostat_nuts2 custom")
	FusedPostalShape = shape.Words("us_zip us_zip_plus_four gb_outward gb_full ca_fsa ca_full de_plz fr_code_postal au_postcode ch_plz at_plz")
	LatitudeShape    = shape.Number().Min(-90).Max(90)
	LongitudeShape   = shape.Number().Min(-180).Max(180)

	MetroShape = shape.Object(shape.Required("system", MetroSystemShape), shape.Required("code", shape.String())).Closed()

	PostalAreaShape = shape.Object(
		shape.Optional("country", CountryShape),
		shape.Required("system", shape.String().Describe("The country's postal system, such as zip, outward, fsa, plz or postal_code.")),
		shape.Required("values", shape.List(shape.String())),
	).Closed().Rule(checkPostalSystem)

	GeoTargetingShape = shape.Object(
		shape.Required("level", GeoLevelShape),
		shape.Optional("country", CountryShape),
		shape.Optional("system", shape.String()),
	).Closed().Rule(func(v shape.Value) *shape.Fault {
		if !v.HasAny("country", "system") {
			return nil
		}
		return CheckGeoSystem(v, v.Get("level").Text())
	})
)

// CheckGeoSystem checks that an object's country and system suit its level.
func CheckGeoSystem(v shape.Value, level string) *shape.Fault {
	when := "at level " + level
	if level == "country" || level == "region" {
		return shape.Forbid(v, when, "country", "system")
	}
	if fault := shape.Require(v, when, "system"); fault != nil {
		return fault
	}
	if level == "postal_area" {
		return checkPostalSystem(v)
	}
	if fault := shape.Forbid(v, when, "country"); fault != nil {
		return fault
	}
	return MetroSystemShape.CheckValue(v.Get("system")).Under("system")
}

func checkPostalSystem(v shape.Value) *shape.Fault {
	country, system := v.Get("country").Text(), v.Get("system")
	if country == "" {
		if FusedPostalShape.CheckValue(system) != nil {
			return shape.Faultf("country", "is required with system %q", shape.Clip(system.Text()))
		}
		return nil
	}
	systems := PostalSystems[country]
	if systems == nil {
		systems = []string{"postal_code", "custom"}
	}
	if !slices.Contains(systems, system.Text()) {
		return shape.Faultf("system", "must be %s in %s", strings.Join(systems, " or "), country)
	}
	return nil
}

var (
	// A GeoJSON position may end with an altitude.
	positionShape = shape.Array(shape.Number()).MinItems(2).Rule(func(v shape.Value) *shape.Fault {
		numbers := shape.Collect(v, shape.Value.Float)
		if lng, lat := numbers[0], numbers[1]; lng < -180 || lng > 180 || lat < -90 || lat > 90 {
			return shape.Faultf("", "must be a longitude and then a latitude")
		}
		return nil
	})
	polygonShape = shape.List(shape.Array(positionShape).MinItems(4))

	proximityShape = shape.Object(
		shape.Optional("lat", LatitudeShape),
		shape.Optional("lng", LongitudeShape),
		shape.Optional("label", shape.String()),
		shape.Optional("radius", shape.Object(
			shape.Required("value", shape.Number().Above(0)), shape.Required("unit", shape.Words("km mi m")),
		).Closed()),
		shape.Optional("travel_time", shape.Object(
			shape.Required("value", shape.Number().Min(1)), shape.Required("unit", shape.Words("min hr")),
		).Closed()),
		shape.Optional("transport_mode", shape.Words("walking cycling driving public_transport")),
		shape.Optional("geometry", shape.Union("type",
			shape.Case("Polygon", shape.Object(shape.Required("coordinates", polygonShape)).Closed()),
			shape.Case("MultiPolygon", shape.Object(shape.Required("coordinates", shape.List(polygonShape))).Closed()),
		)),
	).NeedsAny("radius", "travel_time", "geometry").
		Excludes("radius", "travel_time", "geometry").Excludes("travel_time", "geometry").
		Needs("radius", "lat", "lng").Needs("travel_time", "lat", "lng", "transport_mode").
		Describe("Exactly one of: lat, lng and radius; lat, lng, travel_time and transport_mode; geometry.")
)
