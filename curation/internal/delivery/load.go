package delivery

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/avails/avails/curation/internal/orders"
	"github.com/avails/avails/curation/internal/stock"
	"github.com/avails/avails/curation/internal/table"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// mostProblems keeps the report of a bad file readable.
const mostProblems = 50

// DeliveryReport says what loading an ad server's report did or would do. With any Problems it did nothing.
type DeliveryReport struct {
	Applied bool `json:"applied"`
	// Days counts pairs of a package and a day.
	Days   int `json:"package_days"`
	Orders int `json:"orders"`
	// Skipped counts the rows that name no order of this agent, such as the ad server's other campaigns.
	Skipped       int      `json:"skipped_rows"`
	UnusedColumns []string `json:"unused_columns,omitempty"`
	Problems      []string `json:"problems,omitempty"`
}

// loading gathers the rows of some reports.
type loading struct {
	*Reports
	outcome DeliveryReport
	// named are the orders that rows have named, with nil for those that there are not.
	named  map[string]*orders.Order
	counts map[string]Counts
}

// Load stores an ad server's daily figures in one step, or not at all.
// Rows for one package and day add up, and together replace what was stored for
// that pair. Replace, among the options, does not apply.
func (r *Reports) Load(ctx context.Context, files []stock.File, o stock.ImportOptions) (*DeliveryReport, error) {
	l := &loading{Reports: r, named: map[string]*orders.Order{}, counts: map[string]Counts{}}
	for _, file := range files {
		report, err := Open(file.Data, Options{
			Options: table.Options{Encoding: o.Encoding, Sheet: o.Sheet, MaxBytes: int64(r.FileBytes)},
			Columns: o.Columns, DateOrder: o.DateOrder, DecimalMark: o.DecimalMark,
		})
		if err != nil {
			l.problem(stock.InFile(file, err.Error()))
			continue
		}
		if err := l.read(ctx, file.Name, report); err != nil {
			return nil, err
		}
	}
	l.tally()
	if l.outcome.Problems != nil || o.DryRun {
		return &l.outcome, nil
	}
	err := r.DB.Update(ctx, func(tx *store.Tx) error {
		for id, counts := range l.counts {
			counts.save(tx, l.named[id])
		}
		return nil
	})
	l.outcome.Applied = err == nil
	return &l.outcome, err
}

func (l *loading) problem(text string) {
	if len(l.outcome.Problems) < mostProblems {
		l.outcome.Problems = append(l.outcome.Problems, text)
	}
}

func (l *loading) tally() {
	l.outcome.Orders = len(l.counts)
	for _, counts := range l.counts {
		for _, days := range counts {
			l.outcome.Days += len(days)
		}
	}
	if l.outcome.Days == 0 && l.outcome.Problems == nil {
		l.problem("no row names an order or a package; put the package_id from `avails orders export` in each line item's name")
	}
}

func (l *loading) read(ctx context.Context, name string, report *Report) error {
	l.outcome.UnusedColumns = append(l.outcome.UnusedColumns, report.Unused...)
	faulty := func(row table.Row, err error) { l.problem(fmt.Sprintf("%s: row %d: %v", name, row.Number, err)) }
	seen := map[string]bool{}
	for _, row := range report.Rows {
		id, orderID, err := idsIn(report.Cell(row, "package") + " " + report.Cell(row, "order"))
		if err != nil {
			faulty(row, err)
			continue
		}
		if id == "" {
			l.outcome.Skipped++
			continue
		}
		o, err := l.order(ctx, orderID)
		if err != nil {
			return err
		}
		p, day, err := l.readRow(report, row, o, id)
		if err != nil {
			faulty(row, err)
			continue
		}
		pair := fieldOf(p.ID, day.Date)
		l.count(o, p, day, seen[pair])
		seen[pair] = true
	}
	return nil
}

// idPattern finds an id anywhere in a cell, since ad servers put it inside a line item's name.
var idPattern = regexp.MustCompile(`(mb_[a-z2-7]{26})(_p\d+)?`)

// idsIn returns the package that a text names, or else the order, with that order's id. Both are empty if it names neither.
func idsIn(text string) (id, orderID string, err error) {
	matches := idPattern.FindAllStringSubmatch(strings.ToLower(text), -1)
	if matches == nil {
		return "", "", nil
	}
	firstPackage := slices.IndexFunc(matches, func(match []string) bool { return match[2] != "" })
	chosen := matches[max(firstPackage, 0)]
	id, orderID = chosen[0], chosen[1]
	for _, match := range matches {
		if match[0] != id && match[0] != orderID {
			return "", "", fmt.Errorf("names both %s and %s; keep one", id, match[0])
		}
	}
	return id, orderID, nil
}

func (l *loading) order(ctx context.Context, id string) (*orders.Order, error) {
	if o, known := l.named[id]; known {
		return o, nil
	}
	o, err := l.Orders.Get(ctx, id)
	l.named[id] = o
	return o, err
}

// count adds a row's figures. repeated says that its file had a row for the same package and day.
func (l *loading) count(o *orders.Order, p *orders.Package, day Day, repeated bool) {
	if l.counts[o.ID] == nil {
		l.counts[o.ID] = Counts{}
	}
	switch {
	case !repeated:
		// A later file replaces an earlier one's day, as it would if it were loaded later.
		delete(l.counts[o.ID][p.ID], day.Date)
	case p.Line.WholeDay && !day.HasSpend:
		// The day costs the same, however many rows it has.
		day.Spend = adcp.Decimal{}
	}
	l.counts[o.ID].add(p.ID, day.Date, day.Metrics)
}

// readRow returns a row's package and its figures. id is that of the package, or only of the order.
func (l *loading) readRow(report *Report, row table.Row, o *orders.Order, id string) (*orders.Package, Day, error) {
	p, err := packageOf(o, id, report.Cell(row, "product"))
	if err != nil {
		return nil, Day{}, err
	}
	day, err := report.Read(row, o.Currency)
	if err != nil {
		return nil, day, err
	}
	if day.Date > l.Clock.Today() {
		return nil, day, fmt.Errorf("%s is in the future; check --date-order", day.Date)
	}
	unbilled := p.Line.WholeDay && !p.RunsOn(day.Date, l.Clock.Zone)
	if day.HasSpend || unbilled {
		return p, day, nil
	}
	cost, known := day.Cost(p.Line, p.Flight(l.Clock.Zone).Days())
	if !known {
		return nil, day, errors.New("the spend cannot be worked out for an auction, or without the count that is billed; add a spend column")
	}
	day.Spend = cost
	return p, day, nil
}

// packageOf finds a package by its id, or by its order's id and, if one is given, its product.
func packageOf(o *orders.Order, id, productID string) (*orders.Package, error) {
	if o == nil {
		return nil, fmt.Errorf("there is no order for %s; correct the id, or remove the row", id)
	}
	var matching []*orders.Package
	for _, p := range o.Packages {
		byOrder := id == o.ID && (productID == "" || productID == p.Line.ProductID)
		if p.ID == id || byOrder {
			matching = append(matching, p)
		}
	}
	if len(matching) != 1 {
		return nil, fmt.Errorf("%s does not name one package; use a package_id from `avails orders export`", id)
	}
	return matching[0], nil
}
