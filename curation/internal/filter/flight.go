package filter

import (
	"math"

	"github.com/avails/avails/curation/internal/filter/facet"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
)

// defaultDays is the flight of a request without an end, as in a draft proposal.
const defaultDays = 30

// The open ends of a span.
const (
	always  plan.Day = math.MinInt32 / 2
	forever plan.Day = math.MaxInt32 / 2
)

func readDay(date string, otherwise plan.Day) plan.Day {
	if date == "" {
		return otherwise
	}
	return plan.DayOf(date)
}

// A span is some days, both ends included.
type span struct{ from, until plan.Day }

func saleWindow(p *product.Product) span {
	return span{readDay(p.Seller.AvailableFrom, always), readDay(p.Seller.AvailableUntil, forever)}
}

// within fills the open ends of a flight with the first days on sale.
func (flight span) within(sale span, today plan.Day) span {
	if flight.from == always {
		flight.from = min(max(today, sale.from), flight.until)
	}
	if flight.until == forever {
		flight.until = min(flight.from+defaultDays-1, sale.until)
	}
	return flight
}

// A limit is a reason why a product cannot be had on some days.
type limit struct {
	span
	soldOut bool
}

// limits keeps the two ends of a sale window apart, so that there are no more
// keys than days.
var limits = facet.New(func(p *product.Product, add func(facet.Key)) {
	sale := saleWindow(p)
	if sale.from != always {
		add(limit{span: span{sale.from, forever}})
	}
	if sale.until != forever {
		add(limit{span: span{always, sale.until}})
	}
	if p.Seller.Limited && p.Seller.CapacityPerDay == 0 && !p.Seller.Varies() {
		add(limit{soldOut: true})
	}
})

type capacity struct {
	sale   span
	perDay int64
}

var capacities = facet.New(func(p *product.Product, add func(facet.Key)) {
	// A capacity that varies is left to Env.Free.
	if p.Seller.Limited && !p.Seller.Varies() {
		add(capacity{saleWindow(p), p.Seller.CapacityPerDay})
	}
})

// flightRule wants the dates on sale, and enough impressions free between them.
var flightRule = &rule{clauses: func(r *request) []facet.Clause {
	flight := span{readDay(r.StartDate, always), readDay(r.EndDate, forever)}
	today := readDay(r.env.Today, 0)
	needed := max(int64(r.MinExposures), 1)
	var clauses []facet.Clause
	if r.StartDate != "" || r.EndDate != "" {
		// With one date, only that day need be on sale.
		first, last := readDay(r.StartDate, flight.until), readDay(r.EndDate, flight.from)
		clauses = append(clauses, facet.Not(facet.Where(limits, func(l limit) bool { return l.soldOut || first < l.from || last > l.until })))
	}
	if r.MinExposures > 0 {
		clauses = append(clauses, facet.Not(facet.Where(capacities, func(c capacity) bool {
			days := flight.within(c.sale, today)
			count := int64(days.until-days.from) + 1
			return count <= 0 || c.perDay < (needed+count-1)/count
		})))
	}
	if r.env.Free == nil || len(r.env.Held) == 0 {
		return clauses
	}
	return append(clauses, facet.CheckingOnly(r.env.Held, func(p *product.Product) bool {
		days := flight.within(saleWindow(p), today)
		if days.until < days.from {
			return false
		}
		free, limited := r.env.Free(p, days.from.String(), days.until.String())
		return !limited || free >= needed
	}))
}}
