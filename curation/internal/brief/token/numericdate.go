package token

import (
	"fmt"
	"regexp"
)

// numericDate matches 3/15/2027, 15-03-2027, 15.03.27, and the 15.03. that German writes without a year.
var numericDate = regexp.MustCompile(`^(\d\d?)([/.-])(\d\d?)(?:[/.-](20\d\d)\b|[/.]([23]\d)\b|\.\B)`)

// untilNext matches what follows the first date of a German range.
var untilNext = regexp.MustCompile(`^ ?(?:bis|-|–)`)

// DateOrder is what is known of whether a text's dates have the day or the month first.
type DateOrder uint8

// The orders. A text whose dates disagree has both.
const (
	DayFirst DateOrder = 1 << iota
	MonthFirst
)

// IsUnsettledDate reports whether a token is a date such as 3/4/2027, which has yet to be put in order.
func (t Token) IsUnsettledDate() bool { return t.dateParts() != nil }

func (t Token) dateParts() []string {
	if t.Kind != Date {
		return nil
	}
	return numericDate.FindStringSubmatch(t.Text)
}

// DateOrder returns what the text's own dates show. It has both orders when they disagree.
func (ts Tokens) DateOrder() (order DateOrder) {
	for _, t := range ts {
		parts := t.dateParts()
		if parts != nil && (parts[2] == "." || Atoi(parts[1]) > 12) {
			order |= DayFirst
		}
		if parts != nil && Atoi(parts[3]) > 12 {
			order |= MonthFirst
		}
	}
	return order
}

// SettleDates rewrites dates such as 3/15/2027 as 2027-03-15. Where the order is
// not known, a date that could be read both ways is left, and is never read.
func (ts Tokens) SettleDates(order DateOrder) {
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
		month, day := Atoi(parts[1]), Atoi(parts[3])
		if order == DayFirst {
			month, day = day, month
		}
		if year != "" && (order == DayFirst || order == MonthFirst || month == day) {
			ts[i].Text = fmt.Sprintf("%s-%02d-%02d", year, month, day)
		}
	}
}
