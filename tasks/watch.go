package tasks

import (
	"context"
	"errors"
	"iter"
	"time"
)

// recheckEvery bounds how long a watcher misses a change when NATS loses the news.
const recheckEvery = time.Second

func topic(id string) string { return "task." + id }

// Watch yields a task now and after each change, from whichever replica, until
// it ends or ctx does. Changes in quick succession may come as one. It rides out
// an outage of the store; its only error is ErrNotFound.
func (e *Engine) Watch(ctx context.Context, id string) iter.Seq2[*Task, error] {
	return func(yield func(*Task, error) bool) {
		news, stop := e.o.DB.Bus.Listen(topic(id))
		defer stop()
		recheck := time.NewTicker(recheckEvery)
		defer recheck.Stop()
		for seen := 0; ; {
			t, err := e.Get(ctx, id)
			if errors.Is(err, ErrNotFound) {
				yield(nil, err)
				return
			}
			if err == nil && t.Version != seen {
				seen = t.Version
				if !yield(t, nil) || t.Phase.Final() {
					return
				}
			}
			select {
			case <-ctx.Done():
				return
			case <-news:
			case <-recheck.C:
			}
		}
	}
}

// Await returns a task once it is no longer busy, or as it stands after patience.
func (e *Engine) Await(ctx context.Context, t *Task, patience time.Duration) *Task {
	if !t.Phase.Busy() {
		return t
	}
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	for latest, err := range e.Watch(ctx, t.ID) {
		if err != nil {
			break
		}
		t = latest
		if !t.Phase.Busy() {
			break
		}
	}
	return t
}
