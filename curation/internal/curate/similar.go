package curate

import (
	"cmp"
	"slices"

	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/brief"
	"github.com/avails/avails/curation/internal/brief/money"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/internal/adcp"
)

// maxSimilar is how many products more_like_this adds.
const maxSimilar = 4

// answerProduct answers an include or a more_like_this.
func (f *refiner) answerProduct(entry int, r adcp.Refinement, demands []*demand) {
	position, _ := f.Find(r.ProductID)
	if !f.allows(position) {
		f.judge(entry, settled(unable("the request's filters exclude this product; filters are absolute, so widen them to have it")))
		return
	}
	pick := Pick{Position: position, Product: f.Product(position)}
	if r.Action == adcp.ActionMoreLikeThis {
		f.judge(entry, settled(f.similar(pick, demands)))
		return
	}
	f.judge(entry, settled(applied()))
	for _, d := range demands {
		if !f.budgetProduct(entry, pick, d) {
			f.judge(entry, settled(d.qualify(f.judgeProduct(pick, d))))
		}
	}
}

// judgeProduct says whether a product already is what the buyer asks it to be. Products are not altered.
func (f *refiner) judgeProduct(pick Pick, d *demand) outcome {
	switch {
	case d.passes != nil:
		return graded(d.passes(pick.Position), false, "it is "+d.what, "it is not "+d.what)
	case d.Op == change.Keep:
		return applied()
	case d.Op == change.Cheaper || d.Op == change.Discount:
		return unable(noDiscount)
	case d.Op != change.Add && d.Op != change.More || d.Group.IsZero():
		return d.unclear()
	case d.group.has(pick.Position):
		return applied("it already offers " + quoted(d.Group.Text))
	}
	var formats []string
	for _, format := range pick.Product.FormatIDs {
		formats = append(formats, format.ID)
	}
	o := unable("it does not offer " + quoted(d.Group.Text) + ", and more_like_this may find a product that does")
	if len(formats) > 0 {
		o.add(unable("its formats are " + quoted(formats...)))
	}
	return o
}

// budgetProduct takes an ask about one product's budget or dates to the call's
// proposals, or to a new one of that product alone. It reports whether it was such an ask.
func (f *refiner) budgetProduct(entry int, pick Pick, d *demand) bool {
	ops := map[change.Op]change.Op{
		change.SetBudget: [...]change.Op{change.Less, change.Share, change.More}[d.Sign+1],
		change.CapBudget: change.Cap, change.Cap: change.Cap, change.Reschedule: change.Reschedule,
	}
	op, ok := ops[d.Op]
	if !ok || !d.Group.IsZero() {
		return false
	}
	scoped := *d
	scoped.Op, scoped.Size.Relative = op, op == change.More || op == change.Less
	scoped.Group = change.Group{Text: pick.Product.Name, ProductIDs: []string{pick.Product.ID}}
	scoped.group = f.group(scoped.Group)
	named := false
	for _, e := range f.editors {
		if e.from != "" {
			f.judge(entry, e.queue(&scoped))
			named = true
		}
	}
	switch {
	case named:
	case d.Sign != 0 || d.Op == change.Cap:
		f.judge(entry, settled(unable(nameTheProposal)))
	default:
		e := f.start([]Pick{pick}, f.context)
		f.editors = append(f.editors, e)
		f.judge(entry, e.queue(d))
	}
	return true
}

// similar offers products on the same subjects as one, as its ask narrows them.
func (f *refiner) similar(to Pick, demands []*demand) (o outcome) {
	w := f.want(subjectOf(to.Product), f.request)
	w.Media, w.Places, w.Not, w.Delivery, w.Trade = nil, nil, brief.Exclusions{}, "", true
	w.Custom, w.Thrifty, w.Objective, w.Models, w.MaxCPM = false, false, "", nil, money.Budget{}
	channels := f.Index.Channels(to.Position)
	sameChannel := test(func(position int) bool { return f.Index.Channels(position).Has(channels) })
	conditions := []test{f.fresh().not(), func(position int) bool { return f.omitted[position] }, f.barred, unwanted(demands)}
	steered := false
	for _, d := range demands {
		var must test
		switch d.Op {
		case change.Add, change.More, change.Only, change.Shift:
			if g := either(d.Op == change.Shift, d.to, d.group); !g.IsZero() && !g.blank {
				must, steered = g.has, true
				w.steer(g)
			}
		case change.SameChannel:
			must = sameChannel
		case change.OtherChannel:
			must, steered = sameChannel.not(), true
		case change.Cheaper, change.Dearer:
			c := plan.CurrencyOf(cmp.Or(w.Currency, to.Product.Prices[0].Currency))
			bar := cheapest(to.Product, c)
			must = func(position int) bool {
				cost := cheapest(f.Product(position), c)
				return cost > 0 && cost != bar && cost < bar == (d.Op == change.Cheaper) && (d.Group.IsZero() || d.group.has(position))
			}
		case change.Capping:
			must = d.passes
		case change.Keep, change.Less, change.Drop, change.CapPrice, change.Standard:
		default:
			o.add(d.unclear())
		}
		if o.add(d.qualify(outcome{})); must != nil {
			conditions = append(conditions, must.not())
		}
	}
	if f.searches += 2; f.searches > maxSearches {
		return unable("the call asks for too many searches")
	}
	accept := anyOf(conditions).not()
	if !steered {
		// Unless the buyer says otherwise, the same channel is part of being alike.
		w.Prefer = channels
	}
	if len(w.Topics) == 0 && !steered {
		w.Within = channels
	}
	chosen, _ := f.choose(w, maxSimilar, accept)
	if len(chosen) == 0 && (steered || len(demands) == 0) {
		// Nothing shares its subject. What is asked for, or else its channel, is the next best thing.
		if w.Topics = nil; !steered {
			w.Within = channels
		}
		if chosen, _ = f.choose(w, 2, accept); len(chosen) > 0 {
			o.add(unable("none of them shares its subject or audience"))
		}
	}
	if len(chosen) == 0 {
		o.add(unable("no other product for this request is like it in that way"))
		return o
	}
	found := picksOf(chosen)
	for i := range found {
		found[i].Reason = "Like " + to.Product.Name + ". " + found[i].Reason
	}
	f.offered = append(f.offered, found...)
	o.notes = slices.Insert(o.notes, 0, "added "+namesOf(found))
	o.done = true
	return o
}

// steer lets a group's own topic, if it has one, take the place of the search's.
func (w *want) steer(g *group) {
	for _, k := range g.Kinds {
		if w.Within |= k.Channels(); len(k.Topics) > 0 {
			old := *w.Brief
			w.Topics, w.Terms = k.Topics, slices.Clone(k.Terms)
			w.lean(&old)
		}
	}
	if slices.ContainsFunc(g.Kinds, func(k change.Kind) bool { return k.Channels() == 0 }) {
		w.Within = 0
	}
}
