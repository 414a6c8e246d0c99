package e2e_test

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/avails/avails/internal/testing/e2e"
	"github.com/avails/avails/internal/testing/spectest"
	"github.com/avails/avails/internal/testing/storetest"
)

const (
	feedTypes    = `["product.created","product.updated","product.priced","product.removed","wholesale_feed.bulk_change"]`
	quickRetries = "feed: {retry_first: 10ms}\n"
)

var demoOwners = map[string]string{"acc_demo": e2e.Buyer, "acc_demo_2": e2e.Buyer2}

// feedHook is an endpoint that answers challenges, and gives each webhook the status that is set.
type feedHook struct {
	*e2e.Hook
	t      testing.TB
	status atomic.Int32
}

func newFeedHook(t testing.TB) *feedHook {
	h := &feedHook{t: t}
	h.status.Store(http.StatusOK)
	h.Hook = e2e.NewHook(t, func(w http.ResponseWriter, _ *http.Request, d e2e.Delivery) {
		if d.Has("challenge") {
			fmt.Fprintf(w, `{"challenge":%q}`, d.S("challenge"))
		} else {
			w.WriteHeader(int(h.status.Load()))
		}
	})
	return h
}

// event returns the next webhook, which must be valid and have this type, scope and entity.
func (h *feedHook) event(want string) e2e.Delivery {
	h.t.Helper()
	d := h.Next()
	for d.Has("challenge") {
		validIfPossible(h.t, "core/webhook-challenge.json", d.Body)
		d = h.Next()
	}
	validIfPossible(h.t, "core/wholesale-feed-webhook.json", d.Body)
	if got := strings.TrimSpace(d.S("notification_type") + " " + d.S("cache_scope") + " " + d.S("event.payload.product_id")); got != want {
		h.t.Fatalf("got %s, want %s: %s", got, want, d.Doc)
	}
	return d
}

func validIfPossible(t testing.TB, schema, body string) {
	t.Helper()
	if spectest.Present() {
		spectest.Validate(t, schema, []byte(body))
	}
}

func feedConfig(id, url, more string) string {
	if !strings.Contains(more, "event_types") {
		more += `,"event_types":` + feedTypes
	}
	return fmt.Sprintf(`{"subscriber_id":%q,"url":%q%s}`, id, url, more)
}

func syncConfigs(s *e2e.Server, token, account, more string, configs ...string) e2e.Doc {
	return s.Call(token, "sync_accounts",
		fmt.Sprintf(`{"idempotency_key":"$KEY"%s,"accounts":[{"account":{"account_id":%q},"notification_configs":[%s]}]}`,
			more, account, strings.Join(configs, ","))).At("accounts.0")
}

func subscribed(t testing.TB, s *e2e.Server, account, more string) *feedHook {
	t.Helper()
	h := newFeedHook(t)
	feedEqual(t, "the subscription", syncConfigs(s, demoOwners[account], account, "", feedConfig("hook", h.URL, more)).S("action"), "updated")
	return h
}

func feedEqual(t testing.TB, what, got, want string) {
	t.Helper()
	if got != want {
		t.Fatalf("%s: got %s, want %s", what, got, want)
	}
}

func asAdmin(t testing.TB, s *e2e.Server, skill, input string, args ...any) e2e.Doc {
	t.Helper()
	reply := s.Call(e2e.Admin, "admin_"+skill, fmt.Sprintf(input, args...))
	if reply.Code() != "" {
		t.Fatalf("%s: %s", skill, reply)
	}
	return reply
}

func patchProduct(t testing.TB, s *e2e.Server, id, patch string) {
	t.Helper()
	asAdmin(t, s, "edit_product", `{"product_id":%q,"patch":{%s}}`, id, patch)
}

func cpmOptions(id string, price int) string {
	return fmt.Sprintf(`[{"pricing_option_id":%q,"pricing_model":"cpm","currency":"USD","fixed_price":%d}]`, id, price)
}

func feedOf(s *e2e.Server, token, account string) e2e.Doc {
	input := fmt.Sprintf(`{"buying_mode":"wholesale","account":{"account_id":%q},"pagination":{"max_results":100}}`, account)
	return s.RPC(token, "message/send", e2e.Message("", "get_products", input)).At("result.artifacts.0.parts.0.data")
}

