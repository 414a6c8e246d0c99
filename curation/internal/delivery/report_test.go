package delivery

import (
	"testing"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

func TestAHeaderSaysWhatItsFiguresMean(t *testing.T) {
	const plain, withSpend = `{"impressions":1200,"spend":0}`, `{"impressions":1200,"spend":12.5}`
	const dump = "Dimension.DATE,Dimension.LINE_ITEM_NAME,Column.AD_SERVER_IMPRESSIONS,Column.AD_SERVER_CPM_AND_CPC_REVENUE"
	for file, want := range map[string]string{
		dump + "\n2030-01-02,x,1200,12500000":                                           withSpend,
		"Day,Line,Impr.,Cost (micros)\n2030-01-02,x,1200,12500000":                      withSpend,
		"Date (UTC),Line,Imps,Revenue USD\n2030-01-02,x,1200,12.50":                     withSpend,
		"Day,Line,Imps,Revenue [$],Currency\n2030-01-02,x,1200,12.50,usd":               withSpend,
		"Day,Line,Imps,Avg. cost,Viewable %,Clicks (unique)\n2030-01-02,x,1200,10,65,3": plain,
		"Day,Line,Imps,Revenue (000s)\n2030-01-02,x,1200,3":                             plain,
	} {
		r, err := Open([]byte(file), Options{})
		if err != nil {
			t.Fatalf("%s: %v", file, err)
		}
		if day, err := r.Read(r.Rows[0], "USD"); err != nil || day.Date != "2030-01-02" || store.Encode(day.Metrics) != want {
			t.Errorf("%s: got %s (%v), want %s", file, store.Encode(day), err, want)
		}
	}
}

func TestAVendorsCountsAddUpAndItsScoresDoNot(t *testing.T) {
	const file = "Day,Line,Imps,Attention,panel.example:visits:count\n2030-01-02,x,1000,2,5\n2030-01-03,x,9000,,\n2030-01-04,x,3000,6,7"
	r, err := Open([]byte(file), Options{Columns: map[string]string{"Attention": "gaze.example:attention:score"}})
	if err != nil {
		t.Fatal(err)
	}
	var total Metrics
	for _, row := range r.Rows {
		day, err := r.Read(row, "USD")
		if err != nil {
			t.Fatal(err)
		}
		total = total.Plus(day.Metrics)
	}
	const want = `[{"vendor":{"domain":"gaze.example"},"metric_id":"attention","value":5,"unit":"score"},` +
		`{"vendor":{"domain":"panel.example"},"metric_id":"visits","value":12,"unit":"count"}]`
	if got := store.Encode(total.Vendors); got != want {
		t.Errorf("got %s", got)
	}
}

func TestTheRateOfAnAuctionIsWhatItCost(t *testing.T) {
	bid := plan.Line{Model: "cpm", Price: adcp.Dec(decimal.NewFromInt(9))}
	fixed := bid
	fixed.Fixed = true
	m := Metrics{Impressions: 4000, Spend: adcp.Dec(decimal.NewFromInt(30))}
	if got := store.Encode([]adcp.Decimal{m.Rate(bid), m.Rate(fixed), Metrics{}.Rate(bid)}); got != "[7.5,9,9]" {
		t.Errorf("the rates are %s", got)
	}
	if _, known := m.Cost(bid, 1); known {
		t.Error("an auction's cost was worked out from its bid")
	}
}
