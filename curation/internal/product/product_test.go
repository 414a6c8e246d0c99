package product_test

import (
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/deploy/demo"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/testing/shapetest"
	"github.com/avails/avails/internal/testing/spectest"
)

func demoDocs() []string {
	return shape.Collect(shape.ParseValid(string(demo.Products())), shape.Value.Raw)
}

func exampleDocs(t *testing.T) (docs []string) {
	names, _ := filepath.Glob(filepath.Join(spectest.Path(t, "data/adcp-example-products"), "*.json"))
	for _, name := range names {
		doc, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		docs = append(docs, string(doc))
	}
	return docs
}

func parse(t testing.TB, doc string) *product.Product {
	t.Helper()
	p, fault := product.Parse([]byte(doc))
	if fault != nil {
		t.Fatalf("%v\n%s", fault, doc)
	}
	return p
}

func TestRealProductsPassThrough(t *testing.T) {
	schema := shapetest.Load(t, "core/product.json")
	for _, doc := range append(demoDocs(), exampleDocs(t)...) {
		p := parse(t, doc)
		if shape.ParseValid(p.Document()).Canonical() != shape.ParseValid(doc).Canonical() {
			t.Errorf("%s changed when stored", p.ID)
		}
		loaded, err := product.Load(p.Document())
		if err != nil {
			t.Fatal(err)
		}
		shown := loaded.Append(nil, product.Show{})
		if err := schema.Check(shown); err != nil {
			t.Error(err)
		}
		if shape.ParseValid(string(shown)).Has("seller") {
			t.Errorf("%s shows seller", p.ID)
		}
	}
}

const (
	fixedPrice   = `{"pricing_option_id":"fixed","pricing_model":"cpm","currency":"USD","fixed_price":10.50,"min_spend_per_package":500}`
	auctionPrice = `{"pricing_option_id":"bid","pricing_model":"cpm","currency":"USD","floor_price":4,"price_guidance":{"p50":6}}`
	ownPrice     = `{"pricing_option_id":"own","pricing_model":"cpm","currency":"EUR","fixed_price":7.77}`

	sample = `{"seller":{"account_pricing":{"acc":[` + ownPrice + `]}},"product_id":"p","name":"N","description":"D",
		"publisher_properties":[{"publisher_domain":"a.example","selection_type":"all"}],"format_ids":[],"delivery_type":"guaranteed",
		"pricing_options":[` + fixedPrice + `,` + auctionPrice + `],"big":9007199254740993,"brief_relevance":"stored",
		"product_card":{"price_label":"$10.50","title":"T"},"signal_targeting_allowed":true,
		"signal_targeting_options":[{"signal_ref":{"scope":"product","signal_id":"s"},"name":"S","value_type":"binary",
			"pricing_options":[{"pricing_option_id":"x","model":"cpm","cpm":1,"currency":"USD"}]}],
		"reporting_capabilities":{"available_reporting_frequencies":["daily"],"expected_delay_minutes":0,"timezone":"UTC",
			"supports_webhooks":false,"available_metrics":[],"date_range_support":"date_range"}}`
)

func patch(t *testing.T, p *product.Product, mergePatch string) *product.Product {
	t.Helper()
	patched, fault := p.Patch([]byte(mergePatch))
	if fault != nil {
		t.Fatal(fault)
	}
	return patched
}

func TestParseAgreesWithTheSchema(t *testing.T) {
	check := func(doc []byte) error {
		if _, fault := product.Parse(doc); fault != nil {
			return fault
		}
		return nil
	}
	shapetest.Load(t, "core/product.json").Compare(t, 700, check, func(_ []byte, ours error) bool {
		return ours != nil && (ours.Error() == "product_id must not be empty" || strings.HasSuffix(ours.Error(), "give each price its own id"))
	})
}

func TestFaultsNameTheirField(t *testing.T) {
	for mergePatch, field := range map[string]string{
		`{"seller":{"capacity":5}}`:       "seller.capacity",
		`{"Seller":{}}`:                   "Seller",
		`{"seller":{"only_accounts":[]}}`: "seller.only_accounts",
		`{"seller":{"click_rate":2}}`:     "seller.click_rate",
		`{"seller":{"account_pricing":{"acc":[{"pricing_model":"cpm"}]}}}`:          "seller.account_pricing.acc[0].pricing_option_id",
		`{"seller":{"available_from":"2027-02-01","available_until":"2027-01-01"}}`: "seller.available_from",
		`{"pricing_options":[` + ownPrice + `,` + ownPrice + `]}`:                   "pricing_options[1].pricing_option_id",
		`{"reporting_capabilities":null}`:                                           "reporting_capabilities",
		`{"product_id":"q"}`:                                                        "product_id",
		`{"x":` + strings.Repeat("[", 60) + strings.Repeat("]", 60) + `}`:           "",
	} {
		if _, fault := parse(t, sample).Patch([]byte(mergePatch)); fault == nil || fault.Field != field {
			t.Errorf("%s gave %v, want a fault at %s", mergePatch, fault, field)
		}
	}
}

