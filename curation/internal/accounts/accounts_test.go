package accounts

import (
	"slices"
	"testing"

	"github.com/avails/avails/curation/internal/testing/storefront"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/testing/check"
)

type fixture struct {
	*storefront.Store
	*Directory
	t *testing.T
}

func setup(t *testing.T) fixture {
	s := storefront.Open(t)
	policy := Policy{Publisher: config.Publisher{BlockedBrands: []string{"blocked.example"}}}
	d, err := Open(t.Context(), Options{DB: s.DB, Inventory: s.Inventory(10), Policy: policy, PerBuyer: 2})
	if err != nil {
		t.Fatal(err)
	}
	return fixture{s, d, t}
}

func byBrand(domain string) *adcp.AccountRef {
	return &adcp.AccountRef{Brand: &adcp.BrandRef{Domain: domain}, Operator: "agency.example"}
}

func (f fixture) edited(e AccountEdit) {
	f.t.Helper()
	if _, err := f.Edit(f.t.Context(), e); err != nil {
		f.t.Fatal(err)
	}
}

// sync provisions an account, and returns what became of it or the code of its refusal.
func (f fixture) sync(principal, domain string) (a *Account, action string) {
	f.t.Helper()
	code := f.Try(func(tx *store.Tx) (err error) {
		a, action, err = f.Plan(tx, principal, AccountSync{Ref: *byBrand(domain), Provision: true})
		if err == nil {
			Save(tx, a)
		}
		return err
	})
	return a, action + string(code)
}

func TestWhoAReferenceMakesItsCaller(t *testing.T) {
	f := setup(t)
	f.edited(AccountEdit{ID: "acc", Grant: "ann", Brand: "shoes.example", Operator: "agency.example"})
	forTests := byBrand("shoes.example")
	forTests.Sandbox = true
	for name, c := range map[string]struct {
		principal string
		ref       *adcp.AccountRef
		account   string
		code      adcp.Code
	}{
		"no account":              {"ann", nil, "", ""},
		"its own id":              {"ann", &adcp.AccountRef{AccountID: "acc"}, "acc", ""},
		"its own brand":           {"ann", byBrand("shoes.example"), "acc", ""},
		"another's id":            {"bob", &adcp.AccountRef{AccountID: "acc"}, "", adcp.AccountNotFound},
		"an unknown id":           {"bob", &adcp.AccountRef{AccountID: "none"}, "", adcp.AccountNotFound},
		"another's brand":         {"bob", byBrand("shoes.example"), SyncedID("bob", *byBrand("shoes.example")), ""},
		"an id without a token":   {"", &adcp.AccountRef{AccountID: "acc"}, "", adcp.AuthMissing},
		"a brand without a token": {"", byBrand("shoes.example"), "", ""},
		"a test account":          {"ann", forTests, "", adcp.UnsupportedFeature},
	} {
		buyer, err := f.Resolve(t.Context(), c.principal, c.ref)
		if code := check.Refusal(t, err); code != c.code || err == nil && buyer != (Buyer{c.principal, c.account}) {
			t.Errorf("%s: got %+v, %v", name, buyer, err)
		}
	}
}

func TestABuyerSyncsAccountsOfItsOwnUpToALimit(t *testing.T) {
	f := setup(t)
	for i, step := range [][3]string{
		{"ann", "a.example", "created"}, {"ann", "a.example", "unchanged"}, {"bob", "a.example", "created"},
		{"ann", "www.blocked.example", "POLICY_VIOLATION"}, {"ann", "b.example", "created"}, {"ann", "c.example", "INVALID_REQUEST"},
	} {
		if _, got := f.sync(step[0], step[1]); got != step[2] {
			t.Errorf("step %d, %q: got %s", i, step, got)
		}
	}
	if len(f.Of("ann")) != 2 || len(f.Of("")) != 3 {
		t.Errorf("ann has %d accounts of %d", len(f.Of("ann")), len(f.Of("")))
	}
}

func TestABuyerReopensOnlyWhatItClosedItself(t *testing.T) {
	f := setup(t)
	a, _ := f.sync("ann", "a.example")
	f.Do(func(tx *store.Tx) error {
		closed, err := f.PlanClosing(tx, "ann", nil)
		for _, a := range closed {
			Save(tx, a)
		}
		return err
	})
	if f.Get(a.ID).Status != Closed {
		t.Fatal("it was not closed")
	}
	if reopened, _ := f.sync("ann", "a.example"); reopened.Status != Active {
		t.Error("it was not reopened")
	}
	f.edited(AccountEdit{ID: a.ID, Status: Closed})
	if again, _ := f.sync("ann", "a.example"); again.Status != Closed {
		t.Error("the buyer reopened what the publisher closed")
	}
}

