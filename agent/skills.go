package agent

import (
	"github.com/avails/avails/agent/internal/access"
	"github.com/avails/avails/agent/internal/bulk"
	"github.com/avails/avails/agent/internal/call"
	"github.com/avails/avails/agent/internal/idempotency"
	"github.com/avails/avails/agent/internal/push"
	"github.com/avails/avails/agent/internal/runner"
	"github.com/avails/avails/agent/internal/sandbox"
	"github.com/avails/avails/agent/internal/skills/accounts"
	"github.com/avails/avails/agent/internal/skills/capabilities"
	"github.com/avails/avails/agent/internal/skills/credentials"
	"github.com/avails/avails/agent/internal/skills/orders"
	"github.com/avails/avails/agent/internal/skills/products"
	"github.com/avails/avails/agent/internal/skills/review"
	"github.com/avails/avails/agent/internal/skills/stock"
	"github.com/avails/avails/agent/internal/skills/subscribers"
	"github.com/avails/avails/agent/internal/skills/tracking"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/outbound"
	"github.com/avails/avails/internal/store/room"
	"github.com/avails/avails/tasks"
)

// joinSkills sets up the tasks and the call path, and fills the table of skills.
func (a *Agent) joinSkills(trusted *outbound.Client) {
	c, table := a.config, &call.Table{}
	space, scale := room.New(a.db, c), bulk.Scale{Limit: c.Limits.KeptBytes, BriefBytes: c.Limits.BriefBytes}
	var worker tasks.Worker = runner.Worker{Skills: table, Curation: a.curation, Scale: scale}
	if c.Sandbox {
		worker = sandbox.Worker{Worker: worker}
	}
	engine := tasks.New(tasks.Options{
		DB: a.db, Jobs: a.jobs, Config: c, Worker: worker, Pusher: a.sender(), Team: trusted, Render: a.renderPush,
		Room: space, Remains: bulk.Remains,
	})
	a.tasks = &access.Tasks{Engine: engine, Grants: a.curation.Grants}
	a.pushes = &push.Checker{Client: a.guarded}
	keys := &idempotency.Keys{
		DB: a.db, Room: space, Tasks: a.tasks, Admit: a.tokens.AdmitKey,
		Window: c.Tasks.ReplayWindow, AnonymousWindow: c.Tasks.AnonymousRetention,
	}
	a.calls = &call.Dispatcher{
		Table: table, Viewer: call.Viewer{DB: a.db}, Resolve: a.curation.Resolve, Keys: keys, Tasks: engine, Scale: scale,
		SyncWindow: c.Tasks.SyncWindow, Durations: call.NewDurations(), Log: a.db.Log,
	}
	limits := adcp.GetProductsOptions{
		MaxBriefBytes: c.Limits.BriefBytes, MaxRefineEntries: c.Limits.RefineEntries, MaxPageSize: c.Limits.PageSize,
		IgnoreBriefInWholesale: c.Compat.IgnoreBriefInWholesale,
	}
	run := &runner.Runner{Tasks: a.tasks, Pushes: a.pushes, Resolve: a.curation.Resolve, Limits: limits, Scale: scale, Now: a.db.Now}
	declared := &capabilities.Skills{
		Curation: a.curation, PublicURL: c.PublicURL, ReplayWindow: c.Tasks.ReplayWindow, SeparatePricingVersion: c.Feed.SeparatePricingVersion,
		TimeZone: c.Publisher.TimeZone.String(),
	}
	var controller []*call.Skill
	if c.Sandbox {
		controller = append(controller, a.joinSandbox(run, declared))
	}

	inventory := products.Skills{Curation: a.curation, Runner: run, Limits: limits}
	a.review = &review.Skills{Curation: a.curation, Tasks: a.tasks}
	table.Add(declared.Get(), inventory.Get())
	table.Add(orders.Skills{Curation: a.curation, Runner: run}.All()...)
	table.Add(inventory.Formats())
	table.Add(controller...)
	table.Add(tracking.Skills{Tasks: a.tasks, Viewer: a.calls.Viewer, Runner: run, Secret: a.curation.Secret}.All()...)
	table.Add(accounts.Skills{Curation: a.curation, Webhooks: a.webhooks, Ready: a.db.Ready}.All()...)
	table.Add(a.review.All()...)
	table.Add(subscribers.Skills{Webhooks: a.webhooks}.All()...)
	table.Add(stock.Skills{Curation: a.curation, Zone: c.Publisher.TimeZone.Location}.All()...)
	table.Add(credentials.Skills{Tokens: a.tokens, Keys: a.keys}.All()...)
}

// joinSandbox sets the options in which a sandbox differs from production, and returns the test controller.
func (a *Agent) joinSandbox(run *runner.Runner, declared *capabilities.Skills) *call.Skill {
	controller := &sandbox.Controller{DB: a.db, Curation: a.curation, Tasks: a.tasks, SyncWindow: a.config.Tasks.SyncWindow}
	run.Intercept = controller.Intercept
	a.calls.ResultContext = sandbox.ResultContext
	// The conformance runner repeats a key under another brand and operator, and names hosts that do not exist.
	a.calls.Keys.SpanBrands = true
	a.pushes.SkipLookup = true
	declared.TestAccounts = true
	declared.TestScenarios = sandbox.Scenarios()
	return controller.Skill()
}
