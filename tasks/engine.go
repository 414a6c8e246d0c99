package tasks

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/jobs"
	"github.com/avails/avails/internal/outbound"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/store/room"
	"github.com/avails/avails/internal/webhook"
)

// ErrNotFound means that there is no such task, or no longer.
var ErrNotFound = errors.New("no such task")

// WrongPhase refuses a change that the task's phase does not allow.
type WrongPhase struct{ Task *Task }

func (e WrongPhase) Error() string {
	if d := e.Task.decision(); d != nil && d.Verdict != Ask {
		return fmt.Sprintf("the task is %s: a reviewer chose to %s it", e.Task.Phase.State(), d.Verdict)
	}
	return "the task is " + e.Task.Phase.State()
}

// Options is what an Engine is made of.
type Options struct {
	DB     *store.DB
	Jobs   *jobs.Queue
	Config *config.Config
	Worker Worker
	// Pusher posts to owners' URLs, and Team to the publisher's own.
	Pusher webhook.Sender
	Team   *outbound.Client
	// Render returns the body of a push, or nil when it must not be sent.
	Render func(ctx context.Context, t *Task, p Push) ([]byte, error)
	// Room is what the process shares with its calls. Without one, the engine has its own.
	Room *room.Room
	// Remains, if set, returns the part of an input that is still needed once its task has ended.
	Remains func(input jsontext.Value) jsontext.Value
}

// Engine makes every change to a task.
type Engine struct{ o Options }

// The kinds of job. Each takes a task's id; a push adds its own.
const (
	jobWork     = "task"
	jobDeadline = "task-deadline"
	jobPush     = "task-push"
	jobNotify   = "task-notify"
)

// New returns an engine, and gives the queue its handlers.
func New(o Options) *Engine {
	if o.Room == nil {
		o.Room = room.New(o.DB, o.Config)
	}
	e := &Engine{o}
	o.Jobs.Handle(jobWork, e.work)
	o.Jobs.Handle(jobDeadline, e.lapse)
	o.Jobs.Handle(jobPush, e.push)
	o.Jobs.Handle(jobNotify, e.notifyTeam)
	return e
}

// NewID returns an unguessable task id.
func NewID() string { return adcp.NewID("task") }

// Create stores a new task as its first run left it. The caller fills in its
// id, kind, owner, input, first history entry and pushes.
func (e *Engine) Create(tx *store.Tx, t *Task, first Outcome) error {
	t.Created = e.now()
	for i := range t.History {
		t.History[i].At = t.Created
	}
	tx.Assume(store.Task.Of(t.ID), "")
	return e.settle(tx, t, first)
}

// Load reads a task, and makes tx depend on it.
func (e *Engine) Load(tx *store.Tx, id string) (*Task, error) {
	return found(tx.Get(store.Task.Of(id)))
}

// Get reads a task. The caller checks who may see it.
func (e *Engine) Get(ctx context.Context, id string) (*Task, error) {
	return found(e.o.DB.Get(ctx, store.Task.Of(id)))
}

func found(text string, err error) (*Task, error) {
	t, err := store.Decode[Task](text, err)
	if err == nil && t == nil {
		return nil, ErrNotFound
	}
	return t, err
}

// Cancel ends a task at its owner's wish, and frees what it set aside.
func (e *Engine) Cancel(ctx context.Context, id, by string) (*Task, error) {
	return e.change(ctx, id, func(tx *store.Tx, t *Task) error {
		if t.Review != nil {
			e.audit(tx, t, by, "cancel", "")
		}
		return e.move(tx, t, Canceled, "The task was canceled.")
	})
}

// Answer gives a task the owner's answer to its question. asked is the task as
// the owner saw it, with its Input and Account as the answer leaves them.
func (e *Engine) Answer(ctx context.Context, asked *Task, answer Entry, pushes []Push) (*Task, error) {
	// A reviewer who has asked is waiting to decide.
	need := room.Browsing
	if asked.Phase == Queried {
		need = room.Deciding
	}
	return e.changeFor(ctx, asked.ID, need, func(tx *store.Tx, t *Task) error {
		if t.Phase != asked.Phase || t.Runs != asked.Runs {
			return WrongPhase{t}
		}
		answer.At = e.now()
		answer.From = FromOwner
		t.say(answer)
		if err := e.AddPushes(tx, t, pushes...); err != nil {
			return err
		}
		if t.Phase == Queried {
			e.audit(tx, t, t.Principal, "answer", answer.Text)
			return e.move(tx, t, InReview, "The answer went to the reviewer.")
		}
		t.Input, t.Account = asked.Input, asked.Account
		return e.move(tx, t, Queued, "The answer was received.")
	})
}

