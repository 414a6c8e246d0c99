package revise

import (
	"cmp"
	"slices"

	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/brief/money"
	"github.com/avails/avails/curation/internal/curate"
	"github.com/avails/avails/curation/internal/curate/demand"
	"github.com/avails/avails/curation/internal/curate/outcome"
	"github.com/avails/avails/curation/internal/curate/propose"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/prose"
)

const canBePlanned = " can be planned at this budget, in this currency and on these dates"

// tilt gives a group some, more or less of the budget.
func (e *Editor) tilt(d *demand.Demand) outcome.Verdict {
	g := d.Subject
	if d.Group.IsZero() {
		return e.recount(d)
	}
	own := plan.Share(e.total, e.first.Sum(g.Has), e.first.Total())
	amount, _ := e.amount(d.Size, own)
	now := e.Mix.Sum(g.Has)
	switch {
	case d.Op == change.Add:
		for _, k := range g.Split(e.Call) {
			e.introduce(k, cmp.Or(amount, e.part(step)))
		}
	case d.Op == change.More && amount > 0:
		e.raise(g, own+amount-now)
	case d.Op == change.More:
		// Each thing listed gets its part, unless another demand has given it some already.
		members := g.Split(e.Call)
		for _, k := range members {
			if e.Mix.Share(k.Has) <= e.first.Share(k.Has)+tolerance {
				e.raise(k, e.gently(e.part(step/int64(len(members))/100*100), g.Has.Not()))
			}
		}
	case amount > 0:
		e.lower(g.Has, now-max(own-amount, 0))
	default:
		// Halved, counting what another demand has taken from it already.
		e.lower(g.Has, e.gently((now-own/2)/max(e.part(100), 1)*e.part(100), g.Has))
	}
	return func() outcome.Outcome {
		before, after := e.first.Share(g.Has), e.Mix.Share(g.Has)
		switch {
		case d.Op == change.Add:
			all := !slices.ContainsFunc(g.Split(e.Call), func(k *demand.Group) bool { return e.Mix.Sum(k.Has) == 0 })
			if all && e.Mix.Distance(e.first) <= int64(len(e.Mix)) {
				return outcome.Applied("the proposal has " + prose.Quoted(g.Text) + " already, and there is no more to add")
			}
			return outcome.Graded(all, after > before, e.moved(g), "not all of "+prose.Quoted(g.Text)+canBePlanned)
		case d.Op == change.Less && before == 0:
			return outcome.Unable("the proposal has no " + prose.Quoted(g.Text))
		case d.Op == change.More && before == money.Whole:
			return outcome.Unable(prose.Quoted(g.Text) + " has the whole budget already")
		case d.Op == change.More && after == 0:
			return outcome.Unable("no " + prose.Quoted(g.Text) + canBePlanned)
		}
		target, rightWay := own+amount, after > before
		if d.Op == change.Less {
			target, rightWay = own-amount, after < before
		}
		if lead := e.Mix.Sum(g.Has) - e.Mix.Sum(d.Target.Has); !d.To.IsZero() && (lead == 0 || lead > 0 != (d.Op == change.More)) {
			way := "less"
			if d.Op == change.More {
				way = "more"
			}
			return outcome.Graded(false, rightWay, e.moved(g), "that is not "+way+" than "+prose.Quoted(d.To.Text)+" has; ask for a share")
		}
		return outcome.Graded(rightWay && (amount == 0 || e.near(e.Mix.Sum(g.Has), target)), rightWay, e.moved(g), limits)
	}
}

// introduce brings in a product of a group that the mix lacks, in a channel that it lacks if there is one.
func (e *Editor) introduce(g *demand.Group, amount int64) {
	had := e.Mix
	tries := []demand.Set{func(position int) bool { return !had.Has(position) }}
	if len(g.Kinds) == 1 && g.Kinds[0].Channels().Has(had.Channels()) && g.Kinds[0].Channels()&^had.Channels() != 0 {
		tries = slices.Insert(tries, 0, func(position int) bool { return !e.Index.Channels(position).Has(had.Channels()) })
	}
	if len(g.Kinds) == 0 {
		tries = append(tries, g.Has) // a product that is asked for by name, and is there already, gets more
	}
	for _, isNew := range tries {
		if e.Mix.Sum(g.Has) <= had.Sum(g.Has) {
			fresh := func(position int) bool { return g.Has(position) && isNew(position) }
			e.raise(&demand.Group{Group: g.Group, Named: g.Named, Has: fresh}, amount)
		}
	}
}

// gently keeps an unmeasured move from pushing its source under a minimum spend, when a smaller one would do.
func (e *Editor) gently(amount int64, from demand.Set) int64 {
	var spare int64
	for _, s := range e.Mix {
		if from(s.Position) {
			spare += s.Amount - s.Least
		}
	}
	if spare >= e.part(200) {
		return min(amount, spare)
	}
	return amount
}

// recount answers "more products" and "fewer products".
func (e *Editor) recount(d *demand.Demand) outcome.Verdict {
	had := e.Mix
	if d.Op == change.Less && len(had) > 1 {
		smallest := slices.MinFunc(had, func(a, b curate.Slot) int { return cmp.Compare(a.Amount, b.Amount) })
		e.move(smallest.Amount, func(position int) bool { return position == smallest.Position }, new(demand.Group),
			func(position int) bool { return position != smallest.Position && had.Has(position) }, false)
	} else if d.Op != change.Less {
		e.raise(&demand.Group{Has: func(position int) bool { return !had.Has(position) }}, e.part(step))
	}
	return func() outcome.Outcome {
		done := len(e.Mix) != len(e.first) && len(e.Mix) < len(e.first) == (d.Op == change.Less)
		return outcome.Graded(done, false, "the proposal is made of "+e.Mix.Names(), limits)
	}
}

