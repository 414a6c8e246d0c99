package a2a

import (
	"strconv"
	"strings"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/agent/internal/call"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/tasks"
)

// view is an A2A task: a durable one, or one that only wraps a reply.
type view struct {
	id, contextID, state string
	at                   time.Time
	reply                call.Reply
	history              []tasks.Entry
	// bare leaves the payload out.
	bare bool
}

// A receipt's id is that of its durable task under another prefix, so it needs no record.
const (
	durablePrefix = "task_"
	receiptPrefix = "receipt_"
)

// viewOf shows a reply that has a durable task. Deferred work is a completed
// receipt, which is what AdCP's clients expect.
func viewOf(reply call.Reply, historyLength *adcp.Int) view {
	t := reply.Task
	if reply.Deferred {
		id := receiptPrefix + strings.TrimPrefix(t.ID, durablePrefix)
		return view{id: id, contextID: t.ContextID, state: "completed", at: t.Created, reply: reply}
	}
	v := view{id: t.ID, contextID: t.ContextID, state: reply.Status, at: t.Updated, reply: reply, history: t.History}
	if historyLength != nil {
		v.history = v.history[len(v.history)-min(max(int(*historyLength), 0), len(v.history)):]
	}
	return v
}

// hasArtifact is true when there is an outcome. AdCP's clients look for a
// question there too, and A2A's in the status.
func (v *view) hasArtifact() bool { return !v.bare && v.state != "submitted" && v.state != "working" }

// encoder appends A2A's JSON around payloads that are already encoded.
type encoder struct {
	dialect
	// profile is true under AdCP's profile extension.
	profile bool
	out     []byte
}

func (e *encoder) raw(text string) *encoder {
	e.out = append(e.out, text...)
	return e
}

func (e *encoder) quote(text string) *encoder {
	e.out, _ = jsontext.AppendQuote(e.out, text)
	return e
}

// open starts an object, which 0.3 marks with its kind.
func (e *encoder) open(kind string) *encoder {
	if e.dialect == legacy {
		return e.raw(`{"kind":"`).raw(kind).raw(`",`)
	}
	return e.raw("{")
}

// event writes what 1.0 puts under a name that says what it is, and 0.3 bare.
func (e *encoder) event(name string, write func()) {
	if e.dialect == legacy {
		write()
		return
	}
	e.raw(`{"`).raw(name).raw(`":`)
	write()
	e.raw("}")
}

func (e *encoder) taskEvent(v *view) { e.event("task", func() { e.task(v) }) }

func (e *encoder) task(v *view) {
	e.open("task").raw(`"id":`).quote(v.id).raw(`,"contextId":`).quote(v.contextID).raw(`,"status":`).status(v)
	if v.hasArtifact() {
		e.raw(`,"artifacts":[`).artifact(v).raw("]")
	}
	for i, entry := range v.history {
		if i == 0 {
			e.raw(`,"history":[`)
		} else {
			e.raw(",")
		}
		id := entry.MessageID
		if id == "" {
			id = v.id + "-" + strconv.FormatInt(entry.At.UnixMilli(), 36) + "-" + entry.From
		}
		e.message(v, id, entry.From == tasks.FromOwner, entry.Text).raw("]}")
	}
	if len(v.history) > 0 {
		e.raw("]")
	}
	e.raw("}")
}

// ids writes the members that tie something to its task.
func (e *encoder) ids(v *view) *encoder {
	return e.raw(`"taskId":`).quote(v.id).raw(`,"contextId":`).quote(v.contextID)
}

// message leaves its parts open.
func (e *encoder) message(v *view, id string, fromUser bool, text string) *encoder {
	role := "agent"
	if fromUser {
		role = "user"
	}
	if e.dialect == current {
		role = "ROLE_" + strings.ToUpper(role)
	}
	e.open("message").raw(`"messageId":`).quote(id).raw(`,"role":"`).raw(role).raw(`",`).ids(v)
	return e.raw(`,"parts":[`).open("text").raw(`"text":`).quote(text).raw("}")
}

func (e *encoder) data(v *view) *encoder {
	e.open("data").raw(`"data":`)
	e.out = v.reply.Append(e.out)
	return e.raw("}")
}

// timestampForm is A2A's. Its width is fixed, so two refusals that must not be
// told apart have one length.
const timestampForm = "2006-01-02T15:04:05.000Z"

func (e *encoder) status(v *view) *encoder {
	e.raw(`{"state":"`).raw(e.state(v.state)).raw(`","timestamp":"`)
	e.out = v.at.UTC().AppendFormat(e.out, timestampForm)
	e.raw(`"`)
	if v.reply.Note != "" {
		e.raw(`,"message":`).message(v, v.id+"-"+v.state+"-"+strconv.FormatInt(v.at.UnixMilli(), 36), false, v.reply.Note)
		if !v.bare && (!v.hasArtifact() || v.state == "input-required") {
			e.raw(",").data(v)
		}
		e.raw("]}")
	}
	return e.raw("}")
}

func (e *encoder) artifact(v *view) *encoder {
	e.raw(`{"artifactId":"adcp-result","name":"result",`)
	// @adcp/sdk 6 takes the handle from here, and the profile forbids it.
	if v.reply.Deferred && !e.profile {
		e.raw(`"metadata":{"adcp_task_id":`).quote(v.reply.Task.ID).raw("},")
	}
	e.raw(`"parts":[`).data(v)
	// AdCP's Python client reads nothing of a task that waits but its artifact's text.
	if v.state == "input-required" && v.reply.Note != "" {
		e.raw(",").open("text").raw(`"text":`).quote(v.reply.Note).raw("}")
	}
	return e.raw("]}")
}

func (e *encoder) statusEvent(v *view, final bool) {
	e.event("statusUpdate", func() {
		e.open("status-update").ids(v).raw(`,"status":`).status(v)
		if e.dialect == legacy {
			e.raw(`,"final":`).raw(strconv.FormatBool(final))
		}
		e.raw("}")
	})
}

func (e *encoder) artifactEvent(v *view) {
	e.event("artifactUpdate", func() {
		e.open("artifact-update").ids(v).raw(`,"lastChunk":true,"artifact":`).artifact(v).raw("}")
	})
}

// PushBody returns what goes to a push config, in the version that registered it.
func PushBody(reply call.Reply, p tasks.Push) []byte {
	e, v := encoder{dialect: dialect(p.Dialect)}, viewOf(reply, new(adcp.Int))
	if reply.Task.Phase.Final() {
		e.taskEvent(&v)
	} else {
		e.statusEvent(&v, true)
	}
	return e.out
}
