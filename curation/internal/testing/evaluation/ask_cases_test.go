package evaluation

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/curation/internal/curate"
	"github.com/avails/avails/curation/internal/curate/propose"
	"github.com/avails/avails/curation/internal/curate/refine"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/scoring"
	"github.com/avails/avails/internal/testing/spectest"
)

const firstPlan = "first"

// desk is a scoring.Seller in the process. It keeps the first plan of its last brief.
type desk struct {
	market curate.Market
	first  plan.Draft
}

func (d *desk) Brief(_ context.Context, text string) (*scoring.Answer, error) {
	request := &adcp.GetProductsRequest{Brief: text}
	drafts := propose.Drafts(d.market, request, curate.Brief(d.market, request))
	if len(drafts) == 0 {
		return new(scoring.Answer), nil
	}
	d.first = drafts[0]
	return answerOf(d.first, nil)
}

func (d *desk) Refine(_ context.Context, proposalID, ask string) (*scoring.Answer, error) {
	entry := adcp.Refinement{Scope: adcp.ScopeProposal, ProposalID: proposalID, Action: adcp.ActionInclude, Ask: ask}
	request := &adcp.GetProductsRequest{Refine: []adcp.Refinement{entry}}
	out, refusal := refine.Apply(d.market, request, map[string]plan.Draft{firstPlan: d.first}, nil)
	if refusal != nil {
		return nil, refusal
	}
	if len(out.Drafts) != 1 {
		return nil, fmt.Errorf("%d proposals", len(out.Drafts))
	}
	return answerOf(out.Drafts[0].Draft, out.Applied)
}

// answerOf puts a plan as the wire has it.
func answerOf(d plan.Draft, applied []adcp.RefinementApplied) (*scoring.Answer, error) {
	var lines []string
	for _, l := range d.Lines {
		lines = append(lines, fmt.Sprintf(`{"product_id":%q,"allocation_percentage":%s}`, l.ProductID, l.Percent))
	}
	text := fmt.Appendf(nil, `[{"proposal_id":%q,"allocations":[%s],"ext":{"avails":{"budget":%s,"start_date":%q,"end_date":%q}}}]`,
		firstPlan, strings.Join(lines, ","), d.Budget, d.Flight.Start, d.Flight.End)
	answer := &scoring.Answer{Applied: applied}
	return answer, json.Unmarshal(text, &answer.Proposals)
}

func TestAsksAsBuyersWriteThem(t *testing.T) {
	folder, err := scoring.Read(spectest.Path(t, "cases/briefs"))
	if err != nil {
		t.Fatal(err)
	}
	var docs []jsontext.Value
	text, err := os.ReadFile(folder.Inventory)
	if err == nil {
		err = json.Unmarshal(text, &docs)
	}
	if err != nil {
		t.Fatal(err)
	}
	in, channels := inventoryOf(t, "USD", docs), scoring.Inventory{}
	for _, p := range in.products {
		channels[p.ID] = p.Channels
	}
	folder.Briefs = nil
	report, err := folder.Score(t.Context(), &desk{market: in.market}, channels, func(int, int) {})
	if err != nil {
		t.Fatal(err)
	}
	t.Log(report.Figures, report.Misses)
	for name, floor := range map[string]float64{"asks followed": 0.85, "impossible asks declined": 0.85, `"applied" is true`: 0.95} {
		at := slices.IndexFunc(report.Figures, func(f scoring.Figure) bool { return f.Name == name })
		if at < 0 || report.Figures[at].Mean() < floor {
			t.Errorf("%s is under %.2f", name, floor)
		}
	}
}
