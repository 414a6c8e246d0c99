package filter_test

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"

	"github.com/avails/avails/curation/internal/filter"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/curation/internal/testing/markettest"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/testing/spectest"
)

// compile takes required_policies among the filters.
func compile(t testing.TB, filters string, env filter.Env) *filter.Query {
	t.Helper()
	request, refusal := adcp.ParseGetProducts([]byte(`{"filters":`+filters+`}`), adcp.GetProductsOptions{})
	if refusal != nil {
		t.Fatal(refusal, filters)
	}
	return filter.Compile(request.Filters, shape.ParseValid(filters).Get("required_policies").Texts(), env)
}

func TestEveryFilterOfTheSchemaHasARow(t *testing.T) {
	schema, err := os.ReadFile(spectest.Path(t, "spec/adcp-3.1.19/core/product-filters.json"))
	if err != nil {
		t.Fatal(err)
	}
	want := []string{"required_policies"}
	for name := range shape.ParseValid(string(schema)).Get("properties").Members() {
		if name != "ext" {
			want = append(want, name)
		}
	}
	if got := slices.Sorted(slices.Values(filter.Names())); !slices.Equal(got, slices.Sorted(slices.Values(want))) {
		t.Errorf("the rows are %v, and the schema has %v", got, want)
	}
}

func TestEquivalentSpellings(t *testing.T) {
	for _, same := range [][2]string{
		{`{"delivery_type":null,"standard_formats_only":false,"required_features":{"x":false},"ext":{"a":1}}`, `{}`},
		{`{"channels":["ctv","ctv"],"min_exposures":5.0}`, `{"min_exposures":5,"channels":["ctv"]}`},
		{`{"budget_range":{"max":1e3,"currency":"USD"}}`, `{"budget_range":{"currency":"USD","max":1000.00}}`},
		{`{"keywords":[{"keyword":"Red  Tent"}]}`, `{"keywords":[{"keyword":"red tent","match_type":"broad"}]}`},
		{`{"format_ids":[{"agent_url":"https://A.example:443/","id":"x"}]}`, `{"format_ids":[{"agent_url":"https://a.example","id":"x"}]}`},
		{
			`{"geo_proximity":[{"lat":1,"lng":2,"label":"x","radius":{"value":500,"unit":"m"}}]}`,
			`{"geo_proximity":[{"lat":1,"lng":2,"radius":{"value":0.5,"unit":"km"}}]}`,
		},
		{
			`{"postal_areas":[{"system":"us_zip","values":["2"]},{"system":"us_zip","values":["1"]}]}`,
			`{"postal_areas":[{"country":"US","system":"zip","values":["1","2"]}]}`,
		},
	} {
		if a, b := compile(t, same[0], filter.Env{}).Canonical(), compile(t, same[1], filter.Env{}).Canonical(); a != b {
			t.Errorf("%s differs from %s", a, b)
		}
	}
	for _, filters := range []string{`{"is_fixed_price":false}`, `{"trusted_match":{}}`} {
		if q := compile(t, filters, filter.Env{}); q.Empty() || q.Canonical() == "{}" {
			t.Errorf("%s is taken for no filter", filters)
		}
	}
}

