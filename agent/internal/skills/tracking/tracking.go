// Package tracking is the skills with which a buyer follows its tasks, and answers their questions.
//
// It must not know what a task is about.
package tracking

import (
	"slices"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/agent/internal/access"
	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/agent/internal/call"
	"github.com/avails/avails/agent/internal/runner"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/tasks"
)

// Skills is what they work with.
type Skills struct {
	Tasks  *access.Tasks
	Viewer call.Viewer
	Runner *runner.Runner
	// Secret returns the key of cursors.
	Secret func() string
}

// All returns the skills.
func (s Skills) All() []*call.Skill {
	return []*call.Skill{{
		Name: "get_task_status", Aliases: []string{"tasks/get", "tasks_get"}, Title: "Check on a task", FiltersByAccount: true,
		Description: "Returns the status of a task that was answered with status submitted and, with include_result, its result.",
		Input: adcp.EnvelopeShape.With(shape.Required("task_id", shape.String()), shape.Optional("account", adcp.AccountRefShape)).
			With(shape.Each("include_result include_history", shape.Bool())...),
		Action: call.Does(s.taskStatus),
	}, {
		Name: "list_tasks", Aliases: []string{"tasks/list", "tasks_list"}, Title: "List tasks", Role: auth.Buyer, FiltersByAccount: true,
		Description: "Lists the caller's tasks, with filters, sorting and pages.",
		Input:       listTasksShape, Action: call.Does(s.listTasks),
	}, {
		Name: runner.ContinueTask, Title: "Answer a task's question",
		Description: "Answers the question of a task whose status is input-required. The same task then goes on.",
		Input: adcp.EnvelopeShape.With(
			shape.Optional("task_id", shape.String().Describe("May be left out when only one of the caller's tasks has a question.")),
			shape.Required("input", shape.Any().Describe("The answer, in plain words.")),
		),
		Continue: s.Runner.Continue,
	}}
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
	if len(entries) == 0 || entries[len(entries)-1].Text != t.Note {
		entries = append(slices.Clip(entries), tasks.Entry{At: t.Updated, From: tasks.FromAgent, Text: t.Note})
	}
	for _, entry := range entries {
		event := taskEvent{Timestamp: entry.At, Type: "response"}
		event.Data.Message = entry.Text
		if entry.From == tasks.FromOwner {
			event.Type = "request"
		}
		facts.History = append(facts.History, event)
	}
	return facts
}

func (s Skills) taskStatus(c *call.Call, r *taskStatusRequest) (call.Result, error) {
	t, err := s.Tasks.Read(c.Ctx, c.Caller, r.TaskID)
	if err != nil {
		return call.Result{}, err
	}
	if c.Buyer.Account != "" && c.Buyer.Account != t.Account {
		return call.Result{}, tasks.ErrNotFound
	}
	status := struct {
		taskFacts
		Protocol string         `json:"protocol"`
		Message  string         `json:"message,omitempty"`
		Progress *call.Progress `json:"progress,omitzero"`
		Error    *adcp.Error    `json:"error,omitzero"`
		Result   jsontext.Value `json:"result,omitzero"`
	}{taskFacts: factsOf(t, r.IncludeHistory), Protocol: call.Protocol, Message: t.Note, Error: t.Error}
	state := t.Phase.State()
	if state == "working" {
		status.Progress = call.ProgressOf(t)
	}
	// Clients that poll by the older names expect the result without asking.
	byAlias := c.Name != c.Skill.Name
	wanted := r.IncludeResult || byAlias && !c.Input.Has("include_result")
	if wanted && (t.Phase == tasks.Completed || t.Phase.HasQuestion()) {
		view, err := s.Viewer.View(c.Ctx, t)
		if err != nil {
			return call.Result{}, err
		}
		status.Result = view.AsResult()
	}
	return call.Result{Status: state, Body: []byte(store.Encode(status))}, nil
}
