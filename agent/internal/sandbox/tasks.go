package sandbox

import (
	"bytes"
	"cmp"
	"errors"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/agent/internal/call"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/tasks"
)

// armKey is followed by a skill and a principal, and holds a forcedArm.
const armKey store.Key = "sandbox:arm"

// forcedArm has a buyer's next brief or order wait for a reviewer, in a task with a given id.
type forcedArm struct {
	Arm    string `json:"arm"`
	TaskID string `json:"task_id"`
}

const (
	forcedLifetime = 10 * time.Minute
	// forcedResult is the member of an approval's terms that stands in for the task's own result.
	forcedResult = "forced_result"
	// forcedContext is the one beside it that has the result's own context.
	forcedContext = "forced_context"
)

func (r run) forceArm(skill string) (report, error) {
	arm, principal := &forcedArm{r.text("arm"), r.text("task_id")}, r.call.Buyer.Principal
	// A test that runs again asks for the same id, so the buyer's earlier task makes way.
	old, err := r.Tasks.Engine.Load(r.tx, arm.TaskID)
	switch {
	case errors.Is(err, tasks.ErrNotFound):
	case err != nil:
		return report{}, err
	case old.Principal != principal:
		return report{}, adcp.Invalid("params.task_id", "the id is not free; choose another")
	case !old.Phase.Final():
		// This changes what the transaction read, so it runs again and finds the task ended.
		if _, err := r.Tasks.Engine.Cancel(r.call.Ctx, old.ID, principal); err != nil {
			return report{}, err
		}
	default:
		r.tx.Delete(store.Task.Of(old.ID))
	}
	r.tx.Set(armKey.Of(skill, principal), store.Encode(arm), forcedLifetime)
	return report{Forced: arm}, nil
}

// Intercept uses up a forced arm on a new task, and returns its reason for review.
func (k *Controller) Intercept(c *call.Call, t *tasks.Task) (reason string, err error) {
	if t.Kind == call.GetProducts && c.Input.Get("buying_mode").Text() == adcp.ModeRefine {
		return "", nil
	}
	key := armKey.Of(t.Kind, t.Principal)
	arm, err := store.Decode[forcedArm](c.Tx.Get(key))
	if arm == nil {
		return "", err
	}
	c.Tx.Delete(key)
	// If the id was taken since, the arm is lost.
	if _, err := k.Tasks.Engine.Get(c.Ctx, arm.TaskID); !errors.Is(err, tasks.ErrNotFound) {
		return "", err
	}
	t.ID = arm.TaskID
	return "the test controller asked for it", nil
}

// forceCompletion approves a task as a reviewer would, with the result given.
func (r run) forceCompletion() (report, error) {
	ctx := r.call.Ctx
	t, err := r.Tasks.Own(ctx, r.call.Caller, r.text("task_id"))
	if err != nil {
		return report{}, err
	}
	done := report{Previous: t.Phase.State()}
	terms := termsOf(r.params.Get("result"))
	repeated := t.Phase == tasks.Completed && decision(t) != nil && bytes.Equal(decision(t).Terms, terms)
	if !repeated {
		t, err = r.Tasks.Engine.Decide(ctx, t.ID, tasks.Decision{Verdict: tasks.Approve, By: controllerName, Terms: terms})
		if err != nil {
			return done, err
		}
		t = r.Tasks.Engine.Await(ctx, t, r.SyncWindow)
	}
	done.Current = t.Phase.State()
	return done, nil
}

// termsOf returns the terms of an approval that carry a result.
func termsOf(result shape.Value) jsontext.Value {
	body := call.Members(result)
	for _, envelope := range []string{"status", "adcp_version", "task_id", "context_id", "message", "replayed", "context"} {
		delete(body, envelope)
	}
	context := cmp.Or(result.Get("context").Raw(), "null")
	return jsontext.Value(`{"` + forcedResult + `":` + store.Encode(body) + `,"` + forcedContext + `":` + context + `}`)
}

func decision(t *tasks.Task) *tasks.Decision {
	if t.Review == nil {
		return nil
	}
	return t.Review.Decision
}

// forcedTerms returns those of a task's decision, if the controller made it.
func forcedTerms(t *tasks.Task) shape.Value {
	if d := decision(t); d != nil && d.By == controllerName && len(d.Terms) > 0 {
		return shape.ParseValid(string(d.Terms))
	}
	return shape.Value{}
}

// ResultContext returns the context of the result that the controller gave a task, if it has one.
func ResultContext(t *tasks.Task) string {
	if given := forcedTerms(t).Get(forcedContext); given.Kind() == '{' {
		return given.Raw()
	}
	return ""
}

// Worker completes a task with the result that the controller gave it, and leaves all others to the one that it wraps.
type Worker struct{ tasks.Worker }

// Work books nothing for such a task, and so releases what it reserved.
func (k Worker) Work(tx *store.Tx, t *tasks.Task, progress func(int, string)) (tasks.Outcome, error) {
	result := forcedTerms(t).Get(forcedResult)
	if t.Phase != tasks.Approved || !result.Exists() {
		return k.Worker.Work(tx, t, progress)
	}
	return tasks.Outcome{Result: []byte(result.Raw()), Note: "Completed by the test controller."}, k.Release(tx, t)
}
