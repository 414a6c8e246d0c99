package curate

import (
	"cmp"
	"slices"

	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/brief/money"
	"github.com/avails/avails/curation/internal/plan"
)

const canBePlanned = " can be planned at this budget, in this currency and on these dates"

// tilt gives a group some, more or less of the budget.
func (e *editor) tilt(d *demand) verdict {
	g := d.group
	if d.Group.IsZero() {
		return e.recount(d)
	}
	own := plan.Share(e.total, e.first.sum(g.has), e.first.total())
	amount, _ := e.amount(d.Size, own)
	now := e.mix.sum(g.has)
	switch {
	case d.Op == change.Add:
		for _, k := range g.split(e.Market) {
			e.introduce(k, cmp.Or(amount, e.part(step)))
		}
	case d.Op == change.More && amount > 0:
		e.raise(g, own+amount-now)
	case d.Op == change.More:
		// Each thing listed gets its part, unless another demand has given it some already.
		members := g.split(e.Market)
		for _, k := range members {
			if e.mix.share(k.has) <= e.first.share(k.has)+tolerance {
				e.raise(k, e.gently(e.part(step/int64(len(members))/100*100), g.has.not()))
			}
		}
	case amount > 0:
		e.lower(g.has, now-max(own-amount, 0))
	default:
		// Halved, counting what another demand has taken from it already.
		e.lower(g.has, e.gently((now-own/2)/max(e.part(100), 1)*e.part(100), g.has))
	}
	return func() outcome {
		before, after := e.first.share(g.has), e.mix.share(g.has)
		switch {
		case d.Op == change.Add:
			all := !slices.ContainsFunc(g.split(e.Market), func(k *group) bool { return e.mix.sum(k.has) == 0 })
			if all && e.mix.distance(e.first) <= int64(len(e.mix)) {
				return applied("the proposal has " + quoted(g.Text) + " already, and there is no more to add")
			}
			return graded(all, after > before, e.moved(g), "not all of "+quoted(g.Text)+canBePlanned)
		case d.Op == change.Less && before == 0:
			return unable("the proposal has no " + quoted(g.Text))
		case d.Op == change.More && before == money.Whole:
			return unable(quoted(g.Text) + " has the whole budget already")
		case d.Op == change.More && after == 0:
			return unable("no " + quoted(g.Text) + canBePlanned)
		}
		target, rightWay := own+amount, after > before
		if d.Op == change.Less {
			target, rightWay = own-amount, after < before
		}
		if lead := e.mix.sum(g.has) - e.mix.sum(d.to.has); !d.To.IsZero() && (lead == 0 || lead > 0 != (d.Op == change.More)) {
			way := either(d.Op == change.More, "more", "less")
			return graded(false, rightWay, e.moved(g), "that is not "+way+" than "+quoted(d.To.Text)+" has; ask for a share")
		}
		return graded(rightWay && (amount == 0 || e.near(e.mix.sum(g.has), target)), rightWay, e.moved(g), limits)
	}
}

// introduce brings in a product of a group that the mix lacks, in a channel that it lacks if there is one.
func (e *editor) introduce(g *group, amount int64) {
	had := e.mix
	tries := []test{func(position int) bool { return !had.has(position) }}
	if len(g.Kinds) == 1 && g.Kinds[0].Channels().Has(had.channels()) && g.Kinds[0].Channels()&^had.channels() != 0 {
		tries = slices.Insert(tries, 0, func(position int) bool { return !e.Index.Channels(position).Has(had.channels()) })
	}
	if len(g.Kinds) == 0 {
		tries = append(tries, g.has) // a product that is asked for by name, and is there already, gets more
	}
	for _, isNew := range tries {
		if e.mix.sum(g.has) <= had.sum(g.has) {
			e.raise(&group{Group: g.Group, named: g.named, has: func(position int) bool { return g.has(position) && isNew(position) }}, amount)
		}
	}
}

// gently keeps an unmeasured move from pushing its source under a minimum spend, when a smaller one would do.
func (e *editor) gently(amount int64, from test) int64 {
	var spare int64
	for _, s := range e.mix {
		if from(s.Position) {
			spare += s.amount - s.least
		}
	}
	if spare >= e.part(200) {
		return min(amount, spare)
	}
	return amount
}

// split returns each thing that a group lists, since "add audio and CTV" wants both.
func (g *group) split(m *Market) (groups []*group) {
	for _, member := range g.Members() {
		if one := m.group(member); !one.blank {
			groups = append(groups, one)
		}
	}
	if len(groups) == 0 {
		return []*group{g}
	}
	return groups
}

// recount answers "more products" and "fewer products".
func (e *editor) recount(d *demand) verdict {
	had := e.mix
	if d.Op == change.Less && len(had) > 1 {
		smallest := slices.MinFunc(had, func(a, b slot) int { return cmp.Compare(a.amount, b.amount) })
		e.move(smallest.amount, func(position int) bool { return position == smallest.Position }, new(group),
			func(position int) bool { return position != smallest.Position && had.has(position) }, false)
	} else if d.Op != change.Less {
		e.raise(&group{has: func(position int) bool { return !had.has(position) }}, e.part(step))
	}
	return func() outcome {
		done := len(e.mix) != len(e.first) && len(e.mix) < len(e.first) == (d.Op == change.Less)
		return graded(done, false, "the proposal is made of "+e.mix.names(), limits)
	}
}

