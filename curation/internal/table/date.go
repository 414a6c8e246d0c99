package table

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/avails/avails/internal/shape"
)

// Dates reads the dates of one file. For one such as 01/02/2027 it goes by the
// others, so Observe them all first.
type Dates struct {
	given                bool
	dayFirst, monthFirst bool
}

// NewDates takes the order: dmy, mdy, or "" to detect it.
func NewDates(order string) (*Dates, error) {
	switch strings.ToLower(order) {
	case "", "ymd":
		return &Dates{}, nil
	case "dmy":
		return &Dates{given: true, dayFirst: true}, nil
	case "mdy":
		return &Dates{given: true, monthFirst: true}, nil
	}
	return nil, fmt.Errorf("the date order %q is unknown; use dmy or mdy", order)
}

var (
	yearLast  = regexp.MustCompile(`^(\d\d?) ?([-/.]) ?(\d\d?) ?[-/.] ?(\d{4}|\d\d)$`)
	clockTime = regexp.MustCompile(`(?i)(T|,? +(at )?)\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([AP]M)? ?(Z|UTC|GMT|[+-]\d\d(:?\d\d)?)?$`)
	weekday   = regexp.MustCompile(`(?i)^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +`)
	ordinal   = regexp.MustCompile(`(?i)(\d)(st|nd|rd|th)\b( of)?`)
	dateMarks = regexp.MustCompile(`[-/.,\s\p{Zs}年月日]+`)

	dateLayouts = []string{
		"2006 1 2", "20060102", "2 Jan 2006", "2 January 2006", "Jan 2 2006", "January 2 2006", "2006 Jan 2",
		"2 Jan 06", "2 January 06", "Jan 2 06", "2Jan2006",
	}
)

// withoutTime leaves the date of a cell, without its weekday and its time of day.
func withoutTime(cell string) string {
	cell = strings.ReplaceAll(cell, "\u202f", " ")
	cell = clockTime.ReplaceAllString(cell, "")
	return weekday.ReplaceAllString(cell, "")
}

// Observe learns from a cell that holds a date.
func (d *Dates) Observe(cell string) {
	yearFirst := len(cell) > 4 && cell[4] == '-' && cell[2] != '-' && cell[1] != '-'
	if d.given || yearFirst {
		return
	}
	if parts := yearLast.FindStringSubmatch(withoutTime(cell)); parts != nil {
		first, _ := strconv.Atoi(parts[1])
		second, _ := strconv.Atoi(parts[3])
		d.dayFirst = d.dayFirst || first > 12
		d.monthFirst = d.monthFirst || second > 12
	}
}

// Read returns a cell's day, at midnight UTC. A time of day is left out.
func (d *Dates) Read(cell string) (time.Time, error) {
	if day, err := time.Parse(time.DateOnly, cell); err == nil {
		return day, nil
	}
	text := withoutTime(cell)
	// Five digits count a spreadsheet's days; these run from 1982 to 2119.
	if serial, err := strconv.ParseFloat(text, 64); err == nil && serial >= 30_000 && serial <= 80_000 {
		return time.Date(1899, time.December, 30+int(serial), 0, 0, 0, 0, time.UTC), nil
	}
	layouts := dateLayouts
	if parts := yearLast.FindStringSubmatch(text); parts != nil {
		dayFirst, err := d.order(parts)
		if err != nil {
			return time.Time{}, err
		}
		layouts = []string{"1 2 2006", "1 2 06"}
		if dayFirst {
			layouts = []string{"2 1 2006", "2 1 06"}
		}
	}
	text = plainDate(text)
	for _, layout := range layouts {
		if day, err := time.Parse(layout, text); err == nil {
			return day, nil
		}
	}
	return time.Time{}, fmt.Errorf("%q is not a date; write it as 2027-03-31", shape.Clip(cell))
}

// plainDate spells "Sept. 3rd, 2027" as "sep 3 2027", so that a few layouts read every date.
func plainDate(text string) string {
	text = ordinal.ReplaceAllString(text, "$1")
	text = dateMarks.ReplaceAllString(text, " ")
	text = strings.Replace(strings.ToLower(text), "sept ", "sep ", 1)
	return strings.TrimSpace(text)
}

func (d *Dates) order(parts []string) (dayFirst bool, err error) {
	first, _ := strconv.Atoi(parts[1])
	second, _ := strconv.Atoi(parts[3])
	switch {
	case d.dayFirst != d.monthFirst:
		return d.dayFirst, nil
	case first > 12 || second > 12 || first == second:
		return first > 12, nil
	case parts[2] == "." && !d.monthFirst: // where dots are written, the day comes first
		return true, nil
	}
	return false, fmt.Errorf("%q may have the day or the month first; say which with --date-order dmy or mdy", parts[0])
}
