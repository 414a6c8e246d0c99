package promises_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/testing/e2e"
	"github.com/avails/avails/internal/testing/promises"
	"github.com/avails/avails/internal/testing/storetest"
)

func TestWhatAReleaseStoredOpensWhole(t *testing.T) {
	long(t)
	for _, release := range promises.Releases {
		t.Run(release.String(), func(t *testing.T) {
			binary, original := release.Binary(t), e2e.Redis(t)
			old := e2e.PrepareBinary(t, binary, settings, "--demo", "--redis", original.URL)
			old.Start()
			written := makeHistory(t, old)
			written.expectFree("40,000")
			before := written.readAll()
			backup := filepath.Join(t.TempDir(), "backup.gz")
			old.Run(e2e.Admin, "backup", backup)
			old.Stop()

			// The two share the subscriber's endpoint, so they take turns.
			t.Run("its store", func(t *testing.T) {
				written.on(t, e2e.Demo(t, settings, "--redis", original.URL)).goOn(before)
			})
			t.Run("its backup", func(t *testing.T) {
				empty := e2e.Redis(t)
				s := e2e.Prepare(t, settings, "--demo", "--redis", empty.URL)
				s.Run("", "restore", backup, "--demo", "--redis", empty.URL)
				s.Start()
				written.on(t, s).goOn(before)
			})
		})
	}
}

// The first release is still running when the migration begins, and each attempt but the last is cut short a step later.
func TestTheMigrationFromFormat1MayBeInterrupted(t *testing.T) {
	long(t)
	redis := e2e.Redis(t)
	old := e2e.PrepareBinary(t, promises.Releases[0].Binary(t), settings, "--demo", "--redis", redis.URL)
	old.Start()
	h := makeHistory(t, old)
	const terms = `"allowed_actions":[{"action":"cancel","modes":["requires_approval"]}]`
	old.Run(e2e.Admin, "import", old.File("firm.json", e2e.Product("firm", terms+`,"seller":{"capacity_per_day":1000}`)))
	days := `"start_time":"` + h.day(2) + `T00:00:00Z","end_time":"` + h.day(82) + `T00:00:00Z",`
	var firm string
	for range 120 {
		firm = h.do(h.buyer, "create_media_buy", h.order("$KEY", days+packageOf("firm", 3))).S("media_buy_id")
	}

	db, cut := storetest.Open(t, redis.URL), errors.New("cut short")
	for steps := range 5 {
		migration, left := curation.Migration(), steps
		convert := migration.Convert
		migration.Convert = func(ctx context.Context, db *store.DB, step func(func(*store.Tx) error) error) error {
			return cmp.Or(convert(ctx, db, func(change func(*store.Tx) error) error {
				if left--; left < 0 {
					return cut
				}
				return step(change)
			}), cut)
		}
		if err := db.Migrate(t.Context(), migration); !errors.Is(err, cut) {
			t.Fatalf("after %d steps: %v", steps, err)
		}
		h.expect(h.Call(h.buyer, "create_media_buy", h.order("$KEY", h.flight()+","+packageOf("banner", 10))),
			"adcp_error.code", "SERVICE_UNAVAILABLE")
	}
	old.Stop()

	h = h.on(t, e2e.Demo(t, settings, "--redis", redis.URL))
	h.expectFree("40,000")
	h.expect(h.do(h.buyer, "get_media_buys", `{"status_filter":"pending_start"}`), "pagination.total_count", "121")
	// The buyer has 120 times 4 of the 1,000 a day, on 80 of the next 90 days.
	h.expect(h.do(h.buyer, "create_media_buy", h.order("$KEY", days+packageOf("firm", 70))), "status", "submitted")
	h.expect(h.do(h.buyer, "create_media_buy", h.order("$KEY", days+packageOf("firm", 60))), "status", "completed")
	h.expect(h.do(h.buyer, "update_media_buy", `{"idempotency_key":"$KEY",`+account+`,"media_buy_id":"`+firm+`","canceled":true}`),
		"status", "submitted")
	refusal := old.Try("", "serve", "--demo", "--listen", e2e.FreeAddress(t), "--redis", redis.URL).Stderr
	if !strings.Contains(refusal, "format 2") {
		t.Errorf("the first release said %q of the migrated store", refusal)
	}
}

