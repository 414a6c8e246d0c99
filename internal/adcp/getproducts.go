package adcp

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/avails/avails/internal/shape"
)

// The buying modes.
const (
	ModeBrief     = "brief"
	ModeWholesale = "wholesale"
	ModeRefine    = "refine"
)

// The scopes and actions of a Refinement.
const (
	ScopeRequest  = "request"
	ScopeProduct  = "product"
	ScopeProposal = "proposal"

	ActionInclude      = "include"
	ActionOmit         = "omit"
	ActionMoreLikeThis = "more_like_this"
	ActionFinalize     = "finalize"
)

// GetProductsRequest is a get_products call. It survives a trip through JSON.
type GetProductsRequest struct {
	Envelope
	BuyingMode             string                  `json:"buying_mode"`
	Brief                  string                  `json:"brief,omitempty"`
	Refine                 []Refinement            `json:"refine,omitempty"`
	Brand                  *BrandRef               `json:"brand,omitzero"`
	Account                *AccountRef             `json:"account,omitzero"`
	Catalog                *Catalog                `json:"catalog,omitzero"`
	PropertyList           *PropertyListRef        `json:"property_list,omitzero"`
	Filters                Filters                 `json:"filters,omitzero"`
	RequiredPolicies       []string                `json:"required_policies,omitempty"`
	PreferredDeliveryTypes []string                `json:"preferred_delivery_types,omitempty"`
	Fields                 []string                `json:"fields,omitempty"`
	TimeBudget             *Duration               `json:"time_budget,omitzero"`
	Pagination             PageRequest             `json:"pagination,omitzero"`
	PushNotificationConfig *PushNotificationConfig `json:"push_notification_config,omitzero"`
	IfWholesaleFeedVersion string                  `json:"if_wholesale_feed_version,omitempty"`
	IfPricingVersion       string                  `json:"if_pricing_version,omitempty"`
}

// Refinement is one change that a buyer asks for. After ParseGetProducts, a
// product or proposal entry always has its id and an Action.
type Refinement struct {
	Scope      string `json:"scope"`
	ProductID  string `json:"product_id,omitempty"`
	ProposalID string `json:"proposal_id,omitempty"`
	Action     string `json:"action,omitempty"`
	Ask        string `json:"ask,omitempty"`
}

// UnmarshalJSON fills in the default action, and takes the id that AdCP's
// refinement guide once used for product_id or proposal_id.
func (r *Refinement) UnmarshalJSON(text []byte) error {
	v := shape.ParseValid(string(text))
	*r = Refinement{Scope: v.Get("scope").Text(), Ask: v.Get("ask").Text()}
	id := cmp.Or(v.Get(r.Scope+"_id").Text(), v.Get("id").Text())
	action := cmp.Or(v.Get("action").Text(), ActionInclude)
	switch r.Scope {
	case ScopeProduct:
		r.ProductID, r.Action = id, action
	case ScopeProposal:
		r.ProposalID, r.Action = id, action
	}
	return nil
}

// Finalizes reports whether the request commits proposals. If so, it does nothing else.
func (r *GetProductsRequest) Finalizes() bool {
	return slices.ContainsFunc(r.Refine, func(entry Refinement) bool { return entry.Action == ActionFinalize })
}

// The outcomes of a Refinement.
const (
	RefinementDone    = "applied"
	RefinementPartial = "partial"
	RefinementUnable  = "unable"
)

// RefinementApplied answers the Refinement at the same position.
type RefinementApplied struct {
	Scope      string `json:"scope"`
	ProductID  string `json:"product_id,omitempty"`
	ProposalID string `json:"proposal_id,omitempty"`
	Status     string `json:"status"`
	Notes      string `json:"notes,omitempty"`
}

