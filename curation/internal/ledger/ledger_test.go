package ledger_test

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/avails/avails/curation/internal/ledger"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/curation/internal/testing/storefront"
	"github.com/avails/avails/internal/jobs"
	"github.com/avails/avails/internal/store"
)

func limited(perDay int64, exclusivity string) *product.Product {
	return &product.Product{ID: "p", Exclusivity: exclusivity, Seller: product.Seller{Limited: true, CapacityPerDay: perDay}}
}

// april returns a claim on some days of that month.
func april(first, last string, perDay int64) ledger.Claim {
	return ledger.Claim{Flight: plan.Flight{Start: "2040-04-" + first, End: "2040-04-" + last}, PerDay: perDay}
}

func wholeDays(c ledger.Claim) ledger.Claim {
	c.WholeDay = true
	return c
}

func of(c ledger.Claim, categories ...string) ledger.Claim {
	c.Categories = categories
	return c
}

// shortage has a holder claim, and returns why it could not.
func shortage(t *testing.T, s *storefront.Store, p *product.Product, holder string, claims ...ledger.Claim) string {
	t.Helper()
	err := s.DB.Update(t.Context(), func(tx *store.Tx) error { return ledger.Replace(tx, p, holder, claims, s.Now) })
	short, is := errors.AsType[ledger.Shortage](err)
	if err != nil && !is {
		t.Fatal(err)
	}
	return short.Reason
}

func TestWhatFitsBesideAClaim(t *testing.T) {
	s := storefront.Open(t)
	first := april("10", "20", 60)
	for name, c := range map[string]struct {
		exclusivity string
		had, wanted ledger.Claim
		refusal     string
	}{
		"the rest of the day": {"none", first, april("01", "30", 40), ""},
		"one more on one day": {"none", first, april("20", "25", 41), "has 40 impressions free on 2040-04-20, and 41 a day are needed"},
		"all of the next day": {"none", first, april("21", "25", 100), ""},
		"nothing, on a full day": {"none", april("10", "20", 100), april("10", "10", 0),
			"has 0 impressions free on 2040-04-10, and 0 a day are needed"},
		"a takeover of a used day":  {"none", first, wholeDays(april("05", "10", 0)), "is taken on 2040-04-10"},
		"a day that was taken over": {"none", wholeDays(april("10", "20", 0)), april("15", "15", 1), "is taken on 2040-04-15"},
		"an exclusive day":          {"exclusive", first, april("20", "21", 1), "is taken on 2040-04-20"},
		"another category":          {"category", of(first, "cars"), of(april("10", "20", 1), "food"), ""},
		"a rival":                   {"category", of(first, "cars"), of(april("10", "20", 1), "food", "cars"), "is taken on 2040-04-10"},
		"an unknown advertiser":     {"category", of(first, "cars"), april("10", "20", 1), "is taken on 2040-04-10"},
	} {
		p := limited(100, c.exclusivity)
		p.ID = name
		if refusal := shortage(t, s, p, "first", c.had); refusal != "" {
			t.Fatalf("%s: the first claim %s", name, refusal)
		}
		if refusal := shortage(t, s, p, "second", c.wanted); refusal != c.refusal {
			t.Errorf("%s: got %q, want %q", name, refusal, c.refusal)
		}
	}
}

