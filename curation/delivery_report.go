package curation

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/avails/avails/curation/internal/delivery"
	"github.com/avails/avails/curation/internal/order"
	"github.com/avails/avails/curation/internal/table"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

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

// orderID finds an id anywhere in a cell, since ad servers put it inside a line item's name.
var orderID = regexp.MustCompile(`(mb_[a-z2-7]{26})(_p\d+)?`)

// loading gathers the rows of some reports.
type loading struct {
	service *Service
	report  DeliveryReport
	orders  map[string]*order.Order
	counts  map[string]dayCounts
}

// ReportDelivery stores an ad server's daily figures in one step, or not at all.
// Rows for one package and day add up, and together replace what was stored for
// that pair. Replace, among the options, does not apply.
func (s *Service) ReportDelivery(ctx context.Context, files []File, o ImportOptions) (*DeliveryReport, error) {
	l := &loading{service: s, orders: map[string]*order.Order{}, counts: map[string]dayCounts{}}
	for _, file := range files {
		r, err := delivery.Open(file.Data, delivery.Options{
			Options: table.Options{Encoding: o.Encoding, Sheet: o.Sheet, MaxBytes: int64(s.config.Limits.ImportBytes)},
			Columns: o.Columns, DateOrder: o.DateOrder, DecimalMark: o.DecimalMark,
		})
		if err != nil {
			l.problem(inFile(file.Name, err.Error()))
		} else if err := l.read(ctx, file.Name, r); err != nil {
			return nil, err
		}
	}
	for _, counts := range l.counts {
		for _, days := range counts {
			l.report.Days += len(days)
		}
	}
	if l.report.Orders = len(l.counts); l.report.Days == 0 && l.report.Problems == nil {
		l.problem("no row names an order or a package; put the package_id from `avails orders export` in each line item's name")
	}
	if l.report.Problems != nil || o.DryRun {
		return &l.report, nil
	}
	err := s.db.Update(ctx, func(tx *store.Tx) error {
		for id, counts := range l.counts {
			saveDelivery(tx, l.orders[id], counts)
		}
		return nil
	})
	l.report.Applied = err == nil
	return &l.report, err
}

func (l *loading) problem(text string) {
	const mostProblems = 50
	if len(l.report.Problems) < mostProblems {
		l.report.Problems = append(l.report.Problems, text)
	}
}

func (l *loading) read(ctx context.Context, name string, r *delivery.Report) error {
	l.report.UnusedColumns = append(l.report.UnusedColumns, r.Unused...)
	// A later file replaces an earlier one's day, as it would if it were loaded later.
	seen := map[string]bool{}
	for _, row := range r.Rows {
		ids := orderID.FindAllStringSubmatch(strings.ToLower(r.Cell(row, "package")+" "+r.Cell(row, "order")), -1)
		if ids == nil {
			l.report.Skipped++
			continue
		}
		named := ids[max(slices.IndexFunc(ids, func(id []string) bool { return id[2] != "" }), 0)]
		if at := slices.IndexFunc(ids, func(id []string) bool { return id[0] != named[0] && id[0] != named[1] }); at >= 0 {
			l.problem(fmt.Sprintf("%s: row %d: names both %s and %s; keep one", name, row.Number, named[0], ids[at][0]))
			continue
		}
		o, known := l.orders[named[1]]
		if !known {
			found, err := l.service.readOrders(ctx, named[1:2])
			if err != nil {
				return err
			}
			o, l.orders[named[1]] = found[0], found[0]
		}
		p, day, err := l.readRow(r, row, o, named[0])
		if err != nil {
			l.problem(fmt.Sprintf("%s: row %d: %v", name, row.Number, err))
			continue
		}
		if l.counts[o.ID] == nil {
			l.counts[o.ID] = dayCounts{}
		}
		if pair := deliveryField(p.ID, day.Date); !seen[pair] {
			seen[pair] = true
			delete(l.counts[o.ID][p.ID], day.Date)
		} else if p.Line.WholeDay && !day.HasSpend {
			// The day costs the same, however many rows it has.
			day.Spend = adcp.Decimal{}
		}
		l.counts[o.ID].add(p.ID, day.Date, day.Metrics)
	}
	return nil
}

// readRow returns a row's package and its figures. id is that of the package, or only of the order.
func (l *loading) readRow(r *delivery.Report, row table.Row, o *order.Order, id string) (p *order.Package, day delivery.Day, err error) {
	if o == nil {
		return nil, day, fmt.Errorf("there is no order for %s; correct the id, or remove the row", id)
	}
	product := r.Cell(row, "product")
	matching := slices.DeleteFunc(slices.Clone(o.Packages), func(p *order.Package) bool {
		return p.ID != id && (id != o.ID || product != "" && product != p.Line.ProductID)
	})
	if len(matching) != 1 {
		return nil, day, fmt.Errorf("%s does not name one package; use a package_id from `avails orders export`", id)
	}
	if day, err = r.Read(row, o.Currency); err != nil {
		return nil, day, err
	}
	p = matching[0]
	zone := l.service.zone()
	switch {
	case day.Date > l.service.today():
		err = fmt.Errorf("%s is in the future; check --date-order", day.Date)
	case day.HasSpend, p.Line.WholeDay && !p.RunsOn(day.Date, zone):
	default:
		var known bool
		if day.Spend, known = day.Cost(p.Line, p.Flight(zone).Days()); !known {
			err = errors.New("the spend cannot be worked out for an auction, or without the count that is billed; add a spend column")
		}
	}
	return p, day, err
}
