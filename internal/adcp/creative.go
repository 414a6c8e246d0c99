package adcp

import (
	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/internal/shape"
)

// FormatID names a creative format at the agent that defines it. The size and
// length narrow a format that is a template.
type FormatID struct {
	AgentURL   string  `json:"agent_url"`
	ID         string  `json:"id"`
	Width      Int     `json:"width,omitzero"`
	Height     Int     `json:"height,omitzero"`
	DurationMS float64 `json:"duration_ms,omitzero"`
}

// FormatIDShape states FormatID.
var FormatIDShape = shape.Object(
	shape.Required("agent_url", URLShape),
	shape.Required("id", TokenShape),
	shape.Optional("width", shape.Integer().Min(1)),
	shape.Optional("height", shape.Integer().Min(1)),
	shape.Optional("duration_ms", shape.Number().Min(1)),
).Needs("width", "height").Needs("height", "width")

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

// ImageShape states an image asset: a product's card, or a brand's logo.
var ImageShape = shape.Object(
	shape.Required("asset_type", shape.Enum("image")),
	shape.Required("url", URLShape),
	shape.Required("width", shape.Integer().Min(1)),
	shape.Required("height", shape.Integer().Min(1)),
	shape.Optional("provenance", provenanceShape),
).With(shape.Each("format alt_text", shape.String())...)

var markShape = shape.Object(
	shape.Required("provider", shape.String()),
	shape.Optional("embedded_at", TimeShape),
	shape.Optional("verify_agent", shape.Object(
		shape.Required("agent_url", HTTPSShape),
		shape.Optional("feature_id", shape.String()),
	).Closed()),
)

var jurisdictionShape = shape.Object(
	shape.Required("country", shape.String()),
	shape.Required("regulation", shape.String()),
	shape.Optional("render_guidance", shape.Object(
		shape.Optional("persistence", shape.Words("continuous initial flexible")),
		shape.Optional("min_duration_ms", shape.Integer().Min(1)),
		shape.Optional("positions", shape.Set(shape.Words("prominent footer audio subtitle overlay end_card pre_roll companion"))),
		shape.Optional("ext", shape.Object()),
	).MinItems(1)),
).With(shape.Each("region label_text", shape.String())...)

var provenanceShape = shape.Object(
	shape.Optional("digital_source_type", shape.Words(`digital_capture digital_creation trained_algorithmic_media
		composite_with_trained_algorithmic_media algorithmic_media composite_capture composite_synthetic human_edits
		data_driven_media`)),
	shape.Optional("ai_tool", shape.Object(shape.Required("name", shape.String())).With(shape.Each("version provider", shape.String())...)),
	shape.Optional("human_oversight", shape.Words("none prompt_only selected edited directed")),
	shape.Optional("declared_by", shape.Object(
		shape.Required("role", shape.Words("creator advertiser agency platform tool")),
		shape.Optional("agent_url", URLShape),
	)),
	shape.Optional("c2pa", shape.Object(shape.Required("manifest_url", URLShape))),
	shape.Optional("embedded_provenance", shape.List(markShape.With(
		shape.Required("method", shape.Words("manifest_wrapper provenance_markers")),
		shape.Optional("standard", shape.String()),
	))),
	shape.Optional("watermarks", shape.List(markShape.With(
		shape.Required("media_type", shape.Words("audio image video text")),
		shape.Optional("c2pa_action", shape.Words("c2pa.watermarked.bound c2pa.watermarked.unbound")),
	))),
	shape.Optional("disclosure", shape.Object(
		shape.Required("required", shape.Bool()),
		shape.Optional("jurisdictions", shape.List(jurisdictionShape)),
	)),
	shape.Optional("verification", shape.List(shape.Object(
		shape.Required("verified_by", shape.String()),
		shape.Required("result", shape.Words("authentic ai_generated ai_modified inconclusive")),
		shape.Optional("verified_time", TimeShape),
		shape.Optional("confidence", FractionShape),
		shape.Optional("details_url", URLShape),
	))),
	shape.Optional("ext", shape.Object()),
).With(shape.Each("declared_at created_time", TimeShape)...)
