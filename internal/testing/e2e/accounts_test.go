package e2e_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/avails/avails/internal/testing/e2e"
)

// viaAgency names an account by a brand's members and an operator that the publisher does not know.
func viaAgency(brand string) string {
	return `"account":{"brand":{` + brand + `},"operator":"new-agency.example"}`
}

// orderOn places an order on an account, for a brand's members.
func orderOn(s *e2e.Server, token, account, brand, members string) e2e.Doc {
	return s.Call(token, "create_media_buy", `{"idempotency_key":"$KEY","brand":{`+brand+`},`+account+`,`+members+
		`,"start_time":`+midnight(30)+`,"end_time":`+midnight(40)+`}`)
}

func syncAccount(s *e2e.Server, members string) e2e.Doc {
	return s.Call(e2e.Buyer, "sync_accounts", `{"idempotency_key":"$KEY","accounts":[{`+members+`}]}`).At("accounts.0")
}

const (
	northpeak  = `"domain":"northpeak.example"`
	otherBrand = `"domain":"other.example"`
	newAccount = `"brand":{` + northpeak + `},"operator":"new-agency.example","billing":"operator"`
)

func TestASuspensionFollowsItsBuyerToOtherAccounts(t *testing.T) {
	t.Parallel()
	servers, _, _ := replicas(t, "", "all", "api")
	admin, s := servers[0], servers[1]
	s.Stock(e2e.Product("a", ""))
	small := packageOf("a", "100")
	earlier := `"account":{"account_id":"` + syncAccount(s, newAccount).S("account_id") + `"}`
	id := orderOn(s, e2e.Buyer, earlier, northpeak, small).S("media_buy_id")
	change := func(budget string) e2e.Doc {
		return s.Call(e2e.Buyer, "update_media_buy",
			`{"idempotency_key":"$KEY","media_buy_id":"`+id+`",`+earlier+`,"packages":[{"package_id":"`+id+`_p1","budget":`+budget+`}]}`)
	}
	admin.Run(e2e.Admin, "account", "set", "acc_demo", "--status", "suspended")

	const spelling = `"domain":"www.northpeak.example","brand_id":"tents"`
	for what, reply := range map[string]e2e.Doc{
		"an earlier account": orderOn(s, e2e.Buyer, earlier, otherBrand, small), "a raise on it": change("200"),
		"an account made by its order": orderOn(s, e2e.Buyer, viaAgency(spelling), spelling, small),
		"behind another brand":         orderOn(s, e2e.Buyer, viaAgency(otherBrand), northpeak, small),
		"a finalize for the brand":     finalizeAs(s, e2e.Buyer, draftFor(t, s, e2e.Buyer, "1000", `"brand":{`+northpeak+`}`)),
		"a finalize for nobody":        finalizeAs(s, e2e.Buyer, draftFor(t, s, e2e.Buyer, "1000")),
	} {
		equal(t, what, reply.Code(), "ACCOUNT_SUSPENDED")
	}
	expect(t, change("50"), "status", "completed")
	expect(t, orderOn(s, e2e.Buyer, viaAgency(otherBrand), otherBrand, small), "status", "completed")
	expect(t, orderOn(s, e2e.Buyer2, viaAgency(northpeak), northpeak, small), "status", "completed")
	admin.Run(e2e.Admin, "account", "set", "acc_demo", "--status", "active")
	expect(t, change("200"), "status", "completed")
}

func TestAReviewedAccountFollowsItsBuyerToOtherAccounts(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "review: {accounts: [acc_demo]}")
	s.Stock(e2e.Product("a", ""))
	syncAccount(s, newAccount)
	withdrawn(t, s, "another operator", orderOn(s, e2e.Buyer, viaAgency(northpeak), northpeak, packageOf("a", "100")))
	withdrawn(t, s, "no account", finalizeAs(s, e2e.Buyer, draftFor(t, s, e2e.Buyer, "1000")))
	unrelated := finalizeAs(s, e2e.Buyer, draftFor(t, s, e2e.Buyer, "1000", viaAgency(otherBrand))).At("proposals.0")
	withdrawn(t, s, "another brand's hold", orderOn(s, e2e.Buyer, viaAgency(otherBrand), northpeak, booking(unrelated, "1000")))
	expect(t, orderOn(s, e2e.Buyer, viaAgency(otherBrand), otherBrand, booking(unrelated, "1000")), "status", "completed")
}

