package e2e_test

import (
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/avails/avails/internal/testing/e2e"
	"github.com/avails/avails/internal/testing/storetest"
)

var accountOfToken = map[string]string{e2e.Buyer: demoAccount, e2e.Buyer2: demoAccount2}

func midnight(days int) string { return `"` + inDays(days) + `T00:00:00Z"` }

// orderFor places an order for the days of tenDays, of which limited sells USD 5,000.
func orderFor(s *e2e.Server, token, members string) e2e.Doc {
	if !strings.Contains(members, `"end_time"`) {
		members += `,"start_time":` + midnight(30) + `,"end_time":` + midnight(40)
	}
	return s.Call(token, "create_media_buy",
		`{"idempotency_key":"$KEY","brand":{"domain":"northpeak.example"},`+accountOfToken[token]+`,`+members+`}`)
}

func packageOf(product, budget string, more ...string) string {
	return `"packages":[{"product_id":"` + product + `","pricing_option_id":"cpm",` +
		`"budget":` + strings.Join(append([]string{budget}, more...), ",") + `}]`
}

func changeOrder(s *e2e.Server, token, id, members string) e2e.Doc {
	return s.Call(token, "update_media_buy", `{"idempotency_key":"$KEY","media_buy_id":"`+id+`",`+accountOfToken[token]+`,`+members+`}`)
}

func rebudget(s *e2e.Server, id, budget string) e2e.Doc {
	return changeOrder(s, e2e.Buyer, id, `"packages":[{"package_id":"`+id+`_p1","budget":`+budget+`}]`)
}

// signed finalizes a proposal, and returns a function that gives the members which book it.
func signed(t *testing.T, s *e2e.Server, id string) func(budget string) string {
	t.Helper()
	committed := finalizeAs(s, e2e.Buyer, id)
	if committed.S("status") == "submitted" {
		committed = approved(s, committed)
	}
	return func(budget string) string { return booking(committed.At("proposals.0"), budget) }
}

func booking(proposal e2e.Doc, budget string) string {
	return `"proposal_id":"` + proposal.S("proposal_id") + `","total_budget":{"amount":` + budget + `,"currency":"USD"},
		"io_acceptance":{"io_id":"` + proposal.S("insertion_order.io_id") + `","accepted_at":"2026-01-01T00:00:00Z","signatory":"Buyer"}`
}

func approved(s *e2e.Server, submitted e2e.Doc, terms ...string) e2e.Doc {
	s.Run(e2e.Reviewer, append([]string{"review", "approve", submitted.S("task_id")}, terms...)...)
	return s.Settled(e2e.Buyer, submitted.S("task_id"), "completed").At("result")
}

// expectRoom checks, by what a refusal says, how many impressions a day are free.
func expectRoom(t *testing.T, s *e2e.Server, free string) {
	t.Helper()
	mentions(t, orderFor(s, e2e.Buyer2, packageOf("a", "9999")).S("adcp_error.message"), "has "+free+" impressions free")
}

func TestOrderFromAProposal(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "")
	s.Stock(limited(""))
	id := draftFor(t, s, e2e.Buyer, "3000", demoAccount)
	unsigned := `"proposal_id":"` + id + `","total_budget":{"amount":3000,"currency":"USD"}`
	equal(t, "a draft", orderFor(s, e2e.Buyer, unsigned).Code(), "PROPOSAL_NOT_COMMITTED")
	book := signed(t, s, id)
	equal(t, "unsigned", orderFor(s, e2e.Buyer, unsigned).Code(), "IO_REQUIRED")
	equal(t, "another's", orderFor(s, e2e.Buyer2, book("3000")).Code(), "PROPOSAL_NOT_FOUND")
	equal(t, "more than there is", orderFor(s, e2e.Buyer, book("5001")).Code(), "PRODUCT_UNAVAILABLE")
	equal(t, "too few days", orderFor(s, e2e.Buyer, book("3000")+`,"start_time":`+midnight(30)+`,"end_time":`+midnight(35)).Code(),
		"PRODUCT_UNAVAILABLE")
	expectRoom(t, s, "20,000")

	replies := make([]e2e.Doc, 12)
	var group sync.WaitGroup
	for i := range replies {
		group.Go(func() { replies[i] = orderFor(s, e2e.Buyer, book("4000")) })
	}
	group.Wait()
	codes := map[string]int{}
	for _, reply := range replies {
		if codes[reply.Code()]++; reply.Code() == "" {
			expect(t, reply, "media_buy_status", "pending_start", "total_budget", "4000", "packages.0.impressions", "400000", "revision", "1")
		}
	}
	equal(t, "racing orders", codes, map[string]int{"": 1, "INVALID_STATE": 11})
	expectRoom(t, s, "10,000")
}

