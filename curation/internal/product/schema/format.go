package schema

import (
	"slices"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
)

var extensionShape = object(
	required("uri", adcp.HTTPSShape),
	required("digest", textShape.Pattern(`^sha256:[a-f0-9]{64}$`).Like("sha256: and 64 hex digits")),
)

var formatOptionShape = object(
	optional("publisher_domain", adcp.DomainShape),
	optional("applies_to_channels", array(adcp.ChannelShape).Unique()),
	optional("seller_preference", words("preferred accepted discouraged")),
	optional("v1_format_ref", list(adcp.FormatIDShape)),
	optional("format_schema", extensionShape),
).With(each("format_option_id display_name format_shape", textShape)...).
	With(each("canonical_formats_only experimental", flagShape)...).
	Without("capability_id").Rule(formatKindsShape.CheckValue).Rule(func(v shape.Value) *shape.Fault {
	canonicalOnly := v.Get("canonical_formats_only").Bool()
	switch {
	case canonicalOnly && v.Has("v1_format_ref"):
		return shape.Forbid(v, "with canonical_formats_only", "v1_format_ref")
	case v.Get("format_kind").Text() != "custom":
		return shape.Forbid(v, "unless format_kind is custom", "format_shape", "format_schema")
	case !canonicalOnly && !v.Has("v1_format_ref"):
		return shape.Faultf("", "needs v1_format_ref, or canonical_formats_only set to true")
	}
	return shape.Require(v, "when format_kind is custom", "format_shape", "format_schema")
})

var slotShape = object(
	required("asset_group_id", textShape),
	required("asset_type", words(`image video audio text markdown url html css javascript vast daast webhook brief catalog
		published_post zip card object pixel_tracker vast_tracker daast_tracker`)),
	optional("min", countShape), optional("description", textShape),
).With(each("max max_chars max_size_kb", positiveShape)...).With(each("required consumed_for_production", flagShape)...).
	With(each("logo_slots required_logo_slots", array(words(`logo_card_light logo_card_dark profile_mark favicon app_icon
		social_profile_mark nav_header footer email_header watermark ad_end_card co_brand_lockup marketplace_listing`)).Unique())...).
	Rule(func(v shape.Value) *shape.Fault {
		var unfit []string
		asset := v.Get("asset_type").Text()
		if !slices.Contains([]string{"text", "markdown", "brief"}, asset) {
			unfit = append(unfit, "max_chars")
		}
		if !slices.Contains([]string{"image", "video", "audio", "zip"}, asset) {
			unfit = append(unfit, "max_size_kb")
		}
		if v.Get("asset_group_id").Text() != "logo" {
			unfit = append(unfit, "logo_slots", "required_logo_slots")
		}
		return shape.Forbid(v, "in this kind of slot", unfit...)
	})

var connectionShape = object(
	required("connection_type", words("advertiser_account publisher_identity post_authorization")),
	optional("required_for", namesShape.Unique()),
	optional("scope", words("account identity post unknown")),
	optional("status", words("connected missing pending expired revoked not_required unknown")),
	optional("resource_ref", object(each("platform_account_id identity_id handle post_id", textShape)...).
		With(each("profile_url post_url", adcp.URLShape)...)),
	optional("authorization_url", adcp.URLShape), optional("expires_at", adcp.TimeShape),
).With(each("provider connection_id authorization_instructions", textShape)...).Rule(func(v shape.Value) *shape.Fault {
	unusable := slices.Contains([]string{"missing", "pending", "expired", "revoked"}, v.Get("status").Text())
	if unusable && !v.HasAny("provider", "authorization_url") {
		return shape.Faultf("", "needs provider or authorization_url")
	}
	return nil
})

