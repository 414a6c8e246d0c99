package curate_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/avails/avails/curation/internal/curate"
	"github.com/avails/avails/curation/internal/curate/propose"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/testing/markettest"
	"github.com/avails/avails/internal/adcp"
)

func TestVagueBriefsGetAVariedSelection(t *testing.T) {
	m := markettest.Demo(t)
	for _, text := range []string{
		"", "Show all available products", "Available inventory for testing", "$20k in March", "brand awareness", "Version negotiation probe",
	} {
		s, channels := curate.Brief(m, &adcp.GetProductsRequest{Brief: text}), map[string]bool{}
		for _, pick := range s.Picks {
			if channels[pick.Product.Channels[0]] = true; pick.Reason == "" {
				t.Errorf("%q: %s has no reason", text, pick.Product.ID)
			}
		}
		if s.Question != "" || len(channels) < 4 || len(s.Picks) > curate.MaxPicks {
			t.Errorf("%q gave %v and the question %q", text, markettest.IDs(s.Picks), s.Question)
		}
	}
}

func TestNothingToGoByGetsAQuestionWhoseSuggestionsWork(t *testing.T) {
	m := markettest.Demo(t)
	for _, text := range []string{"hi", "test", "asdf qwer", "?!", "no"} {
		s := curate.Brief(m, &adcp.GetProductsRequest{Brief: text})
		if s.Question == "" || len(s.Picks) > 0 || len(s.Suggestions) == 0 {
			t.Fatalf("%q gave %v and the question %q", text, markettest.IDs(s.Picks), s.Question)
		}
		for _, suggestion := range s.Suggestions {
			if len(curate.Brief(m, &adcp.GetProductsRequest{Brief: suggestion}).Picks) == 0 {
				t.Errorf("the suggestion %q finds nothing", suggestion)
			}
		}
	}
}

func TestNoFitIsSaid(t *testing.T) {
	m := markettest.Demo(t)
	for text, want := range map[string]string{
		"cinema ads": "No cinema", "podcasts in Brazil": "Brazil", "influencers only, $100 budget": "minimum spend",
		"dog food in the UK": `"dog food"`, "Only titles for dentists will do.": "exact fit", "leaflets through doors": "leaflets",
	} {
		r := &adcp.GetProductsRequest{Brief: text}
		if s := curate.Brief(m, r); len(propose.Drafts(m, r, s)) > 0 || s.Question != "" || !strings.Contains(s.Note, want) || s.Reading == nil {
			t.Errorf("%q gave %v and the note %q", text, markettest.IDs(s.Picks), s.Note)
		}
	}
}

func TestFiltersBeatTheText(t *testing.T) {
	m := markettest.Demo(t)
	for _, position := range m.Allowed.ToArray() {
		if !slices.Contains(m.Product(int(position)).Channels, "display") {
			m.Allowed.Remove(position)
		}
	}
	r := markettest.Request(t, `{"brief": "Sports video, no display, $90k in Q3", "filters": {"channels": ["display"],
		"start_date": "2027-02-01", "end_date": "2027-02-14", "budget_range": {"max": 20000, "currency": "USD"}}}`)
	drafts := propose.Drafts(m, r, curate.Brief(m, r))
	if len(drafts) == 0 || drafts[0].Budget.String() != "20000" || drafts[0].Flight != (plan.Flight{Start: "2027-02-01", End: "2027-02-14"}) {
		t.Fatalf("got %+v", drafts)
	}
}

func TestAReasonNamesTheSubjectAndWhatItAnswers(t *testing.T) {
	m := markettest.Demo(t)
	for text, want := range map[string]string{
		"An SUV, on display":   `It is about cars, which matches "SUV" in the brief`,
		"Hiking podcasts":      "It is about hiking, as the brief asks",
		"Banners in Denver":    "It is local to Denver.",
		"A sportsbook, on CTV": "which suits sportsbooks",
	} {
		if reason := curate.Brief(m, &adcp.GetProductsRequest{Brief: text}).Picks[0].Reason; !strings.Contains(reason, want) {
			t.Errorf("%q: %s", text, reason)
		}
	}
}
