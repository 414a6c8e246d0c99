package ledger_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/avails/avails/curation/internal/ledger"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/curation/internal/testing/storefront"
	"github.com/avails/avails/internal/jobs"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/testing/check"
)

// books is a ledger with its products, at noon on 2040-03-01.
type books struct {
	*storefront.Store
	*ledger.Ledger
	t        *testing.T
	products map[string]*product.Product
}

func open(t *testing.T) *books {
	s := storefront.Open(t)
	l, err := ledger.Open(t.Context(), s.DB, jobs.New(s.DB, jobs.Options{}), s.Clock)
	check.Must(t, err)
	return &books{s, l, t, map[string]*product.Product{}}
}

// stock changes products, given as ids and their members in turn, and returns what kept it from that. "gone" removes one.
func (b *books) stock(pairs ...string) string {
	changed := map[string]*product.Product{}
	for i := 0; i < len(pairs); i += 2 {
		if changed[pairs[i]] = nil; pairs[i+1] != "gone" {
			changed[pairs[i]] = storefront.Product(b.t, pairs[i], pairs[i+1])
		}
	}
	var conflicts []string
	b.Do(func(tx *store.Tx) (err error) {
		conflicts, err = b.Restock(tx, changed, func(id string) *product.Product { return b.products[id] }, false)
		return err
	})
	for id, p := range changed {
		if len(conflicts) == 0 {
			b.products[id] = p
		}
	}
	return strings.Join(conflicts, "; ")
}

