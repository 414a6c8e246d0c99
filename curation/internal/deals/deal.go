package deals

import (
	"slices"
	"time"

	"github.com/avails/avails/curation/internal/accounts"
	"github.com/avails/avails/curation/internal/discovery"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/curation/internal/proposals"
	"github.com/avails/avails/curation/internal/review"
	"github.com/avails/avails/curation/internal/sale"
	"github.com/avails/avails/internal/adcp"
)

// deal is a proposal on its way to a hold.
type deal struct {
	*sale.Deal
	proposal *proposals.Proposal
	// priced is the proposal's plan at the prices that it is to have.
	priced plan.Draft
}

// dealFor makes a deal of the proposal of one refine entry.
func (f *finalizing) dealFor(entry int, terms review.Terms) (*deal, error) {
	p, field := f.named[entry], discovery.ProposalField(entry)
	priced, err := f.price(p, field)
	if err != nil {
		return nil, err
	}
	d := &deal{proposal: p, priced: review.Adjust(terms, priced), Deal: &sale.Deal{
		Holder: p.ID, Name: p.Plan.Name, Currency: p.Plan.Currency, Brands: accounts.Distinct(slices.Concat(p.Brands, f.search.Brands)),
		Advice: "Nothing is held; refine the proposal, or choose other dates",
	}}
	quoted, err := f.Proposals.ClaimQuote(f.tx, p)
	start, end := priced.Flight.Times(f.Clock.Zone)
	for i, line := range d.priced.Lines {
		it := &sale.Item{Line: line, Start: start, End: end, Agreed: quoted[line.ProductID], At: func(string) string { return field }}
		if f.work.Approved && p.Plan.Flight.Start < priced.Flight.Start {
			it.Pace = p.Plan.Lines[i].Pace(p.Plan.Flight)
		}
		d.Items = append(d.Items, it)
	}
	return d, err
}

// price returns a proposal's plan without the days that have passed. A draft takes today's prices,
// but for those that it has a quote for. A reserved proposal keeps those that the reviewer was shown.
func (f *finalizing) price(p *proposals.Proposal, field string) (plan.Draft, error) {
	priced := p.Plan
	flight := plan.Flight{Start: max(priced.Flight.Start, f.Clock.Today()), End: priced.Flight.End}
	if flight.Days() == 0 {
		return priced, adcp.Errorf(adcp.ProposalExpired, "the proposal's flight ended on %s; send a brief to get new ones", flight.End).At(field)
	}
	priced.Lines = slices.Clone(priced.Lines)
	for i, line := range priced.Lines {
		shown, _, err := f.sale.Product(line.ProductID)
		if err != nil {
			return priced, err
		}
		if shown == nil {
			return priced, adcp.Errorf(adcp.ProductUnavailable, "%s is no longer on sale; refine the proposal without it", line.ProductID).At(field)
		}
		if f.work.Approved || p.Quotes(line.ProductID) {
			continue
		}
		price, offered := shown.Price(line.PriceID)
		if !offered || price.Currency != priced.Currency {
			const gone = "%s no longer has the pricing option %s; refine the proposal to get current prices"
			return priced, adcp.Errorf(adcp.ProductUnavailable, gone, line.ProductID, line.PriceID).At(field)
		}
		priced.Lines[i] = repriced(line, shown, price)
	}
	return priced.WithFlight(flight), nil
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

// settled returns the plan with its lines as the sale left them.
func (d *deal) settled(zone *time.Location) plan.Draft {
	draft, sold := d.priced, d.Plan(zone)
	draft.Budget, draft.Lines = sold.Budget, sold.Lines
	return draft
}
