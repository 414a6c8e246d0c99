package skills

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"go.uber.org/zap"

	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/tasks"
)

// Request is one call of a skill.
type Request struct {
	Caller auth.Caller
	// Refusal is the door's own, such as a bad token. It is the answer, with context echoed.
	Refusal *adcp.Error
	Skill   string
	// Input is a JSON object, as it was sent.
	Input []byte
	// Blocking waits for the answer, for as long as the synchronous window.
	Blocking bool

	// TaskID is the task that the message continues, if the door has such a thing.
	TaskID, ContextID, MessageID string
	// Push is the door's own kind of push config, not yet checked.
	Push *tasks.Push
	// Scratch may be used for the reply's Body.
	Scratch []byte
}

// call is a request on its way through a skill.
type call struct {
	Request
	ctx   context.Context
	skill *Skill
	input shape.Value
	// buyer is the caller, with the account that the input names.
	buyer curation.Buyer
	// tx is committed with the idempotency record, if the skill returns no error.
	tx *store.Tx
}

// result is what a skill came to: a body, or a task that has one or will.
type result struct {
	// status replaces "completed".
	status string
	body   []byte
	task   *tasks.Task
	// patience replaces the synchronous window, when it is shorter.
	patience time.Duration
	replayed bool
}

func answer(body any) (result, error) { return result{body: []byte(store.Encode(body))}, nil }

// Call runs a skill. Every failure is in the reply.
func (s *Set) Call(ctx context.Context, request Request) Reply {
	started := time.Now()
	c := &call{Request: request, ctx: ctx, skill: s.byName[request.Skill]}
	reply, err := s.dispatch(c)
	name, outcome := "unknown", "ok"
	if err != nil {
		reply = Reply{Status: "failed", Error: s.Refusal(err), Cause: err}
		reply.Note, outcome = reply.Error.Message, string(reply.Error.Code)
	}
	// A task's reply echoes what the task was asked with, unless this call has its own.
	reply.echo(c.input)
	if c.skill != nil {
		name = c.skill.Name
	}
	s.durations.WithLabelValues(name, outcome).Observe(time.Since(started).Seconds())
	if entry := s.DB.Log.Check(zap.DebugLevel, "call"); entry != nil {
		entry.Write(zap.String("skill", name), zap.String("principal", c.Caller.Principal), zap.String("outcome", outcome), zap.Duration("took", time.Since(started)))
	}
	return reply
}

func (s *Set) dispatch(c *call) (reply Reply, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	var fault *shape.Fault
	c.input, fault = shape.Parse(c.Input)
	switch {
	case c.Refusal != nil:
		return reply, c.Refusal
	case c.skill == nil:
		return reply, s.unknownSkill(c)
	case fault != nil:
		return reply, adcp.Refusal(fault)
	}
	if err := c.Caller.Require(c.skill.Role, c.skill.Name); err != nil {
		return reply, err
	}
	if _, err := negotiate(c.input); err != nil {
		return reply, err
	}
	if c.continues() {
		return s.continueTask(c)
	}
	request, refusal := c.skill.decode(s, c)
	if refusal != nil {
		return reply, refusal
	}
	if c.buyer, err = s.resolve(c); err != nil {
		return reply, err
	}
	return s.once(c, request)
}

func (s *Set) unknownSkill(c *call) error {
	var names []string
	for _, skill := range s.Listed(c.Caller.Role) {
		names = append(names, skill.Name)
	}
	return adcp.Errorf(adcp.UnsupportedFeature, "unknown skill %q; the skills are %s", shape.Clip(c.Skill), strings.Join(names, ", ")).At("skill")
}

// resolve checks the account that a request names, for every skill that takes one.
// The test controller's only asserts that it is a sandbox.
func (s *Set) resolve(c *call) (curation.Buyer, error) {
	var ref *adcp.AccountRef
	if named := c.input.Get("account"); named.Exists() && c.skill.Name != testController && slices.Contains(c.skill.Input.Names(), "account") {
		var err error
		if ref, err = store.Decode[adcp.AccountRef](named.Raw(), nil); err != nil {
			return curation.Buyer{}, err
		}
	}
	buyer, err := s.Curation.Resolve(c.ctx, c.Caller.Principal, ref)
	if refusal := adcp.AsError(err); refusal != nil && refusal.Code == adcp.AccountNotFound && c.skill.FiltersByAccount {
		// No record has this account, so it filters everything out.
		return curation.Buyer{Principal: c.Caller.Principal, Account: "\x00"}, nil
	}
	return buyer, err
}

// Refusal returns what a caller may know of an error. The rest goes to the log.
func (s *Set) Refusal(err error) *adcp.Error {
	wrong, isWrongPhase := errors.AsType[tasks.WrongPhase](err)
	switch refusal := adcp.AsError(err); {
	case refusal != nil:
		return refusal
	case errors.Is(err, tasks.ErrNotFound), errors.Is(err, store.ErrGone):
		return adcp.Errorf(adcp.ReferenceNotFound, "there is no such task").At("task_id")
	case isWrongPhase:
		return adcp.Errorf(adcp.InvalidState, "nothing was changed, because %v", wrong)
	case errors.Is(err, store.ErrContended):
		return adcp.Errorf(adcp.Conflict, "too many others are changing the same thing; try again").After(time.Second)
	case store.Full(err):
		s.DB.Log.Error("Redis is full", zap.Error(err))
		return adcp.Errorf(adcp.ServiceUnavailable, "the publisher's store is full, so nothing was saved; try again later").After(time.Minute)
	case !errors.Is(err, store.ErrDown) && !errors.Is(err, context.Canceled):
		s.DB.Log.Error("a call failed", zap.Error(err))
	}
	return adcp.Errorf(adcp.ServiceUnavailable, "the service could not do this just now; try again, with the same idempotency_key").After(time.Second)
}
