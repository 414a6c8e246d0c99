package accounts

import (
	"slices"
	"strings"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/testing/storefront"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/store"
)

// brandsOf reads brands that are written as domain, domain/brand_id or domain:industry,industry.
func brandsOf(text string) (brands []*adcp.BrandRef) {
	for word := range strings.FieldsSeq(text) {
		name, industries, _ := strings.Cut(word, ":")
		domain, id, _ := strings.Cut(name, "/")
		brands = append(brands, &adcp.BrandRef{Domain: domain, BrandID: id, Industries: strings.Fields(strings.ReplaceAll(industries, ",", " "))})
	}
	return brands
}

// verdict returns the code that refuses a deal, or "review", or "".
func (f fixture) verdict(b Buyer, brands string, productIDs ...string) string {
	var standing Standing
	code := f.Try(func(tx *store.Tx) (err error) {
		if standing, err = f.Admit(tx, b, brandsOf(brands)); err != nil {
			return err
		}
		return standing.MayBuy(productIDs)
	})
	if code == "" && len(standing.Reasons) > 0 {
		return "review"
	}
	return string(code)
}

func TestWhatThePublisherDecidedFollowsTheBuyerAndTheBrand(t *testing.T) {
	const refused, review = "ACCOUNT_SUSPENDED", "review"
	marks := []AccountEdit{
		{ID: "acc", Brand: "shop.shoes.co.uk", Status: "suspended"}, {ID: "acc", Brand: "shoes.co.uk", Status: Closed},
		{ID: "watched", Brand: "shoes.co.uk"}, {ID: "acc", Status: PaymentRequired}, {ID: "watched"},
	}
	deals := []struct {
		buyer  Buyer
		brands string
		// want has a verdict for each of marks.
		want [5]string
	}{
		{Buyer{"ann", "new"}, "shoes.co.uk", [5]string{refused, refused, review, review, review}},
		{Buyer{"ann", "new"}, "hats.co.uk www.shoes.co.uk/other", [5]string{refused, refused, review, review, review}},
		{Buyer{"ann", ""}, "shoes.co.uk", [5]string{refused, refused, review, review, review}},
		{Buyer{"ann", ""}, "", [5]string{refused, refused, review, refused, review}},
		{Buyer{"ann", "new"}, "sho-es.com", [5]string{review, review, review, review, review}},
		{Buyer{"ann", "new"}, "hats.co.uk", [5]string{"", "", "", review, review}},
		{Buyer{"ann", "set_up"}, "shoes.co.uk", [5]string{refused, "", review, "", ""}},
		{Buyer{"ann", "set_up"}, "", [5]string{}},
		{Buyer{"bob", "new"}, "shoes.co.uk", [5]string{}},
	}
	for i, mark := range marks {
		f := setup(t)
		f.Watched = []string{"watched"}
		// This replica makes the changes, so that the one which judges has not heard of them.
		judge, err := Open(t.Context(), f.Options)
		if err == nil {
			f.Directory, err = Open(t.Context(), f.Options)
		}
		if err != nil {
			t.Fatal(err)
		}
		mark.Grant = "ann"
		f.edited(mark)
		f.edited(AccountEdit{ID: "set_up", Grant: "ann"})
		for _, deal := range deals {
			if got := (fixture{f.Store, judge, t}).verdict(deal.buyer, deal.brands); got != deal.want[i] {
				t.Errorf("with %+v, %v for %q: got %q, want %q", mark, deal.buyer, deal.brands, got, deal.want[i])
			}
		}
	}
}

func TestOnlyThePublishersClosingFollows(t *testing.T) {
	f := setup(t)
	a, _ := f.sync("ann", "a.example")
	f.Do(func(tx *store.Tx) error {
		closed, err := f.PlanClosing(tx, "ann", nil)
		Save(tx, closed[0])
		return err
	})
	for _, step := range [][2]string{{"", ""}, {Closed, "ACCOUNT_SUSPENDED"}, {Active, ""}} {
		f.edited(AccountEdit{ID: a.ID, Status: step[0]})
		if got := f.verdict(Buyer{"ann", "new"}, "a.example"); got != step[1] {
			t.Errorf("after the status %q: got %q", step[0], got)
		}
	}
}

