package ratecard_test

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/curation/internal/ratecard"
	"github.com/avails/avails/deploy/demo"
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/testing/shapetest"
	"github.com/avails/avails/internal/testing/spectest"
)

var options = ratecard.Options{Defaults: config.ProductDefaults{PublisherDomain: "news.example"}}

func read(t testing.TB, file string, o ratecard.Options) *ratecard.Card {
	t.Helper()
	card, err := ratecard.Read("card", []byte(file), o)
	if err != nil {
		t.Fatal(err)
	}
	if len(card.Problems) > 0 {
		t.Fatal(card.Problems)
	}
	return card
}

func readFiles(t *testing.T, folder, pattern string) (cards []*ratecard.Card) {
	names, _ := filepath.Glob(filepath.Join(spectest.Path(t, folder), pattern))
	for _, name := range names {
		data, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		cards = append(cards, read(t, string(data), options))
	}
	return cards
}

func write(t testing.TB, format string, products []*product.Product) string {
	t.Helper()
	var file bytes.Buffer
	if err := ratecard.Write(&file, format, products); err != nil {
		t.Fatal(err)
	}
	return file.String()
}

func requireSame(t *testing.T, name string, got, want []*product.Product) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s: %d products, want %d", name, len(got), len(want))
	}
	for i := range want {
		if change := product.Diff(want[i], got[i]); !change.None() {
			t.Fatalf("%s: %+v\n got %.1500s\nwant %.1500s", name, change, got[i].Document(), want[i].Document())
		}
	}
}

func TestIABSampleImportsAsItIs(t *testing.T) {
	card, schema := readFiles(t, "data/iab-sample", "*.csv")[0], shapetest.Load(t, "core/product.json")
	for _, p := range card.Products {
		if err := schema.Check(p.Append(nil, product.Show{})); err != nil {
			t.Error(err)
		}
	}
	if len(card.Products) != 10 || !slices.Equal(card.UnusedColumns, []string{"parent_id", "device_types"}) {
		t.Fatalf("%d products, unused %v", len(card.Products), card.UnusedColumns)
	}
	p := card.Products[4]
	if p.Channels[0] != "olv" || p.Prices[0].Fixed || p.Prices[0].Amount.String() != "18" || p.FormatIDs[0].Width != 640 {
		t.Errorf("the video player is %s", p.Document())
	}
}

const clean = "product_id,name,channels,pricing_model,fixed_price,currency,min_spend," +
	`capacity_per_day,available_from,countries,viewability_rate
home,Café Home,display|olv,cpm,12.5,EUR,1500,1500000,2027-03-04,DE|GB,0.85
home,,,cpc,1.25,EUR,,,,,
tv,Prime,ctv,day,2500,EUR,,,2027-03-25,,
`

func TestSheetsAsPeopleKeepThem(t *testing.T) {
	want := read(t, clean, options).Products
	p := want[0]
	if len(p.Prices) != 2 || p.Prices[1].ID != "cpc_eur_fixed" || p.Seller.CapacityPerDay != 1_500_000 || want[1].Prices[0].TimeUnit != "day" {
		t.Fatalf("the clean sheet gave %s", write(t, "json", want))
	}
	for name, file := range map[string]string{
		"German": "Preisliste 2027\n\nSKU;Produkt;Kanal;Rate Type;Preis;Minimum;Daily Impressions;Start;Land;Viewability\n" +
			"home;Caf\xe9 Home;Banner, Video;TKP;12,50 \x80;1.500;1.500.000;04.03.2027;Germany, UK;85 %\n;;;CPC;1,25 \x80\n;;\n" +
			"tv;Prime;Connected TV;per day;2.500 \x80;-;;25.03.2027\n",
		"American": "ID\tPRODUCT NAME\tMedia Type\tCost Type\tRate (EUR)\tMin Spend\tImpressions/Day\t" +
			"Start Date\tGeo\tViewability (%)\tStatus\n" +
			"home\tCafé Home\tDISPLAY; OLV\tCPM\t12.50\t1,500\t1.5M\t3/4/27\tDEU|gb\t85\tActive\n" +
			"tv\tPrime\tOTT\tCPD\t2,500.00\tN/A\tunlimited\t3/25/27\tWorldwide\n" +
			"old\tOld\t\t\t\t\t\t\t\t\tArchived\nhome\t\t\tCPC\t1.25\n",
		"the model in the cell": "id,name,channel,Rate,Minimum,Daily Avails,From,Country,Viewability\n" +
			"home,Café Home,display|olv,€12.50 CPM,1500,1500000,4 Mar 2027,DE|GB,85%\nhome,,,1.25 € per click\n" +
			"tv,Prime,ctv,\"€2,500/day\",,,25 Mar 2027\n",
		"a column a price": "id,name,channel,CPM,CPC,Model,Price,Currency,Minimum,Daily Avails,From,Country,Viewability\n" +
			"home,Café Home,display|olv,12.5,,,,€,1500,1500000,4 Mar 2027,DE|GB,85%\nhome,,,,1.25,,,€\n" +
			"tv,Prime,ctv,,,daily,2500,eur,,,25 Mar 2027\n",
	} {
		requireSame(t, name, read(t, file, options).Products, want)
	}
}

