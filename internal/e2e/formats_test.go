package e2e_test

import (
	"strings"
	"testing"

	"github.com/avails/avails/internal/e2e"
)

func TestFormatsThatDisagreeAreServedWithAnAdvisory(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "")
	option := func(id string) string {
		return `"format_options":[{"format_kind":"image","params":{},"v1_format_ref":[{"agent_url":"https://creative.example","id":"` + id + `"}]}]`
	}
	s.Stock(e2e.Product("agrees", option("display_300x250")), e2e.Product("differs", option("display_728x90")), e2e.Product("plain", ""))
	page := s.Call(e2e.Buyer, "get_products", `{"buying_mode":"wholesale"}`)
	expect(t, page, "status", "completed")
	equal(t, "products", len(page.List("products")), 3)
	equal(t, "advisories", strings.Join(page.Each("errors", "field"), " "), "products[1]")
	expect(t, page, "errors.0.code", "FORMAT_DECLARATION_DIVERGENT")
}
