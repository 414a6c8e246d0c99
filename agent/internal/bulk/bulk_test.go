package bulk_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/avails/avails/agent/internal/bulk"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store/room"
	"github.com/avails/avails/internal/testing/check"
)

// list repeats an entry, with its number in place of #.
func list(count int, entry string) string {
	entries := make([]string, count)
	for i := range entries {
		entries[i] = strings.ReplaceAll(entry, "#", fmt.Sprintf("%05d", i))
	}
	return "[" + strings.Join(entries, ",\n    ") + "]"
}

func TestWhatIsTooHeavy(t *testing.T) {
	text := func(size int) string { return `"` + strings.Repeat("x", size) + `"` }
	pad := text(100_000)
	targeting := func(members string) string { return `{"packages":[{"targeting_overlay":{` + members + `}}]}` }
	for _, c := range []struct{ name, skill, request, field string }{
		{"ext is dropped", "get_products", `{"ext":{"a":` + pad + `}}`, ""},
		{"a full brief, escaped", "get_products", `{"brief":"` + strings.Repeat(`\u0061`, 16<<10) + `"}`, ""},
		{"a catalog", "get_products", `{"catalog":{"items":` + list(500, `{"id":"#","about":`+text(1500)+`}`) + `}}`, ""},
		{"every postal code", "create_media_buy", targeting(`"geo_postal_areas":[{"system":"zip","values":` + list(42_000, `"#"`) + `}]`), ""},
		{"keywords", "update_media_buy", targeting(`"negative_keywords":` + list(5000, `{"keyword":"word #","match_type":"exact"}`)), ""},
		{"many packages", "create_media_buy", `{"packages":` + list(100, `{"a":`+text(800)+`,"context":{"line":"#"}}`) + `}`, ""},
		{"many accounts", "sync_accounts", `{"accounts":` + list(1000, `{"brand":{"domain":"b#.example"},"operator":"o.example"}`) + `}`, ""},
		{"a synced item", "sync_catalogs", `{"catalogs":[{"items":[{"about":` + pad + `}]}]}`, ""},

		{"context", "get_products", `{"brief":"a","context":{"a":` + pad + `}}`, "context"},
		{"an unknown member", "get_products", `{"more":` + pad + `}`, "more"},
		{"a member's name", "get_products", `{"filters":{` + pad + `:1}}`, "filters"},
		{"digits", "get_products", `{"filters":{"a":1.` + strings.Repeat("0", 100_000) + `}}`, "filters"},
		{"empty values", "get_products", `{"filters":{"a":` + list(30_000, `[]`) + `}}`, "filters"},
		{"a blank brief", "get_products", `{"brief":"` + strings.Repeat(" ", 100_000) + `"}`, "brief"},
		{"a brief on an order", "create_media_buy", `{"brief":` + pad + `}`, "brief"},
		{"a brand", "get_products", `{"brand":{"brand_id":` + text(9000) + `}}`, "brand"},
		{"asks", "get_products", `{"refine":` + list(10, `{"ask":`+text(16_000)+`}`) + `}`, "refine"},
		{"a long postal code", "create_media_buy", targeting(`"geo_postal_areas":[{"values":` + list(100, text(999)) + `}]`), "packages"},
		{"one country, often", "create_media_buy", targeting(`"geo_countries":` + list(20_000, `"US"`)), "packages"},
		{"spread over packages", "create_media_buy", `{"packages":` + list(100, `{"context":{"a":`+text(800)+`}}`) + `}`, "packages"},
		{"a catalog's id", "sync_catalogs", `{"catalogs":[{"catalog_id":` + pad + `}]}`, "catalogs"},
	} {
		field := ""
		if refusal := (bulk.Scale{Limit: 48 << 10, BriefBytes: 16 << 10}).Check(c.skill, shape.ParseValid(c.request)); refusal != nil {
			field = refusal.Field
		}
		check.Equal(t, c.name, field, c.field)
	}
}

func TestWhatATaskKeeps(t *testing.T) {
	open := bulk.Kept(shape.ParseValid(`{"ext":{"a":1},"brief":"b","context":{"ext":1.50},"adcp_version":"3.0"}`))
	check.Equal(t, "while open", string(open), `{"brief":"b","context":{"ext":1.50},"adcp_version":"3.0"}`)
	check.Equal(t, "once ended", string(bulk.Remains(open)), `{"context":{"ext":1.50},"adcp_version":"3.0"}`)
}

func TestHowRequestsRank(t *testing.T) {
	for _, c := range []struct {
		skill, request string
		need           room.Need
		stores         bool
	}{
		{"get_products", `{"buying_mode":"wholesale"}`, room.Browsing, false},
		{"list_tasks", `{}`, room.Browsing, false},
		{"get_products", `{"refine":[{"action":"omit"}]}`, room.Browsing, true},
		{"get_products", `{"refine":[{"action":"finalize"}]}`, room.Buying, true},
		{"update_media_buy", `{"canceled":true}`, room.Canceling, true},
		{"update_media_buy", `{"packages":[{"canceled":true}]}`, room.Canceling, true},
		{"update_media_buy", `{"packages":[{"canceled":true},{"budget":1}]}`, room.Buying, true},
		{"update_media_buy", `{"packages":[{"canceled":true}],"new_packages":[{}]}`, room.Buying, true},
		{"update_media_buy", `{"paused":true}`, room.Buying, true},
		{"create_media_buy", `{"canceled":true}`, room.Buying, true},
	} {
		need, stores := bulk.NeedOf(c.skill, strings.HasSuffix(c.skill, "_buy"), shape.ParseValid(c.request))
		check.Equal(t, c.skill+c.request, []any{need, stores}, []any{c.need, c.stores})
	}
}
