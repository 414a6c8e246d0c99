package skills

import (
	"cmp"
	"context"
	"strings"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/tasks"
)

func reviewSkills() []*Skill {
	return []*Skill{{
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
		action: does((*Set).review),
	}, {
		Name: "list_reviews", Title: "List the review queue", Role: auth.Reviewer,
		Description: "Lists the tasks that wait for a decision, the longest waiting first.",
		Input:       adcp.EnvelopeShape, action: does((*Set).listReviews),
	}, {
		Name: "get_review", Title: "Show a review", Role: auth.Reviewer,
		Description: "Shows what a task asks for, against the rate card and the capacity, with its history.",
		Input:       adcp.EnvelopeShape.With(shape.Required("task_id", shape.String())), action: does((*Set).getReview),
	}, {
		Name: "list_decisions", Title: "Read the audit trail", Role: auth.Reviewer,
		Description: "Lists decisions, the newest first: who, when, what and why.",
		Input:       adcp.EnvelopeShape.With(shape.Optional("task_id", shape.String()), shape.Optional("limit", shape.Integer().Min(1).Max(10_000))),
		action:      does((*Set).listDecisions),
	}}
}

type reviewRequest struct {
	TaskID   string   `json:"task_id"`
	Decision string   `json:"decision"`
	Note     string   `json:"note"`
	Limit    adcp.Int `json:"limit"`
	curation.Terms
}

// review is the one way to decide: A2A, MCP, the console and the CLI all come here.
func (s *Set) review(c *call, r *reviewRequest) (result, error) {
	id, adjusts := cmp.Or(c.TaskID, r.TaskID), len(r.Prices) > 0 || r.HoldHours != 0
	d := tasks.Decision{Verdict: r.Decision, By: c.Caller.Principal, Note: strings.TrimSpace(r.Note)}
	switch {
	case id == "" || r.TaskID != "" && r.TaskID != id:
		return result{}, adcp.Invalid("task_id", "name one task: by the message's taskId, or by task_id")
	case d.Verdict != tasks.Approve && d.Note == "":
		return result{}, adcp.Invalid("note", "note is required to %s: the buyer will read it", d.Verdict)
	case d.Verdict != tasks.Approve && adjusts:
		return result{}, adcp.Invalid("decision", "prices and hold_hours go only with an approval")
	}
	t, err := s.Task(c.ctx, c.Caller, id)
	if err != nil {
		return result{}, err
	}
	if t.Principal == c.Caller.Principal {
		return result{}, adcp.Errorf(adcp.PermissionDenied, "nobody may review their own task")
	}
	if adjusts && t.Phase == tasks.InReview {
		w := WorkOf(t)
		w.Terms = jsontext.Value(store.Encode(r.Terms))
		if d.Terms, err = w.Terms, s.Curation.CheckTerms(w); err != nil {
			return result{}, err
		}
	}
	if t.Phase != tasks.InReview && d.Verdict == tasks.Approve {
		return result{}, tasks.WrongPhase{Task: t}
	}
	t, err = s.Tasks.Decide(c.ctx, id, d)
	return result{task: t}, err
}

// ReviewItem is a task as the publisher's people see it.
type ReviewItem struct {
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

func itemOf(t *tasks.Task) ReviewItem {
	return ReviewItem{
		TaskID: t.ID, Buyer: t.Principal, Account: t.Account, Phase: t.Phase,
		Title: t.Review.Title, Reasons: t.Review.Reasons, Since: t.Review.Since, Deadline: t.Review.Until,
	}
}

// Reviews returns the queue. The caller has checked the role.
func (s *Set) Reviews(ctx context.Context) ([]ReviewItem, error) {
	queue, err := s.Tasks.Queue(ctx)
	items := make([]ReviewItem, len(queue))
	for i, t := range queue {
		items[i] = itemOf(t)
	}
	return items, err
}

// Review returns one item whole. The caller has checked the role.
func (s *Set) Review(ctx context.Context, id string) (ReviewItem, error) {
	t, err := s.Tasks.Get(ctx, id)
	if err != nil {
		return ReviewItem{}, err
	}
	if t.Review == nil {
		return ReviewItem{}, tasks.ErrNotFound
	}
	item := itemOf(t)
	if err := s.Curation.CatchUp(ctx); err != nil {
		return item, err
	}
	described, err := s.Curation.Case(WorkOf(t))
	if err != nil {
		return item, err
	}
	item.Case, item.History = &described, t.History
	item.Audit, err = s.Tasks.Audit(ctx, id, t.Created, 100)
	return item, err
}

func (s *Set) listReviews(c *call, _ *struct{}) (result, error) {
	items, err := s.Reviews(c.ctx)
	if err != nil {
		return result{}, err
	}
	return answer(struct {
		Reviews []ReviewItem `json:"reviews"`
	}{items})
}

func (s *Set) getReview(c *call, r *reviewRequest) (result, error) {
	item, err := s.Review(c.ctx, r.TaskID)
	if err != nil {
		return result{}, err
	}
	return answer(item)
}

func (s *Set) listDecisions(c *call, r *reviewRequest) (result, error) {
	entries, err := s.Tasks.Audit(c.ctx, r.TaskID, time.Time{}, int(cmp.Or(r.Limit, 100)))
	if err != nil {
		return result{}, err
	}
	return answer(struct {
		Decisions []tasks.AuditEntry `json:"decisions"`
	}{entries})
}
