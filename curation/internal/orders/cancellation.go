package orders

import (
	"slices"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
)

// Terms are what a product says of changing an order for it. Their JSON is stored, and is AdCP's.
type Terms struct {
	Cancellation *policy `json:"cancellation_policy,omitzero"`
	// Actions is nil where the product lists none, and so allows all.
	Actions []allowed `json:"allowed_actions,omitzero"`
}

// TermsOf returns a product's terms.
func TermsOf(p *product.Product) (t Terms, err error) {
	if member := p.Member("cancellation_policy"); member.Exists() {
		err = json.Unmarshal([]byte(member.Raw()), &t.Cancellation)
	}
	if member := p.Member("allowed_actions"); err == nil && member.Exists() {
		err = json.Unmarshal([]byte(member.Raw()), &t.Actions)
	}
	return t, err
}

// policy is the price of giving up budget without enough notice.
type policy struct {
	Notice adcp.Duration `json:"notice_period"`
	Fee    struct {
		Type   string       `json:"type"`
		Rate   adcp.Decimal `json:"rate,omitzero"`
		Amount adcp.Decimal `json:"amount,omitzero"`
	} `json:"cancellation_fee"`
}

// Fee is all that the order owes for what it gave up without enough notice.
func (o *Order) Fee() adcp.Decimal {
	total := decimal.Zero
	for _, p := range o.Packages {
		total = total.Add(p.Fee.Decimal)
	}
	return adcp.Dec(total)
}

// ChargeFees applies each package's cancellation policy to a change, once its amounts are settled.
// Notice counts from when the buyer asked, however long a reviewer took.
//
// Budget is given up without notice if less would then be spent within the notice period, or if
// less would be left than has ever come within it. The second keeps a buyer from moving a flight away and then canceling it.
func (o *Order) ChargeFees(before *Order, at Clock, zone *time.Location) {
	c := plan.CurrencyOf(o.Currency)
	for _, old := range before.Packages {
		terms, p := old.Terms.Cancellation, o.Package(old.ID)
		if terms == nil || old.Over(at.Now) {
			continue
		}
		noticed := at.Sent.Add(terms.Notice.Std())
		due := before.Item(old).Cost(noticed, c, zone)
		committed := decimal.Max(old.Committed.Decimal, due)
		left, stillDue := p.Worth(), o.Item(p).Cost(noticed, c, zone)
		if given := old.Worth().Sub(left); given.IsPositive() && (left.LessThan(committed) || falls(due, stillDue)) {
			p.Fee = adcp.Dec(p.Fee.Add(c.Amount(c.Floor(o.feeFor(p, given)))))
		}
		if stillDue.LessThan(committed) {
			p.Committed = adcp.Dec(decimal.Min(committed, left))
		}
	}
}

// falls allows a hundredth, so that a buyer who gives notice by ending a flight early need not match our rounding.
func falls(from, to decimal.Decimal) bool { return to.LessThan(from.Sub(from.Shift(-2))) }

func (o *Order) feeFor(p *Package, given decimal.Decimal) decimal.Decimal {
	switch fee := p.Terms.Cancellation.Fee; fee.Type {
	case "percent_remaining":
		return given.Mul(fee.Rate.Decimal)
	case "full_commitment":
		return given
	case "fixed_fee":
		// An order pays it once for a product.
		paid := func(other *Package) bool { return other.Line.ProductID == p.Line.ProductID && other.Fee.IsPositive() }
		if !slices.ContainsFunc(o.Packages, paid) {
			return fee.Amount.Decimal
		}
	}
	return decimal.Zero
}

// Worth is the package's budget or, once it is canceled, the cost of the days that ran.
func (p *Package) Worth() decimal.Decimal {
	if p.Cancellation != nil {
		return p.Accrued.Decimal
	}
	return p.Line.Budget.Decimal
}
