package deals_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation"
	"github.com/avails/avails/curation/internal/testing/replica"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/testing/e2e"
	"github.com/avails/avails/internal/testing/storetest"
)

// The test keeps its own books, from what buyers were told, and never reads the ledger.
func TestHoldsNeverExceedCapacity(t *testing.T) {
	const seed = 5
	random, url, c := rand.New(rand.NewPCG(seed, 0)), storetest.Redis(t), config.Default()
	c.Review.Amount, c.Limits.OpenHolds = new(decimal.NewFromInt(700)), 1000
	now := time.Date(2027, 3, 1, 12, 0, 0, 0, time.UTC)
	replicas := []*replica.Replica{replica.Open(t, url, &now, &c), replica.Open(t, url, &now, &c)}
	capacity := map[string]int64{"a": 30_000, "b": 20_000, "sole": 50_000}
	product := func(id string, perDay int64) string {
		exclusivity := map[bool]string{true: "exclusive", false: "none"}[id == "sole"]
		return e2e.Product(id, fmt.Sprintf(`"exclusivity":%q,"seller":{"capacity_per_day":%d}`, exclusivity, perDay))
	}
	for _, id := range slices.Sorted(maps.Keys(capacity)) {
		replica.Stock(t, replicas[0], product(id, capacity[id]))
	}
	type pending struct {
		curation.Work
		request string
	}
	var drafts []string
	var reviews []pending
	committed, seen := map[string]e2e.Doc{}, map[string]int{}
	finalize := func(s *replica.Replica, w curation.Work, request string) error {
		answer, err := replica.Curate(t, s, w, request)
		if refusal := adcp.AsError(err); refusal != nil {
			seen[string(refusal.Code)]++
		} else if err != nil {
			t.Fatal(err)
		}
		if w.Memo = answer.Memo; answer.Review != nil {
			reviews = append(reviews, pending{w, request})
		}
		for _, p := range e2e.Parse(string(answer.Body)).List("proposals") {
			committed[p.S("proposal_id")] = p
			seen[fmt.Sprint("committed, approved ", w.Approved)]++
		}
		return err
	}
	for step := range 900 {
		// The second replica never catches up by itself, so its drafts ignore the other's holds.
		s, w := replicas[random.IntN(2)], curation.Work{Buyer: curation.Buyer{Principal: "buyer"}, TaskID: fmt.Sprint("task", step), Started: now}
		switch action := random.IntN(20); {
		case action < 7:
			start := now.AddDate(0, 0, 3+random.IntN(6))
			answer, _ := replica.Curate(t, s, w, fmt.Sprintf(`{"brief":"display, $%d","filters":{"start_date":%q,"end_date":%q}}`,
				100+random.IntN(1500), start.Format(time.DateOnly), start.AddDate(0, 0, random.IntN(6)).Format(time.DateOnly)))
			drafts = append(drafts, e2e.Parse(string(answer.Body)).Each("proposals", "proposal_id")...)
		case action < 14 && len(drafts) > 3:
			var entries []string
			recent := drafts[max(len(drafts)-15, 0):]
			for _, i := range random.Perm(len(recent))[:1+random.IntN(3)] {
				entries = append(entries, `{"scope":"proposal","action":"finalize","proposal_id":"`+recent[i]+`"}`)
			}
			_ = finalize(s, w, `{"buying_mode":"refine","refine":[`+strings.Join(entries, ",")+`]}`)
		case action < 17 && len(reviews) > 0:
			review := reviews[0]
			reviews, review.Approved = reviews[1:], true
			review.Terms = fmt.Appendf(nil, `{"prices":[{"product_id":"a","price":%d}]}`, 7+random.IntN(6))
			if random.IntN(3) == 0 || finalize(s, review.Work, review.request) != nil {
				if err := s.DB.Update(t.Context(), func(tx *store.Tx) error { return s.Release(tx, review.Work) }); err != nil {
					t.Fatal(err)
				}
				seen["released"]++
			}
		case action < 18:
			if perDay := int64(5_000 + random.IntN(30_000)); replica.Stock(t, s, product("b", perDay)).Applied {
				capacity["b"] = perDay
			} else {
				seen["refused import"]++
			}
		default:
			now = now.Add(time.Duration(random.IntN(30)) * time.Hour)
		}
		checkBooks(t, committed, capacity, now)
	}
	for _, event := range []string{
		"committed, approved true", "committed, approved false", "released", "refused import", "PRODUCT_UNAVAILABLE", "PROPOSAL_EXPIRED",
	} {
		if seen[event] == 0 {
			t.Errorf("the run never came to %q: %v", event, seen)
		}
	}
}

func checkBooks(t *testing.T, committed map[string]e2e.Doc, capacity map[string]int64, now time.Time) {
	t.Helper()
	load, holders := map[string]float64{}, map[string]int{}
	for _, p := range committed {
		if expires, _ := time.Parse(time.RFC3339, p.S("expires_at")); !now.Before(expires) {
			continue
		}
		for _, a := range p.List("allocations") {
			id := a.S("product_id")
			start, _ := time.Parse(time.RFC3339, a.S("start_time"))
			end, _ := time.Parse(time.RFC3339, a.S("end_time"))
			impressions := a.At("ext.avails.budget").Float() / a.At("ext.avails.price").Float() * 1000
			for day := start; day.Before(end); day = day.AddDate(0, 0, 1) {
				key := id + " " + day.Format(time.DateOnly)
				load[key], holders[key] = load[key]+impressions/(end.Sub(start).Hours()/24), holders[key]+1
				// A budget may end in a fraction of an impression, which is not sold.
				if day.After(now) && load[key] > float64(capacity[id]+int64(holders[key])) || id == "sole" && holders[key] > 1 {
					t.Fatalf("%s has %d holders of %.0f impressions, and a capacity of %d", key, holders[key], load[key], capacity[id])
				}
			}
		}
	}
}
