package evaluation

import (
	"flag"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/curation/internal/curate"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/spectest"
)

var asksFolder = flag.String("asks", "", "score this folder's asks.json on its inventory.json, in place of ../shared/cases/briefs")

// askCase is a buyer's reply to the first proposal for a brief, with the effects that must then hold.
type askCase struct {
	ID     string      `json:"id"`
	Brief  string      `json:"brief"`
	Ask    string      `json:"ask"`
	Expect []askEffect `json:"expect"`
}

type askEffect struct {
	Raise   *askSelector `json:"raise"`
	Lower   *askSelector `json:"lower"`
	Drop    *askSelector `json:"drop"`
	Add     *askSelector `json:"add"`
	Keep    *askSelector `json:"keep"`
	Share   *askSelector `json:"share"`
	Percent float64      `json:"percent"`
	Total   float64      `json:"total"`
	Start   string       `json:"start"`
	End     string       `json:"end"`
	Decline bool         `json:"decline"`
}

type askSelector struct {
	IDs      []string `json:"ids"`
	Channels []string `json:"channels"`
}

// percentIn returns the part of a plan that a selector picks out.
func (s *askSelector) percentIn(in inventory, d plan.Draft) (percent float64) {
	for _, l := range d.Lines {
		position, _ := in.market.Find(l.ProductID)
		inChannel := slices.ContainsFunc(in.products[position].Channels, func(c string) bool { return slices.Contains(s.Channels, c) })
		if inChannel || slices.Contains(s.IDs, l.ProductID) {
			percent += l.Percent.InexactFloat64()
		}
	}
	return percent
}

func (e askEffect) holds(in inventory, before, after plan.Draft) bool {
	switch {
	case e.Raise != nil:
		return e.Raise.percentIn(in, after) > e.Raise.percentIn(in, before)
	case e.Add != nil:
		return e.Add.percentIn(in, after) > e.Add.percentIn(in, before)
	case e.Lower != nil:
		return e.Lower.percentIn(in, after) < e.Lower.percentIn(in, before)
	case e.Drop != nil:
		return e.Drop.percentIn(in, after) == 0
	case e.Keep != nil:
		return e.Keep.percentIn(in, after) > 0
	case e.Share != nil:
		return math.Abs(e.Share.percentIn(in, after)-e.Percent) <= 2
	case e.Total > 0:
		return math.Abs(after.Budget.InexactFloat64()-e.Total) <= e.Total*0.005
	case e.Start != "":
		return after.Flight.Start == e.Start
	}
	return after.Flight.End == e.End
}

func samePlan(a, b plan.Draft) bool {
	shares := func(d plan.Draft) map[string]string {
		byProduct := map[string]string{}
		for _, l := range d.Lines {
			byProduct[l.ProductID] = l.Percent.String()
		}
		return byProduct
	}
	return a.Budget.Equal(b.Budget.Decimal) && a.Flight == b.Flight && maps.Equal(shares(a), shares(b))
}

// try returns the answer to an ask, and whether it was the right one.
func (c askCase) try(t *testing.T, in inventory) (answer adcp.RefinementApplied, right bool) {
	t.Helper()
	request := &adcp.GetProductsRequest{Brief: c.Brief}
	drafts := curate.Propose(in.market, request, curate.Brief(in.market, request))
	if len(drafts) == 0 {
		return adcp.RefinementApplied{Notes: "The brief has no proposal to refine."}, false
	}
	before := drafts[0]
	entry := adcp.Refinement{Scope: adcp.ScopeProposal, ProposalID: "first", Action: adcp.ActionInclude, Ask: c.Ask}
	refine := &adcp.GetProductsRequest{Refine: []adcp.Refinement{entry}}
	out, refusal := curate.Refine(in.market, refine, map[string]plan.Draft{"first": before})
	if refusal != nil || len(out.Drafts) != 1 {
		t.Fatalf("%s: %v, %d proposals", c.ID, refusal, len(out.Drafts))
	}
	answer, after := out.Applied[0], out.Drafts[0].Draft
	if c.Expect[0].Decline {
		return answer, answer.Status != adcp.RefinementDone && samePlan(before, after)
	}
	broken := slices.ContainsFunc(c.Expect, func(e askEffect) bool { return !e.holds(in, before, after) })
	return answer, answer.Status != adcp.RefinementUnable && !broken
}

// askTally counts the right answers among some.
type askTally struct{ right, of int }

func (a *askTally) count(right bool) {
	if a.of++; right {
		a.right++
	}
}

func readAskFile[T any](t *testing.T, path string) (list []T) {
	t.Helper()
	text, err := os.ReadFile(path)
	if err == nil {
		err = json.Unmarshal(text, &list)
	}
	if err != nil {
		t.Fatal(err)
	}
	return list
}

// TestAsksAsBuyersWriteThem scores asks as score.mjs, in the same folder, does over the wire.
func TestAsksAsBuyersWriteThem(t *testing.T) {
	folder := *asksFolder
	if folder == "" {
		folder = spectest.Path(t, "cases/briefs")
	}
	in := inventoryOf(t, "USD", readAskFile[jsontext.Value](t, filepath.Join(folder, "inventory.json")))
	var followed, declined, truthful askTally
	for _, c := range readAskFile[askCase](t, filepath.Join(folder, "asks.json")) {
		answer, right := c.try(t, in)
		if c.Expect[0].Decline {
			declined.count(right)
		} else {
			followed.count(right)
		}
		if answer.Status == adcp.RefinementDone {
			truthful.count(right)
		}
		if !right {
			t.Logf("missed %s %q: %s. %s", c.ID, c.Ask, answer.Status, answer.Notes)
		}
	}
	for _, figure := range []struct {
		name string
		askTally
		floor float64
	}{{"asks followed", followed, 0.85}, {"impossible asks declined", declined, 0.85}, {`"applied" is true`, truthful, 0.95}} {
		t.Logf("%s: %d of %d", figure.name, figure.right, figure.of)
		if figure.of == 0 || float64(figure.right) < figure.floor*float64(figure.of) {
			t.Errorf("%s is under %.2f", figure.name, figure.floor)
		}
	}
}
