package split_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/avails/avails/curation/internal/brief"
	"github.com/avails/avails/curation/internal/testing/brieftest"
)

func TestSplits(t *testing.T) {
	brieftest.Check(t, map[string]string{
		"60% display, 40% podcasts":                                                              "display 60, podcast 40",
		"CTV 50%, email 20% and the rest on display":                                             "CTV 50, email 20, display 30",
		"half in display, a quarter each in podcasts and email":                                  "display 50, podcast 25, email 25",
		"We would like to run this on display and podcasts. Evenly, 60%.":                        "display 30, podcast 30",
		"We would like to run this on display, CTV and podcasts. Evenly, 60% or 30%.":            "",
		"Budget $90K. Display, CTV and podcasts. Split evenly, $30K each.":                       "display 33, CTV 33, podcast 33",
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
	}, func(b *brief.Brief) string {
		var shares []string
		for _, p := range b.Split {
			shares = append(shares, fmt.Sprint(p.Label, " ", p.Percent/100))
		}
		return strings.Join(shares, ", ")
	})
}
