package refine_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/curate"
	"github.com/avails/avails/curation/internal/curate/propose"
	"github.com/avails/avails/curation/internal/curate/refine"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/curation/internal/testing/markettest"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/adcp/mediaplan"
	"github.com/avails/avails/internal/testing/spectest"
)

func oneOf[T any](r *rand.Rand, items ...T) T { return items[r.IntN(len(items))] }

func randomProduct(tb testing.TB, r *rand.Rand, i int) *product.Product {
	var prices []markettest.Object
	for j := range 1 + r.IntN(3) {
		model := oneOf(r, "cpm", "cpm", "cpm", "vcpm", "cpc", "cpcv", "flat_rate", "time")
		price := markettest.Object{
			"pricing_option_id": fmt.Sprint("price_", j), "pricing_model": model, "currency": oneOf(r, "USD", "USD", "USD", "EUR", "JPY"),
		}
		amount := float64(1+r.IntN(5000)) / oneOf(r, 1.0, 100, 100, 1000)
		if price["fixed_price"] = amount; model == "cpm" && r.IntN(3) == 0 {
			delete(price, "fixed_price")
			price["floor_price"] = amount
		}
		if model == "time" {
			price["parameters"] = markettest.Object{"time_unit": oneOf(r, "hour", "day", "week", "month")}
		}
		if r.IntN(2) == 0 {
			price["min_spend_per_package"] = oneOf(r, 99.99, 1000, 5000, 12345.67)
		}
		prices = append(prices, price)
	}
	topic := oneOf(r, "sports", "news", "travel")
	seller := markettest.Object{"topics": []string{topic}}
	for name, value := range (markettest.Object{
		"capacity_per_day": oneOf(r, 0, 7, 3000, 50_000, 2_000_000), "click_rate": 0.0021, "completion_rate": 0.73, "viewability_rate": 0.6,
	}) {
		if (i+len(name))%4 != 0 {
			seller[name] = value
		}
	}
	if r.IntN(8) == 0 {
		seller["available_from"] = "2027-05-01"
	}
	return markettest.Product(tb, markettest.Object{
		"product_id": fmt.Sprint("p_", i), "name": fmt.Sprint("Product ", i), "description": topic, "seller": seller, "pricing_options": prices,
		"channels": []string{oneOf(r, "display", "olv", "ctv", "podcast")}, "delivery_type": oneOf(r, "guaranteed", "non_guaranteed"),
	})
}

func randomMarket(tb testing.TB, r *rand.Rand) curate.Market {
	products, rooms := make([]*product.Product, 2+r.IntN(25)), map[string]curate.Room{}
	for i := range products {
		p := randomProduct(tb, r, i)
		products[i] = p
		rooms[p.ID] = curate.Room{PerDay: p.Seller.CapacityPerDay, Limited: p.Seller.Limited, Untouched: true, Closed: r.IntN(15) == 0}
		if r.IntN(3) == 0 {
			rooms[p.ID] = curate.Room{PerDay: p.Seller.CapacityPerDay / 3, Limited: p.Seller.Limited}
		}
	}
	m := markettest.Of(products)
	for i := range products {
		if r.IntN(6) == 0 {
			m.Allowed.Remove(uint32(i))
		}
	}
	m.Product = func(position int) *product.Product {
		if !m.Allowed.ContainsInt(position) {
			tb.Fatalf("product %d was read, but is not allowed", position)
		}
		return products[position]
	}
	m.Free = func(p *product.Product, _ plan.Flight) curate.Room { return rooms[p.ID] }
	m.Rates = map[string]decimal.Decimal{"EUR": decimal.New(9, -1)}
	return m
}

// checkDraft holds a draft to every rule, by plain decimal arithmetic that shares nothing with package plan.
func checkDraft(t *testing.T, m curate.Market, r *adcp.GetProductsRequest, d plan.Draft, picks []curate.Pick) {
	t.Helper()
	fail := func(format string, args ...any) {
		t.Helper()
		t.Fatalf("%s\nrequest %q %+v\ndraft %+v", fmt.Sprintf(format, args...), r.Brief, r.Refine, d)
	}
	var percent, budget decimal.Decimal
	seen, days := map[string]bool{}, int64(d.Flight.Days())
	for _, l := range d.Lines {
		position, _ := m.Find(l.ProductID)
		if !m.Allowed.ContainsInt(position) || !markettest.HasID(picks, l.ProductID) || seen[l.ProductID] {
			fail("%s is not allowed, not returned, or there twice", l.ProductID)
		}
		p := m.Product(position)
		price := p.Prices[slices.IndexFunc(p.Prices, func(price product.Price) bool { return price.ID == l.PriceID })]
		room := m.Free(p, d.Flight)
		need, wholeDay, ok := plan.Need(p, price, l.Budget.Decimal, d.Flight)
		currency := plan.CurrencyOf(d.Currency)
		least, _ := l.Limits(currency, d.Flight)
		switch {
		case price.Currency != d.Currency || !price.Amount.Equal(l.Price.Decimal):
			fail("%s has the wrong price", p.ID)
		case l.Budget.LessThan(price.MinSpend) || currency.Floor(l.Budget.Decimal) < least || !l.Budget.IsPositive() || !l.Percent.IsPositive():
			fail("%s is under its minimum", p.ID)
		case room.Closed, wholeDay && !room.Untouched, p.Seller.AvailableFrom > d.Flight.Start:
			fail("%s is not for sale", p.ID)
		case room.Limited && (!ok || (need+days-1)/days > room.PerDay), need != l.Impressions:
			fail("%s needs %d impressions, and has %+v", p.ID, need, room)
		case l.Model == "cpm" && l.Budget.Shift(3).DivRound(price.Amount, 20).IntPart() != l.Impressions:
			fail("%s has the wrong forecast", p.ID)
		}
		seen[p.ID], percent, budget = true, percent.Add(l.Percent.Decimal), budget.Add(l.Budget.Decimal)
	}
	if !percent.Equal(decimal.New(100, 0)) || !budget.Equal(d.Budget.Decimal) || days < 1 {
		fail("the sums are %s%% and %s", percent, budget)
	}
	limits := r.Filters.BudgetRange
	if limits != nil && (d.Currency != limits.Currency || d.Budget.LessThan(limits.Min.Decimal) || d.Budget.GreaterThan(limits.Max.Decimal)) {
		fail("the budget is outside the filter's range")
	}
}

