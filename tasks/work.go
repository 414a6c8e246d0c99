package tasks

import (
	"context"
	"errors"
	"sync"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/jobs"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/store/room"
)

// mostAttempts spans about two minutes of backoff, which outlasts a failover.
const mostAttempts = 10

// errOvertaken means that the task moved on, or another worker took it.
var errOvertaken = errors.New("the task has moved on")

// work runs a queued or approved task to its next resting place.
func (e *Engine) work(ctx context.Context, job jobs.Job) error {
	t, err := e.change(ctx, job.ID, func(tx *store.Tx, t *Task) error {
		switch {
		case !t.Phase.Busy():
			return errOvertaken
		case job.Attempt > mostAttempts:
			const givenUp = "the work failed %d times and was given up; send the request again"
			return e.fail(tx, t, adcp.Errorf(adcp.ServiceUnavailable, givenUp, mostAttempts))
		case t.Phase == Approved:
			return nil
		}
		t.Runs++
		return e.move(tx, t, Working, "Work has started.")
	})
	if err == nil && t.Phase.Busy() {
		err = e.run(ctx, t)
	}
	if errors.Is(err, errOvertaken) || errors.Is(err, ErrNotFound) {
		return nil
	}
	return err
}

func (e *Engine) run(ctx context.Context, taken *Task) error {
	mine := func(t *Task) error {
		if t.Phase != taken.Phase || t.Runs != taken.Runs {
			return errOvertaken
		}
		return nil
	}
	// A cancel, on whichever replica, stops the calls that the work is making.
	working, stop := context.WithCancelCause(ctx)
	var watching sync.WaitGroup
	defer watching.Wait()
	defer stop(nil)
	watching.Go(func() {
		for t, err := range e.Watch(working, taken.ID) {
			if err == nil && mine(t) != nil {
				stop(errOvertaken)
			}
		}
	})
	progress := func(percent int, step string) {
		// Progress is a courtesy: the work goes on if it cannot be told.
		_, _ = e.change(working, taken.ID, func(tx *store.Tx, t *Task) error {
			if err := mine(t); err != nil {
				return err
			}
			t.Percent = percent
			return e.move(tx, t, Working, step)
		})
	}
	// Queued work may grow to many times its request, so it needs room again.
	use := room.Use{Principal: taken.Principal, Need: room.Browsing}
	if taken.Phase == Approved {
		use.Need = room.Deciding
	}
	err := e.o.Room.Update(working, func(tx *store.Tx) (room.Use, error) {
		outcome, err := e.o.Worker.Work(tx, taken, progress)
		if err != nil {
			return use, err
		}
		t, err := e.Load(tx, taken.ID)
		if err != nil {
			return use, err
		}
		if err := mine(t); err != nil {
			return use, err
		}
		return use, e.settle(tx, t, outcome)
	})
	if refusal := adcp.AsError(err); refusal != nil {
		_, err = e.change(ctx, taken.ID, func(tx *store.Tx, t *Task) error {
			if err := mine(t); err != nil {
				return err
			}
			return e.fail(tx, t, refusal)
		})
	}
	if err != nil && errors.Is(context.Cause(working), errOvertaken) {
		return errOvertaken
	}
	return err
}

func (e *Engine) fail(tx *store.Tx, t *Task, reason *adcp.Error) error {
	t.Error = reason
	if t.Review != nil {
		e.audit(tx, t, "", "fail", reason.Message)
	}
	return e.move(tx, t, Failed, reason.Message)
}

// lapse ends a task that waited past its deadline for a person.
func (e *Engine) lapse(ctx context.Context, job jobs.Job) error {
	_, err := e.change(ctx, job.ID, func(tx *store.Tx, t *Task) error {
		switch {
		case t.Deadline.IsZero():
			return nil
		case t.Deadline.After(e.now()):
			tx.Schedule(jobDeadline, t.ID, t.Deadline)
			return nil
		case t.Phase == Asking:
			return e.fail(tx, t, adcp.Errorf(adcp.InvalidState, "the question was not answered in time; send the request again"))
		}
		t.Error = adcp.Errorf(adcp.InvalidState, "the review did not end by its deadline, so nothing is held; send the request again")
		e.audit(tx, t, "", "lapse", "")
		return e.move(tx, t, Rejected, t.Error.Message)
	})
	if errors.Is(err, ErrNotFound) {
		return nil
	}
	return err
}
