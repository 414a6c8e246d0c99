package brief

import (
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/brief/signal"
)

// attested is every figure, date and country that a text has, whatever it is there for.
type attested struct {
	sums []Budget
	// shares are in hundredths of a percent. Evenly says that the text has words for equal ones.
	shares []int64
	evenly bool
	// days are the first and last of each date or period, and lengths are in days.
	days    []time.Time
	lengths []int
	// numbers are its bare figures, by which a date is checked in a language whose months are unknown.
	numbers   []int
	countries []string
}

const (
	// leastBudget keeps a CPM or an age from being taken for one.
	leastBudget = 100
	// mostAttested bounds the sums and lengths, which are tried in pairs.
	mostAttested = 64
)

func (v *Vocabulary) attest(text string, today time.Time) *attested {
	a := new(attested)
	parts, _ := v.cut(text)
	for i := range parts {
		p := &parts[i]
		a.evenly = a.evenly || p.signals.Has(signal.Evenly)
		a.noteFigures(parts, p.ts)
		for _, order := range [...]dateOrder{dayFirst, monthFirst} {
			a.noteDates(slices.Clone(p.ts), order, today)
		}
		for _, ph := range v.phrases(p.ts) {
			if ph.role == rolePlace {
				a.countries = union(a.countries, ph.place.Countries)
			}
		}
	}
	return a
}

func (a *attested) noteFigures(parts []part, ts tokens) {
	for i := range ts {
		for _, share := range ts.sharesAt(i) {
			a.shares = appendNew(a.shares, share)
		}
		if ts.is(i, number) {
			a.numbers = append(a.numbers, atoi(ts[i].text))
		}
	}
	for i := 0; i < len(ts) && len(a.sums) < mostAttested; i++ {
		s, ok := ts.sumAt(i)
		if !ok {
			continue
		}
		i = s.high.to - 1
		if s.high.value.IntPart() < leastBudget || s.high.currency == "" && isYear(ts.text(i)) {
			continue
		}
		a.sums = append(a.sums, Budget{Min: s.low.value, Max: s.high.value, Currency: currencyOf(parts, &s), PerDays: s.perDays})
	}
}

// noteDates changes the tokens.
func (a *attested) noteDates(ts tokens, order dateOrder, today time.Time) {
	ts.settleDates(order)
	for _, m := range ts.takeDates(today, nil) {
		if m.use != asLength {
			a.days = append(a.days, m.start, m.end)
		} else if len(a.lengths) < mostAttested {
			a.lengths = appendNew(a.lengths, m.days)
		}
	}
}

// hasDay reports whether a day is in the text, or lies from one that is by a length that the text has.
func (a *attested) hasDay(d time.Time) bool {
	if len(a.days) == 0 {
		return slices.Contains(a.numbers, d.Day()) && slices.Contains(a.numbers, d.Year())
	}
	for _, named := range a.days {
		apart := int(d.Sub(named).Abs().Hours() / 24)
		// A flight counts both of its ends, and a length in months is read as 30 days each.
		spans := func(length int) bool { return max(apart+1-length, length-apart-1) <= 1+length/60 }
		if apart == 0 || slices.ContainsFunc(a.lengths, spans) {
			return true
		}
	}
	return false
}

// budget returns a total that is one of the text's sums, or two of them together.
func (a *attested) budget(stated float64, f Flight) (Budget, bool) {
	total := decimal.NewFromFloat(stated)
	for _, s := range a.sums {
		if s.comesTo(total, f) {
			return Budget{Min: total, Max: total, Currency: s.Currency}, true
		}
	}
	for i, s := range a.sums {
		for _, other := range a.sums[:i] {
			if s.Currency != "" && s.Currency == other.Currency && s.Max.Add(other.Max).Equal(total) {
				return Budget{Min: total, Max: total, Currency: s.Currency}, true
			}
		}
	}
	return Budget{}, false
}

// comesTo reports whether a total is an end or the middle of the budget, alone or once for each period of a flight.
func (b Budget) comesTo(total decimal.Decimal, f Flight) bool {
	periods := int64(1)
	if days := f.length(); b.PerDays > 0 && days > 0 {
		periods = int64(max((days+b.PerDays/2)/b.PerDays, 1))
	}
	figures := []decimal.Decimal{b.Min, b.Max}
	if b.Min.IsPositive() && b.Max.IsPositive() {
		figures = append(figures, decimal.Avg(b.Min, b.Max))
	}
	return total.IsPositive() && slices.ContainsFunc(figures, func(one decimal.Decimal) bool {
		return total.Equal(one) || total.Equal(one.Mul(decimal.NewFromInt(periods)))
	})
}

// length is in days, and 0 when it is not known.
func (f Flight) length() int {
	if f.Start.IsZero() || f.End.IsZero() {
		return f.Days
	}
	return int(f.End.Sub(f.Start).Hours()/24) + 1
}

// hasShare reports whether the text gives a share of a budget: as such, as a sum, or as one of so many equal ones.
func (a *attested) hasShare(percent int64, of Budget, among int) bool {
	const rounding = 70 // 33 for a third, 66 for two
	shares := slices.Clone(a.shares)
	if a.evenly {
		shares = append(shares, Whole/int64(among))
	}
	for _, s := range a.sums {
		if s.Max.LessThan(of.Max) {
			shares = append(shares, s.Max.Div(of.Max).Shift(4).IntPart())
		}
	}
	return slices.ContainsFunc(shares, func(share int64) bool { return max(share-percent, percent-share) <= rounding })
}
