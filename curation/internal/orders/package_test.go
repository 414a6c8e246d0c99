package orders

import (
	"testing"
	"time"

	"github.com/avails/avails/internal/adcp"
)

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
