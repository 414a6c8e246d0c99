package e2e_test

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/avails/avails/internal/testing/e2e"
	"github.com/avails/avails/internal/testing/storetest"
)

func cpm(price string) string {
	return `[{"pricing_option_id":"cpm","pricing_model":"cpm","currency":"USD","fixed_price":` + price + `}]`
}

func TestNothingPrivateReachesTheWrongCaller(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "limits: {anonymous_rate: 0}")
	open := e2e.Product("open", `"seller":{"capacity_per_day":987654321,"topics":["news"]}`)
	s.Stock(open, e2e.Product("custom", `"is_custom":true`))
	requests := []string{
		`"buying_mode":"wholesale"`, `"buying_mode":"wholesale","filters":{"channels":["ctv"]}`,
		`"buying_mode":"wholesale","filters":{` + tenDays() + `}`,
		`"brief":"hush display banners, $5000"`, `"brief":"hi"`, `"brief":"ctv"`,
		`"buying_mode":"refine","refine":[{"scope":"product","product_id":"open","action":"more_like_this"}]`,
		`"buying_mode":"refine","refine":[{"scope":"product","product_id":"hush"}]`,
	}
	// Everything that other callers see, less what differs on every call.
	seen := func() (views []string) {
		for _, caller := range [][2]string{{"", ""}, {e2e.Buyer2, ""}, {e2e.Buyer2, demoAccount2 + ","}, {e2e.Buyer, ""},
			{e2e.Buyer2, `"account":{"brand":{"domain":"northpeak.example"},"operator":"meridian-agency.example"},`}} {
			for _, request := range requests {
				reply := s.Call(caller[0], "get_products", "{"+caller[1]+request+"}")
				omits(t, reply.Raw(), `"seller"`, "987654321", "7.77")
				for _, member := range []string{
					"products", "pagination", "filter_diagnostics", "wholesale_feed_version", "cache_scope", "message", "suggestions", "adcp_error",
				} {
					views = append(views, reply.S(member))
				}
			}
			views = append(views, s.Call(caller[0], "get_adcp_capabilities", `{}`).Raw())
		}
		return views
	}
	before := seen()
	s.Run(e2e.Admin, "import", s.File("hush.json", e2e.Product("hush", `"channels":["ctv","display"],"seller":{"only_accounts":["acc_demo"]},
		"publisher_properties":[{"publisher_domain":"hush.example","selection_type":"all"}]`)))
	s.Run(e2e.Admin, "account", "prices", "acc_demo", "open", cpm("7.77"))
	s.Run(e2e.Admin, "account", "discount", "acc_demo", "20")
	for i, view := range seen() {
		equal(t, fmt.Sprint("view ", i), view, before[i])
	}

	own := wholesale(s, e2e.Buyer, demoAccount)
	expect(t, own, "cache_scope", "account")
	equal(t, "own prices", own.Each("products", "pricing_options.0.fixed_price"), []string{"8", "8", "7.77"})
	equal(t, "another's account", wholesale(s, e2e.Buyer2, demoAccount).Raw(),
		wholesale(s, e2e.Buyer2, `"account":{"account_id":"acc_none"}`).Raw())
	anonymous := wholesale(s, "")
	expect(t, anonymous, "pagination.total_count", "1", "products.0.pricing_options", "", "incomplete.0.scope", "pricing")
	expect(t, s.Call("", "get_products", `{"brief":"display, $5000"}`), "proposals", "")
	cheaper := s.Call("", "get_products", `{"buying_mode":"refine","refine":[{"scope":"product","product_id":"open","ask":"CPM under $11"}]}`)
	expect(t, cheaper, "refinement_applied.0.status", "partial")
	omits(t, cheaper.S("refinement_applied")+cheaper.S("message"), "10")

	s.Stock(open, e2e.Product("custom", `"is_custom":true`))
	s.Run(e2e.Admin, "account", "discount", "acc_demo", "0")
	expect(t, wholesale(s, e2e.Buyer, demoAccount, `"if_wholesale_feed_version":"`+own.S("wholesale_feed_version")+`"`),
		"cache_scope", "public", "unchanged", "", "wholesale_feed_version", wholesale(s, e2e.Buyer2).S("wholesale_feed_version"))
}

