package meaning

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/avails/avails/internal/outbound"
)

const (
	// endpointBatch is small enough for servers that cap a request's texts.
	endpointBatch = 32
	// endpointTextBytes keeps English well within the 512 tokens past which many servers refuse a text.
	endpointTextBytes   = 1500
	endpointAnswerBytes = 16 << 20
	// A brief waits for an answer for less than the default tasks.sync_window.
	briefTimeout    = 3 * time.Second
	indexingTimeout = time.Minute
	// restAfterSilence is how long briefs do without an endpoint that kept one of them waiting in vain.
	restAfterSilence = 15 * time.Second
)

// ErrRefused means that an endpoint objects to a request, so that asking for fewer of its texts may work.
var ErrRefused = errors.New("refused the texts")

// EndpointOptions says where an OpenAI-compatible /embeddings endpoint is.
type EndpointOptions struct {
	// URL may end before /embeddings.
	URL, Name, APIKey string
	Client            *outbound.Client
	Now               func() time.Time
}

type endpoint struct {
	options   EndpointOptions
	name      string
	restUntil atomic.Int64
}

type embeddingsRequest struct {
	Model string   `json:"model"`
	Input []string `json:"input"`
}

type embeddingsAnswer struct {
	Data []struct {
		Index     int       `json:"index"`
		Embedding []float32 `json:"embedding"`
	} `json:"data"`
}

// NewEndpoint returns a model that another server runs.
func NewEndpoint(o EndpointOptions) Model {
	base, query, hasQuery := strings.Cut(o.URL, "?")
	o.URL = strings.TrimSuffix(strings.TrimRight(base, "/"), "/embeddings") + "/embeddings"
	// Two servers may mean different models by one name. The URL is hashed because it may hold a password.
	place := sha256.Sum256([]byte(o.URL))
	if hasQuery {
		o.URL += "?" + query
	}
	return &endpoint{options: o, name: fmt.Sprintf("%s@%x", o.Name, place[:4])}
}

func (e *endpoint) Name() string       { return e.name }
func (e *endpoint) Multilingual() bool { return true }

func (e *endpoint) Embed(ctx context.Context, texts []string) ([]Vector, error) {
	vectors := make([]Vector, 0, len(texts))
	for batch := range slices.Chunk(texts, endpointBatch) {
		body, err := e.post(ctx, batch)
		if err != nil {
			return nil, fmt.Errorf("curation.embeddings.url: %w", err)
		}
		if vectors, err = appendAnswer(vectors, body, len(batch)); err != nil {
			return nil, fmt.Errorf("curation.embeddings.url gave a wrong answer: %w", err)
		}
	}
	return vectors, nil
}

func (e *endpoint) post(ctx context.Context, texts []string) ([]byte, error) {
	timeout := indexingTimeout
	if !inBackground(ctx) {
		timeout = briefTimeout
		if e.options.Now().UnixMilli() < e.restUntil.Load() {
			return nil, errors.New("was too slow a moment ago")
		}
	}
	request, err := e.request(texts)
	if err != nil {
		return nil, err
	}
	call, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	response, err := e.options.Client.Do(call, request)
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil && call.Err() != nil:
		e.restUntil.Store(e.options.Now().Add(restAfterSilence).UnixMilli())
		return nil, fmt.Errorf("did not answer within %s", timeout)
	case err != nil:
		return nil, err
	case response.OK():
		return response.Body, nil
	case slices.Contains(refusals, response.Status):
		return nil, fmt.Errorf("%w with %d: %.200q", ErrRefused, response.Status, response.Body)
	}
	return nil, fmt.Errorf("answered %d", response.Status)
}

// refusals are the statuses that servers give to a text that is too long.
var refusals = []int{
	http.StatusBadRequest, http.StatusRequestEntityTooLarge, http.StatusUnprocessableEntity, http.StatusInternalServerError,
}

func (e *endpoint) request(texts []string) (outbound.Request, error) {
	request := embeddingsRequest{Model: e.options.Name}
	for _, text := range texts {
		text = strings.ToValidUTF8(text[:min(len(text), endpointTextBytes)], "")
		// An empty input is an error in OpenAI's API.
		request.Input = append(request.Input, cmp.Or(text, " "))
	}
	header := http.Header{"Content-Type": {"application/json"}}
	if e.options.APIKey != "" {
		header.Set("Authorization", "Bearer "+e.options.APIKey)
	}
	body, err := json.Marshal(request)
	return outbound.Request{URL: e.options.URL, Header: header, Body: body, MaxBytes: endpointAnswerBytes}, err
}

// appendAnswer adds an answer's vectors in the order of their texts. All of them must be of one size.
func appendAnswer(vectors []Vector, body []byte, count int) ([]Vector, error) {
	var answer embeddingsAnswer
	if err := json.Unmarshal(body, &answer); err != nil {
		return nil, err
	}
	if len(answer.Data) != count {
		return nil, fmt.Errorf("%d vectors for %d texts", len(answer.Data), count)
	}
	ordered := make([]Vector, count)
	for _, item := range answer.Data {
		if item.Index < 0 || item.Index >= count || ordered[item.Index] != nil {
			return nil, fmt.Errorf("index %d is repeated or out of range", item.Index)
		}
		vector, err := normalise(item.Embedding)
		if err != nil {
			return nil, err
		}
		ordered[item.Index] = vector
	}
	vectors = append(vectors, ordered...)
	for _, vector := range ordered {
		if len(vector) != len(vectors[0]) {
			return nil, fmt.Errorf("vectors of %d and of %d dimensions", len(vectors[0]), len(vector))
		}
	}
	return vectors, nil
}
