// Package review has what a brief, a finalize and an order share when they wait for a person:
// the publisher's rules that send them there, the memo that waits, and the terms of an approval.
//
// It stores nothing, and must not know how inventory is reserved or booked.
package review

import (
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/work"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// What can wait for a reviewer.
const (
	Brief    = "brief"
	Finalize = "finalize"
	Order    = "order"
)

// Memo is what a task under review keeps for the reviewer and for its next run.
// Its JSON is stored: add members, and never rename one.
type Memo struct {
	Kind   string           `json:"kind"`
	Brief  string           `json:"brief,omitempty"`
	Brands []*adcp.BrandRef `json:"brands,omitempty"`
	Drafts []plan.Draft     `json:"drafts,omitempty"`
	// Holders name the reservations, one a draft. A brief has none.
	Holders []string `json:"holders,omitempty"`

	// Unreserved says that nothing is set aside, since it would keep too much from other buyers.
	Unreserved bool `json:"unreserved,omitzero"`

	// An order was asked for at Sent. It books Proposal, or changes Order, or neither.
	Sent     time.Time `json:"sent,omitzero"`
	Proposal string    `json:"proposal,omitempty"`
	Order    string    `json:"order,omitempty"`
	// Packages has one for each line of an order's draft. Paces has the impressions a day of each package, canceled or not.
	Packages []Package `json:"packages,omitempty"`
	Paces    []int64   `json:"paces,omitempty"`
	// Asked is what a change makes of each package that was booked before it.
	Asked []Asked `json:"asked,omitempty"`
}

// Asked is a package's money and times.
type Asked struct {
	Budget   adcp.Decimal `json:"budget"`
	Price    adcp.Decimal `json:"price"`
	Start    time.Time    `json:"start"`
	End      time.Time    `json:"end"`
	Canceled bool         `json:"canceled,omitzero"`
}

// Package is when one line of an order runs, and how fast.
type Package struct {
	Flight plan.Flight `json:"flight"`
	PerDay int64       `json:"per_day,omitzero"`
}

// Encode returns the memo as an Answer carries it.
func (m Memo) Encode() jsontext.Value { return jsontext.Value(store.Encode(m)) }

// MemoOf returns a task's memo, or nil if it never waited for a reviewer.
func MemoOf(w work.Work) (*Memo, error) { return store.Decode[Memo](string(w.Memo), nil) }

// Of returns the memo of a task that came up for review, and the terms of its approval.
func Of(w work.Work) (m Memo, terms Terms, err error) {
	if err := json.Unmarshal(w.Memo, &m); err != nil {
		return m, terms, err
	}
	terms, err = TermsOf(w)
	return m, terms, err
}

// TermsOf returns the terms of a task's approval. They are empty if the reviewer adjusted nothing.
func TermsOf(w work.Work) (terms Terms, err error) {
	if len(w.Terms) > 0 {
		err = json.Unmarshal(w.Terms, &terms)
	}
	return terms, err
}

// Terms are a reviewer's adjustments to what they approve.
type Terms struct {
	Prices []AgreedPrice `json:"prices,omitempty"`
	// HoldHours replaces the usual length of the hold.
	HoldHours adcp.Int `json:"hold_hours,omitzero"`
}

// AgreedPrice is in the currency and unit of the line that it replaces.
type AgreedPrice struct {
	ProductID string       `json:"product_id"`
	Price     adcp.Decimal `json:"price"`
}

// Price returns the price that the terms set for a product, if they set one.
func Price(t Terms, productID string) (price decimal.Decimal, agreed bool) {
	for _, set := range t.Prices {
		if set.ProductID == productID {
			return set.Price.Decimal, true
		}
	}
	return decimal.Zero, false
}

// Adjust returns a draft at the prices of the terms.
func Adjust(t Terms, draft plan.Draft) plan.Draft {
	for _, line := range draft.Lines {
		if price, agreed := Price(t, line.ProductID); agreed {
			draft = draft.WithPrice(line.ProductID, price)
		}
	}
	return draft
}
