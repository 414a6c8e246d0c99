// Package tasks keeps durable tasks: their states, their store in Redis, their
// work on the NATS workers, their review by a person, and the news of them that
// is pushed to their owners. It knows nothing of what the work is.
//
// It is part of the avails command, and is built from that command's internals.
package tasks

import (
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// Task is the stored record. Only the Engine changes one.
type Task struct {
	ID        string `json:"id"`
	ContextID string `json:"context_id"`
	Kind      string `json:"kind"`
	// Principal is the owner, empty for an anonymous caller. With Account it
	// decides who may reach the task.
	Principal string `json:"principal,omitempty"`
	Account   string `json:"account,omitempty"`

	Phase Phase `json:"phase"`
	// Version counts changes, and Runs the times that a worker took the task.
	Version int       `json:"version"`
	Runs    int       `json:"runs,omitzero"`
	Created time.Time `json:"created"`
	Updated time.Time `json:"updated"`
	// Deadline ends a wait for a person.
	Deadline time.Time `json:"deadline,omitzero"`

	// Input is the request. Once the task has ended, it is what Options.Remains left of it.
	Input jsontext.Value `json:"input"`
	// Memo is what the Worker left for its next run.
	Memo jsontext.Value `json:"memo,omitzero"`

	// Note is the present state in a sentence for the owner.
	Note    string `json:"note,omitempty"`
	Percent int    `json:"percent,omitzero"`
	// Result is the answer, or what goes with a question.
	Result store.Blob  `json:"result,omitzero"`
	Error  *adcp.Error `json:"error,omitzero"`

	Review  *Review `json:"review,omitzero"`
	History []Entry `json:"history,omitempty"`
	Pushes  []Push  `json:"pushes,omitempty"`
}

// Entry is one thing that was said on a task.
type Entry struct {
	At time.Time `json:"at"`
	// From is FromOwner, FromAgent or FromReviewer.
	From string `json:"from"`
	Text string `json:"text"`
	// MessageID is the sender's own id for it.
	MessageID string `json:"message_id,omitempty"`
}

// Who can speak on a task.
const (
	FromOwner    = "owner"
	FromAgent    = "agent"
	FromReviewer = "reviewer"
)

// historyLimit keeps a long exchange from growing the record without end.
const historyLimit = 50

func (t *Task) say(e Entry) {
	t.History = append(t.History, e)
	if len(t.History) > historyLimit {
		t.History = append(t.History[:1], t.History[2:]...)
	}
}

// Outcome is what one run of the work came to. With none of Question, Review
// and Slow, the task is complete.
type Outcome struct {
	Result []byte
	Note   string
	// Question says that the owner must answer Note first.
	Question bool
	// Review has the task wait for a person.
	Review *Review
	// Slow leaves the work to the workers.
	Slow bool
	Memo jsontext.Value
	// Account is the one that the work turned out to be for, if the task named none.
	Account string
}

// Worker does the work of every kind of task. What it writes to tx takes effect
// with the task's change of state or not at all, so it may run any number of times.
type Worker interface {
	// Work runs a task that is queued or approved. An *adcp.Error fails the task;
	// any other error has it tried again.
	Work(tx *store.Tx, t *Task, progress func(percent int, step string)) (Outcome, error)
	// Release frees what a task set aside, when it ends without completing.
	Release(tx *store.Tx, t *Task) error
}
