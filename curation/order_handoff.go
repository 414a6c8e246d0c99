package curation

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strconv"
	"time"

	"github.com/go-json-experiment/json/jsontext"
	"go.uber.org/zap"

	"github.com/avails/avails/curation/internal/order"
	"github.com/avails/avails/curation/internal/table"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/jobs"
	"github.com/avails/avails/internal/outbound"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/webhook"
)

// jobHandOff tells ad operations of an order. Its id is the order's.
const jobHandOff = "order-handoff"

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
	Start      time.Time    `json:"start_time"`
	End        time.Time    `json:"end_time"`
	Created    time.Time    `json:"created_at"`
	Updated    time.Time    `json:"updated_at"`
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
}

// OrderFilter narrows Orders. Its zero value keeps them all.
type OrderFilter struct {
	Status string
	// Since keeps those that were booked or changed from then on.
	Since time.Time
}

// Orders returns every buyer's orders, the latest changed first.
func (s *Service) Orders(ctx context.Context, f OrderFilter) ([]Order, error) {
	orders, err := s.indexedOrders(ctx, store.OrdersAll, f.Since)
	if err != nil {
		return nil, err
	}
	now := s.now()
	orders = slices.DeleteFunc(orders, func(o *order.Order) bool {
		return o.Updated.Before(f.Since) || f.Status != "" && o.Status(now) != f.Status
	})
	slices.SortFunc(orders, func(a, b *order.Order) int { return cmp.Or(b.Updated.Compare(a.Updated), cmp.Compare(a.ID, b.ID)) })
	return s.forOperations(ctx, orders)
}

// Order returns any buyer's order.
func (s *Service) Order(ctx context.Context, id string) (*Order, error) {
	orders, err := s.readOrders(ctx, []string{id})
	if err != nil {
		return nil, err
	}
	if orders[0] == nil {
		return nil, adcp.Errorf(adcp.MediaBuyNotFound, "there is no such order; `avails orders list` shows them")
	}
	shown, err := s.forOperations(ctx, orders)
	if err != nil {
		return nil, err
	}
	return &shown[0], nil
}

func (s *Service) forOperations(ctx context.Context, orders []*order.Order) ([]Order, error) {
	delivered, err := s.readDelivery(ctx, orders)
	if err != nil {
		return nil, err
	}
	shown, now := make([]Order, len(orders)), s.now()
	for i, o := range orders {
		shown[i] = Order{
			ID: o.ID, Status: o.Status(now), Revision: o.Revision, Buyer: o.Principal, Account: o.Account, Advertiser: o.Brands[0].Domain,
			Proposal: o.Proposal, Currency: o.Currency, Budget: o.Budget(), Start: o.Start, End: o.End, Created: o.Created, Updated: o.Updated,
			Paperwork: o.Paperwork, Cancellation: o.Cancellation, Review: o.Review, Sandbox: o.Sandbox, History: o.History, Feedback: o.Feedback,
		}
		shown[i].InvoiceRecipient = o.Recipient()
		for _, p := range o.Packages {
			schedule, instructions, total := p.Schedule, p.Instructions, delivered[i].total(p.ID)
			schedule.Paused, instructions.Context = p.Paused || o.Paused, nil
			shown[i].Packages = append(shown[i].Packages, OrderPackage{
				ID: p.ID, Status: schedule.Status(now), ProductID: p.Line.ProductID, ProductName: p.Line.ProductName, Model: p.Line.Model,
				Price: p.Line.Price, Fixed: p.Line.Fixed, Budget: p.Line.Budget, Impressions: p.Line.Impressions, PerDay: p.Claim.PerDay,
				Start: p.Start, End: p.End, Instructions: jsontext.Value(store.Encode(instructions)), Delivered: total.Impressions, Spend: total.Spend,
			})
		}
	}
	return shown, nil
}

// handOff sends an order as it is now, so a late retry never sends an old revision.
func (s *Service) handOff(ctx context.Context, job jobs.Job) error {
	o, err := s.Order(ctx, job.ID)
	if adcp.AsError(err) != nil || s.config.Orders.Webhook == "" {
		return nil
	}
	if err != nil {
		return err
	}
	event := "order.changed"
	if o.Revision == 1 {
		event = "order.booked"
	}
	body := store.Encode(struct {
		IdempotencyKey string `json:"idempotency_key"`
		Event          string `json:"event"`
		Order          *Order `json:"order"`
	}{fmt.Sprintf("%s.%d", o.ID, o.Revision), event, o})
	ctx, cancel := context.WithTimeout(ctx, s.config.Outbound.Timeout)
	defer cancel()
	response, err := s.operations.Send(ctx, webhook.Target{URL: s.config.Orders.Webhook}, outbound.Request{Body: []byte(body)})
	if response.OK() {
		return nil
	}
	s.db.Log.Warn("orders.webhook did not take an order", zap.String("order", o.ID), zap.Int("attempt", job.Attempt), zap.Int("status", response.Status), zap.Error(err))
	return jobs.Retry{After: max(jobs.Backoff(job.Attempt, time.Second, 10*time.Minute), webhook.RetryAfter(response, s.now()))}
}

// ExportOrders writes a row for each package, as csv, tsv or xlsx. Times are in the publisher's zone.
func (s *Service) ExportOrders(ctx context.Context, w io.Writer, format string, f OrderFilter) error {
	if !slices.Contains([]string{"csv", "tsv", "xlsx"}, format) {
		return adcp.Invalid("format", "the format must be csv, tsv or xlsx")
	}
	orders, err := s.Orders(ctx, f)
	if err != nil {
		return err
	}
	rows := [][]string{{
		"order_id", "package_id", "status", "revision", "updated_at", "advertiser", "buyer", "account_id", "po_number", "io_id",
		"product_id", "product_name", "start_time", "end_time", "pricing_model", "price", "currency", "budget",
		"impressions", "impressions_per_day", "delivered_impressions", "spend", "instructions",
	}}
	at := func(t time.Time) string { return t.In(s.zone()).Format(time.RFC3339) }
	whole := func(n int64) string { return strconv.FormatInt(n, 10) }
	for _, o := range orders {
		signed := cmp.Or(o.IOAcceptance, &adcp.IOAcceptance{})
		for _, p := range o.Packages {
			instructions := string(p.Instructions)
			if len(instructions) > table.MaxCell {
				instructions = "Too long for a cell; see avails orders show " + o.ID
			}
			rows = append(rows, []string{
				o.ID, p.ID, p.Status, strconv.Itoa(o.Revision), at(o.Updated), o.Advertiser, o.Buyer, o.Account, o.PONumber, signed.IOID,
				p.ProductID, p.ProductName, at(p.Start), at(p.End), p.Model, p.Price.String(), o.Currency, p.Budget.String(),
				whole(p.Impressions), whole(p.PerDay), whole(p.Delivered), p.Spend.String(), instructions,
			})
		}
	}
	return table.Write(w, format, slices.Values(rows))
}
