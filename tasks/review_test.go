package tasks

import (
	"errors"
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/jobs"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/testing/check"
	"github.com/avails/avails/internal/testing/e2e"
)

func TestOfRacingDecisionsAndACancelOneWins(t *testing.T) {
	b := setup(t)
	moves := map[Phase]func(string) error{Approved: b.deciding(Approve), Rejected: b.deciding(Reject), Canceled: b.cancel}
	for range 20 {
		id := b.in(InReview)
		winners := make(chan Phase, len(moves))
		var racing sync.WaitGroup
		for phase, move := range moves {
			racing.Go(func() {
				err := move(id)
				if err == nil {
					winners <- phase
				} else if _, told := errors.AsType[WrongPhase](err); !told {
					t.Error(err)
				}
			})
		}
		racing.Wait()
		if len(winners) != 1 {
			t.Fatalf("%d winners", len(winners))
		}
		winner := <-winners
		check.Equal(t, "the phase", b.get(id).Phase, winner)
		check.Equal(t, "audit entries", len(b.trail(id)), 1)
		check.Equal(t, "released", b.marks(released, id) == 1, winner != Approved)
	}
}

func TestTheLoserOfARaceIsToldWhatWasDecided(t *testing.T) {
	b := setup(t)
	check.Equal(t, "a late cancel", fmt.Sprint(b.cancel(b.in(Approved))), "the task is working: a reviewer chose to approve it")
}

func TestAReviewEndsAtItsDeadlineWhateverWasAsked(t *testing.T) {
	b := setup(t)
	id := b.in(InReview)
	b.clock.Advance(time.Hour)
	later := b.in(InReview)
	check.Must(t, b.deciding(Ask)(id))
	check.Must(t, b.answer(id))
	left := b.config.Review.Deadline - time.Hour
	check.Equal(t, "the deadline", b.dueIn(jobDeadline, id), left)
	check.Equal(t, "the queue", b.queue(), []string{id, later})

	// The timer has not run yet, but the reservation has lapsed.
	b.clock.Advance(left + time.Millisecond)
	refusal := adcp.AsError(b.deciding(Approve)(id))
	check.Equal(t, "a late approval is refused", refusal != nil && refusal.Code == adcp.InvalidState, true)
	check.Must(t, b.lapse(t.Context(), jobs.Job{ID: id}))
	check.Equal(t, "the trail", b.trail(id), []string{"lapse", "answer", Ask})
	check.Equal(t, "the queue afterwards", b.queue(), []string{later})
}

func TestAnApprovalsTermsReachTheWorkerAndTheTrail(t *testing.T) {
	b := setup(t)
	b.does = func(_ *store.Tx, task *Task, _ func(int, string)) (Outcome, error) {
		return Outcome{Result: task.Review.Decision.Terms}, nil
	}
	id, terms := b.in(InReview), jsontext.Value(`{"hold_hours":200}`)
	_, err := b.Decide(t.Context(), id, Decision{Verdict: Approve, By: "dana", Note: "Peak season.", Terms: terms})
	check.Must(t, err)
	check.Must(t, b.attempt(id, 1))
	check.Equal(t, "what the worker read", b.get(id).Result.Text, string(terms))
	b.in(Rejected)
	entries, err := b.Audit(t.Context(), id, time.Time{}, 10)
	check.Must(t, err)
	check.Equal(t, "the trail", entries, []AuditEntry{{
		At: b.clock.Now(), By: "dana", Action: Approve, TaskID: id, Owner: "acme", Title: "A <large> order", Note: "Peak season.", Terms: terms,
	}})
}

func TestTheTeamIsToldOfWhatStillWaits(t *testing.T) {
	b := setup(t)
	check.Equal(t, "without a webhook", b.dueIn(jobNotify, b.in(InReview)), unscheduled)
	chat := e2e.NewHook(t, nil)
	b.config.Review.Webhook = chat.URL
	id := b.in(InReview)
	check.Equal(t, "with one", b.dueIn(jobNotify, id), 0)
	check.Must(t, b.notifyTeam(t.Context(), jobs.Job{ID: id}))
	check.Equal(t, "the text", chat.Next().S("text"),
		"Review needed for acme: A &lt;large&gt; order (amount)\n</console/reviews/"+id+"|Open it in the console>")
	check.Must(t, b.cancel(id))
	check.Must(t, b.notifyTeam(t.Context(), jobs.Job{ID: id}))
	check.Equal(t, "messages about a task that has ended", chat.Waiting(), 0)
}
