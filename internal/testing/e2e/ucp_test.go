package e2e_test

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/internal/testing/e2e"
	"github.com/avails/avails/internal/testing/spectest"
)

func validUCP(t *testing.T, operation string, reply e2e.Doc) e2e.Doc {
	t.Helper()
	schema := map[string]string{
		"search":  "schemas/shopping/catalog_search.json#/$defs/search_response",
		"lookup":  "schemas/shopping/catalog_lookup.json#/$defs/lookup_response",
		"product": "schemas/shopping/catalog_lookup.json#/$defs/get_product_response",
		"profile": "discovery/profile_schema.json#/$defs/business_profile",
	}[operation]
	if reply.S("ucp.status") == "error" {
		schema = "schemas/shopping/types/error_response.json"
	}
	if spectest.Present() {
		if err := spectest.CheckUCP(t, schema, []byte(reply.Raw())); err != nil {
			t.Errorf("not a valid %s: %.800v\n%s", schema, err, reply)
		}
	}
	return reply
}

// catalogOf returns a function that calls the catalog, and expects a valid 200.
func catalogOf(t *testing.T, s *e2e.Server, token string) func(operation, body string, headers ...string) e2e.Doc {
	return func(operation, body string, headers ...string) e2e.Doc {
		t.Helper()
		reply := s.HTTP(token, "/ucp/catalog/"+operation, body, headers...)
		if reply.Status != http.StatusOK {
			t.Fatalf("%s %s: %d %s", operation, body, reply.Status, reply.Body)
		}
		return validUCP(t, operation, reply.Doc)
	}
}

func pricedAt(options ...string) string {
	for i, option := range options {
		var id, model, currency, member string
		_, _ = fmt.Sscan(option, &id, &model, &currency, &member)
		options[i] = fmt.Sprintf(`{"pricing_option_id":%q,"pricing_model":%q,"currency":%q,%s}`, id, model, currency, member)
	}
	return `"pricing_options":[` + strings.Join(options, ",") + `]`
}

func TestUCPAgreesWithAdCP(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "")
	s.Run(e2e.Admin, "account", "discount", "acc_demo", "12.5")
	sizes := map[int]bool{}
	for token, account := range map[string]string{e2e.Buyer: demoAccount, e2e.Buyer2: demoAccount2} {
		want, got := map[string]string{}, map[string]string{}
		for _, p := range wholesale(s, token, account, `"pagination":{"max_results":100}`).List("products") {
			for _, option := range p.List("pricing_options") {
				if amount := option.S("fixed_price") + option.S("floor_price"); amount != "" {
					want[p.S("product_id")+":"+option.S("pricing_option_id")] = decimal.RequireFromString(amount).String()
				}
			}
		}
		for cursor, more := "", true; more; {
			page := catalogOf(t, s, token)("search", `{"filters":{"price":{"min":0}},"pagination":{"limit":25,"cursor":"`+cursor+`"}}`)
			for _, p := range page.List("products") {
				for _, v := range p.List("variants") {
					// From minor units for a quantity, back to AdCP's unit.
					amount := decimal.RequireFromString(v.S("price.amount")).Div(decimal.RequireFromString(v.S("metadata.quantity")))
					if strings.HasSuffix(v.S("metadata.pricing_model"), "cpm") {
						amount = amount.Shift(3)
					}
					if v.S("price.currency") != "JPY" {
						amount = amount.Shift(-2)
					}
					if kind := v.S("metadata.price_type"); kind == "fixed" || kind == "floor" {
						got[v.S("id")] = amount.String()
					}
				}
			}
			cursor, more = page.S("pagination.cursor"), page.At("pagination.has_next_page").Bool()
		}
		equal(t, token+"'s prices", got, want)
		sizes[len(got)] = true
	}
	equal(t, "one buyer has a private product", len(sizes), 2)

	const claim = `{"ids":["trailhead_display"],"context":{"eligibility":["example.larkspur.account.acc_demo"]}}`
	expect(t, catalogOf(t, s, e2e.Buyer)("lookup", claim), "products.0.variants.0.price.amount", "1150",
		"products.0.variants.0.list_price.amount", "1400", "messages.0.code", "eligibility_benefit")
	unbacked := catalogOf(t, s, e2e.Buyer2)("lookup", claim)
	expect(t, unbacked, "products.0.variants.0.price.amount", "1400", "messages.0.code", "eligibility_not_accepted")
	equal(t, "a claim on no account", catalogOf(t, s, e2e.Buyer2)("lookup", strings.Replace(claim, "acc_demo", "acc_none", 1)).Raw(),
		unbacked.Raw())
	equal(t, "without a token", s.HTTP("", "/ucp/catalog/search", `{"query":"ctv"}`).Status, http.StatusUnauthorized)
}

