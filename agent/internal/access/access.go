// Package access decides which tasks a caller may reach. To anyone else a task is
// exactly like one that does not exist.
//
// It must not know what a task is about, nor change one.
package access

import (
	"context"
	"slices"

	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/tasks"
)

// Tasks reads tasks on a caller's behalf.
type Tasks struct {
	Engine *tasks.Engine
	// Grants reports whether a buyer may still act for its account.
	Grants func(curation.Buyer) bool
}

// Owner returns the buyer that a task belongs to.
func Owner(t *tasks.Task) curation.Buyer {
	return curation.Buyer{Principal: t.Principal, Account: t.Account}
}

// NoLongerGranted refuses what was begun for an account that its buyer has since lost.
func NoLongerGranted() error {
	return adcp.Errorf(adcp.AccountNotFound, "the account is no longer granted to this buyer")
}

// owns checks the account's grant again. A task without a principal belongs to whoever has its id.
func (a *Tasks) owns(caller auth.Caller, t *tasks.Task) bool {
	return t.Principal == "" || t.Principal == caller.Principal && a.Grants(Owner(t))
}

// MayRead reports whether a caller owns a task, or is a reviewer and it came up for review.
func (a *Tasks) MayRead(caller auth.Caller, t *tasks.Task) bool {
	return a.owns(caller, t) || t.Review != nil && caller.Role.Covers(auth.Reviewer)
}

// Read returns a task that the caller may read. Any other is tasks.ErrNotFound.
func (a *Tasks) Read(ctx context.Context, caller auth.Caller, id string) (*tasks.Task, error) {
	t, err := a.Engine.Get(ctx, id)
	if err == nil && !a.MayRead(caller, t) {
		return nil, tasks.ErrNotFound
	}
	return t, err
}

// Own is Read for what only the owner may do.
func (a *Tasks) Own(ctx context.Context, caller auth.Caller, id string) (*tasks.Task, error) {
	t, err := a.Engine.Get(ctx, id)
	if err == nil && !a.owns(caller, t) {
		return nil, tasks.ErrNotFound
	}
	return t, err
}

// List returns a caller's own tasks, the newest first.
func (a *Tasks) List(ctx context.Context, caller auth.Caller) ([]*tasks.Task, error) {
	list, err := a.Engine.List(ctx, caller.Principal)
	return slices.DeleteFunc(list, func(t *tasks.Task) bool { return !a.owns(caller, t) }), err
}

// SortKey returns text that orders such a list by one of list_tasks' fields, with no ties.
func SortKey(t *tasks.Task, field string) string {
	const sortable = "20060102150405.000 "
	var first string
	switch field {
	case "updated_at":
		first = t.Updated.Format(sortable)
	case "status":
		first = t.Phase.State()
	case "task_type":
		first = t.Kind
	}
	return first + " " + t.Created.Format(sortable) + t.ID
}
