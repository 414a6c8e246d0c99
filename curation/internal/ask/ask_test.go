package ask

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/brief/calendar"
	"github.com/avails/avails/curation/internal/brief/channel"
	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/brief/wordlist"
	"github.com/avails/avails/curation/internal/testing/brieftest"
)

var opNames = strings.Fields(`unclear keep add more less drop only shift share floor cap budget cap-budget cheaper dearer cap-price
	discount even these add-these combine reschedule delay standard capping same-channel other-channel extra
	move-start move-end same-length`)

func describe(c change.Change) string {
	words := []string{opNames[c.Op], c.Group.Text, map[int]string{-1: "-", 1: "+"}[c.Sign]}
	if !c.To.IsZero() {
		words = append(words, ">", c.To.Text)
	}
	if c.Size.Percent > 0 {
		words = append(words, fmt.Sprint(c.Size.Percent/100, map[bool]string{true: "%own", false: "%"}[c.Size.Relative]))
	} else if !c.Size.IsZero() {
		words = append(words, c.Size.Currency+c.Size.Amount.String())
	}
	if !c.Flight.Start.IsZero() {
		words = append(words, "from", c.Flight.Start.Format(time.DateOnly))
	}
	if !c.Flight.End.IsZero() {
		words = append(words, "to", c.Flight.End.Format(time.DateOnly))
	}
	if c.Flight.Days > 0 {
		words = append(words, fmt.Sprint(c.Flight.Days, "d"))
	}
	return strings.Join(strings.Fields(strings.Join(words, " ")), " ")
}

