package e2e_test

import (
	"crypto/rand"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/avails/avails/internal/testing/check"
	"github.com/avails/avails/internal/testing/e2e"
	"github.com/avails/avails/internal/testing/storetest"
)

// noise returns a JSON string that does not compress.
func noise(size int) string {
	var text strings.Builder
	for text.Len() < size {
		text.WriteString(rand.Text())
	}
	return `"` + text.String() + `"`
}

func TestPaddingIsDroppedOrRefused(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "limits: {anonymous_rate: 0}")
	s.Stock(e2e.Product("a", `"seller":{"geo_targeting":[{"level":"postal_area","country":"US","system":"zip"}]}`))
	backup := func() int64 {
		s.Run(e2e.Admin, "backup", "padded.backup")
		file, err := os.Stat(filepath.Join(s.Dir, "padded.backup"))
		check.Must(t, err)
		return file.Size()
	}
	before, pad := backup(), noise(900_000)
	for _, token := range []string{"", e2e.Buyer} {
		brief := func(members string) e2e.Doc {
			return s.Call(token, "get_products", `{"idempotency_key":"$KEY",`+members+`}`)
		}
		const clear, vague = `"brief":"display banners, $5000",`, `"brief":"hello",`
		expect(t, brief(clear+`"ext":{"a":`+pad+`}`), "status", "completed")
		asked := brief(vague + `"context":{"n":1.50},"ext":{"a":` + pad + `}`)
		expect(t, asked, "status", "input-required")
		for _, member := range []string{`"context":{"a":` + pad + `}`, `"other":` + pad, `"filters":{"ext":{"a":` + pad + `}}`} {
			mentions(t, brief(clear+member).S("adcp_error.message"), "limits.kept_bytes")
			mentions(t, s.CallOn(token, asked.S("task_id"), "get_products", "{"+clear+member+"}").S("adcp_error.message"), "limits.kept_bytes")
		}
		expect(t, s.CallOn(token, asked.S("task_id"), "get_products", "{"+clear+`"ext":{"a":`+pad+`}}`), "status", "completed")
		expect(t, s.Settled(token, asked.S("task_id"), "completed"), "result.context", `{"n":1.50}`)

		var items []string
		for range 400 {
			items = append(items, `{"about":`+noise(2000)+`}`)
		}
		catalog := `"brand":{"domain":"northpeak.example"},"catalog":{"type":"product","items":[` + strings.Join(items, ",") + `]}`
		expect(t, brief(clear+catalog), "status", "completed")
		if token != "" {
			mentions(t, brief(`"brief":"a bespoke package of display banners",`+catalog).S("adcp_error.message"), "sync_catalogs")
			promoted := `"catalogs":[{"type":"product","items":[` + strings.Join(items, ",") + `]}]`
			mentions(t, orderFor(s, token, packageOf("a", "100", promoted)).S("adcp_error.message"), "limits.kept_bytes")
		}
		equal(t, "a read", brief(`"buying_mode":"wholesale","context":{"a":`+pad+`}`).S("context.a") == strings.Trim(pad, `"`), true)
	}
	equal(t, "an order", orderFor(s, e2e.Buyer, packageOf("a", "100")+`,"ext":{"a":`+pad+`}`).Code(), "")
	for _, member := range []string{`"context":{"a":` + pad + `}`, `"targeting_overlay":{"ext":{"a":` + pad + `}}`} {
		mentions(t, orderFor(s, e2e.Buyer, packageOf("a", "100", member)).S("adcp_error.message"), "limits.kept_bytes")
	}
	if grown := backup() - before; grown > 100_000 {
		t.Errorf("the backup grew by %d bytes", grown)
	}

	var codes []string
	for code := range 40_000 {
		codes = append(codes, fmt.Sprintf(`"%05d"`, code))
	}
	everywhere := `"targeting_overlay":{"geo_postal_areas":[{"country":"US","system":"zip","values":[` + strings.Join(codes, ",") + `]}]}`
	equal(t, "every postal code", orderFor(s, e2e.Buyer, packageOf("a", "100", everywhere)).Code(), "")
}

// untilRefused repeats a call, and returns its first refusal.
func untilRefused(t *testing.T, send func() e2e.Doc) e2e.Doc {
	t.Helper()
	for range 2000 {
		if reply := send(); reply.Code() != "" {
			expect(t, reply, "adcp_error.retry_after", "60")
			return reply
		}
	}
	t.Fatal("it was never refused")
	return e2e.Doc{}
}

// heavyCalls returns a brief and an order that each keep some 20 KB.
func heavyCalls(s *e2e.Server, token string) (brief, order func() e2e.Doc) {
	notes := `"context":{"notes":` + noise(20_000) + `}`
	return func() e2e.Doc { return s.Call(token, "get_products", `{"brief":"display banners, $5000",`+notes+`}`) },
		func() e2e.Doc { return orderFor(s, token, packageOf("a", "100")+","+notes) }
}