var paramsBase = object(
	optional("composition_model", words("deterministic algorithmic")),
	optional("platform_extensions", array(extensionShape)),
	optional("slots", array(slotShape)),
	optional("required_connections", array(connectionShape)),
	optional("reference_mutability", words("immutable_snapshot mutable_requires_reapproval mutable_auto_recheck")),
	optional("production_window_business_days", countShape),
).With(each("experimental deprecated v1_translatable provenance_required synthesis_nondeterministic", flagShape)...).
	With(each("since_version migration_target_version", textShape.Pattern(`^[1-9]\d*\.(0|[1-9]\d*)$`).Like("a release such as 3.1"))...)

// params are the parameters of a kind of format: the names of its whole numbers
// from 1, of those from 0 and of its flags, and then the rest.
func params(positives, counts, flags string, others ...shape.Field) *shape.Shape {
	return paramsBase.With(slices.Concat(each(positives, positiveShape), each(counts, countShape), each(flags, flagShape), others)...)
}

const sizeLimits = "min_width max_width min_height max_height "

// sized adds the three ways to give a banner's size, of which one may be used.
func sized(s *shape.Shape) *shape.Shape {
	limits := []string{"min_width", "max_width", "min_height", "max_height"}
	return s.With(each("width height "+sizeLimits, positiveShape)...).With(optional("sizes", list(sizeShape))).
		Needs("width", "height").Needs("height", "width").
		Excludes("sizes", "width").Excludes("sizes", limits...).Excludes("width", limits...)
}

func kind(name string, params *shape.Shape) shape.Field {
	return shape.Case(name, object(required("params", params)))
}

const producers = "buyer_uploaded seller_pre_rendered_from_brief seller_human_designed agent_synthesized"

var (
	sizeShape  = object(required("width", positiveShape), required("height", positiveShape)).Closed()
	ratioShape = textShape.Pattern(`^[0-9]+(\.[0-9]+)?:[0-9]+(\.[0-9]+)?$`).Like("a ratio such as 16:9")

	ratioField       = optional("aspect_ratio", ratioShape)
	orientationField = optional("orientation", words("vertical horizontal square"))
	ctaField         = optional("cta_values", textsShape)
	sourceField      = optional("asset_source", words(producers+" publisher_owned_reference publisher_host_recorded"))
	acceptanceField  = optional("buyer_asset_acceptance", words("accepted rejected"))
	lengthsField     = optional("duration_ms_range", array(countShape).MinItems(2).MaxItems(2))
	openLengthsField = optional("duration_ms_range", array(shape.AnyOf(countShape, shape.Null())).MinItems(2).MaxItems(2).
				Rule(func(v shape.Value) *shape.Fault {
			if !slices.Contains(shape.Collect(v, shape.Value.Kind), '0') {
				return shape.Faultf("", "needs at least one of its ends")
			}
			return nil
		}))
)

