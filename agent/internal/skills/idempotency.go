package skills

import (
	"cmp"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/tasks"
)

// skew is the allowance that AdCP makes for clocks at the end of the replay window.
const skew = time.Minute

// record is the first answer to an idempotency key. It is stored in the same
// step as the call's effects, so of retries that race only one takes effect.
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

// once runs a skill, or replays its first answer to the same key.
func (s *Set) once(c *call, request any) (Reply, error) {
	key := s.replayKey(c)
	var r result
	ran := false
	err := s.DB.Update(c.ctx, func(tx *store.Tx) (err error) {
		if c.tx, ran = tx, false; key == "" {
			r, err = c.skill.run(s, c, request)
			return err
		}
		// Most keys are new, so a read does not look until its write is turned down.
		if !c.skill.Writes && !tx.Retry {
			tx.Assume(key, "")
		} else if r, err = s.replay(c, key); err != nil || r.replayed {
			return err
		}
		if refusal := s.Tokens.AdmitKey(c.Caller, c.skill.Writes); refusal != nil && !tx.Retry {
			return refusal
		}
		if r, err = c.skill.run(s, c, request); err != nil {
			return err
		}
		ran = true
		s.remember(tx, key, record{Fingerprint: fingerprint(c), At: s.DB.Now().UTC()}, r, c)
		return nil
	})
	// A plain read is served even when it cannot be recorded.
	if unrecorded := ran && r.task == nil && !c.skill.Writes; err != nil && !unrecorded {
		return Reply{}, err
	}
	return s.deliver(c, key, r)
}

// replayKey is empty for a call that is not recorded. The publisher's own skills
// never are, since an answer may hold a new token.
func (s *Set) replayKey(c *call) store.Key {
	key := c.input.Get("idempotency_key").Text()
	if key == "" || !auth.Buyer.Covers(c.skill.Role) {
		return ""
	}
	account := c.buyer.Account
	// AdCP's conformance runner repeats a key under another brand and operator.
	if s.Config.Sandbox && c.input.Get("account").Has("brand") {
		account = ""
	}
	return store.Replay.Of(digest(c.buyer.Principal + "\n" + account + "\n" + key))
}

func digest(text string) string {
	sum := sha256.Sum256([]byte(text))
	return base64.RawURLEncoding.EncodeToString(sum[:18])
}

// fingerprint is equal for requests that AdCP counts as the same.
func fingerprint(c *call) string {
	return digest(c.skill.Name + canonicalWithout(c.input, "idempotency_key", "context", "governance_context", "push_notification_config.authentication.credentials"))
}

func canonicalWithout(object shape.Value, paths ...string) string {
	if object.Kind() != '{' || len(paths) == 0 {
		return object.Canonical()
	}
	var members []string
	for name, value := range object.Members() {
		var inner []string
		for _, path := range paths {
			if rest, inside := strings.CutPrefix(path, name+"."); inside {
				inner = append(inner, rest)
			}
		}
		if !slices.Contains(paths, name) {
			members = append(members, strconv.Quote(name)+":"+canonicalWithout(value, inner...))
		}
	}
	slices.Sort(members)
	return "{" + strings.Join(members, ",") + "}"
}

func (s *Set) replayWindow(c *call) time.Duration {
	if c.Caller.Role == auth.Anyone {
		return s.Config.Tasks.AnonymousRetention
	}
	return s.Config.Tasks.ReplayWindow + skew
}

func (s *Set) remember(tx *store.Tx, key store.Key, first record, r result, c *call) {
	window := s.replayWindow(c)
	switch t := r.task; {
	case t == nil:
		first.Status, first.Body = cmp.Or(r.status, "completed"), tx.PutBlob(r.body, window)
	case t.Phase == tasks.Completed:
		first.Status, first.Body = "completed", t.Result
		tx.KeepBlob(t.Result, window)
	case r.status == "submitted" || t.Phase == tasks.InReview:
		first.Status = "submitted"
	}
	if r.task != nil {
		first.Task, first.ContextID, first.Account = r.task.ID, r.task.ContextID, r.task.Account
	}
	if c.skill.Writes {
		// A write's key is remembered for longer, so that a late retry is refused and not run twice.
		window *= 2
	}
	tx.Set(key, store.Encode(first), window)
}

// replay returns the first answer, or a result that is not replayed when the skill should run.
func (s *Set) replay(c *call, key store.Key) (result, error) {
	first, err := store.Decode[record](c.tx.Get(key))
	switch {
	case first == nil:
		return result{}, err
	case !s.Curation.Grants(curation.Buyer{Principal: c.buyer.Principal, Account: first.Account}):
		return result{}, adcp.Errorf(adcp.AccountNotFound, "the account is no longer granted to this buyer")
	case s.DB.Now().Sub(first.At) > s.replayWindow(c):
		return result{}, adcp.Errorf(adcp.IdempotencyExpired, "this idempotency_key is too old to replay; check whether the first call took effect before sending a new key")
	}
	r := result{status: first.Status, replayed: true}
	if first.Task != "" {
		r.task, err = s.Task(c.ctx, c.Caller, first.Task)
		switch gone := errors.Is(err, tasks.ErrNotFound); {
		case first.Status == "" && (gone || err == nil && r.task.Phase.Final() && r.task.Phase != tasks.Completed):
			// Only successes are kept.
			return result{}, nil
		case gone:
			r.task = &tasks.Task{ID: first.Task, ContextID: first.ContextID, Phase: tasks.Completed, Updated: first.At, Input: c.Input}
		case err != nil:
			return result{}, err
		}
	}
	if first.Fingerprint != fingerprint(c) {
		return result{}, adcp.Errorf(adcp.IdempotencyClash, "this idempotency_key was used with a different request; send the same request, or a new key")
	}
	r.body, err = s.DB.Blob(c.ctx, first.Body)
	return r, err
}

// deliver turns a result into a reply, waiting for its task if the caller blocks.
func (s *Set) deliver(c *call, key store.Key, r result) (reply Reply, err error) {
	t := r.task
	if t == nil {
		return Reply{Status: cmp.Or(r.status, "completed"), Body: r.body, Replayed: r.replayed}, nil
	}
	waits := c.Blocking && t.Phase.Busy() && r.status == ""
	if waits {
		window := s.Config.Tasks.SyncWindow
		t = s.Tasks.Await(c.ctx, t, min(cmp.Or(r.patience, window), window))
	}
	switch {
	case c.Blocking && (r.status == "submitted" || t.Phase.Busy() || t.Phase == tasks.InReview):
		reply, r.status = Receipt(t), "submitted"
	case t == r.task && len(r.body) > 0:
		reply = viewWith(t, r.body)
	default:
		reply, err = s.View(c.ctx, t)
	}
	if reply.Replayed = r.replayed; waits && key != "" && (reply.Deferred || t.Phase == tasks.Completed) {
		// If this is lost, a retry waits for the same task, which is as good.
		_ = s.DB.Update(c.ctx, func(tx *store.Tx) error {
			first, err := store.Decode[record](tx.Get(key))
			if first != nil && first.Status == "" && first.Task == t.ID {
				s.remember(tx, key, *first, result{status: r.status, task: t}, c)
			}
			return err
		})
	}
	return reply, err
}
