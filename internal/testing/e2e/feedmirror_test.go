package e2e_test

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/avails/avails/feedwebhooks/mirror"
	"github.com/avails/avails/internal/testing/e2e"
	"github.com/avails/avails/internal/testing/spectest"
	"github.com/avails/avails/internal/testing/storetest"
)

// flakyMirror is a mirror behind an endpoint that loses some webhooks, and some of its own answers.
type flakyMirror struct {
	*mirror.Mirror
	token, account string

	mu       sync.Mutex
	payloads []e2e.Doc
	// readable has, in canonical form, each id, product and list of prices that a read has shown the account.
	readable map[string]bool
}

func startFlakyMirror(t *testing.T, s *e2e.Server, token, account string, seed uint64) *flakyMirror {
	m, luck := &flakyMirror{token: token, account: account, readable: map[string]bool{}}, rand.New(rand.NewPCG(seed, 1))
	endpoint := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		r.Body = io.NopCloser(bytes.NewReader(body))
		m.mu.Lock()
		roll := luck.IntN(20)
		if payload := e2e.Parse(string(body)); payload.Has("event") {
			m.payloads = append(m.payloads, payload)
		} else {
			roll = -1
		}
		m.mu.Unlock()
		switch roll {
		case 0:
			w.WriteHeader(http.StatusServiceUnavailable)
		case 1:
			m.ServeHTTP(httptest.NewRecorder(), r)
			panic(http.ErrAbortHandler)
		default:
			m.ServeHTTP(w, r)
		}
	}))
	var err error
	// No poll comes within the test.
	config := mirror.Config{
		Seller: s.URL, Token: token, Account: account, Callback: "http://" + endpoint.Listener.Addr().String() + "/feed", Poll: time.Hour,
	}
	if m.Mirror, err = mirror.New(config); err != nil {
		t.Fatal(err)
	}
	endpoint.Start()
	t.Cleanup(endpoint.Close)
	storetest.Run(t, func(ctx context.Context) {
		if err := m.Run(ctx); err != nil {
			t.Error(err)
		}
	})
	storetest.Eventually(t, "the mirror has the feed", func() bool { return m.Feed().Products != nil })
	return m
}

func (m *flakyMirror) equals(read e2e.Doc) bool {
	feed, products := m.Feed(), read.List("products")
	return feed.Scope == read.S("cache_scope") && len(feed.Products) == len(products) && !slices.ContainsFunc(products, func(p e2e.Doc) bool {
		return e2e.Parse(string(feed.Products[p.S("product_id")])).Canonical() != p.Canonical()
	})
}

// look notes what the account can read now of the products that changed.
func (m *flakyMirror) look(s *e2e.Server, changed func(id string) bool) {
	for _, p := range feedOf(s, m.token, m.account).List("products") {
		if id := p.S("product_id"); changed(id) {
			m.readable[id], m.readable[p.Canonical()], m.readable[id+p.At("pricing_options").Canonical()] = true, true, true
		}
	}
}

