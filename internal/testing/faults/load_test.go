package faults

import (
	"context"
	"crypto/rand"
	"fmt"
	"io"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/avails/avails/feedwebhooks/mirror"
	"github.com/avails/avails/internal/client"
	"github.com/avails/avails/internal/testing/e2e"
)

const (
	// A deal is USD 100 for one day at a CPM of 10, and a day has room for three.
	dealSize, capacity = 10_000, 30_000
	rivals             = 5
	feedProducts       = 12
	// patience is how long a client waits for an answer or an outcome.
	patience = 2 * time.Minute
)

var accounts = map[string]string{e2e.Buyer: "acc_demo", e2e.Buyer2: "acc_demo_2"}

// A review rule follows the brand too, so the buyers must not share one.
var brands = map[string]string{e2e.Buyer: "northpeak.example", e2e.Buyer2: "southvale.example"}

// load uses a deployment as careful clients do, and keeps what they were told.
type load struct {
	*deployment
	t                 *testing.T
	hook              *e2e.Hook
	mirrors           map[string]func() mirror.Feed
	answered, retried atomic.Int64
	days              atomic.Int64
	started           time.Time
	// These count the changes that took effect, the orders and changes that were reviewed, and the days sold again after their holds.
	changes, orderReviews, lapses atomic.Int64
	// lapsing has the last hold of each day that lapse is yet to come back to.
	lapsing []*deal

	mu sync.Mutex
	// tasks has the status that each acknowledged task must end with, and pushed those that were pushed.
	tasks, pushed map[string]string
	// decisions has the verdict on each reviewed task.
	decisions map[string]string
	deals     []*deal
	orders    []*order
	// peaks has the most impressions that the orders of a day have had at once.
	peaks map[int]int
	// prices has the last acknowledged price of each product of the feed.
	prices map[string]int
}

func (l *load) note(change func()) {
	l.mu.Lock()
	defer l.mu.Unlock()
	change()
}

// insist repeats a request, on either API process, until it is answered for good.
func (l *load) insist(what string, try func(*e2e.Server) (reply e2e.Doc, whole bool)) e2e.Doc {
	for giveUp := time.Now().Add(patience); l.t.Context().Err() == nil; time.Sleep(40 * time.Millisecond) {
		reply, whole := try(l.anyAPI())
		if whole && reply.Code() != "SERVICE_UNAVAILABLE" && reply.Code() != "CONFLICT" {
			l.answered.Add(1)
			return reply
		}
		if l.retried.Add(1); time.Now().After(giveUp) {
			l.t.Errorf("%s was never answered: %s", what, reply)
			break
		}
	}
	return e2e.Doc{}
}

// call sends the same idempotency key, for $KEY, each time that it tries.
func (l *load) call(token, skill, input string, more ...string) e2e.Doc {
	message := e2e.Message("", skill, strings.ReplaceAll(input, "$KEY", rand.Text()), more...)
	return l.insist(skill, func(s *e2e.Server) (e2e.Doc, bool) {
		result := s.RPC(token, "message/send", message).At("result")
		if payload := result.At("artifacts.0.parts.0.data"); payload.Exists() {
			return payload, true
		}
		return e2e.Parse(`{"task_id":"` + result.S("id") + `"}`), result.Exists()
	})
}

// accepted notes a reply's task, and fails the test on a refusal that is not one of those expected.
func (l *load) accepted(reply e2e.Doc, ending string, expected ...string) bool {
	if code := reply.Code(); code != "" || !reply.Exists() {
		if !slices.Contains(expected, code) && l.t.Context().Err() == nil {
			l.t.Errorf("refused: %s", reply)
		}
		return false
	}
	l.note(func() { l.tasks[reply.S("task_id")] = ending })
	return true
}

func asking(token string) string {
	return `{"idempotency_key":"$KEY","account":{"account_id":"` + accounts[token] + `"},`
}

func (l *load) date(day int) string { return l.started.AddDate(0, 0, 7+day).Format(time.DateOnly) }

// brief leaves every second one to the workers.
func (l *load) brief(n int) {
	blocking := fmt.Sprintf(`"configuration":{"blocking":%t}`, n%2 == 0)
	l.accepted(l.call(e2e.Buyer, "get_products", asking(e2e.Buyer)+fmt.Sprintf(`"brief":"podcast ads, $%d"}`, 1000+n), blocking), "completed")
}

func (l *load) draft(token string, day int, verdict string) *deal {
	reply := l.call(token, "get_products", asking(token)+fmt.Sprintf(
		`"brief":"display banners, $100","filters":{"channels":["display"],"start_date":%q,"end_date":%[1]q}}`, l.date(day)))
	d := &deal{token, reply.S("proposals.0.proposal_id"), verdict, day, map[string]bool{}, map[string]time.Time{}, map[string]time.Time{}}
	l.accepted(reply, "completed")
	l.note(func() { l.deals = append(l.deals, d) })
	return d
}

func (l *load) pushing() string { return `"push_notification_config":{"url":"` + l.hook.URL + `"},` }

// buy finalizes a proposal, and orders it at once if that needed no reviewer.
func (l *load) buy(d *deal) {
	if io := l.finalize(d); io != "" && d.token == e2e.Buyer {
		l.book(d, io)
	}
}

