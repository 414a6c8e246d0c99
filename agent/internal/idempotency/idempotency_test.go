package idempotency

import (
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/avails/avails/agent/internal/access"
	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/store/room"
	"github.com/avails/avails/internal/testing/storetest"
	"github.com/avails/avails/internal/testing/taskstest"
	"github.com/avails/avails/tasks"
)

type fixture struct {
	*Keys
	t       *testing.T
	clock   *storetest.Clock
	revoked bool
	runs    int
}

func setup(t *testing.T) *fixture {
	db := storetest.Open(t, storetest.Redis(t))
	f := &fixture{t: t, clock: storetest.StopClock(db)}
	engine := taskstest.Engine(db)
	f.Keys = &Keys{
		DB: db, Room: room.New(db, new(config.Default())),
		Tasks: &access.Tasks{Engine: engine, Grants: func(curation.Buyer) bool { return !f.revoked }},
		Admit: func(auth.Caller, bool) *adcp.Error { return nil }, Window: time.Hour, AnonymousWindow: time.Minute,
	}
	return f
}

func attempt(input string) *Attempt {
	caller := auth.Caller{Principal: "ann", Role: auth.Buyer}
	return &Attempt{
		Key: "key", Caller: caller, Account: "acc", Skill: "order", Writes: true, Input: shape.ParseValid(input), Text: []byte(input),
	}
}

// counting is a call whose answer says how many have run.
func (f *fixture) counting(*store.Tx) (Answer, error) {
	f.runs++
	return Answer{Body: fmt.Append(nil, f.runs)}, nil
}

// starting is a call that makes a task, whose id says how many have run.
func (f *fixture) starting(first tasks.Outcome) func(*store.Tx) (Answer, error) {
	return func(tx *store.Tx) (Answer, error) {
		f.runs++
		t := &tasks.Task{ID: fmt.Sprint("task", f.runs), Principal: "ann", Account: "acc", Input: []byte("{}")}
		return Answer{Task: t}, f.Tasks.Engine.Create(tx, t, first)
	}
}

// expect sends an attempt. want is its refusal's code, or its status, task and body, and "again" if it was replayed.
func (f *fixture) expect(want string, a *Attempt, run func(*store.Tx) (Answer, error)) Answer {
	f.t.Helper()
	answer, err := f.Once(f.t.Context(), a, run)
	got := string(answer.Body)
	switch refusal := adcp.AsError(err); {
	case refusal != nil:
		got = string(refusal.Code)
	case err != nil:
		f.t.Fatal(err)
	case answer.Task != nil:
		got = answer.Task.ID + answer.Status + got
	}
	if answer.Replayed {
		got += " again"
	}
	if got != want {
		f.t.Errorf("%s: got %q, want %q", a.Text, got, want)
	}
	return answer
}

func TestWhatCountsAsTheSameRequest(t *testing.T) {
	f := setup(t)
	const push = `"push_notification_config":{"url":%q,"authentication":{"credentials":%q}}`
	request := func(members, url, secret string) *Attempt {
		return attempt("{" + members + "," + fmt.Sprintf(push, url, secret) + "}")
	}
	f.expect("1", request(`"a":1,"b":"x"`, "u", "s"), f.counting)
	f.expect("1 again", request(`"b":"\u0078", "a":1.0`, "u", "s"), f.counting)
	f.expect("1 again", request(`"a":1,"b":"x","context":{"try":2}`, "u", "rotated"), f.counting)
	f.expect("IDEMPOTENCY_CONFLICT", request(`"a":2,"b":"x"`, "u", "s"), f.counting)
	f.expect("IDEMPOTENCY_CONFLICT", request(`"a":1,"b":"x"`, "elsewhere", "s"), f.counting)
	otherSkill := request(`"a":1,"b":"x"`, "u", "s")
	otherSkill.Skill = "change"
	f.expect("IDEMPOTENCY_CONFLICT", otherSkill, f.counting)
}

func TestAKeyBelongsToOneBuyerAndAccount(t *testing.T) {
	f := setup(t)
	by := func(principal, account, key string) *Attempt {
		a := attempt(`{"account":{"brand":{}}}`)
		a.Caller.Principal, a.Account, a.Key = principal, account, key
		return a
	}
	f.expect("1", by("ann", "acc", "key"), f.counting)
	f.expect("2", by("bob", "acc", "key"), f.counting)
	f.expect("3", by("ann", "other", "key"), f.counting)
	f.expect("4", by("ann", "acc", ""), f.counting)
	f.expect("5", by("ann", "acc", ""), f.counting)
	f.SpanBrands = true
	f.expect("6", by("ann", "acc", "shared"), f.counting)
	f.expect("6 again", by("ann", "other", "shared"), f.counting)
}

