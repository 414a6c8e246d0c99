package e2e_test

import (
	"context"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/avails/avails/internal/testing/e2e"
	"github.com/avails/avails/internal/webhook"
)

func TestOrdersReachAdOperations(t *testing.T) {
	t.Parallel()
	var calls atomic.Int32
	hook := e2e.NewHook(t, func(w http.ResponseWriter, _ *http.Request, _ e2e.Delivery) {
		if calls.Add(1) == 1 {
			w.WriteHeader(http.StatusBadGateway)
		}
	})
	s := e2e.Demo(t, "orders: {webhook: '"+hook.URL+"'}")
	s.Stock(limited(""))
	id := orderFor(s, e2e.Buyer,
		packageOf("a", "2000", `"targeting_overlay":{"geo_countries":["US"],"note":";=3"}`)+`,"po_number":"=1+1;@2"`).S("media_buy_id")
	refused, booked := hook.Next(), hook.Next()
	expect(t, booked.Doc, "event", "order.booked", "idempotency_key", refused.S("idempotency_key"), "order.media_buy_id", id,
		"order.packages.0.impressions_per_day", "20000", "order.packages.0.instructions.targeting_overlay.geo_countries.0", "US")
	var keys webhook.JWKS
	equal(t, "the keys", json.Unmarshal([]byte(s.HTTP("", "/.well-known/jwks.json", "").Body), &keys), nil)
	verifier := webhook.Verifier{Now: time.Now, Key: func(context.Context, string) (webhook.JWK, bool) { return keys.Keys[0], true }}
	equal(t, "the signature", verifier.Verify(t.Context(), http.MethodPost, hook.URL, booked.Header, []byte(booked.Body)), nil)

	changeOrder(s, e2e.Buyer, id, `"paused":true`)
	expect(t, hook.Next().Doc, "event", "order.changed", "order.revision", "2", "order.packages.0.status", "paused")
	expect(t, scoreOrder(s, e2e.Buyer, id), "success", "true")
	mentions(t, s.Run(e2e.Reviewer, "orders", "show", id), id+"_p1", "Paused.", "1.35")
	mentions(t, s.Run(e2e.Reviewer, "orders", "export"), id+"_p1,paused,2,", ",'=1+1;'@2,", `\u003b=3`)
	omits(t, s.Run(e2e.Reviewer, "orders", "export", "--since", inDays(1))+s.Run(e2e.Reviewer, "orders", "list", "--status", "active"), id)
	mentions(t, s.Try(e2e.Buyer, "orders", "export").Stderr, "PERMISSION_DENIED")
}

func TestDeliveryIsWhatWasReported(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "")
	s.Stock(limited(""))
	id := orderFor(s, e2e.Buyer, packageOf("a", "2000")+`,"start_time":"asap","end_time":`+midnight(10)).S("media_buy_id")
	delivery := func(members string) e2e.Doc {
		return s.Call(e2e.Buyer, "get_media_buy_delivery", `{"include_package_daily_breakdown":true`+members+`}`).At("media_buy_deliveries.0")
	}
	report := func(rows string, flags ...string) e2e.Outcome {
		rows = strings.NewReplacer("PKG", id+"_p1", "ORDER", id, "DAY1", inDays(-1), "DAY2", inDays(0)).Replace(rows)
		return s.Try(e2e.Admin, append([]string{"orders", "report", s.File("day.csv", rows)}, flags...)...)
	}
	expect(t, delivery(""), "status", "active", "totals", `{"impressions":0,"spend":0}`, "daily_breakdown", "[]")

	loaded := report(`Delivery report

Date;Line item;Creative;Ad server impressions;Ad server clicks;Total revenue ($)
DAY1;Northpeak_PKG_US;one;10.000;12;100,50
DAY1;Northpeak_PKG_US;two;2.000;3;20,25
DAY2;Northpeak_PKG_US;one;5.000;-;50,00
DAY2;House ads;one;7.000;1;0,00
Total;;;24.000;16;170,75
`)
	mentions(t, loaded.Stdout+loaded.Stderr, "Loaded 2 package days of 1 orders. Rows that name no order: 1.", "Creative")
	expect(t, delivery(""), "totals", `{"impressions":17000,"spend":170.75,"clicks":15}`,
		"by_package.0.daily_breakdown.0.impressions", "12000")
	expect(t, delivery(`,"end_date":"`+inDays(0)+`"`), "totals.impressions", "12000")

	// A day that is loaded again is replaced, and without a spend column the booked price gives it.
	equal(t, "loading again", report("day,order id,imps\nDAY1,ORDER,3000\n").Stderr, "")
	expect(t, delivery(""), "totals", `{"impressions":8000,"spend":80}`)
	equal(t, "below the spend", rebudget(s, id, "79").S("adcp_error.field"), "packages[0].budget")

	for rows, problem := range map[string]string{
		"date,package,impressions\nDAY1,PKG,1\nDAY2,PKG,many\n":                 "row 3: impressions",
		"date,package,impressions\n" + inDays(2) + ",PKG,1\n":                   "is in the future",
		"date,package,impressions\nDAY1,ORDER_p7,1\n":                           "does not name one package",
		"date,package,impressions,spend,currency\nDAY1,PKG,1,1,EUR\n":           "the spend is in EUR",
		"date,package,impressions,spend,currency\nDAY1,PKG,1,$1,Euro\n":         "the spend is in Euro",
		"date,package,impressions,spend\nDAY1,PKG,1,¥1\n":                       "the spend is in ¥",
		"date,package,impressions\nDAY1,PKG\n":                                  "has no figures",
		"date,package,impressions\nDAY1,PKG and ORDER_p2,1\n":                   "names both",
		"date,package,Impressions (000s)\nDAY1,PKG,1\n":                         "no column holds the impressions",
		"date,package,served\nDAY1,PKG,1\n":                                     "--column 'Header=impressions'",
		"date,package,impressions\nDAY1,someone else's campaign,1\n":            "no row names an order",
		"date,package,impressions,revenue,cost\nDAY1,PKG,1,2,3\n":               "both hold spend",
		"date,package,impressions\nDAY1,mb_" + strings.Repeat("a", 26) + ",1\n": "there is no order",
	} {
		mentions(t, report(rows).Stderr, problem)
	}
	equal(t, "a dry run", report("date,package,served\nDAY1,PKG,1\n", "--column", "served=impressions", "--dry-run").Code, 0)
	expect(t, delivery(""), "totals.impressions", "8000")
}
