package mirror_test

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"os"
	"os/signal"

	"github.com/avails/avails/feedwebhooks/mirror"
)

// Without a Callback, a mirror polls. This one stops after its first read.
func Example() {
	seller := startSeller("a2a")
	defer seller.Close()

	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	m, err := mirror.New(mirror.Config{
		Seller: seller.URL,
		Token:  "buyer-token",
		OnChange: func(feed mirror.Feed) {
			fmt.Println(len(feed.Products), "products at", feed.Version)
			fmt.Println(string(feed.Products["homepage"]))
			stop()
		},
	})
	if err == nil {
		err = m.Run(ctx)
	}
	if err != nil {
		fmt.Println(err)
	}
	// Output:
	// 2 products at v1
	// {"product_id":"homepage","pricing_options":[{"fixed_price":12.50}]}
}

// With a Callback, the seller pushes each change. This follows `avails serve --demo`.
func Example_webhooks() {
	m, err := mirror.New(mirror.Config{
		Seller:   "http://127.0.0.1:8080",
		Token:    "demo-buyer",
		Callback: "http://127.0.0.1:9090/feed",
		OnChange: func(feed mirror.Feed) {
			if err := feed.WriteFile("feed.json"); err != nil {
				log.Print(err)
			}
		},
		OnError: func(err error) { log.Print(err) },
	})
	if err != nil {
		log.Fatal(err)
	}
	go func() { log.Fatal(http.ListenAndServe("127.0.0.1:9090", m)) }()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	if err := m.Run(ctx); err != nil {
		log.Print(err)
	}
}