// The commands use the admin's routes and skills, which no list shows.
func TestTheLastReleasesCommandsDriveTodaysServer(t *testing.T) {
	long(t)
	binary := promises.Last().Binary(t)
	s := e2e.Demo(t, settings)
	s.CLI = binary
	h := makeHistory(t, s)
	h.goOn(h.readAll())
}

// on returns the same history, as another server has it.
func (h history) on(t *testing.T, s *e2e.Server) *history {
	h.t, h.Server = t, s
	return &h
}

// goOn checks that all is as it was, and then finishes every piece of business that was left open.
func (h *history) goOn(before map[string]e2e.Doc) {
	after := h.readAll()
	for name, was := range before {
		for _, loss := range lost(name, was, after[name]) {
			h.t.Error(loss)
		}
	}
	h.expect(h.Call(h.revoked, "list_tasks", `{}`), "adcp_error.code", "AUTH_INVALID")
	h.expectFree("40,000")

	replayed := h.do(h.buyer, "create_media_buy", h.keyedOrder)
	h.expect(replayed, "replayed", "true", "media_buy_id", h.booked.S("media_buy_id"), "packages", h.booked.S("packages"))
	another := strings.Replace(h.keyedOrder, `"budget":500`, `"budget":501`, 1)
	h.expect(h.Call(h.buyer, "create_media_buy", another), "adcp_error.code", "IDEMPOTENCY_CONFLICT")

	h.expect(h.approve(h.waitingFinalize), "proposals.0.proposal_status", "committed", "proposals.0.ext.avails.budget", "2000")
	h.expect(h.approve(h.waitingOrder), "media_buy_status", "pending_start", "packages.0.impressions", "250000")
	signed := fmt.Sprintf(`%s,"proposal_id":%q,"total_budget":{"amount":1000,"currency":"USD"},
		"io_acceptance":{"io_id":%q,"accepted_at":"2026-01-01T00:00:00Z","signatory":"Acme"}`,
		h.flight(), h.hold.S("proposal_id"), h.hold.S("insertion_order.io_id"))
	h.expect(h.do(h.buyer, "create_media_buy", h.order("$KEY", signed)), "status", "completed", "packages.0.impressions", "100000")
	// Each of those had its capacity already.
	h.expectFree("40,000")

	h.expect(h.finalize(h.draft), "proposals.0.proposal_status", "committed")
	h.expectFree("35,000")
	h.do(h.buyer, "update_media_buy", `{"idempotency_key":"$KEY",`+account+`,"media_buy_id":"`+h.booked.S("media_buy_id")+`","canceled":true}`)
	h.expectFree("40,000")
	h.expect(h.CallOn(h.buyer, h.question, "get_products", `{"brief":"podcast ads"}`), "products.0.product_id", "show")
	h.rename("Evening spots")
}

func (h *history) approve(task string) (result e2e.Doc) {
	h.t.Helper()
	h.Run(h.reviewer, "review", "approve", task)
	return h.Settled(h.buyer, task, "completed").At("result")
}

