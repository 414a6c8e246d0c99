package e2e_test

import (
	"sync"
	"testing"
	"time"

	"github.com/avails/avails/internal/testing/e2e"
	"github.com/avails/avails/internal/testing/storetest"
)

// limited has room for 5,000 of budget over tenDays.
func limited(more string) string {
	return e2e.Product("a", `"seller":{"capacity_per_day":50000`+more+`}`)
}

// onSale reports whether a dated search still finds the one product.
func onSale(s *e2e.Server) bool {
	return wholesale(s, e2e.Buyer2, `"filters":{`+tenDays()+`}`).S("pagination.total_count") == "1"
}

func TestRacingFinalizesCommitOnlyWhatFits(t *testing.T) {
	t.Parallel()
	servers, _, _ := replicas(t, "", "all", "api")
	servers[0].Stock(limited(""))
	storetest.Eventually(t, "both replicas have the product", func() bool { return onSale(servers[1]) })
	tokens, ids, replies := []string{e2e.Buyer, e2e.Buyer2, e2e.Buyer}, make([]string, 200), make([]e2e.Doc, 200)
	for i := range ids {
		ids[i] = draftFor(t, servers[i%2], tokens[i%3], "1000")
	}
	var group sync.WaitGroup
	for i, id := range ids {
		group.Go(func() { replies[i] = finalizeAs(servers[i%2], tokens[i%3], id) })
	}
	group.Wait()
	outcomes := map[string]int{}
	for _, reply := range replies {
		outcomes[reply.S("proposals.0.proposal_status")+reply.Code()]++
	}
	equal(t, "outcomes", outcomes, map[string]int{"committed": 5, "PRODUCT_UNAVAILABLE": 195})
}

func TestCommitment(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "limits: {open_holds: 2}")
	s.Stock(limited(""))
	first, second, third, small := draftFor(t, s, e2e.Buyer, "3000"), draftFor(t, s, e2e.Buyer,
		"3000"), draftFor(t, s, e2e.Buyer, "1000"), draftFor(t, s, e2e.Buyer, "100")
	both := finalizeAs(s, e2e.Buyer, first, second)
	expect(t, both, "adcp_error.code", "PRODUCT_UNAVAILABLE", "adcp_error.field", "refine[1].proposal_id")
	mentions(t, both.S("message"), "20,000 impressions free", "30,000 a day")

	// Nothing was held, and a draft takes the rate card as it is at finalize.
	s.Run(e2e.Admin, "product", "edit", "a", `{"pricing_options":`+cpm("12")+`}`)
	committed := finalizeAs(s, e2e.Buyer, second, third)
	equal(t, "statuses", committed.Each("proposals", "proposal_status"), []string{"committed", "committed"})
	expect(t, committed, "proposals.0.allocations.0.ext.avails.price", "12", "proposals.0.insertion_order.terms.total_budget.amount", "3000")
	expect(t, finalizeAs(s, e2e.Buyer, small), "adcp_error.code", "RATE_LIMITED")

	s.Run(e2e.Admin, "product", "edit", "a", `{"pricing_options":`+cpm("10")+`}`)
	for _, again := range []e2e.Doc{
		finalizeAs(s, e2e.Buyer, second), refining(s, e2e.Buyer, `{"scope":"proposal","proposal_id":"`+second+`"}`),
	} {
		for _, member := range []string{"insertion_order", "expires_at", "allocations.0.ext", "proposal_status"} {
			expect(t, again, "proposals.0."+member, committed.S("proposals.0."+member))
		}
	}
	rest := s.Call(e2e.Buyer2, "get_products", `{"brief":"display banners, $5000","filters":{`+tenDays()+`}}`)
	// 50,000 a day, less 25,000 and 8,334, for ten days at a CPM of 10.
	equal(t, "a new proposal fits what is left", rest.At("proposals.0.ext.avails.budget").Float() <= 1666.6, true)
	expect(t, finalizeAs(s, e2e.Buyer2, rest.S("proposals.0.proposal_id")), "proposals.0.proposal_status", "committed")

	for _, args := range [][]string{
		{"product", "remove", "a"}, {"product", "edit", "a", `{"seller":{"capacity_per_day":100}}`},
		{"product", "edit", "a", `{"exclusivity":"exclusive"}`},
		{"import", "--replace", s.File("other.json", e2e.Product("other", ""))},
	} {
		mentions(t, s.Try(e2e.Admin, args...).Stderr, "product a ", "prop_")
	}
	expect(t, wholesale(s, e2e.Buyer), "pagination.total_count", "1", "products.0.product_id", "a")
	expect(t, finalizeAs(s, "", second), "adcp_error.code", "AUTH_MISSING")
}

