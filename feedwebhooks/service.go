// Package feedwebhooks pushes changes of the wholesale feed to the endpoints that buyers register. The other
// end, for Go programs, is package mirror. What an event holds, and who may see it, is curation's to say.
//
// It is part of the avails command, and is built from that command's internals.
package feedwebhooks

import (
	"github.com/avails/avails/curation"
	"github.com/avails/avails/feedwebhooks/internal/delivery"
	"github.com/avails/avails/feedwebhooks/internal/subscriber"
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/jobs"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/webhook"
)

// Options is what a Service is made of.
type Options struct {
	DB       *store.DB
	Jobs     *jobs.Queue
	Config   *config.Config
	Curation *curation.Service
	Sender   webhook.Sender
	// HasToken reports whether a principal can still call the agent.
	HasToken func(principal string) bool
}

// Service is one replica's way to the subscriptions.
type Service struct {
	db       *store.DB
	config   *config.Config
	curation *curation.Service
	courier  *delivery.Courier
}

// New returns a service, and gives the queue its handlers.
func New(o Options) *Service {
	courier := &delivery.Courier{DB: o.DB, Curation: o.Curation, Sender: o.Sender, Settings: o.Config.Feed, HasToken: o.HasToken}
	o.Jobs.Handle(curation.JobFeedChanged, courier.FanOut)
	o.Jobs.Handle(subscriber.JobDelivery, courier.Deliver)
	return &Service{db: o.DB, config: o.Config, curation: o.Curation, courier: courier}
}
