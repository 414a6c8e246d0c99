package faults

import (
	"strings"
	"time"

	"github.com/avails/avails/feedwebhooks/mirror"
	"github.com/avails/avails/internal/testing/e2e"
)

// damage is what the audit must find after sabotage, if its silence before is to mean anything.
var damage = []string{
	"lost task", "stuck task", "wrong ending", "ran twice", "lost decision", "lost push",
	"committed twice", "lost order", "oversold", "wrong ledger", "stale mirror", "unsent webhook", "lost import",
	"lost change", "changed twice", "stuck review", "oversold by changes", "wrong ledger after changes", "hold not freed", "booked too late",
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
		a.buy(d)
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
	a.sabotageOrders()
	bookLate := a.sabotageHolds()
	defer bookLate()

	// Without workers, no task runs and nothing is sent.
	for _, worker := range a.workers {
		worker.Kill()
	}
	a.brief(1)
	a.finalize(a.draft(e2e.Buyer2, int(a.days.Add(1)), "reject"))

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

func (a *audit) sabotageOrders() {
	ctx := a.t.Context()
	placed := func(token string, day, budget int) *order {
		o := &order{token: token, day: day}
		a.place(o, budget, "approve")
		a.notePeak(o)
		return o
	}

	// The ledger forgets one order while another grows. Both are then cut to what fits.
	day := int(a.days.Add(1))
	first, second := placed(e2e.Buyer, day, 200), placed(e2e.Buyer, day, 50)
	a.store.Del(ctx, ledgerKey, holdingKey+first.id, holdingKey+second.id)
	a.rebudget(second, 200, "approve")
	a.notePeak(first, second)
	a.rebudget(first, 50, "")

	// One change is undone, and one is made twice.
	before := a.store.Get(ctx, orderKey+first.id).Val()
	a.rebudget(first, 40, "")
	a.store.Set(ctx, orderKey+first.id, before, 0)
	a.addPackage(second, 10, "approve")
	a.accepted(a.update(second, `"new_packages":`+scarce(10)), "completed")

	// A cancellation frees nothing, and nobody decides a change.
	day = int(a.days.Add(1))
	canceled := placed(e2e.Buyer, day, 100)
	a.store.Del(ctx, holdingKey+canceled.id)
	a.cancel(canceled)
	a.accepted(a.update(placed(e2e.Buyer2, day, 50), `"new_packages":`+scarce(10)), "completed")
}

// sabotageHolds has one hold stay in the ledger for good, and another be good for an order after its end. bookLate places that.
func (a *audit) sabotageHolds() (bookLate func()) {
	ctx := a.t.Context()
	kept, stretched := a.draft(e2e.Buyer, int(a.days.Add(1)), ""), a.draft(e2e.Buyer, int(a.days.Add(1)), "")
	a.finalize(kept)
	a.store.Del(ctx, holdingKey+kept.proposal)
	io, key := a.finalize(stretched), proposalKey+stretched.proposal
	a.store.Set(ctx, key, strings.Replace(a.store.Get(ctx, key).Val(), `"expires":"2`, `"expires":"3`, 1), 0)
	return func() {
		_, until := stretched.held()
		time.Sleep(time.Until(until.Add(rounding)))
		a.book(stretched, io)
	}
}
