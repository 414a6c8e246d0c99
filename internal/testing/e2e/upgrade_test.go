package e2e_test

import (
	"os"
	"strings"
	"testing"

	"github.com/redis/go-redis/v9"

	"github.com/avails/avails/internal/testing/e2e"
)

// firstRelease fills a Redis with a store that the first release wrote, whose subscriber
// is now at hook. It returns the Redis, and the feed version that the release served.
func firstRelease(t *testing.T, hook string) (service *e2e.Service, version string) {
	t.Helper()
	text, err := os.ReadFile("testdata/first-release-store.json")
	if err != nil {
		t.Fatal(err)
	}
	saved := e2e.Parse(string(text))
	service = e2e.Redis(t)
	client := redis.NewClient(&redis.Options{Addr: service.Address})
	defer client.Close()
	for _, command := range saved.List("commands") {
		var words []any
		for _, word := range command.Texts() {
			words = append(words, strings.ReplaceAll(word, saved.S("hook"), hook))
		}
		if err := client.Do(t.Context(), words...).Err(); err != nil {
			t.Fatal(err)
		}
	}
	return service, saved.S("wholesale_feed_version")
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
