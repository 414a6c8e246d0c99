package console

import (
	"cmp"
	"fmt"
	"html/template"
	"strings"
	"time"

	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
)

var english = message.NewPrinter(language.English)

func (c *console) functions() template.FuncMap {
	return template.FuncMap{
		"count": func(n any) string { return english.Sprintf("%d", n) },
		"short": short, "amount": amount, "join": func(list []string) string { return strings.Join(list, ", ") },
		"words": func(text any) string { return strings.NewReplacer("_", " ", "-", " ").Replace(fmt.Sprint(text)) },
		"when": func(t time.Time) string {
			return t.In(c.Publisher.TimeZone.Location).Format("2 Jan 15:04 MST")
		},
		"ago":    func(t time.Time) string { return span(c.DB.Now().Sub(t)) },
		"left":   func(t time.Time) string { return span(t.Sub(c.DB.Now())) },
		"soon":   func(t time.Time) bool { return t.Sub(c.DB.Now()) < 6*time.Hour },
		"shares": shares, "fill": fill, "room": room, "hue": func(i int) int { return i % hues },
	}
}

// amount groups the thousands, and keeps every decimal.
func amount(d adcp.Decimal) string {
	_, fraction, fractional := strings.Cut(d.String(), ".")
	whole := english.Sprintf("%d", d.IntPart())
	if !fractional {
		return whole
	}
	return whole + "." + fraction + strings.Repeat("0", max(2-len(fraction), 0))
}

// short fits a count in a calendar's cell.
func short(n int64) string {
	switch {
	case n >= 1e9:
		return fmt.Sprintf("%.3gB", float64(n)/1e9)
	case n >= 999_500:
		return fmt.Sprintf("%.3gM", float64(n)/1e6)
	case n >= 1e3:
		return fmt.Sprintf("%.3gK", float64(n)/1e3)
	}
	return fmt.Sprint(n)
}

func span(d time.Duration) string {
	switch {
	case d >= 48*time.Hour:
		return fmt.Sprintf("%.0f days", d.Hours()/24)
	case d >= 90*time.Minute:
		return fmt.Sprintf("%.0f hours", d.Hours())
	}
	return fmt.Sprintf("%.0f min", max(d.Minutes(), 0))
}

// hues is the number of chart colours in the style sheet.
const hues = 6

// bar is part of a chart, in percent of its length.
type bar struct {
	From, Length float64
	Class        string
}

func shares(lines []curation.CaseLine) (bars []bar) {
	from := 0.0
	for i, line := range lines {
		length := line.Percent.InexactFloat64()
		bars = append(bars, bar{from, length, fmt.Sprint("hue", i%hues)})
		from += length
	}
	return bars
}

// fill divides a day into sold and held. A day that is closed is full, whatever its numbers.
func fill(day curation.StockDay) []bar {
	whole := float64(day.Sold + day.Held)
	if day.Limited && !day.Closed {
		whole = float64(day.Capacity)
	}
	if whole == 0 && day.Closed {
		return []bar{{0, 100, "held"}}
	}
	sold, held := 100*float64(day.Sold)/cmp.Or(whole, 1), 100*float64(day.Held)/cmp.Or(whole, 1)
	if !day.Limited && !day.Closed {
		// With no limit there is no proportion to show, only that something is there.
		sold, held = sold/5, held/5
	}
	return []bar{{0, sold, "sold"}, {sold, held, "held"}}
}

// room shows a line's share of its product's fullest day, beside what others have.
func room(line curation.CaseLine, unreserved bool) []bar {
	capacity := float64(max(*line.Capacity, 1))
	taken := 100 * (1 - float64(*line.Free)/capacity)
	own := min(100*float64(line.PerDay)/capacity, taken)
	if unreserved {
		own = min(100*float64(line.PerDay)/capacity, 100-taken)
		taken += own
	}
	return []bar{{0, taken - own, "sold"}, {taken - own, own, "held"}}
}
