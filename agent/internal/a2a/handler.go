package a2a

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/agent/internal/access"
	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/agent/internal/call"
	"github.com/avails/avails/agent/internal/door"
	"github.com/avails/avails/agent/internal/push"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/tasks"
)

// Handler serves /a2a.
type Handler struct {
	Calls  *call.Dispatcher
	Tokens *auth.Tokens
	Tasks  *access.Tasks
	Pushes *push.Checker
	Gate   *door.Gate
	// Secret returns the key of page tokens.
	Secret func() string
	Now    func() time.Time
}

type method struct {
	current, legacy string
	run             func(*exchange) error
	// sends puts a refusal of the caller in a failed task, where AdCP's clients read it.
	sends bool
}

var methods = []method{
	{"SendMessage", "message/send", (*exchange).send, true},
	{"SendStreamingMessage", "message/stream", (*exchange).stream, true},
	{"GetTask", "tasks/get", (*exchange).get, false},
	{"ListTasks", "tasks/list", (*exchange).list, false},
	{"CancelTask", "tasks/cancel", (*exchange).cancel, false},
	{"SubscribeToTask", "tasks/resubscribe", (*exchange).subscribe, false},
	{"CreateTaskPushNotificationConfig", "tasks/pushNotificationConfig/set", (*exchange).setPush, false},
	{"GetTaskPushNotificationConfig", "tasks/pushNotificationConfig/get", (*exchange).getPush, false},
	{"ListTaskPushNotificationConfigs", "tasks/pushNotificationConfig/list", (*exchange).listPushes, false},
	{"DeleteTaskPushNotificationConfig", "tasks/pushNotificationConfig/delete", (*exchange).deletePush, false},
	{"GetExtendedAgentCard", "agent/getAuthenticatedExtendedCard", func(*exchange) error {
		return failure(codeNoExtendedCard, "there is no extended card; the public one is complete")
	}, false},
}

// exchange is one JSON-RPC request and its reply. Its encoder holds the reply so far.
type exchange struct {
	*Handler
	encoder
	w       http.ResponseWriter
	ctx     context.Context
	id      string
	params  params
	caller  auth.Caller
	refusal *adcp.Error
	// leave gives back the request's place at the gate.
	leave   func()
	scratch []byte
	// streaming is true once events have begun.
	streaming bool
}

// buffers hold a reply and the page inside it, which would otherwise be most of the garbage.
type buffers struct{ out, scratch []byte }

var pool = sync.Pool{New: func() any { return new(buffers) }}

const largestPooled = 1 << 20

func (h *Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	b := pool.Get().(*buffers)
	x := &exchange{Handler: h, w: w, ctx: r.Context(), id: "null", leave: func() {}, encoder: encoder{out: b.out[:0]}, scratch: b.scratch}
	defer func() {
		x.leave()
		if cap(x.out) <= largestPooled {
			b.out, b.scratch = x.out, x.scratch
			pool.Put(b)
		}
	}()
	status := http.StatusOK
	if err := x.serve(r); err != nil {
		failed := x.translate(err)
		x.out = x.out[:0]
		x.raw(`{"jsonrpc":"2.0","id":`).raw(x.id).raw(`,"error":`).raw(store.Encode(failed))
		status = max(failed.status, status)
		if x.streaming {
			x.flush()
		}
	}
	if !x.streaming {
		door.WriteJSON(w, status, x.raw("}").out)
	}
}

// result starts a successful reply, which the caller continues with its value.
func (x *exchange) result() *encoder {
	return x.raw(`{"jsonrpc":"2.0","id":`).raw(x.id).raw(`,"result":`)
}

func (x *exchange) serve(r *http.Request) error {
	x.caller, x.refusal = x.Tokens.Admit(r)
	body, refusal, status := x.Gate.Read(x.w, r, x.caller.Principal)
	if refusal != nil {
		door.Explain(x.w, refusal)
		return refused(codeInvalidRequest, status, refusal)
	}
	m, err := x.decode(body)
	if err != nil {
		return err
	}
	if err := x.negotiate(r.Header); err != nil {
		return err
	}
	x.enter()
	if x.refusal != nil && !m.sends {
		return x.refusal
	}
	return m.run(x)
}

// enter takes a place at the gate for a caller that was admitted, or notes why not.
func (x *exchange) enter() {
	if x.refusal != nil {
		return
	}
	leave, full := x.Gate.Enter(x.caller.Principal)
	if full != nil {
		x.refusal = full
		return
	}
	x.leave = leave
}

func (x *exchange) decode(body []byte) (m method, err error) {
	request, fault := shape.Parse(body)
	if fault != nil {
		return m, failure(codeParse, "the body is not valid JSON: %s", fault.Error())
	}
	if id := request.Get("id"); id.Kind() == '"' || id.Kind() == '0' {
		x.id = id.Raw()
	} else if id.Exists() && id.Kind() != 'n' {
		return m, failure(codeInvalidRequest, "id must be a string or a number")
	}
	name := request.Get("method").Text()
	if request.Get("jsonrpc").Text() != "2.0" || name == "" {
		return m, failure(codeInvalidRequest, `the body must be one JSON-RPC request, with "jsonrpc": "2.0" and a method`)
	}
	at := slices.IndexFunc(methods, func(m method) bool { return m.current == name || m.legacy == name })
	if at < 0 {
		return m, failure(codeMethodNotFound, "unknown method %q; use SendMessage (A2A 1.0) or message/send (0.3)", shape.Clip(name))
	}
	m = methods[at]
	x.dialect = current
	if name == m.legacy {
		x.dialect = legacy
	}
	if given := request.Get("params"); given.Exists() {
		start, end := given.Span()
		if err := json.Unmarshal(body[start:end], &x.params); err != nil {
			var where jsontext.Pointer
			if wrong, ok := errors.AsType[*json.SemanticError](err); ok {
				where = wrong.JSONPointer
			}
			return m, failure(codeInvalidParams, "params%s has the wrong type", shape.Clip(strings.ReplaceAll(string(where), "/", ".")))
		}
	}
	return m, nil
}

func (x *exchange) negotiate(header http.Header) error {
	if version := header.Get("A2A-Version"); version != "" && !slices.Contains([]string{"1.0", "0.3"}, version[:min(len(version), 3)]) {
		return failure(codeVersion, "A2A %s is not supported; this agent speaks 1.0 and 0.3", shape.Clip(version))
	}
	for _, name := range []string{"A2a-Extensions", "X-A2a-Extensions"} {
		for _, line := range header[name] {
			for uri := range strings.SplitSeq(line, ",") {
				if strings.TrimSpace(uri) == Profile {
					x.profile = true
					x.w.Header().Set(name, Profile)
				}
			}
		}
	}
	return nil
}

func (x *exchange) translate(err error) *rpcError {
	if failed, ok := errors.AsType[*rpcError](err); ok {
		return failed
	}
	if errors.Is(err, tasks.ErrNotFound) || errors.Is(err, store.ErrGone) {
		return failure(codeTaskNotFound, "task not found")
	}
	refusal := call.Refusal(x.Calls.Log, err)
	switch status := door.Explain(x.w, refusal); status {
	case http.StatusBadRequest:
		return refused(codeInvalidParams, http.StatusOK, refusal)
	case http.StatusUnauthorized:
		return refused(codeUnauthenticated, status, refusal)
	default:
		return refused(codeInternal, status, refusal)
	}
}
