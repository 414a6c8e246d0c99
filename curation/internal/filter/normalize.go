package filter

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/avails/avails/curation/internal/filter/place"
	"github.com/avails/avails/internal/adcp"
)

// normalize sorts every list, fills in defaults and drops what decides nothing.
// It leaves the caller's slices alone.
func normalize(f adcp.Filters) adcp.Filters {
	for _, list := range []*[]string{
		&f.PricingCurrencies, &f.Countries, &f.Regions, &f.Channels, &f.RequiredMetrics,
		&f.VideoPlacementTypes, &f.AudioDistributionTypes, &f.SponsoredPlacementTypes, &f.SocialPlacementSurfaces,
	} {
		*list = sortedSet(*list)
	}
	f.RequiredAXEIntegrations = sortedSet(mapped(f.RequiredAXEIntegrations, adcp.AgentKey))
	f.FormatIDs = normalSet(f.FormatIDs, func(id *adcp.FormatID) { id.AgentURL = adcp.AgentKey(id.AgentURL) })
	f.Metros = normalSet(f.Metros, func(*adcp.Metro) {})
	f.PostalAreas = normalPostalAreas(f.PostalAreas)
	f.GeoProximity = normalSet(f.GeoProximity, normalizeProximity)
	f.RequiredGeoTargeting = normalSet(f.RequiredGeoTargeting, func(g *adcp.GeoTargeting) { *g = g.Native() })
	f.SignalTargeting = normalSet(f.SignalTargeting, func(s *adcp.SignalFilter) {
		s.TargetingMode = cmp.Or(s.TargetingMode, "include")
		s.Values = sortedSet(s.Values)
	})
	f.RequiredPerformanceStandards = normalSet(f.RequiredPerformanceStandards, func(s *adcp.PerformanceStandard) {
		s.Vendor.Industries = nil
	})
	f.RequiredVendorMetrics = normalSet(f.RequiredVendorMetrics, func(m *adcp.VendorMetric) { m.Vendor.Industries = nil })
	f.Keywords = normalSet(f.Keywords, func(k *adcp.Keyword) {
		k.Keyword = strings.Join(words(k.Keyword), " ")
		k.MatchType = cmp.Or(k.MatchType, "broad")
	})
	if match := f.TrustedMatch; match != nil {
		f.TrustedMatch = &adcp.TrustedMatch{
			Providers:     normalSet(match.Providers, func(p *adcp.MatchProvider) { p.AgentURL = adcp.AgentKey(p.AgentURL) }),
			ResponseTypes: sortedSet(match.ResponseTypes),
		}
	}
	f.RequiredFeatures = maps.Clone(f.RequiredFeatures)
	maps.DeleteFunc(f.RequiredFeatures, func(_ string, required bool) bool { return !required })
	f.Ext = nil // no extension filters are defined here
	return f
}

func sortedSet(list []string) []string {
	if len(list) == 0 {
		return nil
	}
	list = slices.Clone(list)
	slices.Sort(list)
	return slices.Compact(list)
}

func normalSet[T any](list []T, normalize func(*T)) []T {
	if len(list) == 0 {
		return nil
	}
	byText := make(map[string]T, len(list))
	for _, item := range list {
		normalize(&item)
		byText[encode(item)] = item
	}
	return mapped(slices.Sorted(maps.Keys(byText)), func(text string) T { return byText[text] })
}

// normalPostalAreas returns one entry for each postal system.
func normalPostalAreas(areas []adcp.PostalArea) []adcp.PostalArea {
	if len(areas) == 0 {
		return nil
	}
	codes := map[[2]string][]string{}
	for _, area := range areas {
		country, system := adcp.NativePostal(area.Country, area.System)
		native := [2]string{country, system}
		codes[native] = append(codes[native], mapped(area.Values, place.PlainCode)...)
	}
	var merged []adcp.PostalArea
	for system, values := range codes {
		merged = append(merged, adcp.PostalArea{Country: system[0], System: system[1], Values: values})
	}
	return normalSet(merged, func(area *adcp.PostalArea) { area.Values = sortedSet(area.Values) })
}

func normalizeProximity(p *adcp.Proximity) {
	if p.Geometry == nil {
		*p = adcp.Proximity{Lat: p.Lat, Lng: p.Lng, Radius: &adcp.Quantity{Value: reachKM(*p), Unit: "km"}}
		return
	}
	coordinates := encode(readPolygons(p.Geometry))
	*p = adcp.Proximity{Geometry: &adcp.Geometry{Type: "MultiPolygon", Coordinates: []byte(coordinates)}}
}

func setOf(list []string) map[string]bool {
	set := make(map[string]bool, len(list))
	for _, item := range list {
		set[item] = true
	}
	return set
}

func mapped[T, U any](items []T, change func(T) U) []U {
	if len(items) == 0 {
		return nil
	}
	changed := make([]U, len(items))
	for i, item := range items {
		changed[i] = change(item)
	}
	return changed
}
