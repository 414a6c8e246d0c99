// Package schema states what a valid product is: AdCP's Product, with the publisher's own seller member.
//
// It only checks, and must not know how a product is kept or shown.
package schema

import (
	"strings"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
)

// Short names for what the shapes of this package say hundreds of times.
var (
	object, required, optional, each = shape.Object, shape.Required, shape.Optional, shape.Each
	array, list, set, words          = shape.Array, shape.List, shape.Set, shape.Words

	textShape     = shape.String()
	textsShape    = array(textShape)
	flagShape     = shape.Bool()
	countShape    = shape.Integer().Min(0)
	positiveShape = shape.Integer().Min(1)
	measureShape  = shape.Number().Min(0)
	amountShape   = adcp.AmountShape
	extField      = optional("ext", object())
	vendorField   = required("vendor", adcp.BrandRefShape)
	metricIDField = required("metric_id", adcp.VendorMetricIDShape)
)

// Product states AdCP's Product, and seller.
var Product = object(
	required("product_id", nameShape),
	required("name", textShape),
	required("description", textShape),
	required("publisher_properties", list(shape.Union("selection_type",
		shape.Case("all", publisherShape),
		shape.Case("by_id", publisherShape.With(required("property_ids", list(adcp.SlugShape)))),
		shape.Case("by_tag", publisherShape.With(required("property_tags", list(adcp.SlugShape)))),
	))),
	optional("channels", array(adcp.ChannelShape).Unique()),
	optional("format_ids", array(adcp.FormatIDShape)),
	optional("format_options", list(formatOptionShape)),
	optional("placements", list(placementShape)),
	required("delivery_type", adcp.DeliveryTypeShape),
	optional("exclusivity", adcp.ExclusivityShape),
	required("pricing_options", Prices),
	optional("forecast", forecastShape),
	required("reporting_capabilities", reportingShape),
	optional("performance_standards", list(adcp.PerformanceStandardShape)),
	optional("catalog_types", set(adcp.CatalogTypeShape)),
	optional("catalog_match", object(
		optional("matched_gtins", array(adcp.GTINShape)), optional("matched_ids", textsShape),
		optional("matched_count", countShape), required("submitted_count", countShape),
	)),
	optional("brief_relevance", textShape),
	optional("expires_at", adcp.TimeShape),
	optional("product_card", object(
		optional("image", adcp.ImageShape), optional("title", textShape.MaxLength(60)),
		optional("description", textShape.MaxLength(200)), optional("price_label", textShape.MaxLength(30)),
		optional("cta_label", textShape.MaxLength(25)),
	)),
	optional("product_card_detailed", object(
		optional("hero_image", adcp.ImageShape), optional("carousel_images", array(adcp.ImageShape)),
		optional("specifications", array(object(required("label", textShape.MaxLength(60)), required("value", textShape.MaxLength(200))))),
	).With(each("title description price_label cta_label", textShape)...)),
	optional("collections", list(object(publisherField, required("collection_ids", list(textShape))))),
	optional("installments", array(installmentShape)),
	optional("enforced_policies", textsShape),
	optional("trusted_match", trustedMatchShape),
	optional("seller", sellerShape),
	extField,
).With(adcp.PlacementKinds...).With(measurementFields...).With(termsFields...).With(signalFields...).
	With(each("is_custom property_targeting_allowed signal_targeting_allowed collection_targeting_allowed", flagShape)...).
	NeedsAny("format_ids", "format_options").
	Rule(func(v shape.Value) *shape.Fault {
		// Passed through as an unknown member, it would show buyers what is private.
		for name := range v.Members() {
			if name != "seller" && strings.EqualFold(strings.TrimSpace(name), "seller") {
				return shape.Faultf(name, "must be spelled seller")
			}
		}
		if v.HasAny("signal_targeting_options", "signal_targeting_rules") && !v.Get("signal_targeting_allowed").Bool() {
			return shape.Faultf("signal_targeting_allowed", "must be true with signal_targeting_options or signal_targeting_rules")
		}
		return nil
	})

var publisherField = required("publisher_domain", adcp.DomainShape)

var publisherShape = object(publisherField).Without("publisher_domains")

var placementShape = object(
	required("kind", words("publisher_ref seller_inline")),
	required("placement_id", textShape),
	required("mode", words("targetable included")),
	optional("publisher_domain", adcp.DomainShape),
	optional("tags", textsShape.Unique()),
	optional("format_ids", list(adcp.FormatIDShape)),
	optional("format_options", list(formatOptionShape)),
).With(each("name description", textShape)...).With(adcp.PlacementKinds...).
	When("kind", "publisher_ref", "publisher_domain").When("kind", "seller_inline", "name").
	Without("visibility", "source", "origin", "delivery_mappings")

