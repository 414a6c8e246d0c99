// Package curate answers briefs and refinements from an inventory in memory:
// which products, why, and how to divide a budget among them.
package curate

import (
	"cmp"
	"slices"
	"strings"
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
}

// Pick is a product chosen for a buyer.
type Pick struct {
	Position int
	Product  *product.Product
	// Reason is its brief_relevance. It names no price.
	Reason string
}

func (p Pick) position() int { return p.Position }

// today returns the publisher's date, at midnight UTC.
func (m *Market) today() time.Time {
	year, month, day := m.Now.In(cmp.Or(m.Zone, time.UTC)).Date()
	return time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
}

func (m *Market) allows(position int) bool {
	return m.Allowed == nil || m.Allowed.Contains(uint32(position))
}

// currency resolves one that a brief named: a bare "$" is the publisher's own dollar, if it has one.
func (m *Market) currency(named string) string {
	switch {
	case named != "$":
		return named
	case slices.Contains(money.Dollars, m.Currency):
		return m.Currency
	}
	return "USD"
}

func (m *Market) convert(amount decimal.Decimal, from, to string) (decimal.Decimal, bool) {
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

// sentences joins the parts that are not empty, each with a capital and a full stop.
func sentences(parts ...string) string {
	var b strings.Builder
	size := 0
	for _, part := range parts {
		size += len(part) + 2
	}
	b.Grow(size)
	for _, part := range parts {
		if part == "" {
			continue
		}
		if b.Len() > 0 {
			b.WriteByte(' ')
		}
		if first := part[0]; 'a' <= first && first <= 'z' {
			b.WriteByte(first - 'a' + 'A')
			part = part[1:]
		}
		if b.WriteString(part); !strings.HasSuffix(part, ".") {
			b.WriteByte('.')
		}
	}
	return b.String()
}

// quoted lists a buyer's words, no more of them than a note can bear.
func quoted(words ...string) string {
	const most, longest = 6, 80
	list := make([]string, 0, most)
	for _, w := range words[:min(len(words), most)] {
		if len(w) > longest {
			w = w[:longest] + "…"
		}
		list = append(list, `"`+strings.ToValidUTF8(w, "")+`"`)
	}
	return prose.List(list)
}

func either[T any](first bool, a, b T) T {
	if first {
		return a
	}
	return b
}
