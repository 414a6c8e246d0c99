package filter_test

import (
	"testing"

	"github.com/avails/avails/curation/internal/filter"
	"github.com/avails/avails/curation/internal/testing/markettest"
	"github.com/avails/avails/internal/testing/check"
)

func TestATemplateAndASizedIDFindEachOther(t *testing.T) {
	const reference = "https://creative.adcontextprotocol.org"
	for _, c := range []struct {
		agent, one, other string
		want              bool
	}{
		{reference, `"display_image"`, `"display_300x250_image"`, true},
		{reference, `"display_html"`, `"display_728x90_html"`, true},
		{reference, `"video_vast"`, `"video_vast_30s"`, true},
		{reference, `"audio_standard"`, `"audio_standard_15s"`, true},
		{reference, `"video_dimensions"`, `"video_1920x1080"`, true},
		{reference, `"display_image","width":300,"height":250`, `"display_300x250_image"`, true},
		{reference, `"display_image","width":728,"height":90`, `"display_300x250_image"`, false},
		{reference, `"video_standard","duration_ms":15000`, `"video_standard_30s"`, false},
		{reference, `"display_image"`, `"display_300x250_html"`, false},
		{reference, `"display_image"`, `"display_300x250_generative"`, false},
		{reference, `"display_728x90_image"`, `"display_300x250_image"`, false},
		{"https://a.example", `"display_image"`, `"display_300x250_image"`, false},
	} {
		ids := func(id string) string { return `"format_ids":[{"agent_url":"` + c.agent + `","id":` + id + `}]` }
		for has, wanted := range map[string]string{c.one: c.other, c.other: c.one} {
			got := compile(t, "{"+ids(wanted)+"}", filter.Env{}).Matches(markettest.Patched(t, ids(has)))
			check.Equal(t, wanted+" finds "+has, got, c.want)
		}
	}
}
