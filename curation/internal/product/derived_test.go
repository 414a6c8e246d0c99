package product_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/testing/shapetest"
)

func formatID(id, more string) string {
	return `{"agent_url":"https://creative.example","id":"` + id + `"` + more + `}`
}

// withFormats returns the sample on some channels, parted by spaces.
func withFormats(t *testing.T, channels string, ids ...string) *product.Product {
	t.Helper()
	list := `["` + strings.ReplaceAll(channels, " ", `","`) + `"]`
	return patch(t, parse(t, sample), `{"channels":`+list+`,"format_ids":[`+strings.Join(ids, ",")+`]}`)
}

func served(p *product.Product, show product.Show) shape.Value {
	return shape.ParseValid(string(p.Append(nil, show)))
}

func servedOptions(p *product.Product, member string) []string {
	return shape.Collect(served(p, product.Show{}).Get("format_options"), func(o shape.Value) string { return o.Get(member).Text() })
}

func TestDerivedOptionsStateWhatTheirIDsDo(t *testing.T) {
	schema := shapetest.Load(t, "core/product.json")
	const fullHD = `"min_width":1920,"max_width":1920,"min_height":1080,"max_height":1080`
	for _, c := range []struct{ channels, id, members, kind, params string }{
		{"display", "display_300x250", "", "image", `"width":300,"height":250`},
		{"display", "display_300x250", `,"width":600,"height":500`, "image", `"width":600,"height":500`},
		{"display", "MREC300X250", "", "image", `"width":300,"height":250`},
		{"display", "display_728x90_html5", "", "html5", `"width":728,"height":90`},
		{"display", "display_js", "", "display_tag", ``},
		{"display", "display_300x250_15s", "", "image", `"width":300,"height":250`},
		{"display", "expandable_300x250_600x250", "", "html5", ``},
		{"display", "native_300x250", `,"width":300,"height":250`, "native_in_feed", ``},
		{"display", "display_1x1", "", "image", ``},
		{"display", "-_-", "", "image", ``},
		{"display", "x99999999999999999999x9_99999999999999999999s", "", "image", ``},
		{"display", "display_300x250_generative", "", "image", `"width":300,"height":250,"asset_source":"agent_synthesized"`},
		{"olv", "video_16x9_30s", "", "video_hosted", `"aspect_ratio":"16:9","duration_ms_exact":30000`},
		{"olv", "preRoll15sec", "", "video_hosted", `"duration_ms_exact":15000`},
		{"olv", "video_vast", `,"duration_ms":6000`, "video_vast", `"duration_ms_exact":6000`},
		{"olv", "video", `,"duration_ms":29970.5`, "video_hosted", ``},
		{"olv", "video_15_30s", "", "video_hosted", ``},
		{"olv", "video_15s_30s", "", "video_hosted", ``},
		{"olv", "video_max_30s", "", "video_hosted", ``},
		{"ctv", "video_1920x1080", "", "video_hosted", fullHD},
		{"ctv", "ctv_pause_ad", "", "image", ``},
		{"display ctv", "slot7", `,"duration_ms":20000`, "video_hosted", `"duration_ms_exact":20000`},
		{"linear_tv", "broadcast_spot_60s", "", "video_hosted", `"duration_ms_exact":60000`},
		{"cinema", "dcp_scope", "", "video_hosted", ``},
		{"radio", "spot_30s", "", "audio_hosted", `"duration_ms_exact":30000`},
		{"podcast", "midroll", "", "audio_hosted", ``},
		{"podcast", "host_read_60s", "", "audio_hosted", `"duration_ms_exact":60000,"asset_source":"publisher_host_recorded"`},
		{"streaming_audio", "vast_30s", "", "audio_daast", `"duration_ms_exact":30000`},
		{"streaming_audio", "audio_companion_640x640", "", "image", `"width":640,"height":640`},
		{"print", "full_page_210x297", "", "image", ``},
		{"ooh", "bulletin_14x48", "", "image", ``},
		{"dooh", "dooh_1080x1920", "", "image", `"width":1080,"height":1920`},
		{"dooh", "dooh_1920x1080_10s", "", "video_hosted", fullHD + `,"duration_ms_exact":10000`},
		{"email", "email_600x200", "", "image", `"width":600,"height":200`},
		{"email", "email_native_text", "", "native_in_feed", ``},
		{"social", "vertical_video", "", "video_hosted", `"orientation":"vertical"`},
		{"social", "carousel_1080x1080", "", "image_carousel", ``},
		{"search", "top_of_results", "", "native_in_feed", ``},
		{"search", "responsive_search", "", "responsive_creative", ``},
		{"retail_media", "sponsored_product", "", "sponsored_placement", ``},
		{"sponsored_intelligence", "answer", "", "agent_placement", ``},
	} {
		ref := formatID(c.id, c.members)
		p := withFormats(t, c.channels, ref)
		shown := served(p, product.Show{})
		if err := schema.Check([]byte(shown.Raw())); err != nil {
			t.Errorf("%s: %v", c.id, err)
		}
		want := `"format_kind":"` + c.kind + `","params":{` + c.params + `},"v1_format_ref":[` + ref + `]}]`
		if got := shown.Get("format_options").Raw(); !strings.HasSuffix(got, want) {
			t.Errorf("%s on %s gave %s, want %s", c.id, c.channels, got, want)
		}
		// A buyer that sells the product on must be able to import it.
		if p.Divergent || parse(t, shown.Raw()).Divergent {
			t.Errorf("%s diverges from itself", c.id)
		}
	}
}

