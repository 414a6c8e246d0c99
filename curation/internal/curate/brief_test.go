package curate

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"
	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
)

const outdoorBrief = "Premium video and display on outdoor lifestyle. Q2 flight, $50K budget. Adults 25-54, US."

func request(t *testing.T, doc string) *adcp.GetProductsRequest {
	t.Helper()
	r := new(adcp.GetProductsRequest)
	if err := json.Unmarshal([]byte(doc), r); err != nil {
		t.Fatal(err)
	}
	return r
}

func TestVagueBriefsGetAVariedSelection(t *testing.T) {
	m := demoMarket(t)
	for _, text := range []string{"", "Show all available products", "Available inventory for testing", "$20k in March", "brand awareness", "Version negotiation probe"} {
		s, channels := Brief(m, &adcp.GetProductsRequest{Brief: text}), map[string]bool{}
		for _, pick := range s.Picks {
			if channels[pick.Product.Channels[0]] = true; pick.Reason == "" {
				t.Errorf("%q: %s has no reason", text, pick.Product.ID)
			}
		}
		if s.Question != "" || len(channels) < 4 || len(s.Picks) > maxPicks {
			t.Errorf("%q gave %v and the question %q", text, ids(s.Picks), s.Question)
		}
	}
}

func TestNothingToGoByGetsAQuestionWhoseSuggestionsWork(t *testing.T) {
	m := demoMarket(t)
	for _, text := range []string{"hi", "test", "asdf qwer", "?!", "no"} {
		s := Brief(m, &adcp.GetProductsRequest{Brief: text})
		if s.Question == "" || len(s.Picks) > 0 || len(s.Suggestions) == 0 {
			t.Fatalf("%q gave %v and the question %q", text, ids(s.Picks), s.Question)
		}
		for _, suggestion := range s.Suggestions {
			if len(Brief(m, &adcp.GetProductsRequest{Brief: suggestion}).Picks) == 0 {
				t.Errorf("the suggestion %q finds nothing", suggestion)
			}
		}
	}
}

func TestNoFitIsSaid(t *testing.T) {
	m := demoMarket(t)
	for text, want := range map[string]string{
		"cinema ads": "No cinema", "podcasts in Brazil": "Brazil", "influencers only, $100 budget": "minimum spend",
		"dog food in the UK": `"dog food"`, "Only titles for dentists will do.": "exact fit", "leaflets through doors": "leaflets",
	} {
		r := &adcp.GetProductsRequest{Brief: text}
		if s := Brief(m, r); len(Propose(m, r, s)) > 0 || s.Question != "" || !strings.Contains(s.Note, want) || s.Reading == nil {
			t.Errorf("%q gave %v and the note %q", text, ids(s.Picks), s.Note)
		}
	}
}

func TestFiltersBeatTheText(t *testing.T) {
	m := demoMarket(t)
	for _, position := range m.Allowed.ToArray() {
		if !slices.Contains(m.Product(int(position)).Channels, "display") {
			m.Allowed.Remove(position)
		}
	}
	r := request(t, `{"brief": "Sports video, no display, $90k in Q3", "filters": {"channels": ["display"],
		"start_date": "2027-02-01", "end_date": "2027-02-14", "budget_range": {"max": 20000, "currency": "USD"}}}`)
	drafts := Propose(m, r, Brief(m, r))
	if len(drafts) == 0 || drafts[0].Budget.String() != "20000" || drafts[0].Flight != (plan.Flight{Start: "2027-02-01", End: "2027-02-14"}) {
		t.Fatalf("got %+v", drafts)
	}
}

func TestProposalsAreDistinctAndHaveEveryChannelAskedFor(t *testing.T) {
	m, r := demoMarket(t), &adcp.GetProductsRequest{Brief: outdoorBrief}
	drafts := Propose(m, r, Brief(m, r))
	if len(drafts) < 2 {
		t.Fatalf("got %d proposals", len(drafts))
	}
	for i, d := range drafts {
		var channels []string
		for _, l := range d.Lines {
			position, _ := m.Find(l.ProductID)
			channels = append(channels, m.Product(position).Channels...)
		}
		if d.Budget.String() != "50000" || !slices.Contains(channels, "display") || !slices.Contains(channels, "olv") && !slices.Contains(channels, "ctv") {
			t.Errorf("%s spends %s in %v", d.Name, d.Budget, channels)
		}
		if i > 0 && d.Lines[0].Percent.Equal(drafts[0].Lines[0].Percent.Decimal) && len(d.Lines) == len(drafts[0].Lines) {
			t.Errorf("%s repeats the first", d.Name)
		}
	}
}

