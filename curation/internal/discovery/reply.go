package discovery

import (
	"slices"
	"strconv"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/curation/internal/curate"
	"github.com/avails/avails/curation/internal/filter"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/adcp/mediaplan"
)

// reply is a get_products response, apart from its products.
type reply struct {
	Unchanged           bool                     `json:"unchanged,omitzero"`
	FeedVersion         string                   `json:"wholesale_feed_version"`
	PricingVersion      string                   `json:"pricing_version,omitempty"`
	CacheScope          string                   `json:"cache_scope"`
	Pagination          *adcp.Page               `json:"pagination,omitzero"`
	PropertyListApplied *bool                    `json:"property_list_applied,omitzero"`
	CatalogApplied      bool                     `json:"catalog_applied,omitzero"`
	FilterDiagnostics   *adcp.FilterDiagnostics  `json:"filter_diagnostics,omitzero"`
	RefinementApplied   []adcp.RefinementApplied `json:"refinement_applied,omitempty"`
	Incomplete          []adcp.Incomplete        `json:"incomplete,omitempty"`
	Proposals           []mediaplan.Proposal     `json:"proposals,omitempty"`
	Advisories          []*adcp.Error            `json:"errors,omitempty"`
	adcp.TestFlag
	Ext briefExt `json:"ext,omitzero"`
}

// briefExt is what the answer to a brief says of itself.
type briefExt struct {
	Avails struct {
		Reading *curate.Reading `json:"reading,omitzero"`
		// MatchedBy lists the sources of judgement that had a say.
		MatchedBy []string `json:"matched_by,omitempty"`
	} `json:"avails"`
}

// The sources of judgement.
const (
	byKnowledge  = "knowledge"
	byEmbeddings = "embeddings"
	byModel      = "model"
)

// Lacks has the reply say what it lacks, in one of AdCP's scopes, and how much more time would mend that, or 0.
func (s *Search) Lacks(scope, description string, wait time.Duration) {
	gap := adcp.Incomplete{Scope: scope, Description: description}
	if wait > 0 {
		gap.EstimatedWait = adcp.Seconds(wait)
	}
	s.reply.Incomplete = append(s.reply.Incomplete, gap)
}

// requiredFields are the members without which a product fails AdCP's schema.
var requiredFields = []string{
	"description", "publisher_properties", "format_ids", "format_options", "delivery_type", "pricing_options", "reporting_capabilities",
}

// offer is a product in an answer.
type offer struct {
	product  *product.Product
	reason   string
	forecast jsontext.Value
}

func divergence(place int, p *product.Product) *adcp.Error {
	advisory := adcp.Errorf(adcp.FormatsDiverge, "the format_ids and format_options of %s disagree; go by format_options", p.ID)
	advisory.Source = "producer"
	return advisory.At("products[" + strconv.Itoa(place) + "]")
}

// appendReply appends the whole response. Products are copied as they were
// encoded at import, which is what makes a page cheap.
func (s *Search) appendReply(dst []byte, offers []offer) ([]byte, error) {
	show := product.Show{Fields: s.Request.Fields, NoPrices: !s.showsPrices(), Price: s.query.Price}
	if len(show.Fields) > 0 && s.finder.KeepRequiredFields {
		show.Fields = slices.Concat(show.Fields, requiredFields)
	}
	if show.NoPrices {
		s.Lacks("pricing", "Prices and proposals are shown only to a caller with a token.", 0)
	}
	s.reply.Test = s.finder.Accounts.IsTest(s.Request.Account)
	size := 16
	for i, o := range offers {
		size += o.product.Size() + len(o.reason) + 32
		if o.product.Divergent {
			s.reply.Advisories = append(s.reply.Advisories, divergence(i, o.product))
		}
	}
	head, err := json.Marshal(&s.reply, json.Deterministic(true))
	if err != nil {
		return nil, err
	}
	dst = slices.Grow(dst, len(head)+size)
	// The head goes in without its closing brace.
	dst = append(dst, head[:len(head)-1]...)
	dst = append(dst, `,"products":[`...)
	for i, o := range offers {
		if i > 0 {
			dst = append(dst, ',')
		}
		show.BriefRelevance = o.reason
		show.Forecast = o.forecast
		if s.catalog != nil {
			show.CatalogMatch, _ = filter.MatchCatalog(o.product, s.catalog)
		}
		dst = o.product.Append(dst, show)
	}
	return append(dst, "]}"...), nil
}
