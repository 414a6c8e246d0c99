// Package door holds what every way in shares: the limits on a request, and how a refusal reads over HTTP. It
// knows no wire format, no skill and no caller.
package door

import (
	"errors"
	"io"
	"net/http"
	"strconv"
	"time"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/store"
)

const (
	// smallBody is read before a place is taken, so that slow senders hold none.
	smallBody = 32 << 10
	// Patience is how long a client may take to send a body or to accept a reply.
	Patience = 20 * time.Second
)

// Gate bounds the work, and so the memory, that requests can take at once.
type Gate struct {
	limits config.Limits
	// Large bodies have places of their own, so that slow senders keep out only each other.
	requests, bodies, streams places
	// Closing ends when the server starts to drain.
	Closing <-chan struct{}
}

// NewGate returns an open gate.
func NewGate(limits config.Limits, closing <-chan struct{}) *Gate {
	return &Gate{
		limits:   limits,
		requests: places{most: limits.ConcurrentRequests, what: "requests"},
		bodies:   places{most: limits.ConcurrentRequests, what: "large request bodies"},
		streams:  places{most: limits.Streams, what: "streams"},
		Closing:  closing,
	}
}

// Enter takes a place for a principal's request. A caller without a valid token has no principal. Unless it refuses, call leave.
func (g *Gate) Enter(principal string) (leave func(), refusal *adcp.Error) {
	return g.requests.enter(principal)
}

// EnterStream takes a place for a long-lived stream.
func (g *Gate) EnterStream(principal string) (leave func(), refusal *adcp.Error) {
	return g.streams.enter(principal)
}

// Read returns a JSON body that is within the limits, or a refusal and its HTTP status.
func (g *Gate) Read(w http.ResponseWriter, r *http.Request, principal string) (body []byte, refusal *adcp.Error, status int) {
	tooLarge := func() ([]byte, *adcp.Error, int) {
		return nil, adcp.Invalid("", "the request body is over the limit of %d bytes", g.limits.RequestBytes), http.StatusRequestEntityTooLarge
	}
	if r.ContentLength > int64(g.limits.RequestBytes) {
		return tooLarge()
	}
	var err error
	if r.ContentLength >= 0 && r.ContentLength <= smallBody {
		body = make([]byte, r.ContentLength)
		_, err = io.ReadFull(r.Body, body)
	} else {
		leave, refusal := g.bodies.enter(principal)
		if refusal != nil {
			return nil, refusal, http.StatusTooManyRequests
		}
		body, err = io.ReadAll(http.MaxBytesReader(w, r.Body, int64(g.limits.RequestBytes)))
		leave()
	}
	if _, over := errors.AsType[*http.MaxBytesError](err); over {
		return tooLarge()
	}
	if err != nil {
		return nil, adcp.Invalid("", "the request body did not arrive whole"), http.StatusBadRequest
	}
	if deeper(body, g.limits.JSONDepth) {
		return nil, adcp.Invalid("", "the JSON is nested deeper than the depth limit of %d", g.limits.JSONDepth), http.StatusBadRequest
	}
	return body, nil, http.StatusOK
}

func deeper(text []byte, limit int) bool {
	depth, quoted := 0, false
	for i := 0; i < len(text) && depth <= limit; i++ {
		switch c := text[i]; {
		case c == '"':
			quoted = !quoted
		case quoted && c == '\\':
			i++
		case quoted:
		case c == '{' || c == '[':
			depth++
		case c == '}' || c == ']':
			depth--
		}
	}
	return depth > limit
}

// Explain sets the headers that go with a refusal, and returns its HTTP status.
func Explain(w http.ResponseWriter, refusal *adcp.Error) (status int) {
	if refusal.RetryAfter > 0 {
		w.Header().Set("Retry-After", strconv.Itoa(refusal.RetryAfter))
	}
	switch refusal.Code {
	case adcp.AuthMissing:
		w.Header().Set("WWW-Authenticate", `Bearer realm="avails"`)
		return http.StatusUnauthorized
	case adcp.AuthInvalid:
		w.Header().Set("WWW-Authenticate", `Bearer realm="avails", error="invalid_token"`)
		return http.StatusUnauthorized
	case adcp.PermissionDenied:
		return http.StatusForbidden
	case adcp.RateLimited:
		return http.StatusTooManyRequests
	case adcp.ServiceUnavailable:
		return http.StatusServiceUnavailable
	}
	return http.StatusBadRequest
}

// Refuse answers a plain HTTP route with an AdCP error.
func Refuse(w http.ResponseWriter, refusal *adcp.Error) {
	WriteJSON(w, Explain(w, refusal), []byte(store.Encode(struct {
		Error *adcp.Error `json:"adcp_error"`
	}{refusal})))
}

// WriteJSON sends a whole reply.
func WriteJSON(w http.ResponseWriter, status int, body []byte) {
	header := w.Header()
	header["Content-Type"] = []string{"application/json"}
	header["Content-Length"] = []string{strconv.Itoa(len(body))}
	w.WriteHeader(status)
	_, _ = w.Write(body)
}

// Extend gives a long exchange more time than the server's own timeouts allow.
func Extend(w http.ResponseWriter, by time.Duration) {
	controller := http.NewResponseController(w)
	deadline := time.Now().Add(by)
	_ = controller.SetReadDeadline(deadline)
	_ = controller.SetWriteDeadline(deadline)
}
