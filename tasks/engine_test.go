package tasks

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/avails/avails/internal/jobs"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/testing/check"
	"github.com/avails/avails/internal/testing/storetest"
)

var everyPhase = []Phase{Queued, Working, Asking, InReview, Queried, Approved, Completed, Failed, Rejected, Canceled}

func TestWhatEachEventDoesInEachPhase(t *testing.T) {
	b := setup(t)
	pastTheDeadline := func(id string) error {
		b.clock.Advance(b.config.Review.Deadline)
		return b.lapse(t.Context(), jobs.Job{ID: id})
	}
	for _, event := range []struct {
		name   string
		happen func(id string) error
		// In any other phase a person is refused, and a job does nothing.
		leads map[Phase]Phase
		job   bool
	}{
		{"a cancel", b.cancel,
			map[Phase]Phase{Queued: Canceled, Working: Canceled, Asking: Canceled, InReview: Canceled, Queried: Canceled}, false},
		{"an answer", b.answer, map[Phase]Phase{Asking: Queued, Queried: InReview}, false},
		{"an approval", b.deciding(Approve), map[Phase]Phase{InReview: Approved}, false},
		{"a rejection", b.deciding(Reject), map[Phase]Phase{InReview: Rejected, Queried: Rejected}, false},
		{"a reviewer's question", b.deciding(Ask), map[Phase]Phase{InReview: Queried}, false},
		{"work", func(id string) error { return b.attempt(id, mostAttempts) },
			map[Phase]Phase{Queued: Completed, Working: Completed, Approved: Completed}, true},
		{"one attempt too many", func(id string) error { return b.attempt(id, mostAttempts+1) },
			map[Phase]Phase{Queued: Failed, Working: Failed, Approved: Failed}, true},
		{"the deadline", pastTheDeadline, map[Phase]Phase{Asking: Failed, InReview: Rejected, Queried: Rejected}, true},
	} {
		for _, from := range everyPhase {
			what := fmt.Sprintf("%s when %s", event.name, from)
			id := b.in(from)
			before := b.get(id)
			check.Equal(t, what+": the start", before.Phase, from)
			err := event.happen(id)
			after := b.get(id)

			want, moves := event.leads[from]
			_, refused := errors.AsType[WrongPhase](err)
			check.Equal(t, what+": refused", refused, !moves && !event.job)
			if !refused {
				check.Must(t, err)
			}
			if !moves {
				check.Equal(t, what+": the record", after, before)
				continue
			}
			check.Equal(t, what, after.Phase, want)
			check.Equal(t, what+": in the review queue", slices.Contains(b.queue(), id), want == InReview || want == Queried)
			check.Equal(t, what+": released", b.marks(released, id) == 1, want.Final() && want != Completed)
			check.Equal(t, what+": took effect", b.marks(effect, id) == 1, want == Completed)
		}
	}
}

func TestPhasesOnTheWire(t *testing.T) {
	var states []string
	for _, phase := range everyPhase {
		states = append(states, phase.State())
		check.Equal(t, "a question when "+string(phase), phase.HasQuestion(), phase.State() == "input-required")
	}
	check.Equal(t, "states", states, []string{
		"submitted", "working", "input-required", "submitted", "input-required", "working", "completed", "failed", "rejected", "canceled",
	})
}

func TestWorkIsScheduledWithTheMoveThatNeedsIt(t *testing.T) {
	b := setup(t)
	for phase, want := range map[Phase]time.Duration{Queued: 0, Approved: 0, Asking: unscheduled, InReview: unscheduled} {
		check.Equal(t, "work when "+string(phase), b.dueIn(jobWork, b.in(phase)), want)
	}
	id := b.in(Asking)
	check.Must(t, b.answer(id))
	check.Equal(t, "work after an answer", b.dueIn(jobWork, id), 0)
	check.Equal(t, "its input", string(b.get(id).Input), `"second"`)
	check.Equal(t, "the question's deadline", b.dueIn(jobDeadline, id), unscheduled)
}

func TestAnAnswerToAnEarlierQuestionIsRefused(t *testing.T) {
	b := setup(t)
	b.does = func(*store.Tx, *Task, func(int, string)) (Outcome, error) {
		return Outcome{Question: true, Note: "And when?"}, nil
	}
	id := b.in(Asking)
	stale := b.get(id)
	check.Must(t, b.answer(id))
	check.Must(t, b.attempt(id, 1))
	_, err := b.Answer(t.Context(), stale, Entry{Text: "For cyclists."}, nil)
	check.Equal(t, "the refusal", fmt.Sprint(err), "the task is input-required")
}