func TestAsk(t *testing.T) {
	for text, want := range map[string]string{
		"more video, less display":                                  "more video; less display",
		"more video less display":                                   "more video; less display",
		"good selection but I want more video and less display":     "more video; less display",
		"too much display, not enough audio":                        "less display; more audio",
		"increase emphasis on video across the plan":                "more video",
		"shift 20% from display to video":                           "shift display > video 20%",
		"move $5k to podcasts from CTV":                             "shift CTV > podcasts $5000",
		"move half of the display budget into audio":                "shift display > audio 50%own",
		"reallocate native budget to video products":                "shift native > video 100%own",
		"shift more budget toward video":                            "shift > video",
		"Shift 60% of budget to CTV.":                               "floor CTV 60%",
		"drop display and redistribute that budget to video":        "shift display > video 100%own",
		"take 10% from display and put it in video":                 "shift display > video 10%",
		"swap display for audio":                                    "shift display > audio 100%own",
		"podcasts instead of radio":                                 "shift radio > podcasts 100%own",
		"reduce total by 10%":                                       "budget - 10%",
		"make it 15% smaller":                                       "budget - 15%",
		"double the budget":                                         "budget + 100%own",
		"we have an extra $10k":                                     "budget + $10000",
		"bring the total down to €40,000":                           "budget EUR40000",
		"keep it under $30k":                                        "cap-budget $30000",
		"cap CTV at 30%":                                            "cap CTV 30%",
		"no more than 30% on CTV":                                   "cap CTV 30%",
		"CTV should not be more than 30%":                           "cap CTV 30%",
		"at least a third in audio":                                 "floor audio 33%",
		"60% video, 40% display":                                    "share video 60%; share display 40%",
		"increase video to 70%":                                     "share video 70%",
		"cut display by 25%":                                        "less display 25%own",
		"only guaranteed":                                           "only guaranteed",
		"guaranteed inventory only please":                          "only guaranteed",
		"no more display":                                           "drop display",
		"get rid of news and podcasts":                              "drop news and podcasts",
		"cheaper options":                                           "cheaper",
		"the CPMs are too high":                                     "cheaper",
		"nothing over a $20 CPM":                                    "cap-price $20",
		"can we get a 10% discount":                                 "discount 10%",
		"same audience but video":                                   "add video",
		"same premium audience but different formats":               "other-channel",
		"rebalance for just these two products":                     "these",
		"suggest how to combine these products":                     "combine",
		"add 16:9 format":                                           "add 16:9",
		"split the budget evenly":                                   "even",
		"extend by two weeks":                                       "reschedule + 14d",
		"push back by a week":                                       "delay + 7d",
		"more video without increasing the budget":                  "more video; keep",
		"Must include completion rate SLA above 80%.":               "standard 80%",
		"All products must support frequency capping at 3 per day.": "capping",
		"half to video and half to audio":                           "share video 50%; share audio 50%",
		"a 70/30 split between video and display":                   "share video 70%; share display 30%",
		"halve display":                                             "less display 50%own",
		"drop everything except video":                              "only video",
		"fewer products":                                            "less",
		"prioritize the metrics":                                    "unclear",
		"neither display nor podcasts":                              "drop display nor podcasts",
		"remove all but CTV":                                        "only CTV",
		"nothing other than video":                                  "only video",
		"anything other than display":                               "drop display",
		"set display to 0%":                                         "drop display",
		"swap out display":                                          "drop display",
		"swap $5k of display for video":                             "shift display > video $5000",
		"switch from display to video":                              "shift display > video 100%own",
		"rather than display, use audio":                            "shift display > audio 100%own",
		"is there anything cheaper?":                                "cheaper",
		"it would be great if you could add audio":                  "add audio",
		"take $10k off the total":                                   "budget - $10000",
		"more video, but no more than 50%":                          "more video; cap video 50%",
		"more video, but keep it under $40k":                        "more video; cap-budget $40000",
		"add 3 more podcasts":                                       "more podcasts; unclear",
		"double the flight":                                         "unclear",
		"$20k a month":                                              "unclear",
		"CPM above $30 only":                                        "unclear",
		"no changes other than more video":                          "more video",
		"$30k in March":                                             "budget $30000; reschedule from 2027-03-01 to 2027-03-31",
		"combine these for March":                                   "combine; reschedule from 2027-03-01 to 2027-03-31",
		"more video in March":                                       "unclear",
		"guaranteed and under $20 CPM":                              "add guaranteed; cap-price $20",
		"why not add CTV":                                           "add CTV",
		"add CTV if possible":                                       "add CTV",
		"-20% display":                                              "less display 20%own",
		"split evenly between video and display":                    "share video 50%; share display 50%",
		"raise the budget by $10k and put it all in CTV":            "budget + $10000; extra CTV",
		"drop CTV as it is too expensive":                           "drop CTV",
		"why is display included?":                                  "unclear",
		"drop display if it is not guaranteed":                      "unclear; unclear",
		"remove the cheapest line":                                  "unclear",
		"swap display and video budgets":                            "unclear",
		"not in March":                                              "unclear",
		"pause in March":                                            "unclear",
		"lose email, legal won't sign it off":                       "drop email",
		"10% less":                                                  "budget - 10%",
		"looks great, thanks":                                       "",
	} {
		if got := describeAll(Read(lexicon.NewVocabulary(nil), text, change.Context{Today: brieftest.Today})); got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

// planned is the plan that testdata/asks.txt is about.
var planned = change.Context{
	Today: brieftest.Today, Start: calendar.Day(2027, 9, 1), End: calendar.Day(2027, 10, 31), Total: decimal.NewFromInt(60_000),
	Channels: channel.Of("display", "olv", "email", "podcast", "radio"),
	Products: []change.ProductName{
		{ID: "p_01", Name: "Open Sign", Shown: true},
		{ID: "p_02", Name: "Ladle Kitchen Pre-roll", Shown: true},
		{ID: "p_03", Name: "Small Hours"},
	},
}

func describeAll(changes []change.Change) string {
	described := make([]string, len(changes))
	for i, c := range changes {
		described[i] = describe(c)
	}
	return strings.Join(described, "; ")
}

func TestAsksInBuyersWords(t *testing.T) {
	text, err := os.ReadFile("testdata/asks.txt")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(text)) {
		ask, want, isCase := strings.Cut(line, " |")
		if !isCase || line[0] == '#' {
			continue
		}
		changes := Read(lexicon.NewVocabulary(nil), ask, planned)
		changes = slices.DeleteFunc(changes, func(c change.Change) bool { return c.Op == change.Unclear || c.Op == change.Discount })
		if got, want := describeAll(changes), strings.TrimSpace(want); !strings.EqualFold(got, want) {
			t.Errorf("%q: got %q, want %q", ask, got, want)
		}
	}
}

func TestProductsAreCalledByName(t *testing.T) {
	for ask, want := range map[string]string{
		"drop open sign":                    "p_01",
		"more Ladle, please":                "p_02",
		"drop p_03":                         "p_03",
		"add Small Hours and Open Sign":     "p_03 p_01",
		"less display in the small hours":   "",
		"Open to more pre-roll if you like": "",
	} {
		var ids []string
		for _, c := range Read(lexicon.NewVocabulary(nil), ask, planned) {
			ids = append(ids, c.Group.ProductIDs...)
		}
		if got := strings.Join(ids, " "); got != want {
			t.Errorf("%q names %q, want %q", ask, got, want)
		}
	}
}

// FuzzAsk holds every reading to the bounds that the editor relies on.
func FuzzAsk(f *testing.F) {
	for _, seed := range []string{
		"Banners feel heavy. Dial them back and let video have the difference.", "40/30/30 display, CTV, Open Sign; -20% radio",
		"start on the 8th, finish 2 weeks after that - and US$1.2m, not 80", "no news, politics or (true) crime, 25-54, 15s",
		strings.Repeat("more video, ", 200),
	} {
		f.Add(seed)
	}
	f.Fuzz(checkReading)
}

// Random bytes seldom spell the lexicon's phrases, so this strings those together.
func TestAnyRunOfCuesIsReadWithinBounds(t *testing.T) {
	pools := [][]string{
		{"video", "CTV and radio", "Open Sign", "sports", "zebra", "it", ",", ".", "and"},
		{"20%", "$5k", "40", "70/30", "two weeks", "3 October", "the 9th", "Q4", "a third", "15s", "-"},
	}
	byTag := map[string][]string{}
	list, err := os.ReadFile("cue/words.txt")
	if err != nil {
		t.Fatal(err)
	}
	for row := range wordlist.Rows(string(list)) {
		for _, entry := range wordlist.Phrases(row[1]) {
			var words []string
			for place := range strings.FieldsSeq(entry) {
				first, _, _ := strings.Cut(place, "/")
				words = append(words, strings.Trim(first, "^$?~"))
			}
			byTag[row[0]] = append(byTag[row[0]], strings.Join(words, " "))
		}
	}
	tags := slices.Sorted(maps.Keys(byTag))
	random := rand.New(rand.NewPCG(1, 2))
	for range 3000 {
		words := make([]string, 1+random.IntN(8))
		for i := range words {
			pool := byTag[tags[random.IntN(len(tags))]]
			if random.IntN(2) == 0 {
				pool = pools[random.IntN(len(pools))]
			}
			words[i] = pool[random.IntN(len(pool))]
		}
		checkReading(t, strings.Join(words, " "))
	}
}

func checkReading(t *testing.T, text string) {
	changes := Read(lexicon.NewVocabulary(nil), text, planned)
	if len(changes) > maxChanges+2 {
		t.Fatalf("%q gave %d changes", text, len(changes))
	}
	for _, c := range changes {
		needsGroup := slices.Contains([]change.Op{change.Add, change.Drop, change.Only, change.Share, change.Floor, change.Extra}, c.Op)
		aimed := !c.Group.IsZero() || !needsGroup
		if !aimed || c.Op == change.Shift && c.To.IsZero() || c.Size.Percent < 0 || c.Size.Amount.IsNegative() || c.Sign < -1 || c.Sign > 1 {
			t.Fatalf("%q gave %+v", text, c)
		}
	}
}

func BenchmarkAsk(b *testing.B) {
	for name, ask := range map[string]string{
		"mail":    "Don't touch the email line, but take a bit off video and give it to display. We can't start until 20 September.",
		"longest": strings.Repeat("it ", 60) + strings.Repeat("more of it, ", 150),
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				Read(lexicon.NewVocabulary(nil), ask, planned)
			}
		})
	}
}
