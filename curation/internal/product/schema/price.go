package schema

import (
	"strconv"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
)

var (
	// Percentiles are the members of an auction's price guidance.
	Percentiles      = []string{"p25", "p50", "p75", "p90"}
	adjustmentShape  = words("fee discount commission settlement")
	demographicShape = words("nielsen barb agf oztam mediametrie custom")
	currencyField    = required("currency", adcp.CurrencyShape)

	priceBase = object(
		required("pricing_option_id", textShape),
		currencyField,
		optional("min_spend_per_package", amountShape),
		optional("eligible_adjustments", array(adjustmentShape).Unique()),
		optional("price_breakdown", object(
			required("list_price", shape.Number().Above(0)),
			required("adjustments", list(object(
				required("kind", adjustmentShape), required("name", textShape.MaxLength(64)),
				optional("rate", shape.Number().Above(0).Below(1)), optional("amount", shape.Number().Above(0)),
			).With(each("description beneficiary", textShape.MaxLength(256))...).
				NeedsAny("rate", "amount").Excludes("rate", "amount")).MaxItems(20)),
		)),
	)
	quotedPrice = priceBase.With(each("fixed_price floor_price", amountShape)...).
			With(optional("price_guidance", object(each("p25 p50 p75 p90", amountShape)...)))
	biddablePrice = quotedPrice.With(optional("max_bid", flagShape))

	Prices = list(shape.Union("pricing_model",
		shape.Case("cpm", biddablePrice),
		shape.Case("vcpm", biddablePrice),
		shape.Case("cpc", biddablePrice),
		shape.Case("cpcv", biddablePrice),
		shape.Case("cpv", biddablePrice.With(required("parameters", object(
			required("view_threshold", shape.AnyOf(adcp.FractionShape, object(required("duration_seconds", positiveShape)))),
		)))),
		shape.Case("cpp", quotedPrice.With(required("parameters", object(
			required("demographic", textShape), optional("demographic_system", demographicShape), optional("min_points", measureShape),
		)))),
		shape.Case("cpa", priceBase.With(required("event_type", adcp.EventTypeShape), required("fixed_price", amountShape.Above(0))).
			With(each("custom_event_name event_source_id", textShape)...)),
		shape.Case("flat_rate", quotedPrice.With(optional("parameters", object(
			required("type", words("dooh")), optional("sov_percentage", measureShape.Max(100)),
			optional("duration_hours", measureShape), optional("estimated_impressions", countShape),
		).With(each("loop_duration_seconds min_plays_per_hour", positiveShape)...).With(each("venue_package daypart", textShape)...)))),
		shape.Case("time", quotedPrice.With(required("parameters", object(
			required("time_unit", words("hour day week month")),
		).With(each("min_duration max_duration", positiveShape)...)))),
	)).Rule(distinctPriceIDs)
)

// distinctPriceIDs goes beyond the schema, since a buyer orders by the id.
func distinctPriceIDs(options shape.Value) *shape.Fault {
	seen := map[string]bool{}
	for i, option := range options.Items() {
		id := option.Get("pricing_option_id").Text()
		if seen[id] {
			return shape.Faultf("["+strconv.Itoa(i)+"].pricing_option_id", "repeats %q; give each price its own id", shape.Clip(id))
		}
		seen[id] = true
	}
	return nil
}

var (
	signalPriceBase = object(
		required("pricing_option_id", textShape), currencyField,
		optional("applies_to_output_format_ids", list(adcp.FormatIDShape)), extField,
	)
	signalPriceShape = shape.Union("model",
		shape.Case("cpm", signalPriceBase.With(required("cpm", measureShape))),
		shape.Case("percent_of_media", signalPriceBase.With(required("percent", measureShape.Max(100)), optional("max_cpm", measureShape))),
		shape.Case("flat_fee", signalPriceBase.With(required("amount", measureShape),
			required("period", words("monthly quarterly annual campaign")))),
		shape.Case("per_unit", signalPriceBase.With(required("unit", textShape), required("unit_price", measureShape))),
		shape.Case("custom", signalPriceBase.With(
			optional("currency", adcp.CurrencyShape), required("description", nameShape),
			required("metadata", object(optional("summary_for_operator", nameShape)).MinItems(1)),
		)),
	)

	signalListingShape = adcp.NamedSignalShape.With(
		optional("methodology_url", adcp.URLShape), optional("last_updated", adcp.TimeShape),
		optional("value_type", words("binary categorical numeric")), optional("categories", list(textShape)),
		optional("range", object(required("min", shape.Number()), required("max", shape.Number())).Closed()),
	).With(each("name description", textShape)...).Rule(func(v shape.Value) *shape.Fault {
		if v.Get("signal_ref").Get("scope").Text() == "product" {
			return shape.Require(v, "for a signal of scope product", "name", "value_type")
		}
		return nil
	})

	signalRuleShape = object(
		optional("selection_mode", words("optional required fixed")),
		optional("min_selected_signals", countShape), optional("max_selected_signals", positiveShape),
	)
	providerShape = object(required("data_provider_domain", adcp.DomainShape))

	signalFields = []shape.Field{
		optional("data_provider_signals", array(shape.Union("selection_type",
			shape.Case("all", providerShape),
			shape.Case("by_id", providerShape.With(required("signal_ids", list(adcp.TokenShape)))),
			shape.Case("by_tag", providerShape.With(required("signal_tags", list(textShape.Pattern(`^[a-z0-9_-]+$`))))),
		))),
		optional("included_signals", list(signalListingShape)),
		optional("signal_targeting_options", list(signalListingShape.With(
			required("signal_ref", adcp.SignalRefShape),
			optional("activation_status", words("ready requires_activation")),
			optional("allowed_targeting_modes", set(adcp.TargetingModeShape)),
			optional("default_selected", flagShape),
			optional("pricing_options", list(signalPriceShape)),
		).With(each("signal_agent_segment_id selection_group", textShape)...).
			When("activation_status", "requires_activation", "signal_agent_segment_id"))),
		optional("signal_targeting_rules", signalRuleShape.With(
			optional("resolution_model", words("direct_targeting seller_planned")),
			optional("selection_group_rules", list(signalRuleShape.With(
				required("selection_group", textShape), optional("targeting_mode", adcp.TargetingModeShape),
			))),
		).With(each("max_selected_per_group max_signal_targeting_groups max_signals_per_targeting_group", positiveShape)...)),
	}
)
