package skills

import (
	"cmp"
	"errors"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/tasks"
)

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

var armShape = about("task_id", shape.Required("arm", shape.Words("submitted")))

func armKey(principal, skill string) store.Key { return store.Sandbox.Of("arm", skill, principal) }

func (c control) forceArm(skill string) (controlled, error) {
	arm := &forcedArm{c.text("arm"), c.text("task_id")}
	// A test that runs again asks for the same id, so the buyer's earlier task makes way.
	old, err := c.set.Tasks.Load(c.tx, arm.TaskID)
	switch {
	case errors.Is(err, tasks.ErrNotFound):
	case err != nil:
		return controlled{}, err
	case old.Principal != c.buyer.Principal:
		return controlled{}, adcp.Invalid("params.task_id", "the id is not free; choose another")
	case !old.Phase.Final():
		// This changes what the transaction read, so it runs again and finds the task ended.
		if _, err := c.set.Tasks.Cancel(c.ctx, old.ID, c.buyer.Principal); err != nil {
			return controlled{}, err
		}
	default:
		c.tx.Delete(store.Task.Of(old.ID))
	}
	c.tx.Set(armKey(c.buyer.Principal, skill), store.Encode(arm), forcedLifetime)
	return controlled{Forced: arm}, nil
}

// obeyController uses up a forced arm on a new task, and returns its reason for review.
func (s *Set) obeyController(c *call, t *tasks.Task) (reason string, err error) {
	if !s.Config.Sandbox || t.Kind == getProducts && c.input.Get("buying_mode").Text() == adcp.ModeRefine {
		return "", nil
	}
	key := armKey(t.Principal, t.Kind)
	arm, err := store.Decode[forcedArm](c.tx.Get(key))
	if arm == nil {
		return "", err
	}
	c.tx.Delete(key)
	if taken, err := s.DB.Get(c.ctx, store.Task.Of(arm.TaskID)); taken != "" || err != nil {
		return "", err
	}
	t.ID = arm.TaskID
	return "the test controller asked for it", nil
}

// forceCompletion approves a task as a reviewer would, with the result given.
func (c control) forceCompletion() (controlled, error) {
	t, err := c.set.OwnTask(c.ctx, c.Caller, c.text("task_id"))
	if err != nil {
		return controlled{}, err
	}
	done := controlled{Previous: t.Phase.State()}
	body := map[string]jsontext.Value{}
	for name, value := range c.params.Get("result").Members() {
		body[name] = jsontext.Value(value.Raw())
	}
	for _, envelope := range []string{"status", "adcp_version", "task_id", "context_id", "message", "replayed", "context"} {
		delete(body, envelope)
	}
	context := cmp.Or(c.params.Get("result").Get("context").Raw(), "null")
	terms := jsontext.Value(`{"` + forcedResult + `":` + store.Encode(body) + `,"` + forcedContext + `":` + context + `}`)
	if t.Phase != tasks.Completed || t.Review == nil || t.Review.Decision == nil || string(t.Review.Decision.Terms) != string(terms) {
		if t, err = c.set.Tasks.Decide(c.ctx, t.ID, tasks.Decision{Verdict: tasks.Approve, By: testController, Terms: terms}); err != nil {
			return done, err
		}
		t = c.set.Tasks.Await(c.ctx, t, c.set.Config.Tasks.SyncWindow)
	}
	done.Current = t.Phase.State()
	return done, nil
}

// forcedOutcome returns the result that the controller gave an approved task, or nil.
// Such a task books nothing, so what it reserved must be released.
func (s *Set) forcedOutcome(t *tasks.Task) []byte {
	if !s.Config.Sandbox || t.Phase != tasks.Approved {
		return nil
	}
	return []byte(forcedTerms(t).Get(forcedResult).Raw())
}

func forcedTerms(t *tasks.Task) shape.Value {
	if t.Review == nil || t.Review.Decision == nil || t.Review.Decision.By != testController || len(t.Review.Decision.Terms) == 0 {
		return shape.Value{}
	}
	return shape.ParseValid(string(t.Review.Decision.Terms))
}

// asResult returns a task's reply as it stands inside a webhook or a status. A
// result that the controller gave keeps its own context there.
func asResult(r Reply) []byte {
	if given := forcedTerms(r.Task).Get(forcedContext); given.Kind() == '{' {
		r.context = given.Raw()
	}
	return r.Append(nil)
}
