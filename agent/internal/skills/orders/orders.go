// Package orders is the skills with which a buyer places, changes and follows its orders.
//
// It must not price or book anything itself: curation does.
package orders

import (
	"context"

	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/agent/internal/call"
	"github.com/avails/avails/agent/internal/runner"
	"github.com/avails/avails/agent/internal/skills/accounts"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/tasks"
)

// Create is the name of the skill that places an order.
const Create = "create_media_buy"

// Curation is all that these skills use of curation.Service.
type Curation interface {
	CreateOrder(tx *store.Tx, w curation.Work, r *adcp.CreateMediaBuy) (curation.Answer, error)
	Delivery(ctx context.Context, b curation.Buyer, r *adcp.GetDelivery) ([]byte, error)
	ListOrders(ctx context.Context, b curation.Buyer, r *adcp.GetMediaBuys) ([]byte, error)
	NoteFeedback(tx *store.Tx, b curation.Buyer, f *adcp.Feedback) error
	UpdateOrder(tx *store.Tx, w curation.Work, r *adcp.UpdateMediaBuy) (curation.Answer, error)
}

// Skills is what they work with.
type Skills struct {
	Curation Curation
	Runner   *runner.Runner
}

// All returns the skills.
func (s Skills) All() []*call.Skill {
	recipient := shape.Optional("invoice_recipient", shape.Summary("Who is invoiced, if not the account.", accounts.BusinessShape))
	return []*call.Skill{{
		Name: Create, Title: "Place an order", Role: auth.Buyer, Writes: true, Input: createShape.With(recipient),
		Description: "Books inventory: a finalized proposal (proposal_id, total_budget, and io_acceptance if it has an insertion order), " +
			"or a list of packages. An order that needs the publisher's approval answers with status submitted and a task_id to follow.",
		Examples: []string{
			`{"skill":"create_media_buy","input":{"idempotency_key":"…","account":{"account_id":"…"},"brand":{"domain":"brand.example"},` +
				`"start_time":"asap","end_time":"2030-01-31T00:00:00Z","packages":[{"product_id":"…","pricing_option_id":"…","budget":5000}]}}`,
		},
		Continue: s.answerReviewer, Action: call.Does(s.create), Resume: resume(s.runCreate),
	}, {
		Name: "update_media_buy", Title: "Change an order", Role: auth.Buyer, Writes: true, Input: updateShape.With(recipient),
		Description: "Pauses, resumes or cancels an order or its packages, changes budgets, bids, dates and targeting, or adds packages. " +
			"Send only what changes. A larger budget may need the publisher's approval.",
		Continue: s.answerReviewer, Action: call.Does(s.update), Resume: resume(s.runUpdate),
	}, {
		Name: "get_media_buys", Title: "List orders", Role: auth.Buyer, Input: listShape,
		Description: "Returns the caller's orders with their status and packages. " +
			"Without media_buy_ids or status_filter it lists only the active ones.",
		Action: call.Does(func(c *call.Call, r *adcp.GetMediaBuys) (call.Result, error) {
			return call.Encoded(s.Curation.ListOrders(c.Ctx, c.Buyer, r))
		}),
	}, {
		Name: "get_media_buy_delivery", Title: "Report delivery", Role: auth.Buyer, Input: deliveryShape,
		Description: "Returns the impressions, clicks and spend that the publisher's ad server has reported for the caller's orders, " +
			"by package and by day.",
		Action: call.Does(func(c *call.Call, r *adcp.GetDelivery) (call.Result, error) {
			return call.Encoded(s.Curation.Delivery(c.Ctx, c.Buyer, r))
		}),
	}, {
		Name: "provide_performance_feedback", Title: "Score an order's performance", Role: auth.Buyer, Writes: true, Input: feedbackShape,
		Description: "Tells the publisher how well an order or one of its packages performed over a period.",
		Action: call.Does(func(c *call.Call, r *adcp.Feedback) (call.Result, error) {
			return call.Encoded([]byte(`{"success":true}`), s.Curation.NoteFeedback(c.Tx, c.Buyer, r))
		}),
	}}
}

// create runs where the request arrived, even for a caller that does not wait, so that a refusal stores nothing.
func (s Skills) create(c *call.Call, r *adcp.CreateMediaBuy) (call.Result, error) {
	list, err := ignoredByCreate(c.Input, c.Skill.Input, r)
	if err != nil {
		return call.Result{}, err
	}
	return s.Runner.Start(c, "", r.Push, func(w curation.Work) (curation.Answer, error) { return s.runCreate(c.Tx, w, r, list) })
}

// update runs where the request arrived, as create does.
func (s Skills) update(c *call.Call, r *adcp.UpdateMediaBuy) (call.Result, error) {
	list, err := ignoredByUpdate(c.Input, c.Skill.Input)
	if err != nil {
		return call.Result{}, err
	}
	return s.Runner.Start(c, "", r.Push, func(w curation.Work) (curation.Answer, error) { return s.runUpdate(c.Tx, w, r, list) })
}

// answerReviewer continues a task only with words for its reviewer, since an order that waits is never amended.
func (s Skills) answerReviewer(c *call.Call) (*tasks.Task, error) {
	if !c.Input.Has("input") {
		return nil, nil
	}
	return s.Runner.ContinueIfOnTask(c)
}