func TestMappingAndDefaults(t *testing.T) {
	o := ratecard.Options{
		Columns: map[string]string{"Thing": "name", "Tarif": "floor_price", "Status": "ignore"},
		Defaults: config.ProductDefaults{
			PublisherDomain: "news.example", Currency: "CAD", Channels: []string{"podcast"}, Countries: []string{"CA"},
			Formats: map[string][]string{"podcast": {"host_read"}},
		},
	}
	card := read(t, "Thing,Tarif,Status,Owner,Account\nCafé Talk,$20,odd,Sales,\nCafé Talk,$18,,,acc\n", o)
	p := card.Products[0]
	got := fmt.Sprint(p.ID, p.Channels, p.DeliveryType, p.Seller.Countries, p.FormatIDs[0].ID, " ", p.Prices[0].ID, " ",
		p.Book.Get("acc")[0].Amount, card.UnusedColumns)
	if want := "cafe_talk[podcast]non_guaranteed[CA]host_read cpm_cad_auction 18 [Owner]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestEveryBadRowIsListed(t *testing.T) {
	sound := read(t, clean, options).Products[1].Document()
	for file, want := range map[string][]string{
		"id,name,price,currency,channel,start\na,A,1.234\nb,B,free,,telepathy\nc,C,5,,,01/02/2027\nd,D\ne,E,€5,USD\nf,F,5\nf,G,6,EUR\n" +
			"f,F,7\ng,a,b,c,d,e,f\n,H,5": {
			"row 2: price: \"1.234\" may have", "row 3: price: \"free\"", "row 3: channel: \"telepathy\"", "row 4: start: \"01/02/2027\" may have",
			"row 5: has no public price", "row 6: an amount is in EUR", "row 8: name differs", "row 9: repeats the price",
			"row 10: has 7 cells", "row 11: has no id",
		},
		"id,cpm\na,$5 CPC": {"row 2: a price's cell says cpc"},
		sound + "\n{oops\n" + sound + "\n" + `{"product_id":"x"}`: {
			"product 2 on line 2: the document is not valid JSON", `product 3 on line 3: product_id "tv" is already used`,
			"product 4 on line 4 (x): name is required",
		},
	} {
		card, err := ratecard.Read("card", []byte(file), options)
		if err != nil {
			t.Fatal(err)
		}
		if !slices.EqualFunc(card.Problems, want, func(p ratecard.Problem, start string) bool { return strings.HasPrefix(p.String(), start) }) {
			t.Errorf("got %q\nwant %q", card.Problems, want)
		}
	}
}

func TestUnreadableFiles(t *testing.T) {
	small := options
	small.MaxBytes = 40
	for file, want := range map[string]string{
		"": "empty", "id,price\n": "no products", "a,b\n1,2": "ids or names", "id,tarif\n1,2": "no column holds a price",
		"id,rate,Rate\n1,2,3": "both hold", "[\n{},\n{,}]": "line 3 is not valid JSON", clean: "the limit is 40",
	} {
		if _, err := ratecard.Read("card", []byte(file), small); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %q", file, err, want)
		}
	}
}

func TestJSONForms(t *testing.T) {
	want := read(t, clean, options).Products
	list, done := write(t, "json", want), 0
	for _, file := range []string{"\ufeff" + list, `{"status":"completed","products":` + list + `}`, write(t, "jsonl", want)} {
		requireSame(t, file, read(t, file, ratecard.Options{Progress: func(n int) { done = n }}).Products, want)
	}
	if done != 2 {
		t.Errorf("progress ended at %d", done)
	}
}

