package upstream

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/avails/avails/internal/outbound"
)

// ErrNoTime means that a call was not started, or was cut short, by the caller's deadline.
var ErrNoTime = errors.New("there was not enough time")

// Endpoint is one of the publisher's own JSON services.
type Endpoint struct {
	Name    string
	URL     string
	Token   string
	Timeout time.Duration
	Client  *outbound.Client

	last atomic.Pointer[timing]
}

// statusError is an answer other than 2xx. Its body stays out of the log, since it may quote a key or a brief.
type statusError struct {
	status int
	body   string
}

const longestComplaint = 2000

func (e *statusError) Error() string { return fmt.Sprintf("answered %d", e.status) }

type timing struct {
	took time.Duration
	at   time.Time
}

// recent returns how long the last call needed. It is forgotten after a minute,
// so that a service which was slow gets another chance.
func (e *Endpoint) recent() time.Duration {
	if last := e.last.Load(); last != nil && time.Since(last.at) < time.Minute {
		return last.took
	}
	return 0
}

// Wait estimates how long a call takes.
func (e *Endpoint) Wait() time.Duration {
	if took := e.recent(); took > 0 {
		return took
	}
	return e.Timeout
}

func (e *Endpoint) post(ctx context.Context, request, answer any) error {
	if deadline, set := ctx.Deadline(); set && time.Until(deadline) <= e.recent() {
		return ErrNoTime
	}
	body, err := json.Marshal(request)
	if err != nil {
		return err
	}
	header := http.Header{"Content-Type": {"application/json"}}
	if e.Token != "" {
		header.Set("Authorization", "Bearer "+e.Token)
	}
	started := time.Now()
	call, cancel := context.WithTimeout(ctx, e.Timeout)
	defer cancel()
	response, err := e.Client.Do(call, outbound.Request{URL: e.URL, Header: header, Body: body, MaxBytes: 4 << 20})
	switch took := time.Since(started); {
	case err == nil && response.OK():
		e.last.Store(&timing{took, time.Now()})
		return json.Unmarshal(response.Body, answer)
	case err == nil:
		return &statusError{response.Status, string(response.Body[:min(len(response.Body), longestComplaint)])}
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		// It needs more than it had, by how much is unknown.
		e.last.Store(&timing{min(2*took, e.Timeout), time.Now()})
		return ErrNoTime
	}
	return err
}
