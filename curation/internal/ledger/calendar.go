package ledger

import (
	"iter"
	"slices"
	"time"

	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
)

// Span is a run of days with the same claims.
type Span struct {
	Flight plan.Flight
	// Held and Booked are impressions a day.
	Held, Booked int64

	claims []Claim
}

// Spans covers a flight with spans, in order. A nil Row has no claims. Its cost
// follows the number of claims, however long the flight.
func (r *Row) Spans(f plan.Flight, now time.Time) iter.Seq[Span] {
	return func(yield func(Span) bool) {
		claims := r.during(f, now)
		starts := changes(claims, f)
		for i, start := range starts {
			days := plan.Flight{Start: start, End: f.End}
			if i+1 < len(starts) {
				days.End = shift(starts[i+1], -1)
			}
			if !yield(spanOf(days, claims)) {
				return
			}
		}
	}
}

// during returns the live claims that touch a flight.
func (r *Row) during(f plan.Flight, now time.Time) (claims []Claim) {
	if r == nil {
		return nil
	}
	for _, c := range r.Claims {
		if c.live(now) && c.Flight.Start <= f.End && c.Flight.End >= f.Start {
			claims = append(claims, c)
		}
	}
	return claims
}

// changes returns, in order, the first day of a flight and those on which a claim has just begun or ended.
func changes(claims []Claim, f plan.Flight) []string {
	days := []string{f.Start}
	for _, c := range claims {
		days = append(days, max(c.Flight.Start, f.Start))
		if c.Flight.End < f.End {
			days = append(days, shift(c.Flight.End, 1))
		}
	}
	slices.Sort(days)
	return slices.Compact(days)
}

// spanOf sums the claims on some days, in which none begins or ends.
func spanOf(days plan.Flight, claims []Claim) Span {
	span := Span{Flight: days}
	for _, c := range claims {
		if days.Start < c.Flight.Start || c.Flight.End < days.Start {
			continue
		}
		span.claims = append(span.claims, c)
		if c.Expires.IsZero() {
			span.Booked += c.PerDay
		} else {
			span.Held += c.PerDay
		}
	}
	return span
}

func shift(day string, by int) string {
	t, _ := time.Parse(time.DateOnly, day)
	return t.AddDate(0, 0, by).Format(time.DateOnly)
}

// closedTo reports whether exclusivity, or a sale of the whole day, keeps a claim out.
func (s Span) closedTo(p *product.Product, c Claim) bool {
	return slices.ContainsFunc(s.claims, func(other Claim) bool {
		rival := other.Holder != c.Holder
		shutOut := p.Exclusivity == "exclusive" || p.Exclusivity == "category" && compete(c.Categories, other.Categories)
		return other.WholeDay || rival && shutOut
	})
}

func compete(a, b []string) bool {
	return len(a) == 0 || len(b) == 0 || slices.ContainsFunc(a, func(category string) bool { return slices.Contains(b, category) })
}

// Closed reports whether an advertiser of these categories can have none of these days.
func (s Span) Closed(p *product.Product, categories []string) bool {
	return s.closedTo(p, Claim{Categories: categories})
}

// Untouched reports whether nobody has any of these days.
func (s Span) Untouched() bool { return len(s.claims) == 0 }

// Free returns the impressions left on each day. It means nothing without a capacity.
func (s Span) Free(p *product.Product) int64 { return max(p.Seller.CapacityPerDay-s.Held-s.Booked, 0) }

// Total returns the impressions left over a whole flight.
func (r *Row) Total(p *product.Product, f plan.Flight, categories []string, now time.Time) (impressions int64, limited bool) {
	open := false
	for span := range r.Spans(f, now) {
		if !span.Closed(p, categories) {
			open = true
			impressions = min(impressions+plan.Share(span.Free(p), int64(span.Flight.Days()), 1), plan.Unlimited)
		}
	}
	return impressions, p.Seller.Limited || !open
}
