// Package mirror keeps a copy of an AdCP seller's wholesale product feed current. It knows nothing of Avails'
// store or inventory.
//
// A Mirror reads the feed, subscribes to its webhooks, verifies and applies each
// one, and reads again whenever it cannot be sure. It speaks only AdCP 3.1, over
// A2A or MCP. A mirror is a cache: ask the seller before committing money.
package mirror

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"sync/atomic"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/avails/avails/feedwebhooks/internal/seller"
	"github.com/avails/avails/internal/webhook"
)

// Config says what to mirror. Only Seller is required.
type Config struct {
	// Seller is the agent's URL, and Token the bearer token for it.
	Seller, Token string
	// Account is the id of the account whose view is mirrored. Without one it is the
	// public feed, or with a Callback the token's only account.
	Account string
	// Callback is the URL at which the seller reaches the Mirror's ServeHTTP.
	// Without one the mirror only polls.
	Callback string
	// SubscriberID tells this mirror from the account's other subscribers. The default is "mirror".
	SubscriberID string
	// Poll is how often to ask whether anything was missed. The default is a minute.
	Poll time.Duration
	// Client makes the calls to the seller. The default is http.DefaultClient.
	Client *http.Client

	// OnChange hears of each new state of the feed, and OnError of each trouble that
	// the mirror will ride out. They are called one at a time, and hold the mirror up.
	OnChange func(Feed)
	OnError  func(error)
}

// Feed is the seller's products at one moment. It is shared, and must not be changed.
type Feed struct {
	// Version is the seller's wholesale_feed_version.
	Version string
	// Scope is "public", or "account" if the account has prices or products of its own.
	Scope string
	// Products are AdCP products, by product_id.
	Products map[string]json.RawMessage
}

// Mirror follows one account at one seller. It is safe for concurrent use.
type Mirror struct {
	config   Config
	seller   *seller.Seller
	verifier *webhook.Verifier
	// expected is the subscription that has been asked for, if any.
	expected atomic.Pointer[subscription]
	seen     *lru.Cache[string, struct{}]
	inbox    chan notification
	feed     atomic.Pointer[Feed]
	started  atomic.Bool
}

// New checks the config, and calls nobody.
func New(c Config) (*Mirror, error) {
	address, err := httpURL("the seller", c.Seller)
	if err != nil {
		return nil, err
	}
	if c.Callback != "" {
		if _, err := httpURL("the callback", c.Callback); err != nil {
			return nil, err
		}
	}
	if c.Poll < 0 {
		return nil, errors.New("the time between polls must not be negative")
	}
	c.SubscriberID = cmp.Or(c.SubscriberID, "mirror")
	c.Poll = cmp.Or(c.Poll, time.Minute)
	if c.OnChange == nil {
		c.OnChange = func(Feed) {}
	}
	if c.OnError == nil {
		c.OnError = func(error) {}
	}
	m := &Mirror{
		config: c,
		seller: &seller.Seller{URL: address, Token: c.Token, HTTP: cmp.Or(c.Client, http.DefaultClient)},
		inbox:  make(chan notification, 1024),
	}
	m.verifier = &webhook.Verifier{Key: m.seller.Key, Now: time.Now}
	// A repeat that is older than these is out of the version chain, and so does no harm.
	m.seen, _ = lru.New[string, struct{}](16_384)
	m.feed.Store(&Feed{})
	return m, nil
}

func httpURL(what, text string) (*url.URL, error) {
	u, err := url.Parse(text)
	isHTTP := err == nil && (u.Scheme == "http" || u.Scheme == "https")
	if !isHTTP || u.Host == "" {
		return nil, fmt.Errorf("%s's URL %q must start with https:// or http://", what, text)
	}
	return u, nil
}

// Feed returns the latest state, whose Products are nil before the first read.
func (m *Mirror) Feed() Feed { return *m.feed.Load() }

// Run keeps the mirror current until ctx ends, and then unsubscribes. Serve the
// Callback first: the seller challenges it at once. Run fails if the first read or
// the subscription does; later trouble goes to OnError. Call it once.
func (m *Mirror) Run(ctx context.Context) error {
	if m.started.Swap(true) {
		return errors.New("this mirror has already run; make another")
	}
	f := &follower{Mirror: m, account: m.config.Account}
	if err := f.start(ctx); err != nil {
		return err
	}
	f.follow(ctx)
	if m.expected.Load() != nil {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 3*time.Second)
		defer cancel()
		if err := f.register(ctx, nil); err != nil {
			m.config.OnError(fmt.Errorf("unsubscribe: %w", err))
		}
	}
	return nil
}