func TestOnlyThePublisherExtendsCredit(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "")
	s.Stock(e2e.Product("a", ""))
	for _, account := range []string{newAccount, demoAccount} {
		expect(t, syncAccount(s, account+`,"payment_terms":"net_90"`), "action", "failed", "errors.0.code", "PAYMENT_TERMS_NOT_SUPPORTED")
		expect(t, syncAccount(s, account+`,"payment_terms":"net_30"`), "payment_terms", "net_30")
	}
	mentions(t, s.Run(e2e.Admin, "account", "set", "acc_demo", "--payment-terms", "net_90"), "net_90")
	expect(t, syncAccount(s, demoAccount+`,"payment_terms":"net_90"`), "action", "unchanged")
	expect(t, finalizeAs(s, e2e.Buyer, draftFor(t, s, e2e.Buyer, "1000", demoAccount)),
		"proposals.0.insertion_order.terms.payment_terms", "net_90")

	// Credit that is taken away is not had again under another operator.
	s.Run(e2e.Admin, "account", "set", "acc_demo", "--payment-terms", "prepay")
	const sameBrand = `{` + northpeak + `},"operator":"another.example"`
	expect(t, syncAccount(s, `"brand":`+sameBrand+`,"billing":"operator","payment_terms":"net_30"`),
		"errors.0.code", "PAYMENT_TERMS_NOT_SUPPORTED")
	order := func() e2e.Doc {
		return orderOn(s, e2e.Buyer, `"account":{"brand":`+sameBrand+`}`, northpeak, packageOf("a", "100"))
	}
	withdrawn(t, s, "an order without terms", order())
	syncAccount(s, `"brand":`+sameBrand+`,"billing":"operator","payment_terms":"prepay"`)
	goesThrough(t, "an order that is paid ahead", order())
}

func TestAnotherBrandDoesNotGetAnAccountsPrices(t *testing.T) {
	t.Parallel()
	const half = `[{"pricing_option_id":"cpm","pricing_model":"cpm","currency":"USD","fixed_price":5}]`
	for _, favour := range [][]string{{"account", "discount", "acc_demo", "50"}, {"account", "prices", "acc_demo", "a", half}} {
		s := e2e.Demo(t, "")
		s.Stock(e2e.Product("a", ""))
		id := orderOn(s, e2e.Buyer, demoAccount, otherBrand, packageOf("a", "100")).S("media_buy_id")
		s.Run(e2e.Admin, favour...)
		for brand, price := range map[string]string{northpeak: "5", otherBrand: "10"} {
			expect(t, s.Call(e2e.Buyer, "get_products", `{"brief":"display banners","brand":{`+brand+`},`+demoAccount+`}`),
				"products.0.pricing_options.0.fixed_price", price)
		}
		draft := draftFor(t, s, e2e.Buyer, "1000", demoAccount)
		for what, reply := range map[string]e2e.Doc{
			"packages":      orderOn(s, e2e.Buyer, demoAccount, otherBrand, packageOf("a", "100")),
			"a new package": changeOrder(s, e2e.Buyer, id, `"new_`+packageOf("a", "100")[1:]),
			"its own draft": finalizeAs(s, e2e.Buyer, draftFor(t, s, e2e.Buyer, "1000", demoAccount, `"brand":{`+otherBrand+`}`)),
			"a finalize":    s.Call(e2e.Buyer, "get_products", `{"brand":{`+otherBrand+`},`+finalizing(draft)+`}`),
			"a signed deal": orderOn(s, e2e.Buyer, demoAccount, otherBrand, signed(t, s, draft)("1000")),
		} {
			equal(t, favour[1]+", "+what, reply.Code(), "PERMISSION_DENIED")
		}
		expect(t, orderFor(s, e2e.Buyer, packageOf("a", "100")), "packages.0.impressions", "20000")
		expect(t, orderOn(s, e2e.Buyer, viaAgency(otherBrand), otherBrand, packageOf("a", "100")), "packages.0.impressions", "10000")
	}
}

