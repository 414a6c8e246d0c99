package e2e_test

import (
	"encoding/json"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/avails/avails/internal/testing/e2e"
)

type withBearer string

func (token withBearer) RoundTrip(r *http.Request) (*http.Response, error) {
	r = r.Clone(r.Context())
	r.Header.Set("Authorization", "Bearer "+string(token))
	return http.DefaultTransport.RoundTrip(r)
}

// mcpClient is the official client, with a token.
type mcpClient struct {
	*mcp.ClientSession
	t *testing.T
	s *e2e.Server
}

func dialMCP(t *testing.T, s *e2e.Server, token string) mcpClient {
	t.Helper()
	transport := &mcp.StreamableClientTransport{Endpoint: s.URL + "/mcp", HTTPClient: &http.Client{Transport: withBearer(token)}}
	session, err := mcp.NewClient(&mcp.Implementation{Name: "test"}, nil).Connect(t.Context(), transport, nil)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { session.Close() })
	return mcpClient{session, t, s}
}

func (c mcpClient) call(tool, arguments string) e2e.Doc {
	c.t.Helper()
	result, err := c.CallTool(c.t.Context(), &mcp.CallToolParams{Name: tool, Arguments: json.RawMessage(arguments)})
	if err != nil {
		c.t.Fatal(err)
	}
	answer := e2e.Parse(result.Content[0].(*mcp.TextContent).Text)
	equal(c.t, "isError", result.IsError, answer.Code() != "")
	equal(c.t, "the structured status", result.StructuredContent.(map[string]any)["status"], any(answer.S("status")))
	c.s.Validate(tool, answer)
	return answer
}

func (c mcpClient) tools() (names []string) {
	for tool, err := range c.Tools(c.t.Context(), nil) {
		if err != nil {
			c.t.Fatal(err)
		}
		names = append(names, tool.Name)
	}
	return names
}

func TestMCPOffersTheSkillsOfARole(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "")
	buyer := dialMCP(t, s, e2e.Buyer)
	tools := buyer.tools()
	for _, skill := range append(s.HTTP("", "/.well-known/agent-card.json", "").Each("skills", "id"), "tasks_get") {
		if !strings.Contains(skill, "/") && skill != "review" && !slices.Contains(tools, skill) {
			t.Errorf("the card's %s is not among %v", skill, tools)
		}
	}
	omits(t, strings.Join(tools, " "), "admin_", "comply_test_controller", "list_reviews")
	mentions(t, strings.Join(dialMCP(t, s, e2e.Reviewer).tools(), " "), "list_reviews")
	equal(t, "an operator's tool", buyer.call("admin_create_token", `{}`).Code(), "PERMISSION_DENIED")
	expect(t, buyer.call("get_products", `{"buying_mode":"sideways","context":{"n":1}}`), "adcp_error.field", "buying_mode", "context.n", "1")
}

func TestATaskCrossesTransportsAndReplicas(t *testing.T) {
	t.Parallel()
	servers, _, _ := replicas(t, "", "all", "api")
	s := servers[0]
	s.Stock(limited(reviewed))
	buyer, elsewhere := dialMCP(t, s, e2e.Buyer), dialMCP(t, servers[1], e2e.Buyer)
	order := `{"idempotency_key":"one-key-on-both-transports",` +
		`"brand":{"domain":"northpeak.example"},` + demoAccount + `,` + packageOf("a", "1000") +
		`,"start_time":"asap","end_time":` + midnight(9) + `}`
	id := buyer.call("create_media_buy", order).S("task_id")
	expect(t, s.RPC(e2e.Buyer, "tasks/get", `{"id":"`+id+`"}`).Doc, "result.status.state", "submitted")
	expect(t, s.Call(e2e.Buyer, "create_media_buy", order), "task_id", id, "replayed", "true")
	equal(t, "another's task", dialMCP(t, s, e2e.Buyer2).call("get_task_status", `{"task_id":"`+id+`"}`).Code(), "REFERENCE_NOT_FOUND")

	reviewer := dialMCP(t, s, e2e.Reviewer)
	reviewer.call("review", `{"task_id":"`+id+`","decision":"ask","note":"Which creative?"}`)
	expect(t, elsewhere.call("continue_task", `{"task_id":"`+id+`","input":"The spring one."}`), "status", "submitted")
	reviewer.call("review", `{"task_id":"`+id+`","decision":"approve"}`)
	booked := s.Settled(e2e.Buyer, id, "completed").S("result.media_buy_id")
	expect(t, elsewhere.call("tasks_get", `{"task_id":"`+id+`"}`), "result.media_buy_id", booked, "result.media_buy_status", "active")

	begun := s.Call(e2e.Buyer, "get_products", `{"brief":"display banners"}`).S("task_id")
	expect(t, elsewhere.call("get_task_status", `{"task_id":"`+begun+`"}`), "status", "completed")
}

