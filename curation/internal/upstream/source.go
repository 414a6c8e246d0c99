package upstream

import (
	"context"

	"github.com/avails/avails/internal/adcp"
)

// QuoteRequest asks a live source about the candidates of one brief.
type QuoteRequest struct {
	AccountID string      `json:"account_id,omitempty"`
	StartDate string      `json:"start_date,omitempty"`
	EndDate   string      `json:"end_date,omitempty"`
	Products  []Candidate `json:"products"`
}

// Candidate is a product at the prices that the buyer would otherwise get.
type Candidate struct {
	ProductID string        `json:"product_id"`
	Prices    []QuotedPrice `json:"prices"`
}

// QuotedPrice is a fixed price or a floor.
type QuotedPrice struct {
	PricingOptionID string       `json:"pricing_option_id"`
	Price           adcp.Decimal `json:"price"`
	Currency        string       `json:"currency,omitempty"`
}

// Quote is what a source knows of one product. Each part may be missing.
type Quote struct {
	ProductID string        `json:"product_id"`
	Prices    []QuotedPrice `json:"prices"`
	// ImpressionsPerDay is the forecast of what can be delivered.
	ImpressionsPerDay *adcp.Int `json:"impressions_per_day"`
}

// Quotes asks a live source.
func (e *Endpoint) Quotes(ctx context.Context, request QuoteRequest) ([]Quote, error) {
	var answer struct {
		Products []Quote `json:"products"`
	}
	if err := e.post(ctx, request, &answer); err != nil {
		return nil, err
	}
	return answer.Products, nil
}
