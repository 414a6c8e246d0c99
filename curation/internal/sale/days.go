package sale

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/avails/avails/curation/internal/ledger"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
)

const (
	// longestUnpriced is the most days that are sold without a person where nothing says what a day is worth:
	// at a flat price, or of an exclusive product that has no capacity. It is half a quarter.
	longestUnpriced = 45
	// A deal pays for its days if it buys at least this percentage of them: nearly all of those from which it keeps
	// everyone out, and more than a token part for each category of advertiser that it keeps out.
	allPercent, categoryPercent = 90, 1
	// tokenPace stands for that part of a product that has no capacity, in impressions a day.
	tokenPace = 1000
)

// unpaidDays lists the ways in which some deals keep others out of days that they do not pay for.
func (s *Sale) unpaidDays(deals []*Deal) (reasons []string, err error) {
	for _, d := range deals {
		for _, it := range d.Items {
			reasons = append(reasons, s.longFlat(it))
		}
		for id, claims := range d.claims() {
			p := s.stored[id]
			if p == nil || len(claims) == 0 {
				continue
			}
			weigh := s.shutsOut
			if p.Exclusivity == "none" {
				weigh = s.idleHours
			}
			reason, err := weigh(d, p, spanOf(claims))
			if err != nil {
				return nil, err
			}
			reasons = append(reasons, reason)
		}
	}
	return stated(reasons), nil
}

func spanOf(claims []ledger.Claim) (flight plan.Flight) {
	for _, c := range claims {
		flight = flight.Joined(c.Flight)
	}
	return flight
}

// longFlat catches a flat price, which is the same for a week and for a year.
func (s *Sale) longFlat(it *Item) string {
	flight, agreed := it.flight(s.Clock.Zone), it.agreed(s.Clock.Zone).Flight
	if it.Line.Model != "flat_rate" || it.Canceled || flight.Days() <= longestUnpriced || it.wasJudged() && agreed.Covers(flight) {
		return ""
	}
	return fmt.Sprintf("one flat price takes %s for %d days, which is more than %d", it.Line.ProductID, flight.Days(), longestUnpriced)
}

// hours returns how long an item runs from now on, and how long the days are that it claims.
func (s *Sale) hours(it *Item) (runs, claimed plan.Length) {
	zone := s.Clock.Zone
	first, end := it.flight(zone).Times(zone)
	from := func(t time.Time) time.Time { return slices.MaxFunc([]time.Time{t, s.Now}, time.Time.Compare) }
	runs = plan.LengthOf(from(it.Start), it.End, zone)
	return runs, max(plan.LengthOf(from(first), end, zone), runs)
}

// idleHours catches short flights, each of which claims its rate for all of the days that it touches. They may
// leave idle as much as they buy, or one day's capacity, and none may run for less than an hour of each day.
func (s *Sale) idleHours(d *Deal, p *product.Product, flight plan.Flight) (string, error) {
	var bought, idle int64
	fleeting, asked := false, false
	for _, it := range d.Items {
		if it.Line.ProductID != p.ID || !it.holds() || it.Line.WholeDay {
			continue
		}
		runs, claimed := s.hours(it)
		bought, idle = bought+runs.Total(it.Claim.PerDay), idle+(claimed-runs).Total(it.Claim.PerDay)
		// One that is running may always end early, or spend less.
		if it.resized() && (it.Start.After(s.Now) || s.spreads(it) || it.Claim.PerDay > it.Was.Claim.PerDay) {
			asked, fleeting = true, fleeting || runs*24 < claimed
		}
	}
	if !asked || !fleeting && idle <= bought {
		return "", nil
	}
	capacity, err := s.capacity(p.ID, flight)
	if !capacity.Limited || !fleeting && idle <= capacity.Mean {
		return "", err
	}
	const short = "its flights are so short that it buys %s impressions of %s, and keeps %s more from other buyers"
	return fmt.Sprintf(short, plan.Grouped(bought), p.ID, plan.Grouped(idle)), nil
}

