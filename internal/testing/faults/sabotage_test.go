package faults

import (
	"github.com/avails/avails/feedwebhooks/mirror"
	"github.com/avails/avails/internal/testing/e2e"
)

// damage is what the audit must find after sabotage, if its silence before is to mean anything.
var damage = []string{
	"lost task", "stuck task", "wrong ending", "ran twice", "lost decision", "lost push",
	"committed twice", "lost order", "oversold", "wrong ledger", "stale mirror", "unsent webhook", "lost import",
}

// sabotage does to the store, behind the deployment's back, what a faulty one would do.
func (a *audit) sabotage() {
	ctx, day := a.t.Context(), int(a.days.Add(1))
	forget := func(key string) { a.store.Del(ctx, key) }

	// A proposal goes back to being a draft, and the ledger forgets each sale.
	var deals []*deal
	for range rivals {
		deals = append(deals, a.draft(e2e.Buyer, day, ""))
	}
	first := proposalKey + deals[0].proposal
	draft := a.store.Get(ctx, first).Val()
	for _, d := range append(deals, deals[0]) {
		a.finalize(d)
		a.store.Set(ctx, first, draft, 0)
		forget(ledgerKey)
	}
	for id := range deals[1].orders {
		forget(orderKey + id)
	}
	for id := range deals[2].tasks {
		forget(taskKey + id)
	}
	forget(auditKey)

	// Without workers, no task runs and nothing is sent.
	for _, worker := range a.workers {
		worker.Kill()
	}
	a.brief(1)
	a.finalize(a.draft(e2e.Buyer2, day+1, "reject"))

	// The mirrors stand still. One that is due to probe again would mend itself without a webhook.
	for token, feed := range a.mirrors {
		last := feed()
		a.mirrors[token] = func() mirror.Feed { return last }
	}

	// Others do what the clients were never told of.
	a.apis[0].Run(e2e.Admin, "product", "remove", "p0")
	a.call(e2e.Buyer, "get_products", `{"brief":"podcast ads"}`)
	queued := a.call(e2e.Buyer, "get_products", `{"brief":"podcast ads"}`, `"configuration":{"blocking":false}`)
	a.accepted(queued, "completed")
	a.apis[0].RPC(e2e.Buyer, "tasks/cancel", `{"id":"`+queued.S("task_id")+`"}`)
}
