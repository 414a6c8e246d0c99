// Package agent joins tasks, curation and the feed's webhooks into one sales
// agent, and opens its doors.
//
// It is part of the avails command, and is built from that command's internals.
package agent

import (
	"context"
	"sync"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/avails/avails/agent/internal/a2a"
	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/agent/internal/skills"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/feedwebhooks"
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/jobs"
	"github.com/avails/avails/internal/outbound"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/webhook"
	"github.com/avails/avails/tasks"
)

// Agent is one process's share of a deployment.
type Agent struct {
	skills  *skills.Set
	jobs    *jobs.Queue
	metrics *prometheus.Registry
}

// Open loads all that the agent serves from. The config's PublicURL must be set.
func Open(ctx context.Context, db *store.DB, c *config.Config, version string) (*Agent, error) {
	queue := jobs.New(db, jobs.Options{Lease: c.Tasks.Lease, Concurrency: c.Tasks.Concurrency, Replicas: c.Store.NATSReplicas})
	guarded := outbound.New(outbound.Options{LoopbackOnly: c.Demo, Allow: config.Networks(c.Outbound.AllowNetworks), Timeout: c.Outbound.Timeout})
	trusted := outbound.New(outbound.Options{LoopbackOnly: c.Demo, Trusted: true})
	set := &skills.Set{Config: c, DB: db, Guarded: guarded, Version: version}
	var err error
	if set.Tokens, err = auth.Open(ctx, db, c, builtInTokens(c)); err != nil {
		return nil, err
	}
	if set.Keys, err = webhook.OpenKeys(ctx, db); err != nil {
		return nil, err
	}
	if set.Curation, err = curation.Open(ctx, curation.Options{DB: db, Jobs: queue, Config: c, Guarded: guarded, Trusted: trusted, Keys: set.Keys}); err != nil {
		return nil, err
	}
	set.Webhooks = feedwebhooks.New(feedwebhooks.Options{
		DB: db, Jobs: queue, Config: c, Curation: set.Curation, Sender: webhook.Sender{Client: guarded, Keys: set.Keys}, HasToken: set.Tokens.Active,
	})
	a := &Agent{skills: set, jobs: queue, metrics: prometheus.NewRegistry()}
	set.Tasks = tasks.New(tasks.Options{
		DB: db, Jobs: queue, Config: c, Worker: set, Pusher: webhook.Sender{Client: guarded, Keys: set.Keys}, Team: trusted, Render: a.renderPush,
	})
	set.Prepare(a.metrics)
	a.registerGauges()
	if c.Demo {
		err = a.stockDemo(ctx)
	}
	return a, err
}

// Run does the background work of the process's role until ctx ends, and then drains.
func (a *Agent) Run(ctx context.Context) {
	var loops sync.WaitGroup
	loops.Go(func() { a.skills.DB.Run(ctx) })
	loops.Go(func() { a.jobs.Relay(ctx) })
	loops.Go(func() { a.skills.Curation.Run(ctx) })
	if a.skills.Config.Role != config.RoleAPI {
		loops.Go(func() { a.jobs.Work(ctx) })
	}
	loops.Wait()
}

// renderPush checks the owner's rights as they are when the push is sent.
func (a *Agent) renderPush(ctx context.Context, t *tasks.Task, p tasks.Push) ([]byte, error) {
	if t.Principal != "" && (!a.skills.Tokens.Active(t.Principal) || !a.skills.Curation.Grants(skills.WorkOf(t).Buyer)) {
		return nil, nil
	}
	reply, err := a.skills.View(ctx, t)
	if err != nil {
		return nil, err
	}
	if p.Dialect == skills.DialectAdCP {
		return skills.Webhook(reply, p), nil
	}
	return a2a.PushBody(reply, p), nil
}
