package schema

import (
	"fmt"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
)

var (
	nameShape  = shape.String().MinLength(1)
	namesShape = shape.Array(nameShape)

	identifierShape = shape.Object(
		shape.Required("type", shape.Words(`domain subdomain network_id ios_bundle android_package apple_app_store_id
			google_play_id roku_store_id fire_tv_asin samsung_app_id apple_tv_bundle bundle_id venue_id screen_id
			openooh_venue_type rss_url apple_podcast_id spotify_collection_id podcast_guid station_id facility_id`)),
		shape.Required("value", nameShape),
	).Closed()

	sellerShape = shape.Object(
		shape.Optional("capacity_per_day", countShape),
		shape.Optional("capacity_by_date", shape.Array(shape.Object(
			shape.Required("from", adcp.DateShape), shape.Required("until", adcp.DateShape), shape.Required("per_day", countShape),
		).Closed()).MaxItems(1000).Rule(datesApart)),
		shape.Optional("draws_on", namesShape.MaxItems(20)),
		shape.Optional("countries", shape.Array(adcp.CountryShape)),
		shape.Optional("regions", shape.Array(adcp.RegionShape)),
		shape.Optional("metros", shape.Array(adcp.MetroShape)),
		shape.Optional("postal_areas", shape.Array(adcp.PostalAreaShape)),
		shape.Optional("locations", shape.Array(shape.Object(
			shape.Required("lat", adcp.LatitudeShape), shape.Required("lng", adcp.LongitudeShape),
			shape.Optional("radius_km", shape.Number().Min(0)), shape.Optional("label", shape.String()),
		).Closed())),
		// An empty list would read as "nobody" and act as "everybody".
		shape.Optional("only_accounts", shape.List(nameShape)),
		shape.Optional("account_pricing", shape.Map(Prices).Keys(nameShape)),
		shape.Optional("disclosures", shape.Array(shape.AnyOf(nameShape, shape.Object(
			shape.Required("text", nameShape),
			shape.Optional("countries", shape.Array(adcp.CountryShape)), shape.Optional("categories", namesShape),
		).Closed()))),
		shape.Optional("geo_targeting", shape.Array(adcp.GeoTargetingShape)),
		shape.Optional("keyword_match_types", shape.Set(adcp.MatchTypeShape)),
		shape.Optional("axe_integrations", shape.Array(adcp.URLShape)),
		shape.Optional("properties", shape.List(shape.AnyOf(adcp.DomainShape, shape.Object(
			shape.Required("identifiers", shape.List(identifierShape)),
		)))),
		shape.Optional("catalog", shape.Object(shape.Optional("gtins", shape.Array(adcp.GTINShape))).
			With(shape.Each("ids categories tags", namesShape)...).Closed()),
		shape.Optional("ext", shape.Object()),
	).With(shape.Each("available_from available_until", adcp.DateShape)...).
		With(shape.Each("topics audiences categories keywords", namesShape)...).
		With(shape.Each("review proximity_targeting", shape.Bool())...).
		With(shape.Each("click_rate completion_rate conversion_rate viewability_rate", amountShape.Max(1))...).
		Closed().Rule(func(v shape.Value) *shape.Fault {
		if from, until := v.Get("available_from").Text(), v.Get("available_until").Text(); until != "" && from > until {
			return shape.Faultf("available_from", "must not be after available_until")
		}
		return nil
	})
)

// datesApart refuses two capacities for one day, since either might be the one that was meant.
func datesApart(v shape.Value) *shape.Fault {
	var earlier [][2]string
	for i, entry := range v.Items() {
		from, until := entry.Get("from").Text(), entry.Get("until").Text()
		if from > until {
			return shape.Faultf(fmt.Sprintf("[%d].from", i), "must not be after until")
		}
		for j, other := range earlier {
			if from <= other[1] && other[0] <= until {
				return shape.Faultf(fmt.Sprintf("[%d]", i), "shares %s with entry %d; give each day one capacity", max(from, other[0]), j)
			}
		}
		earlier = append(earlier, [2]string{from, until})
	}
	return nil
}
