package delivery

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/avails/avails/curation/internal/table"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
)

// most is beyond any real day's count, and keeps sums from overflowing.
const most = 1e12

// Options are the choices that a report cannot make for itself.
type Options struct {
	table.Options
	// Columns maps a header to its field, or to "ignore".
	Columns                map[string]string
	DateOrder, DecimalMark string
}

// Report is a file whose columns are known.
type Report struct {
	Rows   []table.Row
	Unused []string

	header  []string
	columns map[string][]int
	numbers *table.Numbers
	dates   *table.Dates
}

// Open finds a report's columns, and learns how it writes numbers and dates.
func Open(data []byte, o Options) (r *Report, err error) {
	names, err := newNaming(o.Columns)
	if err != nil {
		return nil, err
	}
	o.Known = func(header string) bool { return names.fieldOf(header) != "" }
	t, err := table.Read(data, o.Options)
	if err != nil {
		return nil, err
	}
	r = &Report{Rows: t.Rows, header: t.Header, columns: map[string][]int{}}
	for at, header := range t.Header {
		field := names.fieldOf(header)
		earlier := r.columns[field]
		switch {
		case field == "":
			r.Unused = append(r.Unused, header)
		case earlier != nil && field != "package" && field != "order":
			const twice = "the columns %q and %q both hold %s; leave one out with --column 'Header=ignore'"
			return nil, fmt.Errorf(twice, t.Header[earlier[0]], header, field)
		default:
			r.columns[field] = append(earlier, at)
		}
	}
	for _, field := range []string{"date", "impressions", "package"} {
		if r.columns[field] == nil && (field != "package" || r.columns["order"] == nil) {
			return nil, fmt.Errorf("no column holds the %s; name it with --column 'Header=%[1]s'", field)
		}
	}
	return r, r.observe(o)
}

func (r *Report) observe(o Options) (err error) {
	if r.numbers, err = table.NewNumbers(o.DecimalMark); err != nil {
		return err
	}
	if r.dates, err = table.NewDates(o.DateOrder); err != nil {
		return err
	}
	for _, row := range r.Rows {
		r.dates.Observe(r.Cell(row, "date"))
		r.numbers.Observe(r.Cell(row, "spend"))
		r.numbers.Observe(r.Cell(row, "impressions"))
	}
	return nil
}

// Cell returns a field's text. Where several columns may name the package or the order, it has them all.
func (r *Report) Cell(row table.Row, field string) string {
	var cells []string
	for _, at := range r.columns[field] {
		cells = append(cells, row.Cell(at))
	}
	return strings.TrimSpace(strings.Join(cells, " "))
}

// Day is one row's figures.
type Day struct {
	Date string
	Metrics
	// HasSpend says that the row states its spend.
	HasSpend bool
}

// Read returns a row's figures. Its spend must be in the currency.
func (r *Report) Read(row table.Row, currency string) (d Day, err error) {
	if len(row.Cells) > len(r.header) {
		return d, errors.New("has more cells than the header; a number or a name with a comma needs quotes")
	}
	date, err := r.dates.Read(r.Cell(row, "date"))
	if err != nil {
		return d, r.inColumn("date", err)
	}
	d.Date = date.Format(time.DateOnly)
	hasCounts, err := r.readCounts(row, &d.Metrics)
	if err != nil {
		return d, err
	}
	var field string
	if d.Vendors, field, err = r.readVendors(row); err != nil {
		return d, r.inColumn(field, err)
	}
	spend := r.Cell(row, "spend")
	if !hasCounts && spend == "" {
		// It may have been cut short, and would wipe out a day that was loaded before.
		return d, errors.New("has no figures; write 0 for a day without delivery")
	}
	d.HasSpend = !blank(spend)
	if !d.HasSpend {
		return d, nil
	}
	if d.Spend, err = r.readSpend(row, currency); err != nil {
		return d, r.inColumn("spend", err)
	}
	return d, nil
}

func (r *Report) inColumn(field string, err error) error {
	return fmt.Errorf("%s: %w", r.header[r.columns[field][0]], err)
}

// readCounts fills in a row's counts, and reports whether any of their cells has something in it.
func (r *Report) readCounts(row table.Row, m *Metrics) (written bool, err error) {
	impressions := new(int64)
	for _, count := range []struct {
		field string
		into  **int64
	}{
		{"impressions", &impressions}, {"clicks", &m.Clicks}, {"views", &m.Views},
		{"completed_views", &m.CompletedViews}, {"conversions", &m.Conversions},
		{"measurable_impressions", &m.Viewability.Measurable}, {"viewable_impressions", &m.Viewability.Viewable},
	} {
		cell := r.Cell(row, count.field)
		written = written || cell != ""
		if blank(cell) {
			continue
		}
		n, err := r.numbers.Count(cell)
		if err == nil && (n < 0 || n > most) {
			err = fmt.Errorf("%q is not a count of one day", shape.Clip(cell))
		}
		if err != nil {
			return written, r.inColumn(count.field, err)
		}
		*count.into = &n
	}
	m.Impressions = *impressions
	return written, nil
}

func (r *Report) readSpend(row table.Row, currency string) (adcp.Decimal, error) {
	cell, header := r.Cell(row, "spend"), r.header[r.columns["spend"][0]]
	spend, err := r.numbers.Read(cell)
	if err != nil {
		return adcp.Decimal{}, err
	}
	if spend.Percent || spend.Value.IsNegative() {
		return adcp.Decimal{}, fmt.Errorf("%q is not an amount that was spent", shape.Clip(cell))
	}
	for _, stated := range []string{spend.Currency, r.Cell(row, "currency"), headerCurrency(header)} {
		if code, _ := table.Currency(stated); !blank(stated) && code != currency && !table.IsSignOf(code, currency) {
			const mismatch = "the spend is in %s and the order in %s; convert it, or leave the column out"
			return adcp.Decimal{}, fmt.Errorf(mismatch, shape.Clip(stated), currency)
		}
	}
	if inMicros(header) {
		spend.Value = spend.Value.Shift(-6)
	}
	return adcp.Dec(spend.Value), nil
}

func blank(cell string) bool {
	return strings.Trim(cell, "-–—") == "" || strings.EqualFold(cell, "n/a")
}
