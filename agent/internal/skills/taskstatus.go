package skills

import (
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/tasks"
)

// protocol is the part of AdCP that every task here belongs to.
const protocol = "media-buy"

func taskSkills() []*Skill {
	return []*Skill{{
		Name: "get_task_status", Aliases: []string{"tasks/get", "tasks_get"}, Title: "Check on a task", FiltersByAccount: true,
		Description: "Returns the status of a task that was answered with status submitted and, with include_result, its result.",
		Input: adcp.EnvelopeShape.With(shape.Required("task_id", shape.String()), shape.Optional("account", adcp.AccountRefShape)).
			With(shape.Each("include_result include_history", shape.Bool())...),
		action: does((*Set).taskStatus),
	}, {
		Name: "list_tasks", Aliases: []string{"tasks/list", "tasks_list"}, Title: "List tasks", Role: auth.Buyer, FiltersByAccount: true,
		Description: "Lists the caller's tasks, with filters, sorting and pages.",
		Input:       listTasksShape, action: does((*Set).listTasks),
	}, continueSkill()}
}

type taskStatusRequest struct {
	TaskID         string `json:"task_id"`
	IncludeResult  bool   `json:"include_result"`
	IncludeHistory bool   `json:"include_history"`
}

// taskFacts are what get_task_status and list_tasks both tell.
type taskFacts struct {
	TaskID      string      `json:"task_id"`
	TaskType    string      `json:"task_type"`
	CreatedAt   time.Time   `json:"created_at"`
	UpdatedAt   time.Time   `json:"updated_at"`
	CompletedAt time.Time   `json:"completed_at,omitzero"`
	HasWebhook  bool        `json:"has_webhook"`
	History     []taskEvent `json:"history,omitempty"`
}

type taskEvent struct {
	Timestamp time.Time `json:"timestamp"`
	Type      string    `json:"type"`
	Data      struct {
		Message string `json:"message"`
	} `json:"data"`
}

func factsOf(t *tasks.Task, history bool) taskFacts {
	facts := taskFacts{TaskID: t.ID, TaskType: t.Kind, CreatedAt: t.Created, UpdatedAt: t.Updated, HasWebhook: len(t.Pushes) > 0}
	if t.Phase.Final() {
		facts.CompletedAt = t.Updated
	}
	if !history {
		return facts
	}
	entries := t.History
	if last := entries[len(entries)-1]; last.Text != t.Note {
		entries = append(entries[:len(entries):len(entries)], tasks.Entry{At: t.Updated, From: tasks.FromAgent, Text: t.Note})
	}
	for _, entry := range entries {
		event := taskEvent{Timestamp: entry.At, Type: "response"}
		if event.Data.Message = entry.Text; entry.From == tasks.FromOwner {
			event.Type = "request"
		}
		facts.History = append(facts.History, event)
	}
	return facts
}

func (s *Set) taskStatus(c *call, r *taskStatusRequest) (result, error) {
	t, err := s.Task(c.ctx, c.Caller, r.TaskID)
	if err != nil {
		return result{}, err
	}
	if c.buyer.Account != "" && c.buyer.Account != t.Account {
		return result{}, tasks.ErrNotFound
	}
	status := struct {
		taskFacts
		Protocol string         `json:"protocol"`
		Message  string         `json:"message,omitempty"`
		Progress *progress      `json:"progress,omitzero"`
		Error    *adcp.Error    `json:"error,omitzero"`
		Result   jsontext.Value `json:"result,omitzero"`
	}{taskFacts: factsOf(t, r.IncludeHistory), Protocol: protocol, Message: t.Note, Error: t.Error}
	state := t.Phase.State()
	if state == "working" {
		status.Progress = &progress{t.Percent, t.Note}
	}
	// Clients that poll by the older names expect the result without asking.
	if (r.IncludeResult || c.Skill != c.skill.Name && !c.input.Has("include_result")) && (t.Phase == tasks.Completed || state == "input-required") {
		view, err := s.View(c.ctx, t)
		if err != nil {
			return result{}, err
		}
		status.Result = asResult(view)
	}
	body, err := answer(status)
	body.status = state
	return body, err
}
