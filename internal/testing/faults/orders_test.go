package faults

import (
	"fmt"
	"sync"
	"time"

	"github.com/avails/avails/internal/testing/e2e"
)

// perDollar is the impressions that a dollar buys.
const perDollar = 100

// order is one that was placed by its packages, as the replies to its buyer have left it.
type order struct {
	token, id     string
	day, revision int
	// budgets has each package's, in dollars.
	budgets  []int
	canceled bool
}

func (o *order) budget() (dollars int) {
	for _, budget := range o.budgets {
		if !o.canceled {
			dollars += budget
		}
	}
	return dollars
}

func scarce(budget int) string {
	return fmt.Sprintf(`[{"product_id":"scarce","pricing_option_id":"cpm","budget":%d}]`, budget)
}

// haggle has three orders for a new day placed, grown, cut or canceled, and grown again. They race for less room than they want.
func (l *load) haggle(n int) {
	day := int(l.days.Add(1))
	orders := []*order{{token: e2e.Buyer, day: day}, {token: e2e.Buyer2, day: day}, {token: e2e.Buyer, day: day}}
	verdict := func(step int) string { return []string{"approve", "approve", "approve", "reject"}[(n+step)%4] }
	for step, act := range []func(i int, o *order){
		func(_ int, o *order) { l.place(o, 80, verdict(0)) },
		func(_ int, o *order) { l.addPackage(o, 30, verdict(1)) },
		func(i int, o *order) {
			if i == n%len(orders) {
				l.cancel(o)
			} else {
				l.rebudget(o, 40, "")
			}
		},
		func(_ int, o *order) { l.rebudget(o, 130, verdict(2)) },
	} {
		var racing sync.WaitGroup
		for i, o := range orders {
			if step == 0 || o.id != "" && !o.canceled {
				racing.Go(func() { act(i, o) })
			}
		}
		racing.Wait()
		l.notePeak(orders...)
	}
}

// notePeak keeps the most that a day's orders have had at once, which a later cut would hide.
func (l *load) notePeak(orders ...*order) {
	sold := 0
	for _, o := range orders {
		sold += o.budget() * perDollar
	}
	l.note(func() { l.peaks[orders[0].day] = max(l.peaks[orders[0].day], sold) })
}

func (l *load) place(o *order, budget int, verdict string) {
	if result, done := l.conclude(o.token, l.order(o.token, o.day, l.pushing()+`"packages":`+scarce(budget)), verdict); done {
		o.id, o.revision, o.budgets = result.S("media_buy_id"), 1, []int{budget}
		l.note(func() { l.orders = append(l.orders, o) })
	}
}

func (l *load) addPackage(o *order, budget int, verdict string) {
	if l.change(o, `"new_packages":`+scarce(budget), verdict) {
		o.budgets = append(o.budgets, budget)
	}
}

func (l *load) rebudget(o *order, budget int, verdict string) {
	if l.change(o, fmt.Sprintf(`"packages":[{"package_id":"%s_p1","budget":%d}]`, o.id, budget), verdict) {
		o.budgets[0] = budget
	}
}

func (l *load) cancel(o *order) { o.canceled = l.change(o, `"canceled":true`, "") }

func (l *load) update(o *order, members string) e2e.Doc {
	return l.call(o.token, "update_media_buy", asking(o.token)+l.pushing()+`"media_buy_id":"`+o.id+`",`+members+`}`)
}

func (l *load) change(o *order, members, verdict string) (done bool) {
	if _, done = l.conclude(o.token, l.update(o, members), verdict); done {
		o.revision++
		l.changes.Add(1)
	}
	return done
}

// conclude sees an order or a change through its review, if it has one, and returns what it came to.
// Without a verdict it gives up inventory, which needs neither room nor a person.
func (l *load) conclude(token string, reply e2e.Doc, verdict string) (result e2e.Doc, done bool) {
	if verdict == "" {
		return reply, l.accepted(reply, "completed")
	}
	if reply.S("status") != "submitted" {
		return reply, l.accepted(reply, "completed", "PRODUCT_UNAVAILABLE")
	}
	id := reply.S("task_id")
	l.accepted(reply, map[string]string{"approve": "completed", "reject": "rejected"}[verdict])
	l.decide(id, verdict, "")
	l.orderReviews.Add(1)
	ending := ""
	for giveUp := time.Now().Add(patience); ending == "" && time.Now().Before(giveUp) && l.t.Context().Err() == nil; {
		time.Sleep(20 * time.Millisecond)
		l.note(func() { ending = l.pushed[id] })
	}
	return l.call(token, "get_task_status", `{"include_result":true,"task_id":"`+id+`"}`).At("result"), ending == "completed"
}
