package e2e_test

import (
	"strings"
	"testing"

	"github.com/avails/avails/internal/testing/e2e"
)

func TestFormatsThatDisagreeAreServedWithAnAdvisory(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "")
	option := func(id string) string {
		return `"format_options":[{"format_kind":"image","params":{},` +
			`"v1_format_ref":[{"agent_url":"https://creative.example","id":"` + id + `"}]}]`
	}
	s.Stock(e2e.Product("agrees", option("display_300x250")), e2e.Product("differs", option("display_728x90")), e2e.Product("plain", ""))
	page := s.Call(e2e.Buyer, "get_products", `{"buying_mode":"wholesale"}`)
	expect(t, page, "status", "completed")
	equal(t, "products", len(page.List("products")), 3)
	equal(t, "advisories", strings.Join(page.Each("errors", "field"), " "), "products[1]")
	expect(t, page, "errors.0.code", "FORMAT_DECLARATION_DIVERGENT")
}

func TestAnImportWarnsOfDoubtfulFormats(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "")
	odd := `"format_ids":[{"agent_url":"https://creative.example","id":"gold_slot"}]`
	differing := `"format_options":[{"format_kind":"image","params":{},"v1_format_ref":[{"agent_url":"https://creative.example","id":"x"}]}]`
	products := []string{
		e2e.Product("plain", ""), e2e.Product("differs", differing), e2e.Product("bare", `"format_ids":[]`),
		e2e.Product("odd", odd), e2e.Product("odd_too", odd),
	}
	printed := s.Run(e2e.Admin, "import", "--dry-run", s.File("stock.jsonl", strings.Join(products, "\n")))
	equal(t, "warnings", strings.Count(printed, "Warning: "), 3)
	mentions(t, printed, "product differs has a format option", "FORMAT_DECLARATION_DIVERGENT", "product bare has no format",
		"gold_slot, as in product odd, names no kind, so it is offered as image", "5 added")
}

func TestAnOrderMustFitADerivedFormat(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "")
	s.Stock(e2e.Product("a", `"format_ids":[{"agent_url":"https://creative.example","id":"display_300x250"},
		{"agent_url":"https://creative.example","id":"video_15s"}]`))
	for selector, code := range map[string]string{
		`"format_ids":[{"agent_url":"https://creative.example","id":"video_15s"}]`:  "",
		`"format_option_refs":[{"scope":"product","format_option_id":"video_15s"}]`: "",
		`"format_kind":"image","params":{"width":300,"height":250}`:                 "",
		`"format_kind":"video_hosted","params":{"duration_ms_exact":15000}`:         "",
		`"format_option_refs":[{"scope":"product","format_option_id":"video_30s"}]`: "UNSUPPORTED_FEATURE",
		`"format_kind":"image","params":{"width":728,"height":90}`:                  "UNSUPPORTED_FEATURE",
		`"format_kind":"video_hosted","params":{"duration_ms_exact":30000}`:         "UNSUPPORTED_FEATURE",
		`"format_kind":"audio_hosted"`:                                              "UNSUPPORTED_FEATURE",
	} {
		equal(t, selector, orderFor(s, e2e.Buyer, packageOf("a", "100", selector)).Code(), code)
	}
}
