package feedwebhooks

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/curation"
	"github.com/avails/avails/feedwebhooks/internal/feedtest"
	"github.com/avails/avails/feedwebhooks/internal/subscriber"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/jobs"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/testing/check"
	"github.com/avails/avails/internal/testing/e2e"
	"github.com/avails/avails/internal/webhook"
)

type bundle struct {
	*Service
	*feedtest.Publisher
	t        *testing.T
	endpoint *feedtest.Endpoint
}

func setup(t *testing.T) *bundle {
	t.Parallel()
	p := feedtest.NewPublisher(t)
	o := Options{DB: p.DB, Jobs: p.Jobs, Config: p.Config, Curation: p.Curation, Sender: p.Sender, HasToken: func(string) bool { return true }}
	return &bundle{New(o), p, t, feedtest.NewEndpoint(t)}
}

// hook returns a subscriber at the endpoint, as edits leave it.
func (b *bundle) hook(edits ...func(*Config)) Config {
	c := Config{SubscriberID: "hook", URL: b.endpoint.URL, EventTypes: curation.FeedEventTypes(), Active: new(true)}
	for _, edit := range edits {
		edit(&c)
	}
	return c
}

func paused(c *Config) { c.Active = new(false) }

func (b *bundle) try(sync *Sync, owner curation.Buyer, configs ...Config) (o Outcome, err error) {
	err = b.DB.Update(b.t.Context(), func(tx *store.Tx) (err error) {
		o, err = sync.Replace(tx, owner, jsontext.Value(store.Encode(configs)))
		return err
	})
	return o, err
}

func (b *bundle) replace(configs ...Config) Outcome {
	b.t.Helper()
	o, err := b.try(b.NewSync(false), feedtest.Acme, configs...)
	check.Must(b.t, err)
	return o
}

func (b *bundle) listed() []Config {
	configs, err := b.Configs(b.t.Context(), feedtest.Acme.Principal, []string{feedtest.Acme.Account})
	check.Must(b.t, err)
	return configs[0]
}

// deliver runs the subscriber's job, and returns all that the endpoint has heard.
func (b *bundle) deliver() string {
	b.t.Helper()
	err := b.courier.Deliver(b.t.Context(), jobs.Job{ID: subscriber.Name(feedtest.Acme, "hook"), Yield: func() {}})
	if _, planned := errors.AsType[jobs.Retry](err); !planned {
		check.Must(b.t, err)
	}
	return b.endpoint.Heard()
}

func (b *bundle) status() Status {
	list, err := b.Subscribers(b.t.Context())
	check.Must(b.t, err)
	return list[0]
}

// suspend has the subscriber fail on the event "One" until it is given up on, and then mends its endpoint.
func (b *bundle) suspend() {
	b.replace(b.hook())
	b.endpoint.Status.Store(http.StatusInternalServerError)
	b.Rename("One")
	b.deliver()
	b.Clock.Advance(b.Config.Feed.SuspendAfter)
	b.deliver()
	b.endpoint.Status.Store(http.StatusOK)
	check.Equal(b.t, "the state", b.status().State, StateSuspended)
}

// refusal returns an AdCP error's code and field.
func refusal(err error) string {
	if refused := adcp.AsError(err); refused != nil {
		return strings.TrimSpace(string(refused.Code) + " " + refused.Field)
	}
	return fmt.Sprint(err)
}

