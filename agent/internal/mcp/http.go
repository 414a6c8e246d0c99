package mcp

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"net/http"
	"slices"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/agent/internal/call"
	"github.com/avails/avails/agent/internal/door"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
)

func (h *Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	v := visit{ctx: r.Context()}
	v.caller, v.refusal = h.Tokens.Admit(r)
	body, refusal, status := h.Gate.Read(w, r, v.caller.Principal)
	if refusal != nil {
		door.Explain(w, refusal)
		refuse(w, status, shape.Value{}, refusal)
		return
	}
	if v.refusal == nil {
		leave, full := h.Gate.Enter(v.caller.Principal)
		if full == nil {
			defer leave()
		}
		v.refusal = full
	}
	message, fault := shape.Parse(body)
	if refusal := cmp.Or(h.turnAway(&v, message), adcp.Refusal(fault)); refusal != nil {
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
	var skill *call.Skill
	other := -1
	if name := message.Get("params").Get("name").Text(); message.Get("method").Text() == "tools/call" {
		skill = h.Calls.Find(name)
		other = slices.IndexFunc(h.Others, func(tool Tool) bool { return tool.Name == name })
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
		return adcp.AsError(v.caller.Require(h.Others[other].Role, h.Others[other].Name))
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
	reply.Version = "2.0"
	if id.Kind() == '"' || id.Kind() == '0' {
		reply.ID = jsontext.Value(id.Raw())
	}
	reply.Error.Code = rpcCodes[refusal.Code]
	reply.Error.Message = refusal.Message
	reply.Error.Data.Error = refusal
	door.WriteJSON(w, status, []byte(store.Encode(reply)))
}
