package call

import (
	"cmp"
	"context"
	"fmt"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/zap"

	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/agent/internal/bulk"
	"github.com/avails/avails/agent/internal/idempotency"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/store/room"
	"github.com/avails/avails/tasks"
)

// noAccount is an id that no record has, so it filters everything out.
const noAccount = "\x00"

// Dispatcher takes requests to their skills.
type Dispatcher struct {
	*Table
	Viewer
	// Resolve returns the buyer that a principal is when it names an account, which may be nil.
	Resolve func(ctx context.Context, principal string, ref *adcp.AccountRef) (curation.Buyer, error)
	Keys    *idempotency.Keys
	Tasks   *tasks.Engine
	// Scale weighs the requests that will be stored.
	Scale bulk.Scale
	// SyncWindow is the longest that a blocking call waits for its task.
	SyncWindow time.Duration
	Durations  *prometheus.HistogramVec
	Log        *zap.Logger
}

// NewDurations returns the metric for a Dispatcher's Durations.
func NewDurations() *prometheus.HistogramVec {
	return prometheus.NewHistogramVec(prometheus.HistogramOpts{
		Name: "avails_call_seconds", Help: "Time to answer a call, by skill and by error code or ok.",
		Buckets: prometheus.ExponentialBuckets(0.00025, 4, 9),
	}, []string{"skill", "outcome"})
}

// Call runs a skill. Every failure is in the reply.
func (d *Dispatcher) Call(ctx context.Context, request Request) Reply {
	started := time.Now()
	c := &Call{Request: request, Ctx: ctx, Skill: d.Find(request.Name)}
	reply, err := d.dispatch(c)
	outcome := "ok"
	if err != nil {
		refusal := Refusal(d.Log, err)
		reply = Reply{Status: "failed", Note: refusal.Message, Error: refusal, Cause: err}
		outcome = string(refusal.Code)
	}
	// A task's reply echoes what the task was asked with, unless this call has its own.
	reply.echo(c.Input)
	d.observe(c, outcome, time.Since(started))
	return reply
}

func (d *Dispatcher) observe(c *Call, outcome string, took time.Duration) {
	name := "unknown"
	if c.Skill != nil {
		name = c.Skill.Name
	}
	d.Durations.WithLabelValues(name, outcome).Observe(took.Seconds())
	if entry := d.Log.Check(zap.DebugLevel, "call"); entry != nil {
		entry.Write(zap.String("skill", name), zap.String("principal", c.Caller.Principal),
			zap.String("outcome", outcome), zap.Duration("took", took))
	}
}

func (d *Dispatcher) dispatch(c *Call) (reply Reply, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	if err := d.admit(c); err != nil {
		return Reply{}, err
	}
	result, err := d.run(c)
	if err != nil {
		return Reply{}, err
	}
	return d.deliver(c, result)
}

// admit parses a call's input, and checks its skill, its role and its version.
func (d *Dispatcher) admit(c *Call) error {
	var fault *shape.Fault
	c.Input, fault = shape.Parse(c.Text)
	switch {
	case c.Refusal != nil:
		return c.Refusal
	case c.Skill == nil:
		return d.unknownSkill(c)
	case fault != nil:
		return adcp.Refusal(fault)
	}
	if err := c.Caller.Require(c.Skill.Role, c.Skill.Name); err != nil {
		return err
	}
	_, err := negotiate(c.Input)
	return err
}

func (d *Dispatcher) unknownSkill(c *Call) error {
	var names []string
	for _, skill := range d.Listed(c.Caller.Role) {
		names = append(names, skill.Name)
	}
	return adcp.Errorf(adcp.UnsupportedFeature, "unknown skill %q; the skills are %s", shape.Clip(c.Name), strings.Join(names, ", ")).
		At("skill")
}