func TestOrderOfAnExpiredProposal(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "holds: {duration: 1s}")
	s.Stock(limited(""))
	book := signed(t, s, draftFor(t, s, e2e.Buyer, "5000"))
	storetest.Eventually(t, "the hold ends", func() bool { return onSale(s) })
	equal(t, "expired", orderFor(s, e2e.Buyer, book("5000")).Code(), "PROPOSAL_EXPIRED")
}

func TestRacingOrdersBookOnlyWhatFits(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "")
	s.Stock(limited(""))
	codes := make([]string, 40)
	var group sync.WaitGroup
	for i := range codes {
		group.Go(func() { codes[i] = orderFor(s, []string{e2e.Buyer, e2e.Buyer2}[i%2], packageOf("a", "1000")).Code() })
	}
	group.Wait()
	equal(t, "refusals", strings.Join(codes, ""), strings.Repeat("PRODUCT_UNAVAILABLE", 35))
	expectRoom(t, s, "0")
}

func TestOrderRefusals(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "publisher: {blocked_categories: [gambling]}")
	s.Stock(limited(""), e2e.Product("private", `"seller":{"only_accounts":["acc_demo_2"]}`),
		e2e.Product("auction",
			`"pricing_options":[{"pricing_option_id":"cpm","pricing_model":"cpm","currency":"USD","floor_price":4,"min_spend_per_package":500}]`),
		e2e.Product("daily", `"pricing_options":[{"pricing_option_id":"cpm","pricing_model":"time",`+
			`"currency":"USD","fixed_price":100,"parameters":{"time_unit":"day"}}]`))
	for _, c := range []struct{ members, want string }{
		{packageOf("private", "1000"), "PRODUCT_NOT_FOUND packages[0].product_id"},
		{packageOf("auction", "499"), "BUDGET_TOO_LOW packages[0].budget"},
		{packageOf("auction", "500", `"bid_price":3.99`), "INVALID_REQUEST packages[0].bid_price"},
		{packageOf("daily", "999"), "BUDGET_TOO_LOW packages[0].budget"},
		{packageOf("a", "100", `"impressions":10001`), "BUDGET_TOO_LOW packages[0].impressions"},
		{packageOf("a", "1e300"), "INVALID_REQUEST packages[0].budget"},
		{packageOf("a", "100", `"targeting_overlay":{"audience_include":["x"]}`),
			"UNSUPPORTED_FEATURE packages[0].targeting_overlay.audience_include"},
		{packageOf("a", "100", `"targeting_overlay":{"geo_countries":["usa"]}`),
			"INVALID_REQUEST packages[0].targeting_overlay.geo_countries[0]"},
		{packageOf("a", "100", `"format_ids":[{"agent_url":"https://x.test","id":"y"}]`), "INVALID_REQUEST packages[0].format_ids"},
		{packageOf("a", "100", `"start_time":`+midnight(29)), "INVALID_REQUEST packages[0].end_time"},
		{packageOf("a", "100", `"measurement_terms":{"billing_measurement":{"vendor":{"domain":"x.test"}}}`),
			"TERMS_REJECTED packages[0].measurement_terms"},
		{packageOf("a", "100") + `,"advertiser_industry":"gambling_betting"`, "POLICY_VIOLATION brand"},
		{packageOf("a", "100") + `,"start_time":"2020-01-01T00:00:00Z","end_time":` + midnight(9), "INVALID_REQUEST start_time"},
		{packageOf("a", "100") + `,"start_time":"asap","end_time":"9999-12-31T23:59:59-23:00"`, "INVALID_REQUEST end_time"},
		{packageOf("a", "100") + `,"start_time":"asap","end_time":"0001-01-01T00:00:00Z"`, "INVALID_REQUEST end_time"},
	} {
		reply := orderFor(s, e2e.Buyer, c.members)
		equal(t, c.members, reply.Code()+" "+reply.S("adcp_error.field"), c.want)
	}
	equal(t, "orders stored", s.Run(e2e.Admin, "orders", "list", "--json"), "[]\n")
	expect(t, orderFor(s, e2e.Buyer, packageOf("daily", "1500")), "total_budget", "1000")
	expect(t, orderFor(s, e2e.Buyer, packageOf("auction", "500", `"bid_price":5`)),
		"packages.0.bid_price", "5", "packages.0.impressions", "100000")
	equal(t, "the controller outside a sandbox", s.Call(e2e.Admin, "comply_test_controller", `{}`).Code(), "UNSUPPORTED_FEATURE")
}

