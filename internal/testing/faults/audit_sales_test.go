package faults

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/avails/avails/internal/testing/e2e"
)

func (a *audit) checkSales() {
	told := map[string]bool{}
	for _, d := range a.deals {
		for id := range d.tasks {
			d.noteHold(a.call(d.token, "get_task_status", `{"include_result":true,"task_id":"`+id+`"}`).At("result"))
		}
		a.require(len(d.ios) <= 1 && len(d.orders) <= 1, "committed twice: %s has %v and %v", d.proposal, d.ios, d.orders)
		_, until := d.held()
		for id, confirmed := range d.orders {
			told[id] = true
			a.require(!confirmed.After(until), "booked too late: %s at %s, of a hold until %s", id, confirmed, until)
		}
	}
	for _, o := range a.orders {
		told[o.id] = true
		a.checkOrder(o)
	}
	stored := a.apis[0].HTTP(e2e.Admin, "/admin/orders", "").Each("", "media_buy_id")
	for id := range told {
		a.require(slices.Contains(stored, id), "lost order: %s", id)
	}
	a.require(len(stored) <= len(told), "committed twice: %d orders are stored, and %d were acknowledged", len(stored), len(told))
	for day := range int(a.days.Load()) {
		a.checkDay(day + 1)
	}
}

// checkOrder compares an order as it is stored with the sum of the changes that were acknowledged.
func (a *audit) checkOrder(o *order) {
	stored := a.apis[0].HTTP(e2e.Admin, "/admin/orders/"+o.id, "")
	revision, packages := int(stored.At("revision").Float()), len(stored.List("packages"))
	if revision > o.revision || packages > len(o.budgets) {
		a.require(false, "changed twice: %+v is at revision %d, with %d packages", *o, revision, packages)
		return
	}
	same := stored.S("budget") == fmt.Sprint(o.budget()) && (stored.S("status") == "canceled") == o.canceled
	a.require(same && revision == o.revision, "lost change: %+v is stored as %s", *o, stored.Doc)
	a.require(!stored.Has("review_task_id"), "stuck review: %s waits for %s", o.id, stored.S("review_task_id"))
}

// checkDay requires that a day never had more than fits, and that what is free of it is exactly what nobody has now.
func (a *audit) checkDay(day int) {
	deals := slices.DeleteFunc(slices.Clone(a.deals), func(d *deal) bool { return d.day != day })
	heldAt := func(at time.Time) (impressions int) {
		for _, d := range deals {
			if d.has(at) {
				impressions += dealSize
			}
		}
		return impressions
	}
	// An hour on, every hold has begun, and the short ones are over.
	sold, kind := heldAt(time.Now().Add(time.Hour)), "wrong ledger"
	for _, d := range deals {
		from, until := d.held()
		a.require(heldAt(from) <= capacity, "oversold: %d impressions on %s", heldAt(from), a.date(day))
		if len(d.ios) == 0 || len(d.orders) > 0 || d.token == e2e.Buyer2 {
			continue
		}
		if kind = "hold not freed"; time.Since(until) < rounding {
			a.require(false, "not at rest: %s is still held", d.proposal)
			return
		}
	}
	for _, o := range a.orders {
		if o.day == day {
			sold += o.budget() * perDollar
		}
	}
	if peak, haggled := a.peaks[day]; haggled {
		kind = "wrong ledger after changes"
		a.require(peak <= capacity, "oversold by changes: %d impressions on %s", peak, a.date(day))
	}
	// An order too large for any day is told what is free.
	refusal := a.order(e2e.Buyer, day, `"packages":`+scarce(9999)).S("adcp_error.message")
	free := fmt.Sprintf("has %d impressions free", max(capacity-sold, 0))
	a.require(strings.Contains(strings.ReplaceAll(refusal, ",", ""), free), "%s: %d are sold, but %s", kind, sold, refusal)
}
