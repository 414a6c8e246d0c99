package inventory_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/RoaringBitmap/roaring/v2"
	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/inventory"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/curation/internal/testing/storefront"
	"github.com/avails/avails/internal/store"
)

type fixture struct {
	*storefront.Store
	t   *testing.T
	inv *inventory.Inventory
}

// setup stocks a product of each kind of visibility, and gives the account half a discount.
func setup(t *testing.T, logLength int) fixture {
	s := storefront.Open(t)
	f := fixture{s, t, s.Inventory(logLength)}
	f.put("open", "")
	f.put("custom", `"is_custom":true`)
	f.put("private", `"seller":{"only_accounts":["own"]}`)
	f.put("special", `"seller":{"account_pricing":{"own":`+storefront.Prices("7")+`}}`)
	s.Write(f.inv, func(w *inventory.Writer) error {
		w.SetDiscount("half", decimal.NewFromInt(50))
		return nil
	})
	return f
}

func (f fixture) put(id, members string) { f.Put(f.inv, storefront.Product(f.t, id, members)) }

func priced(p *product.Product) string { return p.ID + "@" + p.Prices[0].Amount.String() }

func (f fixture) sees(account string, anonymous bool) string {
	view := f.inv.Get().View(account, anonymous, f.Now)
	var seen []string
	for position := range roaring.Values(view.Visible) {
		seen = append(seen, priced(view.Product(int(position))))
	}
	return strings.Join(seen, " ")
}

// firmly is sees, read from Redis as a sale reads it.
func (f fixture) firmly(account string) string {
	var seen []string
	f.Do(func(tx *store.Tx) error {
		for _, p := range f.inv.Get().Products {
			shown, _, err := inventory.Firm(tx, p.ID, account, f.Now)
			if err != nil {
				return err
			}
			if shown != nil {
				seen = append(seen, priced(shown))
			}
		}
		return nil
	})
	return strings.Join(seen, " ")
}

func (f fixture) marks(account string) inventory.Marks {
	return f.inv.Get().View(account, false, f.Now).Marks()
}

// events reads an account's log to its end.
func (f fixture) events(account string, at inventory.Place) (events []*inventory.Event) {
	log := f.inv.Log(false)
	for more := true; more; {
		var event *inventory.Event
		var err error
		event, at, more, err = log.Next(f.t.Context(), account, at, func(string) bool { return true })
		if err != nil {
			f.t.Fatal(err)
		}
		if event != nil {
			events = append(events, event)
		}
	}
	return events
}

func summaries(events []*inventory.Event) (told []string) {
	for _, e := range events {
		told = append(told, strings.TrimSpace(e.Type+" "+e.Payload.AppliesTo.Scope+" "+e.Payload.ProductID))
	}
	return told
}

func TestReadsAndSalesAgreeOnWhoSeesWhat(t *testing.T) {
	f := setup(t, 100)
	for account, want := range map[string]string{
		"":      "custom@10 open@10 special@10",
		"other": "custom@10 open@10 special@10",
		"own":   "custom@10 open@10 private@10 special@7",
		"half":  "custom@5 open@5 special@5",
	} {
		if read, sold := f.sees(account, false), f.firmly(account); read != want || sold != want {
			t.Errorf("%q reads %q and is sold %q, want %q", account, read, sold, want)
		}
	}
	if got := f.sees("own", true); got != "open@10 special@10" {
		t.Errorf("a caller without a token sees %q", got)
	}
}

func TestAProductIsGoneFromItsExpiryWithNothingRunning(t *testing.T) {
	f := setup(t, 100)
	f.put("open", `"expires_at":"`+f.Now.Add(time.Hour).Format(time.RFC3339)+`"`)
	if got := f.sees("", false); !strings.Contains(got, "open") {
		t.Fatalf("it is gone early: %q", got)
	}
	f.Now = f.Now.Add(time.Hour)
	if read, sold := f.sees("", false), f.firmly(""); read != "custom@10 special@10" || sold != read {
		t.Errorf("read %q, sold %q", read, sold)
	}
	if f.inv.Get().View("", false, f.Now).Lapsed == 0 {
		t.Error("the feed's version would not move")
	}
}

