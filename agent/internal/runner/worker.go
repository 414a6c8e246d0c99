package runner

import (
	"context"
	"fmt"

	"github.com/avails/avails/agent/internal/access"
	"github.com/avails/avails/agent/internal/bulk"
	"github.com/avails/avails/agent/internal/call"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/tasks"
)

// Curation is all that a worker uses of curation.Service.
type Curation interface {
	CatchUp(ctx context.Context) error
	Grants(b curation.Buyer) bool
	Release(tx *store.Tx, w curation.Work) error
}

// Worker does the work of every kind of task, by the skill that made it.
type Worker struct {
	Skills   *call.Table
	Curation Curation
	Scale    bulk.Scale
}

// WorkOf returns a task as curation sees it.
func WorkOf(t *tasks.Task) curation.Work {
	w := curation.Work{Buyer: access.Owner(t), TaskID: t.ID, Memo: t.Memo}
	// A time_budget counts from the buyer's last word.
	for _, entry := range t.History {
		if entry.From == tasks.FromOwner {
			w.Started = entry.At
		}
	}
	if t.Phase == tasks.Approved {
		w.Approved = true
		w.Terms = t.Review.Decision.Terms
	}
	return w
}

// Work runs a task that is queued or approved.
func (k Worker) Work(tx *store.Tx, t *tasks.Task, progress func(int, string)) (tasks.Outcome, error) {
	skill := k.Skills.Find(t.Kind)
	if skill == nil || skill.Resume == nil {
		return tasks.Outcome{}, fmt.Errorf("this worker cannot run a task of the kind %s", t.Kind)
	}
	// The replica that took the task may have been ahead of this one.
	if err := k.Curation.CatchUp(tx.Context()); err != nil {
		return tasks.Outcome{}, err
	}
	w := WorkOf(t)
	w.Progress = progress
	if !k.Curation.Grants(w.Buyer) {
		return tasks.Outcome{}, access.NoLongerGranted()
	}
	answer, err := skill.Resume(tx, w, t.Input)
	if err == nil && answer.Pending != "" {
		err = adcp.Errorf(adcp.InvalidState, "another task, %s, has taken this over", answer.Pending)
	}
	if err == nil && answer.Review != nil {
		err = k.Scale.CheckWaiting(shape.ParseValid(string(t.Input)))
	}
	return outcome(answer), err
}

// Release frees what a task reserved.
func (k Worker) Release(tx *store.Tx, t *tasks.Task) error { return k.Curation.Release(tx, WorkOf(t)) }