// The calls repeat, so that a part of a reply whose width depends on the moment shows.
func TestSomeoneElsesOrderIsLikeNoneDownToTheLength(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "")
	s.Stock(limited(""))
	order := orderFor(s, e2e.Buyer, packageOf("a", "100")).S("media_buy_id")
	for method, task := range map[string]string{"message/send": "result", "SendMessage": "result.task"} {
		lengths := map[int]bool{}
		for i := range 40 {
			id := []string{order, "mb_none"}[i%2]
			reply := s.RPC(e2e.Buyer2, method, e2e.Message("", "get_media_buy_delivery", `{"media_buy_ids":["`+id+`"]}`))
			expect(t, reply.At(task), "artifacts.0.parts.0.data.adcp_error.code", "MEDIA_BUY_NOT_FOUND")
			if _, err := time.Parse("2006-01-02T15:04:05.000Z", reply.S(task+".status.timestamp")); err != nil {
				t.Fatal(err)
			}
			lengths[len(reply.Body)] = true
		}
		equal(t, "different lengths of a refusal by "+method, len(lengths), 1)
	}
}

func TestCapacityFollowsChangesToAnOrder(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "")
	s.Stock(limited(""))
	id := orderFor(s, e2e.Buyer,
		packageOf("a", "2000", `"context":{"line":9007199254740993}`, `"pacing":"even"`)+`,"context":{"po":1}`).S("media_buy_id")
	expect(t, rebudget(s, id, "4000"), "revision", "2", "affected_packages.0.budget", "4000", "affected_packages.0.pacing", "even")
	expectRoom(t, s, "10,000")
	equal(t, "beyond capacity", rebudget(s, id, "5001").Code(), "PRODUCT_UNAVAILABLE")
	equal(t, "too few days", changeOrder(s, e2e.Buyer, id, `"end_time":`+midnight(35)).Code(), "PRODUCT_UNAVAILABLE")
	equal(t, "an old revision", changeOrder(s, e2e.Buyer, id, `"revision":1,"paused":true`).Code(), "CONFLICT")
	expect(t, changeOrder(s, e2e.Buyer, id, `"revision":2,"end_time":`+midnight(50)), "affected_packages.0.end_time", inDays(50)+"T00:00:00Z")
	expectRoom(t, s, "30,000")
	expect(t, changeOrder(s, e2e.Buyer, id, `"paused":true,"new_`+packageOf("a", "2000")[1:]),
		"media_buy_status", "paused", "total_budget", "6000")
	expectRoom(t, s, "20,000")
	expect(t, changeOrder(s, e2e.Buyer, id, `"packages":[{"package_id":"`+id+`_p1","canceled":true}]`), "total_budget", "2000")
	expectRoom(t, s, "40,000")

	byID := `{"media_buy_ids":["` + id + `"],"include_history":2}`
	expect(t, s.Call(e2e.Buyer, "get_media_buys", byID), "media_buys.0.status", "paused", "media_buys.0.context", `{"po":1}`,
		"media_buys.0.packages.0.context.line", "9007199254740993", "media_buys.0.history.1.action", "paused", "media_buys.0.history.2", "")
	expect(t, s.Call(e2e.Buyer, "get_media_buys", `{}`), "media_buys", "[]")

	// To another buyer it is exactly like an order that does not exist.
	for _, probe := range []func(id string) e2e.Doc{
		func(id string) e2e.Doc { return changeOrder(s, e2e.Buyer2, id, `"canceled":true`) },
		func(id string) e2e.Doc { return s.Call(e2e.Buyer2, "get_media_buys", `{"media_buy_ids":["`+id+`"]}`) },
		func(id string) e2e.Doc {
			return s.Call(e2e.Buyer2, "get_media_buy_delivery", `{"media_buy_ids":["`+id+`"]}`)
		},
		func(id string) e2e.Doc { return scoreOrder(s, e2e.Buyer2, id) },
	} {
		expect(t, probe(id), "", probe("mb_unknown").Raw(), "errors.0.code", "MEDIA_BUY_NOT_FOUND")
	}
	expect(t, s.Call(e2e.Buyer2, "get_media_buys", `{"status_filter":["paused"]}`), "media_buys", "[]")

	expect(t, changeOrder(s, e2e.Buyer, id, `"canceled":true`), "media_buy_status", "canceled", "valid_actions", "[]")
	expectRoom(t, s, "50,000")
	equal(t, "resuming", changeOrder(s, e2e.Buyer, id, `"paused":false`).Code(), "INVALID_STATE")
	equal(t, "canceling again", changeOrder(s, e2e.Buyer, id, `"canceled":true`).Code(), "NOT_CANCELLABLE")
}

