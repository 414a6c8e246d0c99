package a2a

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/avails/avails/agent/internal/access"
	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/agent/internal/call"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/cursor"
	"github.com/avails/avails/tasks"
)

// durable returns the id of the durable task that an id stands for.
func durable(id string) (durableID string, receipt bool, err error) {
	if id == "" {
		return "", false, failure(codeInvalidParams, "params needs the id of a task")
	}
	if rest, receipt := strings.CutPrefix(id, receiptPrefix); receipt {
		return durablePrefix + rest, true, nil
	}
	return id, false, nil
}

func (x *exchange) find(id string) (view, error) {
	id, receipt, err := durable(id)
	if err != nil {
		return view{}, err
	}
	t, err := x.Tasks.Read(x.ctx, x.caller, id)
	if err != nil {
		return view{}, err
	}
	if receipt {
		return viewOf(call.Receipt(t), nil), nil
	}
	reply, err := x.Calls.View(x.ctx, t)
	return viewOf(reply, x.params.HistoryLength), err
}

// own returns the caller's durable task. A receipt stands for it.
func (x *exchange) own(id string) (*tasks.Task, error) {
	id, _, err := durable(id)
	if err != nil {
		return nil, err
	}
	return x.Tasks.Own(x.ctx, x.caller, id)
}

func (x *exchange) get() error {
	v, err := x.find(x.params.ID)
	if err == nil {
		x.result().task(&v)
	}
	return err
}

func (x *exchange) cancel() error {
	t, err := x.own(x.params.ID)
	if err != nil {
		return err
	}
	if t.ID != x.params.ID {
		return failure(codeNotCancelable, "this task is only a receipt, and is completed; cancel %s", t.ID)
	}
	if t.Phase != tasks.Canceled {
		t, err = x.Tasks.Engine.Cancel(x.ctx, t.ID, x.caller.Principal)
	}
	if wrong, is := errors.AsType[tasks.WrongPhase](err); is {
		return failure(codeNotCancelable, "the task cannot be canceled, because %v", wrong)
	}
	if err != nil {
		return err
	}
	reply, err := x.Calls.View(x.ctx, t)
	if err != nil {
		return err
	}
	x.result().task(new(viewOf(reply, nil)))
	return nil
}

var states = []string{"submitted", "working", "input-required", "completed", "failed", "rejected", "canceled", "auth-required"}

func (x *exchange) list() error {
	p, size := &x.params, *cmp.Or(x.params.PageSize, new(adcp.Int(50)))
	at := slices.IndexFunc(states, func(state string) bool { return p.Status == state || p.Status == current.state(state) })
	switch {
	case size < 1 || size > 100:
		return failure(codeInvalidParams, "pageSize must be from 1 to 100")
	case at < 0 && p.Status != "" && p.Status != "TASK_STATE_UNSPECIFIED":
		return failure(codeInvalidParams, "status must be a task's state, such as %s", x.state("completed"))
	}
	if err := x.caller.Require(auth.Buyer, "listing tasks"); err != nil {
		return err
	}
	list, err := x.Tasks.List(x.ctx, x.caller)
	if err != nil {
		return err
	}
	list = slices.DeleteFunc(list, func(t *tasks.Task) bool {
		return t.ContextID != cmp.Or(p.ContextID, t.ContextID) || at >= 0 && t.Phase.State() != states[at] || t.Updated.Before(p.After)
	})
	scope := strings.Join([]string{"a2a tasks", x.caller.Principal, p.ContextID, strconv.Itoa(at)}, "\n")
	cursors, asked := cursor.List{Secret: x.Secret(), Scope: scope}, adcp.PageRequest{MaxResults: size, Cursor: p.PageToken}
	list, page, err := cursor.Page(cursors, asked, list, func(t *tasks.Task) string { return access.SortKey(t, "updated_at") }, true)
	if err != nil {
		return failure(codeInvalidParams, "pageToken is not from this list; start again without one")
	}
	return x.writeList(list, page, int(size))
}

func (x *exchange) writeList(list []*tasks.Task, page adcp.Page, size int) (err error) {
	p := &x.params
	x.result().raw(`{"tasks":[`)
	for i, t := range list {
		reply := call.Reply{Status: t.Phase.State(), Note: t.Note, Task: t}
		if p.IncludeArtifacts {
			if reply, err = x.Calls.View(x.ctx, t); err != nil {
				return err
			}
		}
		v := viewOf(reply, cmp.Or(p.HistoryLength, new(adcp.Int)))
		v.bare = !p.IncludeArtifacts
		if i > 0 {
			x.raw(",")
		}
		x.task(&v)
	}
	total, next := strconv.Itoa(page.TotalCount), strconv.Quote(page.Cursor)
	x.raw(`],"totalSize":`).raw(total).raw(`,"pageSize":`).raw(strconv.Itoa(size)).raw(`,"nextPageToken":`).raw(next)
	if x.dialect == legacy {
		// 0.3 never fixed this method's names, and its clients differ.
		x.raw(`,"total_size":`).raw(total).raw(`,"page_size":`).raw(strconv.Itoa(size)).raw(`,"next_page_token":`).raw(next)
	}
	x.raw("}")
	return nil
}
