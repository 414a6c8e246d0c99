package delivery_test

import (
	"errors"
	"net/http"
	"strconv"
	"testing"
	"time"

	"github.com/avails/avails/curation"
	"github.com/avails/avails/feedwebhooks/internal/delivery"
	"github.com/avails/avails/feedwebhooks/internal/feedtest"
	"github.com/avails/avails/feedwebhooks/internal/subscriber"
	"github.com/avails/avails/internal/jobs"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/testing/check"
	"github.com/avails/avails/internal/testing/e2e"
	"github.com/avails/avails/internal/testing/storetest"
	"github.com/avails/avails/internal/webhook"
)

// bundle is a courier, and one subscriber that has missed nothing so far.
type bundle struct {
	*feedtest.Publisher
	t        *testing.T
	courier  *delivery.Courier
	endpoint *feedtest.Endpoint
}

var name = subscriber.Name(feedtest.Acme, "hook")

func setup(t *testing.T) *bundle {
	t.Parallel()
	p := feedtest.NewPublisher(t)
	b := &bundle{Publisher: p, t: t, endpoint: feedtest.NewEndpoint(t)}
	b.courier = &delivery.Courier{
		DB: p.DB, Curation: p.Curation, Sender: p.Sender, Settings: p.Config.Feed, HasToken: func(string) bool { return true },
	}
	head, err := p.Curation.FeedHead(t.Context(), feedtest.Acme.Account)
	check.Must(t, err)
	b.update(func(tx *store.Tx) { tx.Set(store.FeedCursor.Of(name), store.Encode(subscriber.Cursor{Place: head}), 0) })
	b.subscribe(func(*subscriber.Subscriber) {})
	return b
}

func (b *bundle) update(change func(*store.Tx)) {
	check.Must(b.t, b.DB.Update(b.t.Context(), func(tx *store.Tx) error { change(tx); return nil }))
}

// subscribe starts the subscription anew, as edit leaves it.
func (b *bundle) subscribe(edit func(*subscriber.Subscriber)) {
	s := subscriber.Subscriber{
		ID: "hook", Target: webhook.Target{URL: b.endpoint.URL}, Events: curation.FeedEventTypes(), Active: true, Started: b.Clock.Now(),
	}
	edit(&s)
	b.update(func(tx *store.Tx) { subscriber.Save(tx, feedtest.Acme, subscriber.Set{s}, s.Started) })
}

// deliver runs the job, and returns the wait that it asks for, or 0 when it is done.
func (b *bundle) deliver() time.Duration {
	b.t.Helper()
	err := b.courier.Deliver(b.t.Context(), jobs.Job{ID: name, Yield: func() {}})
	if retry, planned := errors.AsType[jobs.Retry](err); planned {
		return retry.After
	}
	check.Must(b.t, err)
	return 0
}

func (b *bundle) stored() subscriber.Subscriber {
	set, err := subscriber.Decode(b.DB.Redis.HGet(b.t.Context(), b.DB.Name(store.Subscribers), subscriber.Field(feedtest.Acme)).Result())
	check.Must(b.t, err)
	return set[0]
}

func (b *bundle) cursor() *subscriber.Cursor {
	cursor, err := store.Decode[subscriber.Cursor](b.DB.Get(b.t.Context(), store.FeedCursor.Of(name)))
	check.Must(b.t, err)
	return cursor
}

const newPrice = `"pricing_options":[{"pricing_option_id":"cpm","pricing_model":"cpm","currency":"USD","fixed_price":11}]`

func TestEventsGoOnceAndInOrder(t *testing.T) {
	b := setup(t)
	b.Rename("One", "Two")
	b.deliver()
	first, second := b.endpoint.Next(), b.endpoint.Next()
	check.Equal(t, "names", first.S("event.payload.product.name")+" "+second.S("event.payload.product.name"), "One Two")
	check.Equal(t, "the chain of versions", second.S("previous_wholesale_feed_version"), first.S("wholesale_feed_version"))
	check.Equal(t, "one idempotency key for both", first.S("idempotency_key") == second.S("idempotency_key"), false)
	b.deliver()
	check.Equal(t, "a second run", b.endpoint.Heard(), "")
}

func TestOnlyWantedEventsAreSent(t *testing.T) {
	b := setup(t)
	b.subscribe(func(s *subscriber.Subscriber) { s.Events = []string{"product.priced"} })
	b.Rename("One")
	b.Patch(newPrice)
	b.Rename("Two")
	b.deliver()
	check.Equal(t, "events", b.endpoint.Heard(), "product.priced")
	lag, _, err := b.Curation.FeedLag(t.Context(), b.cursor().Place)
	check.Must(t, err)
	check.Equal(t, "the lag", lag, 0)
}

func TestAFailedEventHoldsBackTheNextAndIsRetriedWithTheSameBytes(t *testing.T) {
	b := setup(t)
	b.endpoint.Status.Store(http.StatusInternalServerError)
	b.Rename("One", "Two")
	wait, first := b.deliver(), b.endpoint.Next()
	for failures := 1; failures <= 12; failures++ {
		// A wait is cut by up to a quarter, at random.
		full := min(time.Second<<(failures-1), 15*time.Minute)
		if wait < full*3/4 || wait > full+time.Millisecond {
			t.Errorf("after %d failures it waits %s", failures, wait)
		}
		check.Equal(t, "the wait, when a change wakes it early", b.deliver(), wait)
		check.Equal(t, "requests meanwhile", b.endpoint.Heard(), "")
		b.Clock.Advance(wait)
		wait = b.deliver()
		again := b.endpoint.Next()
		check.Equal(t, "the retry's body", again.Body, first.Body)
		check.Equal(t, "the same signature", again.Header.Get("Signature") == first.Header.Get("Signature"), false)
	}
	check.Equal(t, "attempts kept", len(b.cursor().Attempts), 5)

	b.endpoint.Status.Store(http.StatusNoContent)
	b.Clock.Advance(wait)
	check.Equal(t, "the wait, once it works", b.deliver(), 0)
	check.Equal(t, "events", b.endpoint.Heard(), "One Two")
	check.Equal(t, "failures", b.cursor().Failures, 0)
}

