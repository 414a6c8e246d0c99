package schema

import (
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
)

var (
	frequencyShape = words("hourly daily monthly")
	reachUnitShape = words("individuals households devices accounts cookies custom")
	targetShape    = words("cost_per threshold_rate")

	reportingShape = object(
		required("available_reporting_frequencies", set(frequencyShape)),
		required("expected_delay_minutes", countShape),
		required("timezone", textShape),
		required("supports_webhooks", flagShape),
		required("available_metrics", array(adcp.MetricShape).Unique()),
		required("date_range_support", words("date_range lifetime_only")),
		optional("vendor_metrics", array(object(vendorField, metricIDField).Closed())),
		optional("supports_geo_breakdown", object(
			optional("metro", shape.Map(flagShape).Keys(adcp.MetroSystemShape)), optional("postal_area", postalSupportShape()),
		).With(each("country region", flagShape)...).Closed()),
		optional("windowed_pull_granularities", array(frequencyShape).Unique()),
		optional("measurement_windows", set(object(
			required("window_id", textShape.MaxLength(50)), optional("description", textShape.MaxLength(500)),
			required("duration_days", countShape), optional("expected_availability_days", countShape),
			optional("is_guarantee_basis", flagShape),
		))),
	).With(each(`supports_creative_breakdown supports_keyword_breakdown supports_device_type_breakdown
		supports_device_platform_breakdown supports_audience_breakdown supports_placement_breakdown`, flagShape)...)
)

func postalSupportShape() *shape.Shape {
	support := shape.Map(set(words("postal_code custom"))).Keys(adcp.CountryShape)
	for country, systems := range adcp.PostalSystems {
		support = support.With(optional(country, set(shape.Enum(systems...))))
	}
	for _, fused := range adcp.FusedPostalShape.Choices() {
		support = support.With(optional(fused, flagShape))
	}
	return support
}

var measurementFields = []shape.Field{
	optional("outcome_measurement", object(
		required("type", textShape), required("attribution", textShape), required("reporting", textShape),
		optional("window", adcp.DurationShape),
	)),
	optional("delivery_measurement", object(optional("vendors", list(adcp.BrandRefShape))).With(each("provider notes", textShape)...)),
	optional("measurement_terms", object(
		optional("billing_measurement", object(
			vendorField, optional("max_variance_percent", measureShape.Below(100)),
			optional("measurement_window", textShape), optional("finalization_deadline_hours", countShape),
		)),
		optional("makegood_policy", object(required("available_remedies", set(words("additional_delivery credit invoice_adjustment"))))),
	)),
	optional("metric_optimization", object(
		required("supported_metrics", list(words(`clicks views completed_views viewed_seconds attention_seconds
			attention_score engagements follows saves profile_visits reach`))),
		optional("supported_reach_units", list(reachUnitShape)),
		optional("supported_view_durations", array(shape.Number().Above(0))),
		optional("supported_targets", array(targetShape)),
	)),
	optional("vendor_metric_optimization", object(required("supported_metrics", array(object(
		vendorField, metricIDField, optional("supported_targets", array(targetShape).Unique()),
	).Closed()).Unique()))),
	optional("max_optimization_goals", positiveShape),
	optional("measurement_readiness", object(
		required("status", words("insufficient minimum good excellent")),
		optional("required_event_types", list(adcp.EventTypeShape)),
		optional("missing_event_types", array(adcp.EventTypeShape)),
		optional("issues", array(object(required("severity", words("error warning info")), required("message", textShape)))),
		optional("notes", textShape),
	)),
	optional("conversion_tracking", object(
		optional("action_sources", list(words("website app offline phone_call chat email in_store system_generated other"))),
		optional("supported_targets", list(words("cost_per per_ad_spend maximize_value"))),
		optional("platform_managed", flagShape),
	)),
}

var (
	rangeShape = object(each("low mid high", measureShape)...).Rule(func(v shape.Value) *shape.Fault {
		if v.Has("mid") {
			return nil
		}
		return shape.Require(v, "without mid", "low", "high")
	})
	rateRangeShape = rangeShape.With(each("low mid high", adcp.FractionShape)...)

	forecastShape = object(
		required("points", list(object(
			optional("label", textShape.MaxLength(128)), optional("budget", measureShape), optional("product_id", textShape),
			optional("dimensions", set(dimensionShape)),
			required("metrics", shape.Map(rangeShape).With(optional("coverage_rate", rateRangeShape))),
			optional("viewability", object(
				optional("vendor", adcp.BrandRefShape), optional("viewable_rate", rateRangeShape), optional("standard", adcp.ViewabilityShape),
			).With(each("measurable_impressions viewable_impressions viewed_seconds", rangeShape)...).
				Needs("measurable_impressions", "standard").Needs("viewable_impressions", "standard").
				Needs("viewable_rate", "standard").Needs("viewed_seconds", "standard")),
			optional("vendor_metric_values", array(object(
				vendorField, metricIDField, required("value", rangeShape), optional("unit", textShape),
				optional("measurable_impressions", rangeShape), optional("breakdown", object()),
			).Closed())),
		))),
		optional("forecast_range_unit", words("spend availability reach_freq weekly daily clicks conversions package")),
		required("method", words("estimate modeled guaranteed")),
		required("currency", textShape),
		optional("demographic_system", demographicShape), optional("demographic", textShape),
		optional("measurement_source", adcp.SlugShape.MaxLength(64)),
		optional("reach_unit", reachUnitShape),
		extField,
	).With(each("generated_at valid_until", adcp.TimeShape)...)

	geoCodeShapes = map[string]*shape.Shape{
		"country": adcp.CountryShape, "region": adcp.RegionShape.MaxLength(6), "metro": textShape, "postal_area": textShape,
	}

	dimensionShape = shape.Union("kind",
		shape.Case("geo", object(
			required("geo_level", adcp.GeoLevelShape), required("geo_code", textShape), optional("country", adcp.CountryShape),
		).With(each("system geo_name", textShape)...).Closed().Rule(func(v shape.Value) *shape.Fault {
			level := v.Get("geo_level").Text()
			if fault := geoCodeShapes[level].CheckValue(v.Get("geo_code")); fault != nil {
				return fault.Under("geo_code")
			}
			return adcp.CheckGeoSystem(v, level)
		})),
		shape.Case("placement", object(
			required("placement_ref", object(required("placement_id", textShape), optional("publisher_domain", adcp.DomainShape))),
			optional("placement_name", textShape),
		).Closed()),
		shape.Case("device_type", object(required("device_type", words("desktop mobile tablet ctv dooh unknown"))).Closed()),
		shape.Case("device_platform", object(
			required("device_platform", words("ios android windows macos linux chromeos tvos tizen webos fire_os roku_os unknown")),
		).Closed()),
		shape.Case("audience", object(
			required("audience_id", textShape), optional("audience_name", textShape),
			required("audience_source", words("synced platform third_party lookalike retargeting unknown")),
		).Closed()),
		shape.Case("signal", object(
			optional("signal_ref", adcp.SignalRefShape), optional("signal_id", adcp.TokenShape),
			optional("signal_value", shape.Any()), required("presence", words("present absent")),
		).With(each("signal_name signal_value_name", textShape)...).Closed().NeedsAny("signal_ref", "signal_id").Rule(shape.Union("presence",
			shape.Case("absent", object(required("signal_value", shape.Null()))),
			shape.Case("present", object(optional("signal_value", shape.AnyOf(textShape, shape.Number(), flagShape)))),
		).CheckValue)),
	)
)
