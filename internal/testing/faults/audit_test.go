package faults

import (
	"fmt"
	"slices"
	"strings"

	"github.com/redis/go-redis/v9"

	"github.com/avails/avails/internal/testing/e2e"
)

// audit compares a deployment at rest with what its clients were told.
type audit struct {
	*load
	store      *redis.Client
	violations []string
}

// The stored keys that these tests reach behind the doors, as Redis knows them. An id follows those that end in a colon.
const (
	taskKey     = "{avails}:task:"
	proposalKey = "{avails}:proposal:"
	orderKey    = "{avails}:order:"
	holdingKey  = "{avails}:holding:"
	ledgerKey   = "{avails}:totals"
	auditKey    = "{avails}:audit"
)

func (a *audit) require(holds bool, format string, args ...any) {
	if !holds {
		a.violations = append(a.violations, fmt.Sprintf(format, args...))
	}
}

// run returns every violation that it finds now.
func (a *audit) run() []string {
	a.violations = nil
	a.checkTasks()
	a.checkDecisions()
	a.checkSales()
	a.checkFeed()
	return a.violations
}

func (a *audit) checkTasks() {
	for id, ending := range a.tasks {
		task := a.call(e2e.Buyer, "get_task_status", `{"task_id":"`+id+`"}`)
		if task.Code() != "" {
			task = a.call(e2e.Buyer2, "get_task_status", `{"task_id":"`+id+`"}`)
		}
		switch status := task.S("status"); {
		case task.Code() != "":
			a.require(false, "lost task: %s", id)
		case !task.Has("completed_at"):
			a.require(false, "stuck task: %s is %s", id, status)
		default:
			a.require(status == ending, "wrong ending: %s should be %s: %s", id, ending, task)
		}
	}
	// Every request was repeated until it was answered, so any other task is a request that ran twice.
	for _, name := range a.store.Keys(a.t.Context(), taskKey+"*").Val() {
		id := strings.TrimPrefix(name, taskKey)
		a.require(a.tasks[id] != "", "ran twice: nobody was told of %s", id)
	}
}

func (a *audit) checkDecisions() {
	recorded := map[string][]string{}
	for _, entry := range a.call(e2e.Reviewer, "list_decisions", `{"limit":10000}`).List("decisions") {
		recorded[entry.S("task_id")] = append(recorded[entry.S("task_id")], entry.S("action"))
	}
	for id, verdict := range a.decisions {
		a.require(slices.Equal(recorded[id], []string{verdict}), "lost decision: %s has %v for one %s", id, recorded[id], verdict)
		a.note(func() { a.require(a.pushed[id] == a.tasks[id], "lost push: the end of %s was not pushed", id) })
	}
}

func (a *audit) checkFeed() {
	for _, s := range a.call(e2e.Reviewer, "list_subscribers", `{}`).List("subscribers") {
		a.require(s.S("lag") == "0", "unsent webhook: %s is %s changes behind", s.S("account_id"), s.S("lag"))
	}
	for _, api := range a.apis {
		for token, feed := range a.mirrors {
			read := api.Call(token, "get_products", `{"buying_mode":"wholesale","account":{"account_id":"`+accounts[token]+`"}}`)
			a.require(mirrors(feed(), read), "stale mirror: %s differs from %s", accounts[token], api.URL)
			served := map[string]string{}
			for _, p := range read.List("products") {
				served[p.S("product_id")] = p.S("pricing_options.0.fixed_price")
			}
			for id, price := range a.prices {
				a.require(served[id] == fmt.Sprint(price), "lost import: %s serves %s at %q, not %d", api.URL, id, served[id], price)
			}
		}
	}
}
