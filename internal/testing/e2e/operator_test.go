package e2e_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/avails/avails/internal/testing/e2e"
	"github.com/avails/avails/internal/testing/spectest"
	"github.com/avails/avails/internal/testing/storetest"
)

func TestDemoNeedsNothingInstalled(t *testing.T) {
	t.Parallel()
	s := e2e.Prepare(t, "", "--demo")
	s.Env = []string{"PATH="}
	s.Start()
	mentions(t, s.Run(e2e.Buyer, "brief", "podcast ads, $20K"), "podcast", "prop_")
	order := goesThrough(t, "an order", orderFor(s, e2e.Buyer, signed(t, s, draftFor(t, s, e2e.Buyer, "5000"))("5000")))
	expect(t, s.Call(e2e.Buyer, "get_media_buys", `{"status_filter":"pending_start"}`),
		"media_buys.0.media_buy_id", order, "pagination.total_count", "1")
	mentions(t, s.Run(e2e.Admin, "orders", "list"), order)
	goesThrough(t, "its cancellation", changeOrder(s, e2e.Buyer, order, `"canceled":true`))
	expect(t, s.CallOn(e2e.Buyer, s.Call(e2e.Buyer, "get_products", `{"brief":"hi"}`).S("task_id"), "get_products", `{"brief":"ctv"}`),
		"status", "completed")
	mentions(t, s.HTTP("", "/metrics", "").Body, `avails_call_seconds_count{outcome="ok",skill="get_products"}`,
		"avails_reviews_waiting 0", "avails_queue_age_seconds")
	equal(t, "exit code", s.Stop(), 0)
	mentions(t, s.Output(), s.URL+"/a2a", "demo-reviewer", "nothing will be saved", "brief --url")

	real := e2e.Prepare(t, "")
	real.Env = s.Env
	real.Launch()
	storetest.Eventually(t, "it says what to install", func() bool { return strings.Contains(real.Output(), "apt install redis-server") })
}

func TestBadSettingsStopTheStart(t *testing.T) {
	t.Parallel()
	s := e2e.Prepare(t, "publisher:\n  name: News\n  currancy: EUR\n")
	outcome := s.Try("", "serve", "--config", "settings.yaml")
	equal(t, "exit code", outcome.Code, 1)
	mentions(t, outcome.Stderr, `settings.yaml: line 3: unknown key "currancy"`)
}