func TestMeanings(t *testing.T) {
	option := func(id, more string) string { return signal(id) + `,"name":"n"` + more + `}` }
	menu := func(rules string, options ...string) string {
		return `"signal_targeting_rules":{` + rules + `},"signal_targeting_options":[` + strings.Join(options, ",") + `]`
	}
	const (
		inA, inB = `,"selection_group":"A"`, `,"selection_group":"B"`
		usd      = `"pricing_currencies":["USD"]`
		custom   = `,"default_selected":true,"pricing_options":[{"pricing_option_id":"x","model":"custom","description":"d","metadata":{"a":1}}]`
		free     = `,"default_selected":true,"pricing_options":[{"pricing_option_id":"x","model":"cpm","cpm":0,"currency":"EUR"}]`
		vast     = `"format_options":[{"format_kind":"video_vast","params":{"duration_ms_range":[6000,20000]}}]`
		video    = `"format_ids":[{"agent_url":"https://creative.adcontextprotocol.org/","id":"video_vast_%ds"}]`
		radio    = `"seller":{"locations":[{"lat":40,"lng":-74,"radius_km":%d}]}`
		ages     = `"signal_targeting_options":[{"signal_ref":{"scope":"product","signal_id":"a"},"name":"n",` +
			`"value_type":"numeric","range":{"min":18,"max":65}}]`
		older = `"signal_targeting":[{"signal_ref":{"scope":"product","signal_id":"a"},"value_type":"numeric","min_value":%d}]`
	)
	both := `"signal_targeting":[` + signal("a") + `,"value":true},` + signal("b") + `,"value":true}]`
	for name, c := range map[string]struct {
		product, filters string
		want             bool
	}{
		"one a group":        {menu(`"max_selected_per_group":1`, option("a", inA), option("b", inA)), both, false},
		"two groups":         {menu(`"max_selected_per_group":1`, option("a", inA), option("b", inB)), both, true},
		"one child group":    {menu(`"max_signal_targeting_groups":1`, option("a", inA), option("b", inB)), both, false},
		"split child groups": {menu(`"max_signals_per_targeting_group":1`, option("a", inA), option("b", inA)), both, true},
		"fixed group": {
			menu(`"selection_group_rules":[{"selection_group":"B","selection_mode":"fixed"}]`, option("a", inA), option("b", inB)), both, false,
		},
		"exclude-only group": {
			menu(`"selection_group_rules":[{"selection_group":"B","targeting_mode":"exclude"}]`, option("a", inA), option("b", inB)), both, false,
		},
		"no room for required": {menu(`"max_selected_signals":2,"selection_group_rules":[{"selection_group":"B","selection_mode":"required"}]`,
			option("a", inA), option("b", inA), option("c", inB)), both, false},
		"included only":          {`"included_signals":[` + option("a", "") + `,` + option("b", "") + `]`, both, false},
		"in range":               {ages, fmt.Sprintf(older, 60), true},
		"out of range":           {ages, fmt.Sprintf(older, 70), false},
		"custom charge":          {menu(`"selection_mode":"fixed"`, option("a", custom)), usd, false},
		"optional custom charge": {menu(``, option("a", custom)), usd, true},
		"charge of nothing":      {menu(`"selection_mode":"fixed"`, option("a", free)), usd, true},
		"length in range":        {vast, fmt.Sprintf(video, 15), true},
		"length out of range":    {vast, fmt.Sprintf(video, 30), false},
		"linked format": {
			`"format_options":[{"format_kind":"image","params":{},"v1_format_ref":[{"agent_url":"https://a.example/","id":"x"}]}]`,
			`"format_ids":[{"agent_url":"https://a.example","id":"x"}]`, true,
		},
		"reaches the area": {fmt.Sprintf(radio, 60), `"geo_proximity":[` + square + `]`, true},
		"falls short":      {fmt.Sprintf(radio, 50), `"geo_proximity":[` + square + `]`, false},
		"postcode in district": {
			`"seller":{"postal_areas":[{"system":"gb_outward","values":["SW1A"]}]}`,
			`"postal_areas":[{"system":"gb_full","values":["sw1a 1aa"]}]`, true,
		},
		"sale is over": {`"seller":{"capacity_per_day":9,"available_until":"2027-01-09"}`, `"min_exposures":1`, false},
	} {
		if got := compile(t, "{"+c.filters+"}", filter.Env{Today: today}).Matches(markettest.Patched(t, c.product)); got != c.want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestDiagnosticsNameTheValuesAtFault(t *testing.T) {
	q := compile(t, `{"required_metrics":["clicks","reach"]}`, filter.Env{})
	got, _ := json.Marshal(filter.Build([]*product.Product{markettest.Patched(t, "")}).Select(q, nil, filter.Overlay{}).Diagnostics)
	want := `{"semantics":"only","total_candidates":1,"excluded_by":{"required_metrics":{"count":1,"values":["reach"]}}}`
	if string(got) != want {
		t.Errorf("got %s", got)
	}
}

func TestCatalogs(t *testing.T) {
	const items = `"type":"product","items":[
		{"id":"a","gtin":"012345678905","title":"Tomato pasta sauce","category":"Food/Sauces","tags":["sale"],"price":"3.99 USD"},
		{"sku":"b","title":"Pesto sauce for pasta","category":"food/sauces","price":{"amount":7}},
		{"id":3,"title":"Tent","category":"foodware","tags":["Sale"]}]`
	for _, c := range []struct{ catalog, stock, want string }{
		{items, "", "a b 3 of 3"},
		{items + `,"ids":["b"]`, "", "b of 1"},
		{items + `,"gtins":["00012345678905"]`, "", "a of 1"},
		{items + `,"tags":["sale"]`, "", "a 3 of 2"},
		{items + `,"category":"food"`, "", "a b of 2"},
		{items + `,"query":"all pasta sauces under $5"`, "", "a of 1"},
		{items + `,"query":"bicycles"`, "", "no"},
		{items, `"categories":["food"]`, "a b of 3"},
		{items, `"ids":["z"]`, "no"},
		{`"type":"product","ids":["x","y"]`, `"ids":["y"]`, "y of 2"},
		{`"type":"product"`, "", "by type"},
		{`"type":"job"`, "", "no"},
	} {
		var catalog adcp.Catalog
		if err := json.Unmarshal([]byte("{"+c.catalog+"}"), &catalog); err != nil {
			t.Fatal(err)
		}
		p := markettest.Patched(t, `"catalog_types":["product"],"seller":{"catalog":{`+c.stock+`}}`)
		match, ok := filter.MatchCatalog(p, filter.NarrowCatalog(&catalog))
		got := map[bool]string{true: "by type", false: "no"}[ok]
		if match != nil {
			got = fmt.Sprint(strings.Join(match.MatchedIDs, " "), " of ", match.SubmittedCount)
		}
		if got != c.want {
			t.Errorf("%s with %s: got %s, want %s", strings.TrimPrefix(c.catalog, items), c.stock, got, c.want)
		}
	}
}