func TestAClaimKeepsToTheSaleWindow(t *testing.T) {
	s, p := storefront.Open(t), limited(100, "none")
	p.Seller.AvailableFrom, p.Seller.AvailableUntil = "2040-04-10", "2040-04-20"
	for want, claim := range map[string]ledger.Claim{
		"": april("10", "20", 1), "is not on sale before 2040-04-10": april("09", "20", 1),
		"is not on sale after 2040-04-20": april("10", "21", 1),
	} {
		if got := shortage(t, s, p, "holder", claim); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestAHoldersClaimsReplaceItsOwnAndAddUp(t *testing.T) {
	s, p := storefront.Open(t), limited(100, "exclusive")
	for _, step := range []struct {
		claims []ledger.Claim
		fits   bool
	}{
		{[]ledger.Claim{april("01", "10", 90)}, true},
		{[]ledger.Claim{april("01", "10", 50), april("05", "15", 50)}, true},
		{[]ledger.Claim{april("01", "10", 50), april("05", "15", 51)}, false},
	} {
		if refusal := shortage(t, s, p, "order", step.claims...); (refusal == "") != step.fits {
			t.Errorf("%v: %q", step.claims, refusal)
		}
	}
	if shortage(t, s, p, "rival", april("15", "15", 1)) == "" {
		t.Error("a change that was refused gave up what the order had")
	}
	s.Do(func(tx *store.Tx) error { return ledger.Release(tx, p.ID, "order", s.Now) })
	if refusal := shortage(t, s, p, "rival", april("01", "15", 100)); refusal != "" {
		t.Errorf("after a release it %s", refusal)
	}
}

func TestAHoldCountsUntilItsTimeAndCannotBeRevived(t *testing.T) {
	s, p := storefront.Open(t), limited(100, "none")
	hold := april("01", "10", 100)
	hold.Expires = s.Now.Add(time.Hour)
	shortage(t, s, p, "hold", hold)
	stretch := func() {
		s.Do(func(tx *store.Tx) error { return ledger.Retime(tx, p.ID, "hold", s.Now.Add(2*time.Hour), s.Now) })
	}
	stretch()
	s.Now = s.Now.Add(2*time.Hour - time.Nanosecond)
	if shortage(t, s, p, "rival", april("01", "01", 1)) == "" {
		t.Fatal("the stretched hold ended early")
	}
	s.Now = s.Now.Add(time.Nanosecond)
	stretch()
	if refusal := shortage(t, s, p, "rival", april("01", "10", 100)); refusal != "" {
		t.Errorf("after the hold it %s", refusal)
	}
}

func TestOfTwoClaimsThatRaceForTheLastImpressionsOneWins(t *testing.T) {
	s, p := storefront.Open(t), limited(100, "none")
	claims := []ledger.Claim{april("01", "10", 60)}
	err := s.DB.Update(t.Context(), func(tx *store.Tx) error {
		err := ledger.Replace(tx, p, "slow", claims, s.Now)
		if !tx.Retry && shortage(t, s, p, "quick", claims...) != "" {
			t.Error("the first to commit was refused")
		}
		return err
	})
	if _, short := errors.AsType[ledger.Shortage](err); !short {
		t.Errorf("the second to commit got %v", err)
	}
}

func TestAProductCannotChangeUnderItsClaims(t *testing.T) {
	s, p := storefront.Open(t), limited(100, "none")
	rows, err := ledger.Open(t.Context(), s.DB, jobs.New(s.DB, jobs.Options{}))
	if err != nil {
		t.Fatal(err)
	}
	shortage(t, s, p, "a", april("01", "10", 30))
	shortage(t, s, p, "b", april("10", "20", 30))
	conflicts := func(after *product.Product) (found []string) {
		s.Do(func(tx *store.Tx) (err error) {
			found, err = rows.Conflicts(tx, map[string]*product.Product{"p": after}, s.Clock)
			return err
		})
		return found
	}
	for want, after := range map[string]*product.Product{
		"": limited(60, "none"),
		"product p would no longer fit b: it has 29 impressions free on 2040-04-10, and 30 a day are needed": limited(59, "none"),
		"product p would no longer fit b: it is taken on 2040-04-10":                                         limited(100, "exclusive"),
		"product p is held or booked by a until 2040-04-10":                                                  nil,
	} {
		if got := strings.Join(conflicts(after), "; "); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	s.Now = time.Date(2040, 4, 21, 0, 0, 0, 0, time.UTC)
	if got := conflicts(nil); got != nil {
		t.Errorf("what has run still stands in the way: %q", got)
	}
}
