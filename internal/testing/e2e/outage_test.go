package e2e_test

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/avails/avails/internal/testing/e2e"
	"github.com/avails/avails/internal/testing/storetest"
)

func metric(t *testing.T, s *e2e.Server, name string) float64 {
	t.Helper()
	found := regexp.MustCompile(`(?m)^` + name + ` (.*)$`).FindStringSubmatch(s.HTTP("", "/metrics", "").Body)
	if found == nil {
		t.Fatalf("no metric %s", name)
	}
	value, _ := strconv.ParseFloat(found[1], 64)
	return value
}

func redisClient(t *testing.T, server *e2e.Service, password string) *redis.Client {
	client := redis.NewClient(&redis.Options{Addr: server.Address, Password: password, ReadTimeout: time.Minute})
	t.Cleanup(func() { _ = client.Close() })
	return client
}

const podcastBrief = `{"brief":"podcast ads, $5000"}`

// Both wait out the server's own clocks, so they share one place among the parallel tests.
func TestOutagesThatTakeTime(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	t.Parallel()
	var both sync.WaitGroup
	both.Go(func() { t.Run("Redis falls silent", redisFallsSilent) })
	both.Go(func() { t.Run("slow clients are dropped", slowClientsAreDropped) })
	both.Wait()
}

func redisFallsSilent(t *testing.T) {
	link := e2e.NewLink(t, e2e.Redis(t))
	s := e2e.Demo(t, "", "--redis", "redis://"+link.Address)
	proposal, task := draftFor(t, s, e2e.Buyer, "5000"), s.Call(e2e.Buyer, "get_products", podcastBrief).S("task_id")
	before := wholesale(s, e2e.Buyer, demoAccount)
	probe := `"if_wholesale_feed_version":"` + before.S("wholesale_feed_version") + `"`

	link.Set(e2e.Silent)
	storetest.Eventually(t, "it notices", func() bool { return s.HTTP("", "/readyz", "").S("redis") == "false" })
	expect(t, s.HTTP("", "/readyz", "").Doc, "ready", "true")
	expect(t, wholesale(s, e2e.Buyer, demoAccount, probe), "unchanged", "true")
	expect(t, wholesale(s, e2e.Buyer, demoAccount, `"idempotency_key":"$KEY"`), "products", before.S("products"))
	expect(t, s.Call(e2e.Buyer, "get_adcp_capabilities", `{}`), "status", "completed")
	for _, call := range [][3]string{
		{e2e.Buyer, "get_products", podcastBrief}, {e2e.Buyer, "get_products", "{" + finalizing(proposal) + "}"},
		{e2e.Buyer, "get_task_status", `{"task_id":"` + task + `"}`}, {e2e.Buyer, "list_tasks", `{}`}, {e2e.Buyer, "get_media_buys", `{}`},
		{e2e.Reviewer, "review", `{"task_id":"` + task + `","decision":"approve"}`}, {e2e.Reviewer, "list_reviews", `{}`},
		{e2e.Reviewer, "list_decisions", `{}`}, {e2e.Reviewer, "list_subscribers", `{}`}, {e2e.Admin, "admin_rotate_key", `{}`},
	} {
		expect(t, s.Call(call[0], call[1], call[2]), "adcp_error.code", "SERVICE_UNAVAILABLE", "adcp_error.retry_after", "1")
	}
	mentions(t, s.Try(e2e.Admin, "import", s.File("one.json", e2e.Product("a", ""))).Stderr, "SERVICE_UNAVAILABLE")
	// A call that had waited for Redis would have logged its timeout.
	omits(t, s.Output(), "a call failed")

	storetest.Eventually(t, "it stops trusting its snapshot", func() bool {
		return s.HTTP("", "/readyz", "").Status == http.StatusServiceUnavailable && !wholesale(s, e2e.Buyer, demoAccount, probe).Has("unchanged")
	})
	expect(t, wholesale(s, e2e.Buyer, demoAccount, probe), "products", before.S("products"))
	equal(t, "alive", s.HTTP("", "/healthz", "").Status, http.StatusOK)

	link.Set(e2e.Whole)
	storetest.Eventually(t, "it is back", func() bool { return wholesale(s, e2e.Buyer, demoAccount, probe).Has("unchanged") })
	storetest.Eventually(t, "it is ready", func() bool { return s.HTTP("", "/readyz", "").Status == http.StatusOK })
	expect(t, finalizeAs(s, e2e.Buyer, proposal), "proposals.0.proposal_status", "committed")
}

