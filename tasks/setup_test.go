package tasks

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"testing"
	"time"

	"github.com/go-json-experiment/json/jsontext"
	"go.uber.org/goleak"

	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/jobs"
	"github.com/avails/avails/internal/outbound"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/testing/check"
	"github.com/avails/avails/internal/testing/storetest"
	"github.com/avails/avails/internal/webhook"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// bundle is an engine whose jobs run only when the test runs them. It is the engine's Worker too.
type bundle struct {
	*Engine
	t      *testing.T
	clock  *storetest.Clock
	config *config.Config
	// does is the work. It completes the task unless the test sets another.
	does func(tx *store.Tx, t *Task, progress func(int, string)) (Outcome, error)
}

// The Worker marks a task in these families of keys, so a test sees what was committed.
const (
	effect   store.Key = "test:effect"
	released store.Key = "test:released"
)

func setup(t *testing.T) *bundle {
	t.Parallel()
	db := storetest.Open(t, storetest.Redis(t))
	c := config.Default()
	b := &bundle{t: t, clock: storetest.StopClock(db), config: &c}
	b.does = func(*store.Tx, *Task, func(int, string)) (Outcome, error) {
		return Outcome{Result: []byte(`"done"`)}, nil
	}
	keys, err := webhook.OpenKeys(t.Context(), db)
	check.Must(t, err)
	loopback := outbound.New(outbound.Options{LoopbackOnly: true})
	t.Cleanup(loopback.Close)
	b.Engine = New(Options{
		DB: db, Jobs: jobs.New(db, jobs.Options{}), Config: &c, Worker: b,
		Pusher: webhook.Sender{Client: loopback, Keys: keys}, Team: loopback, Render: renderPhase,
	})
	return b
}

func renderPhase(_ context.Context, t *Task, p Push) ([]byte, error) {
	if p.Dialect == "withheld" {
		return nil, nil
	}
	return []byte(t.Phase), nil
}

func (b *bundle) Work(tx *store.Tx, t *Task, progress func(int, string)) (Outcome, error) {
	tx.Do("INCR", effect.Of(t.ID))
	return b.does(tx, t, progress)
}

func (b *bundle) Release(tx *store.Tx, t *Task) error {
	tx.Do("INCR", released.Of(t.ID))
	return nil
}

// marks returns how many times a mark was committed for a task.
func (b *bundle) marks(family store.Key, id string) int {
	text, err := b.o.DB.Get(b.t.Context(), family.Of(id))
	check.Must(b.t, err)
	count, _ := strconv.Atoi(text)
	return count
}

func (b *bundle) create(owner string, first Outcome, pushes ...Push) (id string) {
	b.t.Helper()
	id = NewID()
	check.Must(b.t, b.o.DB.Update(b.t.Context(), func(tx *store.Tx) error {
		return b.Create(tx, &Task{ID: id, Principal: owner, Input: jsontext.Value(`"first"`), Pushes: pushes}, first)
	}))
	return id
}

// in returns a task of acme's that has come to a phase by the moves that lead there.
func (b *bundle) in(phase Phase, pushes ...Push) (id string) {
	b.t.Helper()
	after := func(earlier Phase, move func(id string) error) string {
		id := b.in(earlier, pushes...)
		check.Must(b.t, move(id))
		return id
	}
	switch phase {
	case Queued:
		return b.create("acme", Outcome{Slow: true}, pushes...)
	case Asking:
		return b.create("acme", Outcome{Question: true, Note: "For whom?"}, pushes...)
	case InReview:
		return b.create("acme", Outcome{Review: &Review{Title: "A <large> order", Reasons: []string{"amount"}}}, pushes...)
	case Working:
		return after(Queued, b.dieAtWork)
	case Queried:
		return after(InReview, b.deciding(Ask))
	case Approved:
		return after(InReview, b.deciding(Approve))
	case Rejected:
		return after(InReview, b.deciding(Reject))
	case Canceled:
		return after(Queued, b.cancel)
	case Failed:
		return after(Queued, func(id string) error { return b.attempt(id, mostAttempts+1) })
	}
	return b.create("acme", Outcome{Result: []byte(`"done"`)}, pushes...)
}

var errCrash = errors.New("the worker broke down")

// dieAtWork has a worker take the task, and commit nothing more.
func (b *bundle) dieAtWork(id string) error {
	usual := b.does
	defer func() { b.does = usual }()
	b.does = func(*store.Tx, *Task, func(int, string)) (Outcome, error) { return Outcome{}, errCrash }
	if err := b.attempt(id, 1); !errors.Is(err, errCrash) {
		return fmt.Errorf("the job ended with %w, so it would not run again", err)
	}
	return nil
}

func (b *bundle) attempt(id string, n int) error {
	return b.work(b.t.Context(), jobs.Job{ID: id, Attempt: n})
}

func (b *bundle) deciding(verdict string) func(id string) error {
	return func(id string) error {
		_, err := b.Decide(b.t.Context(), id, Decision{Verdict: verdict, By: "dana", Note: "A word."})
		return err
	}
}

func (b *bundle) cancel(id string) error {
	_, err := b.Cancel(b.t.Context(), id, "acme")
	return err
}

func (b *bundle) answer(id string) error {
	asked := b.get(id)
	asked.Input = jsontext.Value(`"second"`)
	_, err := b.Answer(b.t.Context(), asked, Entry{Text: "For hikers."}, nil)
	return err
}

func (b *bundle) get(id string) *Task {
	b.t.Helper()
	t, err := b.Get(b.t.Context(), id)
	check.Must(b.t, err)
	return t
}

// dueIn takes a job off the schedule, and returns how long it had to go, or unscheduled.
func (b *bundle) dueIn(kind, id string) time.Duration {
	due := storetest.TakeJob(b.t, b.o.DB, kind, id)
	if due.IsZero() {
		return unscheduled
	}
	return due.Sub(b.clock.Now())
}

const unscheduled time.Duration = -1

// trail returns a task's audit actions, the newest first.
func (b *bundle) trail(id string) (actions []string) {
	entries, err := b.Audit(b.t.Context(), id, time.Time{}, 100)
	check.Must(b.t, err)
	for _, entry := range entries {
		actions = append(actions, entry.Action)
	}
	return actions
}

func (b *bundle) ids(list []*Task, err error) (ids []string) {
	check.Must(b.t, err)
	for _, t := range list {
		ids = append(ids, t.ID)
	}
	return ids
}

// queue returns the ids under review, and checks that they are counted alike.
func (b *bundle) queue() []string {
	ids := b.ids(b.Queue(b.t.Context()))
	length, err := b.QueueLength(b.t.Context())
	check.Must(b.t, err)
	check.Equal(b.t, "the queue's length", int(length), len(ids))
	return ids
}