func randomFilters(r *rand.Rand) (f adcp.Filters) {
	if r.IntN(5) == 0 {
		least := decimal.NewFromInt(oneOf[int64](r, 100, 20_000))
		f.BudgetRange = &adcp.BudgetRange{
			Min: new(adcp.Dec(least)), Max: new(adcp.Dec(least.Shift(r.Int32N(3)))), Currency: oneOf(r, "USD", "EUR"),
		}
	}
	if r.IntN(6) == 0 {
		f.StartDate, f.EndDate = "2027-06-01", oneOf(r, "2027-06-03", "2027-09-01")
	}
	return f
}

func randomAsk(r *rand.Rand) string {
	asks := make([]string, 1+r.IntN(3))
	for i := range asks {
		blanks := strings.NewReplacer("A", oneOf(r, "video", "display", "CTV", "news"),
			"B", oneOf(r, "podcasts", "video", "sports", "guaranteed"), "N", fmt.Sprint(1+r.IntN(120)))
		asks[i] = blanks.Replace(oneOf(r,
			"more A", "less A", "drop A", "only B", "add B", "shift N% from A to B", "move $Nk to B", "cap A at N%", "at least N% B",
			"N% A", "reduce total by N%", "raise the budget to $Nk", "cheaper options", "more premium", "split evenly", "just these",
			"add these", "combine these", "extend by N days", "move it to Q3",
			"no product over N%", "cpm under $N", "fewer products", "more products", "swap A for B", "different channels", "cut A by N%"))
	}
	return strings.Join(asks, ". ")
}

func TestEveryProposalKeepsTheRules(t *testing.T) {
	proposed, refined := 0, 0
	for seed := range uint64(250) {
		r := rand.New(rand.NewPCG(seed, 4))
		m := randomMarket(t, r)
		request := &adcp.GetProductsRequest{Filters: randomFilters(r), Brief: oneOf(r, "sports", "news and travel", "products") + ", " +
			oneOf(r, "video and display", "podcasts", "any channel") + ". " + oneOf(r, "Q2", "March 1-3", "") + ". " +
			oneOf(r, "$50K", "$777.77", "€1.2m", "¥900,000", "$123,457", "")}
		s := curate.Brief(m, request)
		for _, d := range propose.Drafts(m, request, s) {
			checkDraft(t, m, request, d, s.Picks)
			if proposed++; proposed%10 == 0 {
				doc, _ := json.Marshal(d.Wire("id", mediaplan.ProposalDraft, markettest.Now.Add(time.Hour), markettest.Now, time.UTC))
				spectest.Validate(t, "core/proposal.json", doc)
			}
			for range 8 {
				action := oneOf(r, adcp.ActionInclude, adcp.ActionOmit, adcp.ActionMoreLikeThis)
				id := oneOf(r, s.Picks...).Product.ID
				call := &adcp.GetProductsRequest{Filters: randomFilters(r), Refine: []adcp.Refinement{
					{Scope: adcp.ScopeProposal, ProposalID: "old", Action: adcp.ActionInclude, Ask: randomAsk(r)},
					{Scope: adcp.ScopeProduct, ProductID: id, Action: action, Ask: oneOf(r, "", randomAsk(r))},
					{Scope: adcp.ScopeRequest, Ask: randomAsk(r)},
				}}
				call.Refine = call.Refine[r.IntN(4)/3 : 2+r.IntN(2)]
				out, refusal := refine.Apply(m, call, map[string]plan.Draft{"old": d}, nil)
				if refusal != nil || len(out.Applied) != len(call.Refine) || markettest.HasID(out.Picks, id) == (action == adcp.ActionOmit) {
					t.Fatalf("seed %d: %+v gave %v, %v", seed, call.Refine, markettest.IDs(out.Picks), refusal)
				}
				for _, a := range out.Applied {
					if a.Status != adcp.RefinementDone && a.Notes == "" {
						t.Fatalf("seed %d: %+v is %s without a reason", seed, call.Refine, a.Status)
					}
				}
				for _, revised := range out.Drafts {
					checkDraft(t, m, call, revised.Draft, out.Picks)
					if refined++; revised.From != "" {
						d = revised.Draft
					}
				}
			}
		}
	}
	if proposed < 200 || refined < 1000 {
		t.Errorf("only %d proposals and %d refinements were checked", proposed, refined)
	}
}
