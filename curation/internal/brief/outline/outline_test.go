package outline_test

import (
	"strings"
	"testing"

	"github.com/avails/avails/curation/internal/brief"
	"github.com/avails/avails/curation/internal/testing/brieftest"
)

func TestEachFactComesFromAPartThatMayStateIt(t *testing.T) {
	const (
		table = "| Item | Detail |\n|---|---|\n| Turnover | £9m |\n| Budget | £30,000 |\n| Flight | June 2027 |\n" +
			"| Market | UK |\n| Avoid | Politics |"
		page = "<h2>Budget</h2><p>$20,000</p><h2>Block list</h2><ul><li>News</li></ul>"
		mail = "Hi,\n\nCould you reply by 5 March? We have £12k for podcasts in April.\n\nKind regards,\nRadio planning, Toronto"
	)
	brieftest.Check(t, map[string]string{
		brieftest.Tender: "en $54000 2027-05-03 2027-06-27 CA display email -gambling -true crime",
		table:            "en GBP30000 2027-06-01 2027-06-30 GB -politics",
		page:             "en $20000 -news",
		mail:             "en GBP12000 2027-04-01 2027-04-30 podcast",

		"A thriller, on sale September 14, 2027; run from then to October 12.": "en 2027-09-14 2027-10-12",
		"The store opens on May 1, 2027. Advertise in April 2027.":             "en 2027-04-01 2027-04-30",
		"A 14-oz shoe. $75K, US, 5/3/27-7/11/27.":                              "en $75000 2027-05-03 2027-07-11 US",
		"A £900 sewing machine. 40k to spend.":                                 "en GBP40000",
		"We cannot enrol anybody who lives abroad.":                            "en",
		"Markets: Spain (first) and the UK":                                    "en ES GB",
		"A pram for pregnancy. Block articles on pregnancy loss.":              "en",
		"IT decision makers, $20k in April":                                    "en $20000 2027-04-01 2027-04-30",
		"A music festival, June":                                               "en 2027-06-01 2027-06-30",
		"Context: travel CTV in July, $60k":                                    "en $60000 2027-07-01 2027-07-31 ctv",
		"In-game only: websites about games are no use.":                       "en gaming",
	}, brieftest.Facts)
}

func TestALabelInMidLineClaimsOnlyWhatFollowsIt(t *testing.T) {
	for _, text := range []string{
		"Podcasts for hikers, budget: $20k", "Hiking podcasts budget: $20k", "Hiking podcasts - budget: $20k",
		"Hiking podcasts, goal: awareness, $20k",
		"Hiking, channels: podcast, budget: $20k", "Hiking podcasts, audience: parents, $20k",
		"Audience: hikers, channel: podcasts, budget: $20k",
	} {
		if b := brieftest.Parse(text); brieftest.Facts(b) != "en $20000 podcast" || !brieftest.HasTheme(b, "hiking") {
			t.Errorf("%q: got %q about %q", text, brieftest.Facts(b), b.Topics)
		}
	}
	brieftest.Check(t, map[string]string{
		"Travel podcasts, dates: March 1 to March 31, geo: US, avoid: news": "en 2027-03-01 2027-03-31 US podcast -news",
		"Cars\nBudget, timing: $9,000 in May":                               "en $9000 2027-05-01 2027-05-31",
	}, brieftest.Facts)
}

func TestADenialWithAnUnknownObjectSparesWhatCameBefore(t *testing.T) {
	brieftest.Check(t, map[string]string{
		"Sports podcasts, not clickbait": "podcast", "Sports podcasts, no rush": "podcast", "Sports podcasts, not Acme": "podcast",
		"Sports podcasts without ad fraud": "podcast",
		"Sports podcasts, not expensive":   "podcast", "Sports. Podcasts, no thanks": "", "Sports. Podcasts, not needed": "",
	}, func(b *brief.Brief) string { return b.Channels().String() })
}

func TestChannels(t *testing.T) {
	brieftest.Check(t, map[string]string{
		"pre-roll": "online video", "OTT": "CTV", "billboards": "digital out-of-home and out-of-home", "host-read": "podcast",
		"sponsored listings": "retail media", "video and display": "display, online video and CTV", "podcast pre-roll": "podcast",
		"social video": "social", "CTV video": "CTV", "video but no CTV": "online video", "video games": "", "outdoor lifestyle": "",
		"outdoor advertising": "digital out-of-home and out-of-home", "no display, video only": "online video and CTV",
	}, func(b *brief.Brief) string { return b.Channels().String() })
}

func TestExclusions(t *testing.T) {
	brieftest.Check(t, map[string]string{
		"no news": "news", "anything but display": "display", "sports, but no news, politics or crime": "news|politics|crime",
		"no display, video only": "display", "no display for sports fans": "display", "avoid gambling and alcohol. Sports": "gambling|alcohol",
		"we don't want ads next to news": "news", "politics is off limits": "politics", "exclude news, gaming, podcasts": "news|gaming|podcasts",
		"non-news video": "news", "no news, $50k, parents": "news", "CTV rather than display": "display", "no news podcasts": "news",
		"no news, sports fans in Canada": "news", "no more than $5k on display": "", "not only video": "", "non-skippable video": "",
		"excl. display": "display", "w/o display": "display", "Exclusions: display, email": "display|email", "display didn't work": "display",
		"we've never tried podcasts": "",
	}, func(b *brief.Brief) string { return strings.Join(b.Not.Labels, "|") })
}
