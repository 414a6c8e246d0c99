package curate

import (
	"cmp"
	"slices"

	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/brief/channel"
	"github.com/avails/avails/curation/internal/brief/money"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/prose"
)

// direct follows one request-level demand: in the list of products, and in each proposal that the call names.
func (f *refiner) direct(entry int, d *demand) {
	listed := f.directList(d)
	planned := false
	for _, e := range f.editors {
		if e.from != "" && d.Op != change.Unclear && !f.needsDraft(d) && (d.Op != change.More || !d.Group.IsZero()) {
			f.judge(entry, e.queue(d))
			planned = true
		}
	}
	// Where there is a plan, more and less are about its budget. What is ruled out must be gone from both.
	if !planned && !f.needsDraft(d) || d.passes != nil {
		f.judge(entry, func() outcome { return d.qualify(listed()) })
	}
}

const nameTheProposal = "a refine call stands alone, so add an entry for the proposal to change"

func (f *refiner) directList(d *demand) verdict {
	before := f.known()
	switch d.Op {
	case change.Add, change.More, change.Share, change.Floor:
		added := f.offer(f.context, d.group, f.fresh())
		return func() outcome { return f.judgeOffer(d, d.group, added) }
	case change.Shift:
		added := f.offer(f.context, d.to, f.fresh())
		return func() outcome {
			o := f.judgeOffer(d, d.to, added)
			if !d.Group.IsZero() {
				o.add(f.judgeLess(d, before))
			}
			return o
		}
	case change.Less:
		return func() outcome { return f.judgeLess(d, before) }
	case change.Only, change.Drop, change.CapPrice, change.Standard, change.Capping:
		if d.Op != change.Drop && !slices.ContainsFunc(before, func(p Pick) bool { return d.passes(p.Position) }) {
			f.offer(f.context, d.group, d.passes)
		}
		return func() outcome { return f.judgeRule(d) }
	case change.Cheaper, change.Dearer:
		return settled(f.offerByPrice(d, before))
	case change.OtherChannel, change.SameChannel:
		var channels channel.Set
		for _, pick := range before {
			channels |= f.Index.Channels(pick.Position)
		}
		fresh := f.fresh()
		added := f.offer(f.context, d.group, func(position int) bool {
			return fresh(position) && f.Index.Channels(position).Has(channels) == (d.Op == change.SameChannel)
		})
		return settled(graded(len(added) > 0, false, "added "+namesOf(added), "no other product fits"))
	case change.Keep, change.These, change.AddThese:
		return func() outcome {
			kept := slices.ContainsFunc(f.known(), func(p Pick) bool { return d.Group.IsZero() || d.group.has(p.Position) })
			return graded(kept, false, "", "a refine call stands alone, so add an entry for each product to keep")
		}
	case change.Discount:
		return settled(unable(noDiscount))
	case change.Unclear:
		return settled(d.unclear())
	}
	return settled(unable(nameTheProposal))
}

// offer adds products to the answer: a few beside what the call has, more when it has nothing.
func (f *refiner) offer(context *want, g *group, accept test) []Pick {
	n := enoughPicks
	if len(f.pinned)+len(f.editors) == 0 {
		n = 2 * enoughPicks
	}
	found := f.search(context, g, n, accept)
	f.offered = append(f.offered, found...)
	return found
}

// fillEmpty gives a direction such as "no display" something to apply to.
func (f *refiner) fillEmpty(direction []*demand) {
	if len(f.known()) == 0 && slices.ContainsFunc(direction, func(d *demand) bool {
		return d.Op == change.Drop || d.Op == change.Less || d.Op == change.Combine || d.Op == change.Cap || d.Op == change.SetBudget && d.Sign == 0
	}) {
		f.offer(f.context, new(group), f.fresh())
	}
}

