package refine

import (
	"cmp"
	"slices"

	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/brief"
	"github.com/avails/avails/curation/internal/brief/money"
	"github.com/avails/avails/curation/internal/curate"
	"github.com/avails/avails/curation/internal/curate/demand"
	"github.com/avails/avails/curation/internal/curate/outcome"
	"github.com/avails/avails/curation/internal/curate/revise"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/prose"
	"github.com/avails/avails/internal/adcp"
)

// maxSimilar is how many products more_like_this adds.
const maxSimilar = 4

// answerProduct answers an include or a more_like_this.
func (f *refiner) answerProduct(entry int, r adcp.Refinement, demands []*demand.Demand) {
	position, _ := f.Find(r.ProductID)
	if !f.Allows(position) {
		const excluded = "the request's filters exclude this product; filters are absolute, so widen them to have it"
		f.judge(entry, outcome.Settled(outcome.Unable(excluded)))
		return
	}
	pick := curate.Pick{Position: position, Product: f.Product(position)}
	if r.Action == adcp.ActionMoreLikeThis {
		f.judge(entry, outcome.Settled(f.similar(pick, demands)))
		return
	}
	f.judge(entry, outcome.Settled(outcome.Applied()))
	for _, d := range demands {
		if !f.budgetProduct(entry, pick, d) {
			f.judge(entry, outcome.Settled(d.Qualify(f.judgeProduct(pick, d))))
		}
	}
}

// judgeProduct says whether a product already is what the buyer asks it to be. Products are not altered.
func (f *refiner) judgeProduct(pick curate.Pick, d *demand.Demand) outcome.Outcome {
	switch {
	case d.Passes != nil:
		return outcome.Graded(d.Passes(pick.Position), false, "it is "+d.What, "it is not "+d.What)
	case d.Op == change.Keep:
		return outcome.Applied()
	case d.Op == change.Cheaper || d.Op == change.Discount:
		return outcome.Unable(demand.NoDiscount)
	case d.Op != change.Add && d.Op != change.More || d.Group.IsZero():
		return d.Unclear()
	case d.Subject.Has(pick.Position):
		return outcome.Applied("it already offers " + prose.Quoted(d.Group.Text))
	}
	var formats []string
	for _, format := range pick.Product.FormatIDs {
		formats = append(formats, format.ID)
	}
	o := outcome.Unable("it does not offer " + prose.Quoted(d.Group.Text) + ", and more_like_this may find a product that does")
	if len(formats) > 0 {
		o.Add(outcome.Unable("its formats are " + prose.Quoted(formats...)))
	}
	return o
}

// budgetProduct takes an ask about one product's budget or dates to the call's
// proposals, or to a new one of that product alone. It reports whether it was such an ask.
func (f *refiner) budgetProduct(entry int, pick curate.Pick, d *demand.Demand) bool {
	ops := map[change.Op]change.Op{
		change.SetBudget: [...]change.Op{change.Less, change.Share, change.More}[d.Sign+1],
		change.CapBudget: change.Cap, change.Cap: change.Cap, change.Reschedule: change.Reschedule,
	}
	op, ok := ops[d.Op]
	if !ok || !d.Group.IsZero() {
		return false
	}
	scoped := *d
	scoped.Op = op
	scoped.Size.Relative = op == change.More || op == change.Less
	scoped.Group = change.Group{Text: pick.Product.Name, ProductIDs: []string{pick.Product.ID}}
	scoped.Subject = f.Resolve(scoped.Group)
	named := false
	for _, e := range f.editors {
		if e.From != "" {
			f.judge(entry, e.Queue(&scoped))
			named = true
		}
	}
	switch {
	case named:
	case d.Sign != 0 || d.Op == change.Cap:
		f.judge(entry, outcome.Settled(outcome.Unable(nameTheProposal)))
	default:
		e := revise.Start(f.Call, []curate.Pick{pick}, f.Campaign)
		f.editors = append(f.editors, e)
		f.judge(entry, e.Queue(d))
	}
	return true
}

