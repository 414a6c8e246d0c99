package skills

import (
	"github.com/go-json-experiment/json"

	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
)

const (
	createMediaBuy = "create_media_buy"
	updateMediaBuy = "update_media_buy"
)

func orderSkills() []*Skill {
	recipient := shape.Optional("invoice_recipient", shape.Object().Describe("Who is invoiced, if not the account.").Rule(businessShape.CheckValue))
	return []*Skill{{
		Name: createMediaBuy, Title: "Place an order", Role: auth.Buyer, Writes: true, Input: adcp.CreateMediaBuyShape.With(recipient),
		Description: "Books inventory: a finalized proposal (proposal_id, total_budget, and io_acceptance if it has an insertion order), or a list of packages. " +
			"An order that needs the publisher's approval answers with status submitted and a task_id to follow.",
		Examples: []string{`{"skill":"create_media_buy","input":{"idempotency_key":"…","account":{"account_id":"…"},"brand":{"domain":"brand.example"},` +
			`"start_time":"asap","end_time":"2030-01-31T00:00:00Z","packages":[{"product_id":"…","pricing_option_id":"…","budget":5000}]}}`},
		action: does(func(s *Set, c *call, r *adcp.CreateMediaBuy) (result, error) {
			return s.startOrder(c, r.Push, func(w curation.Work) (curation.Answer, error) { return s.Curation.CreateOrder(c.tx, w, r) })
		}),
	}, {
		Name: updateMediaBuy, Title: "Change an order", Role: auth.Buyer, Writes: true, Input: adcp.UpdateMediaBuyShape.With(recipient),
		Description: "Pauses, resumes or cancels an order or its packages, changes budgets, bids, dates and targeting, or adds packages. " +
			"Send only what changes. A larger budget may need the publisher's approval.",
		action: does(func(s *Set, c *call, r *adcp.UpdateMediaBuy) (result, error) {
			return s.startOrder(c, r.Push, func(w curation.Work) (curation.Answer, error) { return s.Curation.UpdateOrder(c.tx, w, r) })
		}),
	}, {
		Name: "get_media_buys", Title: "List orders", Role: auth.Buyer, Input: adcp.GetMediaBuysShape,
		Description: "Returns the caller's orders with their status and packages. Without media_buy_ids or status_filter it lists only the active ones.",
		action: does(func(s *Set, c *call, r *adcp.GetMediaBuys) (result, error) {
			return encoded(s.Curation.ListOrders(c.ctx, c.buyer, r))
		}),
	}, {
		Name: "get_media_buy_delivery", Title: "Report delivery", Role: auth.Buyer, Input: adcp.GetDeliveryShape,
		Description: "Returns the impressions, clicks and spend that the publisher's ad server has reported for the caller's orders, by package and by day.",
		action: does(func(s *Set, c *call, r *adcp.GetDelivery) (result, error) {
			return encoded(s.Curation.Delivery(c.ctx, c.buyer, r))
		}),
	}, {
		Name: "provide_performance_feedback", Title: "Score an order's performance", Role: auth.Buyer, Writes: true, Input: adcp.FeedbackShape,
		Description: "Tells the publisher how well an order or one of its packages performed over a period.",
		action: does(func(s *Set, c *call, r *adcp.Feedback) (result, error) {
			return encoded([]byte(`{"success":true}`), s.Curation.NoteFeedback(c.tx, c.buyer, r))
		}),
	}, {
		Name: "list_creative_formats", Title: "List creative formats", Input: adcp.ListFormatsShape, FiltersByAccount: true,
		Description: "Lists the creative formats that the products take. Creatives themselves go to the publisher's ad operations.",
		action: does(func(s *Set, c *call, r *adcp.ListFormats) (result, error) {
			return encoded(s.Curation.Formats(c.ctx, c.buyer, r))
		}),
	}}
}

func encoded(body []byte, err error) (result, error) { return result{body: body}, err }

// startOrder runs where the request arrived, even for a caller that does not wait,
// so that a refusal stores nothing.
func (s *Set) startOrder(c *call, webhook *adcp.PushNotificationConfig, first func(curation.Work) (curation.Answer, error)) (result, error) {
	// A cancellation ignores whatever is sent with it.
	cancels := c.skill.Name == updateMediaBuy && c.input.Get("canceled").Bool()
	if refusal := adcp.NotOffered(c.input); refusal != nil && !cancels {
		return result{}, refusal
	}
	return s.start(c, "", webhook, first)
}

// resumeOrder makes a resumer of a change that a reviewer may have to approve.
func resumeOrder[R any](run func(*curation.Service, *store.Tx, curation.Work, *R) (curation.Answer, error)) func(*Set, *store.Tx, curation.Work, []byte) (curation.Answer, error) {
	return func(s *Set, tx *store.Tx, w curation.Work, input []byte) (curation.Answer, error) {
		request := new(R)
		if err := json.Unmarshal(input, request); err != nil {
			return curation.Answer{}, err
		}
		return run(s.Curation, tx, w, request)
	}
}