func TestAFullRedisSaysSo(t *testing.T) {
	t.Parallel()
	server := e2e.Redis(t)
	s, control := e2e.Demo(t, "", "--redis", server.URL), redisClient(t, server, "")
	proposal, before := draftFor(t, s, e2e.Buyer, "5000"), wholesale(s, e2e.Buyer)
	control.ConfigSet(t.Context(), "maxmemory", "1")

	for _, reply := range []e2e.Doc{s.Call(e2e.Buyer, "get_products", podcastBrief), finalizeAs(s, e2e.Buyer, proposal)} {
		expect(t, reply, "adcp_error.code", "SERVICE_UNAVAILABLE", "adcp_error.retry_after", "60")
		mentions(t, reply.S("message"), "store is full")
	}
	// A large import takes another way into Redis.
	for _, rows := range []int{1, 1500} {
		sheet := "id,name,channel,cpm\n"
		for i := range rows {
			sheet += fmt.Sprintf("p%d,Product,display,5\n", i)
		}
		mentions(t, s.Try(e2e.Admin, "import", s.File("card.csv", sheet)).Stderr, "store is full")
	}
	expect(t, wholesale(s, e2e.Buyer, `"idempotency_key":"$KEY"`), "products", before.S("products"))
	s.Run(e2e.Admin, "backup", "full.backup")
	mentions(t, s.Output(), "Redis is full")

	control.ConfigSet(t.Context(), "maxmemory", "0")
	expect(t, finalizeAs(s, e2e.Buyer, proposal), "proposals.0.proposal_status", "committed")
}

// dribble sends some bytes, and then neither sends more nor reads.
func dribble(t *testing.T, s *e2e.Server, text string) net.Conn {
	conn, err := net.Dial("tcp", strings.TrimPrefix(s.URL, "http://"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = conn.Close() })
	_ = conn.SetDeadline(time.Now().Add(2 * time.Minute))
	// The server may refuse before it has read it all.
	_, _ = io.WriteString(conn, text)
	return conn
}

func postHeading(length int) string {
	return fmt.Sprintf("POST /a2a HTTP/1.1\r\nHost: agent\r\nAuthorization: Bearer %s\r\nContent-Length: %d\r\n\r\n", e2e.Buyer, length)
}

func rawRPC(method, params string) string {
	body := `{"jsonrpc":"2.0","id":1,"method":"` + method + `","params":` + params + `}`
	return postHeading(len(body)) + body
}

// goroutines counts those that the server's connections have started. The workers' come and go by themselves.
func goroutines(s *e2e.Server) (sum int) {
	profile := s.HTTP(e2e.Admin, "/admin/profile/goroutine?debug=1", "").Body
	for _, alike := range regexp.MustCompile(`(?m)^(\d+) @.*\n# labels: \{"part":"http"\}`).FindAllStringSubmatch(profile, -1) {
		count, _ := strconv.Atoi(alike[1])
		sum += count
	}
	return sum
}

// leakCheck returns a wait for the goroutines to be as few as now, give or take the pools' own.
func leakCheck(t *testing.T, s *e2e.Server, atLeast int) (risen, fallen func()) {
	before := goroutines(s)
	wait := func(what string, happened func(int) bool) func() {
		return func() {
			storetest.Eventually(t, what, func() bool {
				time.Sleep(100 * time.Millisecond)
				return happened(goroutines(s) - before)
			})
		}
	}
	return wait("the clients are being served", func(more int) bool { return more >= atLeast }),
		wait("their goroutines have ended", func(more int) bool { return more < 10 })
}

func slowClientsAreDropped(t *testing.T) {
	s := e2e.Demo(t, "tasks: {sync_window: 100ms}")
	risen, fallen := leakCheck(t, s, 80)
	page := rawRPC("message/send",
		e2e.Message("", "get_products", `{"buying_mode":"wholesale","context":{"pad":"`+strings.Repeat("x", 20_000)+`"}}`))
	var unfinished []net.Conn
	for range 20 {
		for _, text := range []string{"", "POST /a2a HTTP/1.1\r\nHost:", postHeading(100) + "{", postHeading(500_000) + "{"} {
			unfinished = append(unfinished, dribble(t, s, text))
		}
		// This one asks for more than the network holds, and reads none of it.
		conn := dribble(t, s, "")
		go func() { _, _ = io.WriteString(conn, strings.Repeat(page, 200)) }()
	}
	risen()
	expect(t, s.Call(e2e.Buyer, "get_products", podcastBrief), "status", "completed")
	for _, conn := range unfinished {
		if _, err := io.Copy(io.Discard, conn); err != nil {
			t.Fatalf("the server did not hang up: %v", err)
		}
	}
	fallen()
}

func TestAbandonedStreamsLeaveNothing(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "limits: {streams: 40}")
	s.Stock(limited(reviewed))
	subscribe := `{"id":"` + finalizeAs(s, e2e.Buyer, draftFor(t, s, e2e.Buyer, "1000")).S("task_id") + `"}`
	risen, fallen := leakCheck(t, s, 80)
	// The second round fits only if the first gave its places back.
	for range 2 {
		var streams []net.Conn
		for range 40 {
			streams = append(streams, openStream(t, s, subscribe))
		}
		risen()
		refused := s.RPC(e2e.Buyer, "tasks/resubscribe", subscribe)
		mentions(t, refused.Body, "RATE_LIMITED", `"retry_after":1`, "40 streams")
		for _, stream := range streams {
			_ = stream.Close()
		}
		fallen()
	}
}

