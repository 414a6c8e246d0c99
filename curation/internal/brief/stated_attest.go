package brief

import (
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/brief/calendar"
	"github.com/avails/avails/curation/internal/brief/facts"
	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/brief/money"
	"github.com/avails/avails/curation/internal/brief/outline"
	"github.com/avails/avails/curation/internal/brief/signal"
	"github.com/avails/avails/curation/internal/brief/split"
	"github.com/avails/avails/curation/internal/brief/token"
)

// attested is every figure, date and country that a text has, whatever it is there for.
type attested struct {
	sums []money.Budget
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

func attest(v *lexicon.Vocabulary, text string, today time.Time) *attested {
	a := new(attested)
	parts, _ := outline.Cut(v, text)
	for i := range parts {
		p := &parts[i]
		a.evenly = a.evenly || p.Signals.Has(signal.Evenly)
		a.noteFigures(parts, p.Tokens)
		for _, order := range [...]token.DateOrder{token.DayFirst, token.MonthFirst} {
			a.noteDates(slices.Clone(p.Tokens), order, today)
		}
		for _, ph := range v.Phrases(p.Tokens) {
			if ph.Role == lexicon.RolePlace {
				a.countries = union(a.countries, ph.Place.Countries)
			}
		}
	}
	return a
}

func (a *attested) noteFigures(parts []outline.Part, ts token.Tokens) {
	for i := range ts {
		for _, share := range split.SharesAt(ts, i) {
			a.shares = appendNew(a.shares, share)
		}
		if ts.Is(i, token.Number) {
			a.numbers = append(a.numbers, token.Atoi(ts[i].Text))
		}
	}
	for i := 0; i < len(ts) && len(a.sums) < mostAttested; i++ {
		s, ok := money.SumAt(ts, i)
		if !ok {
			continue
		}
		i = s.High.To - 1
		if s.High.Value.IntPart() < leastBudget || s.High.Currency == "" && token.IsYear(ts.Text(i)) {
			continue
		}
		a.sums = append(a.sums, money.Budget{Min: s.Low.Value, Max: s.High.Value, Currency: facts.CurrencyOf(parts, &s), PerDays: s.PerDays})
	}
}

// noteDates changes the tokens.
func (a *attested) noteDates(ts token.Tokens, order token.DateOrder, today time.Time) {
	ts.SettleDates(order)
	for _, m := range calendar.TakeDates(ts, today, nil) {
		if m.Use != calendar.AsLength {
			a.days = append(a.days, m.Start, m.End)
		} else if len(a.lengths) < mostAttested {
			a.lengths = appendNew(a.lengths, m.Days)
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
func (a *attested) budget(stated float64, f calendar.Flight) (money.Budget, bool) {
	total := decimal.NewFromFloat(stated)
	for _, s := range a.sums {
		if comesTo(s, total, f) {
			return money.Budget{Min: total, Max: total, Currency: s.Currency}, true
		}
	}
	for i, s := range a.sums {
		for _, other := range a.sums[:i] {
			if s.Currency != "" && s.Currency == other.Currency && s.Max.Add(other.Max).Equal(total) {
				return money.Budget{Min: total, Max: total, Currency: s.Currency}, true
			}
		}
	}
	return money.Budget{}, false
}

// comesTo reports whether a total is an end or the middle of the budget, alone or once for each period of a flight.
func comesTo(b money.Budget, total decimal.Decimal, f calendar.Flight) bool {
	periods := int64(1)
	if days := f.Length(); b.PerDays > 0 && days > 0 {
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

// hasShare reports whether the text gives a share of a budget: as such, as a sum, or as one of so many equal ones.
func (a *attested) hasShare(percent int64, of money.Budget, among int) bool {
	const rounding = 70 // 33 for a third, 66 for two
	shares := slices.Clone(a.shares)
	if a.evenly {
		shares = append(shares, money.Whole/int64(among))
	}
	for _, s := range a.sums {
		if s.Max.LessThan(of.Max) {
			shares = append(shares, s.Max.Div(of.Max).Shift(4).IntPart())
		}
	}
	return slices.ContainsFunc(shares, func(share int64) bool { return max(share-percent, percent-share) <= rounding })
}
