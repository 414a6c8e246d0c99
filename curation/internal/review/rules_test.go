package review

import (
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/config"
)

var number = decimal.RequireFromString

// deal buys a product whose rate card is 10, by an option of the account's own.
func deal(productID, currency, budget, price string) Deal {
	line := plan.Line{ProductID: productID, PriceID: "own", Model: "cpm", Price: adcp.Dec(number(price))}
	stored := &product.Product{ID: productID, Prices: []product.Price{{ID: "cpm", Model: "cpm", Currency: currency, Amount: number("10")}}}
	return Deal{plan.Draft{Currency: currency, Budget: adcp.Dec(number(budget)), Lines: []plan.Line{line}}, []*product.Product{stored}}
}

func TestWhichDealsWaitForAPerson(t *testing.T) {
	const large = "the amount is USD 1,000 or more"
	halves := []Deal{deal("p", "USD", "500", "10"), deal("p", "EUR", "250", "10")}
	for name, c := range map[string]struct {
		alone bool
		deals []Deal
		want  string
	}{
		"just under the amount":   {deals: []Deal{deal("p", "USD", "999.99", "10")}},
		"the amount":              {deals: []Deal{deal("p", "USD", "1000", "10")}, want: large},
		"two halves":              {deals: halves, want: large},
		"two halves, each alone":  {deals: halves, alone: true},
		"an unknown currency":     {deals: []Deal{deal("p", "JPY", "1", "10")}, want: "no exchange rate is set for JPY"},
		"just under the discount": {deals: []Deal{deal("p", "USD", "1", "8.01")}},
		"the discount":            {deals: []Deal{deal("p", "USD", "1", "8")}, want: "p is 20% below the rate card"},
		"a watched product":       {deals: []Deal{deal("watched", "USD", "1", "10")}, want: "watched is always reviewed"},
	} {
		settings := config.Review{
			Amount: new(number("1000")), DiscountPercent: new(number("20")), Products: []string{"watched"},
		}
		r := Rules{Review: settings, Currency: "USD", ExchangeRates: map[string]decimal.Decimal{"EUR": number("0.5")}, EachDealAlone: c.alone}
		if got := strings.Join(r.ForDeals(c.deals...), "; "); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestAReviewEndsWithinTheBuyersTime(t *testing.T) {
	r := Rules{Review: config.Review{Deadline: 72 * time.Hour, ExpectedWait: time.Hour}}
	asked := time.Date(2040, 1, 1, 0, 0, 0, 0, time.UTC)
	for _, c := range []struct {
		budget *adcp.Duration
		want   time.Duration
	}{
		{nil, 72 * time.Hour}, {adcp.Seconds(100 * time.Hour), 72 * time.Hour},
		{adcp.Seconds(time.Hour), time.Hour}, {adcp.Seconds(time.Minute), 0},
	} {
		until, possible := r.Until(asked, c.budget)
		if possible != (c.want > 0) || possible && until.Sub(asked) != c.want {
			t.Errorf("with %v: until %v, possible %t", c.budget, until, possible)
		}
	}
}
