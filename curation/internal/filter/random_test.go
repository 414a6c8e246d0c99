package filter_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/RoaringBitmap/roaring/v2"
	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/filter"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/shape"
)

const (
	today      = "2027-01-10"
	heldPerDay = 100
)

type dice struct{ *rand.Rand }

func (d dice) one(choices ...string) string { return choices[d.IntN(len(choices))] }

// list draws up to three different items.
func (d dice) list(choices ...string) string {
	choices = slices.Clone(choices)
	d.Shuffle(len(choices), func(i, j int) { choices[i], choices[j] = choices[j], choices[i] })
	return "[" + strings.Join(choices[:1+d.IntN(min(3, len(choices)))], ",") + "]"
}

func (d dice) words(all string) string {
	return d.list(strings.Split(`"`+strings.ReplaceAll(all, " ", `" "`)+`"`, " ")...)
}

// maybe returns each member, given as name and value, half of the time, after a comma.
func (d dice) maybe(pairs ...string) (members string) {
	for i := 0; i < len(pairs); i += 2 {
		if d.IntN(2) == 0 {
			members += fmt.Sprintf(",%q:%s", pairs[i], pairs[i+1])
		}
	}
	return members
}

func braces(members string) string { return "{" + strings.TrimPrefix(members, ",") + "}" }

func (d dice) surfaces() []string {
	return []string{
		"video_placement_types", d.words("instream standalone interstitial"), "audio_distribution_types", d.words("podcast web_radio"),
		"sponsored_placement_types", d.words("sponsored_search sponsored_native"), "social_placement_surfaces", d.words("feed stories"),
	}
}

func (d dice) places() []string {
	return []string{
		"countries", d.words("US CA GB DE"), "regions", d.words("US-NY US-CA GB-SCT"),
		"metros", d.list(`{"system":"nielsen_dma","code":"501"}`, `{"system":"nielsen_dma","code":"803"}`, `{"system":"custom","code":"501"}`),
		"postal_areas", d.list(`{"system":"us_zip","values":["10001"]}`, `{"country":"US","system":"zip","values":["10002"]}`,
			`{"country":"US","system":"zip_plus_four","values":["10001-1111"]}`, `{"system":"us_zip_plus_four","values":["10001-2222"]}`),
	}
}

func (d dice) formats() string {
	const reference, own = `{"agent_url":"https://creative.adcontextprotocol.org","id":`, `{"agent_url":"https://own.example","id":`
	return d.list(reference+`"display_300x250"}`, reference+`"display_555x55"}`, own+`"display_300x250"}`,
		own+`"skin"}`, own+`"skin","width":1,"height":1}`, own+`"skin","width":2,"height":2}`)
}

func (d dice) standards() string {
	one := func(metric string) string {
		return `{"metric":"` + metric + `","threshold":` + d.one("0.1", "0.5") + `,"vendor":{"domain":` +
			d.one(`"a.example"`, `"b.example"`) + `}` +
			d.maybe("standard", d.one(`"mrc"`, `"groupm"`)) + `}`
	}
	return d.list(one("viewability"), one("ivt"))
}

func (d dice) geoLevels() string {
	return d.list(`{"level":"country"}`, `{"level":"region"}`, `{"level":"metro"}`, `{"level":"metro","system":"nielsen_dma"}`,
		`{"level":"metro","system":"custom"}`)
}

func (d dice) providers() string {
	return d.list(`{"agent_url":"https://a.example"`+d.maybe("context_match", "true")+`}`, `{"agent_url":"https://b.example"}`)
}

func (d dice) prices() string {
	one := func(id string) string {
		return `{"pricing_option_id":"` + id + `","pricing_model":` + d.one(`"cpm"`, `"cpm"`, `"flat_rate"`) + `,"currency":` +
			d.one(`"USD"`, `"EUR"`) +
			d.maybe("fixed_price", d.one("12.5", "1500"), "min_spend_per_package", d.one("500", "1000", "5000")) + `}`
	}
	return d.list(one("a"), one("b"), one("c"))
}

func signal(id string) string {
	return `{"signal_ref":{"scope":"product","signal_id":"` + id + `"},"value_type":"binary"`
}

