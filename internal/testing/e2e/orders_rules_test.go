package e2e_test

import (
	"strings"
	"testing"

	"github.com/avails/avails/internal/testing/e2e"
	"github.com/avails/avails/internal/testing/storetest"
)

func pricedAs(id, terms string, more ...string) string {
	return e2e.Product(id, strings.Join(append(more, `"pricing_options":[{"pricing_option_id":"cpm","currency":"USD",`+terms+`}]`), ","))
}

// withdrawn checks that a request waits for a reviewer, and has it turned down.
func withdrawn(t *testing.T, s *e2e.Server, what string, reply e2e.Doc) {
	t.Helper()
	if reply.S("status") != "submitted" {
		t.Fatalf("%s did not wait for a reviewer: %s", what, reply)
	}
	s.Run(e2e.Reviewer, "review", "reject", reply.S("task_id"), "No.")
}

func TestAnApprovalCoversOnlyWhatTheReviewerSaw(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "review: {amount: 2000}")
	s.Stock(e2e.Product("a", `"exclusivity":"exclusive"`))
	book := signed(t, s, draftFor(t, s, e2e.Buyer, "2000", demoAccount))("2000")
	withdrawn(t, s, "a year of an exclusive product", orderFor(s, e2e.Buyer, book+`,"start_time":`+midnight(30)+`,"end_time":`+midnight(395)))
	withdrawn(t, s, "another advertiser", s.Call(e2e.Buyer, "create_media_buy",
		`{"idempotency_key":"$KEY","brand":{"domain":"other.example"},`+demoAccount+`,`+book+`,`+
			`"start_time":`+midnight(30)+`,"end_time":`+midnight(40)+`}`))
	booked := orderFor(s, e2e.Buyer, book+`,"start_time":`+midnight(31)+`,"end_time":`+midnight(40))
	expect(t, booked, "status", "completed")
	withdrawn(t, s, "more days later on", changeOrder(s, e2e.Buyer, booked.S("media_buy_id"), `"end_time":`+midnight(395)))
}

func TestReviewRulesFollowAnOrder(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "review: {accounts: [acc_demo_2], discount_percent: 20}")
	s.Stock(limited(""))
	committed := finalizeAs(s, e2e.Buyer2, draftFor(t, s, e2e.Buyer2, "1000", `"brand":{"domain":"northpeak.example"}`)).At("proposals.0")
	withdrawn(t, s, "a reviewed account, named only in the order", orderFor(s, e2e.Buyer2, booking(committed, "1000")))

	const auction = `"pricing_model":"cpm","floor_price":`
	s.Run(e2e.Admin, "import", s.File("more.json", "["+e2e.Product("watched", `"seller":{"review":true}`)+","+pricedAs("auction", auction+"10",
		`"seller":{"account_pricing":{"acc_demo":[{"pricing_option_id":"cpm","currency":"USD",`+auction+`5}]}}`)+"]"))
	id := orderFor(s, e2e.Buyer, packageOf("auction", "1000", `"bid_price":12`)).S("media_buy_id")
	bid := func(members string) e2e.Doc {
		return changeOrder(s, e2e.Buyer, id, `"packages":[{"package_id":"`+id+`_p1",`+members+`}]`)
	}
	expect(t, bid(`"bid_price":9`), "status", "completed")
	withdrawn(t, s, "a bid far under the rate card", bid(`"bid_price":5,"budget":500`))

	id = approved(s, orderFor(s, e2e.Buyer, packageOf("watched", "1000"))).S("media_buy_id")
	withdrawn(t, s, "other days of a reviewed product",
		changeOrder(s, e2e.Buyer, id, `"start_time":`+midnight(60)+`,"end_time":`+midnight(70)))

	// A change that names a revision is not applied over a later one.
	waiting := changeOrder(s, e2e.Buyer, id, `"revision":1,"packages":[{"package_id":"`+id+`_p1","budget":3000}]`).S("task_id")
	expect(t, rebudget(s, id, "500"), "revision", "2")
	s.Try(e2e.Reviewer, "review", "approve", waiting)
	expect(t, s.Settled(e2e.Buyer, waiting, "failed"), "error.code", "CONFLICT")
	expect(t, s.Call(e2e.Buyer, "get_media_buys", `{"media_buy_ids":["`+id+`"]}`), "media_buys.0.total_budget", "500")
}

func TestARefusedOrderDoesNotLengthenItsHold(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "review: {amount: 4500}\nholds: {duration: 4s}")
	s.Stock(limited(""))
	book := signed(t, s, draftFor(t, s, e2e.Buyer, "4000"))
	withdrawn(t, s, "a larger budget", orderFor(s, e2e.Buyer, book("5000")))
	storetest.Eventually(t, "the hold ends", func() bool {
		return strings.Contains(orderFor(s, e2e.Buyer2, packageOf("a", "9999")).S("adcp_error.message"), "has 50,000 impressions free")
	})
	equal(t, "afterwards", orderFor(s, e2e.Buyer, book("4000")).Code(), "PROPOSAL_EXPIRED")
}