// shutsOut catches a deal that has an exclusive's days for too little, and did not already have them on those terms.
func (s *Sale) shutsOut(d *Deal, p *product.Product, flight plan.Flight) (string, error) {
	after, before := s.paid(d, p.ID)
	days := turns(slices.Concat(after, before), s.Clock.Day())
	for i, day := range days {
		now, was := paceOn(after, day), paceOn(before, day)
		if !now.claimed || now.wholeDay {
			continue
		}
		// A refit may round a few impressions away.
		percent := now.percent(p)
		if was.claimed && now.perDay >= was.perDay-was.perDay/1000 && percent <= was.percent(p) {
			continue
		}
		capacity, err := s.capacity(p.ID, plan.Flight{Start: day.String(), End: (days[i+1] - 1).String()})
		if err != nil {
			return "", err
		}
		whom, least := "its rivals", plan.Share(capacity.Mean, percent, 100)
		if percent == allPercent {
			whom = "everyone"
		}
		if !capacity.Limited {
			if least = tokenPace; percent == allPercent && flight.Days() > longestUnpriced {
				return fmt.Sprintf("it keeps everyone out of %s for more than %d days", p.ID, longestUnpriced), nil
			}
		}
		if now.perDay < least {
			const unpaid = "it keeps %s out of %s, and buys %s impressions a day, which is under %s"
			return fmt.Sprintf(unpaid, whom, p.ID, plan.Grouped(now.perDay), plan.Grouped(least)), nil
		}
	}
	return "", nil
}

// paid returns a deal's claims on a product after this sale and before it, each with the impressions that it pays for of each day.
func (s *Sale) paid(d *Deal, id string) (after, before []ledger.Claim) {
	note := func(claims *[]ledger.Claim, it *Item) {
		if it != nil && it.Line.ProductID == id && it.holds() {
			runs, claimed := s.hours(it)
			claim := it.Claim
			claim.PerDay = plan.Share(max(claim.PerDay, it.cutTo), int64(runs), int64(claimed))
			*claims = append(*claims, claim)
		}
	}
	for _, it := range d.Items {
		note(&after, it)
		note(&before, it.Was)
	}
	if d.Held == nil || !d.Held.SameAdvertiser {
		return after, before
	}
	for _, line := range d.Held.Plan.Lines {
		if flight := d.Held.Plan.Flight; line.ProductID == id {
			before = append(before, ledger.Claim{Flight: flight, PerDay: line.Pace(flight), Categories: d.Held.Categories})
		}
	}
	return after, before
}

// turns returns the days, from today on, on which some claim begins or has just ended.
func turns(claims []ledger.Claim, today plan.Day) []plan.Day {
	days := map[plan.Day]bool{}
	for _, c := range claims {
		first, last := c.Flight.Bounds()
		days[max(first, today)], days[max(last+1, today)] = true, true
	}
	return slices.Sorted(maps.Keys(days))
}

// pace is what some claims come to on one day.
type pace struct {
	perDay int64
	// categories is the most that one of them has, and unknown says that one has none.
	categories                 int
	claimed, wholeDay, unknown bool
}

func paceOn(claims []ledger.Claim, day plan.Day) (sum pace) {
	date := day.String()
	for _, c := range claims {
		if c.Flight.Start <= date && date <= c.Flight.End {
			categories := len(c.Categories)
			sum = pace{sum.perDay + c.PerDay, max(sum.categories, categories), true, sum.wholeDay || c.WholeDay, sum.unknown || categories == 0}
		}
	}
	return sum
}

// percent returns how much of the day the claims must buy.
func (sum pace) percent(p *product.Product) int64 {
	if p.Exclusivity != "category" || sum.unknown {
		return allPercent
	}
	return int64(sum.categories) * categoryPercent
}
