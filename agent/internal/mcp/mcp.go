// Package mcp is the door for the Model Context Protocol: every skill as a tool,
// over streamable HTTP. It keeps no session, so any replica serves any request.
package mcp

import (
	"context"
	stdjson "encoding/json"
	"net/http"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
	sdk "github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/agent/internal/door"
	"github.com/avails/avails/agent/internal/skills"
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
