package deals

import (
	"slices"

	"github.com/avails/avails/curation/internal/discovery"
	"github.com/avails/avails/curation/internal/ledger"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/curation/internal/review"
	"github.com/avails/avails/curation/internal/work"
	"github.com/avails/avails/internal/adcp"
)

// Case is what a reviewer needs in order to decide. No buyer may see it.
type Case struct {
	// Kind is brief, finalize or order.
	Kind   string   `json:"kind"`
	Brief  string   `json:"brief,omitempty"`
	Brands []string `json:"brands,omitempty"`
	// Products are the names of those that answer a brief.
	Products []string   `json:"products,omitempty"`
	Plans    []CasePlan `json:"plans"`
	// Unreserved says that the inventory stays on sale meanwhile, since it would keep too much from other buyers.
	Unreserved bool `json:"unreserved,omitzero"`
}

// CasePlan is one proposal or order.
type CasePlan struct {
	Name      string       `json:"name"`
	Currency  string       `json:"currency"`
	Budget    adcp.Decimal `json:"budget"`
	StartDate string       `json:"start_date"`
	EndDate   string       `json:"end_date"`
	Lines     []CaseLine   `json:"lines"`
}

// CaseLine sets one allocation against the rate card and the capacity as they are now.
type CaseLine struct {
	ProductID string       `json:"product_id"`
	Name      string       `json:"name"`
	Model     string       `json:"pricing_model"`
	Percent   adcp.Decimal `json:"percent"`
	Budget    adcp.Decimal `json:"budget"`
	Price     adcp.Decimal `json:"price"`
	// RateCard is 0 when there is no public price to compare with.
	RateCard        adcp.Decimal `json:"rate_card"`
	DiscountPercent adcp.Decimal `json:"discount_percent"`
	Impressions     int64        `json:"impressions"`
	PerDay          int64        `json:"per_day"`
	WholeDay        bool         `json:"whole_day,omitzero"`
	// StartDate and EndDate are the line's own, which for a package may be fewer than its order's.
	StartDate string `json:"start_date"`
	EndDate   string `json:"end_date"`
	// Free is the least left on any day, this reservation already counted. Both are nil without a limit.
	Capacity *int64 `json:"capacity_per_day,omitzero"`
	Free     *int64 `json:"free_per_day,omitzero"`
}

// Case describes what a task put before the reviewers.
func (desk *Desk) Case(w work.Work) (Case, error) {
	memo, offered, err := discovery.ReadCase(w)
	if err != nil {
		return Case{}, err
	}
	snapshot, calendar := desk.Inventory.Get(), desk.Counter.Ledger.Get()
	c := Case{Kind: memo.Kind, Brief: memo.Brief, Unreserved: memo.Unreserved}
	for _, brand := range memo.Brands {
		c.Brands = append(c.Brands, brand.Domain)
	}
	c.Brands = slices.Compact(c.Brands)
	for _, id := range offered {
		if p := snapshot.Stored(id); p != nil {
			c.Products = append(c.Products, p.Name)
		}
	}
	for _, draft := range memo.Drafts {
		shown := CasePlan{
			Name: draft.Name, Currency: draft.Currency, Budget: draft.Budget, StartDate: draft.Flight.Start, EndDate: draft.Flight.End,
		}
		for i, line := range draft.Lines {
			run := review.Package{Flight: draft.Flight, PerDay: line.Pace(draft.Flight)}
			if i < len(memo.Packages) {
				run = memo.Packages[i]
			}
			shown.Lines = append(shown.Lines, caseLine(line, draft.Currency, run, snapshot.Stored(line.ProductID), calendar))
		}
		c.Plans = append(c.Plans, shown)
	}
	return c, nil
}

// caseLine takes nil for a product that was removed.
func caseLine(line plan.Line, currency string, run review.Package, p *product.Product, calendar *ledger.Calendar) CaseLine {
	l := CaseLine{
		ProductID: line.ProductID, Name: line.ProductName, Model: line.Model, Percent: line.Percent, Budget: line.Budget, Price: line.Price,
		Impressions: line.Impressions, PerDay: run.PerDay, WholeDay: line.WholeDay, StartDate: run.Flight.Start, EndDate: run.Flight.End,
	}
	if p == nil {
		return l
	}
	rateCard, below := review.BelowRateCard(line, p, currency)
	l.RateCard = adcp.Dec(rateCard)
	l.DiscountPercent = adcp.Dec(below.Round(1))
	if room := calendar.Room(p, run.Flight, nil); room.Limited {
		l.Capacity, l.Free = &room.Capacity, &room.Free
	}
	return l
}