func TestUCPSearchAndPrices(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "publisher: {public_prices: true}")
	s.Stock(
		e2e.Product("yen", `"seller":{"countries":["JP"]},`+pricedAt(`y cpm JPY "fixed_price":1500`)),
		e2e.Product("dinar", `"seller":{"categories":["Gulf"]},`+pricedAt(`k cpm KWD "floor_price":3.125`)),
		e2e.Product("views", `"channels":["olv"],"description":"Pre-roll before cooking shows.",`+
			`"seller":{"countries":["US"]},`+pricedAt(`v cpcv USD "fixed_price":0.035`, `e cpc EUR "fixed_price":2`)),
	)
	call := catalogOf(t, s, "")
	priced := call("lookup", `{"ids":["yen","dinar","views"]}`)
	equal(t, "amounts", priced.Each("products", "variants.0.price.amount"), []string{"1500", "3125", "35"})
	equal(t, "titles", priced.Each("products", "variants.0.title"),
		[]string{
			"CPM, JPY fixed, per thousand impressions", "CPM, KWD floor, per thousand impressions", "CPCV, USD fixed, per 10 completed views",
		})
	expect(t, priced, "messages.0.code", "price_scaled", "messages.0.path", "$.products[2].variants[0]",
		"products.2.variants.0.metadata.exact_price", "0.035")

	found := func(body string) []string { return call("search", body).Each("products", "id") }
	equal(t, "by words", found(`{"query":"recipes video"}`), []string{"views"})
	equal(t, "by category", found(`{"filters":{"categories":["olv","gulf"]}}`), []string{"dinar", "views"})
	equal(t, "by country", found(`{"query":"banners","context":{"address_country":"usa"}}`), []string{"dinar", "yen"})
	equal(t, "by intent", found(`{"filters":{"price":{"min":0}},"context":{"intent":"cooking"}}`)[0], "views")
	expect(t, call("search", `{"query":"cooking","context":{"currency":"EUR"}}`),
		"products.0.variants.0.id", "views:e", "products.0.price_range.max.currency", "EUR")
	// JPY 1,500 is EUR 9 at the demo's rates, and there is no rate for KWD.
	converted := call("search", `{"filters":{"price":{"min":900,"max":900}},"context":{"currency":"EUR"}}`)
	equal(t, "by converted price", converted.Each("products", "id"), []string{"dinar", "yen"})
	expect(t, converted, "messages.0.code", "price_filter_not_applied")
	expect(t, call("search", `{"query":"submarines","context":{"eligibility":["com.example.gold"]}}`), "products", "[]", "messages", "")

	cursor := call("search", `{"query":"banners","pagination":{"limit":1}}`).S("pagination.cursor")
	for _, body := range []string{`{}`, `{"query":7}`, `{"query"`, `{"query":"video","pagination":{"cursor":"` + cursor + `"}}`} {
		reply := s.HTTP("", "/ucp/catalog/search", body)
		equal(t, body, fmt.Sprint(reply.Status, reply.S("code")), "400invalid_request")
	}
}

