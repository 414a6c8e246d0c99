package faults

import (
	"context"
	"net/http/httptest"
	"slices"
	"time"

	"github.com/avails/avails/feedwebhooks/mirror"
	"github.com/avails/avails/internal/testing/e2e"
	"github.com/avails/avails/internal/testing/storetest"
)

// subscribe starts a mirror whose first poll is after the test.
func (l *load) subscribe(token string) {
	endpoint := httptest.NewUnstartedServer(nil)
	m, err := mirror.New(mirror.Config{
		Seller: l.url, Token: token, Account: accounts[token], Callback: "http://" + endpoint.Listener.Addr().String() + "/feed", Poll: time.Hour,
	})
	if err != nil {
		l.t.Fatal(err)
	}
	endpoint.Config.Handler, l.mirrors[token] = m, m.Feed
	endpoint.Start()
	l.t.Cleanup(endpoint.Close)
	storetest.Run(l.t, func(ctx context.Context) {
		if err := m.Run(ctx); err != nil {
			l.t.Error(err)
		}
	})
	storetest.Eventually(l.t, "the mirror has subscribed", func() bool {
		return slices.Contains(l.call(e2e.Reviewer, "list_subscribers", `{}`).Each("subscribers", "account_id"), accounts[token])
	})
}

func mirrors(feed mirror.Feed, read e2e.Doc) bool {
	products := read.List("products")
	return len(feed.Products) == len(products) && !slices.ContainsFunc(products, func(p e2e.Doc) bool {
		return e2e.Parse(string(feed.Products[p.S("product_id")])).Canonical() != p.Canonical()
	})
}
