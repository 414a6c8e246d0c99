package refine_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/ask"
	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/curate"
	"github.com/avails/avails/curation/internal/curate/propose"
	"github.com/avails/avails/curation/internal/curate/refine"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/testing/markettest"
	"github.com/avails/avails/internal/adcp"
)

// entries reads lines of "scope id action ask".
func entries(lines ...string) *adcp.GetProductsRequest {
	r := new(adcp.GetProductsRequest)
	for _, line := range lines {
		scope, rest, _ := strings.Cut(line, " ")
		entry := adcp.Refinement{Scope: scope, Ask: rest}
		if words := strings.SplitN(rest+" ", " ", 3); scope == adcp.ScopeProduct {
			entry.ProductID, entry.Action, entry.Ask = words[0], words[1], strings.TrimSpace(words[2])
		} else if scope == adcp.ScopeProposal {
			entry.ProposalID, entry.Action, entry.Ask = words[0], words[1], strings.TrimSpace(words[2])
		}
		r.Refine = append(r.Refine, entry)
	}
	return r
}

// firstDraft returns a proposal of the same four products, however the brief's are ranked.
func firstDraft(m curate.Market) map[string]plan.Draft {
	var picks []curate.Pick
	for _, id := range []string{"trailhead_display", "trailhead_preroll", "wild_ctv", "snowline_display"} {
		position, _ := m.Find(id)
		picks = append(picks, curate.Pick{Position: position, Product: m.Product(position)})
	}
	drafts := propose.Drafts(m, &adcp.GetProductsRequest{Brief: markettest.OutdoorBrief}, curate.Selection{Picks: picks})
	return map[string]plan.Draft{"p": drafts[0]}
}

func TestRefine(t *testing.T) {
	m := markettest.Demo(t)
	drafts := firstDraft(m)
	for name, c := range map[string]struct {
		entries          []string
		statuses         string
		has, lacks, plan string // ids; plan is all of the one proposal's
	}{
		"a product action beats the direction": {
			entries:  []string{"request no display", "product trailhead_display include", "product wild_ctv include"},
			statuses: "partial applied applied", has: "trailhead_display wild_ctv",
		},
		"direction finds products on the included one's subject": {
			entries:  []string{"request good selection but I want more video options and less display", "product ledger_display include"},
			statuses: "applied applied", has: "ledger_display ledger_ctv", lacks: "network_display trailhead_preroll",
		},
		"an omitted product is not found again": {
			entries:  []string{"product trailhead_display more_like_this same audience but video", "product wild_ctv omit"},
			statuses: "applied applied", has: "trailhead_display trailhead_preroll", lacks: "wild_ctv snowline_display",
		},
		"a format that it has, and one that it lacks": {
			entries:  []string{"product wild_ctv include add 16:9 format", "product nest_display include add 16:9 format"},
			statuses: "applied partial", has: "wild_ctv nest_display",
		},
		"nothing is like it in that way": {
			entries: []string{"product nest_display more_like_this in cinema"}, statuses: "unable", has: "nest_display",
		},
		"cheaper than what is included": {
			entries:  []string{"request cheaper options", "product sideline_display include"},
			statuses: "applied applied", has: "sideline_display", lacks: "sideline_live_ctv",
		},
		"narrowed to the included products": {
			entries: []string{
				"product wild_ctv include", "product nest_display include", "proposal p include rebalance for just these two products",
			},
			statuses: "applied applied applied", plan: "nest_display wild_ctv",
		},
		"combined": {
			entries:  []string{"request suggest how to combine these products", "product wild_ctv include", "product nest_display include"},
			statuses: "applied applied applied", plan: "nest_display wild_ctv",
		},
		"an omitted product leaves the proposal": {
			entries:  []string{"proposal p include", "product snowline_display omit"},
			statuses: "applied applied", lacks: "snowline_display", plan: "trailhead_display trailhead_preroll wild_ctv",
		},
		"direction reaches the proposal": {
			entries: []string{"request only video", "proposal p include"}, statuses: "applied applied", plan: "trailhead_preroll wild_ctv",
		},
		"a total needs its proposal": {entries: []string{"request reduce total by 10%", "proposal p omit"}, statuses: "unable applied"},
		"a later change undoes an earlier": {
			entries: []string{"proposal p include at least 80% display, cap display at 20%"}, statuses: "partial",
			plan: "snowline_display trailhead_display trailhead_preroll wild_ctv",
		},
	} {
		t.Run(name, func(t *testing.T) {
			out, refusal := refine.Apply(m, entries(c.entries...), drafts, nil)
			if refusal != nil {
				t.Fatal(refusal)
			}
			var statuses, planned []string
			for _, a := range out.Applied {
				statuses = append(statuses, a.Status)
			}
			for _, revised := range out.Drafts {
				for _, l := range revised.Draft.Lines {
					planned = append(planned, l.ProductID)
				}
			}
			slices.Sort(planned)
			if strings.Join(statuses, " ") != c.statuses || strings.Join(planned, " ") != c.plan ||
				slices.ContainsFunc(strings.Fields(c.has), func(id string) bool { return !markettest.HasID(out.Picks, id) }) ||
				slices.ContainsFunc(strings.Fields(c.lacks), func(id string) bool { return markettest.HasID(out.Picks, id) }) {
				t.Errorf("products %v, planned %v, answers %+v", markettest.IDs(out.Picks), planned, out.Applied)
			}
		})
	}
}