func TestDerivedOptionsHaveDistinctIDs(t *testing.T) {
	small, elsewhere := formatID("banner", `,"width":300,"height":250`), `{"agent_url":"https://other.example","id":"video_15s"}`
	p := withFormats(t, "display", small, small, formatID("banner", `,"width":728,"height":90`),
		formatID("video_15s", `,"duration_ms":15000`), formatID("video", `,"duration_ms":6000`), elsewhere)
	ids := servedOptions(p, "format_option_id")
	if len(ids) != 5 || !strings.HasPrefix(strings.Join(ids, " "), "banner_300x250 banner_728x90 video_15s video_6000ms migrated_") {
		t.Fatalf("ids: %v", ids)
	}
	for _, id := range ids {
		if !p.OffersFormatOption(id) {
			t.Errorf("%s cannot be ordered", id)
		}
	}
	if p.OffersFormatOption("banner") || p.OffersFormatOption("") {
		t.Error("an id that was not served can be ordered")
	}
}

func TestDerivedOptionsAreServedAndNeverStored(t *testing.T) {
	before := withFormats(t, "olv", formatID("spot_15s", ""))
	if strings.Contains(before.Document(), "format_options") {
		t.Errorf("stored %s", before.Document())
	}
	for _, show := range []product.Show{{NoPrices: true}, {Fields: []string{"format_options"}}, {BriefRelevance: "why"}} {
		if served(before.WithPrices(before.Prices[:1]), show).Get("format_options").Len() != 1 {
			t.Errorf("no options under %+v", show)
		}
	}
	if served(before, product.Show{Fields: []string{"format_ids"}}).Has("format_options") {
		t.Error("options that were not asked for")
	}
	own := `"format_options":[{"format_kind":"html5","params":{}}]`
	for _, c := range []struct{ edit, kinds, changed string }{
		{`"format_ids":[` + formatID("banner", "") + `]`, "image", "format_ids format_options"},
		{`"channels":["radio"]`, "audio_hosted", "channels format_options"},
		{`"channels":["ctv"]`, "video_hosted", "channels"},
		{`"format_ids":[{"id":"spot_15s","agent_url":"https://creative.example"}]`, "video_hosted", ""},
		{`"format_ids":[]`, "video_hosted", "format_ids format_options"},
		{own, "html5", "format_options"},
	} {
		after := patch(t, before, "{"+c.edit+"}")
		kinds, changed := servedOptions(after, "format_kind"), product.Diff(before, after).Fields
		if strings.Join(kinds, " ") != c.kinds || !slices.Equal(changed, strings.Fields(c.changed)) {
			t.Errorf("%s gave the kinds %v, and changed %v", c.edit, kinds, changed)
		}
	}
}
