package booking_test

import (
	"fmt"
	"math/rand/v2"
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

// The test plays the ad server: each day it serves an even share of what every
// package is still owed, by what the buyer was told, and never reads the ledger.
func TestOrdersNeverNeedMoreThanADayHas(t *testing.T) {
	const capacity, day = 40_000, 24 * time.Hour
	random, c := rand.New(rand.NewPCG(7, 0)), config.Default()
	c.Review.Amount, c.Limits.OpenHolds = new(decimal.NewFromInt(900)), 1000
	now := time.Date(2037, 3, 1, 0, 0, 0, 0, time.UTC)
	s := replica.Open(t, storetest.Redis(t), &now, &c)
	replica.Stock(t, s, e2e.Product("a", fmt.Sprintf(`"seller":{"capacity_per_day":%d}`, capacity)))

	var ids []string
	var decisions []func(approve bool)
	told, served, seen := map[string]e2e.Doc{}, map[string]float64{}, map[string]int{}
	var send func(w curation.Work, request string) error
	send = func(w curation.Work, request string) error {
		answer, err := placeNow(t, s, w, request)
		if refusal := adcp.AsError(err); refusal != nil {
			seen[string(refusal.Code)]++
		} else if err != nil {
			t.Fatal(err)
		} else if w.Memo = answer.Memo; answer.Review != nil {
			decisions = append(decisions, func(approve bool) {
				if w.Approved = approve; !approve || send(w, request) != nil {
					if err := s.DB.Update(t.Context(), func(tx *store.Tx) error { return s.Release(tx, w) }); err != nil {
						t.Fatal(err)
					}
				}
			})
		} else {
			reply := e2e.Parse(string(answer.Body))
			for _, p := range append(reply.List("packages"), reply.List("affected_packages")...) {
				told[p.S("package_id")] = p
			}
			ids = append(ids, reply.S("media_buy_id"))
			seen[fmt.Sprint("changed ", reply.Has("affected_packages"), ", approved ", w.Approved)]++
		}
		return err
	}
	soon := func(days int) string { return now.AddDate(0, 0, days).Format(time.RFC3339) }
	for step := range 1200 {
		w := curation.Work{Buyer: curation.Buyer{Principal: "buyer"}, TaskID: fmt.Sprint("task", step), Started: now}
		line := fmt.Sprintf(`[{"product_id":"a","pricing_option_id":"cpm","budget":%d}]`, 50+random.IntN(1200))
		switch action := random.IntN(20); {
		case action < 4 || len(ids) == 0:
			start := random.IntN(4)
			_ = send(w, fmt.Sprintf(`{"brand":{"domain":"b.example"},"start_time":%q,"end_time":%q,"packages":%s}`,
				soon(start), soon(start+1+random.IntN(8)), line))
		case action < 15:
			id := ids[len(ids)-1-random.IntN(min(len(ids), 8))]
			rebudget := fmt.Sprintf(`"packages":[{"package_id":"%s_p1","budget":%d}]`, id, 50+random.IntN(1500))
			changes := []string{
				rebudget, rebudget, `"new_packages":` + line,
				`"end_time":"` + soon(1+random.IntN(9)) + `"`, `"start_time":"` + soon(random.IntN(4)) + `"`, `"canceled":true`,
			}
			_ = send(w, `{"media_buy_id":"`+id+`",`+changes[random.IntN(len(changes))]+`}`)
		case action < 18 && len(decisions) > 0:
			decide := decisions[0]
			decisions = decisions[1:]
			decide(random.IntN(4) > 0)
		case action >= 18:
			load := 0.0
			for id, p := range told {
				start, _ := time.Parse(time.RFC3339, p.S("start_time"))
				end, _ := time.Parse(time.RFC3339, p.S("end_time"))
				if !p.Has("canceled") && !now.Before(start) && now.Before(end) {
					share := max(p.At("impressions").Float()-served[id], 0) / float64(end.Sub(now)/day)
					served[id], load = served[id]+share, load+share
				}
			}
			// Each day's booking is rounded up, so a refit may count a few impressions as already run.
			if load > capacity+20 {
				t.Fatalf("step %d: %s needs %.0f impressions", step, now, load)
			} else if load > capacity*0.9 {
				seen["a full day"]++
			}
			now = now.Add(day)
		}
	}
	for _, event := range []string{
		"changed false, approved true", "changed true, approved true", "changed true, approved false", "PRODUCT_UNAVAILABLE", "a full day",
	} {
		if seen[event] == 0 {
			t.Errorf("the run never came to %q: %v", event, seen)
		}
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
