package lexicon

import (
	"strings"

	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/brief/signal"
	"github.com/avails/avails/curation/internal/brief/token"
)

// AgesAt reads "25-54", "18 to 34" or "55+".
func AgesAt(ts token.Tokens, i int) string {
	low := token.Atoi(ts.Text(i))
	if !ts.Is(i, token.Number) || low < 13 || low > 75 {
		return ""
	}
	if high := token.Atoi(ts.Text(i + 2)); grammar.RangeJoiner[ts.Text(i+1)] && high > low && high < 100 {
		return ts[i].Text + "-" + ts[i+2].Text
	}
	if ts.Text(i+1) == "+" {
		return ts[i].Text + "+"
	}
	return ""
}

// generations are the subjects that a band of ages may stand for. The first that holds it does.
var generations = [...]struct {
	subject  string
	from, to int
}{{"children", 0, 12}, {"teens", 11, 19}, {"gen z", 15, 35}, {"seniors", 55, oldest}, {"midlife", 40, 65}}

const oldest = 120

// GenerationAt reads "ages five to ten", "over-65s", "in her twenties" or "nineteen-year-olds" as a subject's name.
func GenerationAt(ts token.Tokens, i int) (subject string, next int) {
	low, high, next := bandAt(ts, i)
	for _, g := range generations {
		if high > 0 && low >= g.from && high <= g.to {
			return g.subject, next
		}
	}
	return "", i
}

func bandAt(ts token.Tokens, i int) (low, high, next int) {
	before := ts.Text(i - 1)
	if stem, ok := strings.CutSuffix(ts.Text(i), "ies"); ok && (grammar.Possessives[before] || before == "late" || before == "early") {
		decade := grammar.Numbers[stem+"y"]
		if decade == 0 {
			return 0, 0, i + 1
		}
		return decade, decade + 9, i + 1
	}
	low, next = ts.Count(i)
	plural := ts.Text(next) == "s" && ts.Glued(next)
	if spelled := grammar.Numbers[strings.TrimSuffix(ts.Text(i), "s")]; low == 0 && spelled > 0 {
		low = spelled
		next = i + 1
		plural = true
	}
	if low == 0 || low > oldest || ts.Is(i-1, token.Number) || grammar.RangeJoiner[before] && ts.Is(i-2, token.Number) {
		return 0, 0, i
	}
	high = low
	joined := ts.Skip(next, grammar.RangeJoiner)
	if far, after := ts.Count(joined); joined > next && far > low && far <= oldest {
		high, next = far, after
	}
	unit := ts.Past(next, "-")
	yearsOld := strings.HasPrefix(ts.Text(unit), "year") && ts.Text(unit+1) == "olds"
	aged := ts.SignalsIn(i-2, i).Has(signal.Age)
	switch {
	case before == "under" && (plural || aged):
		return low / 2, low, next
	case (before == "over" || before == "past") && (plural || aged), ts.Text(next) == "+" && low >= 40:
		return low, oldest, next
	case yearsOld, high > low && plural, aged && grammar.Days[ts.Text(next)] == 0 && ts.Text(next) != "%":
		return low, high, next
	}
	return 0, 0, i
}

// NameGenerations gives each band of ages among some phrases the sense of its subject.
func (v *Vocabulary) NameGenerations(ts token.Tokens, ps []Phrase) {
	for i := range ps {
		p := &ps[i]
		if len(p.Themes) > 0 || ts[p.From].Taken || ts[p.From].Kind == token.Mark || p.Known {
			continue
		}
		if subject, _ := GenerationAt(ts, p.From); subject != "" {
			p.Sense = v.forms[token.Singular(subject)]
		}
	}
}
