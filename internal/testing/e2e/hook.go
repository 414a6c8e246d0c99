package e2e

import (
	"io"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"
)

// Hook is an endpoint on loopback that keeps what it is sent.
type Hook struct {
	URL string

	tb       testing.TB
	received chan Delivery
}

// Delivery is one request to a Hook.
type Delivery struct {
	Doc
	Header http.Header
	Body   string
}

// NewHook starts an endpoint. answer, which may be nil for 200, replies to each request.
func NewHook(tb testing.TB, answer func(http.ResponseWriter, *http.Request, Delivery)) *Hook {
	h := &Hook{tb: tb, received: make(chan Delivery, 4096)}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		delivery := Delivery{Parse(string(body)), r.Header, string(body)}
		select {
		case h.received <- delivery:
		default:
		}
		if answer != nil {
			answer(w, r, delivery)
		}
	}))
	tb.Cleanup(func() {
		server.CloseClientConnections()
		server.Close()
	})
	h.URL = server.URL + "/hook"
	return h
}

// Next waits for a request.
func (h *Hook) Next() Delivery {
	h.tb.Helper()
	select {
	case delivery := <-h.received:
		return delivery
	case <-time.After(time.Minute):
		h.tb.Fatal("the hook was sent nothing")
		return Delivery{}
	}
}

// Waiting returns how many requests Next has yet to return.
func (h *Hook) Waiting() int { return len(h.received) }
