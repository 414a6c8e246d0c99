// Package mcp is the door for the Model Context Protocol: every skill as a tool,
// over streamable HTTP. It keeps no session, so any replica serves any request.
package mcp

import (
	"bytes"
	"context"
	stdjson "encoding/json"
	"io"
	"net/http"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
	sdk "github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/agent/internal/door"
	"github.com/avails/avails/agent/internal/skills"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
)

// Tool is one that is not an AdCP skill. Every caller is shown it.
type Tool struct {
	Name, Title, Description string
	// Schema is the JSON Schema of its arguments, of type object.
	Schema   jsontext.Value
	ReadOnly bool
	// Role is Buyer for a tool that needs a token.
	Role auth.Role
	// Call returns a JSON object, or a JSON-RPC error. Its arguments are as they were sent.
	Call func(ctx context.Context, caller auth.Caller, arguments []byte) ([]byte, error)
}

// Handler serves /mcp.
type Handler struct {
	skills    *skills.Set
	gate      *door.Gate
	others    []Tool
	transport http.Handler
}

// visit is what the door knows of a request, carried to the tool in its context.
type visit struct {
	ctx     context.Context
	caller  auth.Caller
	refusal *adcp.Error
}

type visitKey struct{}

func visitOf(ctx context.Context) visit { return ctx.Value(visitKey{}).(visit) }

// New returns the door, with the skills and any other tools.
func New(set *skills.Set, gate *door.Gate, others ...Tool) *Handler {
	h := &Handler{skills: set, gate: gate, others: others}
	servers := map[auth.Role]*sdk.Server{}
	for _, role := range []auth.Role{auth.Buyer, auth.Reviewer, auth.Admin} {
		servers[role] = h.server(role, others)
	}
	servers[auth.Anyone] = servers[auth.Buyer]
	h.transport = sdk.NewStreamableHTTPHandler(func(r *http.Request) *sdk.Server { return servers[visitOf(r.Context()).caller.Role] }, &sdk.StreamableHTTPOptions{
		Stateless: true, JSONResponse: true, MaxRequestBodyBytes: int64(set.Config.Limits.RequestBytes),
		// The check refuses the public name when a proxy on the same host passes it on.
		// Only the demo, whose tokens anyone knows, has something to lose to a rebound name.
		DisableLocalhostProtection: !set.Config.Demo,
	})
	return h
}

func (h *Handler) server(role auth.Role, others []Tool) *sdk.Server {
	server := sdk.NewServer(&sdk.Implementation{Name: "avails", Title: h.skills.Config.Publisher.Name, Version: h.skills.Version}, &sdk.ServerOptions{
		Instructions: "A publisher's sales agent for the Ad Context Protocol. Send a brief to get_products, finalize a proposal there, " +
			"then book it with create_media_buy. Follow work whose status is submitted with get_task_status.",
		Capabilities: &sdk.ServerCapabilities{Tools: &sdk.ToolCapabilities{}},
	})
	add := func(tool Tool, handler sdk.ToolHandler) {
		server.AddTool(&sdk.Tool{
			Name: tool.Name, Title: tool.Title, Description: tool.Description, InputSchema: stdjson.RawMessage(tool.Schema),
			Annotations: &sdk.ToolAnnotations{ReadOnlyHint: tool.ReadOnly},
		}, handler)
	}
	for _, skill := range h.skills.Listed(role) {
		// get_products reads, except that it can finalize.
		reads := !skill.Writes && skill.Name != "get_products" && (strings.HasPrefix(skill.Name, "get_") || strings.HasPrefix(skill.Name, "list_"))
		tool := Tool{Name: skill.Name, Title: skill.Title, Description: skill.Description, Schema: skill.Input.Schema(), ReadOnly: reads}
		add(tool, h.callSkill)
		for _, alias := range skill.Aliases {
			// A tool's name may have no slash.
			if tool.Name, tool.Description = alias, "Another name for "+skill.Name+"."; !strings.Contains(alias, "/") {
				add(tool, h.callSkill)
			}
		}
	}
	for _, tool := range others {
		add(tool, func(ctx context.Context, request *sdk.CallToolRequest) (*sdk.CallToolResult, error) {
			v := visitOf(ctx)
			answer, err := tool.Call(v.ctx, v.caller, arguments(request))
			if err != nil {
				return nil, err
			}
			return resultOf(answer, false), nil
		})
	}
	// A skill that this role is not shown gets AdCP's own answer, as it does over A2A.
	server.AddReceivingMiddleware(func(next sdk.MethodHandler) sdk.MethodHandler {
		return func(ctx context.Context, method string, request sdk.Request) (sdk.Result, error) {
			if call, is := request.(*sdk.CallToolRequest); is && call.Params != nil {
				if skill := h.skills.Find(call.Params.Name); skill != nil && (!slices.Contains(h.skills.Listed(role), skill) || strings.Contains(call.Params.Name, "/")) {
					return h.callSkill(ctx, call)
				}
			}
			return next(ctx, method, request)
		}
	})
	return server
}

