package orders

import (
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
)

// passedOn is for an object that goes to ad operations as it was sent, with whatever else it has.
func passedOn(object *shape.Shape) *shape.Shape { return object.Others(shape.Any()) }

var (
	keywordShape = shape.Object(
		shape.Required("keyword", shape.String().MinLength(1)), shape.Required("match_type", adcp.MatchTypeShape),
	).Closed()

	targetingShape = shape.Object(
		shape.Optional("daypart_targets", shape.List(shape.Object(
			shape.Required("days", shape.List(shape.Words("monday tuesday wednesday thursday friday saturday sunday"))),
			shape.Required("start_hour", shape.Integer().Min(0).Max(23)), shape.Required("end_hour", shape.Integer().Min(1).Max(24)),
			shape.Optional("label", shape.String()),
		).Closed())),
		shape.Optional("frequency_cap", shape.Object(
			shape.Optional("suppress", adcp.DurationShape), shape.Optional("suppress_minutes", shape.Number().Min(0)),
			shape.Optional("max_impressions", shape.Integer().Min(1)), shape.Optional("window", adcp.DurationShape),
			shape.Optional("per", shape.Words("individuals households devices accounts cookies custom")),
		).NeedsAny("suppress", "suppress_minutes", "max_impressions").
			Needs("max_impressions", "per", "window").Needs("per", "max_impressions").Needs("window", "max_impressions")),
		shape.Optional("age_restriction", shape.Object(
			shape.Required("min", shape.Integer().Min(13).Max(99)), shape.Optional("verification_required", shape.Bool()),
		).Closed()),
		shape.Optional("device_platform",
			shape.List(shape.Words("ios android windows macos linux chromeos tvos tizen webos fire_os roku_os unknown"))),
		shape.Optional("language", shape.List(shape.String().Pattern(`^[a-z]{2}$`).Like("a language code such as en"))),
		shape.Optional("keyword_targets", shape.List(keywordShape.With(shape.Optional("bid_price", adcp.AmountShape)))),
		shape.Optional("negative_keywords", shape.List(keywordShape)),
	).With(shape.Each("geo_countries geo_countries_exclude", shape.List(adcp.CountryShape))...).
		With(shape.Each("geo_regions geo_regions_exclude", shape.List(adcp.RegionShape.MaxLength(6)))...).
		With(shape.Each("geo_metros geo_metros_exclude", shape.List(shape.Object(
			shape.Required("system", adcp.MetroSystemShape), shape.Required("values", shape.List(shape.String())),
		).Closed()))...).
		With(shape.Each("geo_postal_areas geo_postal_areas_exclude", shape.List(adcp.PostalAreaShape))...).
		With(shape.Each("property_list collection_list collection_list_exclude", adcp.PropertyListRefShape)...).
		With(shape.Each("device_type device_type_exclude", shape.List(shape.Words("desktop mobile tablet ctv dooh unknown")))...)

	measurementShape = shape.Object(
		shape.Optional("billing_measurement", shape.Object(
			shape.Required("vendor", adcp.BrandRefShape), shape.Optional("max_variance_percent", shape.Number().Min(0).Below(100)),
			shape.Optional("measurement_window", shape.String()), shape.Optional("finalization_deadline_hours", shape.Integer().Min(0)),
		)),
		shape.Optional("makegood_policy", shape.Object(
			shape.Required("available_remedies", shape.Set(shape.Words("additional_delivery credit invoice_adjustment"))),
		)),
	)

	packageShape = shape.Object(
		shape.Optional("bid_price", budgetShape.Describe("For an auction: at least the floor. The default is the guide price.")),
		shape.Optional("impressions", adcp.AmountShape), shape.Optional("pacing", shape.Words("even asap front_loaded")),
		shape.Optional("start_time", adcp.TimeShape), shape.Optional("end_time", adcp.TimeShape), shape.Optional("paused", shape.Bool()),
		shape.Optional("targeting_overlay",
			shape.Summary("AdCP targeting, such as geo_countries, device_type or frequency_cap.", targetingShape)),
		shape.Optional("measurement_terms", shape.Summary("Accepted when they ask no more than the product's own.", measurementShape)),
		shape.Optional("performance_standards",
			shape.List(shape.Summary("Accepted when the product guarantees as much.", adcp.PerformanceStandardShape))),
		shape.Optional("optimization_goals",
			shape.List(passedOn(shape.Object(shape.Required("kind", shape.String()), shape.Optional("metric", shape.String()))))),
		shape.Optional("creative_assignments", shape.Array(passedOn(shape.Object(shape.Required("creative_id", referenceShape))))),
		shape.Optional("catalogs", shape.Array(shape.Summary("A catalog that the package promotes.", passedOn(adcp.CatalogShape)))),
		shape.Optional("agency_estimate_number", shape.String().MaxLength(100)),
		shape.Optional("context", shape.Object()),
	)

	newPackageShape = packageShape.With(
		shape.Required("product_id", referenceShape), shape.Required("pricing_option_id", referenceShape),
		shape.Required("budget", budgetShape.Describe("In the pricing option's currency.")),
		shape.Optional("format_ids", shape.List(adcp.FormatIDShape)),
		shape.Optional("format_option_refs", shape.List(shape.Union("scope",
			shape.Case("product", shape.Object(shape.Required("format_option_id", referenceShape)).Without("publisher_domain")),
			shape.Case("publisher", shape.Object(shape.Required("format_option_id", referenceShape),
				shape.Required("publisher_domain", adcp.DomainShape))),
		))),
		shape.Optional("format_kind", referenceShape), shape.Optional("params", shape.Object()),
	).Needs("params", "format_kind").Without("canceled")

	packageUpdateShape = packageShape.With(shape.Required("package_id", referenceShape), shape.Optional("budget", budgetShape)).
				With(stopFields...).
				Without("product_id", "pricing_option_id", "format_ids", "format_option_refs", "format_kind", "params")
)