func TestMCPOverPlainHTTP(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "limits: {request_bytes: 65536, anonymous_rate: 0}")
	call := func(tool, arguments string) string {
		return `{"jsonrpc":"2.0","id":7,"method":"tools/call","params":{"name":"` + tool + `","arguments":` + arguments + `}}`
	}
	const context = `{"big":9007199254740993,"z":1.50,"a":"é"}`
	for _, path := range []string{"/mcp", "/"} {
		expect(t, s.HTTP("", path, call("get_adcp_capabilities", `{"context":`+context+`}`)).Doc, "result.structuredContent.context", context)
	}
	for token, code := range map[string]string{"": "AUTH_MISSING", "unknown": "AUTH_INVALID"} {
		refused := s.HTTP(token, "/mcp", call("get_media_buys", `{}`))
		equal(t, code, refused.Status, http.StatusUnauthorized)
		mentions(t, refused.Header.Get("WWW-Authenticate"), "Bearer")
		expect(t, refused.Doc, "id", "7", "error.data.adcp_error.code", code)
	}
	for body, status := range map[string]int{
		call("get_products", `{"brief":"`+strings.Repeat("x", 70_000)+`"}`):                 http.StatusRequestEntityTooLarge,
		call("get_products", `{"ext":`+strings.Repeat("[", 99)+strings.Repeat("]", 99)+`}`): http.StatusBadRequest,
		"[" + call("get_adcp_capabilities", `{}`) + "]":                                     http.StatusBadRequest,
		"[" + call("get_adcp_capabilities", `{"a":1,"a":2}`) + "]":                          http.StatusBadRequest,
		`{"jsonrpc":`: http.StatusBadRequest,
	} {
		equal(t, body[:min(len(body), 99)], s.HTTP(e2e.Buyer, "/mcp", body).Status, status)
	}
	equal(t, "a stream", s.HTTP(e2e.Buyer, "/mcp", "").Status, http.StatusMethodNotAllowed)
}

func TestTheControllerKeepsToItsBuyer(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "", "--sandbox")
	s.Stock(limited(""))
	control := func(token, scenario, params string) e2e.Doc {
		return dialMCP(t, s, token).call("comply_test_controller", `{"account":{"sandbox":true},"scenario":"`+scenario+`","params":{`+params+`}}`)
	}
	id := orderFor(s, e2e.Buyer, packageOf("a", "2000")).S("media_buy_id")
	expect(t, control(e2e.Buyer2, "force_media_buy_status", `"media_buy_id":"`+id+`","status":"canceled"`), "error", "NOT_FOUND")
	expect(t, control(e2e.Buyer2, "seed_media_buy", `"media_buy_id":"`+id+`"`), "error", "INVALID_PARAMS")
	expect(t, control(e2e.Buyer2, "seed_account", `"account_id":"acc_demo"`), "error", "INVALID_PARAMS")
	expect(t, control(e2e.Buyer2, "seed_product", `"product_id":"a"`), "error", "INVALID_PARAMS")
	expect(t, control(e2e.Buyer, "force_media_buy_status", `"media_buy_id":"`+id+`","status":"completed"`), "previous_state", "pending_start")
	expectRoom(t, s, "50,000")
	equal(t, "canceling a completed order", changeOrder(s, e2e.Buyer, id, `"canceled":true`).Code(), "INVALID_STATE")

	// The same id can be forced again, and the task that makes way gives up what it reserved.
	for range 2 {
		expect(t, control(e2e.Buyer, "force_create_media_buy_arm", `"arm":"submitted","task_id":"task_forced"`), "success", "true")
		expect(t, orderFor(s, e2e.Buyer, packageOf("a", "1000")), "status", "submitted", "task_id", "task_forced")
		expectRoom(t, s, "40,000")
	}
}
