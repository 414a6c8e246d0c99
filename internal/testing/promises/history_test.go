package promises_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/avails/avails/internal/testing/e2e"
	"github.com/avails/avails/internal/testing/storetest"
)

// settings sends USD 2,000 or more to a reviewer. The demo is what lets a webhook go to loopback.
const settings = "review: {amount: 2000}"

const account = `"account":{"account_id":"acc_acme"}`

// history is what a publisher and its buyers did on one store.
type history struct {
	t *testing.T
	*e2e.Server
	// today is fixed at the start, so that a test may run past midnight.
	today time.Time
	hook  *e2e.Hook

	buyer, reviewer, revoked string
	// question, waitingFinalize and waitingOrder are open tasks.
	question, waitingFinalize, waitingOrder string
	draft                                   string
	hold                                    e2e.Doc
	// booked is the answer to keyedOrder, which has an idempotency key.
	booked     e2e.Doc
	keyedOrder string
}

// makeHistory leaves one record of every kind in a server's store. Of the 100,000 impressions a day that the product
// "banner" has in the flight, the hold takes 10,000, the waiting finalize 20,000, the waiting order 25,000, and an order 5,000.
func makeHistory(t *testing.T, s *e2e.Server) *history {
	t.Helper()
	h := &history{t: t, Server: s, today: time.Now().UTC()}
	h.addPeople()
	h.addInventory()
	h.subscribe()
	h.negotiate()
	h.book()
	return h
}

func (h *history) addPeople() {
	token := func(name, role string) e2e.Doc {
		return e2e.Parse(h.Run(e2e.Admin, "token", "create", name, "--role", role, "--json"))
	}
	h.buyer = token("acme", "buyer").S("token")
	h.reviewer = token("dana", "reviewer").S("token")
	gone := token("gone", "buyer")
	h.revoked = gone.S("token")
	h.Run(e2e.Admin, "token", "revoke", gone.S("id"))
	h.Run(e2e.Admin, "account", "grant", "acc_acme", "acme", "--name", "Acme", "--brand", "acme.example", "--operator", "agency.example")
	h.Run(e2e.Admin, "key", "rotate")
}

func cpm(price int) string {
	return fmt.Sprintf(`[{"pricing_option_id":"cpm","pricing_model":"cpm","currency":"USD","fixed_price":%d}]`, price)
}

func (h *history) addInventory() {
	h.Stock(e2e.Product("banner", `"catalog_types":["product"],"seller":{"capacity_per_day":100000}`),
		e2e.Product("show", `"channels":["podcast"],"description":"Host-read spots.","seller":{"capacity_per_day":90000}`))
	h.Run(e2e.Admin, "import", h.File("card.csv", "Product ID,Name,Channel,CPM\nspots,Radio spots,radio,9\n"))
	h.Run(e2e.Admin, "account", "discount", "acc_demo_2", "12.5")
	h.Run(e2e.Admin, "account", "prices", "acc_acme", "show", cpm(8))
	h.Run(e2e.Admin, "price", "schedule", "spots", cpm(11), "--at", h.day(200))
	h.do(h.buyer, "sync_catalogs", `{"idempotency_key":"$KEY",`+account+`,
		"catalogs":[{"catalog_id":"spring","type":"product","items":[{"id":"boot","tags":["sale"]},{"id":"sock"}]}]}`)
}

func (h *history) subscribe() {
	h.hook = e2e.NewHook(h.t, func(w http.ResponseWriter, _ *http.Request, d e2e.Delivery) {
		fmt.Fprintf(w, `{"challenge":%q}`, d.S("challenge"))
	})
	h.do(h.buyer, "sync_accounts", `{"idempotency_key":"$KEY","accounts":[{`+account+`,
		"notification_configs":[{"subscriber_id":"hook","url":"`+h.hook.URL+`","event_types":["product.updated"]}]}]}`)
	h.rename("Morning spots")
}

// rename changes a product, and waits until the subscriber has been told and its cursor has moved.
func (h *history) rename(name string) {
	h.t.Helper()
	h.Run(e2e.Admin, "product", "edit", "spots", `{"name":"`+name+`"}`)
	told := h.hook.Next()
	if told.Has("challenge") {
		told = h.hook.Next()
	}
	h.expect(told.Doc, "event.payload.product.name", name)
	storetest.Eventually(h.t, "the subscriber has caught up", func() bool {
		return h.do(h.reviewer, "list_subscribers", `{}`).S("subscribers.0.lag") == "0"
	})
}

