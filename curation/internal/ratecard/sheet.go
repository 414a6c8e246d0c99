package ratecard

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/curation/internal/table"
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/shape"
)

// A sheet is a table whose rows are products, or prices of products.
type sheet struct {
	*table.Table
	spelling
	columns  []column
	defaults config.ProductDefaults
}

func readSheet(data []byte, reading table.Options, o Options) (*Card, error) {
	headings, mappingErr := newHeadings(o.Columns)
	numbers, markErr := table.NewNumbers(o.DecimalMark)
	dates, orderErr := table.NewDates(o.DateOrder)
	if err := cmp.Or(mappingErr, markErr, orderErr); err != nil {
		return nil, err
	}
	reading.Known = headings.known
	t, err := table.Read(data, reading)
	if err != nil {
		return nil, err
	}
	columns, unused, err := headings.columns(t.Header)
	if err != nil {
		return nil, err
	}
	if len(t.Rows) == 0 {
		return nil, errors.New("the file has a header and no products")
	}
	if !slices.ContainsFunc(columns, mayHoldPrice) {
		return nil, fmt.Errorf("no column holds a price; the unused ones are %.60q; name it with --column 'Header=fixed_price'", unused)
	}
	card := &Card{UnusedColumns: unused}
	for _, other := range t.OtherSheets {
		card.Skipped = append(card.Skipped, Problem{"sheet " + other, "was not read; choose it with --sheet"})
	}
	for _, note := range t.Notes {
		card.Skipped = append(card.Skipped, Problem{where(note), "is taken for a note or a total"})
	}
	s := &sheet{Table: t, spelling: spelling{numbers, dates}, columns: columns, defaults: o.Defaults}
	s.observe()
	groups := s.group(card)
	card.gather(len(groups), func(i int) (made outcome) {
		if t.Spend(0) == nil {
			made = s.product(groups[i])
			_ = t.Spend(made.bytes())
		}
		return made
	}, o.Progress)
	if err := t.Spend(0); err != nil {
		return nil, err
	}
	// Rows of one product may lie apart, and faults are found in two passes.
	slices.SortStableFunc(card.Problems, func(a, b Problem) int { return rowNumber(a.Where) - rowNumber(b.Where) })
	return card, nil
}

func mayHoldPrice(c column) bool {
	return isAmount(c.name) || c.name == "pricing_option_id" || c.name == "other_fields"
}

func where(row table.Row) string { return "row " + strconv.Itoa(row.Number) }

func rowNumber(where string) int {
	number, _ := strconv.Atoi(strings.TrimPrefix(where, "row "))
	return number
}

func (s *sheet) observe() {
	for _, c := range s.columns {
		if c.kind.observe == nil {
			continue
		}
		for _, row := range s.Rows {
			cell, _ := cutModel(&c, row.Cell(c.at))
			c.kind.observe(s.spelling, cell)
		}
	}
}

// place returns a field's column, or -1.
func (s *sheet) place(name string) int {
	if at := slices.IndexFunc(s.columns, func(c column) bool { return c.name == name }); at >= 0 {
		return s.columns[at].at
	}
	return -1
}

// group returns the rows of each product, in the order in which they first appear.
func (s *sheet) group(card *Card) (groups [][]table.Row) {
	keyAt, nameAt, statusAt := s.place("product_id"), s.place("name"), s.place("status")
	if keyAt < 0 {
		keyAt = nameAt
	}
	places := make(map[string]int, len(s.Rows)) // of each key among the groups
	previous := -1                              // the group of the row above
	inactive := false
	for _, row := range s.Rows {
		key := row.Cell(keyAt)
		// A row without a product, as under merged cells, is one more price of the product above.
		continues := key == "" && row.Cell(nameAt) == ""
		if !continues || row.Cell(statusAt) != "" {
			inactive = vocabularies["status"][table.Fold(row.Cell(statusAt))].value == "inactive"
		}
		at, known := places[key]
		switch {
		case len(row.Cells) > len(s.Header):
			message := fmt.Sprintf("has %d cells, and the header has %d; put quotation marks around a cell that holds the separator",
				len(row.Cells), len(s.Header))
			card.Problems = append(card.Problems, Problem{where(row), message})
		case inactive:
			card.Skipped = append(card.Skipped, Problem{where(row), "is not active"})
		case continues && previous >= 0:
			groups[previous] = append(groups[previous], row)
		case key == "":
			card.Problems = append(card.Problems, Problem{where(row), "has no " + s.Header[keyAt]})
		case known:
			previous = at
			groups[at] = append(groups[at], row)
		default:
			previous = len(groups)
			places[key] = previous
			groups = append(groups, []table.Row{row})
		}
	}
	return groups
}

// product reads one product's rows, and lists every fault in them.
func (s *sheet) product(rows []table.Row) (o outcome) {
	o.where = where(rows[0])
	complain := func(row table.Row, message string) { o.problems = append(o.problems, Problem{where(row), message}) }
	var values object
	var prices []price
	for _, row := range rows {
		var terms priceTerms
		sound := true
		for i := range s.columns {
			c := &s.columns[i]
			value, model, err := s.readCell(row, c)
			earlier := values.get(c.name)
			switch {
			case err != nil:
				sound = false
				complain(row, fmt.Sprintf("%s: %v", c.header, err))
			case value == "":
			case c.level == ofPrice:
				terms.add(c, value, model)
			case earlier != "" && earlier != value:
				complain(row, fmt.Sprintf("%s differs from an earlier row of the product that starts in %s; "+
					"make them agree, or give each product its own id", c.header, o.where))
			default:
				values.set(c.name, value)
			}
		}
		if !sound {
			continue
		}
		own, err := terms.prices(s.defaults)
		if err == nil {
			prices, err = appendPrices(prices, own, row.Number)
		}
		if err != nil {
			complain(row, err.Error())
		}
	}
	if o.problems != nil {
		return o
	}
	doc, err := draft{values: values, defaults: s.defaults}.document(prices)
	if err != nil {
		complain(rows[0], err.Error())
		return o
	}
	var fault *shape.Fault
	o.product, fault = product.Parse([]byte(doc))
	if fault != nil {
		complain(rows[0], fault.Error())
	}
	return o
}

func (s *sheet) readCell(row table.Row, c *column) (value, model string, err error) {
	cell := row.Cell(c.at)
	for _, at := range c.continued {
		cell += row.Cell(at)
	}
	if cell == "" || !c.kind.verbatim && isBlank(cell) {
		return "", "", nil
	}
	cell, model = cutModel(c, cell)
	if c.unit == "%" && !strings.HasSuffix(cell, "%") {
		cell += "%"
	}
	value, err = c.kind.read(s.spelling, cell)
	return value, model, err
}
