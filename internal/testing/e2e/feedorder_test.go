package e2e_test

import (
	"net/http"
	"testing"

	"github.com/avails/avails/internal/testing/e2e"
)

func TestFeedNeverGoesBackToAWithheldEvent(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, quickRetries)
	s.Stock(e2e.Product("a", ""))
	h := subscribed(t, s, "acc_demo_2", "")
	resync := func(more string) { syncConfigs(s, e2e.Buyer2, "acc_demo_2", "", feedConfig("hook", h.URL, more)) }
	resync(`,"active":false`)
	patchProduct(t, s, "a", `"pricing_options":`+cpmOptions("cpm", 11))
	patchProduct(t, s, "a", `"seller":{"only_accounts":["acc_demo"]}`)
	h.status.Store(http.StatusServiceUnavailable)
	resync("")
	removal := h.event("product.removed public a")

	// The price may be seen again now, but its turn has passed.
	patchProduct(t, s, "a", `"seller":null`)
	h.status.Store(http.StatusOK)
	next := h.Next()
	for next.S("idempotency_key") == removal.S("idempotency_key") {
		next = h.Next()
	}
	expect(t, next.Doc, "notification_type", "product.created")
}
