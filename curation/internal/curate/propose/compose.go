package propose

import (
	"cmp"
	"slices"

	"github.com/avails/avails/curation/internal/brief/channel"
	"github.com/avails/avails/curation/internal/curate"
	"github.com/avails/avails/curation/internal/prose"
)

// compose builds one strategy's plan, or none when it cannot meet the brief's channels or the filters' budget.
func (p *Planner) compose(how strategy) Mix {
	candidates := p.slots
	if len(p.Split) == 0 {
		candidates = p.slots.leading(p.Media)
	}
	ordered := how.order(candidates)
	for _, medium := range p.Media {
		if how.name != strategies[0].name && !ordered.Channels().Has(medium.Channels) && p.slots.Channels().Has(medium.Channels) {
			return nil
		}
	}
	var x Mix
	if len(p.Split) > 0 {
		x, _ = p.composeSplit(ordered, how.size).Within()
	} else {
		x = ordered.fill(p.Total, how.size, p.Media)
	}
	if least, most := p.BudgetLimits(p.Currency); x.Total() < least || x.Total() > most {
		return nil
	}
	return x
}

// leading leaves out the weak matches, except where one is the best that a medium has.
func (x Mix) leading(media []channel.Medium) Mix {
	var seen channel.Set
	return x.Where(func(s *curate.Slot) bool {
		first := slices.ContainsFunc(media, func(m channel.Medium) bool { return s.Channels.Has(m.Channels) && !seen.Has(m.Channels) })
		seen |= s.Channels
		return first || s.Reaches(spareFit)
	})
}

// fill spends a budget on the best of each medium, then on good fits up to size, and on others while it needs the room.
func (ordered Mix) fill(budget int64, size int, media []channel.Medium) Mix {
	x := make(Mix, 0, len(ordered))
	left := budget
	add := func(s *curate.Slot) {
		// A whole-day price may not crowd out better products.
		crowds := s.Line.WholeDay && s.Position != ordered[0].Position && s.Least > budget/2
		if !x.Has(s.Position) && s.Least <= left && !crowds && x.admits(s) {
			x = append(x, *s)
			left = left - s.Least
		}
	}
	for _, medium := range media {
		for i := 0; i < len(ordered) && !x.Channels().Has(medium.Channels); i++ {
			if ordered[i].Channels.Has(medium.Channels) {
				add(&ordered[i])
			}
		}
	}
	for i := range ordered {
		second := len(x) == 1 && !x.Has(ordered[i].Position) && ordered[i].Reaches(secondFit)
		if len(x) < size && (ordered[i].Reaches(firmFit) || second) {
			add(&ordered[i])
		}
	}
	for i := range ordered {
		if x.Capacity() < budget {
			add(&ordered[i])
		}
	}
	total := budget
	if capacity := x.Capacity(); capacity < total {
		total = capacity
		if capacity/100*100 >= budget-left {
			total = capacity / 100 * 100
		}
	}
	return x.Fit(total).Round(total)
}

// alignment says how a plan meets the brief, and where it does not.
func (p *Planner) alignment(x Mix) string {
	parts := make([]string, 0, 8)
	channels := x.Channels()
	switch {
	case len(p.Topics) > 0 && channels != 0:
		parts = append(parts, "built from the closest products to "+prose.Quoted(p.Topics[:min(len(p.Topics), 4)]...)+", in "+channels.String())
	case channels != 0:
		parts = append(parts, "runs in "+channels.String())
	}
	var missing []string
	for _, medium := range p.Media {
		switch near := medium.Near & channels &^ p.Channels(); {
		case channels.Has(medium.Channels):
		case near != 0:
			parts = append(parts, "it has "+near.String()+" in place of "+medium.Label)
		default:
			missing = append(missing, medium.Label)
		}
	}
	if len(missing) > 0 {
		parts = append(parts, "it has no "+prose.List(missing)+
			": none that suits could be planned at this budget, in this currency and on these dates")
	}
	parts = append(parts, p.splitKept(x))
	if len(p.Not.Labels) > 0 {
		parts = append(parts, "it leaves out "+prose.Quoted(p.Not.Labels...))
	}
	if total := x.Total(); total < p.Total && p.Spend.IsPositive() {
		asked, taken := p.Currency.Format(p.Total), p.Currency.Format(total)
		parts = append(parts, "of the "+asked+" asked, these products could take "+taken+" when it was drafted")
	}
	return cmp.Or(prose.Sentences(append(parts, p.caveats...)...), "Built from the closest products to the brief.")
}
