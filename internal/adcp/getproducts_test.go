package adcp_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/testing/shapetest"
)

func parseGetProducts(doc []byte) error {
	if _, refusal := adcp.ParseGetProducts(doc, adcp.GetProductsOptions{}); refusal != nil {
		return refusal
	}
	return nil
}

// stricter matches the refusals that docs/filters.md lists as going beyond the schema.
var stricter = regexp.MustCompile(`when buying_mode is|share a call with a finalize|names the same|must not be (after|more than)|` +
	`geometry\.coordinates|idempotency_key|account_id must not be empty|brand\.industries\S* must have at most`)

func TestGetProductsAgreesWithTheSchema(t *testing.T) {
	shapetest.Load(t, "media-buy/get-products-request.json").Compare(t, 1500, parseGetProducts, func(doc []byte, ours error) bool {
		if ours != nil {
			return stricter.MatchString(ours.Error())
		}
		return !shape.ParseValid(string(doc)).Has("buying_mode") || hasNullFilter(shape.ParseValid(string(doc)).Get("filters"))
	})
}

func TestFiltersAgreeWithTheSchema(t *testing.T) {
	check := func(doc []byte) error { return parseGetProducts([]byte(`{"filters":` + string(doc) + `}`)) }
	shapetest.Load(t, "core/product-filters.json").Compare(t, 2500, check, func(doc []byte, ours error) bool {
		if ours != nil {
			return stricter.MatchString(ours.Error())
		}
		return hasNullFilter(shape.ParseValid(string(doc)))
	})
}

func hasNullFilter(filters shape.Value) bool {
	for _, filter := range filters.Members() {
		if filter.Kind() == 'n' {
			return true
		}
	}
	return filters.Kind() == 'n'
}

func TestRefusalsNameTheirField(t *testing.T) {
	const wholesale, refine = `"buying_mode":"wholesale",`, `"buying_mode":"refine",`
	limits := adcp.GetProductsOptions{MaxBriefBytes: 20, MaxRefineEntries: 2, MaxPageSize: 60}
	for members, field := range map[string]string{
		wholesale + `"brief":"x"`:                                                                             "brief",
		`"buying_mode":"refine"`:                                                                              "refine",
		`"refine":[{"scope":"request","ask":"x"}]`:                                                            "refine",
		`"if_wholesale_feed_version":"v"`:                                                                     "if_wholesale_feed_version",
		wholesale + `"if_pricing_version":"v"`:                                                                "if_wholesale_feed_version",
		`"catalog":{"type":"product"}`:                                                                        "brand",
		`"brief":"` + strings.Repeat("x", 21) + `"`:                                                           "brief",
		`"pagination":{"max_results":61}`:                                                                     "pagination.max_results",
		`"filters":{"channels":["ctv","tv"]}`:                                                                 "filters.channels[1]",
		`"filters":{"start_date":"2027-02-30"}`:                                                               "filters.start_date",
		`"filters":{"start_date":"2027-02-02","end_date":"2027-02-01"}`:                                       "filters.start_date",
		`"filters":{"budget_range":{"max":1e999,"currency":"USD"}}`:                                           "filters.budget_range.max",
		`"filters":{"geo_proximity":[{"radius":{"value":1,"unit":"km"}}]}`:                                    "filters.geo_proximity[0].lat",
		refine + `"refine":[{"scope":"product"}]`:                                                             "refine[0].product_id",
		refine + `"refine":[{"scope":"product","id":"a"},{"scope":"product","product_id":"a"}]`:               "refine[1].product_id",
		refine + `"refine":[{"scope":"proposal","id":"a","action":"finalize"},{"scope":"request","ask":"x"}]`: "refine[1]",
	} {
		if _, refusal := adcp.ParseGetProducts([]byte("{"+members+"}"), limits); refusal == nil || refusal.Field != field {
			t.Errorf("{%s} gave %+v, want a refusal of %s", members, refusal, field)
		}
	}
}

func FuzzParseGetProducts(f *testing.F) {
	f.Add(`{}`)
	f.Add(`{"buying_mode":"refine","refine":[{"scope":"product","id":"a"}],"context":{"n":9007199254740993}}`)
	f.Add(`{"brief":"x","filters":{"min_exposures":3.0,"budget_range":{"max":1e3,"currency":"USD"},"channels":null,
		"signal_targeting":[{"signal_id":{"source":"agent","agent_url":"https://a.example","id":"s"},"value_type":"numeric","min_value":1}]}}`)
	f.Fuzz(func(t *testing.T, doc string) {
		request, refusal := adcp.ParseGetProducts([]byte(doc), adcp.GetProductsOptions{})
		if refusal != nil {
			return
		}
		stored, err := json.Marshal(request)
		if err == nil {
			err = json.Unmarshal(stored, new(adcp.GetProductsRequest))
		}
		if err != nil {
			t.Fatalf("an accepted request does not survive JSON: %v", err)
		}
	})
}