func TestFeedMirrorsSurviveRandomChanges(t *testing.T) {
	t.Parallel()
	const changes, products = 1000, 12
	// A Redis of its own outlives the server, with or without one installed.
	s := e2e.Demo(t, quickRetries+"tasks: {lease: 1s}\nlimits: {token_rate: 0}", "--redis", storetest.Redis(t))
	random := rand.New(rand.NewPCG(6, 2026))
	catalogue := func(price int) (all []string) {
		for i := range products {
			all = append(all, e2e.Product(fmt.Sprint("p", i), `"pricing_options":`+cpmOptions("cpm", price)))
		}
		return all
	}
	upload := func(list ...string) { s.Run(e2e.Admin, "import", s.File("some.json", "["+strings.Join(list, ",")+"]")) }
	s.Stock(catalogue(10)...)
	s.Run(e2e.Admin, "account", "grant", "acc_plain", e2e.Buyer2)
	mirrors := []*flakyMirror{
		startFlakyMirror(t, s, e2e.Buyer, "acc_demo", 1), startFlakyMirror(t, s, e2e.Buyer2, "acc_demo_2", 2),
		startFlakyMirror(t, s, e2e.Buyer2, "acc_plain", 3),
	}
	converge := func() {
		for _, m := range mirrors {
			awaitSubscriber(t, s, m.account, "lag", "0")
			read := feedOf(s, m.token, m.account)
			storetest.Eventually(t, "the mirror of "+m.account+" equals a read", func() bool { return m.equals(read) })
		}
	}
	for _, m := range mirrors {
		m.look(s, func(string) bool { return true })
	}
	gone, dated := map[string]bool{}, []string{}
	for n := range changes {
		// Every price is new, so none can pass for another account's by chance.
		id, account, options := fmt.Sprint("p",
			random.IntN(products)), mirrors[random.IntN(2)].account, cpmOptions(fmt.Sprint("o", random.IntN(2)), 100+n)
		switch roll := random.IntN(100); {
		case gone[id]:
			upload(e2e.Product(id, `"pricing_options":`+options))
			delete(gone, id)
		case roll < 25:
			patchProduct(t, s, id, `"pricing_options":`+options)
		case roll < 40:
			patchProduct(t, s, id, fmt.Sprintf(`"name":"Name %d"`, n))
		case roll < 45:
			patchProduct(t, s, id, fmt.Sprintf(`"description":"Text %d","pricing_options":%s`, n, options))
		case roll < 57:
			patchProduct(t, s, id, fmt.Sprintf(`"seller":{"account_pricing":{%q:%s}}`, account, options))
		case roll < 63:
			patchProduct(t, s, id, fmt.Sprintf(`"seller":{"only_accounts":[%q]}`, account))
		case roll < 81:
			patchProduct(t, s, id, `"seller":null`)
		case roll < 84:
			patchProduct(t, s, id, fmt.Sprintf(`"seller":{"capacity_per_day":%d}`, n+1))
		case roll < 87:
			asAdmin(t, s, "remove_product", `{"product_id":%q}`, id)
			gone[id] = true
		case roll < 91:
			asAdmin(t, s, "edit_account", `{"account_id":%q,"discount_percent":%d}`, account, []int{0, 0, 10}[random.IntN(3)])
			id = ""
		case roll < 93:
			upload(catalogue(100 + n)...)
			id, gone = "", map[string]bool{}
		case roll < 96 && len(dated) > 0:
			asAdmin(t, s, "retract_price", `{"id":%q}`, dated[0])
			dated = dated[1:]
		default:
			// An account's announced prices carry its name, which no other account's payload may.
			input := fmt.Sprintf(`"product_id":%q,"effective_at":"%d-01-01"`, id, 3000+n)
			reply := s.Call(e2e.Admin, "admin_schedule_price",
				fmt.Sprintf(`{%s,"account_id":%q,"pricing_options":%s}`, input, account, cpmOptions(account, 100+n)))
			if reply.Code() != "" || roll == 99 {
				reply = asAdmin(t, s, "schedule_price", `{%s,"pricing_options":%s}`, input, options)
			}
			dated = append(dated, reply.S("id"))
		}
		for _, m := range mirrors {
			m.look(s, func(changed string) bool { return id == "" || id == changed })
		}
		if n == changes/2 {
			s.Kill()
			s.Start()
		}
		if n%100 == 99 {
			converge()
		}
	}
	for _, m := range mirrors {
		m.checkPayloads(t, mirrors)
	}
}

func (m *flakyMirror) checkPayloads(t *testing.T, all []*flakyMirror) {
	m.mu.Lock()
	defer m.mu.Unlock()
	last, seen := e2e.Doc{}, map[string]bool{}
	for _, d := range m.payloads {
		if seen[d.S("idempotency_key")] {
			continue
		}
		seen[d.S("idempotency_key")] = true
		validIfPossible(t, "core/wholesale-feed-webhook.json", d.Raw())
		p := d.At("event.payload")
		id := p.S("product_id")
		foreign := slices.ContainsFunc(all, func(other *flakyMirror) bool {
			return other != m && strings.Contains(d.Raw(), `"`+other.account+`"`)
		})
		switch {
		case foreign, id != "" && !m.readable[id], p.Has("product") && !m.readable[p.At("product").Canonical()],
			p.Has("pricing_options") && !p.Has("effective_at") && !m.readable[id+p.At("pricing_options").Canonical()]:
			t.Fatalf("%s was sent what it could never read: %s", m.account, d)
		case d.S("notification_id") <= last.S("notification_id"):
			t.Fatalf("out of order: %s after %s", d, last)
		}
		last = d
	}
	if len(m.payloads) < 300 {
		t.Errorf("%s was sent only %d webhooks", m.account, len(m.payloads))
	}
}

func TestFeedMirrorCommand(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "")
	s.Stock(e2e.Product("a", ""))
	bystander := subscribed(t, s, "acc_demo", "")
	file := filepath.Join(t.TempDir(), "feed.json")
	holds := func(price string) func() bool {
		return func() bool {
			text, _ := os.ReadFile(file)
			return e2e.Parse(string(text)).S("products.0.pricing_options.0.fixed_price") == price
		}
	}
	if s.Run(e2e.Buyer, "mirror", file, "--once"); !holds("10")() {
		t.Fatal("--once did not write the feed")
	}
	if refused := s.Try(e2e.Buyer, "mirror", file, "--account", "acc_demo_2"); refused.Code == 0 ||
		!strings.Contains(refused.Stderr, "ACCOUNT_NOT_FOUND") {
		t.Fatalf("another buyer's account: %+v", refused)
	}
	subscribers := func() string {
		return fmt.Sprint(s.Call(e2e.Reviewer, "list_subscribers", `{}`).Each("subscribers", "subscriber_id"))
	}
	command := e2e.NewProcess(t, e2e.Binary(t), "mirror", file, "--url", s.URL, "--token", e2e.Buyer, "--poll", "1h")
	command.Launch()
	command.Await(func() bool { return subscribers() == "[hook mirror]" })
	patchProduct(t, s, "a", `"pricing_options":`+cpmOptions("cpm", 11))
	command.Await(holds("11"))
	command.Await(func() bool {
		return s.Call(e2e.Reviewer, "list_subscribers", `{}`).S("subscribers.1.attempts.0.status") == "200"
	})
	// What the seller signed for another endpoint is of no use at the mirror's.
	others := bystander.event("product.priced public a")
	endpoint := s.Call(e2e.Reviewer, "list_subscribers", `{}`).S("subscribers.1.url")
	request, _ := http.NewRequest(http.MethodPost, endpoint, strings.NewReader(others.Body))
	request.Header = others.Header
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	_ = response.Body.Close()
	feedEqual(t, "a misdirected webhook", response.Header.Get("WWW-Authenticate"), `Signature error="webhook_signature_invalid"`)
	command.Stop()
	feedEqual(t, "subscribers after the mirror stops", subscribers(), "[hook]")
}