// similar offers products on the same subjects as one, as its ask narrows them.
func (f *refiner) similar(to curate.Pick, demands []*demand.Demand) (o outcome.Outcome) {
	w := f.ReadWant(subjectOf(to.Product), f.Request)
	w.Media = nil
	w.Places = nil
	w.Not = brief.Exclusions{}
	w.Delivery = ""
	w.Trade = true
	w.Custom = false
	w.Thrifty = false
	w.Objective = ""
	w.Models = nil
	w.MaxCPM = money.Budget{}
	channels := f.Index.Channels(to.Position)
	sameChannel := demand.Set(func(position int) bool { return f.Index.Channels(position).Has(channels) })
	conditions := []demand.Set{f.fresh().Not(), func(position int) bool { return f.Omitted[position] }, f.Barred, demand.Unwanted(demands)}
	steered := false
	for _, d := range demands {
		var must demand.Set
		switch d.Op {
		case change.Add, change.More, change.Only, change.Shift:
			if g := d.Favoured(); !g.IsZero() && !g.Blank {
				must, steered = g.Has, true
				steer(w, g)
			}
		case change.SameChannel:
			must = sameChannel
		case change.OtherChannel:
			must, steered = sameChannel.Not(), true
		case change.Cheaper, change.Dearer:
			c := plan.CurrencyOf(cmp.Or(w.Currency, to.Product.Prices[0].Currency))
			bar := curate.Cheapest(to.Product, c)
			must = func(position int) bool {
				cost := curate.Cheapest(f.Product(position), c)
				return cost > 0 && cost != bar && cost < bar == (d.Op == change.Cheaper) && (d.Group.IsZero() || d.Subject.Has(position))
			}
		case change.Capping:
			must = d.Passes
		case change.Keep, change.Less, change.Drop, change.CapPrice, change.Standard:
		default:
			o.Add(d.Unclear())
		}
		o.Add(d.Qualify(outcome.Outcome{}))
		if must != nil {
			conditions = append(conditions, must.Not())
		}
	}
	if !f.MaySearch(2) {
		return outcome.Unable("the call asks for too many searches")
	}
	accept := demand.AnyOf(conditions).Not()
	if !steered {
		// Unless the buyer says otherwise, the same channel is part of being alike.
		w.Prefer = channels
	}
	if len(w.Topics) == 0 && !steered {
		w.Within = channels
	}
	chosen, _ := f.Choose(w, maxSimilar, accept)
	if len(chosen) == 0 && (steered || len(demands) == 0) {
		// Nothing shares its subject. What is asked for, or else its channel, is the next best thing.
		w.Topics = nil
		if !steered {
			w.Within = channels
		}
		chosen, _ = f.Choose(w, 2, accept)
		if len(chosen) > 0 {
			o.Add(outcome.Unable("none of them shares its subject or audience"))
		}
	}
	if len(chosen) == 0 {
		o.Add(outcome.Unable("no other product for this request is like it in that way"))
		return o
	}
	found := curate.PicksOf(chosen)
	for i := range found {
		found[i].Reason = "Like " + to.Product.Name + ". " + found[i].Reason
	}
	f.offered = append(f.offered, found...)
	o.Notes = slices.Insert(o.Notes, 0, "added "+curate.NamesOf(found))
	o.Done = true
	return o
}

// steer lets a group's own topic, if it has one, take the place of the search's.
func steer(w *curate.Want, g *demand.Group) {
	for _, k := range g.Kinds {
		w.Within |= k.Channels()
		if len(k.Topics) > 0 {
			old := *w.Brief
			w.Topics, w.Terms = k.Topics, slices.Clone(k.Terms)
			w.Lean(&old)
		}
	}
	if slices.ContainsFunc(g.Kinds, func(k change.Kind) bool { return k.Channels() == 0 }) {
		w.Within = 0
	}
}
