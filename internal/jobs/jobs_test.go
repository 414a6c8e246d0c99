package jobs_test

import (
	"context"
	"errors"
	"testing"
	"time"

	"go.uber.org/goleak"
	"go.uber.org/zap"

	"github.com/avails/avails/internal/jobs"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/testing/storetest"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// lease has Leeway left at each heartbeat.
const lease = storetest.Leeway * 4 / 3

type bundle struct {
	*testing.T
	db *store.DB
	// Each run is sent on runs, and returns what it then gets from results.
	runs    chan jobs.Job
	results chan error
}

func setup(t *testing.T) bundle {
	t.Parallel()
	b := bundle{t, storetest.Open(t, storetest.Redis(t)), make(chan jobs.Job, 10), make(chan error)}
	b.db.Log = zap.NewNop()
	queue := jobs.New(b.db, jobs.Options{Lease: lease, Concurrency: 4, Replicas: 1})
	queue.Handle("test", func(ctx context.Context, job jobs.Job) error {
		b.runs <- job
		select {
		case err := <-b.results:
			if errors.Is(err, errors.ErrUnsupported) {
				panic(err)
			}
			return err
		case <-ctx.Done():
			return ctx.Err()
		}
	})
	storetest.Run(t, queue.Relay, queue.Work)
	return b
}

func (b bundle) schedule(id string, after time.Duration) {
	if err := b.db.Update(b.Context(), func(tx *store.Tx) error { tx.Schedule("test", id, time.Now().Add(after)); return nil }); err != nil {
		b.Fatal(err)
	}
}

func (b bundle) expect(want jobs.Job) {
	b.Helper()
	select {
	case got := <-b.runs:
		if got.ID != want.ID || got.Attempt != want.Attempt {
			b.Fatalf("ran %v, want %v", got, want)
		}
	case <-time.After(time.Minute):
		b.Fatalf("%v never ran", want)
	}
}

func (b bundle) drained() {
	storetest.Eventually(b, "Redis has forgotten the jobs", func() bool {
		return b.db.Redis.Exists(b.Context(), b.db.Name(store.JobsDue), b.db.Name(store.JobsLeased), b.db.Name(store.JobsState)).Val() == 0
	})
}

func TestAJobIsRetriedUntilItIsDone(t *testing.T) {
	b := setup(t)
	b.schedule("a b", time.Hour)
	b.schedule("a b", 20*time.Millisecond)
	for i, result := range []error{errors.ErrUnsupported, errors.New("down"), jobs.Retry{After: time.Millisecond}, nil} {
		b.expect(jobs.Job{ID: "a b", Attempt: i + 1})
		b.results <- result
	}
	b.drained()
}

func TestAJobScheduledWhileItRunsWaitsForThatRun(t *testing.T) {
	b := setup(t)
	b.schedule("a", 0)
	b.expect(jobs.Job{ID: "a", Attempt: 1})
	b.schedule("a", 0)
	// This one comes due after the first's lease would have lapsed, without its heartbeat.
	b.schedule("later", lease+time.Second)
	b.expect(jobs.Job{ID: "later", Attempt: 1})
	b.results <- nil
	b.results <- nil
	b.expect(jobs.Job{ID: "a", Attempt: 1})
	b.results <- nil
	b.drained()
}

func TestWorkGoesOnWhenNATSLosesItsStream(t *testing.T) {
	b := setup(t)
	for _, id := range []string{"before", "after"} {
		b.schedule(id, 0)
		b.expect(jobs.Job{ID: id, Attempt: 1})
		b.results <- nil
		b.drained()
		if err := b.db.Bus.JetStream().DeleteStream(t.Context(), "AVAILS_JOBS"); err != nil {
			t.Fatal(err)
		}
	}
}
