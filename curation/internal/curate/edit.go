package curate

import (
	"cmp"
	"slices"

	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/brief/money"
	"github.com/avails/avails/curation/internal/plan"
)

const (
	// step is how much of the total an unmeasured "more" moves, and nudge how much an unmeasured change of the total is.
	step  = 15_00
	nudge = 20_00
	// tolerance is how near to the share asked for still counts as applied.
	tolerance = 50

	limits = "minimum spends and what is left of the inventory allow no nearer"
)

// apply makes one change to the proposal.
func (e *editor) apply(d *demand) verdict {
	if _, ok := e.amount(d.Size, 0); !ok && d.Op != change.CapPrice {
		return settled(unable("the proposal is in " + e.currency.Code + ", and there is no rate from " + e.Market.currency(d.Size.Currency)))
	}
	switch d.Op {
	case change.SetBudget, change.CapBudget:
		return e.resize(d)
	case change.Reschedule, change.Delay, change.MoveStart, change.MoveEnd, change.SameLength:
		return e.reschedule(d)
	case change.Only, change.Drop, change.CapPrice, change.Standard, change.Capping:
		return e.restrict(d)
	case change.These, change.AddThese, change.Combine:
		return e.useIncluded(d)
	case change.Add, change.More, change.Less:
		return e.tilt(d)
	case change.Shift:
		return e.shift(d)
	case change.Share, change.Floor, change.Cap:
		target, _ := e.amount(d.Size, e.total)
		if d.Group.IsZero() {
			return e.capEach(target)
		}
		return e.bound(d.group, d.Op, func() int64 {
			target, _ := e.amount(d.Size, e.total)
			return target
		})
	case change.Extra:
		return e.bound(d.group, change.Share, func() int64 { return e.first.sum(d.group.has) + e.total - e.first.total() })
	case change.Cheaper, change.Dearer:
		return e.reprice(d)
	case change.Even:
		return e.even()
	case change.OtherChannel:
		channels := e.mix.channels()
		other := &group{has: func(position int) bool { return !e.Index.Channels(position).Has(channels) }}
		e.raise(other, e.part(step))
		return func() outcome {
			added := "added " + (e.mix.channels() &^ channels).String()
			return graded(e.mix.sum(other.has) > 0, false, added, "no product in another channel can be planned")
		}
	case change.Keep, change.SameChannel:
		if !d.Group.IsZero() && d.Bound != change.Unclear && (d.Bound == change.Cap || e.first.sum(d.group.has) > 0) {
			return e.bound(d.group, d.Bound, func() int64 { return e.first.sum(d.group.has) })
		}
		return func() outcome {
			if d.Group.IsZero() {
				return graded(e.mix.total() == e.first.total(), false, "", "the total had to change")
			}
			return graded(e.mix.sum(d.group.has) > 0, false, "", "the proposal has no "+quoted(d.Group.Text))
		}
	case change.Discount:
		return settled(unable(noDiscount))
	}
	return settled(d.unclear())
}

// part returns hundredths of a percent of the total.
func (e *editor) part(percent int64) int64 { return plan.Share(e.total, percent, money.Whole) }

// amount returns a size in minor units. Own is the budget that a relative size is a share of.
func (e *editor) amount(s change.Size, own int64) (int64, bool) {
	switch {
	case s.Percent > 0 && s.Relative:
		return plan.Share(own, s.Percent, money.Whole), true
	case s.Percent > 0 || s.IsZero():
		return e.part(s.Percent), true
	}
	from := e.currency.Code
	if s.Currency != "" && (s.Currency != "$" || !slices.Contains(money.Dollars, from)) {
		from = e.Market.currency(s.Currency)
	}
	amount, ok := e.convert(s.Amount, from, e.currency.Code)
	return e.currency.Floor(amount), ok
}

// share returns a group's part of a mix, in hundredths of a percent.
func (x mix) share(t test) int64 { return plan.Share(x.sum(t), money.Whole, x.total()) }

// moved says how a group's share has changed since the first mix.
func (e *editor) moved(g *group) string {
	before, after := percent(e.first.sum(g.has), e.first.total()), percent(e.mix.sum(g.has), e.mix.total())
	if before == after {
		return quoted(g.Text) + " has " + after + " of the budget"
	}
	return quoted(g.Text) + " went from " + before + " to " + after + " of the budget"
}

func (e *editor) near(a, b int64) bool { return max(a-b, b-a) <= e.part(tolerance) }

