package e2e_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/avails/avails/deploy/demo"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/testing/e2e"
	"github.com/avails/avails/internal/testing/spectest"
)

// pythonRun is the official Python client before a demo.
type pythonRun struct {
	*e2e.Server
	buyer *e2e.PythonBuyer
}

func TestTheOfficialPythonClient(t *testing.T) {
	t.Parallel()
	if testing.Short() {
		t.Skip("the client takes long to start")
	}
	spectest.Python(t)
	for _, protocol := range []string{"a2a", "mcp"} {
		t.Run(protocol, func(t *testing.T) {
			t.Parallel()
			s := e2e.Demo(t, "compat: {keep_required_fields: true}")
			r := pythonRun{s, s.PythonBuyer(protocol)}
			t.Run("tools", r.listsTools)
			t.Run("wholesale", r.seesTheWholeDemo)
			t.Run("briefs", r.seesWhatBriefsFind)
			t.Run("question", r.hearsTheQuestion)
			t.Run("mirror", r.mirrorsTheFeed)
			// These replace the demo's products.
			t.Run("rate card", r.seesARateCard)
			t.Run("orders", r.ordersEveryFormat)
		})
	}
}

// succeeds returns the data of a call that must succeed.
func (r pythonRun) succeeds(t *testing.T, call, input string) e2e.Doc {
	t.Helper()
	result := r.buyer.Call(t, call, input)
	if result.S("success") != "true" {
		t.Fatalf("%s %s failed: %s", call, input, result.S("error"))
	}
	return result.At("data")
}

func (r pythonRun) feed(t *testing.T, more string) e2e.Doc {
	t.Helper()
	return r.succeeds(t, "get_products", `{"buying_mode":"wholesale","pagination":{"max_results":100},`+demoAccount+more+`}`)
}

func productIDs(answer e2e.Doc) []string { return answer.Each("products", "product_id") }

func demoSize() int { return e2e.Parse(string(demo.Products())).Len() }

func (r pythonRun) listsTools(t *testing.T) {
	tools := r.buyer.Call(t, "list_tools", `{}`).Each("tools", "")
	for _, tool := range []string{"get_products", "create_media_buy", "update_media_buy", "get_media_buys", "sync_accounts"} {
		if !slices.Contains(tools, tool) {
			t.Errorf("no %s in %v", tool, tools)
		}
	}
}

func (r pythonRun) seesTheWholeDemo(t *testing.T) {
	equal(t, "products", len(productIDs(r.feed(t, ""))), demoSize())
	equal(t, "products cut to their names", len(productIDs(r.feed(t, `,"fields":["name"]`))), demoSize())
}

func (r pythonRun) seesWhatBriefsFind(t *testing.T) {
	var plan string
	for _, brief := range []string{
		"Podcast ads for hikers in the US, $20K",
		"CTV for car buyers in the US, $60K",
		"Newsletter sponsorships for investors, $15K",
		"Video and display for outdoor enthusiasts in the US, $40K",
	} {
		input := fmt.Sprintf(`{"buying_mode":"brief","brief":%q,%s}`, brief, demoAccount)
		sent, seen := r.Call(e2e.Buyer, "get_products", input), r.succeeds(t, "get_products", input)
		if len(sent.List("products")) == 0 || len(sent.List("proposals")) == 0 {
			t.Fatalf("nothing to compare for %q: %s", brief, sent)
		}
		equal(t, "products for "+brief, productIDs(seen), productIDs(sent))
		equal(t, "plans for "+brief, seen.Each("proposals", "name"), sent.Each("proposals", "name"))
		equal(t, "lines for "+brief, seen.Each("proposals.0.allocations", "product_id"), sent.Each("proposals.0.allocations", "product_id"))
		plan = seen.S("proposals.0.proposal_id")
	}
	refine := `{"buying_mode":"refine","refine":[{"scope":"proposal","proposal_id":"` + plan + `","ask":"more video"}],` + demoAccount + `}`
	sent, seen := r.Call(e2e.Buyer, "get_products", refine), r.succeeds(t, "get_products", refine)
	equal(t, "refined products", productIDs(seen), productIDs(sent))
	equal(t, "refined plans", len(seen.List("proposals")), 1)

	none := r.succeeds(t, "get_products", `{"buying_mode":"brief","brief":"CTV for car buyers","filters":{"channels":["print"]}}`)
	expect(t, none, "status", "completed", "products", "[]")
}

func (r pythonRun) hearsTheQuestion(t *testing.T) {
	const input = `{"buying_mode":"brief","brief":"hi"}`
	asked := r.Call(e2e.Buyer, "get_products", input)
	expect(t, asked, "status", "input-required")
	heard := r.buyer.Call(t, "get_products", input)
	question, _, _ := strings.Cut(asked.S("message"), "?")
	if question == "" {
		t.Fatalf("no question in %s", asked)
	}
	mentions(t, heard.S("message"), question)
}

