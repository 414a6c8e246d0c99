package feedwebhooks

import (
	"net/http"
	"testing"
	"time"

	"github.com/avails/avails/curation"
	"github.com/avails/avails/feedwebhooks/internal/feedtest"
	"github.com/avails/avails/internal/testing/check"
	"github.com/avails/avails/internal/testing/e2e"
)

func (b *bundle) resume(principal string) error {
	return b.Resume(b.t.Context(), feedtest.Acme.Account, principal, "hook")
}

func TestTheStatusOfASubscriberThatIsBehind(t *testing.T) {
	b := setup(t)
	b.replace(b.hook())
	b.endpoint.Status.Store(http.StatusTooManyRequests)
	b.Rename("One")
	b.deliver()
	b.Clock.Advance(time.Minute)
	b.Rename("Two")
	b.deliver()
	status := b.status()
	check.Equal(t, "the state", status.State, StateRetrying)
	check.Equal(t, "changes behind, and attempts", []int{int(status.Lag), len(status.Attempts)}, []int{2, 1})
	check.Equal(t, "the next attempt", status.NextAttempt.Sub(b.Clock.Now()), 9*time.Minute)
	largest := func() float64 {
		seconds, err := b.LargestLag(t.Context())
		check.Must(t, err)
		return seconds
	}
	check.Equal(t, "the largest lag", largest(), 60)

	check.Must(t, b.resume(""))
	check.Equal(t, "resumed before its time", b.deliver(), "One")
	b.replace(b.hook(paused))
	check.Equal(t, "the largest lag, once it is paused", largest(), 0)
}

func TestThePublisherResumesASubscriberFromWhereItStopped(t *testing.T) {
	b := setup(t)
	b.suspend()
	b.Rename("Two")
	shown := b.listed()[0]
	check.Equal(t, "its buyer is told why", e2e.Parse(string(shown.Ext)).S("avails.suspended"), b.status().Reason)
	check.Equal(t, "sending back what was shown is a change", b.replace(shown).Changed, false)

	b.EditAccount(curation.AccountEdit{Status: "closed"})
	check.Equal(t, "while the account is closed", refusal(b.resume("")), "INVALID_STATE")
	b.EditAccount(curation.AccountEdit{Status: "active"})
	check.Must(t, b.resume(""))
	check.Equal(t, "events", b.deliver(), "One Two")
	check.Equal(t, "the state", b.status().State+b.status().Reason, StateActive)
}

func TestABuyerResumesASubscriberByProvingItAgain(t *testing.T) {
	b := setup(t)
	b.suspend()
	b.replace(b.hook())
	check.Equal(t, "requests", b.deliver(), "challenge One")
}

func TestWhatThePublisherCannotResume(t *testing.T) {
	b := setup(t)
	check.Equal(t, "none", refusal(b.resume("")), "REFERENCE_NOT_FOUND subscriber_id")
	b.replace(b.hook(paused))
	check.Equal(t, "one that its buyer paused", refusal(b.resume("")), "INVALID_STATE")

	b.EditAccount(curation.AccountEdit{Grant: "agency"})
	_, err := b.try(b.NewSync(false), curation.Buyer{Principal: "agency", Account: feedtest.Acme.Account}, b.hook())
	check.Must(t, err)
	check.Equal(t, "one of two, unnamed", refusal(b.resume("")), "INVALID_REQUEST principal")
	check.Must(t, b.resume("agency"))
}
