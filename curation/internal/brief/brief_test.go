package brief_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/avails/avails/curation/internal/ask"
	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/brief"
	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/testing/brieftest"
)

func TestWhatIsWantedComesFromWhoBuysWhat(t *testing.T) {
	for text, theme := range map[string]string{
		"an annuity": "seniors", "a new sportsbook": "sports", "wireless headphones": "music", "Hundefutter für Welpen und die Familie": "dogs",
		brieftest.Tender: "retirement planning",
	} {
		if !brieftest.HasTheme(brieftest.Parse(text), theme) {
			t.Errorf("%.40q does not want %s", text, theme)
		}
	}
	if b := brieftest.Parse(brieftest.Tender); brieftest.HasTheme(b, "gambling") || brieftest.HasTheme(b, "crime") {
		t.Error("the block list is wanted")
	}
}

func TestAGenerationDoesNotOutweighTheSubject(t *testing.T) {
	weight := func(text string) float32 {
		terms := brieftest.Parse(text).Terms
		return terms[slices.IndexFunc(terms, func(t brief.Term) bool { return t.Key == "#hiking" })].Weight
	}
	if alone, beside := weight("hiking"), weight("hiking for young professionals"); beside < 0.9*alone {
		t.Errorf("hiking weighs %f alone, and %f beside an audience", alone, beside)
	}
}

func TestPeopleWhoAreNotTheAudienceArePassedOver(t *testing.T) {
	brieftest.Check(t, map[string]string{
		"Software for plumbers. Homeowners are wasted money.":           "#homeowners",
		"Butter for home bakers. We are not addressing nurses.":         "#nurses",
		"Saws for hobbyists. Architects are handled by another agency.": "#architects",
		"Shoes. Runners can't find a good pair.":                        "",
	}, func(b *brief.Brief) string { return strings.Join(b.Not.Passed, " ") })
}

func TestOnlyAnExactFit(t *testing.T) {
	brieftest.Check(t, map[string]string{
		"Only titles for pilots will do.": "true", "Newsletters and magazines only.": "false", "Sports fans, anywhere.": "false",
		"Papers in other states are no use to us.": "false",
	}, func(b *brief.Brief) string { return fmt.Sprint(b.Strict) })
}

func TestWhatMatteredAndWasNotUnderstoodIsQuoted(t *testing.T) {
	brieftest.Check(t, map[string]string{
		"Cars, on CTV. We must be measured by Nielsen C7.": "We must be measured by Nielsen C7",
		"Cars, from 3/4/2027.":                             "3/4/2027",
		"Cars, on CTV, in May.":                            "",
	}, func(b *brief.Brief) string { return strings.Join(b.Unread, "|") })
}

func TestAModelsLikenessAddsAThemeAndIsMarkedAsAGuess(t *testing.T) {
	v := lexicon.NewVocabulary(nil)
	entries := v.Entries()
	likeness := make([]float32, len(entries))
	likeness[slices.IndexFunc(entries, func(e lexicon.Entry) bool { return slices.Index(e.Keys, "#needlecraft") == 0 })] = 0.5
	first := brief.Parse(v, "A longarm for the spare room", brieftest.Today)
	again := brief.Reconsidered(v, first, likeness)
	at := slices.IndexFunc(again.Terms, func(t brief.Term) bool { return t.Key == "#needlecraft" })
	if at < 0 || !again.Terms[at].Guessed || !slices.Contains(again.Guessed, "needlecraft") {
		t.Errorf("got %+v", again.Terms)
	}
	if brieftest.HasTheme(first, "needlecraft") {
		t.Error("the first reading was changed")
	}
	denying := brief.Parse(v, "A longarm. No needlecraft sites.", brieftest.Today)
	if brieftest.HasTheme(brief.Reconsidered(v, denying, likeness), "needlecraft") {
		t.Error("a guess brought back what the brief rules out")
	}
}

func TestIntent(t *testing.T) {
	brieftest.Check(t, map[string]string{
		"a bespoke package": "custom", "custom sponsorship": "custom", "custom audiences": "", "we sell custom furniture": "",
		"a custom sports package": "custom", "nothing custom": "", "for our customers": "",
		"brand awareness": "awareness", "drive sales on a CPC": "conversion cpc", "guaranteed only": "guaranteed only",
		"non-guaranteed": "non_guaranteed",
		"no auctions":    "guaranteed only", "A card with no personal guarantee": "",
	}, func(b *brief.Brief) string {
		custom, only := map[bool]string{true: "custom"}[b.Custom], map[bool]string{true: "only"}[b.OnlyDelivery]
		words := slices.Concat([]string{custom, b.Objective}, b.Models, []string{b.Delivery, only})
		return strings.Join(strings.Fields(strings.Join(words, " ")), " ")
	})
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{
		"Premium video, Q2, $50K. Adults 25-54, U.S. only, no news", "between 20 and 30 thousand pounds, six weeks from May",
		"shift 20% from display to video, cap CTV at 30%", "take $5k out of audio and put it in 16:9", "March 31-2 2027-02-30 €", "\xff'é.-:",
	} {
		f.Add(seed)
	}
	v := lexicon.NewVocabulary(nil)
	f.Fuzz(func(t *testing.T, text string) {
		b := brief.Parse(v, text, brieftest.Today)
		backwards := b.Budget.Max.IsPositive() && b.Budget.Max.LessThan(b.Budget.Min)
		if len(b.Terms) > brief.MaxTerms || len(b.Topics) > brief.MaxTopics || b.Budget.Min.IsNegative() || backwards {
			t.Errorf("out of bounds: %+v", b)
		}
		if f := b.Flight; !f.End.IsZero() && f.End.Before(f.Start) || f.Days < 0 {
			t.Errorf("the flight runs backwards: %+v", f)
		}
		if b.Channels().Has(b.Not.Channels) {
			t.Errorf("%s is both wanted and excluded", b.Channels()&b.Not.Channels)
		}
		ask.Read(v, text, change.Context{Today: brieftest.Today})
		brief.Keywords(v, text)
		v.NewReader().Read(text, func(key string, _ float32) { v.IsSubject(key) })
	})
}