func (r pythonRun) mirrorsTheFeed(t *testing.T) {
	equal(t, "products", len(productIDs(r.buyer.Call(t, "bootstrap", `{}`))), demoSize())
	expect(t, r.buyer.Call(t, "refresh", `{}`), "unchanged", "true")

	hook := subscribed(t, r.Server, "acc_demo", "")
	r.Run(e2e.Admin, "import", r.File("new.json", e2e.Product("added", `"seller":{"only_accounts":["acc_demo"]},
		"format_ids":[{"agent_url":"https://creative.example","id":"video_20s"}]`)))
	event := hook.event("product.created account added")
	headers := map[string]string{}
	for name := range event.Header {
		headers[name] = event.Header.Get(name)
	}
	delivery := `{"url":"` + hook.URL + `","headers":` + store.Encode(headers) + `,"body":` + store.Encode(event.Body) + `}`
	held := r.buyer.Call(t, "apply_webhook", delivery)
	expect(t, held, "error", "", "products.0.product_id", "added", "products.0.format_options.0.params.duration_ms_exact", "20000")
	equal(t, "products after an event", len(productIDs(held)), demoSize()+1)
	expect(t, r.buyer.Call(t, "refresh", `{}`), "unchanged", "true")
}

func (r pythonRun) seesARateCard(t *testing.T) {
	r.Run(e2e.Admin, "import", "--replace", r.File("rates.csv", `ID,Channel,Formats,Sizes,Length,Rate
a_banner,Display,Banner,300x250|728x90,,$8 CPM
b_preroll,Video,Video,,15|30,$24 CPM
c_ctv,Connected TV,,,,$40 CPM
d_radio,Radio,Audio,,20,$9 CPM
e_page,Print,Full page,,,$30 CPM
f_search,Search,,,,$2 CPC
`))
	feed := r.feed(t, "")
	equal(t, "kinds", feed.Each("products", "format_options.0.format_kind"),
		[]string{"image", "video_hosted", "video_hosted", "audio_hosted", "image", "native_in_feed"})
	expect(t, feed, "products.1.format_options.0.params.duration_ms_exact", "15000",
		"products.1.format_options.1.params.duration_ms_exact", "30000")
}

// ordersEveryFormat buys each option that the client lists, those that it adds for ids that it knows among them.
func (r pythonRun) ordersEveryFormat(t *testing.T) {
	const own = `{"agent_url":"https://creative.example","id":`
	const standard = `{"agent_url":"https://creative.adcontextprotocol.org","id":`
	var products []string
	for channel, ids := range map[string]string{
		"display":                standard + `"display_300x250","width":300,"height":250},` + own + `"display_js"},` + own + `"-_-"}`,
		"olv":                    standard + `"video_standard","duration_ms":15000},` + own + `"vast_640x360","duration_ms":29970.5}`,
		"podcast":                standard + `"audio_30s"},` + own + `"host_read"},` + own + `"daast_15s"}`,
		"social":                 own + `"carousel"},` + own + `"playable_320x480"}`,
		"search":                 own + `"rsa"},` + own + `"top_slot"}`,
		"retail_media":           own + `"sponsored_product"}`,
		"sponsored_intelligence": own + `"answer"}`,
		"cinema":                 own + `"dcp_scope"}`,
		"dooh":                   own + `"screen","width":1080,"height":1920,"duration_ms":10000}`,
		"email":                  ``,
	} {
		products = append(products, e2e.Product(channel, `"channels":["`+channel+`"],"format_ids":[`+ids+`]`))
	}
	r.Stock(products...)
	feed := r.feed(t, "")
	equal(t, "products", len(productIDs(feed)), len(products))
	mentions(t, feed.Raw(), `"migrated_`)

	var packages []string
	for _, p := range feed.List("products") {
		var refs []string
		for _, id := range p.Each("format_options", "format_option_id") {
			refs = append(refs, `{"scope":"product","format_option_id":"`+id+`"}`)
		}
		packages = append(packages, `{"product_id":"`+p.S("product_id")+`","pricing_option_id":"cpm","budget":500,
			"format_option_refs":[`+strings.Join(refs, ",")+`]}`)
	}
	order := func(packages string) string {
		return `{"idempotency_key":"$KEY","brand":{"domain":"northpeak.example"},` + demoAccount + `,
			"start_time":` + midnight(30) + `,"end_time":` + midnight(40) + `,` + packages + `}`
	}
	placed := r.succeeds(t, "create_media_buy", order(`"packages":[`+strings.Join(packages, ",")+`]`))
	equal(t, "packages", placed.Each("packages", "product_id"), productIDs(feed))
	const kind = `"format_kind":"video_hosted","params":{"duration_ms_exact":15000}`
	byKind := r.succeeds(t, "create_media_buy", order(packageOf("olv", "500", kind)))
	expect(t, byKind, "packages.0.format_kind", "video_hosted")

	ids := `["` + placed.S("media_buy_id") + `","` + byKind.S("media_buy_id") + `"]`
	read := r.succeeds(t, "get_media_buys", `{"media_buy_ids":`+ids+`,`+demoAccount+`}`)
	equal(t, "orders read back", len(read.List("media_buys")), 2)
}

func TestABriefIsSentByHandThroughThePythonClient(t *testing.T) {
	t.Parallel()
	if testing.Short() {
		t.Skip("the client takes long to start")
	}
	spectest.Python(t)
	s := e2e.Demo(t, "")
	const brief = "Podcast ads for hikers in the US, $20K"
	printed, err := e2e.Python(t, "brief.py", s.File("brief.txt", brief), "--url", s.URL).CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s", err, printed)
	}
	sent := s.Call(e2e.Buyer, "get_products", `{"buying_mode":"brief","brief":"`+brief+`"}`)
	counts := fmt.Sprintf("%d products, %d plans", len(sent.List("products")), len(sent.List("proposals")))
	mentions(t, string(printed), counts, "Product "+sent.S("products.0.product_id")+":", "%  "+sent.S("proposals.0.allocations.0.product_id"))
}