// spent returns the budget of the products whose ids end in suffix, to the nearest unit.
func spent(d plan.Draft, suffix string) int64 {
	var sum decimal.Decimal
	for _, l := range d.Lines {
		if strings.HasSuffix(l.ProductID, suffix) {
			sum = sum.Add(l.Budget.Decimal)
		}
	}
	return sum.Round(0).IntPart()
}

func TestAnAskIsAppliedOnlyIfItHolds(t *testing.T) {
	m := markettest.Demo(t)
	drafts := firstDraft(m)
	for ask, c := range map[string]struct {
		status, suffix string // of the products whose budget is checked
		gain           int64
	}{
		"more CTV, but keep display unchanged":           {"applied", "_display", 0},
		"more CTV, and don't cut display":                {"applied", "_display", 0},
		"raise the budget by $10k and put it all in CTV": {"applied", "_ctv", 10_000},
		"keep display as it is, and add audio":           {"applied", "_display", 0},
		"at least $20k in total":                         {"applied", "", 0},
		"remove Canada":                                  {"partial", "_display", 0},
		"only in California":                             {"partial", "_display", 0},
		"switch to CPCV":                                 {"partial", "_podcast", 0},
		"more CTV than display and online video":         {"partial", "_podcast", 0},
	} {
		out, _ := refine.Apply(m, entries("proposal p include "+ask), drafts, nil)
		if gain := spent(out.Drafts[0].Draft, c.suffix) - spent(drafts["p"], c.suffix); out.Applied[0].Status != c.status || gain != c.gain {
			t.Errorf("%q: %s gained %d; %+v", ask, c.suffix, gain, out.Applied[0])
		}
	}
}

func TestSeveralChangesAtOnce(t *testing.T) {
	m := markettest.Demo(t)
	drafts := firstDraft(m)
	was := func(suffix string) int64 { return spent(drafts["p"], suffix) }
	for ask, want := range map[string]map[string]int64{ // by the end of the products' ids
		"50 on CTV, 30 display and 20 pre-roll":                     {"_ctv": 25_000, "_display": 15_000, "_preroll": 10_000},
		"put $20k on CTV, and leave pre-roll alone":                 {"_ctv": 20_000, "_preroll": was("_preroll")},
		"$5k more on CTV, out of display. Don't touch the pre-roll": {"_ctv": was("_ctv") + 5_000, "_preroll": was("_preroll")},
		"take $4k off the total, and take it from display":          {"_display": was("_display") - 4_000, "_ctv": was("_ctv")},
		"Snowline is the wrong crowd, so take it off":               {"snowline_display": 0, "": 50_000},
		"drop wild_ctv and make it $40k":                            {"wild_ctv": 0, "": 40_000},
	} {
		out, _ := refine.Apply(m, entries("proposal p include "+ask), drafts, nil)
		for suffix, amount := range want {
			if got := spent(out.Drafts[0].Draft, suffix); got != amount || out.Applied[0].Status != adcp.RefinementDone {
				t.Errorf("%q: %q has %d, not %d; %+v", ask, suffix, got, amount, out.Applied[0])
			}
		}
	}
}

func TestEachEndOfTheFlightMovesByItself(t *testing.T) {
	m := markettest.Demo(t)
	drafts := firstDraft(m) // from 1 April to 30 June
	for ask, want := range map[string]string{
		"start on 15 April":                             "2027-04-15 to 2027-06-30",
		"start on 15 April, same length":                "2027-04-15 to 2027-07-14",
		"start on 5 July and finish on 1 August":        "2027-07-05 to 2027-08-01",
		"start a week earlier and end on the 20th":      "2027-03-25 to 2027-06-20",
		"push it back a month":                          "2027-05-01 to 2027-07-31",
		"push it back two weeks, but keep the end date": "2027-04-15 to 2027-06-30",
	} {
		out, _ := refine.Apply(m, entries("proposal p include "+ask), drafts, nil)
		if got := out.Drafts[0].Draft.Flight.String(); got != want || out.Applied[0].Status != adcp.RefinementDone {
			t.Errorf("%q: %s; %+v", ask, got, out.Applied[0])
		}
	}
}

