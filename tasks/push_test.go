package tasks

import (
	"errors"
	"net/http"
	"slices"
	"strconv"
	"sync/atomic"
	"testing"
	"time"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/jobs"
	"github.com/avails/avails/internal/testing/check"
	"github.com/avails/avails/internal/testing/e2e"
	"github.com/avails/avails/internal/webhook"
)

func TestOnlyWhatTheOwnerMustActOnIsPushed(t *testing.T) {
	b := setup(t)
	for _, phase := range everyPhase {
		id := b.in(phase, Push{ID: "loud"}, Push{ID: "quiet", Quiet: true})
		news := !slices.Contains([]Phase{Queued, Working, InReview, Approved}, phase)
		inTheReply := phase == Asking || phase == Completed
		check.Equal(t, "a push when "+string(phase), b.dueIn(jobPush, id+" loud") == 0, news)
		check.Equal(t, "a quiet one when "+string(phase), b.dueIn(jobPush, id+" quiet") == 0, news && !inTheReply)
	}
}

func TestAPushThatIsSetAfterTheEndIsSentTheOutcome(t *testing.T) {
	b := setup(t)
	for phase, want := range map[Phase]time.Duration{Completed: 0, InReview: unscheduled} {
		id := b.in(phase)
		check.Must(t, b.SetPush(t.Context(), id, Push{ID: "p"}))
		check.Equal(t, string(phase), b.dueIn(jobPush, id+" p"), want)
	}
}

func TestATaskTakesTenPushesAndReplacesThemByID(t *testing.T) {
	b := setup(t)
	id := b.in(InReview)
	set := func(n int) error { return b.SetPush(t.Context(), id, Push{ID: strconv.Itoa(n)}) }
	for n := range 10 {
		check.Must(t, set(n))
	}
	check.Must(t, set(3))
	check.Equal(t, "an eleventh is refused", adcp.AsError(set(10)) != nil, true)
	check.Must(t, b.DeletePush(t.Context(), id, "3"))
	check.Must(t, set(10))
}

func TestAPushIsRetriedWithThePresentState(t *testing.T) {
	b := setup(t)
	var status atomic.Int32
	hook := e2e.NewHook(t, func(w http.ResponseWriter, _ *http.Request, _ e2e.Delivery) {
		if status.Load() == http.StatusTooManyRequests {
			w.Header().Set("Retry-After", "1800")
		}
		w.WriteHeader(int(status.Load()))
	})
	target := webhook.Target{URL: hook.URL}
	id := b.in(Queried, Push{ID: "p", Target: target, Token: "secret"}, Push{ID: "barred", Target: target, Dialect: "withheld"})
	send := func(push string, attempt int) error {
		return b.push(t.Context(), jobs.Job{ID: id + " " + push, Attempt: attempt})
	}

	// A wait is cut by up to a quarter, at random.
	for _, c := range []struct {
		status, attempt int
		least, most     time.Duration
	}{
		{http.StatusBadGateway, 1, 750 * time.Millisecond, time.Second},
		{http.StatusNotFound, 4, 6 * time.Second, 8 * time.Second},
		{http.StatusBadGateway, 500, 450 * time.Second, 10 * time.Minute},
		{http.StatusTooManyRequests, 1, 30 * time.Minute, 30 * time.Minute},
	} {
		status.Store(int32(c.status))
		retry, _ := errors.AsType[jobs.Retry](send("p", c.attempt))
		if retry.After < c.least || retry.After > c.most {
			t.Errorf("%+v: the next attempt is in %s", c, retry.After)
		}
		check.Equal(t, "the body", hook.Next().Body, string(Queried))
	}

	check.Must(t, b.answer(id))
	check.Must(t, send("p", 2))
	check.Equal(t, "pushes of a question that has been answered", hook.Waiting(), 0)

	check.Must(t, b.cancel(id))
	for _, last := range []int32{http.StatusOK, http.StatusGone} {
		status.Store(last)
		check.Must(t, send("p", 3))
		sent := hook.Next()
		check.Equal(t, "the body", sent.Body, string(Canceled))
		check.Equal(t, "tokens", sent.Header.Get("X-A2A-Notification-Token")+" "+sent.Header.Get("A2A-Notification-Token"), "secret secret")
	}
	check.Must(t, send("barred", 1))
	check.Must(t, send("deleted", 1))
	check.Equal(t, "pushes that were withheld or deleted", hook.Waiting(), 0)
}
