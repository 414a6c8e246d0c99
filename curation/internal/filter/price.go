package filter

import (
	"math"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/filter/facet"
	"github.com/avails/avails/curation/internal/product"
)

// An offer is a pricing option as filters see it.
type offer struct {
	currency string
	fixed    bool
	// least is the smallest budget that buys it, in millionths.
	least int64
}

var offers = facet.New(func(p *product.Product, add func(facet.Key)) {
	for i := range p.Prices {
		price := &p.Prices[i]
		least := millionths(price.MinSpend)
		if isLump(price) {
			least = max(least, millionths(price.Amount))
		}
		add(offer{price.Currency, price.Fixed, least})
	}
})

// isLump reports whether the price is the cost of the smallest purchase.
func isLump(price *product.Price) bool { return price.Model == "flat_rate" || price.Model == "time" }

func millionths(amount decimal.Decimal) int64 {
	if amount.IsZero() {
		return 0
	}
	if whole := amount.Shift(6).BigInt(); whole.IsInt64() {
		return whole.Int64()
	}
	return math.MaxInt64
}

// movable lists the products whose offers an account's prices can change. A
// discount moves no currency, kind of price or minimum spend.
var movable = facet.New(func(p *product.Product, add func(facet.Key)) {
	if p.Book.Len() > 0 || slices.ContainsFunc(p.Prices, func(price product.Price) bool { return isLump(&price) }) {
		add(true)
	}
})

// priceRule wants one pricing option to satisfy all three price filters.
var priceRule = &rule{clauses: func(r *request) []facet.Clause {
	var currency string
	most := int64(math.MaxInt64)
	if budget := r.BudgetRange; budget != nil {
		currency = budget.Currency
		if budget.Max != nil {
			most = millionths(budget.Max.Decimal)
		}
	}
	clauses := []facet.Clause{facet.Where(offers, func(o offer) bool {
		return o.least <= most && agree(currency, o.currency) && r.wantsPrice(o.currency, o.fixed)
	})}
	if r.PricingCurrencies == nil {
		return clauses
	}
	return append(clauses, paysCharges(r.PricingCurrencies)...)
}}

func (r *request) wantsPrice(currency string, fixed bool) bool {
	if r.IsFixedPrice != nil && *r.IsFixedPrice != fixed {
		return false
	}
	_, listed := slices.BinarySearch(r.PricingCurrencies, currency)
	return listed || r.PricingCurrencies == nil
}
