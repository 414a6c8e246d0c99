// Package review is the skills with which the publisher's people see and decide what waits for them.
//
// It must not carry a decision out: it records one, and a worker does the rest.
package review

import (
	"cmp"
	"context"
	"strings"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/agent/internal/access"
	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/agent/internal/call"
	"github.com/avails/avails/agent/internal/runner"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/tasks"
)

// usualAudit is how many entries of the audit trail are shown, unless more are asked for.
const usualAudit = 100

// Curation is all that these skills use of curation.Service.
type Curation interface {
	Case(w curation.Work) (curation.Case, error)
	CatchUp(ctx context.Context) error
	CheckTerms(w curation.Work) error
}

// Skills is what they work with.
type Skills struct {
	Curation Curation
	Tasks    *access.Tasks
}

// All returns the skills.
func (s Skills) All() []*call.Skill {
	return []*call.Skill{{
		Name: "review", Title: "Decide on a task", Role: auth.Reviewer, Writes: true,
		Description: "Approves or rejects a task that waits for the publisher, or asks its buyer a question.",
		Input: adcp.EnvelopeShape.With(
			shape.Optional("task_id", shape.String().Describe("Needed unless the message itself is on the task.")),
			shape.Required("decision", shape.Enum(tasks.Approve, tasks.Reject, tasks.Ask)),
			shape.Optional("note", shape.String().MaxLength(1500).Describe("The buyer sees it. Required to reject or ask.")),
			shape.Optional("prices", shape.List(shape.Object(
				shape.Required("product_id", shape.String()), shape.Required("price", shape.Number().Above(0).Max(1e12)),
			).Closed()).Describe("Prices to approve at, in place of those proposed.")),
			shape.Optional("hold_hours", shape.Integer().Min(1).Max(24*90).Describe("How long the hold lasts.")),
		).Closed(),
		Action: call.Does(s.decide),
	}, {
		Name: "list_reviews", Title: "List the review queue", Role: auth.Reviewer,
		Description: "Lists the tasks that wait for a decision, the longest waiting first.",
		Input:       adcp.EnvelopeShape, Action: call.Does(s.listReviews),
	}, {
		Name: "get_review", Title: "Show a review", Role: auth.Reviewer,
		Description: "Shows what a task asks for, against the rate card and the capacity, with its history.",
		Input:       adcp.EnvelopeShape.With(shape.Required("task_id", shape.String())), Action: call.Does(s.getReview),
	}, {
		Name: "list_decisions", Title: "Read the audit trail", Role: auth.Reviewer,
		Description: "Lists decisions, the newest first: who, when, what and why.",
		Input: adcp.EnvelopeShape.With(
			shape.Optional("task_id", shape.String()), shape.Optional("limit", shape.Integer().Min(1).Max(10_000)),
		),
		Action: call.Does(s.listDecisions),
	}}
}

type request struct {
	TaskID   string   `json:"task_id"`
	Decision string   `json:"decision"`
	Note     string   `json:"note"`
	Limit    adcp.Int `json:"limit"`
	curation.Terms
}

func (r *request) adjusts() bool { return len(r.Prices) > 0 || r.HoldHours != 0 }

