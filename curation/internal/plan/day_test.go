package plan_test

import (
	"testing"
	"time"

	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/internal/testing/check"
)

func zone(t *testing.T, name string) *time.Location {
	found, err := time.LoadLocation(name)
	check.Must(t, err)
	return found
}

func TestEveryDayBeginsAtItsFirstInstant(t *testing.T) {
	// These skip midnight, pass it twice, change at other hours, or by half an hour.
	for _, name := range []string{"America/Santiago", "America/Havana", "Asia/Beirut", "Africa/Cairo", "America/Nuuk", "Australia/Lord_Howe"} {
		z := zone(t, name)
		for day := plan.DayOf("2027-01-01"); day < plan.DayOf("2029-01-01"); day++ {
			start, end := plan.Flight{Start: day.String(), End: day.String()}.Times(z)
			if plan.DayAt(start.In(z)) != day || plan.DayAt(start.Add(-time.Second).In(z)) != day-1 || plan.LengthOf(start, end, z) != plan.OneDay {
				t.Errorf("%s in %s runs from %s to %s", day, name, start, end)
			}
		}
	}
}

func TestAFlightIsAsLongAsItsHours(t *testing.T) {
	const minute = plan.OneDay / 24 / 60
	for _, c := range []struct {
		start, end string
		want       plan.Length
	}{
		{"01 00:00:00", "10 23:59:59", 10 * plan.OneDay}, {"01 00:04:00", "02 00:00:00", plan.OneDay},
		{"01 00:06:00", "02 00:00:00", plan.OneDay - 6*minute}, {"01 23:59:00", "02 00:01:00", 2 * minute},
		{"01 00:04:00", "01 00:06:00", 2 * minute}, {"02 00:00:00", "01 00:00:00", 0},
	} {
		start, _ := time.Parse(time.DateTime, "2030-01-"+c.start)
		end, _ := time.Parse(time.DateTime, "2030-01-"+c.end)
		check.Equal(t, c.start+" to "+c.end, plan.LengthOf(start, end, time.UTC), c.want)
	}
}
