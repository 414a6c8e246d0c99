package a2a

import (
	"cmp"
	"errors"
	"strings"

	"github.com/avails/avails/agent/internal/call"
	"github.com/avails/avails/agent/internal/door"
	"github.com/avails/avails/agent/internal/runner"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/tasks"
)

// longestID bounds the ids that a caller has us store.
const longestID = 256

func (x *exchange) send() error {
	c := x.params.Configuration
	v, err := x.call(!c.ReturnImmediately && (c.Blocking == nil || *c.Blocking))
	if err == nil {
		x.result().taskEvent(&v)
	}
	return err
}

// call runs the message's skill.
func (x *exchange) call(blocking bool) (view, error) {
	m, c := x.params.Message, x.params.Configuration
	switch {
	case m == nil:
		return view{}, failure(codeInvalidParams, "params.message is required")
	case m.ID == "" && x.dialect == current:
		return view{}, failure(codeInvalidParams, "params.message.messageId is required")
	case max(len(m.ID), len(m.ContextID), len(m.TaskID)) > longestID:
		return view{}, failure(codeInvalidParams, "messageId, contextId and taskId may have at most %d bytes", longestID)
	}
	skill, input, err := x.invocation(m)
	if err != nil {
		return view{}, err
	}
	reply := x.Calls.Call(x.ctx, call.Request{
		Caller: x.caller, Refusal: x.refusal, Name: skill, Text: []byte(input), Blocking: blocking,
		TaskID: m.TaskID, ContextID: m.ContextID, MessageID: m.ID, Push: cmp.Or(c.Push, c.LegacyPush).stored(x.dialect), Scratch: x.scratch,
	})
	if m.TaskID != "" && errors.Is(reply.Cause, tasks.ErrNotFound) && !strings.Contains(input, `"task_id"`) {
		return view{}, tasks.ErrNotFound
	}
	if reply.Task != nil {
		if x.profile && !reply.Deferred && (reply.Status == "submitted" || reply.Status == "working") {
			replayed := reply.Replayed
			reply = call.Receipt(reply.Task)
			reply.Replayed = replayed
		}
		return viewOf(reply, c.HistoryLength), nil
	}
	if cap(reply.Body) > cap(x.scratch) {
		x.scratch = reply.Body
	}
	// A plain read, or a refusal, is not stored. Its id is new, so that the refusal
	// of a message on a task never reads as that task's own failure.
	id := tasks.NewID()
	contextID := cmp.Or(m.ContextID, "ctx_"+strings.TrimPrefix(id, durablePrefix))
	v := view{id: id, contextID: contextID, state: "completed", at: x.Now(), reply: reply}
	if reply.Error != nil {
		v.state = "failed"
		door.Explain(x.w, reply.Error)
	}
	return v, nil
}

// invocation finds the skill and its input. Words alone are a brief or, on a
// task, the answer to its question.
func (x *exchange) invocation(m *message) (skill, input string, err error) {
	var words []string
	var data []shape.Value
	for _, p := range m.Parts {
		switch {
		case p.Data != nil:
			data = append(data, shape.ParseValid(string(p.Data)))
		case p.Text != nil:
			words = append(words, *p.Text)
		default:
			return "", "", failure(codeContentType, "only text and data parts are supported")
		}
	}
	text := strings.TrimSpace(strings.Join(words, "\n"))
	switch {
	case len(data) > 1 || x.profile && len(data) == 0:
		const onePart = `a message takes exactly one data part, {"skill": …, "input": {…}}; this one has %d`
		return "", "", failure(codeInvalidParams, onePart, len(data))
	case len(data) == 0 && text == "":
		return "", "", failure(codeInvalidParams, `params.message.parts needs a brief as text, or a data part {"skill": …, "input": {…}}`)
	case len(data) == 0 && m.TaskID != "":
		return runner.ContinueTask, `{"input":` + store.Encode(text) + "}", nil
	case len(data) == 0:
		return call.GetProducts, `{"buying_mode":"brief","brief":` + store.Encode(text) + "}", nil
	}
	return x.named(data[0])
}

// named reads the data part that names a skill.
func (x *exchange) named(data shape.Value) (skill, input string, err error) {
	skill = data.Get("skill").Text()
	switch {
	case x.profile && (skill == "" || data.Len() != 2 || data.Get("input").Kind() != '{'):
		const twoMembers = "under the AdCP profile the data part has exactly two members: skill, and an object named input"
		return "", "", failure(codeInvalidParams, twoMembers)
	case x.profile && x.Calls.Find(skill) == nil:
		return "", "", failure(codeInvalidParams, "unknown skill %q; the agent card lists the skills", shape.Clip(skill))
	case skill == "":
		return "", "", failure(codeInvalidParams, `the data part must name a skill: {"skill": "get_products", "input": {…}}`)
	case data.Has("input") && data.Has("parameters"):
		return "", "", failure(codeInvalidParams, "the data part has both input and parameters; give one")
	}
	input = cmp.Or(data.Get("input").Raw(), data.Get("parameters").Raw())
	if input == "" || input == "null" {
		input = "{}"
	}
	return skill, input, nil
}