func openStream(t *testing.T, s *e2e.Server, params string) net.Conn {
	conn, status := dribble(t, s, rawRPC("tasks/resubscribe", params)), make([]byte, len("HTTP/1.1 200"))
	if _, err := io.ReadFull(conn, status); err != nil || string(status) != "HTTP/1.1 200" {
		t.Fatalf("a stream began with %q: %v", status, err)
	}
	return conn
}

// heldUp starts a demo whose briefs wait for a live source until release is called.
func heldUp(t *testing.T, settings string) (s *e2e.Server, source *e2e.Hook, release func()) {
	released := make(chan struct{})
	source = e2e.NewHook(t, func(w http.ResponseWriter, r *http.Request, _ e2e.Delivery) {
		select {
		case <-released:
			_, _ = io.WriteString(w, `{}`)
		case <-r.Context().Done():
		}
	})
	s = e2e.Demo(t, settings+"\ntasks: {sync_window: 50s}\ncuration: {live_sources: [{name: slow, timeout: 50s, url: '"+source.URL+"'}]}")
	return s, source, sync.OnceFunc(func() { close(released) })
}

func TestOverloadIsShed(t *testing.T) {
	t.Parallel()
	const places, flood, megabyte = 4, 200, 1 << 20
	s, source, release := heldUp(t, fmt.Sprintf("limits: {concurrent_requests: %d}", places))

	// Large bodies that never end take little memory, and no place from the others.
	before, almostAll := metric(t, s, "go_memstats_alloc_bytes_total"), postHeading(megabyte)+strings.Repeat(" ", megabyte-1)
	for range flood {
		dribble(t, s, almostAll)
	}
	if taken := metric(t, s, "go_memstats_alloc_bytes_total") - before; taken > flood*megabyte/2 {
		t.Errorf("%d MiB of unfinished requests took %.0f MiB", flood, taken/megabyte)
	}
	expect(t, wholesale(s, e2e.Buyer), "status", "completed")

	var admitted, shed sync.WaitGroup
	defer admitted.Wait()
	defer release()
	for range places {
		admitted.Go(func() { expect(t, s.Call(e2e.Buyer, "get_products", podcastBrief), "status", "completed") })
		source.Next()
	}
	for range flood {
		shed.Go(func() {
			expect(t, wholesale(s, e2e.Buyer), "adcp_error.code", "RATE_LIMITED", "adcp_error.retry_after", "1")
		})
	}
	shed.Wait()
	equal(t, "ready", s.HTTP("", "/readyz", "").Status, http.StatusOK)
	release()
	admitted.Wait()
	expect(t, wholesale(s, e2e.Buyer), "status", "completed")
}

func TestSIGTERMFinishesWhatWasBegun(t *testing.T) {
	t.Parallel()
	s, source, release := heldUp(t, "")
	var ending sync.WaitGroup
	defer ending.Wait()
	defer release()
	ending.Go(func() { expect(t, s.Call(e2e.Buyer, "get_products", podcastBrief), "status", "completed") })
	source.Next()
	stream := openStream(t, s, `{"id":"`+s.Call(e2e.Buyer, "list_tasks", `{}`).S("tasks.0.task_id")+`"}`)

	ending.Go(func() { equal(t, "exit code", s.Stop(), 0) })
	rest, err := io.ReadAll(stream)
	equal(t, "the stream ended cleanly", err == nil && strings.HasSuffix(string(rest), "0\r\n\r\n"), true)
	storetest.Eventually(t, "it takes nothing new", func() bool { return s.HTTP("", "/readyz", "").Status == 0 })
}

func TestMetricsShowWhatIsWaiting(t *testing.T) {
	t.Parallel()
	servers, _, _ := replicas(t, "tasks: {lease: 500ms, sync_window: 50ms}", "api", "worker")
	api, worker := servers[0], servers[1]
	api.Stock(limited(reviewed))
	subscribed(t, api, "acc_demo", "")
	worker.Kill()
	id := finalizeAs(api, e2e.Buyer, draftFor(t, api, e2e.Buyer, "1000")).S("task_id")
	patchProduct(t, api, "a", `"name":"Renamed"`)
	equal(t, "reviews waiting", metric(t, api, "avails_reviews_waiting"), 1)
	// The age must go on rising past a lease, though the job is offered again and again.
	storetest.Eventually(t, "the queue and the subscriber are behind", func() bool {
		return metric(t, api, "avails_queue_age_seconds") > 2 && metric(t, api, "avails_subscriber_lag_seconds") > 2
	})
	worker.Start()
	deciding(api, e2e.Reviewer, id, `"decision":"approve"`)
	storetest.Eventually(t, "nothing is waiting", func() bool {
		return metric(t, worker, "avails_queue_age_seconds")+metric(t, worker, "avails_subscriber_lag_seconds")+
			metric(t, worker, "avails_reviews_waiting") == 0
	})
}
