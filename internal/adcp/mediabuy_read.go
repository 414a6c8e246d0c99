package adcp

import (
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/internal/shape"
)

// OrderQuery picks some of a buyer's orders.
type OrderQuery struct {
	Account *AccountRef `json:"account"`
	IDs     []string    `json:"media_buy_ids"`
	// StatusFilter is one status, or a list of them.
	StatusFilter jsontext.Value `json:"status_filter"`
}

// Statuses returns the filter as a list, which is empty when there is none.
func (q OrderQuery) Statuses() []string {
	if len(q.StatusFilter) == 0 {
		return nil
	}
	filter := shape.ParseValid(string(q.StatusFilter))
	if filter.Kind() == '"' {
		return []string{filter.Text()}
	}
	return filter.Texts()
}

var orderQueryShape = EnvelopeShape.With(
	shape.Optional("account", AccountRefShape),
	shape.Optional("media_buy_ids", shape.List(shape.String()).MaxItems(1000)),
	shape.Optional("status_filter", shape.AnyOf(MediaBuyStatusShape, shape.List(MediaBuyStatusShape))),
)

// GetMediaBuys lists orders.
type GetMediaBuys struct {
	OrderQuery
	Snapshot   bool        `json:"include_snapshot"`
	History    Int         `json:"include_history"`
	Pagination PageRequest `json:"pagination"`
}

// GetMediaBuysShape states GetMediaBuys.
var GetMediaBuysShape = orderQueryShape.With(
	shape.Optional("include_snapshot", shape.Bool()),
	shape.Optional("include_history", shape.Integer().Min(0).Max(1000).Describe("How many of the latest revisions to list.")),
	shape.Optional("pagination", PageRequestShape),
)

// GetDelivery asks what orders have delivered.
type GetDelivery struct {
	OrderQuery
	StartDate   string `json:"start_date"`
	EndDate     string `json:"end_date"`
	Daily       bool   `json:"include_package_daily_breakdown"`
	Granularity string `json:"time_granularity"`
}

// GetDeliveryShape states GetDelivery.
var GetDeliveryShape = orderQueryShape.With(
	shape.Optional("start_date", DateShape), shape.Optional("end_date", DateShape.Describe("The first day that is left out.")),
	shape.Optional("include_package_daily_breakdown", shape.Bool()),
)

// Feedback is a buyer's score for how an order performed.
type Feedback struct {
	OrderID    string  `json:"media_buy_id"`
	PackageID  string  `json:"package_id,omitempty"`
	CreativeID string  `json:"creative_id,omitempty"`
	Index      Decimal `json:"performance_index"`
	Metric     string  `json:"metric_type,omitempty"`
	Source     string  `json:"feedback_source,omitempty"`
	Period     struct {
		Start time.Time `json:"start"`
		End   time.Time `json:"end"`
	} `json:"measurement_period"`
}

// FeedbackShape states Feedback.
var FeedbackShape = EnvelopeShape.With(
	shape.Required("idempotency_key", IdempotencyKeyShape), shape.Required("media_buy_id", referenceShape),
	shape.Required("measurement_period", shape.Object(shape.Required("start", TimeShape), shape.Required("end", TimeShape))),
	shape.Required("performance_index", AmountShape.Describe("1 is as expected, 0 is worthless, and more than 1 is better.")),
	shape.Optional("package_id", referenceShape), shape.Optional("creative_id", referenceShape),
	shape.Optional("metric_type", shape.Words(`overall_performance conversion_rate brand_lift click_through_rate completion_rate
		viewability brand_safety cost_efficiency`)),
	shape.Optional("feedback_source", shape.Words("buyer_attribution third_party_measurement platform_analytics verification_partner")),
)

// ListFormats asks for the creative formats that the products take.
type ListFormats struct {
	FormatIDs  []FormatID  `json:"format_ids,omitempty"`
	AssetTypes []string    `json:"asset_types,omitempty"`
	MinWidth   *Int        `json:"min_width"`
	MaxWidth   *Int        `json:"max_width"`
	MinHeight  *Int        `json:"min_height"`
	MaxHeight  *Int        `json:"max_height"`
	Responsive *bool       `json:"is_responsive"`
	Name       string      `json:"name_search"`
	Domain     string      `json:"publisher_domain"`
	Pagination PageRequest `json:"pagination"`
	// No format here states any of these, so none passes a filter on them.
	WCAG        jsontext.Value `json:"wcag_level,omitzero"`
	Positions   jsontext.Value `json:"disclosure_positions,omitzero"`
	Persistence jsontext.Value `json:"disclosure_persistence,omitzero"`
	Inputs      jsontext.Value `json:"input_format_ids,omitzero"`
	Outputs     jsontext.Value `json:"output_format_ids,omitzero"`
}

// ListFormatsShape states ListFormats.
var ListFormatsShape = EnvelopeShape.With(
	shape.Optional("account", AccountRefShape),
	shape.Optional("format_ids", shape.List(FormatIDShape)),
	shape.Optional("asset_types",
		shape.List(shape.Words("image video audio text markdown html css javascript vast daast url webhook brief catalog published_post"))),
	shape.Optional("is_responsive", shape.Bool()), shape.Optional("name_search", shape.String()),
	shape.Optional("publisher_domain", DomainShape), shape.Optional("pagination", PageRequestShape),
).With(shape.Each("min_width max_width min_height max_height", shape.Integer())...)