func (f *refiner) judgeOffer(d *demand, g *group, added []Pick) (o outcome) {
	had := !g.IsZero() && slices.ContainsFunc(f.known(), func(p Pick) bool { return g.has(p.Position) })
	switch {
	case len(added) > 0:
		o = applied("added " + namesOf(added))
	case had && d.Op == change.Add:
		o = applied("the selection already has " + quoted(g.Text))
	case had || g.IsZero():
		o = unable("every such product is in the selection already")
	default:
		o = unable("no product for this request is " + quoted(g.Text))
	}
	if !d.Size.IsZero() && (!d.Size.Relative || d.Size.Percent != money.Whole) {
		o.add(unable("no budget was moved: " + nameTheProposal))
	}
	return o
}

func (f *refiner) judgeLess(d *demand, before []Pick) outcome {
	after := f.known()
	left := slices.DeleteFunc(slices.Clone(after), func(p Pick) bool { return !d.group.has(p.Position) })
	switch {
	case d.Group.IsZero():
		return unable("omit the products that are not wanted")
	case !d.Size.IsZero() && d.Op == change.Less:
		return unable(nameTheProposal)
	case len(left) == 0:
		return graded(len(after) > 0, false, "the selection has no "+quoted(d.Group.Text), "nothing else is on sale for this request")
	}
	stays := namesOf(left) + " stayed, because the call includes it"
	if diluted := len(after) > len(before) || len(after) > len(f.pinned); diluted && d.Op == change.Less {
		return applied("no more "+quoted(d.Group.Text)+" was added", stays)
	}
	return unable(stays)
}

func (f *refiner) judgeRule(d *demand) outcome {
	after := f.known()
	failing := slices.DeleteFunc(slices.Clone(after), func(p Pick) bool { return d.passes(p.Position) })
	switch {
	case len(failing) == len(after) && len(after) > 0:
		return unable("no product in the selection is " + d.what)
	case len(after) == 0:
		return unable("no product for this request is " + d.what)
	case len(failing) > 0:
		return partial("not " + d.what + ", but kept because the call includes it: " + namesOf(failing))
	}
	return applied("every product is " + d.what)
}

// offerByPrice adds products that cost less, or more, than those the buyer has:
// than all of them if it can, and otherwise than their average.
func (f *refiner) offerByPrice(d *demand, have []Pick) outcome {
	c := plan.CurrencyOf(cmp.Or(f.context.Currency, f.Currency))
	var costs []int64
	var sum int64
	for _, pick := range have {
		if cost := cheapest(pick.Product, c); cost > 0 && (d.Group.IsZero() || d.group.has(pick.Position)) {
			costs, sum = append(costs, cost), sum+cost
		}
	}
	cheaper := d.Op == change.Cheaper
	bars := []int64{either(cheaper, plan.Unlimited, 0)}
	if len(costs) > 0 {
		bars = []int64{either(cheaper, slices.Min(costs), slices.Max(costs)), sum / int64(len(costs))}
	}
	context, fresh := f.context.thrifty(cheaper), f.fresh()
	for _, bar := range bars {
		added := f.offer(context, d.group, func(position int) bool {
			p := f.Product(position)
			cost := cheapest(p, c)
			return fresh(position) && cost > 0 && cost != bar && cost < bar == cheaper && (cheaper || p.DeliveryType == "guaranteed")
		})
		if len(added) > 0 {
			return applied("added " + namesOf(added))
		}
	}
	return unable("no other product for this request costs " + either(cheaper, "less", "more"))
}

func (w *want) thrifty(is bool) *want {
	other, b := *w, *w.Brief
	other.Brief, b.Thrifty = &b, is
	return &other
}

func namesOf(picks []Pick) string {
	names := make([]string, 0, maxPicks+1)
	for _, pick := range picks[:min(len(picks), maxPicks)] {
		names = append(names, pick.Product.Name)
	}
	if len(picks) > maxPicks {
		names = append(names, "others")
	}
	return prose.List(names)
}