// change is for what is never refused for want of room.
func (e *Engine) change(ctx context.Context, id string, edit func(*store.Tx, *Task) error) (*Task, error) {
	return e.changeFor(ctx, id, room.Deciding, edit)
}

func (e *Engine) changeFor(ctx context.Context, id string, need room.Need, edit func(*store.Tx, *Task) error) (t *Task, err error) {
	err = e.o.Room.Update(ctx, func(tx *store.Tx) (_ room.Use, err error) {
		if t, err = e.Load(tx, id); err != nil {
			return room.Use{}, err
		}
		return room.Use{Principal: t.Principal, Need: need}, edit(tx, t)
	})
	return t, err
}

// settle moves a task to where an outcome leaves it.
func (e *Engine) settle(tx *store.Tx, t *Task, o Outcome) error {
	t.Result = store.Blob{}
	t.Account = cmp.Or(t.Account, o.Account)
	if o.Memo != nil {
		t.Memo = o.Memo
	}
	switch {
	case o.Slow:
		return e.move(tx, t, Queued, cmp.Or(o.Note, "The work is queued."))
	case o.Review != nil:
		t.Review = o.Review
		t.Review.Since = e.now()
		if t.Review.Until.IsZero() {
			t.Review.Until = t.Review.Since.Add(e.o.Config.Review.Deadline)
		}
		return e.move(tx, t, InReview, o.Note)
	case o.Question:
		// JSON may spend three bytes on each of a brief's.
		if limits := e.o.Config.Limits; len(t.Input) > limits.KeptBytes+3*limits.BriefBytes {
			const tooLarge = "the request is too large to keep (limits.kept_bytes); send it again with the answer to this: %s"
			return adcp.Invalid("", tooLarge, o.Note)
		}
		t.Result = store.Blob{Text: string(o.Result)}
		t.say(Entry{At: e.now(), From: FromAgent, Text: o.Note})
		return e.move(tx, t, Asking, o.Note)
	}
	t.Result = tx.PutBlob(o.Result, e.retention(t))
	return e.move(tx, t, Completed, o.Note)
}

// move is the one place where a phase changes. In the same step it records all
// that must follow: work, a deadline, the review queue, pushes and release.
func (e *Engine) move(tx *store.Tx, t *Task, next Phase, note string) error {
	from := t.Phase
	if !from.leadsTo(next) {
		return WrongPhase{t}
	}
	now := e.now()
	t.Phase = next
	t.Note = note
	t.Updated = now
	if next.Final() && e.o.Remains != nil {
		t.Input = e.o.Remains(t.Input)
	}
	if !t.Deadline.IsZero() {
		t.Deadline = time.Time{}
		tx.Unschedule(jobDeadline, t.ID)
	}
	switch next {
	case Queued, Approved:
		tx.Schedule(jobWork, t.ID, now)
	case Asking:
		t.Deadline = now.Add(e.o.Config.Tasks.AnswerDeadline)
		if t.Principal == "" {
			t.Deadline = now.Add(e.retention(t))
		}
	case InReview, Queried:
		t.Deadline = t.Review.Until
		tx.Do("ZADD", store.ReviewQueue, t.Review.Since.UnixMilli(), t.ID)
		if next == InReview && e.o.Config.Review.Webhook != "" {
			tx.Schedule(jobNotify, t.ID, now)
		}
	case Failed, Rejected, Canceled:
		t.Result = store.Blob{}
		if err := e.o.Worker.Release(tx, t); err != nil {
			return err
		}
	}
	if !t.Deadline.IsZero() {
		tx.Schedule(jobDeadline, t.ID, t.Deadline)
	} else if from == InReview || from == Queried {
		tx.Do("ZREM", store.ReviewQueue, t.ID)
	}
	if from.State() != next.State() {
		e.schedulePushes(tx, t, from)
	}
	e.save(tx, t, from != "")
	return nil
}

// save writes the record. An open task has no lifetime: its deadline ends it.
func (e *Engine) save(tx *store.Tx, t *Task, watched bool) {
	t.Version++
	var lifetime time.Duration
	if t.Phase.Final() {
		lifetime = max(t.Updated.Add(e.retention(t)).Sub(e.now()), time.Millisecond)
	}
	tx.Set(store.Task.Of(t.ID), store.Encode(t), lifetime)
	e.index(tx, t)
	if watched {
		tx.Announce(topic(t.ID))
	}
}

func (e *Engine) retention(t *Task) time.Duration { return e.o.Config.Tasks.RetentionOf(t.Principal) }

func (e *Engine) now() time.Time { return e.o.DB.Now().UTC().Truncate(time.Millisecond) }