func (e *editor) shift(d *demand) verdict {
	from := d.group.has
	if d.Group.IsZero() {
		from = anyOf(slices.Concat(e.fixed, e.raised)).not()
	}
	source := test(func(position int) bool { return from(position) && !d.to.has(position) })
	own := e.mix.sum(source)
	amount, _ := e.amount(d.Size, own)
	if own == 0 && e.first.sum(source) == 0 {
		if d.Group.IsZero() {
			return settled(unable(quoted(d.To.Text) + " has the whole budget already"))
		}
		return settled(unable("the proposal has no " + quoted(d.Group.Text) + " to take budget from"))
	}
	moved := e.move(cmp.Or(amount, e.gently(e.part(step), source)), source, d.to, d.to.has, false)
	e.raised = append(e.raised, d.to.has)
	if !d.Group.IsZero() {
		e.lowered = append(e.lowered, source)
	}
	return func() outcome {
		gained := e.mix.share(d.to.has) > e.first.share(d.to.has)
		shortfall := limits
		if amount > own {
			shortfall = "there was only " + e.currency.Format(own) + " to move"
		} else if e.mix.sum(d.to.has) == 0 {
			shortfall = "no " + quoted(d.To.Text) + canBePlanned
		}
		o := graded(gained && (d.Size.IsZero() || e.near(moved, amount)), gained, e.moved(d.to), shortfall)
		if !d.Group.IsZero() && gained {
			o.add(outcome{notes: []string{e.moved(d.group)}})
		}
		return o
	}
}

// bound sets a group's budget, or a floor or a cap on it.
func (e *editor) bound(g *group, op change.Op, aim func() int64) verdict {
	target := aim()
	switch now := e.mix.sum(g.has); {
	case now < target && op != change.Cap:
		e.raise(g, target-now)
	case now > target && op != change.Floor:
		e.lower(g.has, now-target)
	}
	if op == change.Share {
		e.fixed = append(e.fixed, g.has)
	}
	if op != change.Cap {
		e.raised = append(e.raised, g.has)
	}
	if op != change.Floor {
		e.lowered = append(e.lowered, g.has)
	}
	return func() outcome {
		got, target := e.mix.sum(g.has), aim()
		met := map[change.Op]bool{change.Share: e.near(got, target), change.Floor: got >= target, change.Cap: got <= target}[op]
		was := plan.Share(e.total, e.first.sum(g.has), e.first.total())
		return graded(met, max(got-target, target-got) < max(was-target, target-was), e.moved(g), limits)
	}
}

func (e *editor) capEach(most int64) verdict {
	capped := func(x mix) mix {
		x = x.where(func(s *slot) bool { return s.least <= most })
		for i := range x {
			x[i].most = min(x[i].most, most)
		}
		return x
	}
	had := e.mix
	e.mix = capped(had)
	for range maxPicks {
		recruits := mix(nil)
		if lacking := e.total - e.mix.capacity(); lacking > 0 {
			recruits = capped(e.recruit(new(group), min(lacking, most), func(int) bool { return true }))
		}
		if e.mix = slices.Concat(e.mix, recruits); len(recruits) == 0 {
			break
		}
	}
	if e.mix = e.mix.fit(e.total); e.mix.total() < e.total {
		e.mix = had
	}
	return func() outcome {
		over := slices.ContainsFunc(e.mix, func(s slot) bool { return s.amount > most })
		return graded(!over, false, "no product has more than "+e.currency.Format(most),
			"there are too few products to spread the budget that thinly")
	}
}

// cpm returns the cost of a thousand impressions over the lines whose cost is known.
func (x mix) cpm(t test) int64 {
	x = x.where(func(s *slot) bool { return s.cost > 0 && t(s.Position) })
	return plan.Share(x.total(), 1000, x.impressions())
}

// reprice moves half the budget of the lines on one side of the average price to the other side.
func (e *editor) reprice(d *demand) verdict {
	cheaper, within := d.Op == change.Cheaper, d.group.has
	if d.Group.IsZero() || d.group.blank {
		within = func(int) bool { return true }
	}
	had, bar := e.mix, plan.Share(e.mix.cpm(within), priced, 1000)
	better := test(func(position int) bool {
		cost := cheapest(e.Product(position), e.currency)
		if i := slices.IndexFunc(had, func(s slot) bool { return s.Position == position }); i >= 0 {
			cost = had[i].cost
		}
		// The margin keeps rounding from making a lone line cheaper than itself.
		return within(position) && cost > 0 && (cheaper && cost < bar-bar/50 || !cheaper && cost > bar+bar/50)
	})
	worse := test(func(position int) bool { return within(position) && !better(position) })
	e.move(e.gently(e.mix.sum(worse)/2/max(e.part(100), 1)*e.part(100), worse), worse, new(group), better, false)
	if after := e.mix.cpm(within); after > had.cpm(within) == cheaper {
		e.mix = had
	}
	return func() outcome {
		before, after := e.first.cpm(within), e.mix.cpm(within)
		return graded(before > 0 && after != before && after < before == cheaper, false,
			"the average CPM went from "+e.currency.Format(before)+" to "+e.currency.Format(after),
			"no other mix that fits changes the average price that way")
	}
}
