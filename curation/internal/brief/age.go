package brief

import (
	"strings"

	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/brief/signal"
)

func (b *Brief) readAges(ts tokens, i int) {
	if ages := ts.agesAt(i); ages != "" {
		b.add(Term{Key: ages, Weight: partWeight, Label: "ages " + ages, Kind: Quality})
	}
}

// agesAt reads "25-54", "18 to 34" or "55+".
func (ts tokens) agesAt(i int) string {
	low := atoi(ts.text(i))
	if !ts.is(i, number) || low < 13 || low > 75 {
		return ""
	}
	if high := atoi(ts.text(i + 2)); grammar.RangeJoiner[ts.text(i+1)] && high > low && high < 100 {
		return ts[i].text + "-" + ts[i+2].text
	}
	if ts.text(i+1) == "+" {
		return ts[i].text + "+"
	}
	return ""
}

// generations are the subjects that a band of ages may stand for. The first that holds it does.
var generations = [...]struct {
	subject  string
	from, to int
}{{"children", 0, 12}, {"teens", 11, 19}, {"gen z", 15, 35}, {"seniors", 55, oldest}, {"midlife", 40, 65}}

const oldest = 120

// generationAt reads "ages five to ten", "over-65s", "in her twenties" or "nineteen-year-olds" as a subject's name.
func (ts tokens) generationAt(i int) (subject string, next int) {
	low, high, next := ts.bandAt(i)
	for _, g := range generations {
		if high > 0 && low >= g.from && high <= g.to {
			return g.subject, next
		}
	}
	return "", i
}

func (ts tokens) bandAt(i int) (low, high, next int) {
	before := ts.text(i - 1)
	if stem, ok := strings.CutSuffix(ts.text(i), "ies"); ok && (grammar.Possessives[before] || before == "late" || before == "early") {
		decade := grammar.Numbers[stem+"y"]
		return decade, decade + 9*btoi(decade > 0), i + 1
	}
	low, next = ts.count(i)
	plural := ts.text(next) == "s" && ts.glued(next)
	if spelled := grammar.Numbers[strings.TrimSuffix(ts.text(i), "s")]; low == 0 && spelled > 0 {
		low, next, plural = spelled, i+1, true
	}
	if low == 0 || low > oldest || ts.is(i-1, number) || grammar.RangeJoiner[before] && ts.is(i-2, number) {
		return 0, 0, i
	}
	high = low
	joined := ts.skip(next, grammar.RangeJoiner)
	if far, after := ts.count(joined); joined > next && far > low && far <= oldest {
		high, next = far, after
	}
	unit := ts.past(next, "-")
	yearsOld := strings.HasPrefix(ts.text(unit), "year") && ts.text(unit+1) == "olds"
	aged := ts.signalsIn(i-2, i).Has(signal.Age)
	switch {
	case before == "under" && (plural || aged):
		return low / 2, low, next
	case (before == "over" || before == "past") && (plural || aged) || ts.text(next) == "+" && low >= 40:
		return low, oldest, next
	case yearsOld || aged && grammar.Days[ts.text(next)] == 0 && ts.text(next) != "%" || high > low && plural:
		return low, high, next
	}
	return 0, 0, i
}

// nameGenerations gives each band of ages among some phrases the sense of its subject.
func (v *Vocabulary) nameGenerations(ts tokens, ps []phrase) {
	for i := range ps {
		p := &ps[i]
		if len(p.themes) > 0 || ts[p.from].taken || ts[p.from].kind == mark || p.known {
			continue
		}
		if subject, _ := ts.generationAt(p.from); subject != "" {
			p.sense = v.forms[singular(subject)]
		}
	}
}