// readAll reads all that the doors show of the store, and changes none of it.
func (h *history) readAll() map[string]e2e.Doc {
	all := map[string]e2e.Doc{}
	// Each read names something that it must show, so that two empty answers cannot pass for agreement.
	keep := func(name string, doc e2e.Doc, shows string) e2e.Doc {
		h.t.Helper()
		if !strings.Contains(doc.Raw(), shows) {
			h.t.Errorf("%s does not show %s: %s", name, shows, doc)
		}
		all[name] = doc
		return doc
	}
	command := func(line, shows string) e2e.Doc {
		h.t.Helper()
		return keep("avails "+line, e2e.Parse(h.Run(e2e.Admin, append(strings.Fields(line), "--json")...)), shows)
	}
	skill := func(token, name, input, shows string) e2e.Doc {
		h.t.Helper()
		return keep(name+" "+input, h.do(token, name, input), shows)
	}

	command("token list", "revoked")
	command("account list", "12.5")
	command("export", "account_pricing")
	command("price list", "spots")
	command("subscribers list", "product.updated")
	command("review list", h.waitingOrder)
	command("review show "+h.waitingFinalize, "Which creative?")
	command("review show "+h.waitingOrder, "banner")
	command("review audit", "Not this season.")
	for _, id := range command("orders list", "1.35").Each("", "media_buy_id") {
		command("orders show "+id, "history")
		skill(h.buyer, "get_media_buys", `{"include_history":10,"media_buy_ids":["`+id+`"]}`, id+"_p1")
	}
	keep("the signing keys", h.HTTP("", "/.well-known/jwks.json", "").Doc, "kid")

	const wholesale = `{"buying_mode":"wholesale",`
	const catalog = `,"brand":{"domain":"acme.example"},"catalog":{"type":"product","catalog_id":"spring","tags":["sale"]}}`
	skill(h.buyer, "get_products", wholesale+account+`}`, `"fixed_price":8`)
	skill(e2e.Buyer2, "get_products", wholesale+`"account":{"account_id":"acc_demo_2"}}`, `"fixed_price":8.75`)
	skill(h.buyer, "get_products", wholesale+account+catalog, `"matched_ids":["boot"]`)
	skill(h.buyer, "sync_catalogs", `{"idempotency_key":"$KEY",`+account+`}`, `"item_count":2`)
	skill(h.buyer, "list_accounts", `{}`, h.hook.URL)
	skill(h.buyer, "get_media_buy_delivery", `{"include_package_daily_breakdown":true}`, `"clicks":12`)
	for _, id := range skill(h.buyer, "list_tasks", `{}`, h.question).Each("tasks", "task_id") {
		skill(h.buyer, "get_task_status", `{"include_result":true,"include_history":true,"task_id":"`+id+`"}`, "history")
	}
	return all
}

// ofTheMoment are the members of a read that say when it was made, or by which store.
var ofTheMoment = []string{"wholesale_feed_version", "reporting_period"}

// lost lists what was says and is does not. A later release may say more, but not in a list.
func lost(path string, was, is e2e.Doc) (losses []string) {
	switch {
	case was.Kind() == '{' && is.Kind() == '{':
		for name, member := range was.Members() {
			if !slices.Contains(ofTheMoment, name) {
				losses = append(losses, lost(path+"."+name, e2e.Doc{Value: member}, e2e.Doc{Value: is.Get(name)})...)
			}
		}
	case was.Kind() == '[' && is.Kind() == '[' && len(was.List("")) == len(is.List("")):
		items := is.List("")
		for i, item := range was.List("") {
			losses = append(losses, lost(fmt.Sprintf("%s[%d]", path, i), item, items[i])...)
		}
	case was.Raw() != is.Raw():
		losses = append(losses, fmt.Sprintf("%s was %s, and is %s", path, was, is))
	}
	return losses
}

func TestAReadMayGainMembersAndLoseNothing(t *testing.T) {
	was := e2e.Parse(`{"a":[{"b":1}],"c":"x"}`)
	for is, want := range map[string]int{
		`{"c":"x","a":[{"b":1,"new":2}]}`: 0,
		`{"a":[{"b":2}],"c":"x"}`:         1,
		`{"a":[{"b":1},{}],"c":"x"}`:      1,
		`{"a":[{}]}`:                      2,
		``:                                1,
	} {
		if losses := lost("", was, e2e.Parse(is)); len(losses) != want {
			t.Errorf("%s: got %q, want %d", is, losses, want)
		}
	}
}
