package propose_test

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/curate"
	"github.com/avails/avails/curation/internal/curate/propose"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/curation/internal/testing/markettest"
	"github.com/avails/avails/internal/adcp"
)

func TestProposalsAreDistinctAndHaveEveryChannelAskedFor(t *testing.T) {
	m, r := markettest.Demo(t), &adcp.GetProductsRequest{Brief: markettest.OutdoorBrief}
	drafts := propose.Drafts(m, r, curate.Brief(m, r))
	if len(drafts) < 2 {
		t.Fatalf("got %d proposals", len(drafts))
	}
	for i, d := range drafts {
		var channels []string
		for _, l := range d.Lines {
			position, _ := m.Find(l.ProductID)
			channels = append(channels, m.Product(position).Channels...)
		}
		if d.Budget.String() != "50000" || !slices.Contains(channels, "display") ||
			!slices.Contains(channels, "olv") && !slices.Contains(channels, "ctv") {
			t.Errorf("%s spends %s in %v", d.Name, d.Budget, channels)
		}
		if i > 0 && d.Lines[0].Percent.Equal(drafts[0].Lines[0].Percent.Decimal) && len(d.Lines) == len(drafts[0].Lines) {
			t.Errorf("%s repeats the first", d.Name)
		}
	}
}

func TestAPlanShrinksToWhatIsLeftAndSaysSo(t *testing.T) {
	m, r := markettest.Demo(t), &adcp.GetProductsRequest{Brief: markettest.OutdoorBrief}
	m.Free = func(*product.Product, plan.Flight) curate.Room { return curate.Room{PerDay: 2000, Limited: true} }
	d := propose.Drafts(m, r, curate.Brief(m, r))[0]
	if d.Budget.GreaterThan(decimal.NewFromInt(20_000)) || !strings.Contains(d.Alignment, "USD 50,000 asked") {
		t.Errorf("%s: %s", d.Budget, d.Alignment)
	}
}

func TestABudgetInAnotherCurrencyIsConvertedOnlyAtThePublishersRate(t *testing.T) {
	m, r := markettest.Demo(t), &adcp.GetProductsRequest{Brief: "Parenting, CHF 9,000"}
	if d := propose.Drafts(m, r, curate.Brief(m, r))[0]; !strings.Contains(d.Alignment, "no rate from CHF") {
		t.Errorf("without a rate: %s", d.Alignment)
	}
	m.Rates = map[string]decimal.Decimal{"CHF": decimal.New(9, -1)}
	if d := propose.Drafts(m, r, curate.Brief(m, r))[0]; d.Currency != "USD" || d.Budget.String() != "10000" {
		t.Errorf("with a rate: %s %s", d.Currency, d.Budget)
	}
}

func firstPlan(t *testing.T, m curate.Market, text string) (plan.Draft, map[string]float64) {
	t.Helper()
	r := &adcp.GetProductsRequest{Brief: text}
	drafts, byChannel := propose.Drafts(m, r, curate.Brief(m, r)), map[string]float64{}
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
	d, byChannel := firstPlan(t, markettest.Demo(t), "Hiking boots in the US, $20k: 50% display, 30% podcasts and the rest on email.")
	if !maps.Equal(byChannel, map[string]float64{"display": 50, "podcast": 30, "email": 20}) ||
		!strings.Contains(d.Alignment, "stated split") {
		t.Errorf("%v: %s", byChannel, d.Alignment)
	}
}

func TestBudgetFollowsFit(t *testing.T) {
	m := markettest.Demo(t)
	const text = "Hiking boots in the US, $20k"
	d, _ := firstPlan(t, m, text)
	if offered := curate.Brief(m, &adcp.GetProductsRequest{Brief: text}).Picks; len(d.Lines) >= len(offered) {
		t.Errorf("all of %v have a share", markettest.IDs(offered))
	}
	for _, l := range d.Lines {
		if !strings.HasPrefix(l.ProductID, "trailhead") {
			t.Errorf("%s has a share", l.ProductID)
		}
	}
}

func TestTheNearestChannelStandsInForOneThatIsNotSold(t *testing.T) {
	d, byChannel := firstPlan(t, markettest.Demo(t), "An electric car, on linear TV in the US, $50k")
	if byChannel["ctv"] != 100 || !strings.Contains(d.Alignment, "CTV in place of linear TV") {
		t.Errorf("%v: %s", byChannel, d.Alignment)
	}
}

func TestAPlainRequestForVideoBuysOnlyVideo(t *testing.T) {
	for _, text := range []string{"$25,000 for video", "Video ads in Europe, 50k EUR"} {
		if _, byChannel := firstPlan(t, markettest.Demo(t), text); byChannel["olv"]+byChannel["ctv"] < 99.99 {
			t.Errorf("%q: %v", text, byChannel)
		}
	}
}

func TestRunOfNetworkIsBoughtWhenItIsAskedFor(t *testing.T) {
	d, _ := firstPlan(t, markettest.Demo(t), "Run-of-network display, $2,000")
	for _, l := range d.Lines {
		if !strings.HasPrefix(l.ProductID, "network") {
			t.Errorf("%s has a share", l.ProductID)
		}
	}
}

func TestNoPlanOutlastsAPriceByTime(t *testing.T) {
	m := markettest.Of([]*product.Product{markettest.Product(t, markettest.Object{
		"product_id": "takeover", "name": "Sports takeover", "description": "The sports front page.", "channels": []string{"display"},
		"delivery_type": "guaranteed",
		"pricing_options": []markettest.Object{{
			"pricing_option_id": "day", "pricing_model": "time", "currency": "USD", "fixed_price": 100,
			"parameters": markettest.Object{"time_unit": "day", "max_duration": 7},
		}},
	})})
	for brief, plans := range map[string]int{"Sports, March 1-7, $5K": 1, "Sports, March 1-8, $5K": 0} {
		r := &adcp.GetProductsRequest{Brief: brief}
		if got := len(propose.Drafts(m, r, curate.Brief(m, r))); got != plans {
			t.Errorf("%s: %d plans, want %d", brief, got, plans)
		}
	}
}
