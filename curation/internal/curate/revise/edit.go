package revise

import (
	"cmp"
	"slices"

	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/brief/money"
	"github.com/avails/avails/curation/internal/curate"
	"github.com/avails/avails/curation/internal/curate/demand"
	"github.com/avails/avails/curation/internal/curate/outcome"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/prose"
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
func (e *Editor) apply(d *demand.Demand) outcome.Verdict {
	if _, ok := e.amount(d.Size, 0); !ok && d.Op != change.CapPrice {
		from := e.CurrencyNamed(d.Size.Currency)
		return outcome.Settled(outcome.Unable("the proposal is in " + e.Currency.Code + ", and there is no rate from " + from))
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
		return e.bound(d.Subject, d.Op, func() int64 {
			target, _ := e.amount(d.Size, e.total)
			return target
		})
	case change.Extra:
		return e.bound(d.Subject, change.Share, func() int64 { return e.first.Sum(d.Subject.Has) + e.total - e.first.Total() })
	case change.Cheaper, change.Dearer:
		return e.reprice(d)
	case change.Even:
		return e.even()
	case change.OtherChannel:
		channels := e.Mix.Channels()
		other := &demand.Group{Has: func(position int) bool { return !e.Index.Channels(position).Has(channels) }}
		e.raise(other, e.part(step))
		return func() outcome.Outcome {
			added := "added " + (e.Mix.Channels() &^ channels).String()
			return outcome.Graded(e.Mix.Sum(other.Has) > 0, false, added, "no product in another channel can be planned")
		}
	case change.Keep, change.SameChannel:
		if !d.Group.IsZero() && d.Bound != change.Unclear && (d.Bound == change.Cap || e.first.Sum(d.Subject.Has) > 0) {
			return e.bound(d.Subject, d.Bound, func() int64 { return e.first.Sum(d.Subject.Has) })
		}
		return func() outcome.Outcome {
			if d.Group.IsZero() {
				return outcome.Graded(e.Mix.Total() == e.first.Total(), false, "", "the total had to change")
			}
			return outcome.Graded(e.Mix.Sum(d.Subject.Has) > 0, false, "", "the proposal has no "+prose.Quoted(d.Group.Text))
		}
	case change.Discount:
		return outcome.Settled(outcome.Unable(demand.NoDiscount))
	}
	return outcome.Settled(d.Unclear())
}

// part returns hundredths of a percent of the total.
func (e *Editor) part(percent int64) int64 { return plan.Share(e.total, percent, money.Whole) }

// amount returns a size in minor units. Own is the budget that a relative size is a share of.
func (e *Editor) amount(s change.Size, own int64) (int64, bool) {
	switch {
	case s.Percent > 0 && s.Relative:
		return plan.Share(own, s.Percent, money.Whole), true
	case s.Percent > 0 || s.IsZero():
		return e.part(s.Percent), true
	}
	from := e.Currency.Code
	if s.Currency != "" && (s.Currency != "$" || !slices.Contains(money.Dollars, from)) {
		from = e.CurrencyNamed(s.Currency)
	}
	amount, ok := e.Convert(s.Amount, from, e.Currency.Code)
	return e.Currency.Floor(amount), ok
}

// moved says how a group's share has changed since the first mix.
func (e *Editor) moved(g *demand.Group) string {
	before := curate.Percent(e.first.Sum(g.Has), e.first.Total())
	after := curate.Percent(e.Mix.Sum(g.Has), e.Mix.Total())
	if before == after {
		return prose.Quoted(g.Text) + " has " + after + " of the budget"
	}
	return prose.Quoted(g.Text) + " went from " + before + " to " + after + " of the budget"
}

func (e *Editor) near(a, b int64) bool { return max(a-b, b-a) <= e.part(tolerance) }

func (e *Editor) resize(d *demand.Demand) outcome.Verdict {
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
	least, most := e.want.BudgetLimits(e.Currency)
	shortfall, had := limits, e.Mix
	e.total = min(max(target, least), most)
	if e.total != target && target > 0 {
		shortfall = "the budget_range filter allows no nearer"
	}
	e.spend(e.total)
	if len(e.Mix) == 0 {
		e.Mix, shortfall = had, "that is under every product's minimum spend"
	}
	e.total = e.Mix.Total()
	lost := had.Where(func(s *curate.Slot) bool { return !e.Mix.Has(s.Position) })
	return func() outcome.Outcome {
		total := e.Mix.Total()
		met := total == target || d.Op == change.CapBudget && total < target
		o := outcome.Graded(met, total != before || e.From == "", "the total is "+e.Currency.Format(total), shortfall)
		if len(lost) > 0 {
			o.Add(outcome.Remark("that no longer reaches the minimum spend of " + lost.Names()))
		}
		return o
	}
}

// restrict removes the lines that fail a rule, except those of products that the call includes.
func (e *Editor) restrict(d *demand.Demand) outcome.Verdict {
	had := e.Mix
	fails := demand.Set(func(position int) bool {
		return !d.Passes(position) && !e.Includes(position)
	})
	if d.Op != change.Capping {
		g := new(demand.Group)
		if d.Op == change.Only {
			g = d.Subject
		}
		e.move(e.total, fails, g, fails.Not(), true)
	}
	least, _ := e.want.BudgetLimits(e.Currency)
	if e.Mix.Total() < max(least, 1) {
		e.Mix = had
	}
	shrunk := e.Mix.Total() < e.total
	unknown := d.Op == change.Drop && had.Sum(d.Subject.Has) == 0 && !e.DescribesAny(d.Subject)
	definite := slices.ContainsFunc(d.Group.Kinds, func(k change.Kind) bool { return k.Definite && len(k.Terms) > 0 })
	missed := d.Op == change.Drop && definite && e.first.Sum(d.Subject.Has) == 0
	e.total = e.Mix.Total()
	return func() outcome.Outcome {
		failing := e.Mix.Where(func(s *curate.Slot) bool { return !d.Passes(s.Position) })
		switch {
		case len(failing) == 0 && shrunk:
			return outcome.Partial("every product is "+d.What, "they can take only "+e.Currency.Format(e.Mix.Total()))
		case unknown:
			return outcome.Partial("no product is described as " + prose.Quoted(d.Group.Text) + ", so none was removed")
		case missed:
			return outcome.Partial("no line of the proposal is described as " + prose.Quoted(d.Group.Text) + ", so none was removed")
		case len(failing) == 0:
			return outcome.Applied("every product is " + d.What)
		}
		why := "no such product can take their place"
		if e.Mix.Sum(fails) == 0 {
			why = "the call includes them"
		}
		return outcome.Graded(false, e.Mix.Distance(had) > 1, "", "these are not "+d.What+", but stay because "+why+": "+failing.Names())
	}
}

// useIncluded makes the proposal of the call's included products, or adds them to it.
func (e *Editor) useIncluded(d *demand.Demand) outcome.Verdict {
	if d.Op == change.Combine {
		return func() outcome.Outcome {
			o := outcome.Applied("a proposal combines " + e.Mix.Names())
			if e.From == "" {
				o.Add(e.upkeep)
				o.Add(e.missing())
			}
			return o
		}
	}
	if len(e.Pinned) == 0 {
		return outcome.Settled(outcome.Unable("the call includes no products; add an entry for each one meant"))
	}
	had := e.Mix
	if d.Op == change.These {
		e.Mix = had.Where(func(s *curate.Slot) bool { return e.Includes(s.Position) })
	}
	average := e.total / int64(len(had))
	for _, pick := range e.Pinned {
		if !e.Mix.Has(pick.Position) {
			e.admit(pick, "", average)
		}
	}
	least, _ := e.want.BudgetLimits(e.Currency)
	e.Mix = e.Mix.Fit(e.total).Round(e.total)
	if e.Mix.Total() < max(least, 1) {
		e.Mix = had
		return outcome.Settled(outcome.Unable("the included products cannot be planned at this budget"))
	}
	whole := e.Mix.Total() == e.total
	e.total = e.Mix.Total()
	if d.Op == change.These {
		included := e.Mix
		e.shunned = func(position int) bool { return !included.Has(position) }
	}
	return func() outcome.Outcome {
		o := outcome.Graded(whole, true, "the proposal is made of "+e.Mix.Names(), "they can take only "+e.Currency.Format(e.Mix.Total()))
		o.Add(e.missing())
		return o
	}
}

// missing reports the included products that the proposal lacks.
func (e *Editor) missing() outcome.Outcome {
	if lacking := slices.DeleteFunc(slices.Clone(e.Pinned), func(p curate.Pick) bool { return e.Mix.Has(p.Position) }); len(lacking) > 0 {
		return outcome.Unable("it has no room for " + curate.NamesOf(lacking))
	}
	return outcome.Outcome{}
}

func (e *Editor) even() outcome.Verdict {
	x := slices.Clone(e.Mix)
	for i := range x {
		x[i].Amount = 1
	}
	e.Mix = x.Fit(e.total)
	return func() outcome.Outcome {
		whole := !slices.ContainsFunc(e.Mix, func(s curate.Slot) bool { return !e.near(s.Amount, e.Mix[0].Amount) })
		return outcome.Graded(whole, e.Mix.Distance(e.first) > int64(len(e.Mix)), "the budget is split evenly", limits)
	}
}
