package e2e_test

import (
	"strings"
	"testing"

	"github.com/avails/avails/internal/testing/e2e"
)

// hundredThousand is the capacity of a product that sells USD 1,000 a day.
const hundredThousand = `"seller":{"capacity_per_day":100000}`

func days(first, end int) string {
	return `,"start_time":` + midnight(first) + `,"end_time":` + midnight(end)
}

func goesThrough(t *testing.T, what string, reply e2e.Doc) string {
	t.Helper()
	if reply.S("status") != "completed" || reply.Code() != "" {
		t.Fatalf("%s did not go through: %s", what, reply)
	}
	return reply.S("media_buy_id")
}

// heldFor finalizes a brief for some days.
func heldFor(s *e2e.Server, token, budget string, first, end int) e2e.Doc {
	brief := `{"brief":"display banners, $` + budget + `","filters":{"start_date":"` + inDays(first) + `","end_date":"` + inDays(end-1) + `"}}`
	return finalizeAs(s, token, s.Call(token, "get_products", brief).S("proposals.0.proposal_id"))
}

func TestAnOrderPaysForTheDaysThatItTakes(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "")
	s.Stock(e2e.Product("a", hundredThousand+`,"exclusivity":"exclusive"`))
	withdrawn(t, s, "a hold for a token amount", heldFor(s, e2e.Buyer, "100", 200, 210))
	s.Run(e2e.Admin, "import", s.File("more.json", "["+strings.Join([]string{
		pricedAs("flat", `"pricing_model":"flat_rate","fixed_price":5000`), e2e.Product("open", ""), e2e.Product("plain", hundredThousand),
		e2e.Product("kind", hundredThousand+`,"exclusivity":"category"`), e2e.Product("boundless", `"exclusivity":"exclusive"`),
	}, ",")+"]"))
	order := func(product, budget, more string) e2e.Doc {
		return orderFor(s, e2e.Buyer, packageOf(product, budget)+more)
	}

	mentions(t, order("flat", "5000", days(100, 36_000)).S("adcp_error.message"), "at most 731 days")
	mentions(t, orderFor(s, e2e.Buyer, packageOf("open", "10", days(100, 110)[1:])+days(100, 36_000)).S("adcp_error.message"),
		"at most 731 days")
	long := goesThrough(t, "731 days", order("open", "5000", days(100, 831)))
	mentions(t, changeOrder(s, e2e.Buyer, long, `"end_time":`+midnight(832)).S("adcp_error.message"), "at most 731 days")
	withdrawn(t, s, "a year at a flat price", order("flat", "5000", days(100, 465)))
	goesThrough(t, "a month at a flat price", order("flat", "5000", days(100, 131)))

	expect(t, order("a", "1", days(200, 500)), "status", "submitted")
	const midnightOnly = `,"start_time":"$DAYT23:59:57Z","end_time":"$NEXTT00:00:04Z"`
	seconds := strings.NewReplacer("$DAY", inDays(300), "$NEXT", inDays(301)).Replace(midnightOnly)
	withdrawn(t, s, "two exclusive days for seven seconds", order("a", "0.08", seconds))
	withdrawn(t, s, "two days of another product", order("plain", "0.08", seconds))
	goesThrough(t, "an evening of it", order("plain", "100",
		`,"start_time":"`+inDays(300)+`T19:00:00Z","end_time":"`+inDays(300)+`T22:00:00Z"`))
	withdrawn(t, s, "one without a capacity", order("boundless", "1", days(200, 210)))
	goesThrough(t, "one without a capacity, paid for", order("boundless", "5000", days(200, 210)))
	paid := goesThrough(t, "an exclusive that is paid for, while the dollar waits", order("a", "10000", days(200, 210)))
	withdrawn(t, s, "a cut afterwards", rebudget(s, paid, "1"))
	withdrawn(t, s, "more days afterwards", changeOrder(s, e2e.Buyer, paid, `"end_time":`+midnight(240)))
	goesThrough(t, "its cancellation", changeOrder(s, e2e.Buyer, paid, `"canceled":true`))

	const cars = `,"advertiser_industry":"automotive"`
	withdrawn(t, s, "a category, with no industry", order("kind", "1000", days(200, 210)))
	withdrawn(t, s, "a category for a dollar", order("kind", "1", days(200, 210)+cars))
	withdrawn(t, s, "two categories for the price of one", orderOn(s, e2e.Buyer, demoAccount,
		northpeak+`,"industries":["automotive","education"]`, packageOf("kind", "100")))
	goesThrough(t, "a category", order("kind", "1000", days(200, 210)+cars))
}

func TestAPausedBidKeepsNothing(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "")
	s.Stock(pricedAs("a", `"pricing_model":"cpm","floor_price":1`, hundredThousand))
	low := goesThrough(t, "a paused bid", orderFor(s, e2e.Buyer, packageOf("a", "1000", `"bid_price":1`)+`,"paused":true`))
	high := goesThrough(t, "a higher one", orderFor(s, e2e.Buyer2, packageOf("a", "2000", `"bid_price":20`)))
	equal(t, "resuming", changeOrder(s, e2e.Buyer, low, `"paused":false`).Code(), "PRODUCT_UNAVAILABLE")
	changeOrder(s, e2e.Buyer2, high, `"packages":[{"package_id":"`+high+`_p1","paused":true}]`)
	goesThrough(t, "resuming once there is room", changeOrder(s, e2e.Buyer, low, `"paused":false`))
}

