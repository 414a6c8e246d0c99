// Package seller calls any AdCP sales agent, over A2A or MCP, and finds its signing keys. It must assume nothing
// that only Avails does.
package seller

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/internal/adcp"
)

const (
	callTimeout = time.Minute
	// mostBytes is far above a page of 100 products.
	mostBytes = 64 << 20
)

// Seller is safe for concurrent use.
type Seller struct {
	URL   *url.URL
	Token string
	HTTP  *http.Client

	mu   sync.Mutex
	door *door
	keys keyCache
}

// door is where, and in which protocol, skills are called.
type door struct {
	url  string
	call func(s *Seller, ctx context.Context, url, skill string, input jsontext.Value) (jsontext.Value, error)
}

// Call runs a skill. The seller's own refusal is an *adcp.Error.
func (s *Seller) Call(ctx context.Context, skill string, input, output any) error {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	request, err := json.Marshal(input)
	if err != nil {
		return err
	}
	d, err := s.find(ctx)
	if err != nil {
		return err
	}
	payload, err := d.call(s, ctx, d.url, skill, request)
	if err == nil {
		err = refusal(payload)
	}
	if err == nil {
		err = json.Unmarshal(payload, output)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", skill, err)
	}
	return nil
}

func refusal(payload []byte) error {
	var outcome struct {
		Status string        `json:"status"`
		Error  *adcp.Error   `json:"adcp_error"`
		Errors []*adcp.Error `json:"errors"`
	}
	_ = json.Unmarshal(payload, &outcome)
	switch {
	case outcome.Error != nil:
		return outcome.Error
	case outcome.Status == "" || outcome.Status == "completed":
		return nil
	case len(outcome.Errors) > 0 && outcome.Errors[0] != nil:
		return outcome.Errors[0]
	}
	return fmt.Errorf("the seller answered with status %q, not a result", outcome.Status)
}

// find takes an agent without a card, or a URL that ends in /mcp, to speak MCP.
func (s *Seller) find(ctx context.Context) (*door, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.door != nil {
		return s.door, nil
	}
	byMCP := &door{s.URL.String(), (*Seller).callMCP}
	if strings.HasSuffix(strings.TrimRight(s.URL.Path, "/"), "/mcp") {
		s.door = byMCP
		return s.door, nil
	}
	for _, path := range []string{"/.well-known/agent-card.json", "/.well-known/agent.json"} {
		var c card
		err := s.get(ctx, s.origin()+path, &c)
		if d := c.door(); err == nil && d != nil {
			if strings.HasPrefix(d.url, "http:") && s.URL.Scheme == "https" {
				return nil, fmt.Errorf("the seller's card names %s, where the token would travel in the clear", d.url)
			}
			s.door = d
			return d, nil
		}
		if _, unreachable := errors.AsType[*url.Error](err); unreachable {
			return nil, fmt.Errorf("cannot reach the seller: %w", err)
		}
	}
	// Not remembered, since the card may be missing only for now.
	return byMCP, nil
}

func (s *Seller) origin() string { return s.URL.Scheme + "://" + s.URL.Host }

// Is reports whether a URL is on the seller's origin: the one given, or its card's.
func (s *Seller) Is(ctx context.Context, agentURL string) bool {
	d, err := s.find(ctx)
	return sameOrigin(agentURL, s.origin()) || err == nil && sameOrigin(agentURL, d.url)
}

func sameOrigin(a, b string) bool {
	first, err1 := url.Parse(a)
	second, err2 := url.Parse(b)
	return cmp.Or(err1, err2) == nil && first.Scheme == second.Scheme && strings.EqualFold(first.Host, second.Host)
}

// get reads a public document, so it sends no token.
func (s *Seller) get(ctx context.Context, address string, document any) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return err
	}
	return exchange(s.HTTP, request, document)
}

func (s *Seller) post(ctx context.Context, address string, header http.Header, body, answer any) error {
	text, err := json.Marshal(body)
	if err != nil {
		return err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, address, bytes.NewReader(text))
	if err != nil {
		return err
	}
	request.Header = header
	header.Set("Content-Type", "application/json")
	return exchange(s.authorized(), request, answer)
}

func exchange(client *http.Client, request *http.Request, answer any) error {
	response, err := client.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(io.LimitReader(response.Body, mostBytes))
	if err != nil {
		return err
	}
	if response.StatusCode != http.StatusOK {
		return cmp.Or(refusal(body), fmt.Errorf("%s answered %s", request.URL, response.Status))
	}
	return json.Unmarshal(body, answer)
}

// authorized follows no redirect, which would take the token along.
func (s *Seller) authorized() *http.Client {
	return &http.Client{
		Transport: bearer{s.Token, cmp.Or(s.HTTP.Transport, http.DefaultTransport)}, Timeout: s.HTTP.Timeout,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
}

type bearer struct {
	token string
	next  http.RoundTripper
}

func (b bearer) RoundTrip(r *http.Request) (*http.Response, error) {
	if b.token != "" {
		r = r.Clone(r.Context())
		r.Header.Set("Authorization", "Bearer "+b.token)
	}
	return b.next.RoundTrip(r)
}