func TestFeedVersionsOnTwoReplicas(t *testing.T) {
	t.Parallel()
	servers, _, _ := replicas(t, "", "all", "api")
	a, b := servers[0], servers[1]
	version := func(s *e2e.Server, members ...string) string {
		return wholesale(s, e2e.Buyer, members...).S("wholesale_feed_version")
	}
	const filters = `"filters":{"channels":["ctv","display"],"countries":["US","GB"]}`
	equal(t, "equivalent filters",
		version(b, `"filters":{"countries":["GB","US","GB"],"delivery_type":null,"standard_formats_only":false,`+
			`"channels":["display","ctv"]}`), version(a, filters))
	equal(t, "empty filters", version(b, `"filters":{}`, `"fields":["name"]`), version(a))
	equal(t, "filters make a scope", version(a, filters) == version(a), false)

	first := wholesale(a, e2e.Buyer, `"pagination":{"max_results":10}`)
	probe := `"if_wholesale_feed_version":"` + first.S("wholesale_feed_version") + `"`
	cursor := `"pagination":{"cursor":"` + first.S("pagination.cursor") + `"}`
	expect(t, wholesale(b, e2e.Buyer, probe), "unchanged", "true", "products", "", "pagination", "", "pricing_version", "")
	next := wholesale(b, e2e.Buyer, cursor)
	for _, members := range [][]string{{cursor, filters}, {cursor, demoAccount}, {strings.Replace(cursor, `:"`, `:"A`, 1)}} {
		expect(t, wholesale(b, e2e.Buyer, members...), "adcp_error.field", "pagination.cursor")
	}

	a.Run(e2e.Admin, "product", "edit", first.S("products.0.product_id"), `{"pricing_options":`+cpm("99")+`}`)
	expect(t, wholesale(a, e2e.Buyer, probe), "unchanged", "", "products.0.pricing_options.0.fixed_price", "99")
	storetest.Eventually(t, "the other replica serves the change", func() bool { return version(b) == version(a) })
	expect(t, wholesale(b, e2e.Buyer, cursor), "wholesale_feed_version", version(a), "products", next.S("products"))

	preferring := wholesale(a, e2e.Buyer, `"preferred_delivery_types":["non_guaranteed"]`,
		`"pagination":{"max_results":100}`).Each("products", "delivery_type")
	equal(t, "order of types", slices.Compact(preferring), []string{"non_guaranteed", "guaranteed"})
}

func TestSeparatePricingVersionAndExpiry(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "feed: {separate_pricing_version: true}\npublisher: {public_prices: true}")
	s.Stock(e2e.Product("a", ""))
	first := wholesale(s, "")
	expect(t, first, "products.0.pricing_options.0.fixed_price", "10", "incomplete", "")
	feed := `"if_wholesale_feed_version":"` + first.S("wholesale_feed_version") + `"`
	pricing := `"if_pricing_version":"` + first.S("pricing_version") + `"`
	expect(t, wholesale(s, "", feed, pricing), "unchanged", "true", "pricing_version", first.S("pricing_version"))
	s.Stock(e2e.Product("a", `"pricing_options":`+cpm("11")))
	expect(t, wholesale(s, "", feed), "unchanged", "true")
	expect(t, wholesale(s, "", feed, pricing), "wholesale_feed_version", first.S("wholesale_feed_version"),
		"products.0.pricing_options.0.fixed_price", "11")

	s.Run(e2e.Admin, "product", "edit", "a", `{"expires_at":"`+soon().Format(time.RFC3339Nano)+`"}`)
	storetest.Eventually(t, "the product is removed", func() bool { return s.Try(e2e.Admin, "product", "show", "a").Code != 0 })
	expect(t, wholesale(s, e2e.Buyer), "products", "[]")
}

