package e2e_test

import (
	"testing"

	"github.com/avails/avails/internal/testing/e2e"
	"github.com/avails/avails/internal/testing/promises"
)

const sheetOfTwo = `Product ID,Name,Channel,CPM,Formats
preroll,Pre-roll,olv,24,video_15s
spots,Radio spots,radio,9,audio_30s
`

// firstRelease has the first release import a sheet and take a subscriber at hook.
// It returns the Redis that it wrote to, and the feed version that it served.
func firstRelease(t *testing.T, hook string) (service *e2e.Service, version string) {
	t.Helper()
	binary := promises.Releases[0].Binary(t)
	service = e2e.Redis(t)
	s := e2e.PrepareBinary(t, binary, "", "--demo", "--redis", service.URL)
	s.Start()
	defer s.Stop()
	s.Run(e2e.Admin, "import", "--replace", s.File("sheet.csv", sheetOfTwo))
	expect(t, syncConfigs(s, e2e.Buyer, "acc_demo", "", feedConfig("hook", hook, "")), "action", "updated")
	page := wholesale(s, e2e.Buyer)
	omits(t, page.Raw(), "format_options")
	return service, page.S("wholesale_feed_version")
}

func TestProductsOfTheFirstReleaseGainFormatOptions(t *testing.T) {
	t.Parallel()
	hook := newFeedHook(t)
	service, held := firstRelease(t, hook.URL)
	s := e2e.Demo(t, quickRetries, "--redis", service.URL)

	page := wholesale(s, e2e.Buyer, `"if_wholesale_feed_version":"`+held+`"`)
	expect(t, page, "unchanged", "", "errors", "")
	equal(t, "kinds", page.Each("products", "format_options.0.format_kind"), []string{"video_hosted", "audio_hosted"})
	omits(t, s.Run(e2e.Admin, "export"), "format_options")
	current := page.S("wholesale_feed_version")
	told := hook.event("wholesale_feed.bulk_change public")
	expect(t, told.Doc, "wholesale_feed_version", current, "event.payload.affected_count", "2")
	awaitSubscriber(t, s, "acc_demo", "lag", "0")

	s.Stop()
	s.Start()
	expect(t, wholesale(s, e2e.Buyer, `"if_wholesale_feed_version":"`+current+`"`), "unchanged", "true")
	patchProduct(t, s, "preroll", `"format_ids":[{"agent_url":"https://creative.example","id":"video_6s"}]`)
	expect(t, hook.event("product.updated public preroll").Doc, "previous_wholesale_feed_version", current,
		"event.payload.changed_fields", `["format_ids","format_options"]`,
		"event.payload.product.format_options.0.params", `{"duration_ms_exact":6000}`, "event.payload.product.format_options.1", "")
}