func TestRetryAfterIsHonoured(t *testing.T) {
	b := setup(t)
	b.endpoint.Status.Store(http.StatusTooManyRequests)
	for _, change := range []string{"One", "Two"} {
		b.Rename(change)
		check.Equal(t, "the wait", b.deliver().Round(time.Second), 10*time.Minute)
	}
	check.Equal(t, "requests", b.endpoint.Heard(), "One")
}

func TestAnEndpointThatKeepsFailingIsSuspendedWhereItStood(t *testing.T) {
	b := setup(t)
	b.endpoint.Status.Store(http.StatusInternalServerError)
	b.Rename("One")
	began := b.Clock.Now()
	b.deliver()
	b.Clock.Advance(b.Config.Feed.SuspendAfter - time.Minute)
	b.deliver()
	check.Equal(t, "active a minute before the limit", b.stored().Active, true)
	b.Clock.Advance(time.Minute)
	check.Equal(t, "the wait", b.deliver(), 0)
	check.Equal(t, "the reason", b.stored().Suspended, "every attempt has failed since "+began.Format(time.RFC3339))
	b.Rename("Two")
	b.Clock.Advance(time.Hour)
	b.deliver()
	check.Equal(t, "requests", b.endpoint.Heard(), "One One One")

	b.subscribe(func(*subscriber.Subscriber) {})
	b.deliver()
	check.Equal(t, "failures that count after a new start", b.cursor().Failures, 1)
	check.Equal(t, "active after it", b.stored().Active, true)
}

func TestASubscriberThatFellOutOfTheLogIsToldToReadAgain(t *testing.T) {
	b := setup(t)
	for i := range 3 * b.Config.Feed.LogLength {
		b.Rename(strconv.Itoa(i))
	}
	b.deliver()
	b.Rename("Later")
	b.deliver()
	check.Equal(t, "events", b.endpoint.Heard(), "wholesale_feed.bulk_change Later")
}

func TestAWithheldEventIsNeverGoneBackTo(t *testing.T) {
	b := setup(t)
	b.Patch(newPrice)
	b.Patch(`"seller":{"only_accounts":["acc_other"]}`)
	b.endpoint.Status.Store(http.StatusServiceUnavailable)
	wait := b.deliver()
	check.Equal(t, "while the product is another's", b.endpoint.Heard(), "product.removed")

	// The price may be seen again now, but its turn has passed.
	b.Patch(`"seller":null`)
	b.endpoint.Status.Store(http.StatusOK)
	b.Clock.Advance(wait)
	b.deliver()
	check.Equal(t, "the retry", b.endpoint.Next().S("notification_type"), "product.removed")
	check.Equal(t, "the next", b.endpoint.Next().S("notification_type"), "product.created")
}

func TestABuyerWhoLostItsRightsIsSentNothing(t *testing.T) {
	t.Parallel()
	for reason, bar := range map[string]func(*bundle){
		"the account is no longer granted to this buyer": func(b *bundle) { b.EditAccount(curation.AccountEdit{Revoke: "acme"}) },
		"the account is closed":                          func(b *bundle) { b.EditAccount(curation.AccountEdit{Status: "closed"}) },
		"the buyer has no token that works":              func(b *bundle) { b.courier.HasToken = func(string) bool { return false } },
	} {
		t.Run(reason, func(t *testing.T) {
			b := setup(t)
			b.Rename("One")
			bar(b)
			b.deliver()
			check.Equal(t, "requests", b.endpoint.Heard(), "")
			check.Equal(t, "the reason", b.stored().Suspended, reason)
		})
	}
}

func TestASubscriberThatIsRemovedDuringAPostLeavesNoCursor(t *testing.T) {
	b := setup(t)
	leaving := e2e.NewHook(t, func(http.ResponseWriter, *http.Request, e2e.Delivery) {
		b.update(func(tx *store.Tx) { subscriber.Forget(tx, name) })
	})
	b.subscribe(func(s *subscriber.Subscriber) { s.Target.URL = leaving.URL })
	b.Rename("One", "Two")
	b.deliver()
	check.Equal(t, "requests", leaving.Waiting(), 1)
	check.Equal(t, "the cursor", b.cursor(), nil)
}

func TestAChangeWakesOnlyActiveSubscribers(t *testing.T) {
	b := setup(t)
	for _, active := range []bool{true, false} {
		b.subscribe(func(s *subscriber.Subscriber) { s.Active = active })
		woken := func() bool { return !storetest.TakeJob(t, b.DB, subscriber.JobDelivery, name).IsZero() }
		check.Equal(t, "woken by its subscription", woken(), active)
		check.Must(t, b.courier.FanOut(t.Context(), jobs.Job{}))
		check.Equal(t, "woken by a change", woken(), active)
	}
}
