// Package runner joins calls to tasks: it makes a durable task of a call, gives a task its
// owner's answer, and runs a task's work in curation on a worker.
//
// It must not know any door, nor what curation does with the work.
package runner

import (
	"cmp"
	"context"
	"time"

	"github.com/avails/avails/agent/internal/access"
	"github.com/avails/avails/agent/internal/bulk"
	"github.com/avails/avails/agent/internal/call"
	"github.com/avails/avails/agent/internal/push"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/tasks"
)

// Runner starts and continues tasks.
type Runner struct {
	Tasks  *access.Tasks
	Pushes *push.Checker
	// Resolve returns the buyer that a principal is when it names an account, which may be nil.
	Resolve func(ctx context.Context, principal string, ref *adcp.AccountRef) (curation.Buyer, error)
	// Limits are those of get_products, which a brief must still keep to once it is answered.
	Limits adcp.GetProductsOptions
	Scale  bulk.Scale
	Now    func() time.Time
	// Intercept, if set, sees each new task before its first run. It may give the task
	// another id, and return a reason to have it reviewed.
	Intercept func(*call.Call, *tasks.Task) (reason string, err error)
}

// FirstRun does as much of a task's work as can be done where its request arrived.
type FirstRun func(curation.Work) (curation.Answer, error)

// Start makes a durable task of a call, whose history begins with said. The task is
// stored as its first run leaves it, in one write with all that the run did.
func (r *Runner) Start(c *call.Call, said string, config *adcp.PushNotificationConfig, first FirstRun) (call.Result, error) {
	pushes, err := r.Pushes.Of(c, config)
	if err != nil {
		return call.Result{}, err
	}
	t := &tasks.Task{
		ID: tasks.NewID(), ContextID: cmp.Or(c.ContextID, adcp.NewID("ctx")), Kind: c.Skill.Name,
		Principal: c.Buyer.Principal, Account: c.Buyer.Account, Input: bulk.Kept(c.Input), Pushes: pushes,
		History: []tasks.Entry{{From: tasks.FromOwner, Text: cmp.Or(said, c.Skill.Name), MessageID: c.MessageID}},
	}
	var forced string
	if r.Intercept != nil {
		if forced, err = r.Intercept(c, t); err != nil {
			return call.Result{}, err
		}
	}
	answer, err := first(curation.Work{Buyer: c.Buyer, TaskID: t.ID, Started: r.Now(), Forced: forced})
	if err == nil && answer.Review != nil {
		err = r.Scale.CheckWaiting(c.Input)
	}
	if err != nil {
		return call.Result{}, err
	}
	if answer.Pending != "" {
		return r.join(c.Tx, answer.Pending, pushes)
	}
	return call.Result{Task: t, Body: answer.Body}, r.Tasks.Engine.Create(c.Tx, t, outcome(answer))
}

// join has a call follow the task that is already doing its work.
func (r *Runner) join(tx *store.Tx, id string, pushes []tasks.Push) (call.Result, error) {
	t, err := r.Tasks.Engine.Load(tx, id)
	if err == nil && len(pushes) > 0 {
		err = r.Tasks.Engine.AddPushes(tx, t, pushes...)
	}
	return call.Result{Task: t}, err
}

func outcome(a curation.Answer) tasks.Outcome {
	o := tasks.Outcome{Result: a.Body, Note: a.Note, Question: a.Question, Slow: a.Slow, Memo: a.Memo, Account: a.Account}
	if a.Review != nil {
		o.Review = &tasks.Review{Title: a.Review.Title, Reasons: a.Review.Reasons, Until: a.Review.Until}
	}
	return o
}