func (d *Dispatcher) run(c *Call) (Result, error) {
	skill := c.Skill
	if skill.Continue != nil {
		if t, err := skill.Continue(c); t != nil || err != nil {
			return Result{Task: t}, err
		}
	}
	request, refusal := skill.Action.Decode(c)
	if refusal != nil {
		return Result{}, refusal
	}
	buyer, err := d.buyerOf(c)
	if err != nil {
		return Result{}, err
	}
	c.Buyer = buyer
	c.attempt = idempotency.Attempt{
		Caller: c.Caller, Account: buyer.Account, Skill: skill.Name, Writes: skill.Writes, Input: c.Input, Text: c.Text,
	}
	// The publisher's own skills are never recorded, since an answer may hold a new token, and never short of room.
	if !auth.Buyer.Covers(skill.Role) {
		c.attempt.Need = room.Deciding
		return d.Keys.Once(c.Ctx, &c.attempt, func(tx *store.Tx) (Result, error) { return c.runIn(tx, request) })
	}
	need, stores := bulk.NeedOf(skill.Name, skill.Writes, c.Input)
	c.attempt.Need = need
	if key := c.Input.Get("idempotency_key").Text(); key != "" || stores {
		// A read that is too heavy is served, and not recorded.
		if heavy := d.Scale.Check(skill.Name, c.Input); heavy == nil {
			c.attempt.Key = key
		} else if stores {
			return Result{}, heavy
		}
	}
	return d.Keys.Once(c.Ctx, &c.attempt, func(tx *store.Tx) (Result, error) {
		// This comes after the replay, so that a retry learns of its first success however full the store is.
		if stores {
			if err := d.Keys.Room.Admit(c.Ctx, c.attempt.Use()); err != nil {
				return Result{}, err
			}
		}
		return c.runIn(tx, request)
	})
}

func (c *Call) runIn(tx *store.Tx, request any) (Result, error) {
	c.Tx = tx
	return c.Skill.Action.Run(c, request)
}

// buyerOf checks the account that a request names, for every skill that takes one.
func (d *Dispatcher) buyerOf(c *Call) (buyer curation.Buyer, err error) {
	var ref *adcp.AccountRef
	named := c.Input.Get("account")
	if named.Exists() && !c.Skill.IgnoresAccount && slices.Contains(c.Skill.Input.Names(), "account") {
		if ref, err = store.Decode[adcp.AccountRef](named.Raw(), nil); err != nil {
			return buyer, err
		}
	}
	buyer, err = d.Resolve(c.Ctx, c.Caller.Principal, ref)
	if refusal := adcp.AsError(err); refusal != nil && refusal.Code == adcp.AccountNotFound && c.Skill.FiltersByAccount {
		return curation.Buyer{Principal: c.Caller.Principal, Account: noAccount}, nil
	}
	return buyer, err
}

// deliver turns a result into a reply, waiting for its task if the caller blocks.
func (d *Dispatcher) deliver(c *Call, r Result) (reply Reply, err error) {
	t := r.Task
	if t == nil {
		return Reply{Status: cmp.Or(r.Status, "completed"), Body: r.Body, Replayed: r.Replayed}, nil
	}
	waits := c.Blocking && t.Phase.Busy() && r.Status == ""
	if waits {
		t = d.Tasks.Await(c.Ctx, t, d.patience(c, r))
	}
	switch unfinished := t.Phase.Busy() || t.Phase == tasks.InReview; {
	case c.Blocking && (unfinished || r.Status == submitted):
		reply = Receipt(t)
	case t == r.Task && len(r.Body) > 0:
		reply = viewWith(t, r.Body)
	default:
		reply, err = d.View(c.Ctx, t)
	}
	reply.Replayed = r.Replayed
	if waits && (reply.Deferred || t.Phase == tasks.Completed) {
		d.Keys.Settle(c.Ctx, &c.attempt, Result{Status: reply.Status, Task: t})
	}
	return reply, err
}

// patience is how long a call waits for its task. A replay waits the whole window, since its skill had no say.
func (d *Dispatcher) patience(c *Call, r Result) time.Duration {
	if c.Patience == 0 || r.Replayed {
		return d.SyncWindow
	}
	return min(c.Patience, d.SyncWindow)
}
