package rank

import (
	"context"
	"errors"
	"hash/fnv"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/avails/avails/curation/internal/brief"
	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/meaning"
	"github.com/avails/avails/curation/internal/product"
)

// wordBag is a model for which texts are alike if they share words. It knows one synonym that the vocabulary does not.
type wordBag struct {
	lacks      string
	generation uint64
	fails      error
}

func (*wordBag) Name() string         { return "words" }
func (*wordBag) Multilingual() bool   { return false }
func (w *wordBag) Generation() uint64 { return w.generation }

func (w *wordBag) Stored(text string) meaning.Vector {
	if w.lacks != "" && strings.Contains(text, w.lacks) {
		return nil
	}
	v := make(meaning.Vector, 1024)
	text = strings.ReplaceAll(strings.ToLower(text), "zorbing", "globes")
	for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return !unicode.IsLetter(r) }) {
		hash := fnv.New32a()
		hash.Write([]byte(word))
		v[hash.Sum32()%1024]++
	}
	length := sqrt(v.Dot(v))
	for i := range v {
		v[i] /= length
	}
	return v
}

func (w *wordBag) Embed(_ context.Context, texts []string) ([]meaning.Vector, error) {
	return []meaning.Vector{w.Stored(texts[0])}, w.fails
}

func rolling() []*product.Product {
	return []*product.Product{
		item("Headlines", "The news.", "display", "news"), item("Tumble", "Globes.", "display"), item("Kitchen", "Recipes.", "display", "food"),
	}
}

func ranked(t *testing.T, products []*product.Product, allowed *roaring.Bitmap, text string) []Match {
	t.Helper()
	v := lexicon.NewVocabulary(nil)
	atlas := new(Surveyor).Atlas(Build(products, v), products, []meaning.Space{new(wordBag)})
	b := brief.Parse(v, text, time.Time{})
	found, err := atlas.Read(t.Context(), b)
	if err != nil {
		t.Fatal(err)
	}
	return atlas.Index.Candidates(Query{Brief: brief.Reconsidered(v, b, found.Entries), Meaning: found}, allowed, nil)
}

func TestAModelFindsWhatNoWordDoes(t *testing.T) {
	v := lexicon.NewVocabulary(nil)
	if byWords := Build(rolling(), v).Candidates(Query{Brief: brief.Parse(v, "zorbing", time.Time{})}, nil, nil); byWords[0].Text > 0 {
		t.Fatalf("the words alone found %+v", byWords[0])
	}
	if matches := ranked(t, rolling(), nil, "zorbing"); matches[0].Position != 1 || matches[0].Text < 0.5 {
		t.Errorf("got %+v", matches)
	}
}

func TestAModelBringsBackNothingThatIsExcludedOrHidden(t *testing.T) {
	for _, m := range ranked(t, rolling(), roaring.BitmapOf(0, 2), "Zorbing headlines. No news sites.") {
		if m.Position != 2 {
			t.Errorf("got %+v", m)
		}
	}
}

func TestHiddenProductsDoNotShapeARanking(t *testing.T) {
	const text = "Recipes, zorbing and the news"
	hidden := item("Private kitchen", "Recipes and globes.", "display", "food")
	hidden.Seller.OnlyAccounts = []string{"acc_other"}
	if hidden.VisibleTo("") {
		t.Fatal("the product is public")
	}
	public := roaring.BitmapOf(0, 1, 2)
	with := ranked(t, append(rolling(), slices.Repeat([]*product.Product{hidden}, 30)...), public, text)
	if without := ranked(t, rolling(), public, text); !reflect.DeepEqual(with, without) {
		t.Errorf("with them %+v, and without %+v", with, without)
	}
}

func TestAnAtlasIsMadeFromTheVectorsThatThereAre(t *testing.T) {
	products, v := rolling(), lexicon.NewVocabulary(nil)
	index, model, surveyor := Build(products, v), &wordBag{lacks: v.Entries()[5].Text}, new(Surveyor)
	atlas := func() *Atlas { return surveyor.Atlas(index, products, []meaning.Space{model}) }
	likeness := func() float32 {
		found, err := atlas().Read(t.Context(), brief.Parse(v, "zorbing", time.Time{}))
		if err != nil {
			t.Fatal(err)
		}
		return found.Likeness(1)
	}
	if atlas() != nil {
		t.Error("there is an atlas before the knowledge is embedded")
	}
	model.lacks, model.generation = "Tumble", 1
	if first := atlas(); likeness() != 0 || atlas() != first {
		t.Error("a product without a vector has a likeness, or the atlas was made twice")
	}
	if model.lacks, model.generation = "", 2; likeness() < 0.5 {
		t.Errorf("once it has a vector, its likeness is %f", likeness())
	}
	model.fails = errors.New("down")
	if _, err := atlas().Read(t.Context(), brief.Parse(v, "zorbing", time.Time{})); !errors.Is(err, model.fails) {
		t.Errorf("a model that fails gave %v", err)
	}
}

func TestProductsMadeForPeopleWhoArePassedOverAreLeftOut(t *testing.T) {
	v := lexicon.NewVocabulary(nil)
	x := Build([]*product.Product{item("Ward", "For nurses.", "display", "nurses"), item("Oven", "Baking.", "display", "baking")}, v)
	matches := x.Candidates(Query{Brief: brief.Parse(v, "Baking. We are not addressing nurses.", time.Time{})}, nil, nil)
	if len(matches) != 1 || matches[0].Position != 1 {
		t.Errorf("got %+v", matches)
	}
}