func TestWordsLeftOverDecideTheStatus(t *testing.T) {
	m := markettest.Demo(t)
	drafts := firstDraft(m)
	for ask, want := range map[string]struct {
		status string
		same   bool
	}{
		"more CTV, because our founder adores a widescreen": {"applied", false},
		"more CTV, and make the logo bigger":                {"partial", false},
		"more CTV if it rains":                              {"unable", true},
		"add podcasts, but only at weekends":                {"unable", true},
		"looks great, thanks":                               {"unable", true},
	} {
		out, _ := refine.Apply(m, entries("proposal p include "+ask), drafts, nil)
		if out.Applied[0].Status != want.status || out.Drafts[0].Same != want.same {
			t.Errorf("%q: same is %t; %+v", ask, out.Drafts[0].Same, out.Applied[0])
		}
	}
}

func TestStatedChangesTakeThePlaceOfTheBuiltInReading(t *testing.T) {
	const text = "Der Fernseher soll 40 % bekommen"
	m := markettest.Demo(t)
	drafts := firstDraft(m)
	stated := []ask.StatedChange{{Op: "share", Channels: []string{"ctv"}, Percent: 40}}
	changes, err := ask.CheckStated(m.Vocabulary, text, stated, refine.ContextOf(&m, text, drafts["p"]))
	if err != nil {
		t.Fatal(err)
	}
	out, _ := refine.Apply(m, entries("proposal p include "+text), drafts, map[int][]change.Change{0: changes})
	if got := spent(out.Drafts[0].Draft, "_ctv"); got != 20_000 || out.Applied[0].Status != adcp.RefinementDone {
		t.Errorf("CTV has %d; %+v", got, out.Applied[0])
	}
}

func TestAnUntouchedProposalIsTheSameAndTheOldOneIsNeverChanged(t *testing.T) {
	m := markettest.Demo(t)
	drafts := firstDraft(m)
	before := fmt.Sprint(drafts)
	for ask, same := range map[string]bool{"": true, "make it purple": true, "more video": false} {
		if out, _ := refine.Apply(m, entries("proposal p include "+ask), drafts, nil); out.Drafts[0].Same != same || out.Drafts[0].From != "p" {
			t.Errorf("%q: %+v", ask, out.Drafts[0])
		}
	}
	if fmt.Sprint(drafts) != before {
		t.Error("the stored proposal was changed")
	}
}

func TestUnknownHiddenAndFilteredProducts(t *testing.T) {
	m := markettest.Demo(t)
	for _, id := range []string{"nothing", "summit_first_look"} {
		_, refusal := refine.Apply(m, entries("request more video", "product "+id+" omit"), nil, nil)
		if refusal == nil || refusal.Code != adcp.ProductNotFound || refusal.Field != "refine[1].product_id" {
			t.Errorf("%s: %v", id, refusal)
		}
	}
	position, _ := m.Find("wild_ctv")
	m.Allowed.Remove(uint32(position))
	out, _ := refine.Apply(m, entries("product wild_ctv include"), nil, nil)
	if len(out.Picks) > 0 || out.Applied[0].Status != adcp.RefinementUnable {
		t.Errorf("filtered out: %+v", out)
	}
}

// FuzzCurate holds every proposal to the rules, whatever the words.
func FuzzCurate(f *testing.F) {
	f.Add(markettest.OutdoorBrief, "shift 20% from display to video, cap CTV at 30%", "same audience but video")
	f.Add("billboards in LA, €9k a week, six weeks from May",
		"only guaranteed. extend by 2 weeks. 70/30 ooh to audio", "raise the budget to $30K")
	m := markettest.Demo(f)
	f.Fuzz(func(t *testing.T, text, ask, productAsk string) {
		r := &adcp.GetProductsRequest{Brief: text}
		s := curate.Brief(m, r)
		for _, d := range propose.Drafts(m, r, s) {
			checkDraft(t, m, r, d, s.Picks)
			r := entries("proposal p include "+ask, "request "+productAsk,
				"product wild_ctv more_like_this "+productAsk, "product nest_display include "+ask)
			out, refusal := refine.Apply(m, r, map[string]plan.Draft{"p": d}, nil)
			if refusal != nil {
				t.Fatal(refusal)
			}
			for _, revised := range out.Drafts {
				checkDraft(t, m, r, revised.Draft, out.Picks)
			}
		}
	})
}

func TestAnAskForTargetingIsNeverCalledApplied(t *testing.T) {
	m, r := markettest.Demo(t), &adcp.GetProductsRequest{Brief: "Video and display for sports fans in the US, $60K"}
	drafts := map[string]plan.Draft{"p": propose.Drafts(m, r, curate.Brief(m, r))[0]}
	for _, ask := range []string{"add Canada", "mobile only", "target women 25-54"} {
		if out, _ := refine.Apply(m, entries("proposal p include "+ask), drafts, nil); out.Applied[0].Status != "partial" {
			t.Errorf("%q: %+v", ask, out.Applied[0])
		}
	}
}
