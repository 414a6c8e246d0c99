package refine

import (
	"cmp"
	"slices"

	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/brief/channel"
	"github.com/avails/avails/curation/internal/brief/money"
	"github.com/avails/avails/curation/internal/curate"
	"github.com/avails/avails/curation/internal/curate/demand"
	"github.com/avails/avails/curation/internal/curate/outcome"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/prose"
)

// direct follows one request-level demand: in the list of products, and in each proposal that the call names.
func (f *refiner) direct(entry int, d *demand.Demand) {
	listed := f.directList(d)
	planned := false
	for _, e := range f.editors {
		if e.From != "" && d.Op != change.Unclear && !f.needsDraft(d) && (d.Op != change.More || !d.Group.IsZero()) {
			f.judge(entry, e.Queue(d))
			planned = true
		}
	}
	// Where there is a plan, more and less are about its budget. What is ruled out must be gone from both.
	if !planned && !f.needsDraft(d) || d.Passes != nil {
		f.judge(entry, func() outcome.Outcome { return d.Qualify(listed()) })
	}
}

const nameTheProposal = "a refine call stands alone, so add an entry for the proposal to change"

func (f *refiner) directList(d *demand.Demand) outcome.Verdict {
	before := f.known()
	switch d.Op {
	case change.Add, change.More, change.Share, change.Floor:
		added := f.offer(f.Campaign, d.Subject, f.fresh())
		return func() outcome.Outcome { return f.judgeOffer(d, d.Subject, added) }
	case change.Shift:
		added := f.offer(f.Campaign, d.Target, f.fresh())
		return func() outcome.Outcome {
			o := f.judgeOffer(d, d.Target, added)
			if !d.Group.IsZero() {
				o.Add(f.judgeLess(d, before))
			}
			return o
		}
	case change.Less:
		return func() outcome.Outcome { return f.judgeLess(d, before) }
	case change.Only, change.Drop, change.CapPrice, change.Standard, change.Capping:
		if d.Op != change.Drop && !slices.ContainsFunc(before, func(p curate.Pick) bool { return d.Passes(p.Position) }) {
			f.offer(f.Campaign, d.Subject, d.Passes)
		}
		return func() outcome.Outcome { return f.judgeRule(d) }
	case change.Cheaper, change.Dearer:
		return outcome.Settled(f.offerByPrice(d, before))
	case change.OtherChannel, change.SameChannel:
		var channels channel.Set
		for _, pick := range before {
			channels |= f.Index.Channels(pick.Position)
		}
		fresh := f.fresh()
		added := f.offer(f.Campaign, d.Subject, func(position int) bool {
			return fresh(position) && f.Index.Channels(position).Has(channels) == (d.Op == change.SameChannel)
		})
		return outcome.Settled(outcome.Graded(len(added) > 0, false, "added "+curate.NamesOf(added), "no other product fits"))
	case change.Keep, change.These, change.AddThese:
		return func() outcome.Outcome {
			kept := slices.ContainsFunc(f.known(), func(p curate.Pick) bool { return d.Group.IsZero() || d.Subject.Has(p.Position) })
			return outcome.Graded(kept, false, "", "a refine call stands alone, so add an entry for each product to keep")
		}
	case change.Discount:
		return outcome.Settled(outcome.Unable(demand.NoDiscount))
	case change.Unclear:
		return outcome.Settled(d.Unclear())
	}
	return outcome.Settled(outcome.Unable(nameTheProposal))
}

// offer adds products to the answer: a few beside what the call has, more when it has nothing.
func (f *refiner) offer(campaign *curate.Want, g *demand.Group, accept demand.Set) []curate.Pick {
	n := curate.EnoughPicks
	if len(f.Pinned)+len(f.editors) == 0 {
		n = 2 * curate.EnoughPicks
	}
	found := f.Search(campaign, g, n, accept)
	f.offered = append(f.offered, found...)
	return found
}

// fillEmpty gives a direction such as "no display" something to apply to.
func (f *refiner) fillEmpty(direction []*demand.Demand) {
	if len(f.known()) == 0 && slices.ContainsFunc(direction, func(d *demand.Demand) bool {
		switch d.Op {
		case change.Drop, change.Less, change.Combine, change.Cap:
			return true
		}
		return d.Op == change.SetBudget && d.Sign == 0
	}) {
		f.offer(f.Campaign, new(demand.Group), f.fresh())
	}
}

