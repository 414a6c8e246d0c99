package evaluation

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/avails/avails/curation/internal/curate"
	"github.com/avails/avails/curation/internal/curate/propose"
	"github.com/avails/avails/curation/internal/curate/refine"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/internal/adcp"
)

const refinedBrief = "Video and display on outdoor lifestyle. Q2, $50K."

// measures returns what the labels speak of: the percentage in each channel and topic, the total, and so on.
func measures(in inventory, d plan.Draft) map[string]float64 {
	m := map[string]float64{"total": d.Budget.InexactFloat64(), "days": float64(d.Flight.Days()), "even": 1, "lines": float64(len(d.Lines))}
	var impressions int64
	for _, l := range d.Lines {
		position, _ := in.market.Find(l.ProductID)
		p := in.products[position]
		for _, name := range slices.Concat(p.Channels, p.Seller.Topics, []string{p.DeliveryType}) {
			m[name] += l.Percent.InexactFloat64()
		}
		if impressions += l.Impressions; math.Abs(l.Percent.Sub(d.Lines[0].Percent.Decimal).InexactFloat64()) > 0.1 {
			m["even"] = 0
		}
	}
	m["video"], m["audio"], m["cpm"] = m["olv"]+m["ctv"], m["podcast"]+m["streaming_audio"], m["total"]*1000/float64(impressions)
	return m
}

var condition = regexp.MustCompile(`^([a-z_]+)([-+]|[<>]?=)([0-9.]*)$`)

func holds(label string, before, after map[string]float64) bool {
	const slack = 0.011
	parts := condition.FindStringSubmatch(label)
	got, want := after[parts[1]], before[parts[1]]
	if parts[3] != "" {
		want, _ = strconv.ParseFloat(parts[3], 64)
	}
	return map[string]bool{
		"+": got > want+slack, "-": got < want-slack, "=": math.Abs(got-want) < slack, "<=": got < want+slack, ">=": got > want-slack,
	}[parts[2]]
}

func TestAsks(t *testing.T) {
	in, request := demoInventory(t), &adcp.GetProductsRequest{Brief: refinedBrief}
	first := propose.Drafts(in.market, request, curate.Brief(in.market, request))[0]
	for _, set := range []string{"tuning", "held-out"} {
		rows, right, untruthful := table(t, "asks-"+set+".txt"), 0, 0
		for _, row := range rows {
			entry := adcp.Refinement{Scope: adcp.ScopeProposal, ProposalID: "first", Action: adcp.ActionInclude, Ask: row[0]}
			call := &adcp.GetProductsRequest{Refine: []adcp.Refinement{entry}}
			out, refusal := refine.Apply(in.market, call, map[string]plan.Draft{"first": first}, nil)
			if refusal != nil || len(out.Drafts) != 1 {
				t.Fatalf("%q: %v, %d proposals", row[0], refusal, len(out.Drafts))
			}
			after, answer := measures(in, out.Drafts[0].Draft), out.Applied[0]
			if out.Drafts[0].Same {
				after["same"] = 1
			}
			done := !slices.ContainsFunc(strings.Fields(row[2]), func(label string) bool { return !holds(label, measures(in, first), after) })
			if done && answer.Status == row[1] {
				right++
				continue
			}
			if t.Logf("  %q: %s. %s", row[0], answer.Status, answer.Notes); answer.Status == adcp.RefinementDone {
				untruthful++
			}
		}
		t.Logf("%s, %d asks: %d as labelled, %d wrongly called applied", set, len(rows), right, untruthful)
		if right < len(rows) {
			t.Errorf("%s falls short", set)
		}
	}
}
