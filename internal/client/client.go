// Package client is how the avails command talks to a server: A2A for skills, and plain HTTP for files. It knows
// no skill by name, and nothing of the store.
package client

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/internal/adcp"
)

// Client calls one server with one token, which may be empty.
type Client struct{ URL, Token string }

// Reply is a skill's answer.
type Reply struct {
	// Payload is the AdCP response, byte for byte. The rest is read from it.
	Payload jsontext.Value `json:"-"`
	Status  string         `json:"status"`
	TaskID  string         `json:"task_id"`
	Message string         `json:"message"`
	Error   *adcp.Error    `json:"adcp_error"`
}

type part struct {
	Data jsontext.Value `json:"data"`
}

// Call runs a skill and waits for its reply, on the given task unless that is
// empty. A skill's refusal is in the reply; the error is for all else.
func (c Client) Call(ctx context.Context, taskID, skill string, input any) (reply Reply, err error) {
	var request struct {
		Version string `json:"jsonrpc"`
		ID      int    `json:"id"`
		Method  string `json:"method"`
		Params  struct {
			Message struct {
				ID     string `json:"messageId"`
				Role   string `json:"role"`
				TaskID string `json:"taskId,omitempty"`
				Parts  []part `json:"parts"`
			} `json:"message"`
		} `json:"params"`
	}
	data, err := json.Marshal(struct {
		Skill string `json:"skill"`
		Input any    `json:"input"`
	}{skill, input})
	if err != nil {
		return reply, err
	}
	m := &request.Params.Message
	request.Version, request.ID, request.Method = "2.0", 1, "SendMessage"
	m.ID = rand.Text()
	m.Role = "ROLE_USER"
	m.TaskID = taskID
	m.Parts = []part{{data}}
	body, err := json.Marshal(request)
	if err != nil {
		return reply, err
	}
	answer, err := c.Do(ctx, http.MethodPost, "/a2a", "application/json", bytes.NewReader(body))
	if err != nil {
		return reply, err
	}
	defer answer.Close()
	var response struct {
		Result struct {
			Task struct {
				Artifacts []struct {
					Parts []part `json:"parts"`
				} `json:"artifacts"`
			} `json:"task"`
		} `json:"result"`
		failure
	}
	if err := json.UnmarshalRead(answer, &response); err != nil {
		return reply, fmt.Errorf("%s did not answer in A2A; check --url", c.URL)
	}
	for _, artifact := range response.Result.Task.Artifacts {
		for _, p := range artifact.Parts {
			reply.Payload = p.Data
			if p.Data != nil {
				err := json.Unmarshal(p.Data, &reply)
				return reply, err
			}
		}
	}
	return reply, response.err("the reply held no result")
}

// failure is either way in which a server says no.
type failure struct {
	RPC struct {
		Message string `json:"message"`
	} `json:"error"`
	AdCP *adcp.Error `json:"adcp_error"`
}

func (f failure) err(otherwise string) error {
	if f.AdCP != nil {
		return f.AdCP
	}
	return errors.New(cmp.Or(f.RPC.Message, otherwise))
}

// Do makes a request and returns the body of a 200, for the caller to close.
func (c Client) Do(ctx context.Context, method, path, contentType string, body io.Reader) (io.ReadCloser, error) {
	base := strings.TrimSuffix(strings.TrimRight(c.URL, "/"), "/a2a")
	if !strings.Contains(base, "://") {
		base = "http://" + base
	}
	request, err := http.NewRequestWithContext(ctx, method, base+path, body)
	if err != nil {
		return nil, fmt.Errorf("--url %q is not a URL", c.URL)
	}
	request.Header.Set("Content-Type", contentType)
	if c.Token != "" {
		request.Header.Set("Authorization", "Bearer "+c.Token)
	}
	response, err := http.DefaultClient.Do(request)
	if failed, ok := errors.AsType[*url.Error](err); ok {
		return nil, fmt.Errorf("cannot reach %s (is `avails serve` running there?): %w", base, failed.Err)
	}
	if err != nil {
		return nil, err
	}
	if response.StatusCode == http.StatusOK {
		return response.Body, nil
	}
	defer response.Body.Close()
	var refusal failure
	_ = json.UnmarshalRead(io.LimitReader(response.Body, 1<<20), &refusal)
	return nil, refusal.err(base + path + " answered " + response.Status)
}
