package skills

import (
	"context"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/tasks"
)

// Reply is an AdCP response, and the durable task behind it if there is one.
type Reply struct {
	// Status is AdCP's.
	Status string
	// Body is a JSON object of the skill's own members, or empty.
	Body []byte
	Note string
	// Error is set when the call, or its task, failed. Cause is the call's own error.
	Error *adcp.Error
	Cause error
	Task  *tasks.Task
	// Deferred says that the work goes on, and that all the caller has is its id.
	Deferred bool
	Replayed bool

	version, context string
}

// echo takes the version and the context of a request.
func (r *Reply) echo(input shape.Value) {
	if context := input.Get("context"); context.Kind() == '{' {
		r.context = context.Raw()
	}
	if r.version == "" || input.Has("adcp_version") {
		r.version, _ = negotiate(input)
	}
}

// Append appends the whole response. Body and context go in byte for byte.
func (r *Reply) Append(dst []byte) []byte {
	member := func(name, text string) {
		dst, _ = jsontext.AppendQuote(append(append(append(dst, `,"`...), name...), `":`...), text)
	}
	dst = append(append(append(dst, `{"status":"`...), r.Status...), '"')
	member("adcp_version", r.version)
	if r.Task != nil {
		member("task_id", r.Task.ID)
		member("context_id", r.Task.ContextID)
	}
	if r.Note != "" {
		member("message", r.Note)
	}
	if r.Replayed {
		dst = append(dst, `,"replayed":true`...)
	}
	if r.context != "" {
		dst = append(append(dst, `,"context":`...), r.context...)
	}
	if r.Error != nil {
		// AdCP wants it on the envelope and in the payload.
		refusal := store.Encode(r.Error)
		dst = append(dst, `,"adcp_error":`+refusal+`,"errors":[`+refusal+`]`...)
	}
	if len(r.Body) > len("{}") {
		return append(append(dst, ','), r.Body[1:]...)
	}
	return append(dst, '}')
}

// Receipt returns the reply that says only that a task was taken on.
func Receipt(t *tasks.Task) Reply {
	reply := Reply{Status: "submitted", Task: t, Deferred: true, Note: t.Note}
	if t.Phase.State() != "submitted" {
		reply.Note = "The work was taken on; follow it by its task_id."
	}
	reply.echo(shape.ParseValid(string(t.Input)))
	return reply
}

type progress struct {
	Percentage int    `json:"percentage"`
	Step       string `json:"current_step"`
}

// View returns the reply that shows a task as it stands.
func (s *Set) View(ctx context.Context, t *tasks.Task) (Reply, error) {
	body, err := s.DB.Blob(ctx, t.Result)
	reply := viewWith(t, body)
	reply.echo(shape.ParseValid(string(t.Input)))
	return reply, err
}

func viewWith(t *tasks.Task, body []byte) Reply {
	reply := Reply{Status: t.Phase.State(), Note: t.Note, Error: t.Error, Task: t}
	switch t.Phase {
	case tasks.Completed, tasks.Asking:
		reply.Body = body
	case tasks.Queried:
		reason := "CLARIFICATION_NEEDED"
		if t.Kind != getProducts {
			reason = "APPROVAL_REQUIRED"
		}
		reply.Body = []byte(`{"reason":"` + reason + `"}`)
	case tasks.Working, tasks.Approved:
		reply.Body = []byte(store.Encode(progress{t.Percent, t.Note}))
	}
	return reply
}
