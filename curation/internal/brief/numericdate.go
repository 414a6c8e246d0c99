package brief

import (
	"fmt"
	"regexp"
)

var numericDate = regexp.MustCompile(`^(\d\d?)([/.])(\d\d?)[/.](20\d\d)\b`)

// settleDates rewrites dates such as 3/15/2027 as 2027-03-15. Whether the day comes
// first follows from the text's own dates; where they do not tell, none is read.
func (ts tokens) settleDates() {
	found, dayFirst, monthFirst := map[int][]string{}, false, false
	for i := range ts {
		if ts[i].kind != date {
			continue
		}
		if parts := numericDate.FindStringSubmatch(ts[i].text); parts != nil {
			found[i], dayFirst, monthFirst = parts, dayFirst || parts[2] == "." || atoi(parts[1]) > 12, monthFirst || atoi(parts[3]) > 12
		}
	}
	for i, parts := range found {
		month, day := atoi(parts[1]), atoi(parts[3])
		if dayFirst {
			month, day = day, month
		}
		if dayFirst != monthFirst || month == day {
			ts[i].text = fmt.Sprintf("%s-%02d-%02d", parts[4], month, day)
		}
	}
}