var formatKindsShape = shape.Union("format_kind",
	kind("image", sized(params("max_file_size_kb headline_max_chars body_text_max_chars", "", "ssl_required",
		ratioField, ctaField, sourceField, acceptanceField, optional("image_formats", array(words("jpg jpeg png gif webp svg")))))),
	kind("html5", sized(params("max_initial_load_kb max_polite_load_kb backup_image_max_size_kb", "max_animation_duration_ms",
		"host_initiated_subload mraid_required om_sdk_required backup_image_required ssl_required",
		optional("max_cpu_load_percent", positiveShape.Max(100)), optional("mraid_version", words("2.0 3.0")),
		optional("clicktag_macro", words("clickTag clickTAG"))))),
	kind("display_tag", sized(params("max_response_time_ms backup_image_max_size_kb", "max_redirect_depth",
		"ssl_required backup_image_required om_sdk_required", optional("supported_tag_types", array(words("iframe javascript 1x1_redirect")))))),
	kind("image_carousel", params(`card_image_max_file_size_kb card_video_max_file_size_kb card_video_max_duration_ms
		primary_text_max_chars card_headline_max_chars card_description_max_chars`, "", "ssl_required",
		optional("card_aspect_ratio", ratioShape), optional("min_cards", shape.Integer().Min(2)), optional("max_cards", shape.Integer()),
	).With(each("allowed_card_media_asset_types allowed_card_asset_types", array(words("image video")))...)),
	kind("video_hosted", params(sizeLimits+`duration_ms_exact min_bitrate_kbps max_bitrate_kbps max_file_size_mb
		headline_max_chars primary_text_max_chars brand_name_max_chars`, "", "om_sdk_required",
		orientationField, ratioField, openLengthsField, ctaField, sourceField, acceptanceField,
		optional("video_codecs", array(words("h264 h265 vp8 vp9 av1 prores"))), optional("audio_codecs", array(words("aac mp3 opus pcm"))),
		optional("containers", array(words("mp4 webm mov"))), optional("frame_rates", array(shape.Number())),
		optional("captions", words("required recommended not_required")),
	).With(each("companion_banner_widths companion_banner_heights", array(positiveShape))...)),
	kind("video_vast", params(sizeLimits+"duration_ms_exact", "skippable_after_ms max_wrapper_depth",
		"vpaid_enabled simid_supported linear_required ssl_required", orientationField, ratioField, lengthsField,
		optional("vast_version", words("2.0 3.0 4.0 4.1 4.2")), optional("vpaid_version", words("1.0 2.0")))),
	kind("audio_hosted", params("duration_ms_exact min_bitrate_kbps max_bitrate_kbps companion_image_max_file_size_kb brand_name_max_chars",
		"", "companion_image_required", openLengthsField, sourceField, acceptanceField,
		optional("audio_codecs", array(words("mp3 aac wav opus flac"))), optional("audio_sample_rates", array(positiveShape)),
		optional("audio_channels", array(words("mono stereo"))), optional("loudness_tolerance_db", measureShape),
		optional("companion_image_aspect_ratio", textShape),
	).With(each("loudness_lufs true_peak_dbfs", shape.Number())...)),
	kind("audio_daast", params("duration_ms_exact", "max_wrapper_depth", "linear_required ssl_required companion_image_required",
		lengthsField, optional("daast_version", words("1.0 1.1")))),
	kind("sponsored_placement", params("min_items", "", "hero_asset_supported",
		optional("supported_catalog_types", array(adcp.CatalogTypeShape)), optional("max_items", shape.Integer()),
		optional("fanout_mode", words("per_item multi_item_in_creative single_item")), optional("required_catalog_fields", textsShape),
		optional("supported_id_types", array(words(`asin sku gtin offering_id store_id hotel_id flight_id vehicle_id listing_id
			program_id destination_id app_id job_id`))), optional("item_production_model", words(producers)))),
	kind("native_in_feed", params("title_max_chars body_text_max_chars cta_max_chars max_image_file_size_kb", "", "ssl_required",
		ctaField, acceptanceField, optional("main_image_sizes", list(sizeShape)), optional("icon_size", sizeShape),
		optional("image_formats", array(words("jpg jpeg png gif webp"))),
		optional("asset_source", words(producers+" publisher_owned_reference")))),
	kind("responsive_creative", params(`headline_max_chars long_headline_max_chars description_max_chars video_min_duration_ms
		video_max_duration_ms business_name_max_chars asset_image_max_file_size_kb`, `headlines_min headlines_max
		long_headlines_min long_headlines_max descriptions_min descriptions_max images_landscape_min images_landscape_max
		images_square_min images_square_max images_vertical_min images_vertical_max videos_min videos_max logo_min logo_max`,
		"supports_catalog_input", optional("images_landscape_aspect_ratio", textShape), optional("logo_aspect_ratios", textsShape))),
	kind("agent_placement", params("max_mention_length_chars max_mention_duration_ms", "",
		"supports_offering_reference supports_landing_page_url disclosure_required",
		optional("output_modality", words("text audio card")), optional("tone_constraints", textsShape))),
	kind("custom", object()),
)
