package rank

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/RoaringBitmap/roaring/v2"
	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/brief"
	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/product"
)

func item(name, description, channel string, topics ...string) *product.Product {
	return &product.Product{
		Name: name, Description: description, Channels: []string{channel}, Traits: new(product.Traits),
		Seller: product.Seller{Topics: topics, Particulars: new(product.Particulars)}, Prices: []product.Price{{Model: "cpm", Currency: "USD"}},
	}
}

func TestSearch(t *testing.T) {
	x := Build([]*product.Product{
		item("Evening banners", "Beside stories on hiking and much else.", "display"),
		item("Ridgeline spots", "Before our films.", "ctv", "hiking"),
		item("Gym package 42", "Screens in clubs. No news content.", "dooh", "fitness"),
		item("Morning report", "The headlines.", "podcast", "news"),
	}, lexicon.NewVocabulary(nil))
	for query, want := range map[string][]int{
		"hikers": {1, 0}, "ridgeline": {1}, "OTT": {1}, "workout": {2}, "package 42": {2}, "news": {3},
		"hiking, no display": {1}, "anything but news": {0, 1, 2}, "zebra": {}, "": {},
	} {
		if got := x.Search(query, nil); !slices.Equal(got, want) {
			t.Errorf("%q: got %v, want %v", query, got, want)
		}
	}
	if got := x.Search("hiking", roaring.BitmapOf(0, 3)); !slices.Equal(got, []int{0}) {
		t.Errorf("with a filter: got %v", got)
	}
}

func TestManyVariantsDoNotCrowdOutAnotherChannelOrTopic(t *testing.T) {
	products := slices.Repeat([]*product.Product{item("Sports", "Sports.", "display", "sports")}, 500)
	products = append(products, item("Spots", "Some sports.", "ctv"), item("Banners", "Some travel.", "display"))
	v := lexicon.NewVocabulary(nil)
	matches := Build(products, v).Candidates(Query{Brief: brief.Parse(v, "sports and travel", time.Time{})}, nil, nil)
	others := slices.DeleteFunc(slices.Clone(matches), func(m Match) bool { return m.Position < 500 })
	if len(matches) != shelfSize+2 || len(others) != 2 {
		t.Errorf("got %+v", matches)
	}
}

func TestSameText(t *testing.T) {
	for name, c := range map[string]struct {
		change func(*product.Product)
		same   bool
	}{
		"amount":   {func(p *product.Product) { p.Prices[0].Amount = decimal.New(9, 0) }, true},
		"capacity": {func(p *product.Product) { p.Seller.CapacityPerDay = 5 }, true},
		"model":    {func(p *product.Product) { p.Prices[0].Model = "cpc" }, true},
		"topic":    {func(p *product.Product) { p.Seller.Topics = nil }, false},
		"country":  {func(p *product.Product) { p.Seller.Countries = []string{"FR"} }, false},
	} {
		a, b := item("A", "B", "ctv", "news"), item("A", "B", "ctv", "news")
		if c.change(b); SameText(a, b) != c.same {
			t.Errorf("another %s: SameText is %v", name, !c.same)
		}
	}
}

func TestRepricedEqualsAFreshBuild(t *testing.T) {
	random, v := rand.New(rand.NewPCG(1, 2)), lexicon.NewVocabulary(nil)
	var products []*product.Product
	for i := range 12 {
		products = append(products, item("A", "B", []string{"ctv", "display"}[i%2], "news"))
	}
	index := Build(products, v)
	for step := range 200 {
		at := random.IntN(len(products))
		price := product.Price{Model: []string{"cpm", "time"}[random.IntN(2)], Currency: []string{"USD", "EUR"}[random.IntN(2)]}
		products[at] = products[at].WithPrices([]product.Price{price})
		if index = index.Repriced(map[int]*product.Product{at: products[at]}); !reflect.DeepEqual(index, Build(products, v)) {
			t.Fatalf("they differ at step %d", step)
		}
	}
}
