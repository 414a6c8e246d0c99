package e2e_test

import (
	"crypto/hmac"
	"crypto/sha256"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/avails/avails/internal/testing/e2e"
	"github.com/avails/avails/internal/testing/spectest"
	"github.com/avails/avails/internal/testing/storetest"
)

const reviewed = `,"review":true`

func deciding(s *e2e.Server, token, id, members string) e2e.Doc {
	return s.CallOn(token, id, "review", "{"+members+"}")
}

func TestReviewFromQuestionToApproval(t *testing.T) {
	t.Parallel()
	var refusals atomic.Int32
	hook := e2e.NewHook(t, func(w http.ResponseWriter, _ *http.Request, d e2e.Delivery) {
		if d.S("status") == "completed" && refusals.Add(1) == 1 {
			w.WriteHeader(http.StatusServiceUnavailable)
		}
	})
	s := e2e.Demo(t, "")
	s.Stock(limited(reviewed))
	proposal := draftFor(t, s, e2e.Buyer, "5000", demoAccount)
	hurried := s.Call(e2e.Buyer, "get_products", `{`+finalizing(proposal)+`,"time_budget":{"interval":30,"unit":"seconds"}}`)
	expect(t, hurried, "proposals.0.proposal_status", "draft", "refinement_applied.0.status", "unable", "incomplete.0.scope", "proposals")
	equal(t, "on sale", onSale(s), true)

	secret := strings.Repeat("s", 32)
	id := s.Call(e2e.Buyer, "get_products", `{`+finalizing(proposal)+`,"context":{"po":7},"push_notification_config":{"url":"`+hook.URL+`",
		"operation_id":"op-1","authentication":{"schemes":["HMAC-SHA256"],"credentials":"`+secret+`"}}}`).S("task_id")
	equal(t, "on sale while reserved", onSale(s), false)
	expect(t, finalizeAs(s, e2e.Buyer, proposal), "status", "submitted", "task_id", id)

	before := s.RPC(e2e.Buyer, "tasks/get", `{"id":"`+id+`"}`).Body
	expect(t, deciding(s, e2e.Buyer, id, `"decision":"approve"`), "adcp_error.code", "PERMISSION_DENIED")
	expect(t, deciding(s, e2e.Reviewer, id, `"decision":"reject"`), "adcp_error.field", "note")
	expect(t, deciding(s, e2e.Reviewer, id, `"decision":"approve","prices":[{"product_id":"b","price":1}]`),
		"adcp_error.field", "prices[0].product_id")
	equal(t, "the task after refused decisions", s.RPC(e2e.Buyer, "tasks/get", `{"id":"`+id+`"}`).Body, before)
	mentions(t, s.Run(e2e.Reviewer, "review", "list"), id, "USD 5,000")
	mentions(t, s.Run(e2e.Reviewer, "review", "show", id), "a is always reviewed", "acc_demo", "50000")

	s.Run(e2e.Reviewer, "review", "ask", id, "Which creative?")
	expect(t, hook.Next().Doc, "status", "input-required", "message", "Which creative?")
	expect(t, deciding(s, e2e.Reviewer, id, `"decision":"approve"`), "adcp_error.code", "INVALID_STATE")
	expect(t, s.CallOn(e2e.Buyer, id, "continue_task", `{"input":"The spring one."}`), "status", "submitted")
	s.Run(e2e.Reviewer, "review", "approve", id, "--price", "a=12.5", "--hold-hours", "200", "--note", "Peak season.")

	refused, push := hook.Next(), hook.Next()
	equal(t, "the retry's body", push.Body, refused.Body)
	expect(t, push.Doc, "operation_id", "op-1", "task_id", id, "context.po", "7",
		"result.proposals.0.proposal_status", "committed", "result.proposals.0.allocations.0.ext.avails.price", "12.5")
	mac := hmac.New(sha256.New, []byte(secret))
	mac.Write([]byte(push.Header.Get("X-ADCP-Timestamp") + "." + push.Body))
	equal(t, "signature", push.Header.Get("X-ADCP-Signature"), fmt.Sprintf("sha256=%x", mac.Sum(nil)))
	if spectest.Present() {
		spectest.Validate(t, "core/mcp-webhook-payload.json", []byte(push.Body))
	}
	expires, _ := time.Parse(time.RFC3339, push.S("result.proposals.0.expires_at"))
	equal(t, "hours held", time.Until(expires).Round(time.Hour), 200*time.Hour)
	trail := s.Call(e2e.Reviewer, "list_decisions", `{"task_id":"`+id+`"}`)
	equal(t, "trail", trail.Each("decisions", "action"), []string{"approve", "answer", "ask"})
	expect(t, trail, "decisions.0.by", e2e.Reviewer, "decisions.0.note", "Peak season.", "decisions.0.terms.hold_hours", "200")
}

