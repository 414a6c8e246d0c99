package ratecard

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/avails/avails/curation/internal/table"
	"github.com/avails/avails/internal/adcp"
)

// A level says what a column describes.
type level int

const (
	// ofProduct and ofSeller hold the member of the column's name.
	ofProduct level = iota
	ofSeller
	// derived describes the product too, but its members are worked out.
	derived
	ofPrice
)

// A field is what a column can hold. words.txt has its other names.
type field struct {
	name  string
	level level
	kind  kind
}

// modelColumns each hold a fixed price in the model of their name.
var modelColumns = []string{"cpm", "vcpm", "cpc", "cpcv", "flat_rate"}

var fields = []field{
	{"product_id", ofProduct, textCell},
	{"name", ofProduct, textCell},
	{"description", ofProduct, textCell},
	{"channels", ofProduct, listOf(wordsOf("channel", adcp.ChannelShape).read)},
	{"delivery_type", ofProduct, word(vocabularies["delivery"].read)},

	{"account", ofPrice, textCell},
	{"pricing_option_id", ofPrice, textCell},
	{"pricing_model", ofPrice, word(vocabularies["model"].read)},
	{"price_type", ofPrice, word(vocabularies["price type"].read)},
	{"currency", ofPrice, currencyCell},
	{"fixed_price", ofPrice, moneyCell},
	{"floor_price", ofPrice, moneyCell},
	{"min_spend_per_package", ofPrice, moneyCell},
	{"cpm", ofPrice, moneyCell},
	{"vcpm", ofPrice, moneyCell},
	{"cpc", ofPrice, moneyCell},
	{"cpcv", ofPrice, moneyCell},
	{"flat_rate", ofPrice, moneyCell},

	{"exclusivity", ofProduct, word(vocabularies["exclusivity"].read)},
	{"expires_at", ofProduct, expiryCell},
	{"is_custom", ofProduct, flagCell},
	{"catalog_types", ofProduct, listOf(wordsOf("", adcp.CatalogTypeShape).read)},
	{"video_placement_types", ofProduct, listOf(wordsOf("", adcp.VideoPlacementShape).read)},
	{"enforced_policies", ofProduct, textsCell},

	{"capacity_per_day", ofSeller, countCell},
	{"draws_on", ofSeller, kind{read: textsCell.read, verbatim: true}},
	{"available_from", ofSeller, dateCell},
	{"available_until", ofSeller, dateCell},
	{"countries", ofSeller, listOf(readCountry)},
	{"regions", ofSeller, listOf(readRegion)},
	{"topics", ofSeller, textsCell},
	{"audiences", ofSeller, textsCell},
	{"categories", ofSeller, textsCell},
	{"keywords", ofSeller, textsCell},
	{"only_accounts", ofSeller, kind{read: textsCell.read, verbatim: true}},
	{"review", ofSeller, flagCell},
	{"click_rate", ofSeller, rateCell},
	{"completion_rate", ofSeller, rateCell},
	{"conversion_rate", ofSeller, rateCell},
	{"viewability_rate", ofSeller, rateCell},

	{"status", derived, word(vocabularies["status"].read)},
	{"publisher_domain", derived, listOf(func(item string) (string, error) { return readHost(strings.ToLower(item)) })},
	{"formats", derived, textsCell},
	{"sizes", derived, listOf(readSizeOrFluid)},
	{"durations", derived, listOf(readDuration)},
	{"metrics", derived, listOf(wordsOf("", adcp.MetricShape).read)},
	{"geo", derived, listOf(readPlace)},
	{"metros", derived, listOf(readMetro)},
	{"zip_codes", derived, listOf(readZIP)},
	{"capacity_per_month", derived, countCell},

	{"price_fields", ofPrice, jsonCell},
	{"other_fields", derived, jsonCell},
}

func fieldNamed(name string) *field {
	if at := slices.IndexFunc(fields, func(f field) bool { return f.name == name }); at >= 0 {
		return &fields[at]
	}
	return nil
}

func fieldNames(some []field) []string {
	names := make([]string, len(some))
	for i, f := range some {
		names[i] = f.name
	}
	return names
}

