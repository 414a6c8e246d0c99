package e2e_test

import (
	"strings"
	"testing"

	"github.com/avails/avails/internal/testing/e2e"
)

func TestBadInputIsRefusedAndNotStored(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "")
	send := func(params string) string {
		return `{"jsonrpc":"2.0","id":1,"method":"message/send","params":` + params + `}`
	}
	for _, c := range []struct{ body, code, says string }{
		{`{"jsonrpc":`, "-32700", "JSON"},
		{`{"jsonrpc":"2.0","id":1,"id":2}`, "-32700", "JSON"},
		{"\"\xff\"", "-32700", "JSON"},
		{`[]`, "-32600", "one JSON-RPC request"},
		{`{"jsonrpc":"2.0","id":{},"method":"tasks/get"}`, "-32600", "id"},
		{`{"jsonrpc":"2.0","id":1,"method":"nope"}`, "-32601", "nope"},
		{`{"jsonrpc":"2.0","id":1,"method":"tasks/get"}`, "-32602", "id"},
		{send(`{"configuration":{"pushNotificationConfig":{"url":"http://127.0.0.1"}}}`), "-32602", "message"},
		{send(`{"message":{"parts":"text"}}`), "-32602", "params.message.parts"},
		{send(`{"message":{"parts":[]}}`), "-32602", "parts"},
		{send(`{"message":{"parts":[{"kind":"data","data":[1]}]}}`), "-32602", "skill"},
		{send(`{"message":{"parts":[{"kind":"file","file":{}}]}}`), "-32005", "text and data"},
		{send(strings.Repeat("[", 70) + strings.Repeat("]", 70)), "-32600", "64"},
		{send(`"` + strings.Repeat("x", 1<<20) + `"`), "-32600", "1048576"},
	} {
		reply := s.HTTP(e2e.Buyer, "/a2a", c.body)
		expect(t, reply.Doc, "error.code", c.code)
		mentions(t, reply.S("error.message"), c.says)
		omits(t, reply.Body, "Go ", "unmarshal", "jsontext", "json:")
	}
	expect(t, s.RPC(e2e.Buyer, "GetTask", `{"id":"x"}`, "A2A-Version", "2.0").Doc, "error.code", "-32009")

	for _, c := range []struct{ skill, input, code, field string }{
		{"get_produce", `{}`, "UNSUPPORTED_FEATURE", "skill"},
		{"get_products", `[]`, "INVALID_REQUEST", ""},
		{"get_products", `{"brief":7}`, "INVALID_REQUEST", "brief"},
		{"get_products", `{"brief":"` + strings.Repeat("ads ", 5000) + `"}`, "INVALID_REQUEST", "brief"},
		{"get_products", `{"buying_mode":"wholesale","brief":"ads"}`, "INVALID_REQUEST", "brief"},
		{"get_products", `{"buying_mode":"wholesale","pagination":{"max_results":101}}`, "INVALID_REQUEST", "pagination.max_results"},
		{"get_products", `{"brief":"ads","filters":{"channels":["tv"]}}`, "INVALID_REQUEST", "filters.channels[0]"},
		{"get_products", `{"brief":"ads","idempotency_key":"short"}`, "INVALID_REQUEST", "idempotency_key"},
		{"get_products", `{"brief":"ads","adcp_version":"4.0"}`, "VERSION_UNSUPPORTED", "adcp_version"},
		{"get_products", `{"brief":"ads","adcp_version":"3.2-beta.5"}`, "VERSION_UNSUPPORTED", "adcp_version"},
		{"get_products", `{"brief":"ads","adcp_major_version":2}`, "VERSION_UNSUPPORTED", "adcp_major_version"},
		{"get_products", `{"brief":"ads","push_notification_config":{"url":"ftp://127.0.0.1/x"}}`,
			"INVALID_REQUEST", "push_notification_config.url"},
		{"get_products", `{"brief":"ads","brand":{"domain":"bets.example","industries":["gambling_betting.casino"]}}`,
			"POLICY_VIOLATION", "brand"},
		{"sync_accounts", `{"accounts":[]}`, "INVALID_REQUEST", "idempotency_key"},
		{"get_task_status", `{}`, "INVALID_REQUEST", "task_id"},
		{"admin_list_tokens", `{}`, "PERMISSION_DENIED", ""},
	} {
		expect(t, s.Call(e2e.Buyer, c.skill, c.input), "status", "failed", "adcp_error.code", c.code,
			"adcp_error.field", c.field, "adcp_error.recovery", "correctable")
	}
	expect(t, s.Call(e2e.Buyer, "list_tasks", `{}`), "query_summary.total_matching", "0")
}

func TestEnvelope(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "")
	const context = `{"big":9007199254740993,"exact":1.10,"z":null,"a":"\u00e9<>"}`
	for _, input := range []string{
		`"buying_mode":"wholesale","pagination":{"max_results":3.0}`, `"brief":"podcasts"`,
		`"brief":"hi"`, `"brief":7`, `"brief":"a bespoke podcast package"`,
	} {
		reply := s.Call(e2e.Buyer, "get_products", `{`+input+`,"context":`+context+`}`)
		expect(t, reply, "context", context)
		if id := reply.S("task_id"); id != "" {
			mentions(t, s.RPC(e2e.Buyer, "tasks/get", `{"id":"`+id+`"}`).Body, context)
		}
	}
	expect(t, s.Call("revoked", "get_products", `{"context":`+context+`}`), "context", context,
		"adcp_error.code", "AUTH_INVALID", "adcp_error.recovery", "terminal")
	for pinned, served := range map[string]string{"3.0": "3.0", "3.1": "3.1", "3.1-rc.4": "3.1-rc.4", "3.7": "3.1"} {
		expect(t, s.Call("", "get_adcp_capabilities", `{"adcp_version":"`+pinned+`"}`), "adcp_version", served, "adcp.major_versions", "[3]")
	}
	packed := s.RPC(e2e.Buyer, "message/send", e2e.Message("", "get_products", `{"buying_mode":"wholesale"}`), "Accept-Encoding", "gzip")
	equal(t, "encoding", packed.Header.Get("Content-Encoding"), "gzip")
}

func TestRateLimits(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "limits: {token_rate: 0.6, anonymous_rate: 0.2, read_key_rate: 0.2}")
	token := newToken(s, "acme", "buyer")
	limited := func(reply e2e.Doc, says string) {
		t.Helper()
		expect(t, reply, "adcp_error.code", "RATE_LIMITED", "adcp_error.recovery", "transient")
		equal(t, "has retry_after", reply.At("adcp_error.retry_after").Int() > 0, true)
		mentions(t, reply.S("message"), says)
	}
	first := func(token, input string) (reply e2e.Doc) {
		for i := 0; i < 50 && reply.Code() == ""; i++ {
			reply = s.Call(token, "get_adcp_capabilities", input)
		}
		return reply
	}
	limited(first(token, `{"idempotency_key":"$KEY"}`), "idempotency keys")
	limited(first(token, `{}`), "for a token")
	limited(first("", `{}`), "without a valid token")
	equal(t, "the demo's own token", first(e2e.Buyer, `{"idempotency_key":"$KEY"}`).Code(), "")
}
