package skills

import (
	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

const getProducts = "get_products"

func productsSkill() *Skill {
	skill := &Skill{
		Name: getProducts, Title: "Find and negotiate ad products", Input: adcp.GetProductsShape,
		Description: "Curates ad products and media plans for a campaign brief (buying_mode brief), lists the whole feed (wholesale), " +
			"or changes and finalizes earlier proposals (refine). Finalizing holds the inventory.",
		Examples: []string{
			"Podcast and CTV ads for running shoes in the US, $50K over six weeks",
			`{"skill":"get_products","input":{"buying_mode":"wholesale","filters":{"channels":["ctv"]}}}`,
		},
		action: does((*Set).getProducts),
	}
	skill.decode = func(s *Set, c *call) (any, *adcp.Error) {
		return adcp.ReadGetProducts(c.Input, c.input, s.productLimits())
	}
	return skill
}

func (s *Set) productLimits() adcp.GetProductsOptions {
	limits := s.Config.Limits
	return adcp.GetProductsOptions{
		MaxBriefBytes: limits.BriefBytes, MaxRefineEntries: limits.RefineEntries, MaxPageSize: limits.PageSize,
		IgnoreBriefInWholesale: s.Config.Compat.IgnoreBriefInWholesale,
	}
}

func (s *Set) getProducts(c *call, r *adcp.GetProductsRequest) (result, error) {
	if r.BuyingMode == adcp.ModeWholesale {
		body, err := s.Curation.Wholesale(c.ctx, c.Scratch[:0], c.buyer, r)
		return result{body: body}, err
	}
	started, err := s.start(c, r.Brief, r.PushNotificationConfig, func(w curation.Work) (curation.Answer, error) {
		// A finalize runs here even so, since it may belong to a task that exists.
		if !c.Blocking && !r.Finalizes() && w.Forced == "" {
			return curation.Answer{Slow: true}, s.Curation.Screen(c.tx, c.buyer, r)
		}
		return s.Curation.Curate(c.tx, w, r)
	})
	if r.TimeBudget != nil {
		started.patience = r.TimeBudget.Std()
	}
	return started, err
}

func (s *Set) resumeGetProducts(tx *store.Tx, w curation.Work, input []byte) (curation.Answer, error) {
	// It was checked against the limits when it came, and they may have been lowered since.
	r, refusal := adcp.ParseGetProducts(input, adcp.GetProductsOptions{})
	if refusal != nil {
		return curation.Answer{}, refusal
	}
	r.Pagination.MaxResults = adcp.Int(min(r.Pagination.Size(), s.Config.Limits.PageSize))
	return s.Curation.Curate(tx, w, r)
}
