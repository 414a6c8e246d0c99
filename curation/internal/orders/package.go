package orders

import (
	"time"

	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/sale"
	"github.com/avails/avails/internal/adcp"
)

// Package is one product of an order, at the price that it was booked at.
type Package struct {
	ID   string    `json:"id"`
	Line plan.Line `json:"line"`
	Schedule
	Instructions adcp.Instructions `json:"instructions,omitzero"`
	sale.Progress
	// Terms are its product's when it was booked.
	Terms Terms `json:"terms,omitzero"`
	// Committed is the most of its budget that has ever come within the notice period, and Fee what it owes for giving some up.
	Committed adcp.Decimal `json:"committed,omitzero"`
	Fee       adcp.Decimal `json:"fee,omitzero"`

	// Field is where the request in hand names it, if it does.
	Field string `json:"-"`
}

// At returns the path of one of the package's members in the request, or its own for "".
func (p *Package) At(member string) string {
	switch {
	case p.Field == "":
		return "end_time"
	case p.Field == "proposal_id" && member == "budget":
		return "total_budget.amount"
	case p.Field == "proposal_id" && member == "end_time":
		return member
	case p.Field == "proposal_id" || member == "":
		return p.Field
	}
	return p.Field + "." + member
}

// Item returns one of the order's packages as a sale takes it.
func (o *Order) Item(p *Package) *sale.Item {
	return &sale.Item{
		Line: p.Line, Start: p.Start, End: p.End, Progress: p.Progress, Paused: p.Paused || o.Paused, Canceled: p.Cancellation != nil, At: p.At,
	}
}

// RunsOn reports whether a day is one of its own, and not after its cancellation.
func (p *Package) RunsOn(day string, zone *time.Location) bool {
	ran := p.Schedule
	if c := p.Cancellation; c != nil {
		ran.End = c.At
	}
	return ran.End.After(ran.Start) && ran.Flight(zone).Covers(plan.Flight{Start: day, End: day})
}
