// Package adops shows orders to the publisher's ad operations: as a list, as a spreadsheet,
// and by a signed webhook with each revision.
//
// It must not change an order, and no buyer may see what it returns.
package adops

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/go-json-experiment/json/jsontext"
	"go.uber.org/zap"

	"github.com/avails/avails/curation/internal/delivery"
	"github.com/avails/avails/curation/internal/orders"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/webhook"
)

// Team is the publisher's ad operations.
type Team struct {
	Book     *orders.Book
	Delivery *delivery.Reports
	Clock    plan.Clock
	Log      *zap.Logger
	// Webhook is where the team hears of orders, or empty. Sender posts there, and gives up after Timeout.
	Webhook string
	Sender  webhook.Sender
	Timeout time.Duration
}

// Order is an order as the publisher's people see it. No buyer may.
type Order struct {
	ID string `json:"media_buy_id"`
	// Status is pending_start, active, paused, completed or canceled.
	Status     string       `json:"status"`
	Revision   int          `json:"revision"`
	Buyer      string       `json:"buyer"`
	Account    string       `json:"account_id"`
	Advertiser string       `json:"advertiser"`
	Proposal   string       `json:"proposal_id,omitempty"`
	Currency   string       `json:"currency"`
	Budget     adcp.Decimal `json:"budget"`
	// Fee is owed besides the budget, for what was given up without enough notice.
	Fee     adcp.Decimal `json:"cancellation_fee,omitzero"`
	Start   time.Time    `json:"start_time"`
	End     time.Time    `json:"end_time"`
	Created time.Time    `json:"created_at"`
	Updated time.Time    `json:"updated_at"`
	adcp.Paperwork
	Cancellation *adcp.Cancellation `json:"cancellation,omitzero"`
	// Review is the task in which a change waits for a person.
	Review   string          `json:"review_task_id,omitempty"`
	Sandbox  bool            `json:"sandbox,omitzero"`
	Packages []OrderPackage  `json:"packages"`
	History  []adcp.Revision `json:"history"`
	Feedback []adcp.Feedback `json:"feedback,omitempty"`
}

// OrderPackage is one line item for the ad server.
type OrderPackage struct {
	ID          string       `json:"package_id"`
	Status      string       `json:"status"`
	ProductID   string       `json:"product_id"`
	ProductName string       `json:"product_name"`
	Model       string       `json:"pricing_model"`
	Price       adcp.Decimal `json:"price"`
	Fixed       bool         `json:"is_fixed_price"`
	Budget      adcp.Decimal `json:"budget"`
	// Impressions is what the budget buys, or 0 where that is not known. PerDay is what is booked of each day to come.
	Impressions int64     `json:"impressions"`
	PerDay      int64     `json:"impressions_per_day"`
	Start       time.Time `json:"start_time"`
	End         time.Time `json:"end_time"`
	// Instructions are the buyer's targeting, formats, pacing and terms, as a JSON object.
	Instructions jsontext.Value `json:"instructions"`
	// Delivered and Spend are what has been reported so far.
	Delivered int64        `json:"delivered_impressions"`
	Spend     adcp.Decimal `json:"spend"`
	// Fee is its part of the order's.
	Fee adcp.Decimal `json:"cancellation_fee,omitzero"`
}

// OrderFilter narrows Orders. Its zero value keeps them all.
type OrderFilter struct {
	Status string
	// Since keeps those that were booked or changed from then on.
	Since time.Time
	// Latest, unless it is 0, looks only at so many that were changed last.
	Latest int
}

// Orders returns every buyer's orders, the latest changed first.
func (t *Team) Orders(ctx context.Context, f OrderFilter) ([]Order, error) {
	all, err := t.Book.Changed(ctx, f.Since, f.Latest)
	if err != nil {
		return nil, err
	}
	now := t.Clock.Now()
	all = slices.DeleteFunc(all, func(o *orders.Order) bool {
		return o.Updated.Before(f.Since) || f.Status != "" && o.Status(now) != f.Status
	})
	slices.SortFunc(all, func(a, b *orders.Order) int { return cmp.Or(b.Updated.Compare(a.Updated), cmp.Compare(a.ID, b.ID)) })
	delivered, err := t.Delivery.Of(ctx, all...)
	if err != nil {
		return nil, err
	}
	shown := make([]Order, len(all))
	for i, o := range all {
		shown[i] = show(o, delivered[i], now)
	}
	return shown, nil
}

// Order returns any buyer's order.
func (t *Team) Order(ctx context.Context, id string) (*Order, error) {
	o, err := t.Book.Get(ctx, id)
	if err != nil {
		return nil, err
	}
	if o == nil {
		return nil, adcp.Errorf(adcp.MediaBuyNotFound, "there is no such order; `avails orders list` shows them")
	}
	delivered, err := t.Delivery.Of(ctx, o)
	if err != nil {
		return nil, err
	}
	return new(show(o, delivered[0], t.Clock.Now())), nil
}

func show(o *orders.Order, delivered delivery.Counts, now time.Time) Order {
	shown := Order{
		ID: o.ID, Status: o.Status(now), Revision: o.Revision, Buyer: o.Principal, Account: o.Account, Advertiser: o.Brands[0].Domain,
		Proposal: o.Proposal, Currency: o.Currency, Budget: o.Budget(), Start: o.Start, End: o.End, Created: o.Created, Updated: o.Updated,
		Paperwork: o.Paperwork, Cancellation: o.Cancellation, Review: o.Review, Sandbox: o.Test, History: o.History, Feedback: o.Feedback,
	}
	shown.InvoiceRecipient = o.Recipient()
	if fee := o.Fee(); fee.IsPositive() {
		shown.Fee = fee
	}
	for _, p := range o.Packages {
		schedule := p.Schedule
		schedule.Paused = p.Paused || o.Paused
		instructions := p.Instructions
		instructions.Context = nil
		total := delivered.Total(p.ID)
		shown.Packages = append(shown.Packages, OrderPackage{
			ID: p.ID, Status: schedule.Status(now), ProductID: p.Line.ProductID, ProductName: p.Line.ProductName, Model: p.Line.Model,
			Price: p.Line.Price, Fixed: p.Line.Fixed, Budget: p.Line.Budget, Impressions: p.Line.Impressions, PerDay: p.Claim.PerDay,
			Start: p.Start, End: p.End, Instructions: jsontext.Value(store.Encode(instructions)), Delivered: total.Impressions, Spend: total.Spend,
			Fee: p.Fee,
		})
	}
	return shown
}