// finalize returns the insertion order, if the reply has one.
func (l *load) finalize(d *deal) (io string) {
	reply := l.call(d.token, "get_products", asking(d.token)+l.pushing()+
		`"buying_mode":"refine","refine":[{"scope":"proposal","action":"finalize","proposal_id":"`+d.proposal+`"}]}`)
	id, reviewed, ending := reply.S("task_id"), reply.S("status") == "submitted", "completed"
	if reviewed && d.verdict == "reject" {
		ending = "rejected"
	}
	// The other finalize of this proposal may have got as far as the order, or its hold may have lapsed.
	if !l.accepted(reply, ending, "PRODUCT_UNAVAILABLE", "INVALID_STATE", "PROPOSAL_EXPIRED") {
		return ""
	}
	l.note(func() { d.tasks[id] = true })
	if reviewed {
		l.decide(id, d.verdict, map[string]string{"approve": fmt.Sprintf(`"hold_hours":%d,`, longHold/time.Hour)}[d.verdict])
		return ""
	}
	l.note(func() { io = d.noteHold(reply) })
	return io
}

// decide takes a refusal that names its own verdict for the answer to an earlier try.
func (l *load) decide(id, verdict, terms string) {
	reply := l.call(e2e.Reviewer, "review", `{`+terms+`"task_id":"`+id+`","decision":"`+verdict+`","note":"Decided."}`)
	if reply.Code() != "" && !strings.Contains(reply.S("adcp_error.message"), "chose to "+verdict) && reply.S("status") != "rejected" {
		l.t.Errorf("could not %s %s: %s", verdict, id, reply)
	}
	l.note(func() { l.decisions[id] = verdict })
}

func (l *load) order(token string, day int, members string) e2e.Doc {
	return l.call(token, "create_media_buy", asking(token)+`"brand":{"domain":"`+brands[token]+`"},
		"start_time":"`+l.date(day)+`T00:00:00Z","end_time":"`+l.date(day+1)+`T00:00:00Z",`+members+`}`)
}

func (l *load) book(d *deal, io string) {
	reply := l.order(d.token, d.day, `"proposal_id":"`+d.proposal+`","total_budget":{"amount":100,"currency":"USD"},
		"io_acceptance":{"io_id":"`+io+`","accepted_at":"2026-01-01T00:00:00Z","signatory":"Buyer"}`)
	if l.accepted(reply, "completed", "INVALID_STATE", "PROPOSAL_EXPIRED") {
		l.note(func() { d.orders[reply.S("media_buy_id")] = instant(reply.S("confirmed_at")) })
	}
}

func podcast(n, price int) string {
	return e2e.Product(fmt.Sprint("p", n), fmt.Sprintf(`"channels":["podcast"],"description":"Podcast ads.",
		"pricing_options":[{"pricing_option_id":"cpm","pricing_model":"cpm","currency":"USD","fixed_price":%d}]`, price))
}

// reprice imports one product or, now and then, so many that subscribers must read the feed again.
func (l *load) reprice(n int) {
	prices, count := map[string]int{}, 1
	if n%10 == 0 {
		count = feedProducts
	}
	var products []string
	for i := range count {
		at, price := (n+i)%feedProducts, 10+n%97
		products, prices[fmt.Sprint("p", at)] = append(products, podcast(at, price)), price
	}
	path := filepath.Join(l.apis[0].Dir, "prices.json")
	if err := os.WriteFile(path, []byte("["+strings.Join(products, ",")+"]"), 0o600); err != nil {
		l.t.Error(err)
	}
	reply := l.insist("import", func(s *e2e.Server) (e2e.Doc, bool) {
		body, err := client.Client{URL: s.URL, Token: e2e.Admin}.Upload(l.t.Context(), "/admin/import", []string{path}, struct{}{})
		if err != nil {
			return e2e.Doc{}, false
		}
		defer body.Close()
		text, _ := io.ReadAll(body)
		lines := strings.Split(strings.TrimSpace(string(text)), "\n")
		last := e2e.Parse(lines[len(lines)-1])
		return last, last.Has("report") || last.Code() != ""
	})
	if !reply.At("report.applied").Bool() {
		l.t.Errorf("an import was refused: %s", reply)
	}
	l.note(func() { maps.Copy(l.prices, prices) })
}

func newLoad(t *testing.T, d *deployment) *load {
	l := &load{
		deployment: d, t: t, started: time.Now().UTC(), mirrors: map[string]func() mirror.Feed{}, peaks: map[int]int{},
		tasks: map[string]string{}, pushed: map[string]string{}, decisions: map[string]string{}, prices: map[string]int{},
	}
	l.hook = e2e.NewHook(t, func(_ http.ResponseWriter, _ *http.Request, push e2e.Delivery) {
		if status := push.S("status"); status == "completed" || status == "rejected" || status == "failed" {
			l.note(func() { l.pushed[push.S("task_id")] = status })
		}
	})
	d.apis[0].Stock(e2e.Product("scarce", fmt.Sprintf(`"seller":{"capacity_per_day":%d}`, capacity)))
	l.reprice(0)
	for token := range accounts {
		l.subscribe(token)
	}
	return l
}

// repeat is a loop that finishes the piece of work in hand when it is stopped.
func repeat(pause time.Duration, work func(n int)) func(context.Context) {
	return func(ctx context.Context) {
		for n := 1; ctx.Err() == nil; n++ {
			work(n)
			time.Sleep(pause)
		}
	}
}
