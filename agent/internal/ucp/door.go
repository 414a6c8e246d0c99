package ucp

import (
	"cmp"
	"context"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"
	"github.com/modelcontextprotocol/go-sdk/jsonrpc"

	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/agent/internal/door"
	"github.com/avails/avails/agent/internal/mcp"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/outbound"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
)

type operation struct {
	path, tool, capability, title, description string
	input                                      *shape.Shape
	run                                        func(*catalog) *failure
}

var operations = []operation{
	{"search", "search_catalog", searchCapability, "Search the UCP catalog",
		"Searches the ad products as a UCP catalog, by text, category and price.", searchShape, (*catalog).search},
	{"lookup", "lookup_catalog", lookupCapability, "Look up in the UCP catalog",
		"Returns UCP products by their own ids or their variants'.", lookupShape, (*catalog).lookup},
	{"product", "get_product", lookupCapability, "Get a UCP product",
		"Returns one UCP product in detail, narrowed by selected options. For AdCP, use get_products.", productShape, (*catalog).detail},
}

// failure is an error of the transport. What goes wrong in the catalog is a message.
type failure struct {
	Code    string `json:"code"`
	Content string `json:"content"`

	status int
	// discovery says that the caller's profile is at fault.
	discovery bool
}

func invalid(content string) *failure {
	return &failure{Code: "invalid_request", Content: content, status: http.StatusBadRequest}
}

// Curation is all that the door uses of curation.Service.
type Curation interface {
	Accounts(principal string) []*curation.Account
	HasOverlay(account string) bool
	Secret() string
	Showcase(b curation.Buyer, country string) curation.Showcase
}

// Options is what the door serves from.
type Options struct {
	Curation Curation
	Tokens   *auth.Tokens
	Gate     *door.Gate
	// Client fetches callers' profiles.
	Client    *outbound.Client
	Now       func() time.Time
	Publisher config.Publisher
	Limits    config.Limits
}

// Door serves the catalog over REST and as MCP tools.
type Door struct {
	Options
	platforms *lru.Cache[string, platform]
	// role is Buyer unless prices are public, since a UCP product must have prices.
	role auth.Role
}

// New returns the door.
func New(o Options) *Door {
	d := &Door{Options: o, role: auth.Buyer}
	d.platforms, _ = lru.New[string, platform](1024)
	if o.Publisher.PublicPrices {
		d.role = auth.Anyone
	}
	return d
}

func (d *Door) answer(op operation, caller auth.Caller, p platform, body []byte) ([]byte, *failure) {
	if p.failure != nil {
		return nil, p.failure
	}
	r := new(request)
	if refusal := adcp.Decode(body, op.input, r); refusal != nil {
		return nil, invalid(refusal.Message)
	}
	c := newCatalog(d, caller, r)
	c.UCP = envelope{Version: release, Status: "success"}
	if !slices.Contains(p.shared, op.capability) {
		c.fail("capabilities_incompatible", "The platform's profile does not have "+op.capability+" at "+release+".", "unrecoverable")
		return []byte(store.Encode(c.response)), nil
	}
	c.UCP.Capabilities = map[string][]entity{op.capability: {{Version: release}}}
	failed := op.run(c)
	return []byte(store.Encode(c.response)), failed
}

// Routes returns the handler of /ucp/catalog/.
func (d *Door) Routes() http.Handler {
	mux := http.NewServeMux()
	for _, op := range operations {
		mux.HandleFunc("POST /ucp/catalog/"+op.path, func(w http.ResponseWriter, r *http.Request) {
			if body, failed := d.rest(op, w, r); failed != nil {
				door.WriteJSON(w, failed.status, []byte(store.Encode(failed)))
			} else {
				door.WriteJSON(w, http.StatusOK, body)
			}
		})
	}
	return mux
}

var agentMember = regexp.MustCompile(`(?:^|[\s;,])(profile|version)="([^"]*)"`)

func (d *Door) rest(op operation, w http.ResponseWriter, r *http.Request) ([]byte, *failure) {
	refused := func(refusal *adcp.Error) *failure {
		return &failure{Code: strings.ToLower(string(refusal.Code)), Content: refusal.Message, status: door.Explain(w, refusal)}
	}
	caller, turnedAway := d.Tokens.Admit(r)
	body, refusal, status := d.Gate.Read(w, r, caller.Principal)
	if refusal != nil {
		failed := refused(refusal)
		failed.status = status
		if status == http.StatusRequestEntityTooLarge {
			failed.Code = "request_too_large"
		}
		return nil, failed
	}
	refusal = cmp.Or(turnedAway, adcp.AsError(caller.Require(d.role, "the catalog, which shows prices,")))
	if refusal != nil {
		return nil, refused(refusal)
	}
	leave, refusal := d.Gate.Enter(caller.Principal)
	if refusal != nil {
		return nil, refused(refusal)
	}
	defer leave()
	agent := map[string]string{}
	for _, member := range agentMember.FindAllStringSubmatch(r.Header.Get("UCP-Agent"), 2) {
		agent[member[1]] = member[2]
	}
	return d.answer(op, caller, d.negotiate(r.Context(), agent["profile"], agent["version"]), body)
}

// codeDiscovery is UCP's JSON-RPC code for a profile that will not do.
const codeDiscovery = -32001

// Tools returns the operations for the MCP door.
func (d *Door) Tools() (tools []mcp.Tool) {
	profile := shape.Optional("profile", shape.String().Describe("The URL of the platform's UCP profile."))
	meta := shape.Object(shape.Optional("ucp-agent", shape.Object(profile)))
	for _, op := range operations {
		tools = append(tools, mcp.Tool{
			Name: op.tool, Title: op.title, Description: op.description, ReadOnly: true, Role: d.role,
			Schema: shape.Object(shape.Optional("meta", meta), shape.Required("catalog", op.input)).Schema(),
			Call: func(ctx context.Context, caller auth.Caller, arguments []byte) ([]byte, error) {
				body, failed := d.tool(ctx, op, caller, arguments)
				if failed != nil {
					return nil, failed.rpcError()
				}
				return body, nil
			},
		})
	}
	return tools
}

func (d *Door) tool(ctx context.Context, op operation, caller auth.Caller, arguments []byte) ([]byte, *failure) {
	given, _ := shape.Parse(arguments)
	if !given.Has("catalog") {
		return nil, invalid("catalog is required, and holds the request")
	}
	agent := given.Get("meta").Get("ucp-agent")
	p := d.negotiate(ctx, agent.Get("profile").Text(), agent.Get("version").Text())
	return d.answer(op, caller, p, []byte(given.Get("catalog").Raw()))
}

func (f *failure) rpcError() error {
	err := &jsonrpc.Error{Code: jsonrpc.CodeInvalidParams, Message: f.Content, Data: []byte(store.Encode(f))}
	if f.discovery {
		err.Code = codeDiscovery
	}
	return err
}