func subscriberOf(s *e2e.Server, account string) e2e.Doc {
	list := s.Call(e2e.Reviewer, "list_subscribers", `{}`).List("subscribers")
	return list[slices.IndexFunc(list, func(d e2e.Doc) bool { return d.S("account_id") == account })]
}

func awaitSubscriber(t testing.TB, s *e2e.Server, account, member, value string) {
	t.Helper()
	storetest.Eventually(t, "the subscriber's "+member+" is "+value, func() bool { return subscriberOf(s, account).S(member) == value })
}

func TestFeedSubscribing(t *testing.T) {
	t.Parallel()
	s, h := e2e.Demo(t, ""), newFeedHook(t)
	s.Stock(e2e.Product("a", ""))
	sync := func(more string, configs ...string) e2e.Doc {
		return syncConfigs(s, e2e.Buyer, "acc_demo", more, configs...)
	}
	listed := func(token string) e2e.Doc {
		return s.Call(token, "list_accounts", `{"account":{"account_id":"acc_demo"}}`).At("accounts.0.notification_configs")
	}
	const secret = "0123456789abcdef0123456789abcdef"
	legacy := feedConfig("one", h.URL, `,"authentication":{"schemes":["HMAC-SHA256"],"credentials":"`+secret+`"}`)

	dry := sync(`,"dry_run":true`, legacy)
	feedEqual(t, "a dry run", fmt.Sprint(dry.S("action"), " ", h.Waiting(), " ", listed(e2e.Buyer).Raw()), "updated 0 []")
	made := sync("", legacy)
	challenge, fingerprint := h.Next(), sha256.Sum256([]byte(secret))
	validIfPossible(t, "core/webhook-challenge.json", challenge.Body)
	feedEqual(t, "the fingerprint", challenge.S("delivery_auth.credential_fingerprint"), hex.EncodeToString(fingerprint[:]))
	if challenge.Header.Get("Signature") == "" || strings.Contains(made.Raw()+listed(e2e.Buyer).Raw()+challenge.Body, secret) {
		t.Fatalf("the challenge must be signed, and the credentials never shown: %v %s", challenge.Header, made)
	}
	feedEqual(t, "sending back what was listed", fmt.Sprint(sync("", listed(e2e.Buyer).S("0")).S("action"), h.Waiting()), "unchanged0")

	mute := e2e.NewHook(t, nil)
	for field, configs := range map[string][]string{
		"notification_configs[1].subscriber_id":   {legacy, legacy},
		"accounts[0].notification_configs[0].url": {feedConfig("x", "not a URL", `,"active":false`)},
		"accounts[0].notification_configs[1].url": {legacy, feedConfig("x", mute.URL, "")},
	} {
		refused := sync("", configs...)
		feedEqual(t, "a refusal", refused.S("action")+" "+refused.S("errors.0.field"), "failed "+field)
		feedEqual(t, "after a refusal", listed(e2e.Buyer).Raw(), made.S("notification_configs"))
	}

	sync("", strings.Replace(legacy, "{", `{"active":false,`, 1))
	patchProduct(t, s, "a", `"name":"While paused"`)
	awaitSubscriber(t, s, "acc_demo", "lag", "1")
	feedEqual(t, "a paused subscriber", fmt.Sprint(subscriberOf(s, "acc_demo").S("state"), h.Waiting()), "paused0")
	sync("", legacy)
	d := h.event("product.updated public a")
	mac := hmac.New(sha256.New, []byte(secret))
	mac.Write([]byte(d.Header.Get("X-ADCP-Timestamp") + "." + d.Body))
	feedEqual(t, "the legacy signature alone", d.Header.Get("X-ADCP-Signature")+d.Header.Get("Signature"),
		"sha256="+hex.EncodeToString(mac.Sum(nil)))

	s.Run(e2e.Admin, "account", "grant", "acc_demo", e2e.Buyer2)
	syncConfigs(s, e2e.Buyer2, "acc_demo", "")
	feedEqual(t, "buyers who share an account", listed(e2e.Buyer2).Raw()+listed(e2e.Buyer).S("0.subscriber_id"), "[]one")
	feedEqual(t, "clearing", sync("").S("notification_configs")+listed(e2e.Buyer).Raw(), "[][]")
}

