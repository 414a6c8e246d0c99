package curate

import (
	"slices"

	"github.com/avails/avails/curation/internal/brief/money"
	"github.com/avails/avails/curation/internal/brief/split"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/prose"
)

// composeSplit gives each medium the share that the brief states, and any rest to the other products.
// Where a medium cannot take its share, the whole plan shrinks, so that the split holds. One that
// has no product at all, or would leave under a quarter of the budget spent, takes what it can.
func (p *planner) composeSplit(ordered mix, size int) mix {
	pools, percents := p.pools(ordered)
	total := p.total
	for i, pool := range pools {
		if most := plan.Share(pool.capacity(), money.Whole, percents[i]); most >= p.total/4 {
			total = min(total, most)
		}
	}
	if total < p.total {
		total -= total % 100
	}
	parts := make([]plan.Part, len(pools))
	for i, pool := range pools {
		parts[i] = plan.Part{Weight: percents[i], Max: pool.capacity()}
	}
	var x mix
	for i, share := range plan.Split(total, parts) {
		x = append(x, pools[i].fill(share, (size+1)/2, nil)...)
	}
	return x
}

// pools returns the products that may take each share, and those shares.
func (p *planner) pools(ordered mix) (pools []mix, percents []int64) {
	left, rest := int64(money.Whole), ordered
	for _, portion := range p.Split {
		pool := rest.where(func(s *slot) bool { return s.channels.Has(portion.Channels) })
		rest = rest.where(func(s *slot) bool { return !s.channels.Has(portion.Channels) })
		if left -= portion.Percent; len(pool) > 0 && portion.Percent > 0 {
			pools, percents = append(pools, pool), append(percents, portion.Percent)
		}
	}
	if len(rest) > 0 && (left > 0 || len(pools) == 0) {
		pools, percents = append(pools, rest), append(percents, max(left, 1))
	}
	return pools, percents
}

// splitKept says whether a plan has the split that the brief states, or nothing when it states none.
func (p *planner) splitKept(x mix) string {
	const leeway = 100 // one point
	var stated []string
	for _, portion := range p.Split {
		stated = append(stated, percent(portion.Percent, money.Whole)+" "+portion.Label)
	}
	missed := slices.ContainsFunc(p.Split, func(portion split.Portion) bool {
		share := plan.Share(x.where(func(s *slot) bool { return s.channels.Has(portion.Channels) }).total(), money.Whole, x.total())
		return share < portion.Percent-leeway || share > portion.Percent+leeway
	})
	switch {
	case len(stated) == 0:
		return ""
	case missed:
		return "what is on sale could not take the stated split of " + prose.List(stated)
	}
	return "it was drafted to the stated split of " + prose.List(stated)
}
