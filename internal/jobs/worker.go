package jobs

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"go.uber.org/zap"
)

// drainFor is how long running jobs may go on once Work is told to stop. Those
// that need longer are handed back at once, for another worker.
const drainFor = 3 * time.Second

// longestSilence must exceed two heartbeats: each wait starts their count again,
// so a shorter one would never notice that they had stopped.
const longestSilence = 3 * time.Second

// Work runs jobs until ctx ends, and then drains.
func (q *Queue) Work(ctx context.Context) {
	running, interrupt := context.WithCancel(context.WithoutCancel(ctx))
	defer interrupt()
	var group sync.WaitGroup
	slots := make(chan struct{}, q.options.Concurrency)
	for ctx.Err() == nil {
		err := q.consume(ctx, func(message jetstream.Msg) {
			// From here the lease in Redis answers for the job.
			_ = message.Ack()
			slots <- struct{}{}
			group.Go(func() {
				yield := sync.OnceFunc(func() { <-slots })
				defer yield()
				q.run(running, string(message.Data()), yield)
			})
		})
		if ctx.Err() == nil {
			q.db.Log.Debug("rejoining the job stream", zap.Error(err))
			pause(ctx, 250*time.Millisecond)
		}
	}
	defer time.AfterFunc(drainFor, interrupt).Stop()
	group.Wait()
}

// consume returns on any trouble, so that a lost stream is made again.
func (q *Queue) consume(ctx context.Context, take func(jetstream.Msg)) error {
	consumer, err := q.consumer(ctx)
	if err != nil {
		return err
	}
	messages, err := consumer.Messages(jetstream.PullMaxMessages(32), jetstream.PullExpiry(2*time.Second),
		jetstream.PullHeartbeat(time.Second), jetstream.WithMessagesErrOnMissingHeartbeat(true))
	if err != nil {
		return err
	}
	defer messages.Stop()
	defer context.AfterFunc(ctx, messages.Stop)()
	for {
		message, err := messages.Next(jetstream.NextMaxWait(longestSilence))
		if err != nil {
			// Silence may also be a consumer, or a pull, that NATS has lost.
			info, lost := consumer.Info(ctx)
			idle := lost == nil && info.NumPending == 0
			if idle && ctx.Err() == nil && errors.Is(err, nats.ErrTimeout) {
				continue
			}
			return err
		}
		take(message)
	}
}

func (q *Queue) run(running context.Context, message string, yield func()) {
	ticket, name, _ := strings.Cut(message, " ")
	kind, id, _ := strings.Cut(name, " ")
	attempt, err := q.lease(running, "start", ticket, name).Int()
	if err != nil || attempt == 0 {
		return
	}
	ctx, cancel := context.WithCancel(running)
	var beating sync.WaitGroup
	beating.Go(func() { q.heartbeat(ctx, cancel, ticket, name) })
	err = q.call(ctx, kind, Job{ID: id, Attempt: attempt, Yield: yield})
	cancel()
	beating.Wait()

	outcome, next := "failed", q.db.Now()
	retry, planned := errors.AsType[Retry](err)
	switch {
	case err == nil:
		outcome, next = "done", time.UnixMilli(0)
	case running.Err() != nil:
		outcome = "interrupted"
	case planned:
		next = next.Add(retry.After)
	default:
		q.db.Log.Warn("a job failed", zap.String("job", name), zap.Int("attempt", attempt), zap.Error(err))
		next = next.Add(Backoff(attempt, 250*time.Millisecond, time.Minute))
	}
	// If this is lost, the lease lapses and the job runs again.
	_ = q.lease(context.WithoutCancel(running), "finish", ticket, name, outcome, next.UnixMilli())
}

func (q *Queue) call(ctx context.Context, kind string, job Job) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	handler, known := q.handlers[kind]
	if !known {
		return errors.New("no handler here; a newer worker may have one")
	}
	return handler(ctx, job)
}

// heartbeat keeps the lease, and stops the job once the lease may be another's.
func (q *Queue) heartbeat(ctx context.Context, lost func(), ticket, name string) {
	beat := time.NewTicker(q.options.Lease / 4)
	defer beat.Stop()
	lapse := time.AfterFunc(q.options.Lease, lost)
	defer lapse.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-beat.C:
		}
		held, err := q.lease(ctx, "extend", ticket, name).Bool()
		switch {
		case held:
			lapse.Reset(q.options.Lease)
		case err == nil:
			lost()
		}
	}
}