func TestARealPublisherFromInitToRestart(t *testing.T) {
	t.Parallel()
	storetest.NeedRedis(t)
	examples, _ := filepath.Glob(filepath.Join(spectest.Path(t, "data/adcp-example-products"), "*.json"))
	s := e2e.Prepare(t, "", "--config", "avails.yaml")
	admin := e2e.Parse(s.Run("", "init", "--name", "The News", "--domain", "news.example", "--json")).S("token")
	equal(t, "a second init", s.Try("", "init").Code, 1)
	s.Start()
	expect(t, s.Call(e2e.Admin, "get_adcp_capabilities", `{}`), "adcp_error.code", "AUTH_INVALID")
	created := e2e.Parse(s.Run(admin, "token", "create", "acme", "--json"))
	buyer := created.S("token")
	mentions(t, s.Try(admin, "token", "create", "acme", "--role", "reviewer").Stderr, "different names")
	mentions(t, s.Try(buyer, "import", examples[0]).Stderr, "PERMISSION_DENIED")

	mentions(t, s.Run(admin, append([]string{"import"}, examples...)...), "14 added")
	brief := e2e.Parse(s.Run(buyer, "brief", "host-read podcast ads", "--json"))
	mentions(t, brief.S("products.0.product_id"), "the_daily")
	equal(t, "has a reason", brief.S("products.0.brief_relevance") != "", true)

	// The private Redis dies with its parent, and the next start finds all that it had.
	s.Kill()
	s.Start()
	expect(t, s.Call(buyer, "get_task_status", `{"include_result":true,"task_id":"`+brief.S("task_id")+`"}`),
		"result.products.0.product_id", brief.S("products.0.product_id"))
	walked := map[string]string{}
	for cursor, more := "", true; more; {
		page := wholesale(s, buyer, `"pagination":{"max_results":5,"cursor":"`+cursor+`"}`)
		for _, p := range page.List("products") {
			walked[p.S("product_id")] = p.Canonical()
		}
		cursor, more = page.S("pagination.cursor"), page.At("pagination.has_more").Bool()
	}
	equal(t, "products walked", len(walked), 14)
	for _, path := range examples {
		text, _ := os.ReadFile(path)
		original := e2e.Parse(string(text))
		equal(t, path, walked[original.S("product_id")], original.Canonical())
	}

	s.Run(admin, "token", "revoke", created.S("id"))
	mentions(t, s.Try(buyer, "brief", "podcasts").Stderr, "AUTH_INVALID")
	successor := e2e.Parse(s.Run(admin, "token", "create", "acme", "--json")).S("token")
	expect(t, s.Call(successor, "list_tasks", `{}`), "tasks.0.task_id", brief.S("task_id"))
	listing := s.Run(admin, "token", "list")
	mentions(t, listing, created.S("id"), "acme")
	equal(t, "exit code", s.Stop(), 0)
	kept := listing + s.Output()
	_ = filepath.WalkDir(s.Dir, func(path string, entry os.DirEntry, _ error) error {
		if entry.Type().IsRegular() {
			text, _ := os.ReadFile(path)
			kept += string(text)
		}
		return nil
	})
	omits(t, kept, admin, buyer, successor)
}

func TestImportAndExport(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "")
	version := func() string { return wholesale(s, e2e.Buyer, demoAccount).S("wholesale_feed_version") }
	before := version()
	for _, name := range []string{"all.json", "all.csv", "all.tsv", "all.xlsx"} {
		s.Run(e2e.Admin, "export", "-o", name)
		mentions(t, s.Run(e2e.Admin, "import", "--replace", name), "0 added, 0 changed, 0 repriced, 0 removed")
	}
	bad := s.Try(e2e.Admin, "import", s.File("bad.csv", "Product ID,Name,Channel,CPM\na,A,display,12\nb,B,display,lots\nc,C,telepathy,3\n"))
	equal(t, "exit code", bad.Code, 1)
	mentions(t, bad.Stderr, "nothing was changed", "row 3", "lots", "row 4", "telepathy")
	sheet := s.File("card.csv", "Product ID;Name;Channel;CPM;Mood\nnew_one;New one;display;12,50;sunny\n")
	mentions(t, s.Run(e2e.Admin, "import", "--dry-run", "--replace", sheet), "add      new_one",
		"remove   trailhead_display", "Columns not used: Mood")
	equal(t, "version after all that changed nothing", version(), before)

	s.Run(e2e.Admin, "import", "--replace", sheet)
	expect(t, wholesale(s, e2e.Buyer), "pagination.total_count", "1", "products.0.pricing_options.0.fixed_price", "12.5")
	s.Run(e2e.Admin, "product", "edit", "new_one", `{"name":"Renamed","seller":{"capacity_per_day":5}}`)
	expect(t, e2e.Parse(s.Run(e2e.Admin, "product", "show", "new_one")), "name", "Renamed", "seller.capacity_per_day", "5")
	mentions(t, s.Try(e2e.Admin, "product", "edit", "new_one", `{"delivery_type":null}`).Stderr, "delivery_type")
	s.Run(e2e.Admin, "product", "remove", "new_one")
	expect(t, wholesale(s, e2e.Buyer), "products", "[]")
	if spectest.Present() {
		omits(t, s.Run(e2e.Admin, "import", spectest.Path(t, "data/iab-sample/web_display_inventory.csv")), ": 0 added")
		wholesale(s, e2e.Buyer)
	}
}
