package e2e_test

import (
	"path/filepath"
	"testing"

	"github.com/avails/avails/internal/testing/e2e"
)

// section has 40,000 of the 100,000 impressions a day of the product "site".
var section = e2e.Product("a", `"seller":{"capacity_per_day":40000,"draws_on":["site"]}`)

// withRoomFor lists the products that have some impressions left over tenDays.
func withRoomFor(s *e2e.Server, impressions string) (ids []string, version string) {
	page := wholesale(s, e2e.Buyer2, `"filters":{`+tenDays()+`,"min_exposures":`+impressions+`}`)
	return page.Each("products", "product_id"), page.S("wholesale_feed_version")
}

func TestASectionAndItsSiteCannotBothBeSoldOut(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "")
	s.Stock(section, e2e.Product("site", hundredThousand))
	first := goesThrough(t, "the section", orderFor(s, e2e.Buyer, packageOf("a", "4000")))
	mentions(t, orderFor(s, e2e.Buyer2, packageOf("site", "6001")).S("adcp_error.message"), "has 60,000 impressions free")
	changeOrder(s, e2e.Buyer, first, `"canceled":true`)

	both, before := withRoomFor(s, "1")
	second := goesThrough(t, "the site", orderFor(s, e2e.Buyer, packageOf("site", "10000")))
	expectRoom(t, s, "0")
	none, after := withRoomFor(s, "1")
	equal(t, "on offer before and after", [][]string{both, none}, [][]string{{"a", "site"}, nil})
	equal(t, "the same feed version", before == after, false)
	changeOrder(s, e2e.Buyer, second, `"canceled":true`)
	expectRoom(t, s, "40,000")
}

func TestAProposalFitsTheInventoryThatItsProductsShare(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "")
	s.Stock(section, e2e.Product("site", hundredThousand), e2e.Product("b", `"seller":{"capacity_per_day":90000,"draws_on":["site"]}`),
		pricedAs("takeover", `"pricing_model":"flat_rate","fixed_price":3000`, `"seller":{"draws_on":["a"]}`))
	drafts := s.Call(e2e.Buyer, "get_products", `{"brief":"display banners, $50,000","filters":{`+tenDays()+`}}`).List("proposals")
	small := draftFor(t, s, e2e.Buyer, "5000")
	drafts = append(drafts, refining(s, e2e.Buyer, `{"scope":"proposal","proposal_id":"`+small+`","ask":"make the budget $50,000"}`).
		At("proposals.0"))
	for _, draft := range drafts {
		budget := draft.At("ext.avails.budget")
		if budget.Float() < 8900 || budget.Float() > 10_000 {
			t.Errorf("the site is worth USD 10,000, and the plan is %s", draft)
		}
		held := finalizeAs(s, e2e.Buyer, draft.S("proposal_id"))
		id := goesThrough(t, held.String(), orderFor(s, e2e.Buyer, booking(held.At("proposals.0"), budget.Raw())))
		changeOrder(s, e2e.Buyer, id, `"canceled":true`)
	}
}

func TestCapacityDiffersByDate(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "")
	dated := func(first, last int, perDay string) string {
		return `"capacity_by_date":[{"from":"` + inDays(first) + `","until":"` + inDays(last) + `","per_day":` + perDay + `}]`
	}
	s.Stock(e2e.Product("a", `"seller":{"capacity_per_day":0,`+dated(30, 39, "70000")+`}`),
		e2e.Product("closed", `"seller":{`+dated(30, 39, "0")+`}`))
	raised, _ := withRoomFor(s, "700000")
	tooMany, _ := withRoomFor(s, "700001")
	equal(t, "on offer", [][]string{raised, tooMany}, [][]string{{"a"}, nil})
	equal(t, "one blocked date", orderFor(s, e2e.Buyer, packageOf("closed", "10")+days(39, 45)).Code(), "PRODUCT_UNAVAILABLE")
	goesThrough(t, "after the blocked dates", orderFor(s, e2e.Buyer, packageOf("closed", "10")+days(40, 45)))
	expect(t, heldFor(s, e2e.Buyer, "3500", 30, 40), "proposals.0.allocations.0.product_id", "a", "proposals.0.proposal_status", "committed")
	expectRoom(t, s, "35,000")
	mentions(t, s.Try(e2e.Admin, "product", "edit", "a", `{"seller":{`+dated(30, 38, "70000")+`}}`).Stderr, inDays(39), "prop_")
}

func TestOverlapIsCheckedAtImportAndSurvivesAnExport(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "")
	const christmas = `{"from":"2040-12-24","until":"2040-12-26","per_day":0}`
	s.Stock(section, e2e.Product("site", `"seller":{"capacity_by_date":[`+christmas+`]}`))
	for want, product := range map[string]string{
		"in a circle":             e2e.Product("site", `"seller":{"draws_on":["a"]}`),
		"no such product":         e2e.Product("b", `"seller":{"draws_on":["sight"]}`),
		"give each day one":       e2e.Product("b", `"seller":{"capacity_by_date":[`+christmas+`,`+christmas+`]}`),
		"must not be after until": e2e.Product("b", `"seller":{"capacity_by_date":[{"from":"2040-12-24","until":"2040-12-23","per_day":0}]}`),
	} {
		mentions(t, s.Try(e2e.Admin, "import", s.File("bad.json", product)).Stderr, want)
	}
	mentions(t, s.Try(e2e.Admin, "product", "remove", "site").Stderr, `product a draws on "site"`)
	for _, format := range []string{"json", "csv", "xlsx"} {
		file := filepath.Join(t.TempDir(), "card."+format)
		s.Run(e2e.Admin, "export", "--output", file)
		s.Stock(e2e.Product("other", ""))
		s.Run(e2e.Admin, "import", "--replace", file)
		expect(t, e2e.Parse(s.Run(e2e.Admin, "product", "show", "a")), "seller.draws_on.0", "site")
		expect(t, e2e.Parse(s.Run(e2e.Admin, "product", "show", "site")), "seller.capacity_by_date.0.until", "2040-12-26")
	}
}