// Each step's events must be the very next that each account gets, so one too many fails the step after.
func TestFeedScopes(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "")
	s.Stock(e2e.Product("a", ""), e2e.Product("b", ""))
	hooks := map[string]*feedHook{"acc_demo": subscribed(t, s, "acc_demo", ""), "acc_demo_2": subscribed(t, s, "acc_demo_2", "")}
	publicVersion := feedOf(s, e2e.Buyer2, "acc_demo_2").S("wholesale_feed_version")
	patch := func(id, members string) func() { return func() { patchProduct(t, s, id, members) } }
	ownPrices := func(options string) string { return `"seller":{"account_pricing":{"acc_demo":` + options + `}}` }
	var many []string
	for i := range 12 {
		many = append(many, e2e.Product(fmt.Sprint("n", i), ""))
	}
	for _, step := range []struct {
		name       string
		do         func()
		own, other string
		// path and value are checked in the first account's last payload.
		path, value string
	}{
		{"a public price", patch("a", `"pricing_options":`+cpmOptions("v2", 11)), "product.priced public a",
			"=", "previous_pricing_option_ids", `["cpm"]`},
		{"private data alone", patch("a", `"seller":{"capacity_per_day":5}`), "", "", "", ""},
		{"an overlay added", patch("a", ownPrices(cpmOptions("deal", 7))), "product.priced account a",
			"", "applies_to.account_ids", `["acc_demo"]`},
		{"a public price under it", patch("a", `"pricing_options":`+cpmOptions("v2", 12)), "", "product.priced public a", "", ""},
		{"a name under it", patch("a", `"name":"New"`), "product.updated account a",
			"product.updated public a", "product.pricing_options.0.fixed_price", "7"},
		{"another product", patch("b", `"name":"B","pricing_options":`+cpmOptions("cpm", 9)),
			"product.updated public b,product.priced public b", "=", "pricing_options.0.fixed_price", "9"},
		{"the overlay dropped", patch("a", ownPrices("null")), "product.priced public a", "", "pricing_options.0.fixed_price", "12"},
		{"going private", patch("b", `"seller":{"only_accounts":["acc_demo"]}`), "product.updated account b",
			"product.removed public b", "product.name", "B"},
		{"going public", patch("b", `"seller":null`), "product.created public b", "=", "", ""},
		{"private again", patch("b", `"seller":{"only_accounts":["acc_demo"]}`), "product.updated account b", "product.removed public b", "", ""},
		{"the last private product gone", func() { s.Run(e2e.Admin, "product", "remove", "b") },
			"product.removed account b,wholesale_feed.bulk_change public", "", "", ""},
		{"a discount", func() { s.Run(e2e.Admin, "account", "discount", "acc_demo", "50") }, "wholesale_feed.bulk_change account", "", "", ""},
		{"a price under it", patch("a", `"pricing_options":`+cpmOptions("v2", 30)), "product.priced account a",
			"product.priced public a", "pricing_options.0.fixed_price", "15"},
		{"the discount ended", func() {
			s.Run(e2e.Admin, "account", "discount", "acc_demo", "0")
		}, "wholesale_feed.bulk_change public", "", "", ""},
		{"a large import", func() {
			s.Run(e2e.Admin, "import", s.File("many.json", "["+strings.Join(many, ",")+"]"))
		}, "wholesale_feed.bulk_change public", "=", "affected_count", "12"},
		{"expiry", func() {
			patchProduct(t, s, "a", `"expires_at":"`+soon().Format(time.RFC3339Nano)+`"`)
		}, "product.updated public a,product.removed public a", "=", "removal_reason", "expired"},
	} {
		t.Log(step.name)
		step.do()
		for account, events := range map[string]string{"acc_demo": step.own, "acc_demo_2": strings.Replace(step.other, "=", step.own, 1)} {
			if events == "" {
				continue
			}
			var last e2e.Delivery
			for event := range strings.SplitSeq(events, ",") {
				if last = hooks[account].event(event); account == "acc_demo_2" {
					feedEqual(t, "the public chain", last.S("previous_wholesale_feed_version"), publicVersion)
					publicVersion = last.S("wholesale_feed_version")
				}
			}
			if read := feedOf(s, demoOwners[account], account); read.S("cache_scope") == last.S("cache_scope") {
				feedEqual(t, "the version", last.S("wholesale_feed_version"), read.S("wholesale_feed_version"))
			}
			if account == "acc_demo" && step.path != "" {
				feedEqual(t, step.path, last.S("event.payload."+step.path), step.value)
			}
		}
	}
}

