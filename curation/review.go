package curation

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/curate"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// Review asks for a person's decision. Only the publisher's people see it.
type Review struct {
	Title   string
	Reasons []string
	Until   time.Time
}

// What can wait for a reviewer.
const (
	kindBrief    = "brief"
	kindFinalize = "finalize"
)

// memo is what a task under review keeps for the reviewer and for its next run.
type memo struct {
	Kind   string           `json:"kind"`
	Brief  string           `json:"brief,omitempty"`
	Brands []*adcp.BrandRef `json:"brands,omitempty"`
	Drafts []plan.Draft     `json:"drafts,omitempty"`
	// Holders name the reservations, one a draft. A brief has none.
	Holders []string `json:"holders,omitempty"`

	// An order was asked for at Sent. It books Proposal, or changes Order, or neither.
	Sent     time.Time `json:"sent,omitzero"`
	Proposal string    `json:"proposal,omitempty"`
	Order    string    `json:"order,omitempty"`

	// The rest of a brief's answer.
	List []listing         `json:"list,omitempty"`
	Note string            `json:"note,omitempty"`
	Gaps []adcp.Incomplete `json:"gaps,omitempty"`
	Ext  briefExt          `json:"ext,omitzero"`
}

func (m memo) encode() jsontext.Value { return jsontext.Value(store.Encode(m)) }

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

func (t Terms) price(productID string) (decimal.Decimal, bool) {
	for _, agreed := range t.Prices {
		if agreed.ProductID == productID {
			return agreed.Price.Decimal, true
		}
	}
	return decimal.Zero, false
}

func (t Terms) adjust(draft plan.Draft) plan.Draft {
	for _, line := range draft.Lines {
		if price, agreed := t.price(line.ProductID); agreed {
			draft = draft.WithPrice(line.ProductID, price)
		}
	}
	return draft
}

func reviewed(w Work) (m memo, terms Terms, err error) {
	if err = json.Unmarshal(w.Memo, &m); err == nil && len(w.Terms) > 0 {
		err = json.Unmarshal(w.Terms, &terms)
	}
	return m, terms, err
}

// CheckTerms refuses adjustments that do not fit what is under review.
func (s *Service) CheckTerms(w Work) error {
	m, terms, err := reviewed(w)
	if err != nil {
		return err
	}
	if terms.HoldHours != 0 && m.Kind != kindFinalize {
		return adcp.Invalid("hold_hours", "hold_hours applies only to a finalize")
	}
	for i, agreed := range terms.Prices {
		units, raised := map[string]bool{}, false
		for _, draft := range m.Drafts {
			for _, line := range draft.Lines {
				if line.ProductID == agreed.ProductID {
					units[draft.Currency+" "+line.Model] = true
					raised = raised || agreed.Price.GreaterThan(line.Price.Decimal)
				}
			}
		}
		switch field := fmt.Sprintf("prices[%d].product_id", i); {
		case len(units) == 0:
			return adcp.Invalid(field, "%q is not a product of the plans under review", agreed.ProductID)
		case raised && m.Kind == kindOrder:
			return adcp.Invalid(field, "an approval books the order at once, so it can lower the price of %s but not raise it; reject it instead", agreed.ProductID)
		case len(units) > 1:
			return adcp.Invalid(field, "%s is priced in more than one way here, so one price cannot replace them all", agreed.ProductID)
		case slices.ContainsFunc(terms.Prices[:i], func(other AgreedPrice) bool { return other.ProductID == agreed.ProductID }):
			return adcp.Invalid(field, "%s has two prices; give one", agreed.ProductID)
		}
	}
	return nil
}

// reviewDeadline returns when a review must end. It is not possible when the
// buyer will not wait as long as a person takes.
func (s *Service) reviewDeadline(w Work, budget *adcp.Duration) (until time.Time, possible bool) {
	wait := s.config.Review.Deadline
	if budget != nil {
		if budget.Std() < s.config.Review.ExpectedWait {
			return until, false
		}
		wait = min(wait, budget.Std())
	}
	return w.Started.Add(wait).UTC().Truncate(time.Millisecond), true
}

// reaches says why some amounts, by currency, reach a limit together. An amount
// that cannot be converted might, so it does.
func (s *Service) reaches(limit *decimal.Decimal, amounts map[string]decimal.Decimal) []string {
	if limit == nil {
		return nil
	}
	total := decimal.Zero
	for currency, amount := range amounts {
		converted, known := s.inHomeCurrency(amount, currency)
		if !known && amount.IsPositive() {
			return []string{"no exchange rate is set for " + currency}
		}
		total = total.Add(converted)
	}
	if total.LessThan(*limit) {
		return nil
	}
	return []string{"the amount is " + money(*limit, s.config.Publisher.Currency) + " or more"}
}

func (s *Service) briefReasons(selection curate.Selection) (reasons []string) {
	if selection.Custom && s.config.Review.CustomBriefs {
		reasons = []string{"the brief asks for a custom package"}
	}
	return append(reasons, s.reaches(s.config.Review.BriefAmount, map[string]decimal.Decimal{selection.Currency: selection.Budget})...)
}

func (s *Service) alwaysReviewed(p *product.Product) bool {
	return p.Seller.Review || slices.Contains(s.config.Review.Products, p.ID)
}

// dealReasons lists the publisher's rules that send some deals, taken together, to a person.
func (s *Service) dealReasons(b Buyer, deals []*deal) (reasons []string) {
	rules, amounts := s.config.Review, map[string]decimal.Decimal{}
	if len(deals) > 0 && slices.Contains(rules.Accounts, b.Account) {
		reasons = append(reasons, "the account "+b.Account+" is always reviewed")
	}
	for _, d := range deals {
		// A conformance test finalizes two large proposals in one call, and cannot wait for a person.
		if s.config.Sandbox {
			clear(amounts)
		}
		amounts[d.plan.Currency] = amounts[d.plan.Currency].Add(d.plan.Budget.Decimal)
		reasons = append(reasons, s.reaches(rules.Amount, amounts)...)
		for i, line := range d.plan.Lines {
			p := d.products[i]
			if s.alwaysReviewed(p) {
				reasons = append(reasons, p.ID+" is always reviewed")
			}
			_, below := belowRateCard(line, p, d.plan.Currency)
			if rules.DiscountPercent != nil && below.IsPositive() && !below.LessThan(*rules.DiscountPercent) {
				reasons = append(reasons, fmt.Sprintf("%s is %s%% below the rate card", p.ID, below.Round(1)))
			}
		}
	}
	slices.Sort(reasons)
	return slices.Compact(reasons)
}

func money(amount decimal.Decimal, code string) string {
	currency := plan.CurrencyOf(code)
	return currency.Format(currency.Floor(amount))
}

func describe(drafts []plan.Draft) string {
	parts := make([]string, len(drafts))
	for i, draft := range drafts {
		parts[i] = draft.Name + ", " + money(draft.Budget.Decimal, draft.Currency)
	}
	return strings.Join(parts, " and ")
}
