package plan

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/adcp/mediaplan"
	"github.com/avails/avails/internal/testing/spectest"
)

var (
	dec   = decimal.RequireFromString
	march = Flight{"2027-03-01", "2027-03-10"}
	stock = &product.Product{ID: "p", DeliveryType: "guaranteed", Seller: product.Seller{
		Limited: true, CapacityPerDay: 100_000, Particulars: &product.Particulars{ClickRate: dec("0.002")},
	}}
)

func price(model, amount string) product.Price {
	return product.Price{ID: model, Model: model, Currency: "USD", Fixed: true, Amount: dec(amount), MinSpend: dec("100"), TimeUnit: "week"}
}

func TestNeed(t *testing.T) {
	for _, c := range []struct{ model, amount, want string }{
		{"cpm", "12", "83333 false true"}, {"cpc", "0.5", "1000000 false true"}, {"cpcv", "0.03", "0 false false"}, {"cpm", "0", "0 false false"},
		{"time", "700", "1000000 true true"}, {"cpm", "3.333333333333333333333333", "300000 false true"},
	} {
		if got := fmt.Sprint(Need(stock, price(c.model, c.amount), dec("1000"), march)); got != c.want {
			t.Errorf("%s at %s: got %s, want %s", c.model, c.amount, got, c.want)
		}
	}
}

// sample is 3,000 at a CPM of 10, 600 at a CPC of 0.50, and two weeks at 700.
func sample() Draft {
	d := Draft{Name: "Plan", Currency: "USD", Flight: march}
	for i, p := range []product.Price{price("cpm", "10"), price("cpc", "0.5"), price("time", "700")} {
		d.Lines = append(d.Lines, NewLine(stock, p))
		d.Lines[i].ProductID = p.Model
	}
	return d.WithShares([]int64{3000_00, 600_00, 1400_00})
}

func summary(d Draft) (s string) {
	for _, l := range d.Lines {
		s += fmt.Sprintf("%s %s%% %d, ", l.Budget, l.Percent, l.Impressions)
	}
	return s + d.Budget.String()
}

func TestChanges(t *testing.T) {
	d := sample()
	for want, got := range map[string]Draft{
		"3000 60% 300000, 600 12% 600000, 1400 28% 1000000, 5000":           d,
		"500.01 25.01% 50001, 100 5% 100000, 1400 69.99% 1000000, 2000.01":  d.WithBudget(dec("2000.01")),
		"3583.34 71.67% 358334, 716.66 14.33% 716660, 700 14% 700000, 5000": d.WithFlight(Flight{"2027-03-01", "2027-03-07"}),
		"3000 60% 375000, 600 12% 600000, 1400 28% 1000000, 5000":           d.WithPrice("cpm", dec("8")),
	} {
		if summary(got) != want {
			t.Errorf("got  %s\nwant %s", summary(got), want)
		}
	}
	least, most := d.Range()
	if least != 2000_00 || most != 7400_00 || under(d.WithBudget(dec("2000"))) || !under(d.WithBudget(dec("1999"))) {
		t.Errorf("the range is %d to %d", least, most)
	}
}

// The stored form is kept for good, so this text may gain members but never change one.
func TestStoredForm(t *testing.T) {
	const stored = `{"name":"Plan","currency":"USD","budget":600,"flight":{"start":"2027-03-01","end":"2027-03-10"},` +
		`"lines":[{"product_id":"cpc","product_name":"",` +
		`"pricing_option_id":"cpc","pricing_model":"cpc","fixed":true,"guaranteed":true,"price":0.5,"min_spend":100,"percent":100,` +
		`"budget":600,"impressions":600000,"rate":0.002,"time_unit":"week","per_day":100000}]}`
	var d Draft
	if err := json.Unmarshal([]byte(stored), &d); err != nil {
		t.Fatal(err)
	}
	if again, _ := json.Marshal(d.WithBudget(dec("600"))); string(again) != stored {
		t.Errorf("got %s", again)
	}
}

func TestWire(t *testing.T) {
	now := time.Date(2027, 1, 11, 0, 0, 0, 0, time.UTC)
	p := sample().Wire("id", mediaplan.ProposalCommitted, now.Add(time.Hour), now, time.FixedZone("", -5*3600))
	terms := mediaplan.InsertionOrderTerms{TotalBudget: adcp.Money{Amount: p.Ext.Avails.Budget, Currency: "USD"}}
	p.InsertionOrder = &mediaplan.InsertionOrder{IOID: "io", Terms: terms}
	p.Ext.Others = []byte(`{"other":1}`)
	doc, err := json.Marshal(p)
	if err != nil {
		t.Fatal(err)
	}
	spectest.Validate(t, "core/proposal.json", doc)
	var back struct {
		Ext struct {
			Other int `json:"other"`
		} `json:"ext"`
	}
	if err := json.Unmarshal(doc, &back); err != nil || back.Ext.Other != 1 {
		t.Errorf("ext lost its other members: %s", doc)
	}
	got := fmt.Sprintln(p.Allocations[0].EndTime.Format(time.RFC3339), p.Allocations[0].Forecast.Method,
		p.Allocations[1].Forecast.Points[0].Metrics.Clicks.Mid,
		p.Forecast.Method, p.Forecast.Points[0].Metrics.Impressions.Mid)
	if want := "2027-03-11T00:00:00-05:00 guaranteed 1200 estimate 1900000\n"; got != want {
		t.Errorf("got %s", got)
	}
}

func TestSplitIsExactWheneverTheLimitsAllow(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 20_000 {
		parts := make([]Part, 1+r.IntN(6))
		var least, most, sum int64
		for i := range parts {
			low := r.Int64N(3) * r.Int64N(100)
			parts[i] = Part{Weight: r.Int64N(1000), Min: low, Max: low + r.Int64N(3)*r.Int64N(300)}
			least, most = least+parts[i].Min, most+parts[i].Max
		}
		total := r.Int64N(900)
		for i, share := range Split(total, parts) {
			if sum += share; share < parts[i].Min || share > parts[i].Max {
				t.Fatalf("%d among %v gives part %d %d", total, parts, i, share)
			}
		}
		if sum != min(max(total, least), most) {
			t.Fatalf("%d among %v sums to %d", total, parts, sum)
		}
	}
}

// under reports whether some line has less than its minimum spend.
func under(d Draft) bool {
	return slices.ContainsFunc(d.Lines, func(l Line) bool { return l.Budget.LessThan(l.MinSpend.Decimal) })
}
