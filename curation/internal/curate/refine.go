package curate

import (
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/internal/adcp"
)

// Refined is the answer to a refine call.
type Refined struct {
	// Picks includes every product that one of Drafts uses.
	Picks   []Pick
	Drafts  []Revised
	Applied []adcp.RefinementApplied
	Note    string
}

// Revised is a proposal after a refinement.
type Revised struct {
	Draft plan.Draft
	// From is the id of the proposal that it came from, or empty for a new one.
	From string
	// Same says that nothing changed, so that it keeps its id.
	Same bool
}

// Refine applies a request's refine entries. Drafts holds the proposals that they name.
func Refine(m Market, r *adcp.GetProductsRequest, drafts map[string]plan.Draft) (Refined, *adcp.Error) {
	return Refined{}, adcp.Errorf(adcp.UnsupportedFeature, "refine is not implemented yet")
}
