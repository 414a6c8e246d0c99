package skills

import (
	"context"
	"slices"

	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/tasks"
)

// owns checks the account's grant again. A task without a principal belongs to
// whoever has its id.
func (s *Set) owns(caller auth.Caller, t *tasks.Task) bool {
	return t.Principal == "" || t.Principal == caller.Principal && s.Curation.Grants(WorkOf(t).Buyer)
}

// MayRead reports whether a caller owns a task, or is a reviewer and it came up for review.
func (s *Set) MayRead(caller auth.Caller, t *tasks.Task) bool {
	return s.owns(caller, t) || t.Review != nil && caller.Role.Covers(auth.Reviewer)
}

// Task returns a task that the caller may read. Any other is tasks.ErrNotFound.
func (s *Set) Task(ctx context.Context, caller auth.Caller, id string) (*tasks.Task, error) {
	t, err := s.Tasks.Get(ctx, id)
	if err == nil && !s.MayRead(caller, t) {
		return nil, tasks.ErrNotFound
	}
	return t, err
}

// OwnTask is Task for what only the owner may do.
func (s *Set) OwnTask(ctx context.Context, caller auth.Caller, id string) (*tasks.Task, error) {
	t, err := s.Tasks.Get(ctx, id)
	if err == nil && !s.owns(caller, t) {
		return nil, tasks.ErrNotFound
	}
	return t, err
}

// OwnTasks lists a caller's tasks, the newest first.
func (s *Set) OwnTasks(ctx context.Context, caller auth.Caller) ([]*tasks.Task, error) {
	list, err := s.Tasks.List(ctx, caller.Principal)
	return slices.DeleteFunc(list, func(t *tasks.Task) bool { return !s.owns(caller, t) }), err
}
