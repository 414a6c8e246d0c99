package product_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/deploy/demo"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/spectest"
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
		spectest.Validate(t, "core/product.json", shown)
		if shape.ParseValid(string(shown)).Has("seller") {
			t.Errorf("%s shows seller", p.ID)
		}
	}
}
