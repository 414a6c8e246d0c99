package tasks

import (
	"testing"
	"time"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/testing/check"
)

func TestABreakdownCommitsNothingAndTheNextAttemptCompletes(t *testing.T) {
	b := setup(t)
	id := b.in(Working)
	check.Equal(t, "effects of the attempt that broke down", b.marks(effect, id), 0)
	for attempt := 2; attempt <= 3; attempt++ {
		check.Must(t, b.attempt(id, attempt))
	}
	done := b.get(id)
	check.Equal(t, "runs", done.Runs, 2)
	check.Equal(t, "the result", done.Result.Text, `"done"`)
	check.Equal(t, "effects", b.marks(effect, id), 1)
}

func TestARefusalFailsTheTaskWithoutItsEffect(t *testing.T) {
	b := setup(t)
	b.does = func(*store.Tx, *Task, func(int, string)) (Outcome, error) {
		return Outcome{}, adcp.Errorf(adcp.Conflict, "sold out")
	}
	id := b.in(Approved)
	check.Must(t, b.attempt(id, 1))
	check.Equal(t, "the phase", b.get(id).Phase, Failed)
	check.Equal(t, "the error", b.get(id).Error.Message, "sold out")
	check.Equal(t, "effects and releases", []int{b.marks(effect, id), b.marks(released, id)}, []int{0, 1})
	check.Equal(t, "the trail", b.trail(id), []string{"fail", Approve})
}

func TestACancelStopsTheWorkAndDropsItsEffect(t *testing.T) {
	b := setup(t)
	b.does = func(tx *store.Tx, task *Task, progress func(int, string)) (Outcome, error) {
		progress(30, "Asking a source.")
		check.Equal(t, "progress", b.get(task.ID).Percent, 30)
		check.Must(t, b.cancel(task.ID))
		select {
		case <-tx.Context().Done():
		case <-time.After(time.Minute):
			t.Error("the work was not told to stop")
		}
		return Outcome{}, nil
	}
	id := b.in(Queued)
	check.Must(t, b.attempt(id, 1))
	check.Equal(t, "the phase", b.get(id).Phase, Canceled)
	check.Equal(t, "effects", b.marks(effect, id), 0)
}

func TestAWorkerThatWasOvertakenCommitsNothing(t *testing.T) {
	b := setup(t)
	b.does = func(_ *store.Tx, task *Task, _ func(int, string)) (Outcome, error) {
		check.Must(t, b.dieAtWork(task.ID))
		return Outcome{}, nil
	}
	id := b.in(Queued)
	check.Must(t, b.attempt(id, 1))
	check.Equal(t, "the phase", b.get(id).Phase, Working)
	check.Equal(t, "effects", b.marks(effect, id), 0)
}