func TestEveryOtherEndOfAReviewFreesItsReservation(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name, settings, status string
		end                    func(s *e2e.Server, id string)
	}{
		{"rejection", "", "rejected", func(s *e2e.Server, id string) { s.Run(e2e.Reviewer, "review", "reject", id, "No.") }},
		{"cancel", "", "canceled", func(s *e2e.Server, id string) { s.RPC(e2e.Buyer, "tasks/cancel", `{"id":"`+id+`"}`) }},
		{"deadline", "review: {deadline: 200ms}", "rejected", func(*e2e.Server, string) {}},
		{"a price that buys too much", "", "failed", func(s *e2e.Server, id string) {
			s.Try(e2e.Reviewer, "review", "approve", id, "--price", "a=9")
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			s := e2e.Demo(t, c.settings)
			s.Stock(limited(reviewed))
			proposal := draftFor(t, s, e2e.Buyer, "5000")
			id := finalizeAs(s, e2e.Buyer, proposal).S("task_id")
			c.end(s, id)
			s.Settled(e2e.Buyer, id, c.status)
			storetest.Eventually(t, "the product is on sale", func() bool { return onSale(s) })
			again := finalizeAs(s, e2e.Buyer, proposal)
			equal(t, "a new review", again.S("status") == "submitted" && again.S("task_id") != id, true)
		})
	}
}

func TestReviewRules(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "review: {amount: 2000, accounts: [acc_demo_2], discount_percent: 25}")
	s.Stock(e2e.Product("a", ""))
	status := func(token string, ids ...string) string { return finalizeAs(s, token, ids...).S("status") }
	equal(t, "under the amount", status(e2e.Buyer, draftFor(t, s, e2e.Buyer, "1999", demoAccount)), "completed")
	equal(t, "at the amount", status(e2e.Buyer, draftFor(t, s, e2e.Buyer, "2000")), "submitted")
	equal(t, "at it together", status(e2e.Buyer, draftFor(t, s, e2e.Buyer, "1000"), draftFor(t, s, e2e.Buyer, "1000")), "submitted")
	equal(t, "a listed account", status(e2e.Buyer2, draftFor(t, s, e2e.Buyer2, "100", demoAccount2)), "submitted")
	s.Run(e2e.Admin, "account", "discount", "acc_demo", "25")
	equal(t, "a deep discount", status(e2e.Buyer, draftFor(t, s, e2e.Buyer, "100", demoAccount)), "submitted")
}

func TestOfRacingDecisionsOneWins(t *testing.T) {
	t.Parallel()
	servers, _, _ := replicas(t, "", "all", "api")
	a, b := servers[0], servers[1]
	a.Stock(e2e.Product("a", `"seller":{"review":true}`))
	for range 3 {
		id := finalizeAs(a, e2e.Buyer, draftFor(t, a, e2e.Buyer, "1000")).S("task_id")
		var approve, reject, cancel e2e.Doc
		var group sync.WaitGroup
		group.Go(func() { approve = deciding(a, e2e.Reviewer, id, `"decision":"approve"`) })
		group.Go(func() { reject = deciding(b, e2e.Admin, id, `"decision":"reject","note":"No."`) })
		group.Go(func() { cancel = b.RPC(e2e.Buyer, "tasks/cancel", `{"id":"`+id+`"}`).Doc })
		group.Wait()
		var winners []string
		for status, told := range map[string]bool{
			"completed": approve.Code() == "INVALID_STATE", "rejected": reject.Code() == "INVALID_STATE",
			"canceled": cancel.S("error.code") == "-32002",
		} {
			if !told {
				winners = append(winners, status)
			}
		}
		if len(winners) != 1 {
			t.Fatalf("winners %v: %s %s %s", winners, approve, reject, cancel)
		}
		a.Settled(e2e.Buyer, id, winners[0])
		equal(t, "decisions", len(a.Call(e2e.Reviewer, "list_decisions", `{"task_id":"`+id+`"}`).List("decisions")), 1)
	}
}

func TestKillsAroundADecisionLoseNothing(t *testing.T) {
	t.Parallel()
	var killed atomic.Bool
	hook := e2e.NewHook(t, func(_ http.ResponseWriter, r *http.Request, _ e2e.Delivery) {
		if !killed.Load() {
			<-r.Context().Done()
		}
	})
	servers, redis, _ := replicas(t, "tasks: {lease: 1s, sync_window: 50ms}", "api", "worker")
	api, worker := servers[0], servers[1]
	api.Stock(limited(reviewed))
	proposal, rest := draftFor(t, api, e2e.Buyer, "3000"), draftFor(t, api, e2e.Buyer2, "2000")
	id := api.Call(e2e.Buyer, "get_products", `{`+finalizing(proposal)+`,"push_notification_config":{"url":"`+hook.URL+`"}}`).S("task_id")

	// Before the decision.
	api.Kill()
	worker.Kill()
	api.Start()
	expect(t, deciding(api, e2e.Reviewer, id, `"decision":"approve"`), "adcp_error", "")
	// After it, and before its effect.
	api.Kill()
	redis.Kill()
	redis.Start()
	worker.Start()
	// In the middle of its push.
	cut := hook.Next()
	worker.Kill()
	killed.Store(true)
	worker.Start()
	push := hook.Next()
	equal(t, "the push, sent again", push.Body, cut.Body)
	expect(t, push.Doc, "result.proposals.0.proposal_status", "committed")
	mentions(t, push.Header.Get("Signature-Input"), "adcp/webhook-signing/v1")

	api.Start()
	expect(t, finalizeAs(api, e2e.Buyer, proposal), "proposals.0.insertion_order.io_id", push.S("result.proposals.0.insertion_order.io_id"))
	expect(t, finalizeAs(api, e2e.Buyer2, rest), "status", "submitted")
	equal(t, "on sale once the rest is reserved", onSale(api), false)
}
