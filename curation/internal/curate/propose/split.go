package propose

import (
	"slices"

	"github.com/avails/avails/curation/internal/brief/money"
	"github.com/avails/avails/curation/internal/brief/split"
	"github.com/avails/avails/curation/internal/curate"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/prose"
)

// composeSplit gives each medium the share that the brief states, and any rest to the other products.
// Where a medium cannot take its share, the whole plan shrinks, so that the split holds. One that
// has no product at all, or would leave under a quarter of the budget spent, takes what it can.
func (p *Planner) composeSplit(ordered Mix, size int) Mix {
	pools, percents := p.pools(ordered)
	total := p.Total
	for i, pool := range pools {
		if most := plan.Share(pool.Capacity(), money.Whole, percents[i]); most >= p.Total/4 {
			total = min(total, most)
		}
	}
	if total < p.Total {
		total -= total % 100
	}
	parts := make([]plan.Part, len(pools))
	for i, pool := range pools {
		parts[i] = plan.Part{Weight: percents[i], Max: pool.Capacity()}
	}
	var x Mix
	for i, share := range plan.Split(total, parts) {
		x = append(x, pools[i].fill(share, (size+1)/2, nil)...)
	}
	return x
}

// pools returns the products that may take each share, and those shares.
func (p *Planner) pools(ordered Mix) (pools []Mix, percents []int64) {
	left, rest := int64(money.Whole), ordered
	for _, portion := range p.Split {
		pool := rest.Where(func(s *curate.Slot) bool { return s.Channels.Has(portion.Channels) })
		rest = rest.Where(func(s *curate.Slot) bool { return !s.Channels.Has(portion.Channels) })
		left -= portion.Percent
		if len(pool) > 0 && portion.Percent > 0 {
			pools = append(pools, pool)
			percents = append(percents, portion.Percent)
		}
	}
	if len(rest) > 0 && (left > 0 || len(pools) == 0) {
		pools = append(pools, rest)
		percents = append(percents, max(left, 1))
	}
	return pools, percents
}

// splitKept says whether a plan has the split that the brief states, or nothing when it states none.
func (p *Planner) splitKept(x Mix) string {
	const leeway = 100 // one point
	var stated []string
	for _, portion := range p.Split {
		stated = append(stated, curate.Percent(portion.Percent, money.Whole)+" "+portion.Label)
	}
	missed := slices.ContainsFunc(p.Split, func(portion split.Portion) bool {
		share := plan.Share(x.Where(func(s *curate.Slot) bool { return s.Channels.Has(portion.Channels) }).Total(), money.Whole, x.Total())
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