const (
	vendorA, vendorB = `"vendor":{"domain":"a.example"}`, `"vendor":{"domain":"b.example"}`

	square = `{"geometry":{"type":"Polygon","coordinates":[[[-75,40.5],[-73,40.5],[-73,41.5],[-75,41.5],[-75,40.5]]]}}`
)

func (d dice) product(t testing.TB, number int) *product.Product {
	option := func(id string) string {
		return signal(id) + `,"name":"n"` + d.maybe("default_selected", "true", "allowed_targeting_modes", `["include","exclude"]`,
			"pricing_options", `[{"pricing_option_id":"x","model":"cpm","cpm":1,"currency":`+d.one(`"USD"`, `"EUR"`)+`}]`) + `}`
	}
	placement := func() string {
		return `{"kind":"seller_inline","placement_id":"x","name":"x","mode":` + d.one(`"targetable"`, `"included"`) +
			d.maybe(d.surfaces()...) + `}`
	}
	seller := d.maybe(d.places()...) + d.maybe(
		"capacity_per_day", d.one("0", "100", "150", fmt.Sprint(d.IntN(5000))),
		"available_from", d.one(`"2026-12-01"`, `"2027-02-01"`), "available_until", d.one(`"2027-02-01"`, `"2027-03-31"`),
		"locations", d.list(`{"lat":40,"lng":-74}`, `{"lat":41,"lng":-74}`, `{"lat":43,"lng":-74}`), "proximity_targeting", "true",
		"geo_targeting", d.geoLevels(), "keywords", d.list(`"red tent"`, `"tent"`, `"blue boot"`),
		"axe_integrations", d.words("https://a.example https://b.example"), "account_pricing", `{"acc":`+d.prices()+`}`)
	doc := fmt.Sprintf(`{"product_id":"p%d","name":"","description":"",
		"publisher_properties":[{"publisher_domain":"a.example","selection_type":"all"}],
		"delivery_type":%s,"pricing_options":%s,%s,"seller":%s,"signal_targeting_allowed":true,
		"reporting_capabilities":{"available_reporting_frequencies":["daily"],"expected_delay_minutes":0,"timezone":"UTC",
		"supports_webhooks":false,"date_range_support":"date_range","available_metrics":%s%s}%s%s%s}`,
		number, d.one(`"guaranteed"`, `"non_guaranteed"`), d.prices(),
		d.one(`"format_ids":`+d.formats(),
			`"format_options":[{"format_kind":"image","params":`+d.one(`{"width":300,"height":250}`, `{"width":555,"height":55}`)+`}]`),
		braces(seller), d.words("clicks reach views"),
		d.maybe("vendor_metrics", d.list(`{`+vendorA+`,"metric_id":"x"}`, `{`+vendorB+`,"metric_id":"y"}`)),
		d.maybe(d.surfaces()...), d.maybe(
			"channels", d.words("display ctv olv search"), "exclusivity", d.one(`"none"`, `"exclusive"`), "placements",
			d.list(placement(), placement()),
			"performance_standards", d.standards(), "enforced_policies", d.words("a b"),
			"trusted_match", `{"context_match":true`+d.maybe("providers", d.providers(), "response_types", d.words("deal creative"))+`}`),
		d.one("", `,"signal_targeting_options":`+d.list(option("a"), option("b"))+`,"signal_targeting_rules":`+
			braces(d.maybe("selection_mode", d.one(`"fixed"`, `"required"`), "max_selected_signals", "1"))))
	p, fault := product.Parse([]byte(doc))
	if fault != nil {
		t.Fatal(fault, doc)
	}
	return p
}

