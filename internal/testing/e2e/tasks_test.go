package e2e_test

import (
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/avails/avails/internal/testing/e2e"
)

func TestIdempotency(t *testing.T) {
	t.Parallel()
	servers, _, _ := replicas(t, "", "all", "api")
	const key = `"idempotency_key":"0123456789abcdef"`
	replies := make([]e2e.Doc, 24)
	var group sync.WaitGroup
	for i := range replies {
		group.Go(func() {
			replies[i] = servers[i%2].Call(e2e.Buyer, "get_products", `{"brief":"podcast ads, $9K",`+key+`}`)
		})
	}
	group.Wait()
	executions := 0
	for _, reply := range replies {
		expect(t, reply, "task_id", replies[0].S("task_id"), "proposals", replies[0].S("proposals"))
		if !reply.Has("replayed") {
			executions++
		}
	}
	equal(t, "executions", executions, 1)
	s := servers[0]
	expect(t, s.Call(e2e.Buyer, "list_tasks", `{}`), "query_summary.total_matching", "1")
	expect(t, s.Call(e2e.Buyer, "get_products", `{`+key+`,"context":{"try":2}, "brief": "podcast ads, \u00249K"}`),
		"replayed", "true", "context.try", "2")
	expect(t, s.Call(e2e.Buyer, "get_products", `{"brief":"ctv",`+key+`}`), "adcp_error.code", "IDEMPOTENCY_CONFLICT")
	expect(t, s.Call(e2e.Buyer2, "get_products", `{"brief":"ctv",`+key+`}`), "status", "completed", "replayed", "")

	const read = `"idempotency_key":"a-read-with-its-key"`
	expect(t, wholesale(s, e2e.Buyer, read, `"pagination":{"cursor":"forged"}`), "adcp_error.code", "INVALID_REQUEST")
	first := wholesale(s, e2e.Buyer, read)
	s.Run(e2e.Admin, "product", "remove", first.S("products.0.product_id"))
	expect(t, wholesale(servers[1], e2e.Buyer, read), "replayed", "true", "products", first.S("products"))

	const slow = `{"brief":"a bespoke hiking package","idempotency_key":"a-slow-one-with-a-key"}`
	id := s.Call(e2e.Buyer, "get_products", slow).S("task_id")
	s.Run(e2e.Reviewer, "review", "approve", id)
	expect(t, s.Call(e2e.Buyer, "get_products", slow), "replayed", "true", "status", "submitted", "task_id", id)
}

func TestListTasksAndAnswersWithoutIDs(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "")
	var ids []string
	for _, input := range []string{`"brief":"ctv"`, `"brief":"hi"`, `"brief":"podcasts","context":{"po":"PO-77"},` + demoAccount} {
		ids = append(ids, s.Call(e2e.Buyer, "get_products", "{"+input+"}").S("task_id"))
	}
	listed := func(input string) []string { return s.Call(e2e.Buyer, "list_tasks", input).Each("tasks", "task_id") }
	equal(t, "by status", listed(`{"filters":{"statuses":["input-required"]}}`), ids[1:2])
	equal(t, "by context", listed(`{"filters":{"context_contains":"PO-77"}}`), ids[2:])
	equal(t, "by account", listed(`{`+demoAccount+`}`), ids[2:])
	equal(t, "by another's account", listed(`{`+demoAccount2+`}`), nil)
	page := s.Call(e2e.Buyer, "tasks/list", `{"sort":{"direction":"asc"},"pagination":{"max_results":2}}`)
	rest := listed(`{"sort":{"direction":"asc"},"pagination":{"cursor":"` + page.S("pagination.cursor") + `"}}`)
	equal(t, "pages", slices.Concat(page.Each("tasks", "task_id"), rest), ids)

	expect(t, s.Call(e2e.Buyer, "continue_task", `{"input":"billboards in New York"}`),
		"status", "completed", "task_id", ids[1], "products.0.channels.0", "dooh")
	history := s.Call(e2e.Buyer, "get_task_status", `{"include_history":true,"task_id":"`+ids[1]+`"}`)
	equal(t, "history", history.Each("history", "type"), []string{"request", "response", "request", "response"})
	expect(t, s.CallOn(e2e.Buyer, ids[1], "get_products", `{"brief":"ctv"}`), "adcp_error.code", "INVALID_STATE")
}

func TestTheBuyerReadsWhyATaskEndedByItself(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "tasks: {answer_deadline: 1ms}")
	id := s.Call(e2e.Buyer, "get_products", `{"brief":"hi"}`).S("task_id")
	mentions(t, s.Settled(e2e.Buyer, id, "failed").S("error.message"), "not answered in time")
	equal(t, "a task that is gone", s.Call(e2e.Buyer, "get_task_status", `{"task_id":"task_gone"}`).Code(), "REFERENCE_NOT_FOUND")
}

func TestWorkSurvivesKillsAndRestarts(t *testing.T) {
	t.Parallel()
	var killed atomic.Bool
	source := e2e.NewHook(t, func(w http.ResponseWriter, r *http.Request, _ e2e.Delivery) {
		if !killed.Load() {
			<-r.Context().Done()
		}
		_, _ = w.Write([]byte(`{"products":[]}`))
	})
	settings := "tasks: {lease: 1s, sync_window: 50ms}\ncuration: {live_sources: [{name: bridge, timeout: 50s, url: '" + source.URL + "'}]}"
	servers, redis, nats := replicas(t, settings, "api", "worker")
	api, worker, hook := servers[0], servers[1], e2e.NewHook(t, nil)
	reply := api.Call(e2e.Buyer, "get_products", `{"brief":"podcast ads, $9K","push_notification_config":{"url":"`+hook.URL+`"}}`)
	expect(t, reply, "status", "submitted")
	source.Next()
	worker.Kill()
	killed.Store(true)
	expect(t, api.Call(e2e.Buyer, "get_task_status", `{"task_id":"`+reply.S("task_id")+`"}`), "status", "working", "progress.percentage", "30")
	worker.Start()
	done := api.Settled(e2e.Buyer, reply.S("task_id"), "completed")
	expect(t, hook.Next().Doc, "status", "completed", "result.proposals", done.S("result.proposals"))

	// With no worker the next task waits in NATS, which then loses everything.
	worker.Kill()
	queued := api.Call(e2e.Buyer, "get_products", `{"brief":"ctv ads"}`).S("task_id")
	asking := api.Call(e2e.Buyer, "get_products", `{"brief":"hi"}`).S("task_id")
	for _, process := range []*e2e.Process{api.Process, redis.Process, nats.Process} {
		process.Kill()
	}
	for _, start := range []func(){redis.Start, nats.Start, api.Start, worker.Start} {
		start()
	}
	api.Settled(e2e.Buyer, queued, "completed")
	api.Settled(e2e.Buyer, asking, "input-required")
	expect(t, api.Settled(e2e.Buyer, reply.S("task_id"), "completed"), "result", done.S("result"))
	expect(t, api.Call(e2e.Buyer, "list_tasks", `{}`), "query_summary.total_matching", "3")
}