func TestNoCallerCanFillRedis(t *testing.T) {
	t.Parallel()
	server := e2e.Redis(t, "--maxmemory", "8mb")
	s, control := e2e.Demo(t, "limits: {anonymous_rate: 0}", "--redis", server.URL), redisClient(t, server, "")
	s.Stock(e2e.Product("a", ""))
	keyed := `{"idempotency_key":"the-same-key-each-time","brief":"display banners, $5000"}`
	s.Call(e2e.Buyer, "get_products", keyed)
	booked := orderFor(s, e2e.Buyer, packageOf("a", "100")).S("media_buy_id")
	var waiting []e2e.Doc
	for range 3 {
		waiting = append(waiting, orderFor(s, e2e.Buyer, packageOf("a", "100000")))
	}

	strangers, _ := heavyCalls(s, "")
	brief, order := heavyCalls(s, e2e.Buyer)
	otherBrief, otherOrder := heavyCalls(s, e2e.Buyer2)
	for _, send := range []func() e2e.Doc{strangers, brief, order} {
		equal(t, "at first", send().Code(), "")
		mentions(t, untilRefused(t, send).S("adcp_error.message"), "its share")
	}
	equal(t, "another buyer", []string{otherBrief().Code(), otherOrder().Code()}, []string{"", ""})

	fillTo := func(percent int) {
		storetest.Eventually(t, "Redis is that full", func() bool {
			check.Must(t, control.Set(t.Context(), rand.Text(), noise(20_000), 0).Err())
			used := e2e.Parse(control.InfoMap(t.Context(), "memory").Item("Memory", "used_memory")).Int()
			return used > percent*8<<20/100
		})
	}
	fillTo(75)
	mentions(t, untilRefused(t, otherBrief).S("adcp_error.message"), "store is full for briefs")
	equal(t, "an order, with no room for briefs", otherOrder().Code(), "")
	fillTo(90)
	mentions(t, untilRefused(t, otherOrder).S("adcp_error.message"), "store is full for orders")

	expect(t, s.Call(e2e.Buyer, "get_products", keyed), "replayed", "true")
	expect(t, wholesale(s, e2e.Buyer, `"idempotency_key":"$KEY"`), "status", "completed")
	expect(t, approved(s, waiting[0]), "total_budget", "100000")
	s.Run(e2e.Reviewer, "review", "reject", waiting[1].S("task_id"), "Not now.")
	expect(t, s.RPC(e2e.Buyer, "tasks/cancel", `{"id":"`+waiting[2].S("task_id")+`"}`).Doc, "result.status.state", "canceled")
	expect(t, changeOrder(s, e2e.Buyer, booked, `"canceled":true`), "media_buy_status", "canceled")
	s.Stock(e2e.Product("a", ""), e2e.Product("b", ""))
}

func TestABuyerHasAnAllowanceWhereRedisDoesNotTellItsSize(t *testing.T) {
	t.Parallel()
	server := e2e.Redis(t, "--rename-command", "INFO", "")
	s := e2e.Demo(t, "limits: {stored_bytes: 300000}", "--redis", server.URL)
	s.Stock(e2e.Product("a", ""))
	brief, order := heavyCalls(s, e2e.Buyer)
	booked := order().S("media_buy_id")
	for _, send := range []func() e2e.Doc{brief, order} {
		equal(t, "at first", send().Code(), "")
		mentions(t, untilRefused(t, send).S("adcp_error.message"), "limits.stored_bytes")
	}
	expect(t, changeOrder(s, e2e.Buyer, booked, `"canceled":true`), "media_buy_status", "canceled")
	otherBrief, otherOrder := heavyCalls(s, e2e.Buyer2)
	equal(t, "another buyer", []string{otherBrief().Code(), otherOrder().Code()}, []string{"", ""})

	s.Stop()
	s.Start()
	equal(t, "after a restart", brief().Code(), "RATE_LIMITED")
}

func TestThePrivateRedisHasACeiling(t *testing.T) {
	t.Parallel()
	storetest.NeedRedis(t)
	s := e2e.Demo(t, "store: {memory_bytes: 30000000}")
	s.Stock(e2e.Product("a", ""))
	brief, order := heavyCalls(s, e2e.Buyer)
	booked := order().S("media_buy_id")
	untilRefused(t, brief)

	s.Stop()
	s.File("settings.yaml", "store: {memory_bytes: 4194304}")
	s.Start()
	mentions(t, s.Output(), "outgrown store.memory_bytes")
	expect(t, changeOrder(s, e2e.Buyer, booked, `"canceled":true`), "media_buy_status", "canceled")
}

func TestStalledUploadsWithoutATokenKeepOutNoBuyer(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "limits: {concurrent_requests: 4}")
	large := e2e.Message("", "get_products", `{"brief":"podcast ads, $5000","context":{"notes":`+noise(40_000)+`}}`)
	for _, route := range []string{"/a2a", "/mcp", "/ucp/catalog/search"} {
		for _, token := range []string{"", "Authorization: Bearer wrong\r\n"} {
			for range 4 {
				dribble(t, s, "POST "+route+" HTTP/1.1\r\nHost: localhost\r\n"+token+"Content-Length: 100000\r\n\r\n{")
			}
		}
	}
	storetest.Eventually(t, "their places are taken", func() bool {
		return s.RPC("", "message/send", large).Status == http.StatusTooManyRequests
	})
	expect(t, s.RPC(e2e.Buyer, "message/send", large).Doc, "result.status.state", "completed")
}
