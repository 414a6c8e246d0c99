// Package jobs runs the work and timers that transactions schedule in Redis. A relay hands what is due to
// JetStream, and workers take it from there. A job leaves Redis only when it is done, so losing NATS or a worker
// only delays it. It knows nothing of what a job does.
package jobs

import (
	"context"
	_ "embed"
	"math/rand/v2"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"github.com/redis/go-redis/v9"

	"github.com/avails/avails/internal/store"
)

//go:embed lease.lua
var leaseSource string

var leaseScript = redis.NewScript(leaseSource)

// Job is one run of a handler.
type Job struct {
	ID string
	// Attempt counts from 1, and includes runs that died with their process.
	Attempt int
	// Yield gives up the job's place among those that run at once. It is for a job
	// that is only waiting on someone else's server, and may be called twice.
	Yield func()
}

// Handler does a job, which may have been done before. An error has it run
// again, after Backoff or at the time that a Retry names. Its context ends if
// another worker may have taken over.
type Handler func(ctx context.Context, job Job) error

// Retry is the error of a handler that knows when to try again.
type Retry struct{ After time.Duration }

func (r Retry) Error() string { return "try again in " + r.After.String() }

// Backoff doubles from first up to most, and takes off up to a quarter so that
// jobs which failed together do not return together.
func Backoff(attempt int, first, most time.Duration) time.Duration {
	wait := min(first<<min(max(attempt-1, 0), 20), most)
	return wait - rand.N(wait/4+1)
}

// Options tunes a Queue.
type Options struct {
	// Lease is how long a dead worker's job waits for another.
	Lease time.Duration
	// Concurrency is the most jobs that this process runs at once.
	Concurrency int
	// Replicas is the number of NATS servers that keep the stream.
	Replicas int
}

// Queue joins the schedule in Redis to the handlers.
type Queue struct {
	db       *store.DB
	options  Options
	handlers map[string]Handler
}

// New returns a queue with no handlers.
func New(db *store.DB, o Options) *Queue {
	return &Queue{db: db, options: o, handlers: map[string]Handler{}}
}

// Handle names the handler of a kind of job. Call it before Work.
func (q *Queue) Handle(kind string, handler Handler) { q.handlers[kind] = handler }

// Age returns how long the oldest job that is due has waited for a worker to start it.
func (q *Queue) Age(ctx context.Context) (age time.Duration, err error) {
	for _, key := range []store.Key{store.JobsDue, store.JobsOffered} {
		oldest, err := q.db.Redis.ZRangeWithScores(ctx, q.db.Name(key), 0, 0).Result()
		if err != nil {
			return 0, err
		}
		for _, job := range oldest {
			age = max(age, q.db.Now().Sub(time.UnixMilli(int64(job.Score))))
		}
	}
	return age, nil
}

func (q *Queue) lease(ctx context.Context, operation, ticket string, args ...any) *redis.Cmd {
	now := q.db.Now()
	keys := []string{q.db.Name(store.JobsDue), q.db.Name(store.JobsLeased), q.db.Name(store.JobsState), q.db.Name(store.JobsOffered)}
	head := []any{operation, now.UnixMilli(), now.Add(q.options.Lease).UnixMilli(), ticket}
	return leaseScript.Run(ctx, q.db.Redis, keys, append(head, args...)...)
}

func (q *Queue) subject() string { return q.db.Bus.Namespace() + ".jobs" }

// consumer makes the stream and its consumer, which NATS may have lost.
func (q *Queue) consumer(ctx context.Context) (jetstream.Consumer, error) {
	ctx, cancel := context.WithTimeout(ctx, 2*time.Second)
	defer cancel()
	stream, err := q.db.Bus.JetStream().CreateOrUpdateStream(ctx, jetstream.StreamConfig{
		Name:      strings.ToUpper(q.db.Bus.Namespace()) + "_JOBS",
		Subjects:  []string{q.subject()},
		Retention: jetstream.WorkQueuePolicy,
		// Redis has every job, so a disk would add only latency.
		Storage:  jetstream.MemoryStorage,
		MaxAge:   time.Minute,
		MaxBytes: 16 << 20,
		Replicas: q.options.Replicas,
	})
	if err != nil {
		return nil, err
	}
	return stream.CreateOrUpdateConsumer(ctx, jetstream.ConsumerConfig{Durable: "workers", AckPolicy: jetstream.AckExplicitPolicy})
}

func pause(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
}
