package ledger

import (
	"errors"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/testing/storetest"
)

func TestReserveTakesTheLargerOfOwnAndWantedEachDay(t *testing.T) {
	const first, days, capacity = "2030-01-01", 12, 100
	db, random, now := storetest.Open(t, storetest.Redis(t)), rand.New(rand.NewPCG(1, 2)), time.Now()
	p := &product.Product{ID: "p", Exclusivity: "none", Seller: product.Seller{Limited: true, CapacityPerDay: capacity}}
	some := func() (claims []Claim, daily [days]int64) {
		for range 1 + random.IntN(2) {
			a, b, perDay := random.IntN(days), random.IntN(days), 1+random.Int64N(25)
			claims = append(claims, Claim{Flight: plan.Flight{Start: shift(first, min(a, b)), End: shift(first, max(a, b))}, PerDay: perDay})
			for day := min(a, b); day <= max(a, b); day++ {
				daily[day] += perDay
			}
		}
		return claims, daily
	}
	discard := errors.New("nothing is stored")
	for range 300 {
		err := db.Update(t.Context(), func(tx *store.Tx) error {
			own, had := some()
			rival, taken := some()
			wanted, needs := some()
			err := errors.Join(
				Replace(tx, p, "order", own, now), Replace(tx, p, "rival", rival, now),
				Reserve(tx, p, "order", "task", wanted, now.Add(time.Hour), now),
			)
			if err != nil {
				return err
			}
			row, err := read(tx, p.ID, "", now)
			for day := range days {
				for span := range row.Spans(plan.Flight{Start: shift(first, day), End: shift(first, day)}, now) {
					if want := capacity - taken[day] - max(had[day], needs[day]); span.Free(p) != want {
						t.Fatalf("day %d has %d free, want %d, with %v wanting %v", day, span.Free(p), want, own, wanted)
					}
				}
			}
			return errors.Join(err, discard)
		})
		if !errors.Is(err, discard) {
			t.Fatal(err)
		}
	}
}
