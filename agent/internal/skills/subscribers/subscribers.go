// Package subscribers is the skills with which the publisher's people look after the feed's subscribers.
//
// It must not know what the feed holds.
package subscribers

import (
	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/agent/internal/call"
	"github.com/avails/avails/feedwebhooks"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
)

// Skills is what they work with.
type Skills struct{ Webhooks *feedwebhooks.Service }

// All returns the skills.
func (s Skills) All() []*call.Skill {
	return []*call.Skill{{
		Name: "list_subscribers", Title: "List the feed's subscribers", Role: auth.Reviewer,
		Description: "Lists every subscriber to the wholesale feed, with its state, its lag and its last attempts.",
		Input:       adcp.EnvelopeShape, Action: call.Does(s.list),
	}, {
		Name: "resume_subscriber", Title: "Resume a subscriber", Role: auth.Reviewer, Writes: true,
		Description: "Tries a suspended or failing subscriber again at once, from where it stopped.",
		Input: adcp.EnvelopeShape.With(
			shape.Required("account_id", shape.String()), shape.Required("subscriber_id", shape.String()),
			shape.Optional("principal", shape.String().Describe("Needed only if two buyers on the account use this subscriber_id.")),
		).Closed(),
		Action: call.Does(s.resume),
	}}
}

func (s Skills) list(c *call.Call, _ *struct{}) (call.Result, error) {
	list, err := s.Webhooks.Subscribers(c.Ctx)
	if err != nil {
		return call.Result{}, err
	}
	return call.Answer(struct {
		Subscribers []feedwebhooks.Status `json:"subscribers"`
	}{list})
}

func (s Skills) resume(c *call.Call, r *feedwebhooks.Status) (call.Result, error) {
	return call.Result{}, s.Webhooks.Resume(c.Ctx, r.AccountID, r.Principal, r.SubscriberID)
}