func (f *refiner) judgeOffer(d *demand.Demand, g *demand.Group, added []curate.Pick) (o outcome.Outcome) {
	had := !g.IsZero() && slices.ContainsFunc(f.known(), func(p curate.Pick) bool { return g.Has(p.Position) })
	switch {
	case len(added) > 0:
		o = outcome.Applied("added " + curate.NamesOf(added))
	case had && d.Op == change.Add:
		o = outcome.Applied("the selection already has " + prose.Quoted(g.Text))
	case had || g.IsZero():
		o = outcome.Unable("every such product is in the selection already")
	default:
		o = outcome.Unable("no product for this request is " + prose.Quoted(g.Text))
	}
	if !d.Size.IsZero() && (!d.Size.Relative || d.Size.Percent != money.Whole) {
		o.Add(outcome.Unable("no budget was moved: " + nameTheProposal))
	}
	return o
}

func (f *refiner) judgeLess(d *demand.Demand, before []curate.Pick) outcome.Outcome {
	after := f.known()
	left := slices.DeleteFunc(slices.Clone(after), func(p curate.Pick) bool { return !d.Subject.Has(p.Position) })
	switch {
	case d.Group.IsZero():
		return outcome.Unable("omit the products that are not wanted")
	case !d.Size.IsZero() && d.Op == change.Less:
		return outcome.Unable(nameTheProposal)
	case len(left) == 0:
		none := "the selection has no " + prose.Quoted(d.Group.Text)
		return outcome.Graded(len(after) > 0, false, none, "nothing else is on sale for this request")
	}
	stays := curate.NamesOf(left) + " stayed, because the call includes it"
	if diluted := len(after) > len(before) || len(after) > len(f.Pinned); diluted && d.Op == change.Less {
		return outcome.Applied("no more "+prose.Quoted(d.Group.Text)+" was added", stays)
	}
	return outcome.Unable(stays)
}

func (f *refiner) judgeRule(d *demand.Demand) outcome.Outcome {
	after := f.known()
	failing := slices.DeleteFunc(slices.Clone(after), func(p curate.Pick) bool { return d.Passes(p.Position) })
	switch {
	case len(failing) == len(after) && len(after) > 0:
		return outcome.Unable("no product in the selection is " + d.What)
	case len(after) == 0:
		return outcome.Unable("no product for this request is " + d.What)
	case len(failing) > 0:
		return outcome.Partial("not " + d.What + ", but kept because the call includes it: " + curate.NamesOf(failing))
	}
	return outcome.Applied("every product is " + d.What)
}

// offerByPrice adds products that cost less, or more, than those the buyer has:
// than all of them if it can, and otherwise than their average.
func (f *refiner) offerByPrice(d *demand.Demand, have []curate.Pick) outcome.Outcome {
	c := plan.CurrencyOf(cmp.Or(f.Campaign.Currency, f.Currency))
	var costs []int64
	for _, pick := range have {
		if cost := curate.Cheapest(pick.Product, c); cost > 0 && (d.Group.IsZero() || d.Subject.Has(pick.Position)) {
			costs = append(costs, cost)
		}
	}
	cheaper := d.Op == change.Cheaper
	campaign, fresh := f.Campaign.WithThrift(cheaper), f.fresh()
	for _, bar := range priceBars(costs, cheaper) {
		added := f.offer(campaign, d.Subject, func(position int) bool {
			p := f.Product(position)
			cost := curate.Cheapest(p, c)
			beyond := cost > 0 && cost != bar && cost < bar == cheaper
			return fresh(position) && beyond && (cheaper || p.DeliveryType == "guaranteed")
		})
		if len(added) > 0 {
			return outcome.Applied("added " + curate.NamesOf(added))
		}
	}
	if cheaper {
		return outcome.Unable("no other product for this request costs less")
	}
	return outcome.Unable("no other product for this request costs more")
}

// priceBars returns the costs that another product should beat, the hardest first: all of some costs, then their average.
func priceBars(costs []int64, cheaper bool) []int64 {
	var sum int64
	for _, cost := range costs {
		sum += cost
	}
	switch {
	case len(costs) == 0 && cheaper:
		return []int64{plan.Unlimited}
	case len(costs) == 0:
		return []int64{0}
	case cheaper:
		return []int64{slices.Min(costs), sum / int64(len(costs))}
	}
	return []int64{slices.Max(costs), sum / int64(len(costs))}
}
