// Package idempotency runs a call once for each idempotency key, and gives its retries the first answer.
//
// It must not know what any skill does, nor by which door a call came.
package idempotency

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/avails/avails/agent/internal/access"
	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/store/room"
	"github.com/avails/avails/tasks"
)

// replayKey is followed by the digest of an owner and an idempotency key, and holds a record.
const replayKey store.Key = "replay"

// skew is the allowance that AdCP makes for clocks at the end of the replay window.
const skew = time.Minute

// AdCP's statuses that a record can have.
const (
	completed = "completed"
	submitted = "submitted"
)

// Keys keeps the first answers.
type Keys struct {
	DB    *store.DB
	Room  *room.Room
	Tasks *access.Tasks
	// Admit counts a new key against its caller's rate.
	Admit func(caller auth.Caller, write bool) *adcp.Error
	// Window is how long an answer is replayed, and AnonymousWindow the same for a caller without a token.
	Window, AnonymousWindow time.Duration
	// SpanBrands has a key cover all the accounts that its buyer names by brand, where otherwise each has its own keys.
	SpanBrands bool
}

// Attempt is one sending of a request.
type Attempt struct {
	// Key is the request's idempotency key, or empty for a call that is not recorded.
	Key     string
	Caller  auth.Caller
	Account string
	Skill   string
	// Writes says that the skill changes something.
	Writes bool
	// Need ranks what the call stores, its record included.
	Need room.Need
	// Input is Text, parsed.
	Input shape.Value
	Text  []byte
}

// Use returns whose room the attempt takes, and for what.
func (a *Attempt) Use() room.Use { return room.Use{Principal: a.Caller.Principal, Need: a.Need} }

// Answer is what a call came to: a body, or a task that has one or will.
type Answer struct {
	// Status replaces "completed".
	Status string
	Body   []byte
	Task   *tasks.Task
	// Replayed says that this is an earlier attempt's answer.
	Replayed bool
}

// record is the first answer to a key. It is stored in the same step as the
// call's effects, so of retries that race only one takes effect.
type record struct {
	Fingerprint string    `json:"fingerprint"`
	At          time.Time `json:"at"`
	// Status is empty while the first caller still waits for Task.
	Status    string     `json:"status,omitempty"`
	Body      store.Blob `json:"body,omitzero"`
	Task      string     `json:"task,omitempty"`
	ContextID string     `json:"context_id,omitempty"`
	// Account is the task's, which a request that names a proposal need not name.
	Account string `json:"account,omitempty"`
}

// Once runs a call in a transaction, or replays the first answer to the same key.
func (k *Keys) Once(ctx context.Context, a *Attempt, run func(*store.Tx) (Answer, error)) (answer Answer, err error) {
	if a.Key == "" {
		err = k.update(ctx, a, func(tx *store.Tx) (err error) {
			answer, err = run(tx)
			return err
		})
		return answer, err
	}
	key, ran := k.keyOf(a), false
	err = k.update(ctx, a, func(tx *store.Tx) (err error) {
		ran = false
		answer, err = k.recall(tx, key, a)
		if err != nil || answer.Replayed {
			return err
		}
		if refusal := k.Admit(a.Caller, a.Writes); refusal != nil && !tx.Retry {
			return refusal
		}
		answer, err = run(tx)
		if err != nil {
			return err
		}
		ran = true
		k.remember(tx, key, a, record{Fingerprint: a.fingerprint(), At: k.DB.Now().UTC()}, answer)
		return nil
	})
	// A plain read is served even when it cannot be recorded.
	if ran && answer.Task == nil && !a.Writes {
		return answer, nil
	}
	return answer, err
}

// update runs a transaction on the account of an attempt's caller.
func (k *Keys) update(ctx context.Context, a *Attempt, change func(*store.Tx) error) error {
	return k.Room.Update(ctx, func(tx *store.Tx) (room.Use, error) { return a.Use(), change(tx) })
}

