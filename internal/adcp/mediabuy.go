package adcp

import (
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/internal/shape"
)

// The codes that only orders answer with.
const (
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

var (
	// MediaBuyStatusShape lists the states of an order.
	MediaBuyStatusShape = shape.Words("pending_creatives pending_start active paused completed rejected canceled")

	referenceShape = shape.String().MinLength(1).MaxLength(255)
	budgetShape    = AmountShape.Max(1e11)
	startShape     = shape.AnyOf(shape.Enum("asap"), TimeShape).Describe(`"asap", or a time that has not passed.`)
	stopFields     = []shape.Field{
		shape.Optional("paused", shape.Bool()),
		shape.Optional("canceled", shape.Bool().Describe("true cancels for good.").Rule(func(v shape.Value) *shape.Fault {
			if !v.Bool() {
				return shape.Faultf("", "can only be true, since a cancellation is final")
			}
			return nil
		})),
		shape.Optional("cancellation_reason", shape.String().MaxLength(500)),
	}
	orderWriteShape = EnvelopeShape.With(
		shape.Required("idempotency_key", IdempotencyKeyShape), shape.Required("account", AccountRefShape),
		shape.Optional("push_notification_config", PushNotificationConfigShape),
	)
)

// CreateMediaBuyShape states CreateMediaBuy.
var CreateMediaBuyShape = orderWriteShape.With(
	shape.Required("brand", BrandRefShape),
	shape.Optional("advertiser_industry", referenceShape),
	shape.Optional("proposal_id", referenceShape.Describe("A finalized proposal. Send it with total_budget, or send packages instead.")),
	shape.Optional("total_budget", shape.Object(shape.Required("amount", budgetShape), shape.Required("currency", CurrencyShape)).Closed()),
	shape.Optional("packages", shape.List(newPackageShape).MaxItems(MostPackages)),
	shape.Required("start_time", startShape), shape.Required("end_time", TimeShape),
	shape.Optional("paused", shape.Bool()),
	shape.Optional("io_acceptance", shape.Object(
		shape.Required("io_id", referenceShape), shape.Required("accepted_at", TimeShape),
		shape.Required("signatory", shape.String().MinLength(1).MaxLength(250)), shape.Optional("signature_id", referenceShape),
	).Describe("Required when the proposal has an insertion_order.")),
	shape.Optional("po_number", shape.String().MaxLength(255)),
	shape.Optional("agency_estimate_number", shape.String().MaxLength(100)),
).NeedsAny("packages", "proposal_id").Needs("proposal_id", "total_budget").Excludes("proposal_id", "packages")

// UpdateMediaBuyShape states UpdateMediaBuy.
var UpdateMediaBuyShape = orderWriteShape.With(
	shape.Required("media_buy_id", referenceShape),
	shape.Optional("revision", shape.Integer().Min(1).Describe("Refuse the change unless the order is still at this revision.")),
	shape.Optional("start_time", startShape), shape.Optional("end_time", TimeShape),
	shape.Optional("packages", shape.List(packageUpdateShape).MaxItems(MostPackages)),
	shape.Optional("new_packages", shape.List(newPackageShape).MaxItems(MostPackages)),
).With(stopFields...)

// notOffered are the members that promise something Avails does not do. Each is
// refused, since one that was accepted and ignored would mislead the buyer.
var notOffered = map[string]string{
	"reporting_webhook": "poll get_media_buy_delivery", "artifact_webhook": "leave it out", "plan_id": "leave it out",
	"creatives": "send creatives to the publisher's ad operations", "committed_metrics": "the product's reporting_capabilities apply",
	"keyword_targets_add": "send the whole targeting_overlay", "keyword_targets_remove": "send the whole targeting_overlay",
	"negative_keywords_add": "send the whole targeting_overlay", "negative_keywords_remove": "send the whole targeting_overlay",
	"audience_include": "leave it out", "audience_exclude": "leave it out",
	"signal_targeting": "leave it out", "signal_targeting_groups": "leave it out",
	"axe_include_segment": "leave it out", "axe_exclude_segment": "leave it out",
	"store_catchments": "use geo_postal_areas", "geo_proximity": "use geo_postal_areas",
}

// NotOffered refuses an order's request that asks for a part of AdCP which Avails lacks.
func NotOffered(request shape.Value) *Error {
	if fault := firstNotOffered(request); fault != nil {
		return Errorf(UnsupportedFeature, "%s is not supported here; %s", fault.Field, fault.Message).At(fault.Field)
	}
	return nil
}