func refinementShape(idName, actions string) *shape.Shape {
	text := shape.String().MinLength(1)
	return shape.Object(
		shape.Optional(idName, text.Describe("Required.")),
		shape.Optional("id", text.Describe("Deprecated: use "+idName+".")),
		shape.Optional("action", shape.Words(actions).Describe("The default is include.")),
		shape.Optional("ask", text.Describe("The change wanted, in plain words.")),
	).Closed().Rule(func(v shape.Value) *shape.Fault {
		switch id, alias := v.Get(idName).Text(), v.Get("id").Text(); {
		case id == "" && alias == "":
			return shape.Faultf(idName, "is required")
		case id != "" && alias != "" && id != alias:
			return shape.Faultf("id", "differs from %s; give only %[1]s", idName)
		}
		return nil
	})
}

// GetProductsShape states GetProductsRequest, apart from the rules that tie its
// members to the mode, which ParseGetProducts adds.
var GetProductsShape = EnvelopeShape.With(
	shape.Optional("buying_mode", shape.Enum(ModeBrief, ModeWholesale, ModeRefine).
		Describe("brief (the default) curates from brief; wholesale lists every product; refine applies refine.")),
	shape.Optional("brief", shape.String().
		Describe("The campaign in plain words: audience, channels, places, dates, budget. Brief mode only.")),
	shape.Optional("refine", shape.List(shape.Union("scope",
		shape.Case(ScopeRequest, shape.Object(shape.Required("ask", shape.String().MinLength(1))).Closed()),
		shape.Case(ScopeProduct, refinementShape("product_id", "include omit more_like_this")),
		shape.Case(ScopeProposal, refinementShape("proposal_id", "include omit finalize")),
	)).Describe("Changes to an earlier answer. Refine mode only. finalize holds the inventory, and cannot be mixed with other entries.")),
	shape.Optional("brand", AdvertiserShape.Describe("The advertiser.")),
	shape.Optional("account", AccountRefShape),
	shape.Optional("catalog", CatalogShape.Describe("Items to promote. Needs brand.")),
	shape.Optional("property_list", PropertyListRefShape),
	shape.Optional("filters", shape.AnyOf(FiltersShape, shape.Null())),
	shape.Optional("required_policies", shape.Array(shape.String()).Describe("Ids of policies that a product must enforce.")),
	shape.Optional("preferred_delivery_types", shape.Set(DeliveryTypeShape).Describe("A preference, best first. It excludes nothing.")),
	shape.Optional("fields", shape.List(shape.Words(`product_id name description publisher_properties channels
		video_placement_types audio_distribution_types sponsored_placement_types social_placement_surfaces format_ids
		format_options placements delivery_type exclusivity pricing_options forecast outcome_measurement
		delivery_measurement reporting_capabilities creative_policy catalog_types metric_optimization conversion_tracking
		data_provider_signals included_signals signal_targeting_allowed signal_targeting_options signal_targeting_rules
		max_optimization_goals catalog_match collections collection_targeting_allowed installments brief_relevance
		expires_at product_card product_card_detailed enforced_policies trusted_match`)).
		Describe("Return only these fields of each product, with product_id and name.")),
	shape.Optional("time_budget", DurationShape.Describe("The longest that the caller will wait.")),
	shape.Optional("pagination", PageRequestShape),
	shape.Optional("push_notification_config", PushNotificationConfigShape),
	shape.Optional("if_wholesale_feed_version", shape.String().
		Describe("Wholesale mode only: answer unchanged if the feed is still at this version.")),
	shape.Optional("if_pricing_version", shape.String().Describe("Needs if_wholesale_feed_version.")),
).Needs("catalog", "brand").Needs("if_pricing_version", "if_wholesale_feed_version")

// GetProductsOptions holds the operator's limits. A zero limit means none.
type GetProductsOptions struct {
	// MaxBriefBytes limits the brief, and each ask.
	MaxBriefBytes    int
	MaxRefineEntries int
	// MaxPageSize refuses a larger max_results, and lowers the default to fit.
	MaxPageSize int
	// IgnoreBriefInWholesale drops a brief that AdCP forbids, instead of refusing it.
	IgnoreBriefInWholesale bool
}