func TestShow(t *testing.T) {
	p := parse(t, sample)
	for name, c := range map[string]struct {
		product    *product.Product
		show       product.Show
		has, lacks string
	}{
		"whole":     {p, product.Show{}, `9007199254740993 10.50 stored`, ``},
		"no prices": {p, product.Show{NoPrices: true}, `signal_ref "title"`, `pricing_option 10.50 USD`},
		"fields":    {p, product.Show{Fields: []string{"delivery_type", "seller"}, BriefRelevance: "why"}, `"p" "N" guaranteed`, `"D" why`},
		"answer": {
			p, product.Show{BriefRelevance: "why", CatalogMatch: &adcp.CatalogMatch{}, Forecast: []byte(`{"f":1}`)},
			`why submitted_count "f"`, `stored`,
		},
		"pruned":   {p.WithPrices(p.Prices[1:]), product.Show{}, `"bid"`, `"fixed"`},
		"account":  {p.ForAccount("acc", decimal.NewFromInt(50)), product.Show{Fields: []string{"pricing_options"}}, `7.77`, `10.50 5.25`},
		"discount": {p.ForAccount("other", decimal.NewFromInt(10)), product.Show{}, `:9.45, :3.6, "p50":5.4 :500`, `7.77`},
	} {
		shown := string(c.product.Append([]byte("["), c.show)) + "]"
		if _, fault := shape.Parse([]byte(shown)); fault != nil {
			t.Errorf("%s: %v", name, fault)
		}
		for part := range strings.FieldsSeq(c.has) {
			if !strings.Contains(shown, part) {
				t.Errorf("%s lacks %s: %s", name, part, shown)
			}
		}
		for part := range strings.FieldsSeq(c.lacks + " seller account_pricing") {
			if strings.Contains(shown, part) {
				t.Errorf("%s has %s: %s", name, part, shown)
			}
		}
	}
	if p.Member("seller").Exists() || p.Member("big").Raw() != "9007199254740993" {
		t.Error("Member does not read the buyer's JSON")
	}
}

func TestPrices(t *testing.T) {
	p := parse(t, sample)
	if p.ForAccount("other", decimal.Zero) != p {
		t.Error("an account without an overlay got a copy")
	}
	cut := p.Prices[1].WithAmount(decimal.RequireFromString("3.25"))
	if cut.Fixed || !strings.Contains(cut.Raw, `"floor_price":3.25`) || cut.Guide.String() != "6" {
		t.Errorf("WithAmount gave %+v", cut)
	}
	same, _ := p.WithAccountPrices("b", p.PricesJSON())
	if same.ForAccount("b", decimal.NewFromInt(10)) != same {
		t.Error("own prices equal to the public ones made an overlay")
	}
	without, _ := same.WithAccountPrices("b", nil)
	if without.Document() != p.Document() {
		t.Errorf("removing left %s", without.Document())
	}
	if without, _ = without.WithAccountPrices("acc", nil); strings.Contains(without.Document(), "seller") {
		t.Errorf("removing the last left %s", without.Document())
	}
	public, _ := p.WithPublicPrices([]byte(`[ ` + ownPrice + ` ]`))
	if public.Prices[0].Currency != "EUR" || public.Book.Len() != 1 {
		t.Errorf("WithPublicPrices gave %s", public.Document())
	}
}

func TestSellerKeys(t *testing.T) {
	open := parse(t, sample)
	p := patch(t, open, `{"expires_at":"2027-01-01T00:00:00Z","seller":{"capacity_per_day":0,"only_accounts":["acc"]}}`)
	if open.Seller.Limited || !p.Seller.Limited {
		t.Error("no capacity and a capacity of 0 are confused")
	}
	if !open.VisibleTo("") || p.VisibleTo("") || p.VisibleTo("other") || !p.VisibleTo("acc") {
		t.Error("only_accounts is not honoured")
	}
	if end := p.ExpiresAt; open.Expired(end) || !p.Expired(end) || p.Expired(end.Add(-time.Second)) {
		t.Error("expires_at is not honoured")
	}
}

func TestDiff(t *testing.T) {
	p := parse(t, sample)
	for after, want := range map[*product.Product]product.Change{
		parse(t, strings.NewReplacer(
			"10.50,", "1.05e1,", `"name":"N","description":"D"`, `"description":"D", "name":"\u004e"`,
		).Replace(sample)): {},
		patch(t, p, `{"name":"M","big":null,"new":1}`):             {Fields: []string{"big", "name", "new"}},
		patch(t, p, `{"seller":{"review":true}}`):                  {Seller: true},
		p.WithPrices(p.Prices[:1]):                                 {Priced: true, Retired: []string{"bid"}},
		parse(t, strings.Replace(sample, `"cpm":1`, `"cpm":2`, 1)): {Priced: true},
		parse(t, strings.Replace(sample, `"S"`, `"R"`, 1)):         {Fields: []string{"signal_targeting_options"}},
	} {
		if got := product.Diff(p, after); !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}

func BenchmarkParse(b *testing.B) {
	doc := []byte(demoDocs()[1])
	for b.Loop() {
		_, _ = product.Parse(doc)
	}
}

// BenchmarkLoad also reports the memory of 10,000 products of 2 KB.
func BenchmarkLoad(b *testing.B) {
	stored := parse(b, demoDocs()[7]).Document()
	stored = strings.Replace(stored, `"description":"`, `"description":"`+strings.Repeat("x", 2000-len(stored)), 1)
	var before, after runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&before)
	products := make([]*product.Product, 10_000)
	for b.Loop() {
		for i := range products {
			products[i], _ = product.Load(strings.Clone(stored))
		}
	}
	runtime.GC()
	runtime.ReadMemStats(&after)
	b.ReportMetric(float64(after.HeapAlloc-before.HeapAlloc)/1e6, "MB-kept")
	runtime.KeepAlive(products)
}
