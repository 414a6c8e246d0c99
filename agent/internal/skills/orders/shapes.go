package orders

import (
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
)

var (
	referenceShape = shape.String().MinLength(1).MaxLength(255)
	budgetShape    = adcp.AmountShape.Max(1e11)
	startShape     = shape.AnyOf(shape.Enum("asap"), adcp.TimeShape).Describe(`"asap", or a time that has not passed.`)
	stopFields     = []shape.Field{
		shape.Optional("paused", shape.Bool()),
		shape.Optional("canceled", shape.Bool().Describe("true cancels for good.").Rule(func(v shape.Value) *shape.Fault {
			if !v.Bool() {
				return shape.Faultf("", "can only be true, since a cancellation is final")
			}
			return nil
		})),
		shape.Optional("cancellation_reason", shape.String().MaxLength(500)),
	}
	writeShape = adcp.EnvelopeShape.With(
		shape.Required("idempotency_key", adcp.IdempotencyKeyShape), shape.Required("account", adcp.AccountRefShape),
		shape.Optional("push_notification_config", adcp.PushNotificationConfigShape),
	)
)

// createShape states adcp.CreateMediaBuy.
var createShape = writeShape.With(
	shape.Required("brand", adcp.AdvertiserShape),
	shape.Optional("advertiser_industry", adcp.IndustryShape.MinLength(1)),
	shape.Optional("proposal_id", referenceShape.Describe("A finalized proposal. Send it with total_budget, or send packages instead.")),
	shape.Optional("total_budget",
		shape.Object(shape.Required("amount", budgetShape), shape.Required("currency", adcp.CurrencyShape)).Closed()),
	shape.Optional("packages", shape.List(newPackageShape).MaxItems(adcp.MostPackages)),
	shape.Required("start_time", startShape), shape.Required("end_time", adcp.TimeShape),
	shape.Optional("paused", shape.Bool()),
	shape.Optional("io_acceptance", shape.Object(
		shape.Required("io_id", referenceShape), shape.Required("accepted_at", adcp.TimeShape),
		shape.Required("signatory", shape.String().MinLength(1).MaxLength(250)), shape.Optional("signature_id", referenceShape),
	).Describe("Required when the proposal has an insertion_order.")),
	shape.Optional("po_number", shape.String().MaxLength(255)),
	shape.Optional("agency_estimate_number", shape.String().MaxLength(100)),
).NeedsAny("packages", "proposal_id").Needs("proposal_id", "total_budget").Excludes("proposal_id", "packages")

// updateShape states adcp.UpdateMediaBuy.
var updateShape = writeShape.With(
	shape.Required("media_buy_id", referenceShape),
	shape.Optional("revision", shape.Integer().Min(1).Describe("Refuse the change unless the order is still at this revision.")),
	shape.Optional("start_time", startShape), shape.Optional("end_time", adcp.TimeShape),
	shape.Optional("packages", shape.List(packageUpdateShape).MaxItems(adcp.MostPackages)),
	shape.Optional("new_packages", shape.List(newPackageShape).MaxItems(adcp.MostPackages)),
).With(stopFields...)

var queryShape = adcp.EnvelopeShape.With(
	shape.Optional("account", adcp.AccountRefShape),
	shape.Optional("media_buy_ids", shape.List(shape.String()).MaxItems(1000)),
	shape.Optional("status_filter", shape.AnyOf(adcp.MediaBuyStatusShape, shape.List(adcp.MediaBuyStatusShape))),
)

// listShape states adcp.GetMediaBuys.
var listShape = queryShape.With(
	shape.Optional("include_snapshot", shape.Bool()),
	shape.Optional("include_history", shape.Integer().Min(0).Max(1000).Describe("How many of the latest revisions to list.")),
	shape.Optional("pagination", adcp.PageRequestShape),
)

// deliveryShape states adcp.GetDelivery.
var deliveryShape = queryShape.With(
	shape.Optional("start_date", adcp.DateShape), shape.Optional("end_date", adcp.DateShape.Describe("The first day that is left out.")),
	shape.Optional("include_package_daily_breakdown", shape.Bool()),
)

// feedbackShape states adcp.Feedback.
var feedbackShape = adcp.EnvelopeShape.With(
	shape.Required("idempotency_key", adcp.IdempotencyKeyShape), shape.Required("media_buy_id", referenceShape),
	shape.Required("measurement_period", shape.Object(shape.Required("start", adcp.TimeShape), shape.Required("end", adcp.TimeShape))),
	shape.Required("performance_index", adcp.AmountShape.Describe("1 is as expected, 0 is worthless, and more than 1 is better.")),
	shape.Optional("package_id", referenceShape), shape.Optional("creative_id", referenceShape),
	shape.Optional("metric_type", shape.Words(`overall_performance conversion_rate brand_lift click_through_rate completion_rate
		viewability brand_safety cost_efficiency`)),
	shape.Optional("feedback_source", shape.Words("buyer_attribution third_party_measurement platform_analytics verification_partner")),
)
