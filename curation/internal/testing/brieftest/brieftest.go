// Package brieftest reads briefs on a fixed day, for the tests of each step of the reading. It knows no inventory.
package brieftest

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/avails/avails/curation/internal/brief"
	"github.com/avails/avails/curation/internal/brief/lexicon"
)

// Today is the day on which briefs are read.
var Today = time.Date(2027, 1, 11, 0, 0, 0, 0, time.UTC)

// Parse reads a brief with the built-in vocabulary.
func Parse(text string) *brief.Brief { return brief.Parse(lexicon.NewVocabulary(nil), text, Today) }

// Check reads each text of some cases, and compares what describe says of the reading with the case's value.
func Check(t *testing.T, cases map[string]string, describe func(*brief.Brief) string) {
	t.Helper()
	for text, want := range cases {
		if got := describe(Parse(text)); got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

// Facts writes what a brief states on one line, without what it lacks.
func Facts(b *brief.Brief) string {
	parts := []string{b.Language}
	if !b.Budget.IsZero() {
		parts = append(parts, b.Budget.Currency+b.Budget.Max.String())
	}
	for _, d := range []time.Time{b.Flight.Start, b.Flight.End} {
		if !d.IsZero() {
			parts = append(parts, d.Format(time.DateOnly))
		}
	}
	parts = slices.Concat(parts, b.Countries(), b.Channels().IDs())
	for _, label := range b.Not.Labels {
		parts = append(parts, "-"+label)
	}
	return strings.Join(parts, " ")
}

// Tender is a formal request for proposals, with a section for each kind of fact and some that state none.
const Tender = `REQUEST FOR PROPOSAL: Harbour Mutual

1. Background
We are based in Ireland, and had revenue of $340 million in 2026. Last year we spent $2 million on television.

2. Audience
People within ten years of retirement.

3. Budget
Our global budget is $1.5 million. The amount available for this RFP is $54,000.

4. Where and when
Canada. The campaign opens on May 3, 2027 and closes on June 27, 2027.

5. Channels
Please propose websites and newsletters.

6. Brand safety
Family brand.
- Gambling
- True crime

7. Submission
Proposals are due on March 1, 2027, with proof of $5 million in liability cover.

Video investment, Calloway Media`

// HasTheme reports whether a brief wants a theme.
func HasTheme(b *brief.Brief, name string) bool {
	return slices.ContainsFunc(b.Terms, func(t brief.Term) bool { return t.Key == "#"+name })
}
