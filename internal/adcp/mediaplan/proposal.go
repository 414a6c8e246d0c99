// Package mediaplan holds the wire types in which AdCP offers a plan: a proposal with its allocations,
// forecasts and insertion order, and a price at a glance.
//
// It must not know how a plan is made or kept.
package mediaplan

import (
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/internal/adcp"
)

// The states of a Proposal.
const (
	ProposalDraft     = "draft"
	ProposalCommitted = "committed"
)

// Proposal is a media plan: a budget divided among products.
type Proposal struct {
	ProposalID          string          `json:"proposal_id"`
	Name                string          `json:"name"`
	Description         string          `json:"description,omitempty"`
	Allocations         []Allocation    `json:"allocations"`
	ProposalStatus      string          `json:"proposal_status,omitempty"`
	ExpiresAt           time.Time       `json:"expires_at,omitzero"`
	InsertionOrder      *InsertionOrder `json:"insertion_order,omitzero"`
	TotalBudgetGuidance *BudgetGuidance `json:"total_budget_guidance,omitzero"`
	BriefAlignment      string          `json:"brief_alignment,omitempty"`
	Forecast            *Forecast       `json:"forecast,omitzero"`
	Ext                 ProposalExt     `json:"ext,omitzero"`
}

// ProposalExt holds what AdCP's proposal has no member for.
type ProposalExt struct {
	Avails ProposalTerms `json:"avails,omitzero"`
	// Others is a JSON object, whose members are written beside avails.
	Others jsontext.Value `json:",embed"`
}

// ProposalTerms are the budget and the days that a proposal was priced for.
type ProposalTerms struct {
	Budget    adcp.Decimal `json:"budget"`
	Currency  string       `json:"currency"`
	StartDate string       `json:"start_date"`
	EndDate   string       `json:"end_date"` // included
	// TimeZone is the publisher's, in which those days begin and end.
	TimeZone string `json:"time_zone"`
}

// Allocation is one product's part of a proposal. Its times are half-open.
type Allocation struct {
	ProductID            string        `json:"product_id"`
	AllocationPercentage adcp.Decimal  `json:"allocation_percentage"`
	PricingOptionID      string        `json:"pricing_option_id,omitempty"`
	Rationale            string        `json:"rationale,omitempty"`
	Sequence             int           `json:"sequence,omitzero"`
	StartTime            time.Time     `json:"start_time,omitzero"`
	EndTime              time.Time     `json:"end_time,omitzero"`
	Forecast             *Forecast     `json:"forecast,omitzero"`
	Ext                  AllocationExt `json:"ext,omitzero"`
}

// AllocationExt holds what AdCP's allocation has no member for.
type AllocationExt struct {
	Avails AllocationTerms `json:"avails,omitzero"`
}

// AllocationTerms are the money behind a percentage. Where the price is not
// fixed, Price is the bid that the forecast assumes.
type AllocationTerms struct {
	ProductName  string       `json:"product_name"`
	Budget       adcp.Decimal `json:"budget"`
	PricingModel string       `json:"pricing_model"`
	Price        adcp.Decimal `json:"price"`
	IsFixedPrice bool         `json:"is_fixed_price"`
}

// BudgetGuidance is the range over which a proposal's percentages hold.
type BudgetGuidance struct {
	Min         adcp.Decimal  `json:"min"`
	Recommended adcp.Decimal  `json:"recommended"`
	Max         *adcp.Decimal `json:"max,omitempty"`
	Currency    string        `json:"currency"`
}

// Forecast is expected delivery.
type Forecast struct {
	Points      []ForecastPoint `json:"points"`
	Method      string          `json:"method"`
	Currency    string          `json:"currency"`
	GeneratedAt time.Time       `json:"generated_at,omitzero"`
	ValidUntil  time.Time       `json:"valid_until,omitzero"`
}

// ForecastPoint is what one budget delivers.
type ForecastPoint struct {
	Budget  adcp.Decimal    `json:"budget"`
	Metrics ForecastMetrics `json:"metrics"`
}

// ForecastMetrics leaves out whatever cannot be computed.
type ForecastMetrics struct {
	Impressions    ForecastCount `json:"impressions,omitzero"`
	Clicks         ForecastCount `json:"clicks,omitzero"`
	Views          ForecastCount `json:"views,omitzero"`
	CompletedViews ForecastCount `json:"completed_views,omitzero"`
}

// ForecastCount is a point estimate.
type ForecastCount struct {
	Mid int64 `json:"mid"`
}

// InsertionOrder is the signing wrapper of a committed proposal.
type InsertionOrder struct {
	IOID              string              `json:"io_id"`
	Terms             InsertionOrderTerms `json:"terms,omitzero"`
	TermsURL          string              `json:"terms_url,omitempty"`
	SigningURL        string              `json:"signing_url,omitempty"`
	RequiresSignature bool                `json:"requires_signature"`
}

// InsertionOrderTerms echo the proposal, for the buyer to check.
type InsertionOrderTerms struct {
	Advertiser   string     `json:"advertiser,omitempty"`
	Publisher    string     `json:"publisher,omitempty"`
	TotalBudget  adcp.Money `json:"total_budget,omitzero"`
	FlightStart  time.Time  `json:"flight_start,omitzero"`
	FlightEnd    time.Time  `json:"flight_end,omitzero"`
	PaymentTerms string     `json:"payment_terms,omitempty"`
}