func TestAFinalizeSaysWhatItDidNotFollow(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "review: {amount: 4000}")
	s.Stock(limited(""))
	entry := func(id, more string) string { return `{"scope":"proposal","proposal_id":"` + id + `"` + more + `}` }
	finalize := func(id, ask, filters string) e2e.Doc {
		return s.Call(e2e.Buyer, "get_products",
			`{"buying_mode":"refine","refine":[`+entry(id, `,"action":"finalize","ask":"`+ask+`"`)+`],"filters":{`+filters+`}}`)
	}
	small, large := draftFor(t, s, e2e.Buyer, "1000"), draftFor(t, s, e2e.Buyer, "4000")
	expect(t, finalize(small, "thanks", `"budget_range":{"max":500,"currency":"USD"}`), "adcp_error.field", "filters.budget_range.max")
	expect(t, finalize(small, "10% less", ""), "refinement_applied.0.status", "partial", "proposals.0.ext.avails.budget", "1000")
	expect(t, finalize(small, "thanks", `"channels":["podcast"]`), "refinement_applied.0.status", "applied", "products.0.product_id", "a")

	// A proposal under review is not sold out by its own reservation.
	expect(t, finalizeAs(s, e2e.Buyer, large), "status", "submitted")
	expect(t, refining(s, e2e.Buyer, entry(large, "")), "proposals.0.proposal_id", large, "proposals.0.proposal_status", "draft")

	for _, filters := range []string{`"budget_range":{"max":0,"currency":"USD"}`, `"end_date":"2020-01-01"`} {
		equal(t, filters,
			len(s.Call(e2e.Buyer, "get_products", `{"brief":"display","filters":{`+filters+`}}`).Each("proposals", "proposal_id")), 0)
	}
}

func TestAReplayChecksTheGrantOfItsProposalsAccount(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "")
	s.Stock(limited(""))
	id := draftFor(t, s, e2e.Buyer, "1000", `"account":{"account_id":"acc_demo"}`)
	request := `{"idempotency_key":"a-key-of-enough-length","buying_mode":"refine","refine":[{"scope":"proposal","proposal_id":"` + id + `"}]}`
	expect(t, s.Call(e2e.Buyer, "get_products", request), "proposals.0.proposal_id", id)
	expect(t, s.Call(e2e.Buyer, "get_products", request), "replayed", "true")
	s.Run(e2e.Admin, "account", "revoke", "acc_demo", "demo-buyer")
	expect(t, s.Call(e2e.Buyer, "get_products", request), "adcp_error.code", "ACCOUNT_NOT_FOUND")
}

func TestCategoryExclusivity(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t,
		"publisher: {brand_categories: {cars.example: [automotive], vans.example: [automotive.luxury], soup.example: [food_beverage]}}")
	s.Stock(e2e.Product("a", `"exclusivity":"category"`))
	var drafts, outcomes []string
	for _, brand := range []string{"cars", "vans", "soup", "unknown"} {
		drafts = append(drafts, draftFor(t, s, e2e.Buyer, "1000", `"brand":{"domain":"`+brand+`.example"}`))
	}
	for _, id := range drafts {
		outcomes = append(outcomes, finalizeAs(s, e2e.Buyer, id).Code())
	}
	equal(t, "outcomes", outcomes, []string{"", "PRODUCT_UNAVAILABLE", "", "PRODUCT_UNAVAILABLE"})
}

func TestAHoldLapsesWhileTheServiceIsDown(t *testing.T) {
	t.Parallel()
	storetest.NeedRedis(t)
	s := e2e.Demo(t, "holds: {duration: 2s}")
	s.Stock(limited(""))
	held, rival := draftFor(t, s, e2e.Buyer, "5000"), draftFor(t, s, e2e.Buyer2, "5000")
	expires, err := time.Parse(time.RFC3339, finalizeAs(s, e2e.Buyer, held).S("proposals.0.expires_at"))
	if err != nil {
		t.Fatal(err)
	}
	s.Kill()
	storetest.Eventually(t, "the hold's time has passed", func() bool { return time.Now().After(expires.Add(time.Second)) })
	s.Start()
	equal(t, "on sale", onSale(s), true)
	expect(t, finalizeAs(s, e2e.Buyer, held), "adcp_error.code", "PROPOSAL_EXPIRED")
	expect(t, finalizeAs(s, e2e.Buyer2, rival), "proposals.0.proposal_status", "committed")
}
