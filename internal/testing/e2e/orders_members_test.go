package e2e_test

import (
	"testing"

	"github.com/avails/avails/internal/testing/e2e"
)

func TestTargetingKeepsToWhereAProductRuns(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "")
	s.Stock(e2e.Product("a", `"seller":{"countries":["US"]}`))
	id := orderFor(s, e2e.Buyer, packageOf("a", "100", `"targeting_overlay":{"geo_regions":["US-NY"]}`)).S("media_buy_id")
	for member, value := range map[string]string{
		"geo_regions": `["US-NY","FR-IDF"]`, "geo_countries_exclude": `["US"]`, "geo_metros": `[{"system":"nielsen_dma","values":["501"]}]`,
	} {
		overlay := `"targeting_overlay":{"` + member + `":` + value + `}`
		at := "packages[0].targeting_overlay." + member
		expect(t, orderFor(s, e2e.Buyer, packageOf("a", "100", overlay)), "adcp_error.code", "INVALID_REQUEST", "adcp_error.field", at)
		expect(t, changeOrder(s, e2e.Buyer, id, `"packages":[{"package_id":"`+id+`_p1",`+overlay+`}]`), "adcp_error.field", at)
		expect(t, changeOrder(s, e2e.Buyer, id, `"new_`+packageOf("a", "100", overlay)[1:]), "adcp_error.field", "new_"+at)
	}
}

func TestNoMemberOfAnOrderVanishes(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "review: {amount: 1000}")
	s.Stock(e2e.Product("a", ""), pricedAs("auction", `"pricing_model":"cpm","floor_price":1`))
	const ignored, total = "ext.avails.ignored", `,"total_budget":{"currency":"USD","amount":`
	plain := orderFor(s, e2e.Buyer, packageOf("auction", "100", `"bid_price":2,"ext":{"x":1}`))
	expect(t, plain, "status", "completed", ignored, "")
	id := plain.S("media_buy_id")

	for field, reply := range map[string]e2e.Doc{
		"packages[0].daily_budget_cap": orderFor(s, e2e.Buyer, packageOf("a", "100", `"daily_budget_cap":5`)),
		"total_budget":                 changeOrder(s, e2e.Buyer, id, total[1:]+`50}`),
	} {
		expect(t, reply, "adcp_error.code", "UNSUPPORTED_FEATURE", "adcp_error.field", field)
	}
	expect(t, orderFor(s, e2e.Buyer, packageOf("a", "100")+total+`50}`), "adcp_error.field", "total_budget")

	named := orderFor(s, e2e.Buyer, packageOf("a", "100", `"buyer_ref":"x","bid_price":20`)+total+`100}`)
	expect(t, named, ignored, `["total_budget","packages[0].buyer_ref","packages[0].bid_price"]`)
	mentions(t, named.S("message"), `Ignored: "total_budget"`)
	both := `"packages":[{"package_id":"` + id + `_p1","bid_price":3}],"new_` + packageOf("a", "100", `"bid_price":20`)[1:]
	expect(t, changeOrder(s, e2e.Buyer, id, both), ignored, `["new_packages[0].bid_price"]`)

	waiting := orderFor(s, e2e.Buyer, packageOf("a", "2000")+`,"name":"Spring"`)
	mentions(t, waiting.S("message"), `Ignored: "name"`)
	expect(t, approved(s, waiting), ignored, `["name"]`)

	canceled := dialMCP(t, s, e2e.Buyer).call("update_media_buy",
		`{"idempotency_key":"a-cancellation-with-more","media_buy_id":"`+id+`",`+demoAccount+`,"canceled":true,"end_time":`+midnight(50)+`}`)
	expect(t, canceled, "media_buy_status", "canceled", ignored, `["end_time"]`)
}