// perDay returns the members of a product with a capacity, which draws on some others.
func perDay(n int, drawsOn ...string) string {
	return fmt.Sprintf(`"seller":{"capacity_per_day":%d,"draws_on":%s}`, n, store.Encode(drawsOn))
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

func holding(holder, id string, claims ...ledger.Claim) ledger.Holding {
	return ledger.Holding{Holder: holder, Buyer: "buyer", Claims: map[string][]ledger.Claim{id: claims}}
}

// try commits a holding within tx if it fits and the buyer keeps to a share, and else returns why not.
func (b *books) try(tx *store.Tx, h ledger.Holding, share float64) string {
	change, err := b.Begin(tx, b.products)
	check.Must(b.t, err)
	check.Must(b.t, change.Put(h))
	short, err := change.Check()
	check.Must(b.t, err)
	if len(short) > 0 {
		return short[0].Reason
	}
	if over := change.OverShare(h.Buyer, share); len(over) > 0 {
		return fmt.Sprintf("%.2f of %s", over[0].Part, over[0].ProductID)
	}
	check.Must(b.t, change.Commit())
	return ""
}

func (b *books) put(h ledger.Holding, share float64) (refusal string) {
	b.Do(func(tx *store.Tx) error {
		refusal = b.try(tx, h, share)
		return nil
	})
	return refusal
}

// sell has a holder claim, and checks why it could not.
func (b *books) sell(refusal, holder, id string, claims ...ledger.Claim) {
	b.t.Helper()
	check.Equal(b.t, fmt.Sprint(holder, " on ", id, claims), b.put(holding(holder, id, claims...), 1), refusal)
}

func (b *books) release(holder string) {
	b.Do(func(tx *store.Tx) error { return b.Release(tx, holder) })
}

// free returns what is left of some products on April 10.
func (b *books) free(ids ...string) (left []int64) {
	for _, id := range ids {
		total, _ := b.Get().Total(b.products[id], april("10", "10", 0).Flight, nil)
		left = append(left, total)
	}
	return left
}

func TestWhatFitsBesideAClaim(t *testing.T) {
	b, first := open(t), april("10", "20", 60)
	for name, c := range map[string]struct {
		exclusivity string
		had, wanted ledger.Claim
		refusal     string
	}{
		"the rest of the day":       {"none", first, april("01", "30", 40), ""},
		"one more on one day":       {"none", first, april("20", "25", 41), "has 40 impressions free on 2040-04-20, and 41 a day are needed"},
		"all of the next day":       {"none", first, april("21", "25", 100), ""},
		"a takeover of a used day":  {"none", first, wholeDays(april("05", "10", 0)), "is taken on 2040-04-10"},
		"a day that was taken over": {"none", wholeDays(april("10", "20", 0)), april("15", "15", 1), "is taken on 2040-04-15"},
		"an exclusive day":          {"exclusive", first, april("20", "21", 1), "is taken on 2040-04-20"},
		"another category":          {"category", of(first, "cars"), of(april("10", "20", 1), "food"), ""},
		"a rival":                   {"category", of(first, "cars"), of(april("10", "20", 1), "food", "cars"), "is taken on 2040-04-10"},
		"an unknown advertiser":     {"category", of(first, "cars"), april("10", "20", 1), "is taken on 2040-04-10"},
		"after an unknown one":      {"category", first, of(april("10", "20", 1), "cars"), "is taken on 2040-04-10"},
	} {
		b.stock(name, perDay(100)+`,"exclusivity":"`+c.exclusivity+`"`)
		b.sell("", "first "+name, name, c.had)
		b.sell(c.refusal, "second "+name, name, c.wanted)
	}
}

func TestAClaimKeepsToTheSaleWindowAndToEachDatesCapacity(t *testing.T) {
	b := open(t)
	b.stock("p", `"seller":{"capacity_per_day":100,"available_from":"2040-04-10","available_until":"2040-04-20","capacity_by_date":[
		{"from":"2040-04-15","until":"2040-04-15","per_day":0},{"from":"2040-04-11","until":"2040-04-12","per_day":300}]}`)
	b.sell("is not on sale before 2040-04-10", "h", "p", april("09", "10", 1))
	b.sell("is not on sale after 2040-04-20", "h", "p", april("20", "21", 1))
	b.sell("has 0 impressions free on 2040-04-15, and 0 a day are needed", "h", "p", wholeDays(april("14", "16", 0)))
	b.sell("has 100 impressions free on 2040-04-13, and 300 a day are needed", "h", "p", april("11", "13", 300))
	b.sell("", "h", "p", april("11", "12", 250))
	total, _ := b.Get().Total(b.products["p"], april("10", "16", 0).Flight, nil)
	check.Equal(t, "what is left of seven days", total, 4*100+2*50)
}

func TestAHoldersClaimsReplaceItsOwnAndAddUp(t *testing.T) {
	b := open(t)
	b.stock("p", perDay(100)+`,"exclusivity":"exclusive"`)
	b.sell("", "order", "p", april("01", "10", 90))
	b.sell("", "order", "p", april("01", "10", 50), april("05", "15", 50))
	b.sell("has 100 impressions free on 2040-04-05, and 101 a day are needed", "order", "p", april("01", "10", 50), april("05", "15", 51))
	b.sell("is taken on 2040-04-05", "order", "p", april("01", "10", 0), wholeDays(april("05", "15", 0)))
	b.sell("is taken on 2040-04-15", "rival", "p", april("15", "15", 1))
	b.release("order")
	b.sell("", "rival", "p", april("01", "15", 100))
	b.release("rival")
	check.Equal(t, "products with totals", b.Get().Uneven(), nil)
}

func TestAHoldCountsUntilItsTimeAndCannotBeRevived(t *testing.T) {
	b := open(t)
	b.stock("p", perDay(100))
	hold := holding("hold", "p", april("01", "10", 100))
	hold.Expires = b.Now.Add(time.Hour)
	b.put(hold, 1)
	stretch := func() { b.Do(func(tx *store.Tx) error { return b.Retime(tx, "hold", b.Now.Add(2*time.Hour)) }) }
	stretch()
	b.Now = b.Now.Add(2*time.Hour - time.Nanosecond)
	check.Equal(t, "just before its end", b.free("p"), []int64{0})
	b.Now = b.Now.Add(time.Nanosecond)
	stretch()
	check.Equal(t, "at its end", b.free("p"), []int64{100})
}

func TestAReservationTakesOnlyWhatItsOrderLacks(t *testing.T) {
	b := open(t)
	b.stock("p", perDay(100)+`,"exclusivity":"exclusive"`, "q", perDay(100))
	for _, id := range []string{"p", "q"} {
		b.sell("", "order "+id, id, april("01", "10", 60))
		review := holding("review "+id, id, april("05", "15", 90))
		review.Beside, review.Expires = "order "+id, b.Now.Add(time.Hour)
		check.Equal(t, "the reservation on "+id, b.put(review, 1), "")
	}
	b.sell("is taken on 2040-04-15", "rival", "p", april("15", "15", 1))
	check.Equal(t, "during the review", b.free("q"), []int64{10})
	b.release("review q")
	check.Equal(t, "after it", b.free("q"), []int64{40})
}

// race has a slow holding checked before a quick one commits. It returns what became of the slow one, and whether it had to run again.
func (b *books) race(slow, quick ledger.Holding, share float64) (refusal string, again bool) {
	b.Do(func(tx *store.Tx) error {
		refusal, again = b.try(tx, slow, share), tx.Retry
		if !tx.Retry {
			check.Equal(b.t, "the first to commit", b.put(quick, share), "")
		}
		return nil
	})
	return refusal, again
}

func TestSalesThatRaceConflictOnlyIfTheyCannotBothBeMade(t *testing.T) {
	some, most := april("01", "10", 10), april("01", "10", 60)
	const short, taken = "has 40 impressions free on 2040-04-01, and 60 a day are needed", "is taken on 2040-04-01"
	for name, c := range map[string]struct {
		slow, quick ledger.Holding
		share       float64
		refusal     string
	}{
		"both fit":                    {holding("1", "site", some), holding("2", "site", most), 1, ""},
		"the last impressions":        {holding("1", "site", most), holding("2", "site", most), 1, short},
		"those of the site":           {holding("1", "left", most), holding("2", "right", most), 1, short},
		"a takeover loses":            {holding("1", "left", wholeDays(some)), holding("2", "right", some), 1, taken},
		"a takeover wins":             {holding("1", "right", some), holding("2", "left", wholeDays(some)), 1, taken},
		"an exclusive":                {holding("1", "sole", some), holding("2", "sole", some), 1, taken},
		"rivals":                      {holding("1", "kind", of(some, "cars")), holding("2", "kind", of(some, "cars")), 1, taken},
		"the rest of a buyer's share": {holding("1", "site", april("11", "20", 60)), holding("2", "site", most), 0.1, "0.13 of site"},
	} {
		b := open(t)
		b.stock("site", perDay(100), "left", perDay(100, "site"), "right", perDay(100, "site"),
			"sole", `"exclusivity":"exclusive"`, "kind", `"exclusivity":"category"`)
		refusal, again := b.race(c.slow, c.quick, c.share)
		check.Equal(t, name, refusal, c.refusal)
		check.Equal(t, name+" ran again", again, c.refusal != "")
	}
}

func TestASectionUsesItsSite(t *testing.T) {
	b := open(t)
	b.stock("site", perDay(100), "news", perDay(40, "site"), "mobile", perDay(90, "site"), "both", perDay(30, "news", "mobile"))
	all := []string{"site", "news", "mobile", "both"}
	b.sell("", "1", "both", april("10", "10", 30))
	check.Equal(t, "the site is used once", b.free(all...), []int64{70, 10, 60, 0})
	b.sell("has 70 impressions free on 2040-04-10, and 71 a day are needed", "2", "site", april("10", "10", 71))
	b.sell("", "2", "site", april("10", "10", 70))
	b.sell("has 0 impressions free on 2040-04-10, and 1 a day are needed", "3", "news", april("10", "10", 1))
	b.release("1")
	b.release("2")
	check.Equal(t, "after both are canceled", b.free(all...), []int64{100, 40, 90, 30})
}

func TestATakeoverHasItsPageAndThatPagesPartOfTheSite(t *testing.T) {
	b := open(t)
	b.stock("site", perDay(100), "home", perDay(40, "site"), "takeover", perDay(5, "home"), "banner", perDay(20, "home"))
	b.sell("", "1", "site", april("10", "10", 61))
	b.sell("is taken on 2040-04-10", "2", "takeover", wholeDays(april("10", "10", 5)))
	b.sell("", "1", "site", april("10", "10", 50))
	b.sell("", "2", "takeover", wholeDays(april("10", "10", 5)))
	check.Equal(t, "left", b.free("site", "home", "banner"), []int64{10, 0, 0})
	check.Equal(t, "a busier page", b.stock("home", perDay(51, "site")),
		"product site would have 100 impressions on 2040-04-10, and 101 are held or booked (1, 2)")
	b.stock("home", perDay(45, "site"))
	check.Equal(t, "left of the site", b.free("site"), []int64{5})
	b.release("2")
	check.Equal(t, "afterwards", b.free("site", "home", "banner"), []int64{50, 45, 20})
}

func TestAProductCannotChangeUnderItsClaims(t *testing.T) {
	b := open(t)
	b.stock("p", perDay(100), "site", perDay(59))
	b.sell("", "a", "p", april("01", "10", 30))
	b.sell("", "b", "p", april("10", "20", 30))
	const tooFew = " would have 59 impressions on 2040-04-10, and 60 are held or booked (a, b)"
	for after, want := range map[string]string{
		perDay(59):          "product p" + tooFew,
		perDay(100, "site"): "product site" + tooFew,
		`"seller":{"capacity_by_date":[{"from":"2040-04-10","until":"2040-04-11","per_day":59}]}`: "product p" + tooFew,
		`"exclusivity":"exclusive"`:                 "product p would have sales on 2040-04-10 that shut each other out (a, b)",
		`"seller":{"available_until":"2040-04-19"}`: "product p is held or booked on 2040-04-20, and would not be on sale then (b)",
		"gone": "product p is held or booked on 2040-04-01 (a)",
	} {
		check.Equal(t, after, b.stock("p", after), want)
	}
	check.Equal(t, "a link that fits", b.stock("p", perDay(60, "site"), "site", perDay(70)), "")
	check.Equal(t, "what it draws", b.free("site"), []int64{10})
	b.stock("p", perDay(60))
	check.Equal(t, "without the link", b.free("site"), []int64{70})
	b.Now = time.Date(2040, 4, 21, 0, 0, 0, 0, time.UTC)
	check.Equal(t, "a removal after all has run", b.stock("p", "gone"), "")
}

func TestDrawsOnMustMakeSense(t *testing.T) {
	b := open(t)
	b.stock("a", perDay(1), "b", perDay(1, "a"))
	for want, change := range map[string][]string{
		`product c draws on "x", and there is no such product`: {"c", perDay(1, "x")},
		"product c draws on c in a circle":                     {"c", perDay(1, "c")},
		"product a draws on a in a circle, through b":          {"a", perDay(1, "b")},
		`product b draws on "a", which would be gone`:          {"a", "gone"},
	} {
		if got := b.stock(change...); !strings.Contains(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	check.Equal(t, "both at once", b.stock("a", "gone", "b", "gone"), "")
}

func TestABuyersShareIsOfTheNextNinetyDays(t *testing.T) {
	b := open(t)
	b.stock("site", perDay(100), "news", perDay(100, "site"), "sole", `"exclusivity":"exclusive"`)
	days := func(first, last string, perDay int64) ledger.Claim {
		return ledger.Claim{Flight: plan.Flight{Start: first, End: last}, PerDay: perDay}
	}
	other := holding("other", "site", days("2040-03-01", "2040-05-29", 30))
	other.Buyer = "other"
	for _, step := range []struct {
		ledger.Holding
		want string
	}{
		{holding("1", "site", days("2040-03-01", "2041-03-01", 30)), ""},
		{other, ""},
		{holding("2", "news", days("2040-03-01", "2040-05-29", 21)), "0.51 of site"},
		{holding("2", "news", days("2040-03-01", "2040-05-29", 20)), ""},
		{holding("3", "site", days("2040-05-29", "2040-05-29", 1)), "0.50 of site"},
		{holding("3", "site", days("2040-05-30", "2040-09-01", 70)), ""},
		{holding("4", "sole", days("2040-03-01", "2040-04-15", 1)), "0.51 of sole"},
		{holding("4", "sole", days("2040-03-01", "2040-04-14", 1)), ""},
	} {
		check.Equal(t, fmt.Sprint(step.Holding), b.put(step.Holding, 0.5), step.want)
	}
	check.Equal(t, "giving some up while over", b.put(holding("1", "site", days("2040-03-01", "2041-03-01", 29)), 0.1), "")
}
