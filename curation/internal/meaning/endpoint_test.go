package meaning

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/avails/avails/internal/outbound"
)

func stubEndpoint(t *testing.T, now func() time.Time, handler http.HandlerFunc) Model {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	client := outbound.New(outbound.Options{Trusted: true, LoopbackOnly: true})
	return NewEndpoint(EndpointOptions{URL: server.URL + "/v1/?version=2", Name: "small", APIKey: "secret", Client: client, Now: now})
}

func TestAnEndpointsVectorsComeInOrderAndOfUnitLength(t *testing.T) {
	model := stubEndpoint(t, time.Now, func(w http.ResponseWriter, r *http.Request) {
		var request embeddingsRequest
		err := json.UnmarshalRead(r.Body, &request)
		got := fmt.Sprint(r.URL, " ", r.Header.Get("Authorization"), " ", request.Model)
		if err != nil || got != "/v1/embeddings?version=2 Bearer secret small" || len(request.Input) > endpointBatch {
			t.Errorf("%s with %d texts: %v", got, len(request.Input), err)
		}
		var items []string
		for i := len(request.Input) - 1; i >= 0; i-- {
			items = append(items, fmt.Sprintf(`{"index":%d,"embedding":[%d,1]}`, i, len(request.Input[i])))
		}
		fmt.Fprintf(w, `{"object":"list","data":[%s]}`, strings.Join(items, ","))
	})
	var texts []string
	for size := range 70 {
		texts = append(texts, strings.Repeat("é", 20*size))
	}
	for i, v := range embed(t, t.Context(), model, texts...) {
		sent := min(max(len(texts[i]), 1), endpointTextBytes)
		if int(v[0]/v[1]+0.5) != sent || v.Dot(v) < 0.9999 || v.Dot(v) > 1.0001 {
			t.Errorf("text %d has %v", i, v)
		}
	}
}

func TestAnEndpointsWrongAnswersAreErrors(t *testing.T) {
	const first = `{"data":[{"index":0,"embedding":[1,2]}`
	for body, want := range map[string]string{
		`<html>`:     "wrong answer",
		first + `]}`: "1 vectors for 2 texts",
		first + `,{"index":0,"embedding":[1,2]}]}`:    "index 0",
		first + `,{"index":2,"embedding":[1,2]}]}`:    "index 2",
		first + `,{"index":1,"embedding":[1]}]}`:      "of 2 and of 1 dimensions",
		first + `,{"index":1,"embedding":[0,null]}]}`: "all zeros",
		first + `,{"index":1,"embedding":[NaN,1]}]}`:  "wrong answer",
		first + `,{"index":1,"embedding":[1e99,1]}]}`: "wrong answer",
	} {
		model := stubEndpoint(t, time.Now, func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, body) })
		if _, err := model.Embed(t.Context(), []string{"a", "b"}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %q", body, err, want)
		}
	}
	for status, refused := range map[int]bool{http.StatusRequestEntityTooLarge: true, http.StatusUnauthorized: false} {
		model := stubEndpoint(t, time.Now, func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(status) })
		if _, err := model.Embed(t.Context(), []string{"a"}); err == nil || errors.Is(err, ErrRefused) != refused {
			t.Errorf("%d gave %v", status, err)
		}
	}
}

func TestASilentEndpointKeepsOnlyOneBriefWaiting(t *testing.T) {
	t.Parallel()
	var calls atomic.Int32
	now := time.Now()
	model := stubEndpoint(t, func() time.Time { return now }, func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		if calls.Add(1) == 1 {
			<-r.Context().Done()
		}
		fmt.Fprint(w, `{"data":[{"index":0,"embedding":[1]}]}`)
	})
	for range 2 {
		if _, err := model.Embed(t.Context(), []string{"a"}); err == nil || calls.Load() != 1 {
			t.Fatalf("%v after %d calls", err, calls.Load())
		}
	}
	embed(t, InBackground(t.Context()), model, "indexing goes on")
	now = now.Add(restAfterSilence)
	embed(t, t.Context(), model, "a")
}