func TestAQuestionThatIsNotAnsweredFailsItsTask(t *testing.T) {
	b := setup(t)
	id := b.in(Asking)
	check.Equal(t, "the deadline", b.dueIn(jobDeadline, id), b.config.Tasks.AnswerDeadline)
	anonymous := b.create("", Outcome{Question: true})
	check.Equal(t, "an anonymous caller's", b.dueIn(jobDeadline, anonymous), b.config.Tasks.AnonymousRetention)

	b.clock.Advance(b.config.Tasks.AnswerDeadline - time.Millisecond)
	check.Must(t, b.lapse(t.Context(), jobs.Job{ID: id}))
	check.Equal(t, "after a timer that is early", b.get(id).Phase, Asking)
	check.Equal(t, "the timer, set again", b.dueIn(jobDeadline, id), time.Millisecond)

	b.clock.Advance(time.Millisecond)
	check.Must(t, b.lapse(t.Context(), jobs.Job{ID: id}))
	check.Equal(t, "the phase", b.get(id).Phase, Failed)
	check.Equal(t, "the error", b.get(id).Error.Message, "the question was not answered in time; send the request again")
}

func TestOnlyATaskThatHasEndedExpires(t *testing.T) {
	b := setup(t)
	db := b.o.DB
	lifetime := func(id string) time.Duration {
		return db.Redis.PTTL(t.Context(), db.Name(store.Task.Of(id))).Val().Round(5 * time.Minute)
	}
	for _, phase := range everyPhase {
		var want time.Duration
		if phase.Final() {
			want = b.config.Tasks.Retention
		}
		check.Equal(t, "the lifetime when "+string(phase), lifetime(b.in(phase)), want)
	}
	check.Equal(t, "an anonymous caller's", lifetime(b.create("", Outcome{})), b.config.Tasks.AnonymousRetention)

	id := b.in(Completed)
	b.clock.Advance(time.Hour)
	check.Must(t, b.DeletePush(t.Context(), id, "any"))
	check.Equal(t, "after a later write", lifetime(id), b.config.Tasks.Retention-time.Hour)

	b.clock.Advance(b.config.Tasks.Retention)
	check.Must(t, b.DeletePush(t.Context(), id, "any"))
	storetest.Eventually(t, "the task has expired", func() bool {
		_, err := b.Get(t.Context(), id)
		return errors.Is(err, ErrNotFound)
	})
	check.Equal(t, "listed", slices.Contains(b.ids(b.List(t.Context(), "acme")), id), false)
	for _, late := range []jobs.Handler{b.work, b.lapse, b.push, b.notifyTeam} {
		check.Must(t, late(t.Context(), jobs.Job{ID: id}))
	}
}

func TestListsAreTheOwnersAndTheNewestFirst(t *testing.T) {
	b := setup(t)
	var ids []string
	for _, owner := range []string{"acme", "other", "", "acme"} {
		ids = append(ids, b.create(owner, Outcome{Slow: len(ids) == 0}))
		b.clock.Advance(time.Second)
	}
	check.Equal(t, "acme's", b.ids(b.List(t.Context(), "acme")), []string{ids[3], ids[0]})
	check.Equal(t, "an anonymous caller's", b.ids(b.List(t.Context(), "")), nil)
	check.Equal(t, "two of all, open ones before any other", b.ids(b.Recent(t.Context(), 2)), []string{ids[3], ids[0]})
}

func TestALongHistoryKeepsItsFirstEntryAndItsLatest(t *testing.T) {
	var task Task
	for i := range historyLimit + 10 {
		task.say(Entry{Text: strconv.Itoa(i)})
	}
	check.Equal(t, "entries", len(task.History), historyLimit)
	check.Equal(t, "the first two", task.History[:2], []Entry{{Text: "0"}, {Text: "11"}})
}

func TestAWatcherSeesEachChangeUntilTheEnd(t *testing.T) {
	b := setup(t)
	id := b.in(InReview)
	next := map[Phase]func(string) error{InReview: b.deciding(Ask), Queried: b.cancel, Canceled: func(string) error { return nil }}
	var seen []Phase
	for task, err := range b.Watch(t.Context(), id) {
		check.Must(t, err)
		seen = append(seen, task.Phase)
		check.Must(t, next[task.Phase](id))
	}
	check.Equal(t, "phases", seen, []Phase{InReview, Queried, Canceled})
	check.Equal(t, "a wait that runs out", b.Await(t.Context(), b.get(b.in(Queued)), 0).Phase, Queued)
}