func (e *editor) resize(d *demand) verdict {
	before := e.total
	target, _ := e.amount(d.Size, before)
	if thirds := (3*d.Size.Percent + 2) / money.Whole; thirds > 0 && 3*d.Size.Percent-thirds*money.Whole <= 2 {
		target = plan.Share(before, thirds, 3) // 33.33% would leave odd dollars
	}
	switch {
	case d.Op == change.CapBudget || d.Bound == change.Cap:
		target = min(target, before)
	case d.Bound == change.Floor:
		target = max(target, before)
	case d.Sign != 0:
		target = min(before+int64(d.Sign)*cmp.Or(target, e.part(nudge)), plan.Unlimited)
	}
	least, most := e.want.budgetLimits(e.currency)
	shortfall, had := limits, e.mix
	if e.total = min(max(target, least), most); e.total != target && target > 0 {
		shortfall = "the budget_range filter allows no nearer"
	}
	if e.spend(e.total); len(e.mix) == 0 {
		e.mix, shortfall = had, "that is under every product's minimum spend"
	}
	e.total = e.mix.total()
	lost := had.where(func(s *slot) bool { return !e.mix.has(s.Position) })
	return func() outcome {
		total := e.mix.total()
		met := total == target || d.Op == change.CapBudget && total < target
		o := graded(met, total != before || e.from == "", "the total is "+e.currency.Format(total), shortfall)
		if len(lost) > 0 {
			o.add(outcome{notes: []string{"that no longer reaches the minimum spend of " + lost.names()}})
		}
		return o
	}
}

// restrict removes the lines that fail a rule, except those of products that the call includes.
func (e *editor) restrict(d *demand) verdict {
	had := e.mix
	fails := test(func(position int) bool {
		return !d.passes(position) && !slices.ContainsFunc(e.pinned, func(p Pick) bool { return p.Position == position })
	})
	if d.Op != change.Capping {
		g := either(d.Op == change.Only, d.group, new(group))
		e.move(e.total, fails, g, fails.not(), true)
	}
	least, _ := e.want.budgetLimits(e.currency)
	if e.mix.total() < max(least, 1) {
		e.mix = had
	}
	shrunk := e.mix.total() < e.total
	unknown := d.Op == change.Drop && had.sum(d.group.has) == 0 && !e.describesAny(d.group)
	definite := slices.ContainsFunc(d.Group.Kinds, func(k change.Kind) bool { return k.Definite && len(k.Terms) > 0 })
	missed := d.Op == change.Drop && definite && e.first.sum(d.group.has) == 0
	e.total = e.mix.total()
	return func() outcome {
		failing := e.mix.where(func(s *slot) bool { return !d.passes(s.Position) })
		switch {
		case len(failing) == 0 && shrunk:
			return partial("every product is "+d.what, "they can take only "+e.currency.Format(e.mix.total()))
		case unknown:
			return partial("no product is described as " + quoted(d.Group.Text) + ", so none was removed")
		case missed:
			return partial("no line of the proposal is described as " + quoted(d.Group.Text) + ", so none was removed")
		case len(failing) == 0:
			return applied("every product is " + d.what)
		}
		why := "no such product can take their place"
		if e.mix.sum(fails) == 0 {
			why = "the call includes them"
		}
		return graded(false, e.mix.distance(had) > 1, "", "these are not "+d.what+", but stay because "+why+": "+failing.names())
	}
}

// useIncluded makes the proposal of the call's included products, or adds them to it.
func (e *editor) useIncluded(d *demand) verdict {
	if d.Op == change.Combine {
		return func() outcome {
			o := applied("a proposal combines " + e.mix.names())
			if e.from == "" {
				o.add(e.upkeep)
				o.add(e.missing())
			}
			return o
		}
	}
	if len(e.pinned) == 0 {
		return settled(unable("the call includes no products; add an entry for each one meant"))
	}
	had := e.mix
	if d.Op == change.These {
		e.mix = had.where(func(s *slot) bool {
			return slices.ContainsFunc(e.pinned, func(p Pick) bool { return p.Position == s.Position })
		})
	}
	average := e.total / int64(len(had))
	for _, pick := range e.pinned {
		if !e.mix.has(pick.Position) {
			e.admit(pick, "", average)
		}
	}
	least, _ := e.want.budgetLimits(e.currency)
	if e.mix = e.mix.fit(e.total).round(e.total); e.mix.total() < max(least, 1) {
		e.mix = had
		return settled(unable("the included products cannot be planned at this budget"))
	}
	whole := e.mix.total() == e.total
	e.total = e.mix.total()
	if d.Op == change.These {
		included := e.mix
		e.shunned = func(position int) bool { return !included.has(position) }
	}
	return func() outcome {
		o := graded(whole, true, "the proposal is made of "+e.mix.names(), "they can take only "+e.currency.Format(e.mix.total()))
		o.add(e.missing())
		return o
	}
}

// missing reports the included products that the proposal lacks.
func (e *editor) missing() outcome {
	if lacking := slices.DeleteFunc(slices.Clone(e.pinned), func(p Pick) bool { return e.mix.has(p.Position) }); len(lacking) > 0 {
		return unable("it has no room for " + namesOf(lacking))
	}
	return outcome{}
}

func (e *editor) even() verdict {
	x := slices.Clone(e.mix)
	for i := range x {
		x[i].amount = 1
	}
	e.mix = x.fit(e.total)
	return func() outcome {
		whole := !slices.ContainsFunc(e.mix, func(s slot) bool { return !e.near(s.amount, e.mix[0].amount) })
		return graded(whole, e.mix.distance(e.first) > int64(len(e.mix)), "the budget is split evenly", limits)
	}
}
