package inventory_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/inventory"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/curation/internal/testing/storefront"
	"github.com/avails/avails/internal/store"
)

// crowd is the member that gives the accounts a0, a1 and so on a CPM of 7.
func crowd(accounts int) string {
	prices := make([]string, accounts)
	for i := range prices {
		prices[i] = fmt.Sprintf(`"a%d":%s`, i, storefront.Prices("7"))
	}
	return `"seller":{"account_pricing":{` + strings.Join(prices, ",") + `}}`
}

// withPrice returns a product with an account's CPM, or without one for "".
func (f fixture) withPrice(id, account, dollars string) *product.Product {
	var options jsontext.Value
	if dollars != "" {
		options = jsontext.Value(storefront.Prices(dollars))
	}
	p, fault := f.inv.Get().Stored(id).WithAccountPrices(account, options)
	if fault != nil {
		f.t.Fatal(fault)
	}
	return p
}

// written returns the bytes of the rows and the log entry that a change writes.
func (f fixture) written(change func()) (size int) {
	ctx, table := f.t.Context(), f.DB.Name("inventory")
	_, at := f.inv.At()
	change()
	for _, row := range f.DB.Redis.ZRevRangeWithScores(ctx, table+":changed", 0, -1).Val() {
		if int64(row.Score) > at.Revision {
			size += len(f.DB.Redis.HGet(ctx, table, row.Member.(string)).Val())
		}
	}
	return size + len(f.DB.Redis.XRevRangeN(ctx, f.DB.Name("feed:log"), "+", "-", 1).Val()[0].Values["entry"].(string))
}

func TestOneAccountsPriceWritesNothingOfTheOthers(t *testing.T) {
	sizes := map[int]int{}
	for _, accounts := range []int{50, 500} {
		f := setup(t, 100)
		f.put("special", crowd(accounts))
		before := f.inv.Get()
		sizes[accounts] = f.written(func() { f.Put(f.inv, f.withPrice("special", "a1", "6")) })
		for account, want := range map[string][]string{"a1": {"product.priced account special"}, "a2": nil, "half": nil, "other": nil} {
			if got := summaries(f.events(account, before.Head(account))); !slices.Equal(got, want) {
				t.Errorf("%s is told %q, want %q", account, got, want)
			}
		}
	}
	if sizes[500] != sizes[50] {
		t.Errorf("bytes written, by accounts: %v", sizes)
	}
}

func TestACrowdedRowIsReadAsItIsAndPartedByItsNextChange(t *testing.T) {
	f := setup(t, 100)
	whole := storefront.Product(t, "special", crowd(100)).Document()
	f.Do(func(tx *store.Tx) error {
		tx.Put("inventory", "p:special", whole)
		return nil
	})
	const want = "custom@10 open@10 special@7"
	if read, sold := f.sees("a2", false), f.firmly("a2"); read != want || sold != want {
		t.Errorf("read %q, sold %q", read, sold)
	}
	changed := f.withPrice("special", "a1", "6")
	f.Put(f.inv, changed)
	if row := f.DB.Redis.HGet(t.Context(), f.DB.Name("inventory"), "p:special").Val(); strings.Contains(row, "account_pricing") {
		t.Error("the row still has every account's prices")
	}
	if f.firmly("a2") != want || f.Inventory(100).Get().Stored("special").Document() != changed.Document() {
		t.Errorf("prices were lost: a2 is sold %q", f.firmly("a2"))
	}
}

func TestEveryReaderAgreesAsProductsFillAndEmpty(t *testing.T) {
	f, random := setup(t, 1000), rand.New(rand.NewPCG(3, 4))
	f.put("special", crowd(32))
	for step := range 150 {
		account, dollars := fmt.Sprint("a", 29+random.IntN(6)), fmt.Sprint(1+random.IntN(9))
		var want *product.Product
		switch random.IntN(10) {
		case 0:
			want = storefront.Product(t, "special", crowd(16*random.IntN(4)))
		case 1:
			want, _ = f.inv.Get().Stored("special").Patch(fmt.Appendf(nil, `{"name":"Step %d"}`, step))
		case 2:
			f.Write(f.inv, func(w *inventory.Writer) error {
				w.SetDiscount(account, decimal.NewFromInt(int64(step%2*10)))
				return w.Apply([]inventory.Edit{{ID: "special", Before: w.Stored("special")}})
			})
			want = storefront.Product(t, "special", crowd(33))
		case 3, 4, 5:
			want = f.withPrice("special", account, "")
		default:
			want = f.withPrice("special", account, dollars)
		}
		f.Put(f.inv, want)
		if err := f.inv.Sync(t.Context()); err != nil {
			t.Fatal(err)
		}
		following, fresh := f.inv.Get(), f.Inventory(1000).Get()
		if following.Stored("special").Document() != want.Document() || fresh.Stored("special").Document() != want.Document() {
			t.Fatalf("step %d: the product is not what was written", step)
		}
		if store.Encode(following.Head(account)) != store.Encode(fresh.Head(account)) {
			t.Fatalf("step %d: %s is at %+v on one replica, and %+v on a new one", step, account, following.Head(account), fresh.Head(account))
		}
		if read, sold := f.sees(account, false), f.firmly(account); read != sold {
			t.Fatalf("step %d: %s reads %q and is sold %q", step, account, read, sold)
		}
	}
}

func TestAStagedImportKeepsAccountsPrices(t *testing.T) {
	f := setup(t, 100)
	f.put("special", crowd(40))
	products := []*product.Product{storefront.Product(t, "open", crowd(50))}
	for i := range 1000 {
		products = append(products, storefront.Product(t, fmt.Sprint("p", i), ""))
	}
	f.Put(f.inv, products...)
	for _, s := range []*inventory.Snapshot{f.inv.Get(), f.Inventory(100).Get()} {
		if kept, added := s.Stored("special").Book.Len(), s.Stored("open").Book.Len(); kept != 40 || added != 50 || !s.HasOverlay("a49") {
			t.Errorf("the books have %d and %d accounts", kept, added)
		}
	}
}
