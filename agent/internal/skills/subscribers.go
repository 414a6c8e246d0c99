package skills

import (
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/feedwebhooks"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
)

// feedSkills are the publisher's: its subscribers, and its dated prices.
func feedSkills() []*Skill {
	return []*Skill{{
		Name: "list_subscribers", Title: "List the feed's subscribers", Role: auth.Reviewer,
		Description: "Lists every subscriber to the wholesale feed, with its state, its lag and its last attempts.",
		Input:       adcp.EnvelopeShape, action: does((*Set).listSubscribers),
	}, {
		Name: "resume_subscriber", Title: "Resume a subscriber", Role: auth.Reviewer, Writes: true,
		Description: "Tries a suspended or failing subscriber again at once, from where it stopped.",
		Input: adcp.EnvelopeShape.With(
			shape.Required("account_id", shape.String()), shape.Required("subscriber_id", shape.String()),
			shape.Optional("principal", shape.String().Describe("Needed only if two buyers on the account use this subscriber_id.")),
		).Closed(),
		action: does((*Set).resumeSubscriber),
	},
		operator("schedule_price", does((*Set).schedulePrice), shape.Required("product_id", shape.String()), shape.Optional("account_id", nameShape),
			shape.Required("pricing_options", shape.List(shape.Object())), shape.Required("effective_at", shape.String())),
		operator("list_prices", does((*Set).datedPrices)),
		operator("retract_price", does((*Set).retractPrice), shape.Required("id", shape.String())),
	}
}

func (s *Set) listSubscribers(c *call, _ *struct{}) (result, error) {
	list, err := s.Webhooks.Subscribers(c.ctx)
	if err != nil {
		return result{}, err
	}
	return answer(struct {
		Subscribers []feedwebhooks.Status `json:"subscribers"`
	}{list})
}

func (s *Set) resumeSubscriber(c *call, r *feedwebhooks.Status) (result, error) {
	return result{}, s.Webhooks.Resume(c.ctx, r.AccountID, r.Principal, r.SubscriberID)
}

type schedulePriceRequest struct {
	ProductID   string         `json:"product_id"`
	AccountID   string         `json:"account_id"`
	Prices      jsontext.Value `json:"pricing_options"`
	EffectiveAt string         `json:"effective_at"`
}

func (s *Set) schedulePrice(c *call, r *schedulePriceRequest) (result, error) {
	at, err := time.Parse(time.RFC3339, r.EffectiveAt)
	if err != nil {
		at, err = time.ParseInLocation(time.DateOnly, r.EffectiveAt, s.Config.Publisher.TimeZone.Location)
	}
	if err != nil {
		return result{}, adcp.Invalid("effective_at", "effective_at must be a date such as 2027-01-01, or a time such as 2027-01-01T09:00:00Z")
	}
	dated, err := s.Curation.SchedulePrice(c.ctx, curation.DatedPrice{ProductID: r.ProductID, AccountID: r.AccountID, Prices: r.Prices, EffectiveAt: at})
	if err != nil {
		return result{}, err
	}
	return answer(dated)
}

func (s *Set) datedPrices(c *call, _ *struct{}) (result, error) {
	list, err := s.Curation.DatedPrices(c.ctx)
	if err != nil {
		return result{}, err
	}
	return answer(struct {
		Changes []curation.DatedPrice `json:"changes"`
	}{list})
}

func (s *Set) retractPrice(c *call, r *curation.DatedPrice) (result, error) {
	return result{}, s.Curation.RetractPrice(c.ctx, r.ID)
}
