package call

import (
	"context"

	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/tasks"
)

const submitted = "submitted"

// GetProducts is the one skill whose tasks ask the buyer to clarify, where the others wait for an approval.
const GetProducts = "get_products"

// Viewer shows tasks as replies.
type Viewer struct {
	DB *store.DB
	// ResultContext, if set, may return the context of a task's result, as JSON, where that is not its request's.
	ResultContext func(*tasks.Task) string
}

// View returns the reply that shows a task as it stands.
func (v Viewer) View(ctx context.Context, t *tasks.Task) (Reply, error) {
	body, err := v.DB.Blob(ctx, t.Result)
	reply := viewWith(t, body)
	reply.echo(shape.ParseValid(string(t.Input)))
	if v.ResultContext != nil {
		reply.resultContext = v.ResultContext(t)
	}
	return reply, err
}

// Receipt returns the reply that says only that a task was taken on.
func Receipt(t *tasks.Task) Reply {
	reply := Reply{Status: submitted, Task: t, Deferred: true, Note: t.Note}
	if t.Phase.State() != submitted {
		reply.Note = "The work was taken on; follow it by its task_id."
	}
	reply.echo(shape.ParseValid(string(t.Input)))
	return reply
}

// Progress is how far a task that is working has come.
type Progress struct {
	Percentage int    `json:"percentage"`
	Step       string `json:"current_step"`
}

// ProgressOf returns a task's progress.
func ProgressOf(t *tasks.Task) *Progress { return &Progress{t.Percent, t.Note} }

func viewWith(t *tasks.Task, body []byte) Reply {
	reply := Reply{Status: t.Phase.State(), Note: t.Note, Error: t.Error, Task: t}
	switch t.Phase {
	case tasks.Completed, tasks.Asking:
		reply.Body = body
	case tasks.Queried:
		reason := "CLARIFICATION_NEEDED"
		if t.Kind != GetProducts {
			reason = "APPROVAL_REQUIRED"
		}
		reply.Body = []byte(`{"reason":"` + reason + `"}`)
	case tasks.Working, tasks.Approved:
		reply.Body = []byte(store.Encode(ProgressOf(t)))
	}
	return reply
}
