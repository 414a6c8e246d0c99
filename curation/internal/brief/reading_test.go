package brief

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"
)

// facts writes what a brief states on one line, without what it lacks.
func facts(b *Brief) string {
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

const tender = `REQUEST FOR PROPOSAL: Harbour Mutual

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

func TestEachFactComesFromAPartThatMayStateIt(t *testing.T) {
	check(t, map[string]string{
		tender: "en $54000 2027-05-03 2027-06-27 CA display email -gambling -true crime",
		"| Item | Detail |\n|---|---|\n| Turnover | £9m |\n| Budget | £30,000 |\n| Flight | June 2027 |\n| Market | UK |\n| Avoid | Politics |": "en GBP30000 2027-06-01 2027-06-30 GB -politics",
		"<h2>Budget</h2><p>$20,000</p><h2>Block list</h2><ul><li>News</li></ul>":                                                                "en $20000 -news",
		"Hi,\n\nCould you reply by 5 March? We have £12k for podcasts in April.\n\nKind regards,\nRadio planning, Toronto":                      "en GBP12000 2027-04-01 2027-04-30 podcast",
		"A thriller, on sale September 14, 2027; run from then to October 12.":                                                                  "en 2027-09-14 2027-10-12",
		"The store opens on May 1, 2027. Advertise in April 2027.":                                                                              "en 2027-04-01 2027-04-30",
		"A 14-oz shoe. $75K, US, 5/3/27-7/11/27.":                                                                                               "en $75000 2027-05-03 2027-07-11 US",
		"A £900 sewing machine. 40k to spend.":                                                                                                  "en GBP40000",
		"We cannot enrol anybody who lives abroad.":                                                                                             "en",
		"Markets: Spain (first) and the UK":                                                                                                     "en ES GB",
		"A pram for pregnancy. Block articles on pregnancy loss.":                                                                               "en",
		"IT decision makers, $20k in April":                                                                                                     "en $20000 2027-04-01 2027-04-30",
		"A music festival, June":                                                                                                                "en 2027-06-01 2027-06-30",
		"Context: travel CTV in July, $60k":                                                                                                     "en $60000 2027-07-01 2027-07-31 ctv",
		"In-game only: websites about games are no use.":                                                                                        "en gaming",
	}, facts)
}

func TestALabelInMidLineClaimsOnlyWhatFollowsIt(t *testing.T) {
	for _, text := range []string{
		"Podcasts for hikers, budget: $20k", "Hiking podcasts budget: $20k", "Hiking podcasts - budget: $20k", "Hiking podcasts, goal: awareness, $20k",
		"Hiking, channels: podcast, budget: $20k", "Hiking podcasts, audience: parents, $20k", "Audience: hikers, channel: podcasts, budget: $20k",
	} {
		if b := parse(text); facts(b) != "en $20000 podcast" || !hasTheme(b, "hiking") {
			t.Errorf("%q: got %q about %q", text, facts(b), b.Topics)
		}
	}
	check(t, map[string]string{
		"Travel podcasts, dates: March 1 to March 31, geo: US, avoid: news": "en 2027-03-01 2027-03-31 US podcast -news",
		"Cars\nBudget, timing: $9,000 in May":                               "en $9000 2027-05-01 2027-05-31",
	}, facts)
}

func TestADenialWithAnUnknownObjectSparesWhatCameBefore(t *testing.T) {
	check(t, map[string]string{
		"Sports podcasts, not clickbait": "podcast", "Sports podcasts, no rush": "podcast", "Sports podcasts, not Acme": "podcast",
		"Sports podcasts without ad fraud": "podcast",
		"Sports podcasts, not expensive":   "podcast", "Sports. Podcasts, no thanks": "", "Sports. Podcasts, not needed": "",
	}, func(b *Brief) string { return b.Channels().String() })
}

func TestOtherLanguages(t *testing.T) {
	check(t, map[string]string{
		"Wir suchen Podcasts für Hundefutter in Österreich, vom 3. Mai bis 27. Juni 2027. Budget: 45.000 Euro. Bitte keine Politik.": "de EUR45000 2027-05-03 2027-06-27 AT podcast -politik",
		"Nous cherchons de la radio en Belgique, du 1er mars au 15 avril 2027, avec un budget de 20 000 €. Pas de politique.":        "fr EUR20000 2027-03-01 2027-04-15 BE radio -politique",
		"Buscamos prensa y cine en México, del 2 de noviembre al 22 de diciembre de 2027, con 28.000 euros. Sin apuestas.":           "es EUR28000 2027-11-02 2027-12-22 MX print cinema -apuestas",
	}, facts)
}

func TestLocalPlaces(t *testing.T) {
	check(t, map[string]string{
		"three branches in Allegheny County, PA": "Pennsylvania", "a museum on Pittsburgh's North Side": "Pittsburgh",
		"ads in Berlin, DE": "Berlin", "that is Fine, OK": "", "made in Italy, for shoppers in Ohio": "Ohio",
	}, func(b *Brief) string {
		var names []string
		for _, place := range b.Places {
			names = append(names, place.Name)
		}
		return strings.Join(names, "|")
	})
}

func TestSplits(t *testing.T) {
	check(t, map[string]string{
		"60% display, 40% podcasts":                                                              "display 60, podcast 40",
		"CTV 50%, email 20% and the rest on display":                                             "CTV 50, email 20, display 30",
		"half in display, a quarter each in podcasts and email":                                  "display 50, podcast 25, email 25",
		"display and podcasts, split evenly":                                                     "display 50, podcast 50",
		"half each to display and podcasts":                                                      "display 50, podcast 50",
		"display and CTV, half and half":                                                         "display 50, CTV 50",
		"$40k, split 50/50 between display and CTV":                                              "display 50, CTV 50",
		"70% display and 30% email. We want registry adds, clicks and a 3:1 return on ad spend.": "display 70, email 30",
		"CTV and email, 60/40. Actually, make that 70/30.":                                       "CTV 70, email 30",
		"Nous voulons 80 % en display et 20 % en radio en streaming.":                            "display 80, streaming audio 20",
		"Gaming/OLV at 60/40":                                                                    "in-game 60, online video 40",
		"On display and email only, and twice as much on display as on email.":                   "display 66, email 33",
		"a quarter into video ads online and three quarters into banners":                        "online video 25, display 75",
		"Bitte die Hälfte in Pre-Rolls, der Rest zu gleichen Teilen in Podcasts und Banner.":     "online video 50, podcast 25, display 25",
		"half in CTV, and the rest in equal parts in podcasts and email":                         "CTV 50, podcast 25, email 25",
		"CTV and podcasts, 3:1":                                                                  "CTV 75, podcast 25",
		"podcasts and CTV, 60/40 in favour of TV":                                                "CTV 60, podcast 40",
		"twice as much on CTV as on display":                                                     "CTV 66, display 33",
		"$30,000 on display and $10,000 on podcasts":                                             "display 75, podcast 25",
		"70 % Display und 30 % Podcasts, bitte nur in Deutschland":                               "display 70, podcast 30",
		"display and CTV, with 70% viewability":                                                  "",
		"45% of our customers listen to podcasts":                                                "",
		"display to acquire 5,000 new accounts with $400,000 budget":                             "",
		"Sports display, $20k (was $30k)":                                                        "",
		"$40,000 for podcasts":                                                                   "",
	}, func(b *Brief) string {
		var shares []string
		for _, p := range b.Split {
			shares = append(shares, fmt.Sprint(p.Label, " ", p.Percent/100))
		}
		return strings.Join(shares, ", ")
	})
}

func hasTheme(b *Brief, name string) bool {
	return slices.ContainsFunc(b.Terms, func(t Term) bool { return t.Key == "#"+name })
}

func TestWhatIsWantedComesFromWhoBuysWhat(t *testing.T) {
	for text, theme := range map[string]string{
		"an annuity": "seniors", "a new sportsbook": "sports", "wireless headphones": "music", "Hundefutter für Welpen und die Familie": "dogs",
		tender: "retirement planning",
	} {
		if !hasTheme(parse(text), theme) {
			t.Errorf("%.40q does not want %s", text, theme)
		}
	}
	if b := parse(tender); hasTheme(b, "gambling") || hasTheme(b, "crime") {
		t.Error("the block list is wanted")
	}
}

func TestAGenerationDoesNotOutweighTheSubject(t *testing.T) {
	weight := func(text string) float32 {
		terms := parse(text).Terms
		return terms[slices.IndexFunc(terms, func(t Term) bool { return t.Key == "#hiking" })].Weight
	}
	if alone, beside := weight("hiking"), weight("hiking for young professionals"); beside < 0.9*alone {
		t.Errorf("hiking weighs %f alone, and %f beside an audience", alone, beside)
	}
}

func TestPeopleWhoAreNotTheAudienceArePassedOver(t *testing.T) {
	check(t, map[string]string{
		"Software for plumbers. Homeowners are wasted money.":           "#homeowners",
		"Butter for home bakers. We are not addressing nurses.":         "#nurses",
		"Saws for hobbyists. Architects are handled by another agency.": "#architects",
		"Shoes. Runners can't find a good pair.":                        "",
	}, func(b *Brief) string { return strings.Join(b.Not.Passed, " ") })
}

func TestOnlyAnExactFit(t *testing.T) {
	check(t, map[string]string{
		"Only titles for pilots will do.": "true", "Newsletters and magazines only.": "false", "Sports fans, anywhere.": "false",
		"Papers in other states are no use to us.": "false",
	}, func(b *Brief) string { return fmt.Sprint(b.Strict) })
}

func TestWhatMatteredAndWasNotUnderstoodIsQuoted(t *testing.T) {
	check(t, map[string]string{
		"Cars, on CTV. We must be measured by Nielsen C7.": "We must be measured by Nielsen C7",
		"Cars, from 3/4/2027.":                             "3/4/2027",
		"Cars, on CTV, in May.":                            "",
	}, func(b *Brief) string { return strings.Join(b.Unread, "|") })
}

func TestAModelsLikenessAddsAThemeAndIsMarkedAsAGuess(t *testing.T) {
	v := NewVocabulary(nil)
	entries := v.Entries()
	likeness := make([]float32, len(entries))
	likeness[slices.IndexFunc(entries, func(e Entry) bool { return slices.Index(e.Keys, "#needlecraft") == 0 })] = 0.5
	first := v.Parse("A longarm for the spare room", today)
	again := v.Reconsidered(first, likeness)
	at := slices.IndexFunc(again.Terms, func(t Term) bool { return t.Key == "#needlecraft" })
	if at < 0 || !again.Terms[at].Guessed || !slices.Contains(again.Guessed, "needlecraft") {
		t.Errorf("got %+v", again.Terms)
	}
	if hasTheme(first, "needlecraft") {
		t.Error("the first reading was changed")
	}
	if hasTheme(v.Reconsidered(v.Parse("A longarm. No needlecraft sites.", today), likeness), "needlecraft") {
		t.Error("a guess brought back what the brief rules out")
	}
}
