package brief

import (
	"fmt"
	"regexp"
)

// numericDate matches 3/15/2027, 15-03-2027, 15.03.27, and the 15.03. that German writes without a year.
var numericDate = regexp.MustCompile(`^(\d\d?)([/.-])(\d\d?)(?:[/.-](20\d\d)\b|[/.]([23]\d)\b|\.\B)`)

// untilNext matches what follows the first date of a German range.
var untilNext = regexp.MustCompile(`^ ?(?:bis|-|–)`)

// dateOrder is what is known of whether a text's dates have the day or the month first.
type dateOrder uint8

const (
	dayFirst dateOrder = 1 << iota
	monthFirst
)

// isUnsettledDate reports whether a token is a date such as 3/4/2027, which has yet to be put in order.
func (t token) isUnsettledDate() bool { return t.dateParts() != nil }

func (t token) dateParts() []string {
	if t.kind != date {
		return nil
	}
	return numericDate.FindStringSubmatch(t.text)
}

// dateOrder returns what the text's own dates show. It has both orders when they disagree.
func (ts tokens) dateOrder() (order dateOrder) {
	for _, t := range ts {
		parts := t.dateParts()
		if parts != nil && (parts[2] == "." || atoi(parts[1]) > 12) {
			order |= dayFirst
		}
		if parts != nil && atoi(parts[3]) > 12 {
			order |= monthFirst
		}
	}
	return order
}

// settleDates rewrites dates such as 3/15/2027 as 2027-03-15. Where the order is
// not known, a date that could be read both ways is left, and is never read.
func (ts tokens) settleDates(order dateOrder) {
	year := "" // a date without one takes that of the next
	for i := len(ts) - 1; i >= 0; i-- {
		parts := ts[i].dateParts()
		if parts == nil {
			continue
		}
		if parts[4] != "" {
			year = parts[4]
		} else if parts[5] != "" {
			year = "20" + parts[5]
		}
		month, day := atoi(parts[1]), atoi(parts[3])
		if order == dayFirst {
			month, day = day, month
		}
		if year != "" && (order == dayFirst || order == monthFirst || month == day) {
			ts[i].text = fmt.Sprintf("%s-%02d-%02d", year, month, day)
		}
	}
}
