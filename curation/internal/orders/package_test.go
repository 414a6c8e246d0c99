package orders

import (
	"testing"
	"time"

	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/internal/adcp"
)

func TestARaiseMidFlightFallsOnTheDaysThatAreLeft(t *testing.T) {
	amount := func(n int64) adcp.Decimal { return adcp.Dec(count(n)) }
	start := time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)
	p := Package{
		Line: plan.Line{Model: "cpm", Price: amount(10), Rate: amount(1)}, Schedule: Schedule{Start: start, End: start.AddDate(0, 0, 10)},
	}
	for _, step := range []struct {
		today, from    string
		budget, perDay int64
	}{
		{"2029-12-20", "2030-01-01", 1000, 10_000},
		{"2030-01-06", "2030-01-06", 1000, 10_000},
		{"2030-01-09", "2030-01-09", 2000, 60_000},
		{"2030-01-10", "2030-01-10", 1500, 10_000},
	} {
		p.Line.Budget = amount(step.budget)
		err := p.Fit("USD", time.UTC, step.today)
		if err != nil || p.Claim.PerDay != step.perDay || p.Claim.Flight != (plan.Flight{Start: step.from, End: "2030-01-10"}) {
			t.Errorf("%+v: the claim is %+v (%v)", step, p.Claim, err)
		}
	}
}

func TestAPackageRunsUntilItsCancellation(t *testing.T) {
	start := time.Date(2030, 1, 10, 0, 0, 0, 0, time.UTC)
	for _, c := range []struct {
		canceledAfter time.Duration
		day           string
		runs          bool
	}{
		{36 * time.Hour, "2030-01-09", false}, {36 * time.Hour, "2030-01-11", true},
		{36 * time.Hour, "2030-01-12", false}, {-time.Hour, "2030-01-10", false},
	} {
		canceled := &adcp.Cancellation{At: start.Add(c.canceledAfter)}
		p := Package{Schedule: Schedule{Start: start, End: start.AddDate(0, 0, 10), Cancellation: canceled}}
		if p.RunsOn(c.day, time.UTC) != c.runs {
			t.Errorf("%+v: got the opposite", c)
		}
	}
}
