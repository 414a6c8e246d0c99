package skills

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"strings"

	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/tasks"
)

// resumers run a stored task's input again, on a worker, by the task's kind.
var resumers = map[string]func(*Set, *store.Tx, curation.Work, []byte) (curation.Answer, error){
	getProducts:    (*Set).resumeGetProducts,
	createMediaBuy: resumeOrder((*curation.Service).CreateOrder),
	updateMediaBuy: resumeOrder((*curation.Service).UpdateOrder),
}

// NewContextID returns an id for a conversation that came without one.
func NewContextID() string { return "ctx_" + strings.ToLower(rand.Text()) }

// start makes a durable task of a call. first is its first run, here and now; the
// task is stored as that leaves it, in one write with all that it did.
func (s *Set) start(c *call, said string, webhook *adcp.PushNotificationConfig, first func(curation.Work) (curation.Answer, error)) (result, error) {
	pushes, err := s.pushes(c, webhook)
	if err != nil {
		return result{}, err
	}
	t := &tasks.Task{
		ID: tasks.NewID(), ContextID: cmp.Or(c.ContextID, NewContextID()), Kind: c.skill.Name,
		Principal: c.buyer.Principal, Account: c.buyer.Account, Input: c.Input, Pushes: pushes,
		History: []tasks.Entry{{From: tasks.FromOwner, Text: cmp.Or(said, c.skill.Name), MessageID: c.MessageID}},
	}
	forced, err := s.obeyController(c, t)
	if err != nil {
		return result{}, err
	}
	answer, err := first(curation.Work{Buyer: c.buyer, TaskID: t.ID, Started: s.DB.Now(), Forced: forced})
	if err != nil {
		return result{}, err
	}
	if answer.Pending != "" {
		pending, err := s.Tasks.Load(c.tx, answer.Pending)
		if err == nil && len(pushes) > 0 {
			err = s.Tasks.AddPushes(c.tx, pending, pushes...)
		}
		return result{task: pending}, err
	}
	return result{task: t, body: answer.Body}, s.Tasks.Create(c.tx, t, outcome(answer))
}

func outcome(a curation.Answer) tasks.Outcome {
	o := tasks.Outcome{Result: a.Body, Note: a.Note, Question: a.Question, Slow: a.Slow, Memo: a.Memo, Account: a.Account}
	if a.Review != nil {
		o.Review = &tasks.Review{Title: a.Review.Title, Reasons: a.Review.Reasons, Until: a.Review.Until}
	}
	return o
}

// WorkOf returns a task as curation sees it.
func WorkOf(t *tasks.Task) curation.Work {
	w := curation.Work{Buyer: curation.Buyer{Principal: t.Principal, Account: t.Account}, TaskID: t.ID, Memo: t.Memo}
	// A time_budget counts from the buyer's last word.
	for _, entry := range t.History {
		if entry.From == tasks.FromOwner {
			w.Started = entry.At
		}
	}
	if t.Phase == tasks.Approved {
		w.Approved, w.Terms = true, t.Review.Decision.Terms
	}
	return w
}

// Work runs a task on a worker.
func (s *Set) Work(tx *store.Tx, t *tasks.Task, progress func(int, string)) (tasks.Outcome, error) {
	resume, known := resumers[t.Kind]
	if !known {
		return tasks.Outcome{}, fmt.Errorf("this worker cannot run a task of the kind %s", t.Kind)
	}
	if forced := s.forcedOutcome(t); len(forced) > 0 {
		return tasks.Outcome{Result: forced, Note: "Completed by the test controller."}, s.Release(tx, t)
	}
	// The replica that took the task may have been ahead of this one.
	if err := s.Curation.CatchUp(tx.Context()); err != nil {
		return tasks.Outcome{}, err
	}
	w := WorkOf(t)
	if w.Progress = progress; !s.Curation.Grants(w.Buyer) {
		return tasks.Outcome{}, adcp.Errorf(adcp.AccountNotFound, "the account is no longer granted to this buyer")
	}
	answer, err := resume(s, tx, w, t.Input)
	if err == nil && answer.Pending != "" {
		err = adcp.Errorf(adcp.InvalidState, "another task, %s, has taken this over", answer.Pending)
	}
	return outcome(answer), err
}

// Release frees what a task reserved.
func (s *Set) Release(tx *store.Tx, t *tasks.Task) error { return s.Curation.Release(tx, WorkOf(t)) }