func TestAnIndustryThatNobodyListsCompetesWithAll(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "publisher: {categories: [boats]}")
	s.Stock(e2e.Product("a", `"exclusivity":"category"`))
	order := func(token, industries string) e2e.Doc {
		brand := `"domain":"` + token + `.example","industries":[` + industries + `]`
		reply := orderOn(s, token, viaAgency(brand), brand, packageOf("a", "5000"))
		if reply.S("status") == "submitted" {
			s.Run(e2e.Reviewer, "review", "approve", reply.S("task_id"))
			return s.Settled(token, reply.S("task_id"), "completed")
		}
		return reply
	}
	expect(t, order(e2e.Buyer, `"automotive"`), "status", "completed")
	for _, industries := range []string{`"motorcars"`, `"pets","motorcars"`, `"automotive.hovercars"`} {
		equal(t, industries, order(e2e.Buyer2, industries).Code(), "PRODUCT_UNAVAILABLE")
	}
	expect(t, order(e2e.Buyer2, `"boats","pets"`), "status", "completed")
	for _, industries := range []string{strings.Repeat(`"pets",`, 10) + `"pets"`, `"` + strings.Repeat("x", 101) + `"`} {
		equal(t, "an order", order(e2e.Buyer2, industries).Code(), "INVALID_REQUEST")
		equal(t, "a feed", wholesale(s, e2e.Buyer, `"brand":{`+otherBrand+`,"industries":[`+industries+`]}`).Code(), "INVALID_REQUEST")
	}
}

func TestManyAccountsPricesAreEditedSoldAndExported(t *testing.T) {
	t.Parallel()
	servers, _, _ := replicas(t, "", "all")
	s := servers[0]
	cpm := func(dollars int) string {
		return fmt.Sprintf(`[{"pricing_option_id":"cpm","pricing_model":"cpm","currency":"USD","fixed_price":%d}]`, dollars)
	}
	var prices []string
	for i := range 60 {
		prices = append(prices, fmt.Sprintf(`"acc_%d":%s`, i, cpm(7)))
	}
	s.Stock(e2e.Product("a", `"seller":{"topics":["news"],"account_pricing":{`+strings.Join(prices, ",")+`}}`))
	s.Run(e2e.Admin, "account", "prices", "acc_demo", "a", cpm(5))
	s.Run(e2e.Admin, "account", "prices", "acc_1", "a", "--remove")
	s.Call(e2e.Admin, "admin_edit_product", `{"product_id":"a","patch":{"name":"New","seller":{"account_pricing":{"acc_2":null}}}}`)
	s.Stop()
	s.Start()
	stored := s.Call(e2e.Admin, "admin_get_product", `{"product_id":"a"}`).At("product.seller")
	expect(t, stored, "topics.0", "news", "account_pricing.acc_demo", cpm(5), "account_pricing.acc_1", "", "account_pricing.acc_2", "")
	equal(t, "accounts", stored.At("account_pricing").Len(), 59)
	expect(t, orderFor(s, e2e.Buyer, packageOf("a", "100")), "packages.0.impressions", "20000")
	expect(t, orderFor(s, e2e.Buyer2, packageOf("a", "100")), "packages.0.impressions", "10000")
	for _, format := range []string{"json", "csv"} {
		card := s.File("card."+format, s.Run(e2e.Admin, "export", "--format", format))
		expect(t, e2e.Parse(s.Run(e2e.Admin, "import", "--json", card)), "unchanged", "1")
	}
}