func TestUCPLookupDetailAndMessages(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "")
	image := func(name string) string {
		return `{"asset_type":"image","url":"https://news.example/` + name + `.png","width":300,"height":400}`
	}
	s.Stock(
		e2e.Product("a:b", `"product_card":{"image":`+image("card")+`},"product_card_detailed":{"hero_image":`+image("hero")+`},
			"seller":{"disclosures":["Not for under-18s.",{"text":"UK only.","countries":["GB"]}]},`+
			pricedAt(`usd cpm USD "fixed_price":10`, `eur cpm EUR "fixed_price":9`, `click cpc USD "floor_price":1`)),
		e2e.Product("later", `"channels":["email"],"seller":{"available_from":"`+inDays(60)+`"}`),
		e2e.Product("over", `"channels":["email"],"seller":{"available_until":"`+inDays(-3)+`"}`),
		e2e.Product("scarce", `"channels":["podcast"],"seller":{"capacity_per_day":1000},`+pricedAt(`cpm cpm USD "fixed_price":10`,
			`flat flat_rate USD "fixed_price":900`)),
	)
	held := s.Call(e2e.Buyer2, "get_products",
		`{"brief":"podcast, $270","filters":{"start_date":"`+inDays(0)+`","end_date":"`+inDays(29)+`"}}`)
	expect(t, finalizeAs(s, e2e.Buyer2, held.S("proposals.0.proposal_id")), "proposals.0.proposal_status", "committed")
	call := catalogOf(t, s, e2e.Buyer)

	batch := call("lookup",
		`{"ids":["a:b","a%3Ab:usd","a:b","a%3Ab:click","nope","later","over","scarce","scarce:flat"],"context":{"address_country":"US"}}`)
	expect(t, batch, "products.0.variants.0.inputs", `[{"id":"a:b","match":"featured"},{"id":"a%3Ab:usd","match":"exact"}]`,
		"products.0.variants.1.metadata.pricing_option_id", "click", "products.0.variants.2", "",
		"products.0.media.0.url", "https://news.example/card.png")
	equal(t, "statuses", batch.Each("products", "variants.0.availability.status"),
		[]string{"in_stock", "preorder", "discontinued", "in_stock"})
	var messages []string
	for _, m := range batch.List("messages") {
		messages = append(messages, strings.Join(strings.Fields(m.S("type")+" "+m.S("code")+" "+m.S("path")+" "+m.S("presentation")), " "))
	}
	equal(t, "messages", messages, []string{
		"info not_found", "warning disclosure $.products[0] disclosure", "warning delayed_fulfillment $.products[1].variants[0]",
		"error item_unavailable $.products[2].variants[0]", "info limited_availability $.products[3]",
		"error out_of_stock $.products[3].variants[1]",
	})
	expect(t, call("lookup", `{"ids":["nope"]}`), "products", "[]", "messages", `[{"type":"info","code":"not_found","content":"nope"}]`)
	expect(t, call("lookup", `{"ids":["a%3Ab:usd","later"],"filters":{"price":{"max":500}}}`), "products", "[]", "messages", "")
	many := make([]string, 101)
	for i := range many {
		many[i] = fmt.Sprintf(`"%d"`, i)
	}
	tooMany := `{"ids":[` + strings.Join(many, ",") + `]}`
	expect(t, s.HTTP(e2e.Buyer, "/ucp/catalog/lookup", tooMany).Doc, "code", "request_too_large")

	const clash = `{"id":"a:b","selected":[{"name":"Pricing model","label":"CPC"},{"name":"Currency","label":"EUR"}],"preferences":`
	expect(t, call("product", clash+`["Pricing model","Currency"]}`), "product.variants.0.id", "a%3Ab:click", "product.selected.1", "")
	relaxed := call("product", clash+`["Currency","Pricing model"]}`)
	expect(t, relaxed, "product.variants.0.id", "a%3Ab:eur", "product.selected", `[{"name":"Currency","id":"EUR","label":"EUR"}]`)
	equal(t, "models that exist in EUR", relaxed.Each("product.options.0.values", "exists"), []string{"true", "false"})
	expect(t, call("product", `{"id":"a%3Ab:eur","selected":[{"name":"Currency","label":"USD"}]}`),
		"product.variants.0.id", "a%3Ab:eur", "product.selected.1.label", "EUR")
	expect(t, call("product", `{"id":"scarce"}`),
		"product.options.0.values.1", `{"id":"flat_rate","label":"Flat rate","available":false,"exists":true}`)
	expect(t, call("product", `{"id":"nope"}`), "ucp.status", "error", "messages.0.code", "not_found", "messages.0.severity", "unrecoverable")

	tool := func(token, name, catalog string) e2e.Response {
		return s.HTTP(token, "/mcp",
			`{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"`+name+`","arguments":{"meta":{},"catalog":`+catalog+`}}}`)
	}
	for name, c := range map[string][2]string{
		"search_catalog": {"search", `{"query":"email"}`}, "lookup_catalog": {"lookup", `{"ids":["later"]}`},
		"get_product": {"product", `{"id":"later"}`},
	} {
		equal(t, name, tool(e2e.Buyer, name, c[1]).At("result.structuredContent").Canonical(), call(c[0], c[1]).Canonical())
		equal(t, name+" without a token", tool("", name, c[1]).Status, http.StatusUnauthorized)
	}
	expect(t, tool(e2e.Buyer, "lookup_catalog", tooMany).Doc, "error.code", "-32602", "error.data.code", "request_too_large")
}

func TestUCPNegotiation(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "")
	profile := validUCP(t, "profile", s.HTTP("", "/.well-known/ucp", "").Doc)
	equal(t, "endpoints", e2e.Doc{Value: profile.At("ucp.services").Get("dev.ucp.shopping")}.Each("", "endpoint"),
		[]string{s.URL + "/ucp", s.URL + "/mcp"})
	platform := e2e.NewHook(t, func(w http.ResponseWriter, r *http.Request, _ e2e.Delivery) {
		if r.URL.RawQuery == "gone" {
			w.WriteHeader(http.StatusNotFound)
		}
		_, _ = fmt.Fprintf(w, `{"ucp":{"version":%q,"capabilities":{"dev.ucp.shopping.catalog.search":[{"version":"2026-04-08"}]}}}`,
			r.URL.RawQuery)
	})
	agent := func(query string) []string {
		return []string{"UCP-Agent", `profile="` + platform.URL + "?" + query + `"`}
	}
	call := catalogOf(t, s, e2e.Buyer)
	equal(t, "found",
		slices.Contains(call("search", `{"query":"podcast"}`, agent("2026-04-08")...).Each("products", "id"), "trailhead_podcast"), true)
	expect(t, call("lookup", `{"ids":["a"]}`, agent("2026-04-08")...), "messages.0.code", "capabilities_incompatible")
	equal(t, "fetches", platform.Waiting(), 1)
	for query, want := range map[string]string{
		"2026-01-11": "422version_unsupported", "": "422profile_malformed", "gone": "424profile_unreachable",
	} {
		reply := s.HTTP(e2e.Buyer, "/ucp/catalog/search", `{"query":"podcast"}`, agent(query)...)
		equal(t, query, fmt.Sprint(reply.Status, reply.S("code")), want)
	}
}