func TestAReplacedSubscriberKeepsItsPlaceAndARemovedOneLosesIt(t *testing.T) {
	b := setup(t)
	b.Rename("Before")
	b.replace(b.hook())
	b.Rename("One")
	check.Equal(t, "a new one", b.deliver(), "challenge One")
	check.Equal(t, "the same again is a change", b.replace(b.hook()).Changed, false)

	b.replace(b.hook(paused))
	b.Rename("Two")
	check.Equal(t, "while paused", b.deliver()+b.status().State, StatePaused)
	b.replace(b.hook())
	check.Equal(t, "after the pause", b.deliver(), "Two")

	b.Rename("Three")
	b.replace(b.hook(func(c *Config) { c.URL += "/moved" }))
	check.Equal(t, "at another URL", b.deliver(), "challenge Three")
	b.replace(b.hook(func(c *Config) { c.URL += "/moved"; slices.Reverse(c.EventTypes) }))
	check.Equal(t, "with its events in another order", b.deliver(), "")
	b.replace(b.hook(func(c *Config) { c.URL += "/moved"; c.EventTypes = []string{"product.updated"} }))
	check.Equal(t, "with other events", b.deliver(), "challenge")

	b.replace()
	b.Rename("Four")
	b.replace(b.hook())
	check.Equal(t, "after it was removed", b.deliver(), "challenge")
}

func TestOneRefusedSubscriberLeavesTheSetAsItWas(t *testing.T) {
	b := setup(t)
	before := b.replace(b.hook()).Configs
	mute := e2e.NewHook(t, nil)
	second := func(edit func(*Config)) []Config {
		return []Config{b.hook(paused), b.hook(func(c *Config) { c.SubscriberID = "second" }, edit)}
	}
	const invalid = "INVALID_REQUEST notification_configs"
	for want, configs := range map[string][]Config{
		invalid:                        slices.Repeat([]Config{b.hook()}, 17),
		invalid + "[1].subscriber_id":  {b.hook(), b.hook()},
		invalid + "[1].event_types[1]": second(func(c *Config) { c.EventTypes[1] = "scheduled" }),
		invalid + "[1].url":            second(func(c *Config) { c.URL = "not a URL" }),
		invalid + "[1].ext":            second(func(c *Config) { c.Ext = jsontext.Value(`{"a":"` + strings.Repeat("x", 4096) + `"}`) }),

		invalid + "[1].authentication.credentials":     second(bearer("short")),
		"VALIDATION_ERROR notification_configs[1].url": second(func(c *Config) { c.URL = mute.URL }),
	} {
		_, err := b.try(b.NewSync(false), feedtest.Acme, configs...)
		check.Equal(t, "the refusal", refusal(err), want)
		check.Equal(t, "after "+want, b.listed(), before)
	}
}

func bearer(credentials string) func(*Config) {
	return func(c *Config) {
		c.Authentication = &authentication{Schemes: []string{webhook.SchemeBearer}, Credentials: credentials}
	}
}

func TestCredentialsAreNeverShownAndNeverFollowANewURL(t *testing.T) {
	b := setup(t)
	secret := strings.Repeat("s", 32)
	b.replace(b.hook(bearer(secret)))
	challenge, shown := b.endpoint.Next(), b.listed()[0]
	check.Equal(t, "shown or sent", strings.Contains(store.Encode(shown)+challenge.Body+fmt.Sprint(challenge.Header), secret), false)
	check.Equal(t, "sending back what was shown is a change", b.replace(shown).Changed, false)
	shown.URL += "/moved"
	_, err := b.try(b.NewSync(false), feedtest.Acme, shown)
	check.Equal(t, "with a new URL", refusal(err), "INVALID_REQUEST notification_configs[0].authentication.credentials")
}

func TestADryRunCallsNobodyAndARequestChallengesOnce(t *testing.T) {
	b := setup(t)
	o, err := b.try(b.NewSync(true), feedtest.Acme, b.hook())
	check.Must(t, err)
	check.Equal(t, "warnings", o.Warnings, []string{"Subscriber hook would first have to answer a challenge."})
	check.Equal(t, "requests and subscribers", b.endpoint.Waiting()+len(b.listed()), 0)

	sync := b.NewSync(false)
	for range 2 {
		_, err = b.try(sync, feedtest.Acme, b.hook())
		check.Must(t, err)
		b.replace()
	}
	check.Equal(t, "a transaction that runs again", b.endpoint.Heard(), "challenge")
}