func TestASuspendedAccountCanOnlySpendLess(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "")
	s.Stock(limited(""))
	id := orderFor(s, e2e.Buyer, packageOf("a", "1000", `"paused":true`)+`,"paused":true`).S("media_buy_id")
	resumePackage := `"packages":[{"package_id":"` + id + `_p1","paused":false}]`
	s.Run(e2e.Admin, "account", "set", "acc_demo", "--status", "suspended")
	for _, members := range []string{`"paused":false`, resumePackage, `"end_time":` + midnight(41)} {
		equal(t, members, changeOrder(s, e2e.Buyer, id, members).Code(), "ACCOUNT_SUSPENDED")
	}
	expect(t, rebudget(s, id, "500"), "total_budget", "500")
	s.Run(e2e.Admin, "account", "set", "acc_demo", "--status", "payment_required")
	expect(t, changeOrder(s, e2e.Buyer, id, `"paused":false,`+resumePackage), "media_buy_status", "pending_start")
	equal(t, "a raise", rebudget(s, id, "600").Code(), "ACCOUNT_SUSPENDED")
	expect(t, changeOrder(s, e2e.Buyer, id, `"canceled":true,"reporting_webhook":{}`), "media_buy_status", "canceled")
}

func TestOrdersKeepToTheTermsOfTheirPrice(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "limits: {request_bytes: 65536}")
	s.Stock(limited(""), pricedAs("flat", `"pricing_model":"flat_rate","fixed_price":900`, `"seller":{"capacity_per_day":1000}`),
		pricedAs("weekly", `"pricing_model":"time","fixed_price":100,"parameters":{"time_unit":"week","min_duration":3,"max_duration":4}`))
	equal(t, "more than a flat price has", orderFor(s, e2e.Buyer, packageOf("flat", "900", `"impressions":10001`)).Code(), "BUDGET_TOO_LOW")
	flat := orderFor(s, e2e.Buyer, packageOf("flat", "900")).S("media_buy_id")
	equal(t, "a longer flat", changeOrder(s, e2e.Buyer, flat, `"end_time":`+midnight(41)).Code(), "REQUOTE_REQUIRED")

	equal(t, "under the least weeks", orderFor(s, e2e.Buyer, packageOf("weekly", "299")).Code(), "BUDGET_TOO_LOW")
	weekly := orderFor(s, e2e.Buyer, packageOf("weekly", "300")).S("media_buy_id")
	longer := func(end int) e2e.Doc {
		return changeOrder(s, e2e.Buyer, weekly, `"end_time":`+midnight(end)+`,"packages":[{"package_id":"`+weekly+`_p1","budget":900}]`)
	}
	mentions(t, longer(59).S("adcp_error.message"), "at most 4 weeks")
	expect(t, longer(58), "total_budget", "400")

	bulky := packageOf("a", "10", `"context":{"note":"`+strings.Repeat("x", 40_000)+`"}`)
	id := orderFor(s, e2e.Buyer, bulky).S("media_buy_id")
	mentions(t, changeOrder(s, e2e.Buyer, id, `"new_`+bulky[1:]).S("adcp_error.message"), "at most 65536 bytes")
}

func TestOnlyASandboxLetsABuyersAccountsRunTogether(t *testing.T) {
	t.Parallel()
	for flag, want := range map[string]string{"--sandbox=false": " MEDIA_BUY_NOT_FOUND", "--sandbox": "IDEMPOTENCY_CONFLICT "} {
		s := e2e.Demo(t, "", flag)
		s.Stock(limited(""))
		under := func(operator string) string {
			return `"account":{"brand":{"domain":"b.example"},"operator":"` + operator + `"},`
		}
		place := func(operator string) e2e.Doc {
			return s.Call(e2e.Buyer, "create_media_buy",
				`{"idempotency_key":"one-key-for-two-accounts","brand":{"domain":"b.example"},`+under(operator)+
					packageOf("a", "10")+`,"start_time":"asap","end_time":`+midnight(9)+`}`)
		}
		pause := `{"idempotency_key":"$KEY",` + under("two.example") + `"paused":true,` +
			`"media_buy_id":"` + place("one.example").S("media_buy_id") + `"}`
		equal(t, flag, place("two.example").Code()+" "+s.Call(e2e.Buyer, "update_media_buy", pause).Code(), want)
		equal(t, "another buyer", s.Call(e2e.Buyer2, "update_media_buy", pause).Code(), "MEDIA_BUY_NOT_FOUND")
	}
}