func (h *Handler) callSkill(ctx context.Context, request *sdk.CallToolRequest) (*sdk.CallToolResult, error) {
	v := visitOf(ctx)
	reply := h.skills.Call(v.ctx, skills.Request{Caller: v.caller, Refusal: v.refusal, Skill: request.Params.Name, Input: arguments(request), Blocking: true})
	return resultOf(reply.Append(nil), reply.Error != nil), nil
}

func arguments(request *sdk.CallToolRequest) []byte {
	if given := request.Params.Arguments; len(given) > 0 && string(given) != "null" {
		return given
	}
	return []byte("{}")
}

// resultOf gives the answer twice, since some clients read only the text.
func resultOf(answer []byte, failed bool) *sdk.CallToolResult {
	return &sdk.CallToolResult{Content: []sdk.Content{&sdk.TextContent{Text: string(answer)}}, StructuredContent: stdjson.RawMessage(answer), IsError: failed}
}

func (h *Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, refusal, status := h.gate.Read(w, r)
	if refusal != nil {
		door.Explain(w, refusal)
		refuse(w, status, shape.Value{}, refusal)
		return
	}
	v := visit{ctx: r.Context()}
	if v.caller, v.refusal = h.skills.Tokens.Admit(r); v.refusal == nil {
		var leave func()
		if leave, v.refusal = h.gate.Enter(); v.refusal == nil {
			defer leave()
		}
	}
	message, _ := shape.Parse(body)
	if refusal := h.turnAway(&v, message); refusal != nil {
		refuse(w, door.Explain(w, refusal), message.Get("id"), refusal)
		return
	}
	r = r.WithContext(context.WithValue(r.Context(), visitKey{}, v))
	r.Body = io.NopCloser(bytes.NewReader(body))
	// Every answer is plain JSON, so a client need not accept a stream.
	r.Header.Set("Accept", "application/json, text/event-stream")
	h.transport.ServeHTTP(w, r)
}

// turnAway returns the refusals that HTTP itself carries. A missing or bad token is
// always one. A skill's caller reads a rate limit in the tool's result instead.
func (h *Handler) turnAway(v *visit, message shape.Value) *adcp.Error {
	var skill *skills.Skill
	other := -1
	if name := message.Get("params").Get("name").Text(); message.Get("method").Text() == "tools/call" {
		skill, other = h.skills.Find(name), slices.IndexFunc(h.others, func(tool Tool) bool { return tool.Name == name })
	}
	switch {
	case v.refusal != nil && (skill == nil || v.refusal.Code != adcp.RateLimited):
		return v.refusal
	case message.Kind() == '[':
		// A batch would be many calls at the price of one.
		return adcp.Invalid("", "batches are not supported; send one JSON-RPC message in each request")
	case v.refusal == nil && skill != nil && v.caller.Role == auth.Anyone:
		return adcp.AsError(v.caller.Require(skill.Role, skill.Name))
	case other >= 0:
		return adcp.AsError(v.caller.Require(h.others[other].Role, h.others[other].Name))
	}
	return nil
}

// rpcCodes are those that AdCP gives to refusals made before a tool is reached.
var rpcCodes = map[adcp.Code]int{adcp.AuthMissing: -32028, adcp.AuthInvalid: -32028, adcp.RateLimited: -32029, adcp.InvalidRequest: -32600}

func refuse(w http.ResponseWriter, status int, id shape.Value, refusal *adcp.Error) {
	var reply struct {
		Version string         `json:"jsonrpc"`
		ID      jsontext.Value `json:"id"`
		Error   struct {
			Code    int    `json:"code"`
			Message string `json:"message"`
			Data    struct {
				Error *adcp.Error `json:"adcp_error"`
			} `json:"data"`
		} `json:"error"`
	}
	if reply.Version = "2.0"; id.Kind() == '"' || id.Kind() == '0' {
		reply.ID = jsontext.Value(id.Raw())
	}
	reply.Error.Code, reply.Error.Message, reply.Error.Data.Error = rpcCodes[refusal.Code], refusal.Message, refusal
	door.WriteJSON(w, status, []byte(store.Encode(reply)))
}