func TestFeedDatedPrices(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "")
	s.Stock(e2e.Product("a", ""))
	h, other := subscribed(t, s, "acc_demo", ""), subscribed(t, s, "acc_demo_2", "")
	late := s.Try(e2e.Admin, "price", "schedule", "a", cpmOptions("cpm", 1), "--at", "2001-01-01")
	if !strings.Contains(late.Stderr, "future") {
		t.Fatalf("a date in the past: %+v", late)
	}
	id := e2e.Parse(s.Run(e2e.Admin, "price", "schedule", "a", cpmOptions("deal", 5),
		"--at", "2999-01-01", "--account", "acc_demo", "--json")).S("id")
	announced := h.event("product.priced account a")
	feedEqual(t, "the date", announced.S("event.payload.effective_at"), "2999-01-01T00:00:00Z")
	if list := s.Run(e2e.Admin, "price", "list"); !strings.Contains(list, id) {
		t.Fatalf("%s is not in %s", id, list)
	}
	s.Run(e2e.Admin, "price", "retract", id)
	retracted := h.event("product.priced account a").At("event.payload")
	feedEqual(t, "the retraction", retracted.S("retracts_event_id")+" "+retracted.S("pricing_options.0.fixed_price"),
		announced.S("notification_id")+" 10")

	due := soon()
	asAdmin(t, s, "schedule_price", `{"product_id":"a","pricing_options":%s,"effective_at":%q}`,
		cpmOptions("cpm", 20), due.Format(time.RFC3339Nano))
	if price := feedOf(s, e2e.Buyer2, "acc_demo_2").S("products.0.pricing_options.0.fixed_price"); time.Now().Before(due) {
		feedEqual(t, "the price before its time", price, "10")
	}
	first, second := other.event("product.priced public a"), other.event("product.priced public a")
	read := feedOf(s, e2e.Buyer2, "acc_demo_2")
	feedEqual(t, "the chain", second.S("previous_wholesale_feed_version")+second.S("event.payload.effective_at"),
		first.S("wholesale_feed_version"))
	feedEqual(t, "afterwards", read.S("wholesale_feed_version")+read.S("products.0.pricing_options.0.fixed_price"),
		second.S("wholesale_feed_version")+"20")
	feedEqual(t, "what waits", asAdmin(t, s, "list_prices", `{}`).S("changes"), "[]")
}

func TestFeedSuspendsAndResumes(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "feed: {retry_first: 10ms, suspend_after: 300ms, log_length: 3}")
	s.Stock(e2e.Product("a", ""))
	h, pricesOnly := subscribed(t, s, "acc_demo", ""), subscribed(t, s, "acc_demo_2", `,"event_types":["product.priced"]`)
	before := feedOf(s, e2e.Buyer, "acc_demo").S("wholesale_feed_version")
	h.status.Store(http.StatusInternalServerError)
	patchProduct(t, s, "a", `"name":"First"`)
	awaitSubscriber(t, s, "acc_demo", "state", "suspended")
	shown := s.Call(e2e.Buyer, "list_accounts", `{}`).At("accounts.0.notification_configs.0")
	report := s.Run(e2e.Reviewer, "subscribers", "show", "acc_demo", "hook")
	if shown.S("active") != "false" || shown.S("ext.avails.suspended") == "" || !strings.Contains(report, "500 Internal") {
		t.Fatalf("the suspension is not visible: %s\n%s", shown, report)
	}
	for h.Waiting() > 0 {
		h.Next()
	}
	for i := range 5 {
		patchProduct(t, s, "a", fmt.Sprintf(`"name":"Name %d"`, i))
	}
	h.status.Store(http.StatusOK)
	s.Run(e2e.Reviewer, "subscribers", "resume", "acc_demo", "hook")
	behind := h.event("wholesale_feed.bulk_change public")
	feedEqual(t, "falling behind the log", behind.S("previous_wholesale_feed_version")+behind.S("wholesale_feed_version"),
		before+feedOf(s, e2e.Buyer, "acc_demo").S("wholesale_feed_version"))

	awaitSubscriber(t, s, "acc_demo_2", "lag", "0")
	patchProduct(t, s, "a", `"pricing_options":`+cpmOptions("cpm", 3))
	h.event("product.priced public a")
	if pricesOnly.event("product.priced public a").S("previous_wholesale_feed_version") == before {
		t.Fatal("the chain hides changes that were not sent")
	}
}