func TestAnAccountsPricesAreForItsBrand(t *testing.T) {
	f, half := setup(t), adcp.Dec(decimal.NewFromInt(50))
	f.edited(AccountEdit{ID: "half", Grant: "ann", Brand: "shoes.example", Discount: &half})
	f.edited(AccountEdit{ID: "agency", Grant: "ann", Discount: &half})
	f.Do(func(tx *store.Tx) error {
		Save(tx, &Account{ID: "own", Buyers: []string{"ann"}, Status: Active, Brand: brandsOf("house.example/soap")[0]})
		return nil
	})
	f.Put(f.Options.Inventory, storefront.Product(t, "open", ""), storefront.Product(t, "private", `"seller":{"only_accounts":["own"]}`),
		storefront.Product(t, "special", `"seller":{"account_pricing":{"own":`+storefront.Prices("7")+`}}`))
	const denied = "PERMISSION_DENIED"
	for _, c := range [][4]string{
		{"half", "shop.shoes.example/kids", "open", ""}, {"half", "hats.example shoes.example", "open", denied},
		{"agency", "hats.example", "open", ""}, {"own", "house.example/soap", "special", ""},
		{"own", "house.example/tea", "special", denied}, {"own", "hats.example", "private", denied}, {"own", "hats.example", "open", ""},
	} {
		if got := f.verdict(Buyer{"ann", c[0]}, c[1], c[2]); got != c[3] {
			t.Errorf("%q: got %q", c, got)
		}
	}
}

func TestABuyerChoosesAmongTheTermsOfferedToItsAccount(t *testing.T) {
	f := setup(t)
	f.Policy.Publisher.PaymentTerms = []string{"net_30", "prepay"}
	for _, step := range [][3]string{
		{"", "", "prepay net_30"}, {"net_60", "net_60", "prepay net_30 net_60"},
		{"prepay", "prepay", "prepay"}, {"net_90", "net_90", "prepay net_30 net_90"}, {StandardTerms, "", "prepay net_30"},
	} {
		f.edited(AccountEdit{ID: "acc", Grant: "ann", PaymentTerms: step[0]})
		taken := slices.DeleteFunc(adcp.PaymentTermsShape.Choices(), func(terms string) bool {
			return adcp.PaymentTermsNotSupported == f.Try(func(tx *store.Tx) error {
				_, _, err := f.Plan(tx, "ann", AccountSync{Ref: adcp.AccountRef{AccountID: "acc"}, PaymentTerms: terms})
				return err
			})
		})
		if has := f.Get("acc").PaymentTerms; has != step[1] || strings.Join(taken, " ") != step[2] {
			t.Errorf("given %q, it has %q and may choose %q", step[0], has, taken)
		}
	}
}

func TestOnlyListedIndustriesAreCategories(t *testing.T) {
	p := Policy{
		Publisher: config.Publisher{
			Categories: []string{"Pet insurance"}, BlockedCategories: []string{"tobacco"},
			BrandCategories: map[string][]string{"known.example": {"toys"}},
		},
		Stated: func(adcp.BrandRef, bool) []string { return nil },
	}
	for brands, want := range map[string]string{
		"a.example:Automotive.hovercars,pets": "automotive pets", "a.example:pet-insurance,toys,tobacco": "pet_insurance tobacco toys",
		"a.example:motorcars": "", "a.example:pets,motorcars": "", "a.example:pets b.example:motorcars": "", "a.example:.pets": "",
		"www.known.example:motorcars": "toys", "a.example known.example": "", "a.example:pets b.example": "pets",
	} {
		if got := strings.Join(p.VettedCategories(brandsOf(brands)), " "); got != want {
			t.Errorf("%s: got %q, want %q", brands, got, want)
		}
	}
}