func (h *history) negotiate() {
	h.question = h.do(h.buyer, "get_products", `{"brief":"hi"}`).S("task_id")
	h.draft = h.propose(500)
	h.hold = h.finalize(h.propose(1000)).At("proposals.0")
	h.expect(h.hold, "proposal_status", "committed")

	refused := h.finalize(h.propose(3000)).S("task_id")
	h.Run(h.reviewer, "review", "reject", refused, "Not this season.")
	h.waitingFinalize = h.finalize(h.propose(2000)).S("task_id")
	h.Run(h.reviewer, "review", "ask", h.waitingFinalize, "Which creative?")
	h.expect(h.CallOn(h.buyer, h.waitingFinalize, "continue_task", `{"input":"The spring one."}`), "status", "submitted")
}

func (h *history) book() {
	waiting := h.do(h.buyer, "create_media_buy", h.order("$KEY", h.flight()+","+packageOf("banner", 2500)))
	h.expect(waiting, "status", "submitted")
	h.waitingOrder = waiting.S("task_id")
	h.keyedOrder = h.order("an-order-of-the-release", h.flight()+","+packageOf("banner", 500))
	h.booked = h.do(h.buyer, "create_media_buy", h.keyedOrder)

	fromNow := `"start_time":"asap","end_time":"` + h.day(10) + `T00:00:00Z",`
	running := h.do(h.buyer, "create_media_buy", h.order("$KEY", fromNow+packageOf("show", 800))).S("media_buy_id")
	report := "date,package,impressions,clicks\n" + h.day(0) + "," + running + "_p1,4000,12\n"
	h.Run(e2e.Admin, "orders", "report", h.File("day.csv", report))
	h.do(h.buyer, "provide_performance_feedback", `{"idempotency_key":"$KEY","media_buy_id":"`+running+`","performance_index":1.35,
		"measurement_period":{"start":"2026-01-01T00:00:00Z","end":"2026-01-02T00:00:00Z"}}`)
}

func (h *history) day(n int) string { return h.today.AddDate(0, 0, n).Format(time.DateOnly) }

// flight is ten days, in which each USD 1,000 at a CPM of 10 takes 10,000 impressions a day.
func (h *history) flight() string {
	return `"start_time":"` + h.day(30) + `T00:00:00Z","end_time":"` + h.day(40) + `T00:00:00Z"`
}

func (h *history) propose(budget int) (id string) {
	h.t.Helper()
	const request = `{%s,"brief":"display banners, $%d","filters":{"channels":["display"],"start_date":%q,"end_date":%q}}`
	return h.do(h.buyer, "get_products", fmt.Sprintf(request, account, budget, h.day(30), h.day(39))).S("proposals.0.proposal_id")
}

func (h *history) finalize(id string) e2e.Doc {
	h.t.Helper()
	return h.do(h.buyer, "get_products", `{"buying_mode":"refine","refine":[{"scope":"proposal","action":"finalize","proposal_id":"`+id+`"}]}`)
}

func (h *history) order(key, members string) string {
	return `{"idempotency_key":"` + key + `","brand":{"domain":"acme.example"},` + account + `,` + members + `}`
}

func packageOf(product string, budget int) string {
	return fmt.Sprintf(`"packages":[{"product_id":%q,"pricing_option_id":"cpm","budget":%d}]`, product, budget)
}

// do calls a skill that must succeed.
func (h *history) do(token, skill, input string) e2e.Doc {
	h.t.Helper()
	reply := h.Call(token, skill, input)
	if reply.Code() != "" {
		h.t.Fatalf("%s: %s", skill, reply)
	}
	return reply
}

// expect checks paths and their values, given in turn.
func (h *history) expect(doc e2e.Doc, pairs ...string) {
	h.t.Helper()
	for i := 0; i < len(pairs); i += 2 {
		if got := doc.S(pairs[i]); got != pairs[i+1] {
			h.t.Fatalf("%s is %.300q, want %q, in %s", pairs[i], got, pairs[i+1], doc)
		}
	}
}

// expectFree checks, by what a refusal says, how many of the banner's impressions a day are free.
func (h *history) expectFree(impressions string) {
	h.t.Helper()
	refusal := h.Call(h.buyer, "create_media_buy", h.order("$KEY", h.flight()+","+packageOf("banner", 99_999)))
	if !strings.Contains(refusal.S("adcp_error.message"), "has "+impressions+" impressions free") {
		h.t.Fatalf("want %s impressions free: %s", impressions, refusal)
	}
}