func TestFeedGoesOnAroundASubscriberThatLags(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, quickRetries)
	s.Stock(e2e.Product("a", ""))
	h := e2e.NewHook(t, func(w http.ResponseWriter, _ *http.Request, d e2e.Delivery) {
		if w.Header().Set("Retry-After", "600"); !d.Has("challenge") {
			w.WriteHeader(http.StatusTooManyRequests)
		}
		fmt.Fprintf(w, `{"token":%q}`, d.S("challenge"))
	})
	syncConfigs(s, e2e.Buyer, "acc_demo", "", feedConfig("hook", h.URL, ""))
	healthy := subscribed(t, s, "acc_demo_2", "")
	for _, name := range []string{"One", "Two"} {
		patchProduct(t, s, "a", `"name":"`+name+`"`)
		healthy.event("product.updated public a")
		awaitSubscriber(t, s, "acc_demo", "state", "retrying")
	}
	expect(t, subscriberOf(s, "acc_demo"), "lag", "2", "attempts.0.status", "429")
	if metrics := s.HTTP("", "/metrics", "").Body; !strings.Contains(metrics, "\navails_subscriber_lag_seconds ") ||
		strings.Contains(metrics, "avails_subscriber_lag_seconds 0\n") {
		t.Fatal("the gauge does not show the lag")
	}
}

func TestFeedDecidesWhenItSends(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "feed: {separate_pricing_version: true}")
	s.Stock(e2e.Product("a", ""), e2e.Product("b", ""))
	revoked, late := subscribed(t, s, "acc_demo", ""), subscribed(t, s, "acc_demo_2", "")
	token := asAdmin(t, s, "create_token", `{"principal":"third","role":"buyer"}`)
	s.Run(e2e.Admin, "account", "grant", "acc_third", "third")
	tokenless := newFeedHook(t)
	syncConfigs(s, token.S("token"), "acc_third", "", feedConfig("hook", tokenless.URL, ""))
	s.Run(e2e.Admin, "account", "revoke", "acc_demo", e2e.Buyer)
	asAdmin(t, s, "revoke_token", `{"id":%q}`, token.S("id"))

	before := feedOf(s, e2e.Buyer2, "acc_demo_2").S("wholesale_feed_version")
	syncConfigs(s, e2e.Buyer2, "acc_demo_2", "", feedConfig("hook", late.URL, `,"active":false`))
	patchProduct(t, s, "a", `"pricing_options":`+cpmOptions("cpm", 99))
	patchProduct(t, s, "a", `"seller":{"only_accounts":["acc_demo"]}`)
	syncConfigs(s, e2e.Buyer2, "acc_demo_2", "", feedConfig("hook", late.URL, ""))
	if late.event("product.removed public a").S("previous_wholesale_feed_version") == before {
		t.Fatal("the chain hides the price that was withheld")
	}
	for account, h := range map[string]*feedHook{"acc_demo": revoked, "acc_third": tokenless} {
		awaitSubscriber(t, s, account, "state", "suspended")
		feedEqual(t, "requests to "+account+", its challenge included", fmt.Sprint(h.Waiting()), "1")
		feedEqual(t, "resuming", s.Call(e2e.Reviewer, "resume_subscriber", `{"account_id":"`+account+`","subscriber_id":"hook"}`).Code(),
			"INVALID_STATE")
	}
}