func (e *Editor) shift(d *demand.Demand) outcome.Verdict {
	from := d.Subject.Has
	if d.Group.IsZero() {
		from = demand.AnyOf(slices.Concat(e.fixed, e.raised)).Not()
	}
	source := demand.Set(func(position int) bool { return from(position) && !d.Target.Has(position) })
	own := e.Mix.Sum(source)
	amount, _ := e.amount(d.Size, own)
	if own == 0 && e.first.Sum(source) == 0 {
		if d.Group.IsZero() {
			return outcome.Settled(outcome.Unable(prose.Quoted(d.To.Text) + " has the whole budget already"))
		}
		return outcome.Settled(outcome.Unable("the proposal has no " + prose.Quoted(d.Group.Text) + " to take budget from"))
	}
	moved := e.move(cmp.Or(amount, e.gently(e.part(step), source)), source, d.Target, d.Target.Has, false)
	e.raised = append(e.raised, d.Target.Has)
	if !d.Group.IsZero() {
		e.lowered = append(e.lowered, source)
	}
	return func() outcome.Outcome {
		gained := e.Mix.Share(d.Target.Has) > e.first.Share(d.Target.Has)
		shortfall := limits
		if amount > own {
			shortfall = "there was only " + e.Currency.Format(own) + " to move"
		} else if e.Mix.Sum(d.Target.Has) == 0 {
			shortfall = "no " + prose.Quoted(d.To.Text) + canBePlanned
		}
		o := outcome.Graded(gained && (d.Size.IsZero() || e.near(moved, amount)), gained, e.moved(d.Target), shortfall)
		if !d.Group.IsZero() && gained {
			o.Add(outcome.Remark(e.moved(d.Subject)))
		}
		return o
	}
}

// bound sets a group's budget, or a floor or a cap on it.
func (e *Editor) bound(g *demand.Group, op change.Op, aim func() int64) outcome.Verdict {
	target := aim()
	switch now := e.Mix.Sum(g.Has); {
	case now < target && op != change.Cap:
		e.raise(g, target-now)
	case now > target && op != change.Floor:
		e.lower(g.Has, now-target)
	}
	if op == change.Share {
		e.fixed = append(e.fixed, g.Has)
	}
	if op != change.Cap {
		e.raised = append(e.raised, g.Has)
	}
	if op != change.Floor {
		e.lowered = append(e.lowered, g.Has)
	}
	return func() outcome.Outcome {
		got, target := e.Mix.Sum(g.Has), aim()
		met := map[change.Op]bool{change.Share: e.near(got, target), change.Floor: got >= target, change.Cap: got <= target}[op]
		was := plan.Share(e.total, e.first.Sum(g.Has), e.first.Total())
		return outcome.Graded(met, max(got-target, target-got) < max(was-target, target-was), e.moved(g), limits)
	}
}

func (e *Editor) capEach(most int64) outcome.Verdict {
	capped := func(x propose.Mix) propose.Mix {
		x = x.Where(func(s *curate.Slot) bool { return s.Least <= most })
		for i := range x {
			x[i].Most = min(x[i].Most, most)
		}
		return x
	}
	had := e.Mix
	e.Mix = capped(had)
	for range curate.MaxPicks {
		recruits := propose.Mix(nil)
		if lacking := e.total - e.Mix.Capacity(); lacking > 0 {
			recruits = capped(e.recruit(new(demand.Group), min(lacking, most), func(int) bool { return true }))
		}
		e.Mix = slices.Concat(e.Mix, recruits)
		if len(recruits) == 0 {
			break
		}
	}
	e.Mix = e.Mix.Fit(e.total)
	if e.Mix.Total() < e.total {
		e.Mix = had
	}
	return func() outcome.Outcome {
		over := slices.ContainsFunc(e.Mix, func(s curate.Slot) bool { return s.Amount > most })
		return outcome.Graded(!over, false, "no product has more than "+e.Currency.Format(most),
			"there are too few products to spread the budget that thinly")
	}
}

// reprice moves half the budget of the lines on one side of the average price to the other side.
func (e *Editor) reprice(d *demand.Demand) outcome.Verdict {
	cheaper, within := d.Op == change.Cheaper, d.Subject.Has
	if d.Group.IsZero() || d.Subject.Blank {
		within = func(int) bool { return true }
	}
	had, bar := e.Mix, plan.Share(e.Mix.CPM(within), curate.Priced, 1000)
	better := demand.Set(func(position int) bool {
		cost := curate.Cheapest(e.Product(position), e.Currency)
		if i := slices.IndexFunc(had, func(s curate.Slot) bool { return s.Position == position }); i >= 0 {
			cost = had[i].Cost
		}
		// The margin keeps rounding from making a lone line cheaper than itself.
		beyond := cheaper && cost < bar-bar/50 || !cheaper && cost > bar+bar/50
		return within(position) && cost > 0 && beyond
	})
	worse := demand.Set(func(position int) bool { return within(position) && !better(position) })
	e.move(e.gently(e.Mix.Sum(worse)/2/max(e.part(100), 1)*e.part(100), worse), worse, new(demand.Group), better, false)
	if after := e.Mix.CPM(within); after > had.CPM(within) == cheaper {
		e.Mix = had
	}
	return func() outcome.Outcome {
		before, after := e.first.CPM(within), e.Mix.CPM(within)
		return outcome.Graded(before > 0 && after != before && after < before == cheaper, false,
			"the average CPM went from "+e.Currency.Format(before)+" to "+e.Currency.Format(after),
			"no other mix that fits changes the average price that way")
	}
}
