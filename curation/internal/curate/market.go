// Package curate answers a brief from an inventory in memory: which products, and why. A Market is that inventory as one
// caller sees it. Read makes an Inquiry of a request, and its Select chooses the products.
//
// The packages below this one go on from there, each importing only those before it:
//
//	propose           divides a budget among the products
//	outcome, demand   what became of an ask; what it asks of this market
//	revise            changes one proposal
//	refine            answers a whole refine call
//
// None of them knows the store, an account or a transport. What a caller may see, at what price, and what is left of it
// all come in the Market.
package curate

import (
	"cmp"
	"slices"
	"time"

	"github.com/RoaringBitmap/roaring/v2"
	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/brief/money"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/curation/internal/prose"
	"github.com/avails/avails/curation/internal/rank"
)

// Market is the inventory as one caller sees it at one moment.
type Market struct {
	Index *rank.Index
	// Allowed is what the caller may see and the request's filters let through. It is only read.
	Allowed *roaring.Bitmap
	// Product returns an allowed product with the caller's prices, pruned by the filters.
	Product func(position int) *product.Product
	Find    func(id string) (position int, visible bool)
	Free    func(p *product.Product, f plan.Flight) Room
	Now     time.Time
	Zone    *time.Location
	// Currency is the publisher's default.
	Currency string
	// Rates are units of each currency for one of Currency. They only ever convert a budget.
	Rates      map[string]decimal.Decimal
	Vocabulary *lexicon.Vocabulary
}

// Room is what is left of a product on the days of a flight. A hold needs
// ceil(impressions/days) on each.
type Room struct {
	// PerDay is the least that is free on any day. It counts only when Limited.
	PerDay  int64
	Limited bool
	// Untouched says that nobody holds any of it, so that a whole-day price can be sold.
	Untouched bool
	// Closed says that exclusivity shuts this buyer out.
	Closed bool
	// Draws is nil for a product that shares no inventory with another.
	Draws []plan.Draw
}

// Pick is a product chosen for a buyer.
type Pick struct {
	Position int
	Product  *product.Product
	// Reason is its brief_relevance. It names no price.
	Reason string
}

func (p Pick) position() int { return p.Position }

// Today returns the publisher's date, at midnight UTC.
func (m *Market) Today() time.Time { return plan.DayAt(m.Now.In(cmp.Or(m.Zone, time.UTC))).Date() }

// Allows reports whether the caller may be offered the product at a position.
func (m *Market) Allows(position int) bool {
	return m.Allowed == nil || m.Allowed.Contains(uint32(position))
}

// CurrencyNamed resolves one that a brief named: a bare "$" is the publisher's own dollar, if it has one.
func (m *Market) CurrencyNamed(named string) string {
	switch {
	case named != "$":
		return named
	case slices.Contains(money.Dollars, m.Currency):
		return m.Currency
	}
	return "USD"
}

// Convert changes a budget into another currency, rounding down. It reports false when the publisher has no rate for either.
func (m *Market) Convert(amount decimal.Decimal, from, to string) (decimal.Decimal, bool) {
	if from == to {
		return amount, true
	}
	rate := func(code string) decimal.Decimal {
		if code == m.Currency {
			return decimal.New(1, 0)
		}
		return m.Rates[code]
	}
	if !rate(from).IsPositive() || !rate(to).IsPositive() {
		return decimal.Zero, false
	}
	return amount.Mul(rate(to)).Div(rate(from)).Floor(), true
}

// NamesOf lists some products by name, no more of them than a note can bear.
func NamesOf(picks []Pick) string {
	names := make([]string, 0, MaxPicks+1)
	for _, pick := range picks[:min(len(picks), MaxPicks)] {
		names = append(names, pick.Product.Name)
	}
	if len(picks) > MaxPicks {
		names = append(names, "others")
	}
	return prose.List(names)
}

// Priced is the number of impressions by whose cost prices are compared.
const Priced = 1_000_000

// Cheapest returns a product's lowest cost for priced impressions, or 0 when none is known in the currency.
func Cheapest(p *product.Product, c plan.Currency) (least int64) {
	for _, price := range p.Prices {
		if price.Currency == c.Code {
			line := plan.NewLine(p, price)
			if cost := line.Cost(c, Priced); cost > 0 && (least == 0 || cost < least) {
				least = cost
			}
		}
	}
	return least
}
