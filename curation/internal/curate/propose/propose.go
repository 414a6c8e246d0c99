// Package propose divides a budget among chosen products, within their minimum spends and what is left of them, and drafts
// a few distinct proposals. It does not search for products or read asks, and nothing that it drafts is stored or held.
package propose

import (
	"cmp"
	"slices"

	"github.com/avails/avails/curation/internal/curate"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/internal/adcp"
)

// Drafts returns up to three distinct plans made of the selection's picks, which it takes to be best first.
func Drafts(m curate.Market, r *adcp.GetProductsRequest, s curate.Selection) []plan.Draft {
	w := s.Want
	if w == nil {
		w = m.ReadWant(r.Brief, r)
	}
	p := NewPlanner(&m, w, s.Picks)
	if p == nil || s.Unsuitable {
		return nil
	}
	var mixes []Mix
	var drafts []plan.Draft
	for _, how := range strategies {
		if len(drafts) == maxProposals {
			break
		}
		x := p.compose(how)
		// An alternative that leaves much of the budget unspent is none.
		if len(x) == 0 || len(mixes) > 0 && x.Total() < mixes[0].Total()/10*8 ||
			slices.ContainsFunc(mixes, func(other Mix) bool { return x.Distance(other) < leastDistance }) {
			continue
		}
		if how.name == strategies[1].name && len(mixes) > 0 && x.impressions() <= mixes[0].impressions() {
			continue
		}
		mixes = append(mixes, x)
		heading := plan.Draft{Name: how.name, Description: how.description, Alignment: p.alignment(x), Brief: r.Brief}
		drafts = append(drafts, x.Draft(heading, p.Frame))
	}
	return drafts
}

// strategy is one way to turn the best products into a plan.
type strategy struct {
	name, description string
	size              int
	// order returns the slots that it would use, best first, with their weights as amounts.
	order func(Mix) Mix
}

// shortList keeps the plans that go by price or delivery among the products that fit best.
const shortList = 7

var strategies = [...]strategy{
	{"Best match", "The products that fit the brief best, with more budget for the better fits.", 5, byRank},
	{"Most impressions", "The lowest-priced of the products that fit, weighted towards the cheapest.", 4, byPrice},
	{"Guaranteed delivery", "Only guaranteed products at fixed prices.", 3, func(x Mix) Mix {
		return byRank(x.Where(func(s *curate.Slot) bool { return s.Line.Guaranteed && s.Line.Fixed }))
	}},
	{"Focused", "The whole budget on the fewest, closest fits, for weight over breadth.", 1, byRank},
}

const (
	maxProposals = 3
	// leastDistance is the percentage of the budget by which two plans must differ to both be offered.
	leastDistance = 20
)

// A product has a share of a plan if it fits at least firmFit as well as the best. One down
// to spareFit is added only when those cannot take the budget, and a weaker one never is.
const (
	firmFit  = 0.7
	spareFit = 0.5
	// secondFit is enough where a plan would otherwise rest on one product.
	secondFit = 0.55
)

// byRank weighs products by the cube of their fit, or else by their order.
func byRank(x Mix) Mix {
	x = slices.Clone(x)
	for i := range x {
		x[i].Amount = int64(6000 / (i + 3))
		if x[i].Suits > 0 {
			fit := max(x[i].Suits, spareFit)
			x[i].Amount = int64(2000 * fit * fit * fit)
		}
	}
	return x
}

func byPrice(x Mix) Mix {
	seen := 0
	x = x.Where(func(s *curate.Slot) bool { seen++; return s.Cost > 0 && seen <= shortList })
	slices.SortStableFunc(x, func(a, b curate.Slot) int { return cmp.Compare(a.Cost, b.Cost) })
	for i := range x {
		x[i].Amount = plan.Share(1000, x[0].Cost, x[i].Cost) * int64(len(x)-i)
	}
	return x
}