func TestPastItsShareABuyerWaitsAndReservesNothing(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "")
	s.Stock(e2e.Product("a", hundredThousand))
	first := goesThrough(t, "36%", orderFor(s, e2e.Buyer, packageOf("a", "32400")+days(2, 83)))
	withdrawn(t, s, "a raise to 51%", rebudget(s, first, "46000"))
	withdrawn(t, s, "a hold of 22% more", heldFor(s, e2e.Buyer, "19800", 2, 83))
	waiting := orderFor(s, e2e.Buyer, packageOf("a", "19800")+days(2, 83))
	mentions(t, waiting.S("message"), "stays on sale")
	mentions(t, s.Run(e2e.Reviewer, "review", "show", waiting.S("task_id")), "58% of the next 90 days of a", "Reserved  nothing")

	// The other buyer has a share of its own, and can have what the first waits for.
	rival := goesThrough(t, "another buyer's 45%", orderFor(s, e2e.Buyer2, packageOf("a", "40500")+days(2, 83)))
	s.Try(e2e.Reviewer, "review", "approve", waiting.S("task_id"))
	expect(t, s.Settled(e2e.Buyer, waiting.S("task_id"), "failed"), "error.code", "PRODUCT_UNAVAILABLE")
	changeOrder(s, e2e.Buyer2, rival, `"canceled":true`)

	held := approved(s, heldFor(s, e2e.Buyer, "19800", 2, 83)).At("proposals.0")
	goesThrough(t, "booking what was approved", orderFor(s, e2e.Buyer, booking(held, "19800")+days(2, 83)))
	goesThrough(t, "a cut while over the share", rebudget(s, first, "32000"))
}

func TestAPriceStandsOnlyForItsDeal(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "")
	s.Stock(e2e.Product("a", ""))
	old := goesThrough(t, "an order", orderFor(s, e2e.Buyer, packageOf("a", "1000")))
	goesThrough(t, "a raise and a day, at the same price", changeOrder(s, e2e.Buyer, old,
		`"end_time":`+midnight(41)+`,"packages":[{"package_id":"`+old+`_p1","budget":1100}]`))
	discounted := approved(s, orderFor(s, e2e.Buyer, packageOf("a", "100000")), "--price", "a=5").S("media_buy_id")
	withdrawn(t, s, "more days at a reviewer's price", changeOrder(s, e2e.Buyer, discounted, `"end_time":`+midnight(600)))

	bespoke := s.Call(e2e.Buyer, "get_products", `{"brief":"A bespoke package of display banners, $2000","filters":{`+tenDays()+`}}`)
	quote := approved(s, bespoke, "--price", "a=5").S("proposals.0.proposal_id")
	revised := func(ask string) string {
		return refining(s, e2e.Buyer, `{"scope":"proposal","proposal_id":"`+quote+`","ask":"`+ask+`"}`).S("proposals.0.proposal_id")
	}
	smaller := revised("make the budget $1,500")
	quoted := orderFor(s, e2e.Buyer, signed(t, s, quote)("2000"))
	expect(t, quoted, "packages.0.impressions", "400000")
	withdrawn(t, s, "a raise at a quoted price", rebudget(s, quoted.S("media_buy_id"), "90000"))
	withdrawn(t, s, "a second deal on one quote", finalizeAs(s, e2e.Buyer, smaller))
	quote = approved(s, s.Call(e2e.Buyer, "get_products", `{"brief":"A bespoke package of display banners, $2000"}`), "--price", "a=5").
		S("proposals.0.proposal_id")
	withdrawn(t, s, "a quote that was refined upwards", finalizeAs(s, e2e.Buyer, revised("make the budget $90,000")))

	book := signed(t, s, draftFor(t, s, e2e.Buyer, "1000"))
	patchProduct(t, s, "a", `"pricing_options":`+cpm("40"))
	withdrawn(t, s, "more than was signed", orderFor(s, e2e.Buyer, book("90000")))
	withdrawn(t, s, "other days than were signed", orderFor(s, e2e.Buyer, book("1000")+days(30, 400)))
	asSigned := orderFor(s, e2e.Buyer, book("1000"))
	expect(t, asSigned, "packages.0.impressions", "100000")
	withdrawn(t, s, "a raise at a signed price", rebudget(s, asSigned.S("media_buy_id"), "90000"))
	withdrawn(t, s, "a raise at an old price", rebudget(s, old, "90000"))
	withdrawn(t, s, "more days at an old price", changeOrder(s, e2e.Buyer, old, `"end_time":`+midnight(400)))
	goesThrough(t, "a cut", rebudget(s, old, "900"))
	expect(t, changeOrder(s, e2e.Buyer, old, `"new_`+packageOf("a", "4000")[1:]), "affected_packages.0.impressions", "100000")
}

