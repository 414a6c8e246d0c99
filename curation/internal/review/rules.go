package review

import (
	"fmt"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/config"
)

// Grace is how long a reservation outlasts its review, since an approval at the last moment still has to take effect.
const Grace = 10 * time.Minute

// Rules say what waits for a person, and for how long.
type Rules struct {
	config.Review
	// Currency is the publisher's, which the amounts are in. ExchangeRates gives the units of others that one of it buys.
	Currency      string
	ExchangeRates map[string]decimal.Decimal
	// EachDealAlone holds each deal of a request against the amount by itself, where otherwise they add up.
	EachDealAlone bool
}

// Deal is a plan with its products as they are stored, at their public prices, a line each.
type Deal struct {
	Plan     plan.Draft
	Products []*product.Product
}

// Until returns when a review must end. It is not possible when the buyer
// will not wait as long as a person takes. budget may be nil.
func (r *Rules) Until(started time.Time, budget *adcp.Duration) (until time.Time, possible bool) {
	wait := r.Deadline
	if budget != nil {
		if budget.Std() < r.ExpectedWait {
			return until, false
		}
		wait = min(wait, budget.Std())
	}
	return started.Add(wait).UTC().Truncate(time.Millisecond), true
}

// ForBrief lists the rules that send a brief to a person.
func (r *Rules) ForBrief(custom bool, budget decimal.Decimal, currency string) (reasons []string) {
	if custom && r.CustomBriefs {
		reasons = []string{"the brief asks for a custom package"}
	}
	return append(reasons, r.reaches(r.BriefAmount, map[string]decimal.Decimal{currency: budget})...)
}

// ForDeals lists the rules that send some deals, taken together, to a person.
func (r *Rules) ForDeals(deals ...Deal) (reasons []string) {
	amounts := map[string]decimal.Decimal{}
	for _, deal := range deals {
		if r.EachDealAlone {
			clear(amounts)
		}
		currency := deal.Plan.Currency
		amounts[currency] = amounts[currency].Add(deal.Plan.Budget.Decimal)
		reasons = append(reasons, r.reaches(r.Amount, amounts)...)
		for i, line := range deal.Plan.Lines {
			reasons = append(reasons, r.forLine(line, deal.Products[i], currency)...)
		}
	}
	slices.Sort(reasons)
	return slices.Compact(reasons)
}

func (r *Rules) forLine(line plan.Line, stored *product.Product, currency string) (reasons []string) {
	if r.WatchesProduct(stored) {
		reasons = append(reasons, stored.ID+" is always reviewed")
	}
	_, below := BelowRateCard(line, stored, currency)
	if r.DiscountPercent != nil && below.IsPositive() && !below.LessThan(*r.DiscountPercent) {
		reasons = append(reasons, fmt.Sprintf("%s is %s%% below the rate card", stored.ID, below.Round(1)))
	}
	return reasons
}

// WatchesProduct reports whether every deal for a product is reviewed.
func (r *Rules) WatchesProduct(p *product.Product) bool {
	return p.Seller.Review || slices.Contains(r.Products, p.ID)
}

// reaches says why some amounts, by currency, reach a limit together. An amount
// that cannot be converted might, so it does.
func (r *Rules) reaches(limit *decimal.Decimal, amounts map[string]decimal.Decimal) []string {
	if limit == nil {
		return nil
	}
	total := decimal.Zero
	for currency, amount := range amounts {
		converted, known := r.inHomeCurrency(amount, currency)
		if !known && amount.IsPositive() {
			return []string{"no exchange rate is set for " + currency}
		}
		total = total.Add(converted)
	}
	if total.LessThan(*limit) {
		return nil
	}
	return []string{"the amount is " + plan.Money(*limit, r.Currency) + " or more"}
}

func (r *Rules) inHomeCurrency(amount decimal.Decimal, currency string) (converted decimal.Decimal, known bool) {
	if currency == r.Currency {
		return amount, true
	}
	rate, known := r.ExchangeRates[currency]
	if !known {
		return decimal.Zero, false
	}
	return amount.Div(rate), true
}

// BelowRateCard returns the public price for a line, and how far the line is under it, in percent.
// Both are 0 where there is no public price to compare with.
func BelowRateCard(line plan.Line, stored *product.Product, currency string) (rateCard, percent decimal.Decimal) {
	alike := func(p product.Price) bool { return p.Model == line.Model && p.Currency == currency }
	public, found := stored.Price(line.PriceID)
	if !found || !alike(public) {
		// An account's own option is compared with a public one of its kind.
		at := slices.IndexFunc(stored.Prices, alike)
		if at < 0 {
			return decimal.Zero, decimal.Zero
		}
		public = stored.Prices[at]
	}
	if !public.Amount.IsPositive() {
		return decimal.Zero, decimal.Zero
	}
	off := public.Amount.Sub(line.Price.Decimal).Div(public.Amount)
	return public.Amount, decimal.Max(off.Shift(2), decimal.Zero)
}
