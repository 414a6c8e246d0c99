package delivery

import (
	_ "embed"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/avails/avails/curation/internal/table"
	"github.com/avails/avails/internal/shape"
)

//go:embed columns.txt
var columnList string

// fields maps a folded header to its field.
var fields = func() map[string]string {
	fields := map[string]string{}
	for line := range strings.Lines(columnList) {
		if field, headers, _ := strings.Cut(line, ":"); !strings.HasPrefix(line, "#") {
			for header := range strings.SplitSeq(field+","+headers, ",") {
				fields[table.Fold(header)] = field
			}
		}
	}
	return fields
}()

// naming holds the fields that the operator gave to headers, by folded header. An ignored one has none.
type naming map[string]string

func newNaming(columns map[string]string) (naming, error) {
	n := naming{}
	for header, field := range columns {
		if vendorField.MatchString(field) {
			n[table.Fold(header)] = field
			continue
		}
		known := fields[table.Fold(field)]
		if known == "" && field != "ignore" {
			all := strings.Join(slices.Compact(slices.Sorted(maps.Values(fields))), ", ")
			return nil, fmt.Errorf("%q is not a field; use ignore, a vendor's DOMAIN:METRIC, or one of %s", shape.Clip(field), all)
		}
		n[table.Fold(header)] = known
	}
	return n, nil
}

// qualifier is what Google Ad Manager's CSV_DUMP puts before a header.
var qualifier = regexp.MustCompile(`(?i)^(column|dimension|dimensionattribute)\.`)

// parted returns a header's name, and what follows it in brackets or as a currency.
func parted(header string) (name, note string) {
	header = qualifier.ReplaceAllString(header, "")
	if at := strings.IndexAny(header, "(["); at >= 0 {
		return header[:at], strings.Trim(header[at:], "()[] ")
	}
	if at := strings.LastIndexAny(header, " _"); at >= 0 {
		if _, is := table.Currency(header[at+1:]); is {
			return header[:at], header[at+1:]
		}
	}
	return header, ""
}

// fieldOf returns a header's field, or nothing. A note such as (000s) or (%) changes
// what a figure means, so such a column is not taken for the plain one.
func (n naming) fieldOf(header string) string {
	if field, given := n[table.Fold(header)]; given {
		return field
	}
	if field := strings.ToLower(header); vendorField.MatchString(field) {
		return field
	}
	name, note := parted(header)
	switch field := fields[table.Fold(name)]; {
	case strings.Contains(header, "%"):
	case note == "", slices.Contains([]string{"date", "package", "order", "product"}, field),
		field == "spend" && (headerCurrency(header) != "" || inMicros(header)):
		return field
	default:
		return fields[table.Fold(header)]
	}
	return ""
}

func headerCurrency(header string) string {
	_, note := parted(header)
	if code, is := table.Currency(note); is {
		return code
	}
	return ""
}

// inMicros reports whether a column counts money in millionths, as CSV_DUMP does.
func inMicros(header string) bool {
	return qualifier.MatchString(header) || strings.HasSuffix(table.Fold(header), "micros")
}