func TestAccountsAndCatalogs(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "publisher: {blocked_brands: [bad.example], brand_categories: {smokes.example: [tobacco]}}")
	s.Stock(e2e.Product("plain", ""), e2e.Product("shop", `"catalog_types":["product"]`))
	entry := func(domain string) string {
		return `{"brand":{"domain":"` + domain + `"},"operator":"agency.example","billing":"operator"}`
	}
	sync := func(token, members string) e2e.Doc {
		return s.Call(token, "sync_accounts", `{"idempotency_key":"$KEY",`+members+`}`)
	}
	expect(t, sync(e2e.Buyer, `"dry_run":true,"accounts":[`+entry("shoes.example")+`]`), "accounts.0.action", "created")
	synced := sync(e2e.Buyer,
		`"accounts":[`+entry("shoes.example")+`,`+entry("shop.bad.example")+`,`+entry("smokes.example")+`,{`+demoAccount2+`}]`)
	equal(t, "actions", synced.Each("accounts", "action"), []string{"created", "failed", "failed", "failed"})
	equal(t, "errors", synced.Each("accounts", "errors.0.code"), []string{"", "POLICY_VIOLATION", "POLICY_VIOLATION", "ACCOUNT_NOT_FOUND"})
	id := synced.S("accounts.0.account_id")
	expect(t, sync(e2e.Buyer, `"accounts":[`+entry("shoes.example")+`]`), "accounts.0.action", "unchanged", "accounts.0.account_id", id)
	theirs := sync(e2e.Buyer2, `"accounts":[`+entry("shoes.example")+`]`)
	expect(t, theirs, "accounts.0.action", "created")
	omits(t, s.Call(e2e.Buyer2, "list_accounts", `{}`).Raw(), id, `"acc_demo"`)

	account := `"account":{"account_id":"` + id + `"}`
	expect(t, s.Call(e2e.Buyer, "sync_catalogs", `{"idempotency_key":"$KEY",`+account+`,"catalogs":[{"catalog_id":"spring","type":"product",
		"items":[{"id":"boot","tags":["sale"]},{"id":"sock"}]}]}`), "catalogs.0.action", "created", "catalogs.0.item_count", "2")
	const catalog = `"brand":{"domain":"shoes.example"},"catalog":{"type":"product","catalog_id":"spring","tags":["sale"]}`
	expect(t, wholesale(s, e2e.Buyer, account, catalog), "catalog_applied", "true", "pagination.total_count", "1",
		"products.0.catalog_match.matched_ids", `["boot"]`)
	expect(t, wholesale(s, e2e.Buyer2, demoAccount2, catalog), "adcp_error.field", "catalog.catalog_id")

	expect(t, sync(e2e.Buyer, `"delete_missing":true,"accounts":[]`), "accounts.0.account_id", id,
		"accounts.0.status", "closed", "accounts.1", "")
	expect(t, finalizeAs(s, e2e.Buyer, draftFor(t, s, e2e.Buyer, "1000", account)), "adcp_error.code", "ACCOUNT_SUSPENDED")
}

func TestPropertyList(t *testing.T) {
	t.Parallel()
	var fetches atomic.Int32
	agent := mcp.NewServer(&mcp.Implementation{Name: "governance"}, nil)
	tool := &mcp.Tool{Name: "get_property_list"}
	mcp.AddTool(agent, tool, func(_ context.Context, r *mcp.CallToolRequest, in map[string]any) (*mcp.CallToolResult, map[string]any, error) {
		if fetches.Add(1); r.Extra.Header.Get("Authorization") != "Bearer sesame" {
			return nil, nil, fmt.Errorf("internal detail")
		}
		domain, page := "news.example", map[string]any{"has_more": true, "cursor": "2"}
		if in["pagination"].(map[string]any)["cursor"] == "2" {
			domain, page = "sport.example", map[string]any{"has_more": false}
		}
		return nil, map[string]any{"list": map[string]any{}, "pagination": page,
			"identifiers": []any{map[string]any{"type": "domain", "value": domain}}}, nil
	})
	governance := httptest.NewServer(mcp.NewStreamableHTTPHandler(func(*http.Request) *mcp.Server { return agent }, nil))
	t.Cleanup(governance.Close)

	s := e2e.Demo(t, "")
	on := func(a, b string) string {
		return `"publisher_properties":[{"publisher_domain":"` + a + `.example","selection_type":"all"},` +
			`{"publisher_domain":"` + b + `.example","selection_type":"all"}]`
	}
	s.Stock(e2e.Product("all", on("news", "sport")), e2e.Product("half", on("news", "gossip")),
		e2e.Product("pick", on("news", "gossip")+`,"property_targeting_allowed":true`))
	list := func(token string) string {
		return `"property_list":{"agent_url":"` + governance.URL + `","list_id":"safe","auth_token":"` + token + `"}`
	}
	for range 2 {
		reply := wholesale(s, e2e.Buyer, list("sesame"))
		expect(t, reply, "property_list_applied", "true")
		equal(t, "products", reply.Each("products", "product_id"), []string{"all", "pick"})
	}
	equal(t, "pages fetched", fetches.Load(), 2)
	refused := wholesale(s, e2e.Buyer2, list("wrong"))
	expect(t, refused, "property_list_applied", "false", "pagination.total_count", "3", "incomplete.0.scope", "products")
	omits(t, refused.Raw(), "internal detail")
}
