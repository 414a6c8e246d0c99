package tasks

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"strings"
	"time"

	"go.uber.org/zap"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/jobs"
	"github.com/avails/avails/internal/outbound"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/store/room"
	"github.com/avails/avails/internal/webhook"
)

// Push is a place where the owner wants news of a task.
type Push struct {
	ID string `json:"id"`
	// Dialect is the form of the body: the wire that the owner registered on.
	Dialect     string         `json:"dialect"`
	Target      webhook.Target `json:"target"`
	Token       string         `json:"token,omitempty"`
	OperationID string         `json:"operation_id,omitempty"`
	// Quiet sends nothing of the state in which the task was created, which the
	// owner has from the reply.
	Quiet bool `json:"quiet,omitzero"`
}

const (
	mostPushes = 10
	// An endpoint is tried this often at least, for as long as the task is kept.
	slowestRetry = 10 * time.Minute
)

// SetPush adds a push, or replaces the one with its id. If the task has ended,
// its outcome is sent: it may have come just before the push did.
func (e *Engine) SetPush(ctx context.Context, id string, p Push) error {
	_, err := e.changeFor(ctx, id, room.Browsing, func(tx *store.Tx, t *Task) error { return e.AddPushes(tx, t, p) })
	return err
}

// AddPushes is SetPush for a task that tx has loaded.
func (e *Engine) AddPushes(tx *store.Tx, t *Task, pushes ...Push) error {
	for _, p := range pushes {
		t.Pushes = append(withoutPush(t, p.ID), p)
		if len(t.Pushes) > mostPushes {
			return adcp.Invalid("url", "a task takes at most %d push configs; delete one first", mostPushes)
		}
		if t.Phase.Final() {
			tx.Schedule(jobPush, t.ID+" "+p.ID, e.now())
		}
	}
	e.save(tx, t, false)
	return nil
}

// DeletePush removes a push, if the task has it.
func (e *Engine) DeletePush(ctx context.Context, id, pushID string) error {
	_, err := e.change(ctx, id, func(tx *store.Tx, t *Task) error {
		t.Pushes = withoutPush(t, pushID)
		e.save(tx, t, false)
		return nil
	})
	return err
}

func withoutPush(t *Task, id string) []Push {
	return slices.DeleteFunc(t.Pushes, func(p Push) bool { return p.ID == id })
}

// newsworthy phases are those that the owner has to act on.
func newsworthy(p Phase) bool { return p.Final() || p == Asking || p == Queried }

func (e *Engine) schedulePushes(tx *store.Tx, t *Task, from Phase) {
	for _, p := range t.Pushes {
		if newsworthy(t.Phase) && (from != "" || !p.Quiet) {
			tx.Schedule(jobPush, t.ID+" "+p.ID, e.now())
		}
	}
}

// push sends a task's present state, so a late retry never sends an old one.
func (e *Engine) push(ctx context.Context, job jobs.Job) error {
	id, pushID, _ := strings.Cut(job.ID, " ")
	t, err := e.Get(ctx, id)
	if errors.Is(err, ErrNotFound) {
		return nil
	}
	if err != nil {
		return err
	}
	at := slices.IndexFunc(t.Pushes, func(p Push) bool { return p.ID == pushID })
	if at < 0 || !newsworthy(t.Phase) {
		return nil
	}
	p := t.Pushes[at]
	request := outbound.Request{Header: http.Header{}}
	request.Body, err = e.o.Render(ctx, t, p)
	if err != nil || request.Body == nil {
		return err
	}
	if p.Token != "" {
		// A2A 1.0 dropped the X.
		request.Header.Set("X-A2A-Notification-Token", p.Token)
		request.Header.Set("A2A-Notification-Token", p.Token)
	}
	response, err := e.o.Pusher.Send(ctx, p.Target, request)
	if response.OK() || response.Status == http.StatusGone {
		return nil
	}
	e.o.DB.Log.Info("a push failed", zap.String("task", id), zap.Int("attempt", job.Attempt),
		zap.Int("status", response.Status), zap.Error(err))
	return jobs.Retry{After: max(jobs.Backoff(job.Attempt, time.Second, slowestRetry), webhook.RetryAfter(response, e.now()))}
}
