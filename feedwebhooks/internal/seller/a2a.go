package seller

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"net/http"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
)

// The envelopes are written here because A2A's library turns numbers in a
// payload into floats, and a mirror must keep prices as the seller spelled them.

type card struct {
	// URL is where A2A 0.3 is served.
	URL        string `json:"url"`
	Interfaces []struct {
		URL     string `json:"url"`
		Binding string `json:"protocolBinding"`
		Version string `json:"protocolVersion"`
	} `json:"supportedInterfaces"`
}

func (c card) door() *door {
	for _, i := range c.Interfaces {
		if i.Binding == "JSONRPC" && strings.HasPrefix(i.Version, "1.") {
			return &door{i.URL, dialect{version: "1.0", method: "SendMessage", role: "ROLE_USER"}.call}
		}
	}
	if c.URL == "" {
		return nil
	}
	return &door{c.URL, dialect{version: "0.3", method: "message/send", role: "user", tagged: true}.call}
}

type dialect struct {
	version, method, role string
	// tagged has messages and parts name their kind, and a skill's input be its parameters.
	tagged bool
}

type rpcRequest struct {
	Version string `json:"jsonrpc"`
	ID      int    `json:"id"`
	Method  string `json:"method"`
	Params  struct {
		Message message `json:"message"`
	} `json:"params"`
}

type message struct {
	Kind  string             `json:"kind,omitempty"`
	ID    string             `json:"messageId"`
	Role  string             `json:"role"`
	Parts []part[invocation] `json:"parts"`
}

type part[D any] struct {
	Kind string `json:"kind,omitempty"`
	Data D      `json:"data"`
}

type invocation struct {
	Skill      string         `json:"skill"`
	Input      jsontext.Value `json:"input,omitzero"`
	Parameters jsontext.Value `json:"parameters,omitzero"`
}

type task struct {
	Artifacts []struct {
		Parts []part[jsontext.Value] `json:"parts"`
	} `json:"artifacts"`
	// Wrapped is where A2A 1.0 puts the task.
	Wrapped *task `json:"task"`
}

func (d dialect) call(s *Seller, ctx context.Context, url, skill string, input jsontext.Value) (jsontext.Value, error) {
	request := rpcRequest{Version: "2.0", ID: 1, Method: d.method}
	m := message{ID: rand.Text(), Role: d.role, Parts: []part[invocation]{{Data: invocation{Skill: skill, Input: input}}}}
	if d.tagged {
		m.Kind, m.Parts[0] = "message", part[invocation]{"data", invocation{Skill: skill, Parameters: input}}
	}
	request.Params.Message = m
	var response struct {
		Result task `json:"result"`
		Error  struct {
			Message string `json:"message"`
		} `json:"error"`
	}
	if err := s.post(ctx, url, http.Header{"A2a-Version": {d.version}}, request, &response); err != nil {
		return nil, err
	}
	for _, artifact := range cmp.Or(response.Result.Wrapped, &response.Result).Artifacts {
		for _, p := range slices.Backward(artifact.Parts) {
			if p.Data != nil {
				return p.Data, nil
			}
		}
	}
	return nil, errors.New(cmp.Or(response.Error.Message, "the seller's reply held no result"))
}
