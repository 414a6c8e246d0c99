package stock

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/avails/avails/curation/internal/ledger"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/testing/storefront"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/jobs"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/testing/check"
	"github.com/avails/avails/internal/testing/e2e"
)

const hundredADay = `"seller":{"capacity_per_day":100}`

// setup stocks the products a and b.
func setup(t *testing.T) (*storefront.Store, *Keeper) {
	s := storefront.Open(t)
	rows, err := ledger.Open(t.Context(), s.DB, jobs.New(s.DB, jobs.Options{}), s.Clock)
	if err != nil {
		t.Fatal(err)
	}
	k := &Keeper{DB: s.DB, Inventory: s.Inventory(100), Ledger: rows, Clock: s.Clock, ImportBytes: 1 << 20}
	s.Put(k.Inventory, storefront.Product(t, "a", hundredADay), storefront.Product(t, "b", ""))
	return s, k
}

func load(t *testing.T, k *Keeper, o ImportOptions, products ...string) *ImportReport {
	t.Helper()
	report, err := k.Import(t.Context(), []File{{"card.jsonl", []byte(strings.Join(products, "\n"))}}, o)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

func prices(k *Keeper) (all string) {
	for _, p := range k.Inventory.Get().Products {
		all += p.ID + p.Prices[0].Amount.String()
	}
	return all
}

func TestAnImportDoesWhatItsPreviewSaid(t *testing.T) {
	_, k := setup(t)
	card := []string{e2e.Product("a", hundredADay+","+storefront.CPM("12")), e2e.Product("c", "")}
	for _, step := range []struct {
		dryRun         bool
		report, stored string
	}{
		{true, "false [c] [a] [b] 0", "a10b10"}, {false, "true [c] [a] [b] 0", "a12c10"}, {false, "true [] [] [] 2", "a12c10"},
	} {
		r := load(t, k, ImportOptions{Replace: true, DryRun: step.dryRun}, card...)
		if got := fmt.Sprint(r.Applied, r.Added, r.Repriced, r.Removed, r.Unchanged); got != step.report || prices(k) != step.stored {
			t.Errorf("reported %s and stored %s, want %+v", got, prices(k), step)
		}
	}
}

func TestNoChangeBreaksABooking(t *testing.T) {
	s, k := setup(t)
	booked := []ledger.Claim{{Flight: plan.Flight{Start: "2040-03-02", End: "2040-03-02"}, PerDay: 60}}
	s.Do(func(tx *store.Tx) error {
		change, err := k.Ledger.Begin(tx, nil)
		check.Must(t, err)
		check.Must(t, change.Put(ledger.Holding{Holder: "order", Claims: map[string][]ledger.Claim{"a": booked}}))
		return change.Force()
	})

	r := load(t, k, ImportOptions{}, e2e.Product("a", `"seller":{"capacity_per_day":59}`), e2e.Product("b", storefront.CPM("1")))
	if r.Applied || len(r.Problems) != 1 || prices(k) != "a10b10" {
		t.Errorf("the import came to %+v, and stored %s", r, prices(k))
	}
	if code := check.Refusal(t, k.Remove(t.Context(), "a", "withdrawn")); code != adcp.InvalidState {
		t.Errorf("a removal gave %q", code)
	}
	if err := k.Patch(t.Context(), "a", []byte(`{"seller":{"capacity_per_day":61}}`)); err != nil {
		t.Fatal(err)
	}
	calendar, err := k.Calendar("a", k.Today(), 2)
	if err != nil || calendar.Days[0].Free != 61 || calendar.Days[1].Sold != 60 || calendar.Days[1].Free != 1 {
		t.Errorf("the calendar is %+v, %v", calendar.Days, err)
	}
}

func TestDatedPricesApplyInOrderUnlessRetracted(t *testing.T) {
	s, k := setup(t)
	schedule := func(hours time.Duration, price string) (DatedPrice, error) {
		change := DatedPrice{ProductID: "b", Prices: []byte(storefront.Prices(price)), EffectiveAt: s.Now.Add(hours * time.Hour)}
		return k.SchedulePrice(t.Context(), change)
	}
	ids := map[string]string{}
	for hours, price := range map[time.Duration]string{1: "11", 2: "12", 3: "13", 4: "14"} {
		change, err := schedule(hours, price)
		if err != nil {
			t.Fatal(err)
		}
		ids[price] = change.ID
	}
	for _, hours := range []time.Duration{0, 1} {
		if _, err := schedule(hours, "9"); check.Refusal(t, err) != adcp.InvalidRequest {
			t.Errorf("a change in %d hours gave %v", hours, err)
		}
	}
	if err := k.RetractPrice(t.Context(), ids["13"]); err != nil || prices(k) != "a10b10" {
		t.Fatalf("before any is due: %s, %v", prices(k), err)
	}
	s.Now = s.Now.Add(3 * time.Hour)
	if code := check.Refusal(t, k.RetractPrice(t.Context(), ids["12"])); code != adcp.ReferenceNotFound {
		t.Errorf("retracting what is due gave %q", code)
	}
	if err := k.applyDatedPrices(t.Context(), jobs.Job{ID: "b"}); err != nil {
		t.Fatal(err)
	}
	waiting, err := k.DatedPrices(t.Context())
	if err != nil || prices(k) != "a10b12" || len(waiting) != 1 || waiting[0].ID != ids["14"] {
		t.Errorf("stored %s, with %+v waiting (%v)", prices(k), waiting, err)
	}
}
