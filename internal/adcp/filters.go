package adcp

import (
	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/internal/shape"
)

// Filters are a request's hard constraints. The zero value has none.
type Filters struct {
	DeliveryType                 string                `json:"delivery_type,omitempty"`
	Exclusivity                  string                `json:"exclusivity,omitempty"`
	IsFixedPrice                 *bool                 `json:"is_fixed_price,omitzero"`
	PricingCurrencies            []string              `json:"pricing_currencies,omitempty"`
	FormatIDs                    []FormatID            `json:"format_ids,omitempty"`
	StandardFormatsOnly          bool                  `json:"standard_formats_only,omitzero"`
	MinExposures                 Int                   `json:"min_exposures,omitzero"`
	StartDate                    string                `json:"start_date,omitempty"` // YYYY-MM-DD
	EndDate                      string                `json:"end_date,omitempty"`   // YYYY-MM-DD, included
	BudgetRange                  *BudgetRange          `json:"budget_range,omitzero"`
	Countries                    []string              `json:"countries,omitempty"`
	Regions                      []string              `json:"regions,omitempty"`
	Metros                       []Metro               `json:"metros,omitempty"`
	Channels                     []string              `json:"channels,omitempty"`
	VideoPlacementTypes          []string              `json:"video_placement_types,omitempty"`
	AudioDistributionTypes       []string              `json:"audio_distribution_types,omitempty"`
	SponsoredPlacementTypes      []string              `json:"sponsored_placement_types,omitempty"`
	SocialPlacementSurfaces      []string              `json:"social_placement_surfaces,omitempty"`
	RequiredAXEIntegrations      []string              `json:"required_axe_integrations,omitempty"`
	TrustedMatch                 *TrustedMatch         `json:"trusted_match,omitzero"`
	RequiredFeatures             map[string]bool       `json:"required_features,omitempty"`
	RequiredGeoTargeting         []GeoTargeting        `json:"required_geo_targeting,omitempty"`
	SignalTargeting              []SignalFilter        `json:"signal_targeting,omitempty"`
	PostalAreas                  []PostalArea          `json:"postal_areas,omitempty"`
	GeoProximity                 []Proximity           `json:"geo_proximity,omitempty"`
	RequiredPerformanceStandards []PerformanceStandard `json:"required_performance_standards,omitempty"`
	RequiredMetrics              []string              `json:"required_metrics,omitempty"`
	RequiredVendorMetrics        []VendorMetric        `json:"required_vendor_metrics,omitempty"`
	Keywords                     []Keyword             `json:"keywords,omitempty"`
	Ext                          jsontext.Value        `json:"ext,omitzero"`
}

// BudgetRange is what a buyer means to spend. At least one end is given.
type BudgetRange struct {
	Min      *Decimal `json:"min,omitempty"`
	Max      *Decimal `json:"max,omitempty"`
	Currency string   `json:"currency"`
}

// TrustedMatch is support for the Trusted Match Protocol, asked for or offered.
type TrustedMatch struct {
	Providers     []MatchProvider `json:"providers,omitempty"`
	ResponseTypes []string        `json:"response_types,omitempty"`
}

// MatchProvider is an agent that answers Trusted Match requests.
type MatchProvider struct {
	AgentURL      string `json:"agent_url"`
	ContextMatch  bool   `json:"context_match,omitzero"`
	IdentityMatch bool   `json:"identity_match,omitzero"`
}

// PerformanceStandard is a rate that a vendor measures: a ceiling for ivt, and
// a floor for every other metric.
type PerformanceStandard struct {
	Metric    string   `json:"metric"`
	Threshold float64  `json:"threshold"`
	Standard  string   `json:"standard,omitempty"`
	Vendor    BrandRef `json:"vendor"`
}

// VendorMetric is a measurement vendor's own metric. A filter may leave out either part.
type VendorMetric struct {
	Vendor   BrandRef `json:"vendor,omitzero"`
	MetricID string   `json:"metric_id,omitempty"`
}

// Keyword is a search term to target. An empty MatchType means broad.
type Keyword struct {
	Keyword   string `json:"keyword"`
	MatchType string `json:"match_type,omitempty"`
}

// FilterDiagnostics tells a buyer how its filters narrowed the products.
type FilterDiagnostics struct {
	Semantics       string               `json:"semantics"`
	TotalCandidates int                  `json:"total_candidates"`
	ExcludedBy      map[string]Exclusion `json:"excluded_by,omitempty"`
}

// Exclusion counts the products that one filter alone kept out.
type Exclusion struct {
	Count  int              `json:"count"`
	Values []jsontext.Value `json:"values,omitempty"`
}