// decide is the one way to decide: A2A, MCP, the console and the CLI all come here.
func (s Skills) decide(c *call.Call, r *request) (call.Result, error) {
	id := cmp.Or(c.TaskID, r.TaskID)
	d := tasks.Decision{Verdict: r.Decision, By: c.Caller.Principal, Note: strings.TrimSpace(r.Note)}
	approves := d.Verdict == tasks.Approve
	switch {
	case id == "" || r.TaskID != "" && r.TaskID != id:
		return call.Result{}, adcp.Invalid("task_id", "name one task: by the message's taskId, or by task_id")
	case !approves && d.Note == "":
		return call.Result{}, adcp.Invalid("note", "note is required to %s: the buyer will read it", d.Verdict)
	case !approves && r.adjusts():
		return call.Result{}, adcp.Invalid("decision", "prices and hold_hours go only with an approval")
	}
	t, err := s.Tasks.Read(c.Ctx, c.Caller, id)
	switch {
	case err != nil:
		return call.Result{}, err
	case t.Principal == c.Caller.Principal:
		return call.Result{}, adcp.Errorf(adcp.PermissionDenied, "nobody may review their own task")
	case approves && t.Phase != tasks.InReview:
		return call.Result{}, tasks.WrongPhase{Task: t}
	}
	if r.adjusts() {
		d.Terms = jsontext.Value(store.Encode(r.Terms))
		w := runner.WorkOf(t)
		w.Terms = d.Terms
		if err := s.Curation.CheckTerms(w); err != nil {
			return call.Result{}, err
		}
	}
	t, err = s.Tasks.Engine.Decide(c.Ctx, id, d)
	return call.Result{Task: t}, err
}

// Item is a task as the publisher's people see it.
type Item struct {
	TaskID  string `json:"task_id"`
	Buyer   string `json:"buyer"`
	Account string `json:"account_id,omitempty"`
	// Phase is in_review, or queried while the buyer has a question, or a later one.
	Phase    tasks.Phase `json:"phase"`
	Title    string      `json:"title"`
	Reasons  []string    `json:"reasons"`
	Since    time.Time   `json:"since"`
	Deadline time.Time   `json:"deadline"`

	Case    *curation.Case     `json:"case,omitzero"`
	History []tasks.Entry      `json:"history,omitempty"`
	Audit   []tasks.AuditEntry `json:"audit,omitempty"`
}

func itemOf(t *tasks.Task) Item {
	return Item{
		TaskID: t.ID, Buyer: t.Principal, Account: t.Account, Phase: t.Phase,
		Title: t.Review.Title, Reasons: t.Review.Reasons, Since: t.Review.Since, Deadline: t.Review.Until,
	}
}

// Queue returns what waits. The caller has checked the role.
func (s Skills) Queue(ctx context.Context) ([]Item, error) {
	queue, err := s.Tasks.Engine.Queue(ctx)
	items := make([]Item, len(queue))
	for i, t := range queue {
		items[i] = itemOf(t)
	}
	return items, err
}

// Item returns one item whole. The caller has checked the role.
func (s Skills) Item(ctx context.Context, id string) (Item, error) {
	t, err := s.Tasks.Engine.Get(ctx, id)
	if err != nil {
		return Item{}, err
	}
	if t.Review == nil {
		return Item{}, tasks.ErrNotFound
	}
	item := itemOf(t)
	if err := s.Curation.CatchUp(ctx); err != nil {
		return item, err
	}
	described, err := s.Curation.Case(runner.WorkOf(t))
	if err != nil {
		return item, err
	}
	item.Case = &described
	item.History = t.History
	item.Audit, err = s.Tasks.Engine.Audit(ctx, id, t.Created, usualAudit)
	return item, err
}

func (s Skills) listReviews(c *call.Call, _ *struct{}) (call.Result, error) {
	items, err := s.Queue(c.Ctx)
	if err != nil {
		return call.Result{}, err
	}
	return call.Answer(struct {
		Reviews []Item `json:"reviews"`
	}{items})
}

func (s Skills) getReview(c *call.Call, r *request) (call.Result, error) {
	item, err := s.Item(c.Ctx, r.TaskID)
	if err != nil {
		return call.Result{}, err
	}
	return call.Answer(item)
}

func (s Skills) listDecisions(c *call.Call, r *request) (call.Result, error) {
	entries, err := s.Tasks.Engine.Audit(c.Ctx, r.TaskID, time.Time{}, int(cmp.Or(r.Limit, usualAudit)))
	if err != nil {
		return call.Result{}, err
	}
	return call.Answer(struct {
		Decisions []tasks.AuditEntry `json:"decisions"`
	}{entries})
}