// filters draws a few, often several of those that are judged together.
func (d dice) filters() map[string]value {
	wanted := func(id string) string {
		return signal(id) + `,"value":true` + d.maybe("targeting_mode", `"exclude"`) + `}`
	}
	keyword := func(term string) string {
		return `{"keyword":"` + term + `"` + d.maybe("match_type", d.one(`"exact"`, `"phrase"`)) + `}`
	}
	coupled := []string{
		"is_fixed_price", d.one("true", "false"), "pricing_currencies", d.words("USD EUR GBP"),
		"budget_range", `{"min":1,"currency":` + d.one(`"USD"`, `"EUR"`) + d.maybe("max", d.one("999.99", "1000", "1400")) + `}`,
		"start_date", d.one(`"2027-01-15"`, `"2027-02-01"`), "end_date", d.one(`"2027-02-01"`, `"2027-04-01"`), "min_exposures",
		d.one("150", "3000", "40000"),
	}
	all := slices.Concat(coupled, coupled, coupled, d.surfaces(), d.places(), []string{
		"delivery_type", d.one(`"guaranteed"`, `"non_guaranteed"`), "exclusivity", d.one(`"none"`, `"exclusive"`), "channels",
		d.words("display ctv olv"),
		"format_ids", d.formats(), "standard_formats_only", d.one("true", "false"), "required_geo_targeting", d.geoLevels(),
		"geo_proximity", d.list(square, `{"lat":40.1,"lng":-74,"radius":{"value":20,"unit":"km"}}`,
			`{"lat":42.4,"lng":-74,"travel_time":{"value":2,"unit":"hr"},"transport_mode":"driving"}`),
		"required_axe_integrations", d.words("https://a.example https://b.example"), "required_policies", d.words("a b"),
		"trusted_match", braces(d.maybe("providers", d.providers(), "response_types", d.words("deal activation"))),
		"required_features", braces(d.maybe("catalog_management", "true", "inline_creative_management", d.one("true", "false"))),
		"signal_targeting", d.list(wanted("a"), wanted("b")), "keywords", d.list(keyword("tent"), keyword("red boot")),
		"required_performance_standards", d.standards(), "required_metrics", d.words("clicks reach spend"),
		"required_vendor_metrics", d.list(`{`+vendorA+`}`, `{"metric_id":"y"}`, `{`+vendorA+`,"metric_id":"y"}`), "ext", `{"x":1}`,
	})
	filters := map[string]value{}
	for range 1 + d.IntN(5) {
		at := d.IntN(len(all)/2) * 2
		filters[all[at]] = shape.ParseValid(all[at+1])
	}
	return filters
}

func text(filters map[string]value) (members string) {
	for name, f := range filters {
		members += fmt.Sprintf(",%q:%s", name, f.Raw())
	}
	return braces(members)
}

func TestIndexEqualsReference(t *testing.T) {
	d := dice{rand.New(rand.NewPCG(1, 2))}
	products := make([]*product.Product, 140)
	for i := range products {
		products[i] = d.product(t, i)
	}
	index, excluding := filter.Build(products), map[string]bool{}
	for round := range 30 {
		changes := map[int]*product.Product{d.IntN(len(products)): nil, len(products): d.product(t, 1000+round)}
		for range 10 {
			at := d.IntN(len(products))
			changes[at] = d.product(t, at)
		}
		everything := compile(t, `{"countries":["US"]}`, filter.Env{})
		before, old := index.Select(everything, nil, filter.Overlay{}), index
		index, products = index.Replace(changes), append(products, nil)
		if !old.Select(everything, nil, filter.Overlay{}).Matched.Equals(before.Matched) {
			t.Fatal("Replace changed the old index")
		}
		for at, p := range changes {
			products[at] = p
		}
		compareWithReference(t, d, index, products, excluding)
	}
	for _, name := range filter.Names() {
		if !excluding[name] {
			t.Errorf("%s never excluded a product", name)
		}
	}
}

