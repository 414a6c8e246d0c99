// Package orders keeps orders: their record, the rules for changing one, whose they are, and how
// they are shown to their buyer.
//
// It must not know of proposals or reviews, and takes no capacity: orders/booking does.
package orders

import (
	"fmt"
	"slices"
	"time"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
)

// The statuses that an order can have. Creatives go straight to ad operations,
// so none waits for them here.
const (
	PendingStart = "pending_start"
	Active       = "active"
	Paused       = "paused"
	Completed    = "completed"
	Canceled     = "canceled"
)

// mostEntries bounds the history and the feedback that an order keeps.
const mostEntries = 200

// Order is a media buy. Its JSON is stored: add members, and never rename one.
type Order struct {
	ID        string `json:"id"`
	Principal string `json:"principal"`
	Account   string `json:"account"`
	adcp.TestFlag
	Brands   []*adcp.BrandRef `json:"brands"`
	Proposal string           `json:"proposal,omitempty"`
	Currency string           `json:"currency"`
	Schedule
	adcp.Paperwork
	Packages []*Package     `json:"packages"`
	Context  jsontext.Value `json:"context,omitzero"`

	Revision int             `json:"revision"`
	Created  time.Time       `json:"created"`
	Updated  time.Time       `json:"updated"`
	History  []adcp.Revision `json:"history"`
	Feedback []adcp.Feedback `json:"feedback,omitempty"`
	// Review is the task in which a change waits for a person.
	Review string `json:"review,omitempty"`
}

// Schedule says when an order or a package runs, as the half-open [Start, End).
type Schedule struct {
	Start        time.Time          `json:"start_time"`
	End          time.Time          `json:"end_time"`
	Paused       bool               `json:"paused"`
	Cancellation *adcp.Cancellation `json:"cancellation,omitzero"`
}

// Status follows from the clock, so nothing has to run for it to be right.
func (s Schedule) Status(now time.Time) string {
	switch {
	case s.Cancellation != nil:
		return Canceled
	case s.Over(now):
		return Completed
	case s.Paused:
		return Paused
	case now.Before(s.Start):
		return PendingStart
	}
	return Active
}

// Over reports whether it was canceled or has run its course.
func (s Schedule) Over(now time.Time) bool { return s.Cancellation != nil || !now.Before(s.End) }

// Flight returns the publisher's days that it touches.
func (s Schedule) Flight(zone *time.Location) plan.Flight {
	return plan.Touched(s.Start, s.End, zone)
}

// Budget sums the packages, of which those that were canceled count for the days that ran.
func (o *Order) Budget() adcp.Decimal {
	total := decimal.Zero
	for _, p := range o.Packages {
		total = total.Add(p.Worth())
	}
	return adcp.Dec(total)
}

// InstructionBytes is the size of all that the buyer has attached to the packages.
func (o *Order) InstructionBytes() (size int) {
	for _, p := range o.Packages {
		size += len(store.Encode(p.Instructions))
	}
	return size
}

// Package returns a package by its id, or nil.
func (o *Order) Package(id string) *Package {
	if at := slices.IndexFunc(o.Packages, func(p *Package) bool { return p.ID == id }); at >= 0 {
		return o.Packages[at]
	}
	return nil
}

func packageNotFound(id, field string) error {
	return adcp.Errorf(adcp.PackageNotFound, "the order has no package %q; get_media_buys lists its packages", shape.Clip(id)).At(field)
}

// Add gives the order a package, which runs for what is left of it, on the terms of its product if
// that is on sale. field is where the request has it.
func (o *Order) Add(line plan.Line, sold *product.Product, field string, now time.Time) (p *Package, err error) {
	p = &Package{
		ID: fmt.Sprintf("%s_p%d", o.ID, len(o.Packages)+1), Line: line, Field: field,
		Schedule: Schedule{Start: later(o.Start, now), End: o.End},
	}
	if sold != nil {
		p.Terms, err = TermsOf(sold)
	}
	o.Packages = append(o.Packages, p)
	return p, err
}

// record makes a new revision.
func (o *Order) record(actor, action, summary string, now time.Time) {
	o.Revision++
	o.Updated = now
	o.History = newest(append(o.History, adcp.Revision{Revision: o.Revision, At: now, Actor: actor, Action: action, Summary: summary}))
}

func newest[T any](entries []T) []T { return entries[max(len(entries)-mostEntries, 0):] }

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}