// maxCostly limits the lists whose every entry costs a pass over the index.
const maxCostly = 200

// PerformanceStandardShape states PerformanceStandard.
var PerformanceStandardShape = shape.Object(
	shape.Required("metric", shape.Words("viewability ivt completion_rate brand_safety attention_score")),
	shape.Required("threshold", FractionShape),
	shape.Optional("standard", ViewabilityShape),
	shape.Required("vendor", BrandRefShape),
)

// PlacementKinds are the members that describe where an ad runs, alike on a
// filter, a product and a placement.
var PlacementKinds = []shape.Field{
	shape.Optional("video_placement_types", shape.Set(VideoPlacementShape)),
	shape.Optional("audio_distribution_types", shape.Set(AudioDistributionShape)),
	shape.Optional("sponsored_placement_types", shape.Set(SponsoredTypeShape)),
	shape.Optional("social_placement_surfaces", shape.Set(SocialSurfaceShape)),
}

// MatchProviderShape states MatchProvider.
var MatchProviderShape = shape.Object(shape.Required("agent_url", URLShape)).
	With(shape.Each("context_match identity_match", shape.Bool())...)

// FiltersShape states Filters.
var FiltersShape = shape.Object(
	shape.Optional("channels", shape.List(ChannelShape).Describe("Any of these channels.")),
	shape.Optional("delivery_type", DeliveryTypeShape),
	shape.Optional("exclusivity", ExclusivityShape),
	shape.Optional("is_fixed_price", shape.Bool().Describe("true for fixed prices, false for auctions. Other prices are left out.")),
	shape.Optional("pricing_currencies", shape.Set(CurrencyShape).Describe("Prices in other currencies are left out.")),
	shape.Optional("budget_range", shape.Object(
		shape.Optional("min", AmountShape), shape.Optional("max", AmountShape), shape.Required("currency", CurrencyShape),
	).NeedsAny("min", "max").Rule(ordered("min", "max")).Describe("What the buyer will spend. Give min, max or both.")),
	shape.Optional("start_date", DateShape.Describe("The campaign's first day.")),
	shape.Optional("end_date", DateShape.Describe("The campaign's last day.")),
	shape.Optional("min_exposures", shape.Integer().Min(1).Describe("Impressions that a product must be able to deliver.")),
	shape.Optional("format_ids", shape.List(FormatIDShape).MaxItems(maxCostly)),
	shape.Optional("standard_formats_only", shape.Bool()),
	shape.Optional("countries", shape.List(CountryShape)),
	shape.Optional("regions", shape.List(RegionShape)),
	shape.Optional("metros", shape.List(MetroShape)),
	shape.Optional("postal_areas", shape.List(PostalAreaShape)),
	shape.Optional("geo_proximity", shape.List(proximityShape).MaxItems(maxCostly)),
	shape.Optional("required_geo_targeting", shape.List(GeoTargetingShape).MaxItems(maxCostly)),
	shape.Optional("required_axe_integrations", shape.List(URLShape).MaxItems(maxCostly).Describe("Deprecated: use trusted_match.")),
	shape.Optional("trusted_match", shape.Object(
		shape.Optional("providers", shape.List(MatchProviderShape).MaxItems(maxCostly)),
		shape.Optional("response_types", shape.List(ResponseTypeShape)),
	).Closed()),
	shape.Optional("required_features", shape.Map(shape.Bool()).Describe("Protocol features that the seller must have.")),
	shape.Optional("signal_targeting", shape.List(signalFilterShape).MaxItems(maxCostly).
		Describe("Signals that must be selectable together.")),
	shape.Optional("required_performance_standards", shape.List(PerformanceStandardShape).MaxItems(maxCostly)),
	shape.Optional("required_metrics", shape.Set(MetricShape).Describe("Metrics that must all be reported.")),
	shape.Optional("required_vendor_metrics", shape.List(shape.Object(
		shape.Optional("vendor", BrandRefShape), shape.Optional("metric_id", VendorMetricIDShape),
	).NeedsAny("vendor", "metric_id").Closed()).MaxItems(maxCostly)),
	shape.Optional("keywords", shape.List(shape.Object(
		shape.Required("keyword", shape.String().MinLength(1)), shape.Optional("match_type", MatchTypeShape),
	).Closed())),
	shape.Optional("ext", shape.Object()),
).With(PlacementKinds...).NullIsAbsent().Rule(func(v shape.Value) *shape.Fault {
	if start, end := v.Get("start_date").Text(), v.Get("end_date").Text(); end != "" && start > end {
		return shape.Faultf("start_date", "must not be after end_date")
	}
	return nil
}).Describe("Hard constraints. They apply in every mode, and win over the brief.")
