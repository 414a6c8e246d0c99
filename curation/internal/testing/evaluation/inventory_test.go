package evaluation

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/RoaringBitmap/roaring/v2"
	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/curate"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/curation/internal/rank"
	"github.com/avails/avails/deploy/demo"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/testing/spectest"
)

// inventory is some public products, on sale with nothing held.
type inventory struct {
	products []*product.Product
	market   curate.Market
}

func inventoryOf(t *testing.T, currency string, docs []jsontext.Value) inventory {
	t.Helper()
	var products []*product.Product
	positions, allowed := map[string]int{}, roaring.New()
	for _, doc := range docs {
		p, fault := product.Parse(doc)
		if fault != nil {
			t.Fatal(fault)
		}
		if p.VisibleTo("") {
			allowed.AddInt(len(products))
			positions[p.ID], products = len(products), append(products, p)
		}
	}
	v := lexicon.NewVocabulary(nil)
	return inventory{products, curate.Market{
		Index: rank.Build(products, v), Vocabulary: v, Allowed: allowed, Currency: currency,
		Now: time.Date(2027, 1, 11, 12, 0, 0, 0, time.UTC), Zone: time.UTC,
		Product: func(position int) *product.Product { return products[position] },
		Find:    func(id string) (int, bool) { position, ok := positions[id]; return position, ok },
		Free: func(p *product.Product, _ plan.Flight) curate.Room {
			return curate.Room{PerDay: p.Seller.CapacityPerDay, Limited: p.Seller.Limited, Untouched: true}
		},
	}}
}

func demoInventory(t *testing.T) inventory {
	t.Helper()
	var docs []jsontext.Value
	if err := json.Unmarshal(demo.Products(), &docs); err != nil {
		t.Fatal(err)
	}
	return inventoryOf(t, "USD", docs)
}

const regionalProduct = `{"product_id": %q, "channels": ["%s"], "delivery_type": %q, "name": %q, "description": %q, "seller": {%s},
	"pricing_options": [{"pricing_option_id": "cpm", "pricing_model": "cpm", "currency": "GBP", "fixed_price": %s}],
	"publisher_properties": [{"publisher_domain": "regional.example", "selection_type": "all"}],
	"format_ids": [{"agent_url": "https://regional.example", "id": "standard"}],
	"reporting_capabilities": {"available_reporting_frequencies": ["daily"], "expected_delay_minutes": 60, "timezone": "UTC",
		"supports_webhooks": false, "available_metrics": ["impressions"], "date_range_support": "date_range"}}`

func regionalInventory(t *testing.T) inventory {
	t.Helper()
	var docs []jsontext.Value
	for _, row := range table(t, "regional.txt") {
		countries, region, local := strings.Cut(row[4], " GB-")
		seller := `"countries": ["` + strings.ReplaceAll(countries, " ", `","`) + `"]`
		if local {
			seller += `, "regions": ["GB-` + region + `"]`
		}
		docs = append(docs, fmt.Appendf(nil, regionalProduct, row[0], strings.ReplaceAll(row[1], " ", `","`), row[2], row[5], row[6],
			seller, row[3]))
	}
	return inventoryOf(t, "GBP", docs)
}

// table returns the cells of a file's lines, without its comments.
func table(t *testing.T, name string) (rows [][]string) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(text)) {
		if cells := strings.Split(line, "|"); line[0] != '#' {
			for i := range cells {
				cells[i] = strings.TrimSpace(cells[i])
			}
			rows = append(rows, cells)
		}
	}
	return rows
}

func TestAdCPsExampleProducts(t *testing.T) {
	files, _ := filepath.Glob(filepath.Join(spectest.Path(t, "data/adcp-example-products"), "*.json"))
	docs := make([]jsontext.Value, len(files))
	for i, file := range files {
		var err error
		if docs[i], err = os.ReadFile(file); err != nil {
			t.Fatal(err)
		}
	}
	m := inventoryOf(t, "USD", docs).market
	for text, want := range map[string]string{
		"host-read podcast ads": "Host-Read", "sponsored listings in retail search": "Sponsored Products", "skippable pre-roll": "Pre-roll (15s",
		"a homepage takeover": "Takeover", "native content recommendation": "Content Recommendation", "streaming radio": "Audio",
		"ads inside an AI assistant": "Brand Mention", "carousel on social": "Carousel",
	} {
		picks := curate.Brief(m, &adcp.GetProductsRequest{Brief: text}).Picks
		if len(picks) == 0 || !strings.Contains(picks[0].Product.Name, want) {
			t.Errorf("%q does not put %q first: %v", text, want, picks)
		}
	}
}
