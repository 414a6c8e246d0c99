package e2e_test

import (
	"context"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/avails/avails/feedwebhooks/mirror"
	"github.com/avails/avails/internal/testing/e2e"
	"github.com/avails/avails/internal/testing/storetest"
)

// answerCounter counts the answers that a client has had.
type answerCounter struct{ atomic.Int64 }

func (c *answerCounter) RoundTrip(r *http.Request) (*http.Response, error) {
	defer c.Add(1)
	return http.DefaultTransport.RoundTrip(r)
}

func TestFeedMirrorOutlastsAReplicaThatIsBehind(t *testing.T) {
	t.Parallel()
	redis, nats := e2e.Redis(t), e2e.NATS(t)
	link := e2e.NewLink(t, redis)
	behind := e2e.Demo(t, quickRetries, "--role", "api", "--redis", "redis://"+link.Address, "--nats", nats.URL)
	ahead := e2e.Demo(t, quickRetries, "--public-url", behind.URL, "--redis", redis.URL, "--nats", nats.URL)
	behind.Stock(e2e.Product("a", ""))

	var answers answerCounter
	endpoint := httptest.NewUnstartedServer(nil)
	m, err := mirror.New(mirror.Config{
		Seller: behind.URL, Token: e2e.Buyer2, Callback: "http://" + endpoint.Listener.Addr().String(),
		Poll: time.Hour, Client: &http.Client{Transport: &answers},
	})
	if err != nil {
		t.Fatal(err)
	}
	endpoint.Config.Handler = m
	endpoint.Start()
	t.Cleanup(endpoint.Close)
	storetest.Run(t, func(ctx context.Context) {
		if err := m.Run(ctx); err != nil {
			t.Error(err)
		}
	})
	holds := func(price string) func() bool {
		return func() bool { return strings.Contains(string(m.Feed().Products["a"]), `"fixed_price":`+price) }
	}
	storetest.Eventually(t, "the mirror has the feed", holds("10"))
	awaitSubscriber(t, ahead, "acc_demo_2", "lag", "0")
	patchProduct(t, ahead, "a", `"pricing_options":`+cpmOptions("cpm", 12))
	storetest.Eventually(t, "the mirror follows", holds("12"))

	// A discount is a bulk change, and the read that it asks for goes to a replica that has not heard of it.
	link.Set(e2e.Cut)
	before := answers.Load()
	ahead.Run(e2e.Admin, "account", "discount", "acc_demo_2", "50")
	awaitSubscriber(t, ahead, "acc_demo_2", "lag", "0")
	storetest.Eventually(t, "the mirror has read", func() bool { return answers.Load() > before })
	equal(t, "the old price is served", holds("12")(), true)
	link.Set(e2e.Whole)
	storetest.Eventually(t, "the mirror has the discount", holds("6"))
}