func compareWithReference(t *testing.T, d dice, index *filter.Index, products []*product.Product, excluding map[string]bool) {
	visible, overlay := roaring.New(), filter.Overlay{Positions: roaring.New(), ForAccount: d.IntN(2) == 0}
	seen, docs := slices.Clone(products), map[int]value{}
	features := map[string]bool{"catalog_management": true}
	env := filter.Env{Today: today, Features: features, Free: func(p *product.Product, from, until string) (int64, bool) {
		return max(p.Seller.CapacityPerDay-heldPerDay, 0) * daysOf(from, until), p.Seller.Limited
	}}
	for at, p := range products {
		if p == nil || d.IntN(5) == 0 {
			continue
		}
		if visible.AddInt(at); d.IntN(2) == 0 {
			overlay.Positions.AddInt(at)
			seen[at] = p.ForAccount("acc", decimal.NewFromInt(40))
		}
		if docs[at] = shape.ParseValid(seen[at].Document()); at%3 == 0 {
			env.Held = append(env.Held, p.ID)
		}
	}
	overlay.Product = func(at int) *product.Product { return seen[at] }
	for range 20 {
		filters := d.filters()
		q := compile(t, text(filters), env)
		got, only := index.Select(q, visible, overlay), map[string]int{}
		for at, doc := range docs {
			want := reference(doc, filters, at%3 == 0)
			if indexed, plain := got.Matched.ContainsInt(at), q.Matches(seen[at]); indexed != want || plain != want {
				t.Fatalf("index %v, Matches %v, reference %v\n%s\n%s", indexed, plain, want, text(filters), doc.Raw())
			}
			if want {
				checkPruned(t, q.Prune(seen[at]), doc, filters)
				continue
			}
			for name := range filters {
				rest := maps.Clone(filters)
				if delete(rest, name); reference(doc, rest, at%3 == 0) {
					only[name]++
					excluding[name] = true
				}
			}
		}
		counts := map[string]int{}
		if got.Diagnostics != nil {
			for name, exclusion := range got.Diagnostics.ExcludedBy {
				counts[name] = exclusion.Count
			}
		}
		if !maps.Equal(counts, only) || !q.Empty() && got.Diagnostics.TotalCandidates != len(docs) ||
			!roaring.AndNot(got.Matched, visible).IsEmpty() {
			t.Fatalf("diagnostics %+v, want %v of %d\n%s", got.Diagnostics, only, len(docs), text(filters))
		}
	}
}

func checkPruned(t *testing.T, pruned *product.Product, doc value, filters map[string]value) {
	var want []string
	for _, option := range doc.Get("pricing_options").Items() {
		if wantedPrice(option, filters) {
			want = append(want, option.Raw())
		}
	}
	if got := string(pruned.PricesJSON()); got != "["+strings.Join(want, ",")+"]" {
		t.Fatalf("pruned to %s, want %s", got, want)
	}
}

func TestOrderMakesNoDifference(t *testing.T) {
	d := dice{rand.New(rand.NewPCG(3, 4))}
	for range 500 {
		filters := d.filters()
		want := compile(t, text(filters), filter.Env{}).Canonical()
		for name, f := range filters {
			if items := shape.Collect(f, value.Raw); items != nil {
				slices.Reverse(items)
				filters[name] = shape.ParseValid("[" + strings.Join(items, ",") + "]")
			}
		}
		if got := compile(t, text(filters), filter.Env{}).Canonical(); got != want {
			t.Fatalf("%s\ndiffers from\n%s", got, want)
		}
	}
}

func BenchmarkIndex(b *testing.B) {
	d := dice{rand.New(rand.NewPCG(5, 6))}
	products := make([]*product.Product, 100_000)
	for i := range products {
		products[i] = d.product(b, i)
	}
	const five = `{"channels":["ctv","olv"],"delivery_type":"guaranteed","countries":["US"],` +
		`"pricing_currencies":["USD"],"start_date":"2027-02-01"}`
	const plain = `{"channels":["ctv","olv"],"delivery_type":"guaranteed","countries":["US"],"is_fixed_price":true,"start_date":"2027-02-01"}`
	for _, size := range []int{10_000, 100_000} {
		index, visible := filter.Build(products[:size]), roaring.New()
		visible.AddRange(0, uint64(size))
		for name, filters := range map[string]string{"Select": plain, "SelectWithSignalCharges": five} {
			q := compile(b, filters, filter.Env{Today: today})
			b.Run(fmt.Sprint(name, "/", size), func(b *testing.B) {
				for b.Loop() {
					index.Select(q, visible, filter.Overlay{})
				}
			})
		}
		b.Run(fmt.Sprint("Build/", size), func(b *testing.B) {
			for b.Loop() {
				filter.Build(products[:size])
			}
		})
		b.Run(fmt.Sprint("Replace/", size), func(b *testing.B) {
			changes := map[int]*product.Product{7: d.product(b, 7)}
			for b.Loop() {
				index.Replace(changes)
			}
		})
	}
}