// Settle records how the wait of a key's first caller ended: with its task completed, or with
// the status submitted. If this is lost, a retry waits for the same task, which is as good.
func (k *Keys) Settle(ctx context.Context, a *Attempt, answer Answer) {
	if a.Key == "" {
		return
	}
	key := k.keyOf(a)
	_ = k.DB.Update(ctx, func(tx *store.Tx) error {
		first, err := store.Decode[record](tx.Get(key))
		if first != nil && first.Status == "" && first.Task == answer.Task.ID {
			k.remember(tx, key, a, *first, answer)
		}
		return err
	})
}

func (k *Keys) keyOf(a *Attempt) store.Key {
	account := a.Account
	if k.SpanBrands && a.Input.Get("account").Has("brand") {
		account = ""
	}
	return replayKey.Of(Digest(a.Caller.Principal + "\n" + account + "\n" + a.Key))
}

func (k *Keys) window(a *Attempt) time.Duration {
	if a.Caller.Role == auth.Anyone {
		return k.AnonymousWindow
	}
	return k.Window + skew
}

func (k *Keys) remember(tx *store.Tx, key store.Key, a *Attempt, first record, answer Answer) {
	window := k.window(a)
	t := answer.Task
	switch {
	case t == nil:
		first.Status = cmp.Or(answer.Status, completed)
		first.Body = tx.PutBlob(answer.Body, window)
	case t.Phase == tasks.Completed:
		first.Status = completed
		first.Body = t.Result
		tx.KeepBlob(t.Result, window)
	case answer.Status == submitted || t.Phase == tasks.InReview:
		first.Status = submitted
	}
	if t != nil {
		first.Task, first.ContextID, first.Account = t.ID, t.ContextID, t.Account
	}
	if a.Writes {
		// A write's key is remembered for longer, so that a late retry is refused and not run twice.
		window *= 2
	}
	tx.Set(key, store.Encode(first), window)
}

// recall returns the first answer, or one that is not replayed when the call should run.
func (k *Keys) recall(tx *store.Tx, key store.Key, a *Attempt) (Answer, error) {
	// Most keys are new, so a read does not look until its write is turned down.
	if !a.Writes && !tx.Retry {
		tx.Assume(key, "")
		return Answer{}, nil
	}
	first, err := store.Decode[record](tx.Get(key))
	switch {
	case first == nil:
		return Answer{}, err
	case !k.Tasks.Grants(curation.Buyer{Principal: a.Caller.Principal, Account: first.Account}):
		return Answer{}, access.NoLongerGranted()
	case k.DB.Now().Sub(first.At) > k.window(a):
		const tooOld = "this idempotency_key is too old to replay; check whether the first call took effect before sending a new key"
		return Answer{}, adcp.Errorf(adcp.IdempotencyExpired, tooOld)
	}
	answer := Answer{Status: first.Status, Replayed: true}
	if first.Task != "" {
		answer.Task, err = k.taskOf(tx.Context(), first, a)
		if answer.Task == nil {
			return Answer{}, err
		}
	}
	if first.Fingerprint != a.fingerprint() {
		const clash = "this idempotency_key was used with a different request; send the same request, or a new key"
		return Answer{}, adcp.Errorf(adcp.IdempotencyClash, clash)
	}
	answer.Body, err = k.DB.Blob(tx.Context(), first.Body)
	return answer, err
}

// taskOf returns a record's task. Only successes are kept, so it is nil if the first caller was never told of one.
func (k *Keys) taskOf(ctx context.Context, first *record, a *Attempt) (*tasks.Task, error) {
	t, err := k.Tasks.Read(ctx, a.Caller, first.Task)
	answered := first.Status != ""
	switch gone := errors.Is(err, tasks.ErrNotFound); {
	case gone && answered:
		return &tasks.Task{ID: first.Task, ContextID: first.ContextID, Phase: tasks.Completed, Updated: first.At, Input: a.Text}, nil
	case gone:
		return nil, nil
	case err != nil:
		return nil, err
	case !answered && t.Phase.Final() && t.Phase != tasks.Completed:
		return nil, nil
	}
	return t, nil
}