func TestOfRetriesThatRaceOneTakesEffect(t *testing.T) {
	for _, writes := range []bool{true, false} {
		f, a := setup(t), attempt(`{}`)
		a.Writes = writes
		f.expect("1 again", a, func(tx *store.Tx) (Answer, error) {
			tx.Set("effect", "of the loser", 0)
			f.expect("1", a, f.counting)
			return Answer{Body: []byte("late")}, nil
		})
		if effect, err := f.DB.Get(t.Context(), "effect"); effect != "" || err != nil {
			t.Errorf("the store has the effect %s (%v)", effect, err)
		}
	}
}

func TestOnlySuccessesAreKept(t *testing.T) {
	f, a := setup(t), attempt(`{}`)
	f.expect("INVALID_REQUEST", a, func(*store.Tx) (Answer, error) { return Answer{}, adcp.Invalid("", "no") })
	f.expect("task1", a, f.starting(tasks.Outcome{Slow: true}))
	f.expect("task1 again", a, f.counting)
	if _, err := f.Tasks.Engine.Cancel(t.Context(), "task1", "ann"); err != nil {
		t.Fatal(err)
	}
	f.expect("2", attempt(`{"mended":true}`), f.counting)
}

func TestAReceiptIsReplayedWhateverBecomesOfItsTask(t *testing.T) {
	f, a := setup(t), attempt(`{}`)
	first := f.expect("task1", a, f.starting(tasks.Outcome{Slow: true}))
	f.Settle(t.Context(), a, Answer{Status: submitted, Task: first.Task})
	if _, err := f.Tasks.Engine.Cancel(t.Context(), "task1", "ann"); err != nil {
		t.Fatal(err)
	}
	f.expect("task1submitted again", a, f.counting)
}

func TestAResultOutlivesItsTaskButNotItsGrant(t *testing.T) {
	f, a := setup(t), attempt(`{}`)
	f.expect("task1", a, f.starting(tasks.Outcome{Result: []byte("{}")}))
	if err := f.DB.Redis.Del(t.Context(), f.DB.Name(store.Task.Of("task1"))).Err(); err != nil {
		t.Fatal(err)
	}
	f.expect("task1completed{} again", a, f.counting)
	f.revoked = true
	f.expect("ACCOUNT_NOT_FOUND", a, f.counting)
}

func TestALateRetryOfAWriteIsRefusedAndNotRun(t *testing.T) {
	f, a := setup(t), attempt(`{}`)
	f.expect("1", a, f.counting)
	f.clock.Advance(time.Hour + skew)
	f.expect("1 again", a, f.counting)
	f.clock.Advance(time.Second)
	f.expect("IDEMPOTENCY_EXPIRED", a, f.counting)
	if kept := f.DB.Redis.TTL(t.Context(), f.DB.Name(f.keyOf(a))).Val(); kept < 2*time.Hour {
		t.Errorf("the key is kept for only %v", kept)
	}
}

func TestANewKeyCountsAgainstTheRateAndAReplayDoesNot(t *testing.T) {
	f, a := setup(t), attempt(`{}`)
	f.expect("1", a, f.counting)
	f.Admit = func(auth.Caller, bool) *adcp.Error { return adcp.Errorf(adcp.RateLimited, "too many") }
	f.expect("1 again", a, f.counting)
	a.Key = "new"
	f.expect("RATE_LIMITED", a, f.counting)
}

func TestOnlyAPlainReadIsServedWhenItCannotBeRecorded(t *testing.T) {
	for _, writes := range []bool{false, true} {
		f, a := setup(t), attempt(`{}`)
		a.Writes = writes
		answer, err := f.Once(t.Context(), a, func(tx *store.Tx) (Answer, error) {
			answer, err := f.counting(tx)
			return answer, errors.Join(err, f.DB.Redis.Close())
		})
		if served := err == nil && string(answer.Body) == "1"; served == writes {
			t.Errorf("with writes %t: %q, %v", writes, answer.Body, err)
		}
	}
}
