// Package agent joins tasks, curation and the feed's webhooks into one sales
// agent, and opens its doors. It is wiring, and has no rules of its own.
//
// It is part of the avails command, and is built from that command's internals.
package agent

import (
	"context"
	"sync"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/avails/avails/agent/internal/a2a"
	"github.com/avails/avails/agent/internal/access"
	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/agent/internal/call"
	"github.com/avails/avails/agent/internal/push"
	"github.com/avails/avails/agent/internal/skills/review"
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
	config *config.Config
	// version is the binary's.
	version string
	db      *store.DB
	jobs    *jobs.Queue
	metrics *prometheus.Registry
	// guarded calls URLs that callers supply.
	guarded *outbound.Client

	tokens   *auth.Tokens
	keys     *webhook.Keys
	curation *curation.Service
	webhooks *feedwebhooks.Service
	tasks    *access.Tasks

	calls  *call.Dispatcher
	pushes *push.Checker
	review *review.Skills
}

// Open loads all that the agent serves from. The config's PublicURL must be set.
func Open(ctx context.Context, db *store.DB, c *config.Config, version string) (*Agent, error) {
	a := &Agent{
		config: c, version: version, db: db, metrics: prometheus.NewRegistry(),
		jobs: jobs.New(db, jobs.Options{Lease: c.Tasks.Lease, Concurrency: c.Tasks.Concurrency, Replicas: c.Store.NATSReplicas}),
		guarded: outbound.New(outbound.Options{
			LoopbackOnly: c.Demo, Allow: config.Networks(c.Outbound.AllowNetworks), Timeout: c.Outbound.Timeout,
		}),
	}
	trusted := outbound.New(outbound.Options{LoopbackOnly: c.Demo, Trusted: true})
	if err := a.openServices(ctx, trusted); err != nil {
		return nil, err
	}
	a.joinSkills(trusted)
	a.registerMetrics()
	if c.Demo {
		return a, a.stockDemo(ctx)
	}
	return a, nil
}

func (a *Agent) openServices(ctx context.Context, trusted *outbound.Client) (err error) {
	a.tokens, err = auth.Open(ctx, a.db, a.config, builtInTokens(a.config))
	if err != nil {
		return err
	}
	a.keys, err = webhook.OpenKeys(ctx, a.db)
	if err != nil {
		return err
	}
	a.curation, err = curation.Open(ctx, curation.Options{
		DB: a.db, Jobs: a.jobs, Config: a.config, Guarded: a.guarded, Trusted: trusted, Keys: a.keys,
	})
	if err != nil {
		return err
	}
	a.webhooks = feedwebhooks.New(feedwebhooks.Options{
		DB: a.db, Jobs: a.jobs, Config: a.config, Curation: a.curation, Sender: a.sender(), HasToken: a.tokens.Active,
	})
	return nil
}

// sender posts signed webhooks to URLs that callers supply.
func (a *Agent) sender() webhook.Sender { return webhook.Sender{Client: a.guarded, Keys: a.keys} }

// Run does the background work of the process's role until ctx ends, and then drains.
func (a *Agent) Run(ctx context.Context) {
	var loops sync.WaitGroup
	loops.Go(func() { a.db.Run(ctx) })
	loops.Go(func() { a.jobs.Relay(ctx) })
	loops.Go(func() { a.curation.Run(ctx) })
	if a.config.Role != config.RoleAPI {
		loops.Go(func() { a.jobs.Work(ctx) })
	}
	loops.Wait()
}

// renderPush checks the owner's rights as they are when the push is sent.
func (a *Agent) renderPush(ctx context.Context, t *tasks.Task, p tasks.Push) ([]byte, error) {
	owner := access.Owner(t)
	if !owner.Anonymous() && (!a.tokens.Active(owner.Principal) || !a.curation.Grants(owner)) {
		return nil, nil
	}
	reply, err := a.calls.View(ctx, t)
	if err != nil {
		return nil, err
	}
	if p.Dialect == push.DialectAdCP {
		return push.Webhook(reply, p), nil
	}
	return a2a.PushBody(reply, p), nil
}