func TestAPlanShrinksToWhatIsLeftAndSaysSo(t *testing.T) {
	m, r := demoMarket(t), &adcp.GetProductsRequest{Brief: outdoorBrief}
	m.Free = func(*product.Product, plan.Flight) Room { return Room{PerDay: 2000, Limited: true} }
	d := Propose(m, r, Brief(m, r))[0]
	if d.Budget.GreaterThan(decimal.NewFromInt(20_000)) || !strings.Contains(d.Alignment, "USD 50,000 asked") {
		t.Errorf("%s: %s", d.Budget, d.Alignment)
	}
}

func TestABudgetInAnotherCurrencyIsConvertedOnlyAtThePublishersRate(t *testing.T) {
	m, r := demoMarket(t), &adcp.GetProductsRequest{Brief: "Parenting, CHF 9,000"}
	if d := Propose(m, r, Brief(m, r))[0]; !strings.Contains(d.Alignment, "no rate from CHF") {
		t.Errorf("without a rate: %s", d.Alignment)
	}
	m.Rates = map[string]decimal.Decimal{"CHF": decimal.New(9, -1)}
	if d := Propose(m, r, Brief(m, r))[0]; d.Currency != "USD" || d.Budget.String() != "10000" {
		t.Errorf("with a rate: %s %s", d.Currency, d.Budget)
	}
}

func firstPlan(t *testing.T, m Market, text string) (plan.Draft, map[string]float64) {
	t.Helper()
	r := &adcp.GetProductsRequest{Brief: text}
	drafts, byChannel := Propose(m, r, Brief(m, r)), map[string]float64{}
	if len(drafts) == 0 {
		t.Fatalf("%q has no proposal", text)
	}
	for _, l := range drafts[0].Lines {
		position, _ := m.Find(l.ProductID)
		byChannel[m.Product(position).Channels[0]] += l.Percent.InexactFloat64()
	}
	return drafts[0], byChannel
}

func TestAStatedSplitIsKept(t *testing.T) {
	d, byChannel := firstPlan(t, demoMarket(t), "Hiking boots in the US, $20k: 50% display, 30% podcasts and the rest on email.")
	if !maps.Equal(byChannel, map[string]float64{"display": 50, "podcast": 30, "email": 20}) || !strings.Contains(d.Alignment, "stated split") {
		t.Errorf("%v: %s", byChannel, d.Alignment)
	}
}

func TestBudgetFollowsFit(t *testing.T) {
	m := demoMarket(t)
	const text = "Hiking boots in the US, $20k"
	d, _ := firstPlan(t, m, text)
	if offered := Brief(m, &adcp.GetProductsRequest{Brief: text}).Picks; len(d.Lines) >= len(offered) {
		t.Errorf("all of %v have a share", ids(offered))
	}
	for _, l := range d.Lines {
		if !strings.HasPrefix(l.ProductID, "trailhead") {
			t.Errorf("%s has a share", l.ProductID)
		}
	}
}

func TestTheNearestChannelStandsInForOneThatIsNotSold(t *testing.T) {
	d, byChannel := firstPlan(t, demoMarket(t), "An electric car, on linear TV in the US, $50k")
	if byChannel["ctv"] != 100 || !strings.Contains(d.Alignment, "CTV in place of linear TV") {
		t.Errorf("%v: %s", byChannel, d.Alignment)
	}
}

func TestAPlainRequestForVideoBuysOnlyVideo(t *testing.T) {
	for _, text := range []string{"$25,000 for video", "Video ads in Europe, 50k EUR"} {
		if _, byChannel := firstPlan(t, demoMarket(t), text); byChannel["olv"]+byChannel["ctv"] < 99.99 {
			t.Errorf("%q: %v", text, byChannel)
		}
	}
}

func TestRunOfNetworkIsBoughtWhenItIsAskedFor(t *testing.T) {
	d, _ := firstPlan(t, demoMarket(t), "Run-of-network display, $2,000")
	for _, l := range d.Lines {
		if !strings.HasPrefix(l.ProductID, "network") {
			t.Errorf("%s has a share", l.ProductID)
		}
	}
}

func TestAReasonNamesTheSubjectAndWhatItAnswers(t *testing.T) {
	m := demoMarket(t)
	for text, want := range map[string]string{
		"An SUV, on display":   `It is about cars, which matches "SUV" in the brief`,
		"Hiking podcasts":      "It is about hiking, as the brief asks",
		"Banners in Denver":    "It is local to Denver.",
		"A sportsbook, on CTV": "which suits sportsbooks",
	} {
		if reason := Brief(m, &adcp.GetProductsRequest{Brief: text}).Picks[0].Reason; !strings.Contains(reason, want) {
			t.Errorf("%q: %s", text, reason)
		}
	}
}
