package product

import (
	"github.com/shopspring/decimal"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
)

// Seller is the private member of a product. docs/products.md describes each key.
type Seller struct {
	// CapacityPerDay counts only when Limited: 0 is then sold out.
	CapacityPerDay int64
	Limited        bool
	// AvailableFrom and AvailableUntil are YYYY-MM-DD, both included, or empty.
	AvailableFrom, AvailableUntil string

	Countries, Topics, Audiences []string
	Review                       bool

	// Particulars is never nil.
	*Particulars
}

// Particulars are the keys that few products have. The rest share one empty
// set, which halves what a large inventory gives the collector to scan.
type Particulars struct {
	Regions []string
	Metros  []adcp.Metro
	// PostalAreas always have their Country, whichever form was written.
	PostalAreas []adcp.PostalArea
	Locations   []Location

	Categories  []string
	Disclosures []Disclosure

	OnlyAccounts  []string
	AccountPrices map[string][]Price

	// Each rate is a share of impressions, and 0 when it is not stated.
	ClickRate, CompletionRate, ConversionRate, ViewabilityRate decimal.Decimal

	// GeoTargeting is nil where the publisher's own levels apply.
	GeoTargeting       []adcp.GeoTargeting
	ProximityTargeting bool
	Keywords           []string
	KeywordMatchTypes  []string
	AXEIntegrations    []string
	// Properties lists, for each site or app, its identifiers.
	Properties [][]adcp.Identifier
	Stock      Stock
}

// Stock is the catalog items that a product can promote. Empty means any.
type Stock struct{ IDs, GTINs, Categories, Tags []string }

// Location is a screen, a store or a transmitter, and how far it reaches.
type Location struct{ Lat, Lng, RadiusKM float64 }

// Disclosure is a notice that goes with a product. It applies in these countries
// and to these advertiser categories, and an empty list means all.
type Disclosure struct {
	Text                  string
	Countries, Categories []string
}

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
		shape.Optional("account_pricing", shape.Map(pricesShape).Keys(nameShape)),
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

// noParticulars is shared by the products that have only the common keys.
var noParticulars = readParticulars(shape.Value{})

func readSeller(v shape.Value) Seller {
	s := Seller{Particulars: noParticulars}
	for name, member := range v.Members() {
		switch name {
		case "capacity_per_day":
			s.CapacityPerDay, s.Limited = int64(member.Float()), true
		case "available_from":
			s.AvailableFrom = member.Text()
		case "available_until":
			s.AvailableUntil = member.Text()
		case "countries":
			s.Countries = readCodes(member)
		case "topics":
			s.Topics = readCodes(member)
		case "audiences":
			s.Audiences = readCodes(member)
		case "review":
			s.Review = member.Bool()
		default:
			if s.Particulars == noParticulars {
				s.Particulars = readParticulars(v)
			}
		}
	}
	return s
}

func readParticulars(v shape.Value) *Particulars {
	stock := v.Get("catalog")
	r := &Particulars{
		Regions: v.Get("regions").Texts(),
		Metros: shape.Collect(v.Get("metros"), func(m shape.Value) adcp.Metro {
			return adcp.Metro{System: m.Get("system").Text(), Code: m.Get("code").Text()}
		}),
		PostalAreas: shape.Collect(v.Get("postal_areas"), func(area shape.Value) adcp.PostalArea {
			country, system := adcp.NativePostal(area.Get("country").Text(), area.Get("system").Text())
			return adcp.PostalArea{Country: country, System: system, Values: area.Get("values").Texts()}
		}),
		Locations: shape.Collect(v.Get("locations"), func(l shape.Value) Location {
			return Location{l.Get("lat").Float(), l.Get("lng").Float(), l.Get("radius_km").Float()}
		}),
		Categories: v.Get("categories").Texts(),
		Disclosures: shape.Collect(v.Get("disclosures"), func(d shape.Value) Disclosure {
			return Disclosure{d.Text() + d.Get("text").Text(), d.Get("countries").Texts(), d.Get("categories").Texts()}
		}),
		OnlyAccounts: v.Get("only_accounts").Texts(),
		ClickRate:    readDecimal(v.Get("click_rate")), CompletionRate: readDecimal(v.Get("completion_rate")),
		ConversionRate: readDecimal(v.Get("conversion_rate")), ViewabilityRate: readDecimal(v.Get("viewability_rate")),
		ProximityTargeting: v.Get("proximity_targeting").Bool(),
		Keywords:           v.Get("keywords").Texts(),
		KeywordMatchTypes:  v.Get("keyword_match_types").Texts(),
		AXEIntegrations:    shape.Collect(v.Get("axe_integrations"), func(url shape.Value) string { return adcp.AgentKey(url.Text()) }),
		Properties:         shape.Collect(v.Get("properties"), readProperty),
		Stock: Stock{
			stock.Get("ids").Texts(), stock.Get("gtins").Texts(), stock.Get("categories").Texts(), stock.Get("tags").Texts(),
		},
	}
	if pricing := v.Get("account_pricing"); pricing.Len() > 0 {
		r.AccountPrices = make(map[string][]Price, pricing.Len())
		for account, options := range pricing.Members() {
			r.AccountPrices[account] = readPrices(options)
		}
	}
	if levels := v.Get("geo_targeting"); levels.Exists() {
		r.GeoTargeting = []adcp.GeoTargeting{}
		for _, level := range levels.Items() {
			r.GeoTargeting = append(r.GeoTargeting, adcp.GeoTargeting{
				Level: level.Get("level").Text(), Country: level.Get("country").Text(), System: level.Get("system").Text(),
			}.Native())
		}
	}
	return r
}

func readProperty(v shape.Value) []adcp.Identifier {
	if v.Kind() == '"' {
		return []adcp.Identifier{{Type: "domain", Value: v.Text()}}
	}
	return shape.Collect(v.Get("identifiers"), func(id shape.Value) adcp.Identifier {
		return adcp.Identifier{Type: id.Get("type").Text(), Value: id.Get("value").Text()}
	})
}
