package adcp

import "github.com/avails/avails/internal/shape"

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
