package a2a

import (
	"context"
	"net/http"
	"time"

	"github.com/avails/avails/agent/internal/door"
	"github.com/avails/avails/tasks"
)

// keepAlive is under the idle timeouts of common proxies.
const keepAlive = 15 * time.Second

func (x *exchange) stream() error {
	leave, full := x.Gate.EnterStream(x.caller.Principal)
	if full == nil {
		defer leave()
	} else if x.refusal == nil {
		x.refusal = full
	}
	// The profile has no unfinished tasks to stream: it gets the one reply.
	v, err := x.call(x.profile)
	if err != nil {
		return err
	}
	x.result().taskEvent(&v)
	if !x.flush() {
		return nil
	}
	if t := v.reply.Task; t != nil && !v.reply.Deferred && !rests(t) {
		return x.follow(t)
	}
	return x.finish(&v)
}

func (x *exchange) subscribe() error {
	v, err := x.find(x.params.ID)
	if err != nil {
		return err
	}
	ended := v.reply.Deferred || v.reply.Task.Phase.Final()
	if ended && x.dialect == current {
		return failure(codeUnsupported, "the task is %s and will not change; GetTask returns it", v.state)
	}
	leave, full := x.Gate.EnterStream(x.caller.Principal)
	if full != nil {
		return full
	}
	defer leave()
	x.result().taskEvent(&v)
	if !x.flush() {
		return nil
	}
	if ended {
		return x.finish(&v)
	}
	return x.follow(v.reply.Task)
}

// rests reports whether a stream ends here: the task is over, or waits for its owner.
func rests(t *tasks.Task) bool { return t.Phase.Final() || t.Phase.HasQuestion() }

// finish marks the end of a stream whose first event said everything. Only 0.3 has such a mark.
func (x *exchange) finish(v *view) error {
	if x.dialect == legacy {
		x.result().statusEvent(v, true)
		x.flush()
	}
	return nil
}

// follow sends a task's changes since shown, until it rests or the caller goes.
func (x *exchange) follow(shown *tasks.Task) error {
	x.leave()
	x.leave = func() {}
	ctx, stop := context.WithCancel(x.ctx)
	defer stop()
	changes := make(chan *tasks.Task)
	go func(id string) {
		defer close(changes)
		for t, err := range x.Tasks.Engine.Watch(ctx, id) {
			if err != nil {
				return
			}
			select {
			case changes <- t:
			case <-ctx.Done():
			}
		}
	}(shown.ID)
	idle := time.NewTicker(keepAlive)
	defer idle.Stop()
	for {
		t, open := shown, true
		select {
		case <-x.Gate.Closing:
			return nil
		case <-idle.C:
			door.Extend(x.w, keepAlive+door.Patience)
			_, _ = x.w.Write([]byte(": alive\n\n"))
			open = http.NewResponseController(x.w).Flush() == nil
		case t, open = <-changes:
		}
		if !open {
			return nil
		}
		_, valid := x.Tokens.Recall(x.caller.Digest)
		revoked := x.caller.Digest != "" && !valid
		if revoked || !x.Tasks.MayRead(x.caller, t) {
			return tasks.ErrNotFound
		}
		if t.Updated.Equal(shown.Updated) && t.Phase == shown.Phase && t.Note == shown.Note {
			continue
		}
		if more, err := x.tell(shown, t); !more {
			return err
		}
		shown = t
	}
}

func (x *exchange) tell(shown, t *tasks.Task) (more bool, err error) {
	// Work that began and ended between two looks was still work.
	if t.Runs > shown.Runs && t.Phase != tasks.Working {
		working := view{id: t.ID, contextID: t.ContextID, state: "working", at: t.Updated}
		x.result().statusEvent(&working, false)
		x.flush()
	}
	reply, err := x.Calls.View(x.ctx, t)
	if err != nil {
		return false, err
	}
	v := viewOf(reply, nil)
	if t.Phase.Final() {
		x.result().artifactEvent(&v)
		x.flush()
	}
	x.result().statusEvent(&v, rests(t))
	return x.flush() && !rests(t), nil
}

// flush sends the reply so far as one event, and reports whether the caller took it.
func (x *exchange) flush() bool {
	if !x.streaming {
		x.streaming = true
		header := x.w.Header()
		header.Set("Content-Type", "text/event-stream")
		header.Set("Cache-Control", "no-cache")
		header.Set("X-Accel-Buffering", "no")
	}
	door.Extend(x.w, keepAlive+door.Patience)
	// A caller's own context may span lines, and an event may not. In JSON a line break is only space.
	for i, c := range x.out {
		if c == '\n' || c == '\r' {
			x.out[i] = ' '
		}
	}
	_, _ = x.w.Write([]byte("data: "))
	_, _ = x.w.Write(x.raw("}\n\n").out)
	x.out = x.out[:0]
	return http.NewResponseController(x.w).Flush() == nil
}
