package place_test

import (
	"strings"
	"testing"

	"github.com/avails/avails/curation/internal/filter/place"
	"github.com/avails/avails/curation/internal/testing/storefront"
	"github.com/avails/avails/internal/shape"
)

func TestTargetingMustBeDeliverable(t *testing.T) {
	const (
		national = `"countries":["US","CA"]`
		local    = `"regions":["US-NY","US-NJ"],"metros":[{"system":"nielsen_dma","code":"501"}],
			"postal_areas":[{"system":"us_zip","values":["10001","10003"]}]`
		byMetro = `"countries":["US"],"metros":[{"system":"nielsen_dma","code":"501"}]`
		precise = `"countries":["GB"],"geo_targeting":[{"level":"metro"},{"level":"postal_area"}]`
		blunt   = `"countries":["US","CA"],"geo_targeting":[]`
	)
	system := func(name, codes string) string { return `[{"system":"` + name + `","values":[` + codes + `]}]` }
	for _, c := range []struct{ seller, overlay, fault string }{
		{``, `"geo_countries":["FR"],"geo_regions_exclude":["FR-IDF"]`, ""},
		{``, `"geo_countries":["FR"],"geo_countries_exclude":["FR"]`, "geo_countries has FR, which the same targeting excludes"},
		{national, `"geo_countries":["US"],"geo_regions":["US-NY"],"geo_countries_exclude":["CA","FR"]`, ""},
		{national, `"geo_countries":["US","FR"]`, "geo_countries has FR, where"},
		{national, `"geo_regions":["US-NY","FR-IDF"]`, "geo_regions has FR-IDF, where"},
		{national, `"geo_countries_exclude":["CA","US"]`, "geo_countries_exclude leaves no place"},
		{national, `"geo_regions":["US-NY"],"geo_countries_exclude":["US"]`, "geo_regions has US-NY, which the same"},
		{national, `"geo_regions":["CA-ON"],"geo_countries":["US"]`, "geo_regions has CA-ON, which is outside"},
		{national, `"geo_metros":` + system("nielsen_dma", `"501"`), "geo_metros cannot be applied"},
		{national, `"geo_postal_areas_exclude":` + system("us_zip", `"10001"`), "geo_postal_areas_exclude cannot be applied"},
		{national, `"geo_postal_areas_exclude":` + system("de_plz", `"10115"`), ""},
		{local, `"geo_regions":["US-NY"],"geo_postal_areas":[{"country":"US","system":"zip","values":["10001"]}]`, ""},
		{local, `"geo_countries":["CA"]`, "geo_countries has CA, where"},
		{local, `"geo_regions":["US-TX"]`, "geo_regions has US-TX, where"},
		{local, `"geo_metros":` + system("nielsen_dma", `"501","803"`), "geo_metros has nielsen_dma 803, where"},
		{local, `"geo_postal_areas":` + system("us_zip", `"90028"`), "geo_postal_areas has zip 90028, where"},
		{local, `"geo_regions_exclude":["US-NY"]`, ""},
		{local, `"geo_regions_exclude":["US-NY","US-NJ"]`, "geo_regions_exclude leaves no place"},
		{local, `"geo_metros_exclude":` + system("nielsen_dma", `"501"`), "geo_metros_exclude leaves no place"},
		{local, `"geo_postal_areas_exclude":` + system("us_zip", `"10001","10003"`), "geo_postal_areas_exclude leaves no place"},
		{byMetro, `"geo_regions":["US-CA"]`, "geo_regions has US-CA, but"},
		{precise, `"geo_metros":` + system("eurostat_nuts2", `"UKI3"`) + `,"geo_postal_areas":` + system("gb_outward", `"SW1A"`) +
			`,"geo_postal_areas_exclude":` + system("gb_full", `"SW1A 1AA"`), ""},
		{precise, `"geo_postal_areas":` + system("gb_full", `"sw1a 1aa"`) + `,"geo_postal_areas_exclude":` + system("gb_outward", `"SW1A"`),
			"geo_postal_areas has full SW1A1AA, which the same"},
		{precise, `"geo_metros":` + system("nielsen_dma", `"501"`), "geo_metros has nielsen_dma 501, where"},
		{precise, `"geo_regions":["GB-SCT"]`, "geo_regions cannot be applied"},
		{blunt, `"geo_countries":["CA","US"]`, ""},
		{blunt, `"geo_countries":["US"]`, "geo_countries cannot be applied"},
	} {
		got := ""
		p := storefront.Product(t, "a", `"seller":{`+c.seller+`}`)
		if fault := place.CheckTargeting(shape.ParseValid("{"+c.overlay+"}"), p); fault != nil {
			got = fault.Error()
		}
		if !strings.HasPrefix(got, c.fault) || c.fault == "" && got != "" {
			t.Errorf("%s on %s: got %q, want %q", c.overlay, c.seller, got, c.fault)
		}
	}
}