func TestExportRoundTrips(t *testing.T) {
	products := read(t, string(demo.Products()), options).Products
	for _, card := range readFiles(t, "data/adcp-example-products", "*.json") {
		products = append(products, card.Products...)
	}
	for i, members := range []string{
		`"name":"=HYPERLINK(\"x\")","description":"@a\r\n\u0001 _x0041_ ","big":9007199254740993`,
		`"name":"1.234","description":"","channels":[],"expires_at":"2027-01-01T00:00:00+01:00"`,
		`"name":"N/A","description":"` + strings.Repeat("é 😀", 9000) + `"`,
		`"name":"a\u00a0b","seller":{"topics":["a,b"],"audiences":["a|b","-"],"countries":["UK"],"capacity_per_day":1e3,"ext":{"k":null}}`,
		`"pricing_options":[{"pricing_option_id":"","pricing_model":"cpm","currency":"XYZ","fixed_price":1.234,` +
			`"floor_price":0.1234567890123456789},
			{"pricing_option_id":"-1","pricing_model":"time","currency":"USD","parameters":{"time_unit":"week"},"min_spend_per_package":1.500}]`,
		`"product_id":" padded "`, `"product_id":"Total"`, `"product_id":"#1"`,
	} {
		base, _ := product.Parse([]byte(strings.Replace(products[0].Document(), products[0].ID, fmt.Sprint("odd", i), 1)))
		if id, renamed := strings.CutPrefix(members, `"product_id":`); renamed {
			base, _ = product.Parse([]byte(strings.Replace(products[0].Document(), `"`+products[0].ID+`"`, id, 1)))
		}
		odd, fault := base.Patch([]byte("{" + members + "}"))
		if fault != nil {
			t.Fatal(fault)
		}
		products = append(products, odd)
	}
	other := ratecard.Options{Defaults: config.ProductDefaults{Currency: "JPY", Countries: []string{"JP"}}}
	for _, format := range ratecard.Formats {
		card := read(t, write(t, format, products), other)
		if requireSame(t, format, card.Products, products); card.UnusedColumns != nil {
			t.Errorf("%s has unused columns %v", format, card.UnusedColumns)
		}
	}
}

func TestAnExportCanBeEdited(t *testing.T) {
	before := read(t, clean, options).Products
	after := read(t, strings.Replace(write(t, "csv", before), ",12.5,", ",14,", 1), options).Products
	if change := product.Diff(before[0], after[0]); !change.Priced || change.Fields != nil || after[0].Prices[0].Amount.String() != "14" {
		t.Errorf("editing a price gave %+v", change)
	}
}

func FuzzRead(f *testing.F) {
	products := read(f, clean, options).Products
	for _, file := range []string{
		clean, write(f, "tsv", products), write(f, "xlsx", products), "Title\nname;CPM (€);size;length\nA;1.234,5;300x250;:30\nTotal;1",
	} {
		f.Add([]byte(file))
	}
	limited := options
	limited.MaxBytes = 1 << 20
	f.Fuzz(func(t *testing.T, file []byte) {
		if card, err := ratecard.Read("card", file, limited); err == nil && len(card.Products) > 0 {
			requireSame(t, "export", read(t, write(t, "csv", card.Products), options).Products, card.Products)
		}
	})
}

func BenchmarkRead(b *testing.B) {
	models := read(b, string(demo.Products()), options).Products
	for _, count := range []int{10_000, 100_000} {
		products, sheet := make([]*product.Product, count), []byte("id,name,channel,sizes,cpm,daily impressions,start date,countries\n")
		for i := range products {
			model := models[i%len(models)]
			products[i], _ = product.Load(strings.Replace(model.Document(), model.ID, fmt.Sprint("p", i), 1))
			sheet = fmt.Appendf(sheet, "p%d,%q,display,300x250|728x90,$%d.50,\"1,500,000\",3/25/2027,US|CA\n", i, model.Name, i%40)
		}
		for _, format := range []string{"sheet", "json", "csv", "xlsx"} {
			b.Run(fmt.Sprint(format, "/", count), func(b *testing.B) {
				file := string(sheet)
				if format != "sheet" {
					file = write(b, format, products)
				}
				b.ReportAllocs()
				for b.Loop() {
					read(b, file, options)
				}
			})
		}
	}
}
