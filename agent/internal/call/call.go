// Package call is the path of every request from a door to its skill and back: the role, the
// version, the shape, the account, the idempotency key, the wait for a task, and the errors.
//
// It must not know any one skill, nor any door.
package call

import (
	"context"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/agent/internal/idempotency"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/tasks"
)

// Request is one call of a skill, as a door hands it over.
type Request struct {
	Caller auth.Caller
	// Refusal is the door's own, such as a bad token. It is the answer, with context echoed.
	Refusal *adcp.Error
	// Name is that of the skill, or one of its aliases.
	Name string
	// Text is the input: a JSON object, as it was sent.
	Text []byte
	// Blocking waits for the answer, for as long as the synchronous window.
	Blocking bool

	// TaskID is the task that the message continues, if the door has such a thing.
	TaskID, ContextID, MessageID string
	// Push is the door's own kind of push config, not yet checked.
	Push *tasks.Push
	// Scratch may be used for the reply's Body.
	Scratch []byte
}

// Call is a request on its way through a skill.
type Call struct {
	Request
	Ctx   context.Context
	Skill *Skill
	// Input is Text, parsed.
	Input shape.Value
	// Buyer is the caller, with the account that the input names.
	Buyer curation.Buyer
	// Tx is committed with the idempotency record, if the skill returns no error.
	Tx *store.Tx
	// Patience, if the skill sets it, shortens the wait for its task.
	Patience time.Duration

	attempt idempotency.Attempt
}

// Result is what a skill came to: a body, or a task that has one or will.
type Result = idempotency.Answer

// Answer returns the result whose body is a value as JSON.
func Answer(body any) (Result, error) { return Result{Body: []byte(store.Encode(body))}, nil }

// Encoded returns the result of something that gives its body as JSON already.
func Encoded(body []byte, err error) (Result, error) { return Result{Body: body}, err }

// Members returns an object's members as they were sent, for a request that is put together from others.
func Members(object shape.Value) map[string]jsontext.Value {
	members := map[string]jsontext.Value{}
	for name, value := range object.Members() {
		members[name] = jsontext.Value(value.Raw())
	}
	return members
}
