package call

import (
	"cmp"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/tasks"
)

// Protocol is the part of AdCP that every task here belongs to.
const Protocol = "media-buy"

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

	// resultContext, if set, replaces context where the reply stands inside another.
	version, context, resultContext string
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

// Context returns the caller's own context, as it was sent, or nil.
func (r *Reply) Context() jsontext.Value {
	if r.context == "" {
		return nil
	}
	return jsontext.Value(r.context)
}

// Append appends the whole response. Body and context go in byte for byte.
func (r *Reply) Append(dst []byte) []byte {
	member := func(start, text string) {
		dst = append(dst, start...)
		dst, _ = jsontext.AppendQuote(dst, text)
	}
	member(`{"status":`, r.Status)
	member(`,"adcp_version":`, r.version)
	if r.Task != nil {
		member(`,"task_id":`, r.Task.ID)
		member(`,"context_id":`, r.Task.ContextID)
	}
	if r.Note != "" {
		member(`,"message":`, r.Note)
	}
	if r.Replayed {
		dst = append(dst, `,"replayed":true`...)
	}
	if r.context != "" {
		dst = append(dst, `,"context":`...)
		dst = append(dst, r.context...)
	}
	if r.Error != nil {
		// AdCP wants it on the envelope and in the payload.
		refusal := store.Encode(r.Error)
		dst = append(dst, `,"adcp_error":`+refusal+`,"errors":[`+refusal+`]`...)
	}
	if len(r.Body) <= len("{}") {
		return append(dst, '}')
	}
	dst = append(dst, ',')
	return append(dst, r.Body[1:]...)
}

// AsResult returns a task's reply as it stands inside a webhook or a status.
func (r Reply) AsResult() []byte {
	r.context = cmp.Or(r.resultContext, r.context)
	return r.Append(nil)
}