func TestFeedIsFollowedByTheOfficialSDK(t *testing.T) {
	t.Parallel()
	sdk := spectest.SDK(t, "14")
	s := e2e.Demo(t, "")
	s.Stock(e2e.Product("a", ""), e2e.Product("b", ""))
	address := e2e.FreeAddress(t)
	script := filepath.Join(spectest.Root(), "internal", "testing", "e2e", "testdata", "feed-subscriber.cjs")
	node := e2e.NewProcess(t, "node", script, sdk, s.URL, e2e.Buyer2, "acc_demo_2", address)
	node.Launch()
	holds := func(want string) {
		t.Helper()
		node.Await(func() bool {
			response, err := http.Get("http://" + address)
			if err != nil {
				return false
			}
			defer response.Body.Close()
			got, _ := io.ReadAll(response.Body)
			return string(got) == want
		})
	}
	holds("a=10 b=10, 0 resyncs")
	feedEqual(t, "the challenge",
		syncConfigs(s, e2e.Buyer2, "acc_demo_2", "", feedConfig("sdk", "http://"+address+"/hook?x=1", "")).S("action"), "updated")
	patchProduct(t, s, "a", `"name":"New","pricing_options":`+cpmOptions("cpm", 12))
	s.Run(e2e.Admin, "product", "remove", "b")
	s.Run(e2e.Admin, "import", s.File("c.json", e2e.Product("c", "")))
	holds("a=12 c=10, 0 resyncs")
	patchProduct(t, s, "c", `"seller":{"account_pricing":{"acc_demo_2":`+cpmOptions("deal", 4)+`}}`)
	holds("a=12 c=4, 0 resyncs")
	s.Run(e2e.Admin, "account", "discount", "acc_demo_2", "50")
	holds("a=6 c=4, 1 resyncs")
}

// BenchmarkFeedFanOut times one change, from the request that makes it until the last healthy subscriber has it.
func BenchmarkFeedFanOut(b *testing.B) {
	for _, hanging := range []int{0, 50} {
		b.Run(fmt.Sprintf("hanging=%d", hanging), func(b *testing.B) {
			const subscribers, each = 1000, 10
			// The hanging endpoints time out between rounds, and so are called afresh in each.
			s := e2e.Demo(b, quickRetries+"outbound: {timeout: 3s}")
			s.Stock(e2e.Product("a", ""))
			var healthy sync.WaitGroup
			var hangs atomic.Bool
			endpoint := e2e.NewHook(b, func(w http.ResponseWriter, r *http.Request, d e2e.Delivery) {
				if d.Has("challenge") {
					fmt.Fprintf(w, `{"challenge":%q}`, d.S("challenge"))
				} else if !r.URL.Query().Has("hang") {
					healthy.Done()
				} else if hangs.Load() {
					<-r.Context().Done()
				}
			})
			for first := 0; first < subscribers; first += each {
				account, configs := fmt.Sprint("acc_", first), []string{}
				for i := first; i < first+each; i++ {
					url := endpoint.URL
					if i%20 == 0 && i/20 < hanging {
						url += "?hang"
					}
					configs = append(configs, feedConfig(fmt.Sprint("s", i), url, ""))
				}
				asAdmin(b, s, "edit_account", `{"account_id":%q,"grant":%q}`, account, e2e.Buyer)
				feedEqual(b, "subscribing", syncConfigs(s, e2e.Buyer, account, "", configs...).S("action"), "updated")
			}
			for price := 11; b.Loop(); price++ {
				b.StopTimer()
				hangs.Store(false)
				for slices.ContainsFunc(s.Call(e2e.Reviewer, "list_subscribers", `{}`).Each("subscribers", "lag"),
					func(lag string) bool { return lag != "0" }) {
					time.Sleep(200 * time.Millisecond)
				}
				hangs.Store(true)
				healthy.Add(subscribers - hanging)
				b.StartTimer()
				patchProduct(b, s, "a", `"pricing_options":`+cpmOptions("cpm", price))
				healthy.Wait()
			}
		})
	}
}
