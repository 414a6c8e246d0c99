package calendar

import (
	"time"

	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/brief/signal"
	"github.com/avails/avails/curation/internal/brief/token"
)

// Use is what a text does with a date.
type Use uint8

// The uses. Those up to AsStart may start a flight, and those up to AsEnd are dates.
const (
	AsRange  Use = iota // from one date to another
	AsPeriod            // a month or a quarter, in which the flight falls
	AsSeason            // the same, but it may be only the campaign's theme
	AsDay               // a day, with no word of which end it is
	AsStart
	AsEnd
	AsLength
	asAvoided
	asHistory
)

// Mention is a date, a period or a length of time in a text.
type Mention struct {
	Span
	Use Use
	// Days is a length, and Months the same where it was given in months.
	Days, Months int
	// Likelihood says how much speaks for its being about the flight. It, Quote and Follows are for TakeDates' judge to set.
	Likelihood int
	Quote      string
	// Follows says that it ends a flight which starts on the day named before it.
	Follows bool
}

// TakeDates takes the dates out of the text. A date without a year is the next such date.
// Judge, when it is not nil, sees each before its tokens are taken.
func TakeDates(ts token.Tokens, today time.Time, judge func(*Mention)) (found []Mention) {
	for i := 0; i < len(ts); i++ {
		var m Mention
		if days, next := lengthAt(ts, i); days > 0 {
			m = Mention{Span: Span{From: i, To: next}, Use: AsLength, Days: days}
			if grammar.Days[ts.Text(next-1)] == 30 {
				m.Months = days / 30
			}
		} else if s, ok := SpanAt(ts, i, today); ok {
			whole, ranged := through(ts, s, today)
			m = mentionOf(ts, whole, ranged)
		} else {
			continue
		}
		if judge != nil {
			judge(&m)
		}
		if m.Use != AsSeason {
			ts.Take(m.From, m.To)
		}
		found = append(found, m)
		i = m.To - 1
	}
	return found
}

func mentionOf(ts token.Tokens, s Span, ranged bool) Mention {
	lead := s.From - 1
	for grammar.DateFiller[ts.Text(lead)] && !grammar.End[ts.Text(lead)] {
		lead--
	}
	oneDay, said := s.Start.Equal(s.End), ts.NearestBefore(s.From, signal.Start|signal.End)
	m := Mention{Span: s, Use: AsPeriod}
	switch {
	case ts.Text(s.From-1) == "last", ts.Text(s.From-1) == "every":
		m.Use = asHistory
	case grammar.Avoid[ts.Text(lead)]:
		m.Use = asAvoided
	case ranged || !oneDay && ts.Is(s.From, token.Number):
		m.Use = AsRange
	case s.Loose:
		m.Use = AsSeason
	case notUntil(ts, lead):
		m.Use = AsStart
	case ts.Text(lead) == "before":
		m.Use, m.End = AsEnd, s.Start.AddDate(0, 0, -1)
	case grammar.End[ts.Text(lead)] && (oneDay || !spansWhole(ts, lead)), notAfter(ts, lead), oneDay && said == signal.End:
		m.Use = AsEnd
	case grammar.Start[ts.Text(lead)] && (oneDay || ts.Text(s.From-1) != "in"), oneDay && said == signal.Start:
		m.Use = AsStart
	case oneDay && ts.Text(s.From-1) != "on":
		m.Use = AsDay
	}
	return m
}

// spansWhole tells "all through March" from "from now through March".
func spansWhole(ts token.Tokens, lead int) bool {
	return ts.Text(lead) == "through" && ts.Says(lead-1, "all", "right")
}

// notUntil reports whether the word that leads a date, though it is one for an end, gives
// a start: "not before March", "can't start until May", "live by 1 June".
func notUntil(ts token.Tokens, lead int) bool {
	switch ts.Text(lead) {
	case "before", "until", "till":
		return denied(ts, lead) && !grammar.End[ts.Text(lead-1)]
	case "by":
		return grammar.Start[ts.Text(lead-1)]
	}
	return false
}

// notAfter reads "no later than" and "don't run past".
func notAfter(ts token.Tokens, lead int) bool {
	later := ts.Text(lead) == "than" && ts.Text(lead-1) == "later" && !grammar.Start[ts.Text(lead-3)]
	return (later || ts.Says(lead, "past", "beyond", "after")) && denied(ts, lead)
}

// denied reports whether a negation stands just before a word.
func denied(ts token.Tokens, i int) bool {
	for at := i - 1; at >= i-2 && ts.Is(at, token.Word); at-- {
		if grammar.Avoid[ts[at].Text] && (ts[at].Text != "no" || ts.Text(at+1) == "later") {
			return true
		}
	}
	return false
}