func TestMoneyNeedsAnActiveAccountThatIsStillGranted(t *testing.T) {
	f, ann := setup(t), Buyer{"ann", "acc"}
	for _, step := range []struct {
		edit AccountEdit
		code adcp.Code
		owns bool
	}{
		{AccountEdit{ID: "acc", Grant: "ann"}, "", true},
		{AccountEdit{ID: "acc", Status: "suspended"}, adcp.AccountSuspended, true},
		{AccountEdit{ID: "acc", Status: Active, Revoke: "ann"}, adcp.AccountNotFound, false},
	} {
		f.edited(step.edit)
		code := f.Try(func(tx *store.Tx) error {
			_, err := MayCommit(tx, ann)
			return err
		})
		if owns := f.Owns(Buyer{Principal: "ann"}, ann, nil, nil); code != step.code || owns != step.owns {
			t.Errorf("after %+v: %q, and owns is %t", step.edit, code, owns)
		}
	}
}

func TestWhatOneAccountMadeIsNotAnothers(t *testing.T) {
	f, owner := setup(t), Buyer{"ann", "one"}
	anyAccount := func(string, adcp.AccountRef, string) bool { return true }
	ref := byBrand("a.example")
	got := []bool{
		f.Owns(owner, owner, ref, nil), f.Owns(Buyer{"ann", "two"}, owner, ref, nil),
		f.Owns(Buyer{"ann", "two"}, owner, ref, anyAccount), f.Owns(Buyer{"bob", "one"}, owner, ref, anyAccount),
	}
	if want := []bool{true, false, true, false}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestWhichAdvertisersAreBlocked(t *testing.T) {
	p := Policy{
		Publisher: config.Publisher{
			BlockedBrands: []string{"Bad.example"}, BlockedCategories: []string{"gambling"},
			BrandCategories: map[string][]string{"cleared.example": {"news"}},
		},
		Stated: func(brand adcp.BrandRef, wait bool) []string {
			if wait && brand.Domain == "quiet.example" {
				return []string{"gambling"}
			}
			return nil
		},
	}
	for _, c := range []struct {
		domain, industry string
		screened, vetted bool
	}{
		{"shop.bad.example", "", true, true}, {"notbad.example", "", false, false},
		{"a.example", "gambling_betting.casino", true, true}, {"a.example", "antigambling", false, false},
		{"www.cleared.example", "gambling", false, false}, {"quiet.example", "", false, true},
	} {
		// Every brand of a request counts, so that none can stand in front of another.
		brands := []*adcp.BrandRef{{Domain: "front.example"}, {Domain: c.domain, Industries: []string{c.industry}}}
		if screened, vetted := p.Screen(brands...) != nil, p.Vet(brands...) != nil; screened != c.screened || vetted != c.vetted {
			t.Errorf("%+v: blocked is %t at first, and %t for a sale", c, screened, vetted)
		}
	}
}

func TestCatalogsAreSyncedAndNamedByTheirAccountAlone(t *testing.T) {
	f, ann := setup(t), Buyer{"ann", "acc"}
	catalog := func(id string, tags ...string) adcp.Catalog {
		return adcp.Catalog{CatalogID: id, Type: "product", Tags: tags}
	}
	for _, step := range []struct {
		request CatalogSync
		want    []string
	}{
		{CatalogSync{Catalogs: []adcp.Catalog{catalog("a", "x", "y"), catalog("b")}}, []string{"a created", "b created"}},
		{CatalogSync{Catalogs: []adcp.Catalog{catalog("a", "z")}, DryRun: true}, []string{"a updated"}},
		{CatalogSync{Catalogs: []adcp.Catalog{catalog("a", "y", "x")}, DeleteMissing: true}, []string{"a unchanged", "b deleted"}},
		{CatalogSync{Catalogs: []adcp.Catalog{catalog("")}, ValidationMode: "lenient"}, []string{" failed"}},
		{CatalogSync{}, []string{"a unchanged"}},
	} {
		var got []string
		f.Do(func(tx *store.Tx) error {
			results, err := f.SyncCatalogs(tx, ann, step.request)
			for _, r := range results {
				got = append(got, r.CatalogID+" "+r.Action)
			}
			return err
		})
		if !slices.Equal(got, step.want) {
			t.Errorf("got %q, want %q", got, step.want)
		}
	}
	if named, err := f.Catalog(t.Context(), ann, new(catalog("a"))); err != nil || len(named.Tags) != 2 {
		t.Errorf("its own catalog is %+v, %v", named, err)
	}
	if _, err := f.Catalog(t.Context(), Buyer{"ann", "other"}, new(catalog("a"))); check.Refusal(t, err) != adcp.ReferenceNotFound {
		t.Errorf("another account's catalog gave %v", err)
	}
}