func TestAProductsTermsAreApplied(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "")
	s.Stock(e2e.Product("a", `"cancellation_policy":{"notice_period":{"interval":30,"unit":"days"},
			"cancellation_fee":{"type":"percent_remaining","rate":0.5}}`),
		e2e.Product("firm", `"allowed_actions":[{"action":"pause","modes":["self_serve"]},{"action":"resume","modes":["self_serve"]}]`),
		e2e.Product("asks", `"allowed_actions":[{"action":"cancel","modes":["requires_approval"]},{"action":"pause","modes":["self_serve"]},
			{"action":"update_dates","modes":["self_serve"]},{"action":"decrease_budget","modes":["self_serve"],"allowed_statuses":["paused"]}]`))
	late := goesThrough(t, "an order", orderFor(s, e2e.Buyer, packageOf("a", "2100")+days(5, 26)))
	canceled := changeOrder(s, e2e.Buyer, late, `"canceled":true`)
	expect(t, canceled, "ext.avails.cancellation_fee", "1050", "media_buy_status", "canceled")
	mentions(t, canceled.S("message"), "USD 1,050")
	mentions(t, s.Run(e2e.Admin, "orders", "show", late), "cancellation fee of USD 1050")
	mentions(t, s.Run(e2e.Admin, "orders", "export"), "cancellation_fee", ",1050")

	firm := orderFor(s, e2e.Buyer, packageOf("firm", "1000"))
	expect(t, firm, "valid_actions", `["pause"]`, "available_actions", `[{"action":"pause","mode":"self_serve"}]`)
	id := firm.S("media_buy_id")
	inPackage := func(members string) string { return `"packages":[{"package_id":"` + id + `_p1",` + members + `}]` }
	for action, members := range map[string]string{
		"cancel": inPackage(`"canceled":true`), "decrease_budget": inPackage(`"budget":1`), "shorten_flight": `"end_time":` + midnight(31),
		"update_flight_dates": `"start_time":` + midnight(31), "update_pacing": inPackage(`"pacing":"asap"`),
		"update_targeting": inPackage(`"targeting_overlay":{"geo_countries":["US"]}`), "add_packages": `"new_` + packageOf("a", "10")[1:],
	} {
		expect(t, changeOrder(s, e2e.Buyer, id, members), "adcp_error.code", "ACTION_NOT_ALLOWED",
			"adcp_error.details.attempted_action", action, "adcp_error.details.reason", "not_supported_on_product")
	}
	equal(t, "a cancellation", changeOrder(s, e2e.Buyer, id, `"canceled":true`).Code(), "ACTION_NOT_ALLOWED")
	expect(t, changeOrder(s, e2e.Buyer, id, `"paused":true`), "valid_actions", `["resume"]`)

	id = goesThrough(t, "an order", orderFor(s, e2e.Buyer, packageOf("asks", "1000")))
	expect(t, rebudget(s, id, "500"), "adcp_error.details.reason", "wrong_status")
	goesThrough(t, "a date, under a wider action", changeOrder(s, e2e.Buyer, id, `"paused":true,"end_time":`+midnight(41)))
	goesThrough(t, "a cut while paused", rebudget(s, id, "500"))
	waiting := changeOrder(s, e2e.Buyer, id, `"canceled":true`)
	mentions(t, s.Run(e2e.Reviewer, "review", "show", waiting.S("task_id")), "Cancel "+id, "asks needs approval for cancel")
	expect(t, approved(s, waiting), "media_buy_status", "canceled")
}

func TestAReviewerSeesEachPackagesOwnDays(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "publisher: {time_zone: Atlantic/Reykjavik}")
	s.Stock(e2e.Product("a", ""))
	task := orderFor(s, e2e.Buyer, packageOf("a", "100000", days(50, 52)[1:])+days(10, 80)).S("task_id")
	expect(t, e2e.Parse(s.Run(e2e.Reviewer, "review", "show", task, "--json")).At("case.plans.0.lines.0"),
		"start_date", inDays(50), "end_date", inDays(51), "per_day", "5000000")
	mentions(t, s.Run(e2e.Reviewer, "review", "show", task), inDays(50)+"  "+inDays(51)+"  5000000")
	expect(t, s.Call("", "get_adcp_capabilities", "{}"), "ext.avails.time_zone", "Atlantic/Reykjavik")
}

func TestAnOrderMayNameASizeOfItsProductsTemplate(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "")
	format := func(id string) string {
		return `"format_ids":[{"agent_url":"https://creative.adcontextprotocol.org","id":"` + id + `"}]`
	}
	s.Stock(e2e.Product("a", format("display_image")))
	goesThrough(t, "a sized image", orderFor(s, e2e.Buyer, packageOf("a", "10", format("display_300x250_image"))))
	equal(t, "a video", orderFor(s, e2e.Buyer, packageOf("a", "10", format("video_standard_30s"))).Code(), "INVALID_REQUEST")
}