func scoreOrder(s *e2e.Server, token, id string) e2e.Doc {
	return s.Call(token, "provide_performance_feedback", `{"idempotency_key":"$KEY","media_buy_id":"`+id+`","performance_index":1.35,
		"measurement_period":{"start":"2026-01-01T00:00:00Z","end":"2026-01-02T00:00:00Z"}}`)
}

func TestOrdersUnderReview(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "review: {amount: 2000}")
	s.Stock(limited(""))
	reject := func(submitted e2e.Doc) { s.Run(e2e.Reviewer, "review", "reject", submitted.S("task_id"), "No.") }

	waiting := orderFor(s, e2e.Buyer, packageOf("a", "2000"))
	expect(t, waiting, "status", "submitted", "media_buy_id", "")
	expectRoom(t, s, "30,000")
	equal(t, "a higher price", s.Try(e2e.Reviewer, "review", "approve", waiting.S("task_id"), "--price", "a=11").Code, 1)
	first := approved(s, waiting, "--price", "a=8")
	s.Validate("create_media_buy", first)
	expect(t, first, "packages.0.impressions", "250000")
	expectRoom(t, s, "25,000")
	changeOrder(s, e2e.Buyer, first.S("media_buy_id"), `"canceled":true`)

	// Small raises add up, and a refused one leaves the order as it was.
	id := orderFor(s, e2e.Buyer, packageOf("a", "1000")).S("media_buy_id")
	expect(t, rebudget(s, id, "1999"), "status", "completed")
	waiting = rebudget(s, id, "3000")
	expectRoom(t, s, "20,000")
	equal(t, "a second raise", rebudget(s, id, "3500").Code(), "INVALID_STATE")
	reject(waiting)
	expectRoom(t, s, "30,010")
	waiting = changeOrder(s, e2e.Buyer, id, `"new_`+packageOf("a", "1")[1:])
	expect(t, changeOrder(s, e2e.Buyer, id, `"paused":true`), "status", "completed")
	expect(t, approved(s, waiting), "total_budget", "2000", "media_buy_status", "paused")
	expectRoom(t, s, "30,000")
	waiting = rebudget(s, id, "4000")
	changeOrder(s, e2e.Buyer, id, `"canceled":true`)
	expectRoom(t, s, "50,000")
	reject(waiting)

	// A proposal that was approved is judged again only for more money, and keeps its hold if that is refused.
	book := signed(t, s, draftFor(t, s, e2e.Buyer, "2000"))
	waiting = orderFor(s, e2e.Buyer, book("2500"))
	expectRoom(t, s, "25,000")
	equal(t, "meanwhile", orderFor(s, e2e.Buyer, book("2000")).Code(), "INVALID_STATE")
	reject(waiting)
	expectRoom(t, s, "30,000")
	expect(t, orderFor(s, e2e.Buyer, book("2000")), "status", "completed")
	book = signed(t, s, draftFor(t, s, e2e.Buyer, "2000"))
	expect(t, approved(s, orderFor(s, e2e.Buyer, book("2900"))), "total_budget", "2900")
	expectRoom(t, s, "1,000")
	equal(t, "after its approval", orderFor(s, e2e.Buyer, book("2000")).Code(), "INVALID_STATE")
}

func TestFormatsAreThoseOfVisibleProducts(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "")
	s.Stock(limited(""), e2e.Product("private",
		`"format_ids":[{"agent_url":"https://creative.example","id":"video_30s"}],"seller":{"only_accounts":["acc_demo"]}`))
	for members, want := range map[string]int{
		demoAccount: 2, `"name_search":""`: 1, demoAccount + `,"min_width":300`: 1, `"max_height":249`: 0,
	} {
		expect(t, s.Call(e2e.Buyer, "list_creative_formats", "{"+members+"}"), "pagination.total_count", strconv.Itoa(want))
	}
}