// A column is a header that was understood.
type column struct {
	*field
	header string
	at     int
	// unit is a currency or % that the header gives its numbers: CPM (EUR).
	unit string
	rank int
	// continued are the columns over which a long value runs on.
	continued []int
}

const ignore = "ignore"

// headings understands headers, with the operator's mapping first.
type headings map[string]string

func newHeadings(mapping map[string]string) (headings, error) {
	h := headings{}
	for header, name := range mapping {
		m, known := vocabularies["column"][table.Fold(name)]
		switch {
		case name == ignore:
			m.value = ignore
		case !known:
			return nil, fmt.Errorf("the column %q is mapped to %q, which is no field; use one of %s, or %s",
				header, name, strings.Join(fieldNames(fields), ", "), ignore)
		}
		h[table.Fold(header)] = m.value
	}
	return h, nil
}

var (
	headerUnit   = regexp.MustCompile(`^(.+?)(?:\s*[(\[]([^()\[\]]*)[)\]]|[\s_]*(\p{Sc}|%)|[\s_](?:in[\s_])?([A-Za-z]{3}))$`)
	continuation = regexp.MustCompile(`^other_fields_\d+$`)
)

// remarks are what a header may add in brackets without changing what its column holds.
var remarks = []string{"px", "s", "sec", "seconds", "optional", "required", "net"}

// cutUnit parts a header such as "CPM (EUR)" into its name and its currency or %.
func cutUnit(header string) (bare, unit string) {
	parts := headerUnit.FindStringSubmatch(header)
	if parts == nil {
		return header, ""
	}
	written := strings.TrimPrefix(parts[2]+parts[3]+parts[4], "in ")
	code, isCurrency := table.Currency(written)
	switch {
	case isCurrency, written == "%":
		return parts[1], code
	case slices.Contains(remarks, strings.ToLower(written)):
		return parts[1], ""
	}
	return header, ""
}

func (h headings) read(header string) (c column, known bool) {
	bare, unit := cutUnit(header)
	if name, mapped := h[table.Fold(header)]; mapped {
		return column{field: fieldNamed(name), header: header, unit: unit, rank: -1}, true
	}
	m, known := vocabularies["column"][table.Fold(bare)]
	return column{field: fieldNamed(m.value), header: header, unit: unit, rank: m.rank}, known
}

func (h headings) known(header string) bool {
	_, known := h.read(header)
	return known
}

// columns picks one column for each field, or for each currency of a price.
func (h headings) columns(headers []string) (columns []column, unused []string, err error) {
	missing := maps.Clone(h)
	for at, header := range headers {
		delete(missing, table.Fold(header))
		c, known := h.read(header)
		c.at = at
		last := len(columns) - 1
		if last >= 0 && columns[last].name == "other_fields" && continuation.MatchString(header) {
			columns[last].continued = append(columns[last].continued, at)
			continue
		}
		if c.field == nil {
			if !known && header != "" {
				unused = append(unused, header)
			}
			continue
		}
		rival := slices.IndexFunc(columns, func(other column) bool {
			return other.field == c.field && (c.level != ofPrice || other.unit == c.unit)
		})
		switch {
		case rival < 0:
			columns = append(columns, c)
		case columns[rival].rank == c.rank:
			return nil, nil, fmt.Errorf("the columns %q and %q both hold %s; rename or remove one", columns[rival].header, header, c.name)
		case columns[rival].rank < c.rank:
			unused = append(unused, header)
		default:
			unused = append(unused, columns[rival].header)
			columns[rival] = c
		}
	}
	if !slices.ContainsFunc(columns, func(c column) bool { return c.name == "product_id" || c.name == "name" }) {
		return nil, nil, fmt.Errorf("no column holds the products' ids or names; the header seems to be %.300q; "+
			"name the column with --column 'Header=name'", strings.Join(headers, ", "))
	}
	if len(missing) == len(h) && len(h) > 0 {
		return nil, nil, fmt.Errorf("none of the mapped columns is in the header, which is %.300q", strings.Join(headers, ", "))
	}
	return columns, unused, nil
}
