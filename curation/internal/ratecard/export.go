package ratecard

import (
	"fmt"
	"iter"
	"slices"
	"strings"
	"unicode/utf16"

	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/curation/internal/table"
	"github.com/avails/avails/internal/shape"
)

// exported are the fields that an export has columns for.
var exported = slices.DeleteFunc(slices.Clone(fields), func(f field) bool {
	workedOut := f.level == derived && f.name != "other_fields"
	shorthand := f.name == "price_type" || slices.Contains(modelColumns, f.name)
	return workedOut || shorthand
})

func exportedAt(name string) int {
	return slices.IndexFunc(exported, func(f field) bool { return f.name == name })
}

// exportRows gives one row for each price. A member goes into its column if it
// would be read back the same, and otherwise stays in a column of JSON.
func exportRows(products []*product.Product) iter.Seq[[]string] {
	return func(yield func([]string) bool) {
		header := exportHeader(products)
		if !yield(header) {
			return
		}
		for _, p := range products {
			for _, row := range productRows(p) {
				padding := make([]string, len(header)-len(row))
				if !yield(append(row, padding...)) {
					return
				}
			}
		}
	}
}

// exportHeader is as wide as the longest product, which may run on over several columns of other_fields.
func exportHeader(products []*product.Product) []string {
	header := fieldNames(exported)
	for _, p := range products {
		if len(p.Document())*len(`\u0000`) <= table.MaxCell {
			continue // it fits one cell, however much of it is escaped
		}
		width := len(productRows(p)[0])
		for len(header) < width {
			header = append(header, fmt.Sprintf("other_fields_%d", len(header)-len(exported)+2))
		}
	}
	return header
}

func productRows(p *product.Product) [][]string {
	doc := shape.ParseValid(p.Document())
	first := make([]string, len(exported))
	public := moveToCells(doc, ofProduct, first)
	seller := moveToCells(doc.Get("seller"), ofSeller, first)
	if first[0] == "" {
		// An id that no cell can hold still needs a stand-in to group its rows by.
		first[0] = asciiJSON(quote(p.ID))
	}
	rows, whole := priceRows("", doc.Get("pricing_options"))
	if whole {
		public.remove("pricing_options")
	}
	private := accountRows(doc.Get("seller").Get("account_pricing"))
	if private != nil {
		seller.remove("account_pricing")
	}
	rows = append(rows, private...)
	if rows == nil {
		rows = [][]string{make([]string, len(exported))}
	}
	public.remove("seller")
	public.set("seller", seller.String())
	for i, cell := range first {
		rows[0][i] += cell
	}
	for _, row := range rows[1:] {
		row[0] = first[0]
	}
	rows[0] = append(rows[0][:len(exported)-1], jsonCells(public.String())...)
	return rows
}

// accountRows returns the rows of every account's prices, or none if some do not fit in rows.
func accountRows(pricing shape.Value) (rows [][]string) {
	for account, options := range pricing.Members() {
		own, whole := priceRows(account, options)
		if !whole {
			return nil
		}
		rows = append(rows, own...)
	}
	return rows
}

// priceRows returns no rows if the options are too long for them.
func priceRows(account string, options shape.Value) (rows [][]string, whole bool) {
	for _, option := range options.Items() {
		row := make([]string, len(exported))
		rest := jsonCells(moveToCells(option, ofPrice, row).String())
		garbled := account != "" && !readsBack(*fieldNamed("account"), account, shape.ParseValid(quote(account)))
		if len(rest) > 1 || garbled {
			return nil, false
		}
		row[exportedAt("account")] = account
		row[exportedAt("price_fields")] = rest[0]
		rows = append(rows, row)
	}
	return rows, true
}

// strict reads a cell with no help from the others, as any file may have to.
var strict = spelling{new(table.Numbers), new(table.Dates)}

// moveToCells writes an object's members to their columns, and returns the rest.
func moveToCells(v shape.Value, of level, row []string) (rest object) {
	for name, value := range v.Members() {
		at := exportedAt(name)
		if at >= 0 && exported[at].level == of && name != "account" && name != "price_fields" {
			if cell := spell(value); readsBack(exported[at], cell, value) {
				row[at] = cell
				continue
			}
		}
		rest = append(rest, member{name, value.Raw()})
	}
	return rest
}

func spell(v shape.Value) string {
	switch v.Kind() {
	case '"':
		return v.Text()
	case '[':
		list := strings.Join(v.Texts(), "|")
		if v.Len() == 1 && strings.Contains(list, ",") {
			return list + "|"
		}
		return list
	}
	return table.Unmistakable(v.Raw())
}

func readsBack(f field, cell string, want shape.Value) bool {
	if cell == "" || !table.Survives(cell) || !f.kind.verbatim && isBlank(cell) {
		return false
	}
	got, err := f.kind.read(strict, cell)
	if isAmount(f.name) || f.name == "min_spend_per_package" {
		got, _, _ = strings.Cut(strings.TrimPrefix(got, "["), ",")
	}
	if err != nil || got == "" {
		return false
	}
	return got == want.Raw() || shape.ParseValid(got).Canonical() == want.Canonical()
}

// jsonCells returns compact JSON as one cell, or as several if it is too long.
func jsonCells(doc string) (cells []string) {
	if table.Survives(doc) {
		return []string{doc}
	}
	doc = asciiJSON(doc)
	for len(doc) > table.MaxCell {
		cells = append(cells, doc[:table.MaxCell])
		doc = doc[table.MaxCell:]
	}
	return append(cells, doc)
}

// asciiJSON escapes whatever a spreadsheet might trim or rewrite. Compact JSON
// has such characters only within strings.
func asciiJSON(doc string) string {
	var escaped strings.Builder
	for i, r := range doc {
		if r > ' ' && r <= '~' && !strings.HasPrefix(doc[i:], "_x") {
			escaped.WriteRune(r)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			fmt.Fprintf(&escaped, `\u%04x`, unit)
		}
	}
	return escaped.String()
}
