package adcp

import (
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/internal/shape"
)

// The codes that only orders answer with.
const (
	ActionNotAllowed       Code = "ACTION_NOT_ALLOWED"
	IORequired             Code = "IO_REQUIRED"
	MediaBuyNotFound       Code = "MEDIA_BUY_NOT_FOUND"
	NotCancellable         Code = "NOT_CANCELLABLE"
	PackageNotFound        Code = "PACKAGE_NOT_FOUND"
	ProposalNotCommitted   Code = "PROPOSAL_NOT_COMMITTED"
	RequoteRequired        Code = "REQUOTE_REQUIRED"
	TermsRejected          Code = "TERMS_REJECTED"
	UnsupportedGranularity Code = "UNSUPPORTED_GRANULARITY"
)

// MostPackages is how many packages an order may have, canceled ones included.
const MostPackages = 100

// CreateMediaBuy books a committed proposal, or a list of packages.
type CreateMediaBuy struct {
	Account     *AccountRef      `json:"account"`
	Brand       *BrandRef        `json:"brand"`
	Industry    string           `json:"advertiser_industry"`
	ProposalID  string           `json:"proposal_id"`
	TotalBudget Money            `json:"total_budget"`
	Packages    []PackageRequest `json:"packages"`
	// Start is a time, or "asap".
	Start  string    `json:"start_time"`
	End    time.Time `json:"end_time"`
	Paused bool      `json:"paused"`
	Paperwork
	Push    *PushNotificationConfig `json:"push_notification_config"`
	Context jsontext.Value          `json:"context"`
}

// Paperwork is what the publisher's billing needs of an order.
type Paperwork struct {
	PONumber         string         `json:"po_number,omitempty"`
	EstimateNumber   string         `json:"agency_estimate_number,omitempty"`
	InvoiceRecipient jsontext.Value `json:"invoice_recipient,omitzero"`
	IOAcceptance     *IOAcceptance  `json:"io_acceptance,omitzero"`
}

// IOAcceptance is the buyer's signature on an insertion order.
type IOAcceptance struct {
	IOID        string `json:"io_id"`
	AcceptedAt  string `json:"accepted_at"`
	Signatory   string `json:"signatory"`
	SignatureID string `json:"signature_id,omitempty"`
}

// PackageRequest is a new package, or the changes to one. Members left out stay as they are.
type PackageRequest struct {
	PackageID string    `json:"package_id"`
	ProductID string    `json:"product_id"`
	PriceID   string    `json:"pricing_option_id"`
	Budget    *Decimal  `json:"budget"`
	Bid       *Decimal  `json:"bid_price"`
	Start     time.Time `json:"start_time"`
	End       time.Time `json:"end_time"`
	Stop
	Instructions
}

// Stop pauses, resumes or cancels an order or a package.
type Stop struct {
	Paused   *bool  `json:"paused"`
	Canceled bool   `json:"canceled"`
	Reason   string `json:"cancellation_reason"`
}

// Instructions are how the buyer wants a package run. Ad operations carry them out.
type Instructions struct {
	Echoed
	Goals               jsontext.Value `json:"optimization_goals,omitzero"`
	CreativeAssignments jsontext.Value `json:"creative_assignments,omitzero"`
	Catalogs            jsontext.Value `json:"catalogs,omitzero"`
}

// Echoed are the instructions that answers repeat.
type Echoed struct {
	Pacing           string                `json:"pacing,omitempty"`
	Impressions      *Decimal              `json:"impressions,omitzero"`
	FormatIDs        []FormatID            `json:"format_ids,omitempty"`
	FormatOptionRefs jsontext.Value        `json:"format_option_refs,omitzero"`
	FormatKind       string                `json:"format_kind,omitempty"`
	FormatParams     jsontext.Value        `json:"params,omitzero"`
	Targeting        jsontext.Value        `json:"targeting_overlay,omitzero"`
	MeasurementTerms jsontext.Value        `json:"measurement_terms,omitzero"`
	Standards        []PerformanceStandard `json:"performance_standards,omitempty"`
	EstimateNumber   string                `json:"agency_estimate_number,omitempty"`
	Context          jsontext.Value        `json:"context,omitzero"`
}

// UpdateMediaBuy changes an order.
type UpdateMediaBuy struct {
	Account  *AccountRef `json:"account"`
	ID       string      `json:"media_buy_id"`
	Revision Int         `json:"revision"`
	Stop
	Start            string                  `json:"start_time"`
	End              time.Time               `json:"end_time"`
	Packages         []PackageRequest        `json:"packages"`
	NewPackages      []PackageRequest        `json:"new_packages"`
	InvoiceRecipient jsontext.Value          `json:"invoice_recipient"`
	Push             *PushNotificationConfig `json:"push_notification_config"`
}

// Cancellation says when and why an order or a package was ended.
type Cancellation struct {
	At     time.Time `json:"canceled_at"`
	By     string    `json:"canceled_by"`
	Reason string    `json:"reason,omitempty"`
}

// Revision is one entry of an order's history.
type Revision struct {
	Revision int       `json:"revision"`
	At       time.Time `json:"timestamp"`
	Actor    string    `json:"actor"`
	Action   string    `json:"action"`
	Summary  string    `json:"summary,omitempty"`
}

// MediaBuyStatusShape lists the states of an order.
var MediaBuyStatusShape = shape.Words("pending_creatives pending_start active paused completed rejected canceled")

// OrderQuery picks some of a buyer's orders.
type OrderQuery struct {
	Account *AccountRef `json:"account"`
	IDs     []string    `json:"media_buy_ids"`
	// StatusFilter is one status, or a list of them.
	StatusFilter jsontext.Value `json:"status_filter"`
}

// Statuses returns the filter as a list, which is empty when there is none.
func (q OrderQuery) Statuses() []string {
	if len(q.StatusFilter) == 0 {
		return nil
	}
	filter := shape.ParseValid(string(q.StatusFilter))
	if filter.Kind() == '"' {
		return []string{filter.Text()}
	}
	return filter.Texts()
}

// GetMediaBuys lists orders.
type GetMediaBuys struct {
	OrderQuery
	Snapshot   bool        `json:"include_snapshot"`
	History    Int         `json:"include_history"`
	Pagination PageRequest `json:"pagination"`
}

// GetDelivery asks what orders have delivered.
type GetDelivery struct {
	OrderQuery
	StartDate   string `json:"start_date"`
	EndDate     string `json:"end_date"`
	Daily       bool   `json:"include_package_daily_breakdown"`
	Granularity string `json:"time_granularity"`
}

// Feedback is a buyer's score for how an order performed.
type Feedback struct {
	OrderID    string  `json:"media_buy_id"`
	PackageID  string  `json:"package_id,omitempty"`
	CreativeID string  `json:"creative_id,omitempty"`
	Index      Decimal `json:"performance_index"`
	Metric     string  `json:"metric_type,omitempty"`
	Source     string  `json:"feedback_source,omitempty"`
	Period     struct {
		Start time.Time `json:"start"`
		End   time.Time `json:"end"`
	} `json:"measurement_period"`
}