var trustedMatchShape = object(
	required("context_match", flagShape),
	optional("response_types", list(adcp.ResponseTypeShape)),
	optional("providers", list(adcp.MatchProviderShape.With(
		optional("countries", list(adcp.CountryShape)),
		optional("uid_types", list(words(`rampid rampid_derived id5 uid2 euid pairid maid hashed_email
			publisher_first_party world_id_nullifier other`))),
	).Rule(func(v shape.Value) *shape.Fault {
		if v.Get("identity_match").Bool() {
			return shape.Require(v, "with identity_match", "countries", "uid_types")
		}
		return nil
	}))),
).With(each("identity_match dynamic_brands", flagShape)...)

var installmentShape = object(
	required("installment_id", textShape),
	optional("status", words("scheduled tentative live postponed cancelled aired published")),
	optional("duration_seconds", countShape),
	optional("flexible_end", flagShape),
	optional("content_rating", object(
		required("system", words("tv_parental mpaa podcast esrb bbfc fsk acb chvrs csa pegi custom")), required("rating", textShape),
	)),
	optional("topics", textsShape),
	optional("special", object(
		required("name", textShape),
		optional("category",
			words("awards championship concert conference election festival gala holiday premiere product_launch reunion tribute")),
	).With(each("starts ends", adcp.TimeShape)...)),
	optional("guest_talent", array(object(
		required("role", words("host guest creator cast narrator producer correspondent commentator analyst")),
		required("name", textShape), optional("brand_url", adcp.URLShape),
	))),
	optional("ad_inventory", object(
		required("expected_breaks", countShape), optional("total_ad_seconds", countShape),
		optional("max_ad_duration_seconds", positiveShape), optional("unplanned_breaks", flagShape),
		optional("supported_formats", textsShape),
	)),
	optional("deadlines", object(optional("material_deadlines", list(object(
		required("stage", textShape), required("due_at", adcp.TimeShape), optional("label", textShape),
	)))).With(each("booking_deadline cancellation_deadline", adcp.TimeShape)...).MinItems(1)),
	optional("derivative_of", object(
		required("installment_id", textShape), required("type", words("clip highlight recap trailer bonus")),
	).Closed()),
	extField,
).With(each("collection_id name season installment_number", textShape)...).With(each("scheduled_at valid_until", adcp.TimeShape)...)

var periodShape = textShape.MinLength(2).Pattern(`^P(\d+Y)?(\d+M)?(\d+D)?(T(\d+H)?(\d+M)?(\d+S)?)?$`).Like("a period such as PT4H")

var termsFields = []shape.Field{
	optional("cancellation_policy", object(
		required("notice_period", adcp.DurationShape),
		required("cancellation_fee", object(
			required("type", words("percent_remaining full_commitment fixed_fee none")),
			optional("rate", adcp.FractionShape), optional("amount", measureShape),
		).When("type", "percent_remaining", "rate").When("type", "fixed_fee", "amount")),
	)),
	optional("allowed_actions", set(object(
		required("action", words(`pause resume cancel extend_flight shorten_flight update_flight_dates increase_budget
			decrease_budget reallocate_budget update_targeting update_pacing update_frequency_caps replace_creative
			update_creative_assignments remove_creative add_packages remove_packages update_budget update_dates
			update_packages sync_creatives`)),
		required("modes", set(words("self_serve conditional_self_serve requires_approval"))),
		optional("allowed_statuses", set(words("pending_creatives pending_start active paused completed rejected canceled"))),
		optional("sla", object(each("response_max completion_max", periodShape)...).Closed()),
		optional("terms_ref", textShape),
	).Closed())),
	optional("creative_policy", object(
		required("co_branding", words("required optional none")),
		required("landing_page", words("any retailer_site_only must_include_retailer")),
		required("templates_available", flagShape),
		optional("provenance_required", flagShape),
		optional("provenance_requirements",
			object(each("require_digital_source_type require_disclosure_metadata require_embedded_provenance", flagShape)...)),
		optional("accepted_verifiers", list(object(
			required("agent_url", adcp.HTTPSShape), optional("feature_id", textShape), optional("providers", set(textShape)),
		).Closed())),
	)),
	optional("material_submission", object(
		optional("url", adcp.HTTPSShape), optional("email", textShape.Format(shape.Email)),
		optional("instructions", textShape.MaxLength(2000)), extField,
	).MinItems(1)),
}