// ParseGetProducts checks and reads a request, and fills in its mode.
//
// Brief mode may come without a brief: the schema allows it, and AdCP's own
// conformance suite sends {}. The caller curates from what else was given.
func ParseGetProducts(doc []byte, o GetProductsOptions) (*GetProductsRequest, *Error) {
	v, fault := shape.Parse(doc)
	if fault != nil {
		return nil, Refusal(fault)
	}
	return ReadGetProducts(doc, v, o)
}

// ReadGetProducts is ParseGetProducts for a request that is already parsed, as v.
func ReadGetProducts(doc []byte, v shape.Value, o GetProductsOptions) (*GetProductsRequest, *Error) {
	r := new(GetProductsRequest)
	if refusal := cmp.Or(DecodeValue(doc, v, GetProductsShape, r), Refusal(o.checkMode(v))); refusal != nil {
		return nil, refusal
	}
	r.BuyingMode = cmp.Or(r.BuyingMode, ModeBrief)
	if r.BuyingMode != ModeBrief || strings.TrimSpace(r.Brief) == "" {
		r.Brief = ""
	}
	if o.MaxPageSize > 0 && r.Pagination.MaxResults == 0 && r.Pagination.Size() > o.MaxPageSize {
		r.Pagination.MaxResults = Int(o.MaxPageSize)
	}
	if refusal := cmp.Or(o.checkLimits(r), checkRefine(r)); refusal != nil {
		return nil, refusal
	}
	return r, nil
}

func (o GetProductsOptions) checkMode(v shape.Value) *shape.Fault {
	mode := cmp.Or(v.Get("buying_mode").Text(), ModeBrief)
	for _, member := range [...]struct{ name, mode string }{
		{"brief", ModeBrief}, {"refine", ModeRefine}, {"if_wholesale_feed_version", ModeWholesale},
	} {
		ignored := member.name == "brief" && mode == ModeWholesale && o.IgnoreBriefInWholesale
		if mode != member.mode && v.Has(member.name) && !ignored {
			return shape.Faultf(member.name, "is not allowed when buying_mode is %s; leave it out, or set buying_mode to %s", mode, member.mode)
		}
	}
	if mode == ModeRefine {
		return shape.Require(v, "when buying_mode is refine", "refine")
	}
	return nil
}

func (o GetProductsOptions) checkLimits(r *GetProductsRequest) *Error {
	over := func(size, limit int) bool { return limit > 0 && size > limit }
	switch {
	case over(len(r.Brief), o.MaxBriefBytes):
		return Invalid("brief", "brief has %d bytes, and the limit is %d; shorten it", len(r.Brief), o.MaxBriefBytes)
	case over(len(r.Refine), o.MaxRefineEntries):
		return Invalid("refine", "refine has %d entries, and the limit is %d; send them in several calls", len(r.Refine), o.MaxRefineEntries)
	case over(r.Pagination.Size(), o.MaxPageSize):
		return Invalid("pagination.max_results", "pagination.max_results must be at most %d", o.MaxPageSize)
	}
	for i, entry := range r.Refine {
		if over(len(entry.Ask), o.MaxBriefBytes) {
			field := fmt.Sprintf("refine[%d].ask", i)
			return Invalid(field, "%s has %d bytes, and the limit is %d; shorten it", field, len(entry.Ask), o.MaxBriefBytes)
		}
	}
	return nil
}

func checkRefine(r *GetProductsRequest) *Error {
	type target struct{ scope, id string }
	seen := make(map[target]int)
	finalizes := r.Finalizes()
	for i, entry := range r.Refine {
		if finalizes && entry.Action != ActionFinalize {
			field := fmt.Sprintf("refine[%d]", i)
			return Invalid(field, "%s cannot share a call with a finalize; refine first, then finalize in a call of its own", field)
		}
		if entry.Scope == ScopeRequest {
			continue
		}
		key := target{entry.Scope, entry.ProductID + entry.ProposalID}
		if first, repeated := seen[key]; repeated {
			field := fmt.Sprintf("refine[%d].%s_id", i, entry.Scope)
			return Invalid(field, "%s names the same %s as refine[%d]; give each one entry", field, entry.Scope, first)
		}
		seen[key] = i
	}
	return nil
}
