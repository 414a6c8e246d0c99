// Package mcp is the door for the Model Context Protocol: every skill as a tool,
// over streamable HTTP. It keeps no session, so any replica serves any request.
//
// It only translates, and must not know what a skill does.
package mcp

import (
	"context"
	stdjson "encoding/json"
	"net/http"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
	sdk "github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/agent/internal/call"
	"github.com/avails/avails/agent/internal/door"
	"github.com/avails/avails/internal/adcp"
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

// Options is what the door serves.
type Options struct {
	Calls  *call.Dispatcher
	Others []Tool
	Tokens *auth.Tokens
	Gate   *door.Gate
	// Publisher and Version name the server to its clients.
	Publisher, Version string
	RequestBytes       int
	// GuardLocalhost refuses a request to a loopback address that names another host. That would also refuse
	// the public name when a proxy on the same host passes it on, so it is only for the demo, whose tokens anyone knows.
	GuardLocalhost bool
}

// Handler serves /mcp.
type Handler struct {
	Options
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

// New returns the door.
func New(o Options) *Handler {
	h := &Handler{Options: o}
	servers := map[auth.Role]*sdk.Server{}
	for _, role := range []auth.Role{auth.Buyer, auth.Reviewer, auth.Admin} {
		servers[role] = h.server(role)
	}
	servers[auth.Anyone] = servers[auth.Buyer]
	byRole := func(r *http.Request) *sdk.Server { return servers[visitOf(r.Context()).caller.Role] }
	h.transport = sdk.NewStreamableHTTPHandler(byRole, &sdk.StreamableHTTPOptions{
		Stateless: true, JSONResponse: true, MaxRequestBodyBytes: int64(o.RequestBytes), DisableLocalhostProtection: !o.GuardLocalhost,
	})
	return h
}

func (h *Handler) server(role auth.Role) *sdk.Server {
	server := sdk.NewServer(&sdk.Implementation{Name: "avails", Title: h.Publisher, Version: h.Version}, &sdk.ServerOptions{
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
	listed := map[string]bool{}
	for _, skill := range h.Calls.Listed(role) {
		for _, tool := range toolsOf(skill) {
			listed[tool.Name] = true
			add(tool, h.callSkill)
		}
	}
	for _, tool := range h.Others {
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
			asked, isCall := request.(*sdk.CallToolRequest)
			if isCall && asked.Params != nil && !listed[asked.Params.Name] && h.Calls.Find(asked.Params.Name) != nil {
				return h.callSkill(ctx, asked)
			}
			return next(ctx, method, request)
		}
	})
	return server
}

// toolsOf returns a tool for a skill's name, and for each alias that a tool can have.
func toolsOf(skill *call.Skill) []Tool {
	looks := strings.HasPrefix(skill.Name, "get_") || strings.HasPrefix(skill.Name, "list_")
	// get_products reads, except that it can finalize.
	reads := looks && !skill.Writes && skill.Name != call.GetProducts
	tool := Tool{Name: skill.Name, Title: skill.Title, Description: skill.Description, Schema: skill.Input.Schema(), ReadOnly: reads}
	tools := []Tool{tool}
	for _, alias := range skill.Aliases {
		if !strings.Contains(alias, "/") {
			tool.Name = alias
			tool.Description = "Another name for " + skill.Name + "."
			tools = append(tools, tool)
		}
	}
	return tools
}

func (h *Handler) callSkill(ctx context.Context, request *sdk.CallToolRequest) (*sdk.CallToolResult, error) {
	v := visitOf(ctx)
	reply := h.Calls.Call(v.ctx, call.Request{
		Caller: v.caller, Refusal: v.refusal, Name: request.Params.Name, Text: arguments(request), Blocking: true,
	})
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
	return &sdk.CallToolResult{
		Content: []sdk.Content{&sdk.TextContent{Text: string(answer)}}, StructuredContent: stdjson.RawMessage(answer), IsError: failed,
	}
}