func TestAChangeReachesOnlyThoseWhoCanSeeIt(t *testing.T) {
	const special = `"seller":{"account_pricing":{"own":%s}}`
	for name, c := range map[string]struct {
		id, members string
		// other and own are what those accounts are told.
		other, own []string
		structure  bool
	}{
		"a public price": {id: "open", members: storefront.CPM("11"),
			other: []string{"product.priced public open"}, own: []string{"product.priced public open"}},
		"a name": {id: "open", members: `"name":"New"`, structure: true,
			other: []string{"product.updated public open"}, own: []string{"product.updated public open"}},
		"private data": {id: "open", members: `"seller":{"capacity_per_day":5}`},
		"an account's price": {id: "special", members: fmt.Sprintf(special, storefront.Prices("6")),
			own: []string{"product.priced account special"}},
		"a price that the account does not pay": {
			id: "special", members: storefront.CPM("12") + "," + fmt.Sprintf(special, storefront.Prices("7")),
			other: []string{"product.priced public special"},
		},
		"a private product": {id: "new", members: `"seller":{"only_accounts":["own"]}`, own: []string{"product.created account new"}},
	} {
		t.Run(name, func(t *testing.T) {
			f := setup(t, 100)
			before, snapshot := f.marks("other"), f.inv.Get()
			f.put(c.id, c.members)
			for account, want := range map[string][]string{"other": c.other, "own": c.own} {
				if got := summaries(f.events(account, snapshot.Head(account))); !slices.Equal(got, want) {
					t.Errorf("%s is told %q, want %q", account, got, want)
				}
			}
			after := f.marks("other")
			if moved := after.Any != before.Any; moved != (c.other != nil) || (after.Structure != before.Structure) != c.structure {
				t.Errorf("the public marks went from %v to %v", before, after)
			}
		})
	}
}

func TestEventsChainTheirVersionsAndRiseOnAClockThatStands(t *testing.T) {
	f := setup(t, 100)
	from := f.inv.Get().Head("other")
	version := func() string { return inventory.Token(f.inv.Get().Secret, "", f.marks("other").Any, "") }
	held := version()
	f.put("open", storefront.CPM("11"))
	f.put("open", storefront.CPM("12")+`,"name":"New"`)
	events, lastID := f.events("other", from), ""
	for _, e := range events {
		if e.Previous != held || e.ID <= lastID {
			t.Errorf("%s %s follows %s, want %s and an id after %s", e.Type, e.ID, e.Previous, held, lastID)
		}
		held, lastID = e.Version, e.ID
	}
	if len(events) != 3 || held != version() {
		t.Errorf("%q end at %s, and a read at %s", summaries(events), held, version())
	}
}

func TestWhatWasSaidOfAProductSinceHiddenIsWithheld(t *testing.T) {
	f := setup(t, 100)
	from := f.inv.Get().Head("other")
	f.put("open", storefront.CPM("11"))
	f.put("open", `"seller":{"only_accounts":["own"]}`)
	if got := summaries(f.events("other", from)); !slices.Equal(got, []string{"product.removed public open"}) {
		t.Errorf("told %q", got)
	}
}

func TestAReaderIsSentBackToTheFeed(t *testing.T) {
	for name, change := range map[string]func(fixture){
		"after a sweeping import": func(f fixture) {
			var products []*product.Product
			for i := range 10 {
				products = append(products, storefront.Product(f.t, fmt.Sprint("p", i), ""))
			}
			f.Put(f.inv, products...)
		},
		"when it fell behind the log": func(f fixture) {
			for _, price := range []string{"11", "12", "13", "14"} {
				f.put("open", storefront.CPM(price))
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			f := setup(t, 3)
			from := f.inv.Get().Head("other")
			change(f)
			if got := summaries(f.events("other", from)); !slices.Equal(got, []string{"wholesale_feed.bulk_change public"}) {
				t.Errorf("told %q", got)
			}
		})
	}
}

func TestAWriterThatLosesARaceStartsAgainFromTheWinner(t *testing.T) {
	f := setup(t, 100)
	var saw []string
	f.Write(f.inv, func(w *inventory.Writer) error {
		before := w.Stored("open")
		saw = append(saw, priced(before))
		if len(saw) == 1 {
			f.put("open", storefront.CPM("11"))
		}
		return w.Apply([]inventory.Edit{{ID: "open", Before: before, Reason: "withdrawn"}})
	})
	if !slices.Equal(saw, []string{"open@10", "open@11"}) || f.inv.Get().Stored("open") != nil {
		t.Errorf("the writer saw %q, and left %q", saw, f.sees("", false))
	}
}
