package booking_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation"
	"github.com/avails/avails/curation/internal/testing/replica"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/testing/e2e"
	"github.com/avails/avails/internal/testing/storetest"
)

// An order of USD 900 is booked, under a review amount of 1,000, and then changed.
func TestWhichChangesWaitForAPerson(t *testing.T) {
	const more = `"new_packages":[{"product_id":"%s","pricing_option_id":"cpm","budget":%d}]`
	c, now := config.Default(), time.Date(2040, 3, 1, 0, 0, 0, 0, time.UTC)
	c.Review.Amount = new(decimal.NewFromInt(1000))
	s := replica.Open(t, storetest.Redis(t), &now, &c)
	replica.Stock(t, s, e2e.Product("a", ""), e2e.Product("watched", `"seller":{"review":true}`))
	for change, waits := range map[string]bool{
		`"packages":[{"package_id":"ID_p1","budget":999}]`:  false,
		`"packages":[{"package_id":"ID_p1","budget":1000}]`: true,
		fmt.Sprintf(more, "a", 99):                          false,
		fmt.Sprintf(more, "a", 100):                         true,
		fmt.Sprintf(more, "watched", 1):                     true,
		`"end_time":"2040-06-01T00:00:00Z"`:                 false,
		`"canceled":true`:                                   false,
	} {
		w := curation.Work{Buyer: curation.Buyer{Principal: "ann"}, TaskID: "task " + change, Started: now}
		booked, err := placeNow(t, s, w, `{"brand":{"domain":"b.example"},"start_time":"asap","end_time":"2040-04-01T00:00:00Z",
			"packages":[{"product_id":"a","pricing_option_id":"cpm","budget":900}]}`)
		if err != nil {
			t.Fatal(err)
		}
		id := e2e.Parse(string(booked.Body)).S("media_buy_id")
		answer, err := placeNow(t, s, w, strings.ReplaceAll(`{"media_buy_id":"ID",`+change+`}`, "ID", id))
		if err != nil {
			t.Fatal(err)
		}
		stored, err := s.Order(t.Context(), id)
		if err != nil {
			t.Fatal(err)
		}
		if (answer.Review != nil) != waits || (stored.Revision == 1) != waits || (stored.Review == w.TaskID) != waits {
			t.Errorf("%s: the review is %+v, and the order at revision %d waits in %q", change, answer.Review, stored.Revision, stored.Review)
		}
	}
}

// Otherwise a buyer could keep a hold and its prices for good, by ordering and withdrawing.
func TestAWithdrawnOrderDoesNotStretchItsHold(t *testing.T) {
	c, now := config.Default(), time.Date(2040, 3, 1, 0, 0, 0, 0, time.UTC)
	s := replica.Open(t, storetest.Redis(t), &now, &c)
	replica.Stock(t, s, e2e.Product("a", `"delivery_type":"non_guaranteed"`))
	w := curation.Work{Buyer: curation.Buyer{Principal: "ann"}, TaskID: "task", Started: now}
	proposal := func(request string) e2e.Doc {
		answer, err := replica.Curate(t, s, w, request)
		if err != nil {
			t.Fatal(err)
		}
		return e2e.Parse(string(answer.Body)).At("proposals.0")
	}
	id := proposal(`{"brief":"display, $500"}`).S("proposal_id")
	finalize := `{"buying_mode":"refine","refine":[{"scope":"proposal","action":"finalize","proposal_id":"` + id + `"}]}`
	held := proposal(finalize).S("expires_at")

	order := w
	order.Forced = "a test"
	waiting, err := placeNow(t, s, order, `{"brand":{"domain":"b.example"},"start_time":"asap","end_time":"2040-04-01T00:00:00Z",
		"proposal_id":"`+id+`","total_budget":{"amount":500,"currency":"USD"}}`)
	if stretched := proposal(finalize).S("expires_at"); err != nil || stretched <= held {
		t.Fatalf("a hold until %s lasts until %s under review (%v)", held, stretched, err)
	}
	order.Memo = waiting.Memo
	if err := s.DB.Update(t.Context(), func(tx *store.Tx) error { return s.Release(tx, order) }); err != nil {
		t.Fatal(err)
	}
	if after := proposal(finalize).S("expires_at"); after != held {
		t.Errorf("a hold until %s now lasts until %s", held, after)
	}
}

// placeNow changes an order if the request names one, and else creates one.
func placeNow(t *testing.T, s *replica.Replica, w curation.Work, request string) (answer curation.Answer, err error) {
	t.Helper()
	var create adcp.CreateMediaBuy
	var update adcp.UpdateMediaBuy
	for _, into := range []any{&create, &update} {
		if err := json.Unmarshal([]byte(request), into); err != nil {
			t.Fatal(err)
		}
	}
	err = s.DB.Update(t.Context(), func(tx *store.Tx) (err error) {
		if update.ID != "" {
			answer, err = s.UpdateOrder(tx, w, &update)
		} else {
			answer, err = s.CreateOrder(tx, w, &create)
		}
		return err
	})
	return answer, err
}
