package deals

import (
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/avails/avails/curation/internal/accounts"
	"github.com/avails/avails/curation/internal/inventory"
	"github.com/avails/avails/curation/internal/ledger"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/curation/internal/proposals"
	"github.com/avails/avails/curation/internal/review"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// deal is a proposal on its way to a hold, with its products as Redis has them.
type deal struct {
	review.Deal
	proposal *proposals.Proposal
	brands   []*adcp.BrandRef
	standing accounts.Standing
	// field is where the request named it.
	field string
}

func (d *deal) unavailable(format string, args ...any) error {
	return adcp.Errorf(adcp.ProductUnavailable, format, args...).At(d.field)
}

// price checks that a deal can still be sold to an account, drops the days that
// have passed, and gives it today's prices, except on the lines that it keeps.
func (desk *Desk) price(tx *store.Tx, account string, d *deal, keeps func(productID string) bool) error {
	flight := plan.Flight{Start: max(d.Plan.Flight.Start, desk.Clock.Today()), End: d.Plan.Flight.End}
	if flight.Days() == 0 {
		return adcp.Errorf(adcp.ProposalExpired, "the proposal's flight ended on %s; send a brief to get new ones", flight.End).At(d.field)
	}
	d.Plan.Lines = slices.Clone(d.Plan.Lines)
	for i, line := range d.Plan.Lines {
		shown, stored, err := inventory.Firm(tx, line.ProductID, account, desk.Clock.Now())
		if err != nil {
			return err
		}
		if shown == nil {
			return d.unavailable("%s is no longer on sale; refine the proposal without it", line.ProductID)
		}
		d.Products = append(d.Products, stored)
		if keeps(line.ProductID) {
			continue
		}
		price, offered := shown.Price(line.PriceID)
		if !offered || price.Currency != d.Plan.Currency {
			return d.unavailable("%s no longer has the pricing option %s; refine the proposal to get current prices", line.ProductID, line.PriceID)
		}
		d.Plan.Lines[i] = repriced(line, shown, price)
	}
	d.Plan = d.Plan.WithFlight(flight)
	if err := d.Plan.Check(); err != nil {
		return adcp.Errorf(adcp.BudgetTooLow, "%v; refine the proposal with a larger budget", err).At(d.field)
	}
	return nil
}

// repriced returns a line with its own share of the plan, and all else from the product as it is now.
func repriced(old plan.Line, p *product.Product, price product.Price) plan.Line {
	line := plan.NewLine(p, price)
	line.Percent = old.Percent
	line.Budget = old.Budget
	line.Rationale = old.Rationale
	line.PerDay = old.PerDay
	return line
}

// claim takes a deal's capacity until a time, in place of what its proposal had. It names every shortage at once.
func (desk *Desk) claim(tx *store.Tx, d *deal, until time.Time) error {
	claims := map[string][]ledger.Claim{}
	for i, line := range d.Plan.Lines {
		p := d.Products[i]
		if !ledger.Countable(line, p) {
			return d.unavailable("%s cannot be held at the price %s, which does not convert to impressions", p.ID, line.PriceID)
		}
		c := ledger.ClaimFor(line, d.Plan.Flight)
		c.Expires = until
		if p.Exclusivity == "category" {
			c.Categories = desk.Accounts.Policy.VettedCategories(d.brands)
		}
		claims[p.ID] = append(claims[p.ID], c)
	}
	var short []string
	for _, p := range d.Products {
		err := ledger.Replace(tx, p, d.proposal.ID, claims[p.ID], desk.Clock.Now())
		if shortage, is := errors.AsType[ledger.Shortage](err); is {
			short = append(short, shortage.Error())
		} else if err != nil {
			return err
		}
	}
	if len(short) > 0 {
		return d.unavailable("%s. Nothing is held; refine the proposal, or choose other dates", strings.Join(short, "; "))
	}
	return nil
}
