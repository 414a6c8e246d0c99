package orders

import (
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// Summary is what every answer about an order has.
type Summary struct {
	ID               string         `json:"media_buy_id"`
	Revision         int            `json:"revision"`
	Currency         string         `json:"currency"`
	Budget           adcp.Decimal   `json:"total_budget"`
	ConfirmedAt      time.Time      `json:"confirmed_at"`
	InvoiceRecipient jsontext.Value `json:"invoice_recipient,omitzero"`
	ValidActions     []string       `json:"valid_actions"`
	// AvailableActions is set where a product lists what may be done.
	AvailableActions []AvailableAction `json:"available_actions,omitzero"`
	Ext              struct {
		Avails struct {
			Fee adcp.Decimal `json:"cancellation_fee"`
		} `json:"avails"`
	} `json:"ext,omitzero"`
}

// Summary returns the order as its buyer sees it.
func (o *Order) Summary(now time.Time) Summary {
	s := Summary{
		ID: o.ID, Revision: o.Revision, Currency: o.Currency, Budget: o.Budget(), ConfirmedAt: o.Created, InvoiceRecipient: o.Recipient(),
	}
	available, listed := o.available(now)
	for _, action := range available {
		s.ValidActions = append(s.ValidActions, action.Action)
	}
	if listed {
		s.AvailableActions = append([]AvailableAction{}, available...)
	}
	if fee := o.Fee(); fee.IsPositive() {
		s.Ext.Avails.Fee = fee
	}
	return s
}

// Recipient returns who is invoiced, without the bank details, which AdCP never returns.
func (o *Order) Recipient() jsontext.Value {
	var members map[string]jsontext.Value
	if json.Unmarshal(o.InvoiceRecipient, &members) != nil {
		return nil
	}
	delete(members, "bank")
	return jsontext.Value(store.Encode(members))
}

// ShownPackage is a package as its buyer sees it.
type ShownPackage struct {
	ID        string        `json:"package_id"`
	ProductID string        `json:"product_id,omitempty"`
	PriceID   string        `json:"pricing_option_id,omitempty"`
	Budget    adcp.Decimal  `json:"budget"`
	Bid       *adcp.Decimal `json:"bid_price,omitzero"`
	Canceled  bool          `json:"canceled,omitzero"`
	Schedule
	adcp.Echoed
	NoSnapshot string `json:"snapshot_unavailable_reason,omitempty"`
}

// Show returns packages as their buyer sees them.
func Show(packages []*Package) []ShownPackage {
	shown := make([]ShownPackage, len(packages))
	for i, p := range packages {
		shown[i] = ShownPackage{
			ID: p.ID, ProductID: p.Line.ProductID, PriceID: p.Line.PriceID, Budget: p.Line.Budget,
			Canceled: p.Cancellation != nil, Schedule: p.Schedule, Echoed: p.Instructions.Echoed,
		}
		if !p.Line.Fixed {
			shown[i].Bid = &p.Line.Price
		}
		if shown[i].Impressions == nil && p.Line.Impressions > 0 {
			shown[i].Impressions = new(adcp.Dec(count(p.Line.Impressions)))
		}
	}
	return shown
}
