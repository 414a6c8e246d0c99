// Package products is the skills that show buyers what is on sale: get_products and list_creative_formats.
//
// It must not choose, price or hold anything itself: curation does.
package products

import (
	"context"

	"github.com/avails/avails/agent/internal/call"
	"github.com/avails/avails/agent/internal/runner"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// Curation is all that these skills use of curation.Service.
type Curation interface {
	Curate(tx *store.Tx, w curation.Work, r *adcp.GetProductsRequest) (curation.Answer, error)
	Formats(ctx context.Context, b curation.Buyer, r *adcp.ListFormats) ([]byte, error)
	Screen(tx *store.Tx, b curation.Buyer, r *adcp.GetProductsRequest) error
	Wholesale(ctx context.Context, dst []byte, b curation.Buyer, r *adcp.GetProductsRequest) ([]byte, error)
}

// Skills is what they work with.
type Skills struct {
	Curation Curation
	Runner   *runner.Runner
	Limits   adcp.GetProductsOptions
}

// Get returns get_products.
func (s Skills) Get() *call.Skill {
	action := call.Does(s.get)
	action.Decode = func(c *call.Call) (any, *adcp.Error) { return adcp.ReadGetProducts(c.Text, c.Input, s.Limits) }
	return &call.Skill{
		Name: call.GetProducts, Title: "Find and negotiate ad products", Input: adcp.GetProductsShape,
		Description: "Curates ad products and media plans for a campaign brief (buying_mode brief), lists the whole feed (wholesale), " +
			"or changes and finalizes earlier proposals (refine). Finalizing holds the inventory.",
		Examples: []string{
			"Podcast and CTV ads for running shoes in the US, $50K over six weeks",
			`{"skill":"get_products","input":{"buying_mode":"wholesale","filters":{"channels":["ctv"]}}}`,
		},
		Continue: s.Runner.ContinueIfOnTask, Action: action, Resume: s.resume,
	}
}

// Formats returns list_creative_formats.
func (s Skills) Formats() *call.Skill {
	return &call.Skill{
		Name: "list_creative_formats", Title: "List creative formats", Input: adcp.ListFormatsShape, FiltersByAccount: true,
		Description: "Lists the creative formats that the products take. Creatives themselves go to the publisher's ad operations.",
		Action: call.Does(func(c *call.Call, r *adcp.ListFormats) (call.Result, error) {
			return call.Encoded(s.Curation.Formats(c.Ctx, c.Buyer, r))
		}),
	}
}

func (s Skills) get(c *call.Call, r *adcp.GetProductsRequest) (call.Result, error) {
	if r.BuyingMode == adcp.ModeWholesale {
		return call.Encoded(s.Curation.Wholesale(c.Ctx, c.Scratch[:0], c.Buyer, r))
	}
	if r.TimeBudget != nil {
		c.Patience = r.TimeBudget.Std()
	}
	return s.Runner.Start(c, r.Brief, r.PushNotificationConfig, func(w curation.Work) (curation.Answer, error) {
		// A finalize runs here even for a caller that does not wait, since it may belong to a task that exists.
		if c.Blocking || r.Finalizes() || w.Forced != "" {
			return s.Curation.Curate(c.Tx, w, r)
		}
		return curation.Answer{Slow: true}, s.Curation.Screen(c.Tx, c.Buyer, r)
	})
}

func (s Skills) resume(tx *store.Tx, w curation.Work, input []byte) (curation.Answer, error) {
	// It was checked against the limits when it came, and they may have been lowered since.
	r, refusal := adcp.ParseGetProducts(input, adcp.GetProductsOptions{})
	if refusal != nil {
		return curation.Answer{}, refusal
	}
	r.Pagination.MaxResults = adcp.Int(min(r.Pagination.Size(), s.Limits.MaxPageSize))
	return s.Curation.Curate(tx, w, r)
}
