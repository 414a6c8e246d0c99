package curate

import (
	"cmp"
	"slices"
	"strings"

	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/brief"
	"github.com/avails/avails/curation/internal/brief/calendar"
	"github.com/avails/avails/curation/internal/plan"
)

// editor changes one proposal.
type editor struct {
	*refiner
	terms
	from string
	old  plan.Draft
	want *want
	mix  mix
	// total is the budget that the mix should spend, and first the mix before any demand.
	total int64
	first mix
	// upkeep is what changed without being asked for.
	upkeep outcome
	queued []queued
	// shunned are the products that the demands would not have added.
	shunned test
	// raised and lowered are the groups that demands have moved, which later moves leave alone if they can.
	raised, lowered []test
	// fixed are the groups whose budget a demand has set or kept, which no later move takes from.
	fixed []test
	// rescheduled is the verdict on the dates, once they have been set.
	rescheduled verdict
}

type queued struct {
	*demand
	verdict *verdict
}

// open prices a stored proposal anew, under the call's filters and omissions.
func (f *refiner) open(id string, d plan.Draft) *editor {
	e := &editor{refiner: f, from: id, old: d, want: f.want(d.Brief, f.request), terms: terms{plan.CurrencyOf(d.Currency), d.Flight}}
	e.want.lean(f.context.Brief)
	filters, today := &f.request.Filters, plan.FlightOf(f.today(), f.today()).Start
	if filters.StartDate != "" || filters.EndDate != "" || d.Flight.Start < today {
		start, end := d.Flight.Dates()
		if e.want.Flight = (calendar.Flight{Start: start, End: end, Days: d.Flight.Days()}); d.Flight.End < today {
			e.want.Flight = calendar.Flight{Days: d.Flight.Days()}
		}
		e.want.settleFlight(f.today())
		if e.flight = e.want.flight; e.flight != d.Flight && e.flight.Start != "" {
			e.upkeep.add(outcome{notes: []string{"the flight is now " + e.flight.String()}})
		}
	}
	budget := d.Budget.Decimal
	if r := filters.BudgetRange; r != nil && r.Currency != d.Currency {
		budget, _ = f.convert(budget, d.Currency, r.Currency)
		e.currency = plan.CurrencyOf(r.Currency)
		if budget.IsZero() {
			budget = e.want.budget
		}
	}
	e.want.flight, e.want.dated, e.want.Currency = e.flight, true, e.currency.Code
	e.want.budget, e.want.ceiling = budget, budget
	least, most := e.want.budgetLimits(e.currency)
	if e.total = min(max(e.currency.Floor(budget), least), most); e.total != e.currency.Floor(budget) {
		e.upkeep.add(outcome{notes: []string{"the total is now " + e.currency.Format(e.total) + ", to be inside budget_range"}})
	}
	if e.flight.Start == "" {
		e.upkeep.add(unable("the dates in the filters have passed"))
		return e
	}
	for _, line := range d.Lines {
		position, visible := f.Find(line.ProductID)
		switch {
		case visible && f.omitted[position]:
			e.upkeep.add(outcome{notes: []string{line.ProductName + " is omitted, and its budget goes to the rest"}})
		case !visible:
			e.upkeep.add(partial(line.ProductName + " is no longer on sale"))
		case !f.allows(position):
			e.upkeep.add(outcome{notes: []string{"the filters exclude " + line.ProductName}})
		default:
			pick := Pick{position, f.Product(position), cmp.Or(line.Rationale, "Part of the proposal.")}
			e.admit(pick, line.PriceID, plan.CurrencyOf(d.Currency).Floor(line.Budget.Decimal))
		}
	}
	return e
}

// start makes a new proposal of the picks.
func (f *refiner) start(picks []Pick, w *want) *editor {
	e := &editor{refiner: f, want: w, old: plan.Draft{Name: "Suggested combination", Description: "One budget across the chosen products."}}
	p := f.planner(w, picks)
	if p == nil {
		return e
	}
	e.terms, e.total = p.terms, p.total
	for i, pick := range picks[:min(len(picks), 2*maxPicks)] {
		e.admit(pick, "", int64(6000/(i+6)))
	}
	var least int64
	for _, s := range e.mix {
		least += s.least
	}
	if w.budget.IsZero() && least > e.total {
		e.total = min(least, plan.Unlimited)
	}
	return e
}

// admit adds a product to the mix, or notes why it cannot.
func (e *editor) admit(pick Pick, priceID string, amount int64) {
	s, whyNot := e.slot(e.want, pick, e.terms, priceID)
	if whyNot != "" {
		e.upkeep.add(partial(pick.Product.Name + " " + whyNot))
		return
	}
	s.amount = amount
	e.mix = append(slices.Clip(e.mix), s)
}

// queue keeps a demand for run, and returns its verdict.
func (e *editor) queue(d *demand) verdict {
	q := queued{d, new(verdict)}
	e.queued = append(e.queued, q)
	return func() outcome {
		if len(e.mix) == 0 {
			o := unable(e.upkeep.notes...)
			o.add(unable(noPlan))
			return o
		}
		o := d.qualify((*q.verdict)())
		if o.done {
			o.add(e.unexpressed(d))
		}
		return o
	}
}

// unexpressed reports what a demand asks of the lines that choosing products does not give.
func (e *editor) unexpressed(d *demand) (o outcome) {
	g := either(d.Op == change.Shift, d.to, d.group)
	wanted := slices.Contains([]change.Op{change.Add, change.More, change.Only, change.Shift, change.Share, change.Floor}, d.Op)
	for _, k := range g.Kinds {
		if len(k.Places) > 0 && (d.Op == change.Only || d.Op == change.Drop || d.Op == change.Add) {
			o.add(unable("products were chosen by where they are sold, but a proposal does not confine their delivery to a place"))
		}
		if slices.ContainsFunc(k.Terms, isTargeting) {
			o.add(unable("products were chosen by how they are described, but a proposal does not target an age or a device"))
		}
		other := e.mix.where(func(s *slot) bool {
			return g.has(s.Position) && !slices.Contains(k.Models, s.line.Model) && (!s.line.Fixed || !slices.Contains(k.Models, "fixed"))
		})
		if wanted && len(k.Models) > 0 && len(g.Kinds) == 1 && len(other) > 0 {
			o.add(unable("these offer such a price but are planned at another, so name the pricing model in a new brief: " + other.names()))
		}
	}
	return o
}

func isTargeting(t brief.Term) bool {
	label := strings.ToLower(t.Label)
	return strings.HasPrefix(label, "ages ") || label == "mobile" || label == "desktop" || label == "tablet"
}

const noPlan = "no proposal can be made of these products, at this budget and on these dates"

// stage orders demands: the frame first, then the products, then the budgets that are set, then those that are
// only to fall or rise, so that what falls pays for what rises. Floors and caps come last, so that they hold.
func stage(d *demand) int {
	switch {
	case d.OfDates(), d.Op == change.SetBudget, d.Op == change.CapBudget:
		return 0
	case d.passes != nil, d.Op == change.These, d.Op == change.AddThese:
		return 1
	case d.Op == change.Keep && d.Bound == change.Share, d.Op == change.Share, d.Op == change.Extra:
		return 2
	case d.Op == change.Less, d.Op == change.Shift:
		return 3
	case d.Op == change.Floor, d.Op == change.Keep:
		return 5
	case d.Op == change.Cap:
		return 6
	}
	return 4
}

func (e *editor) run() {
	demands := make([]*demand, len(e.queued))
	for i, q := range e.queued {
		demands[i] = q.demand
	}
	e.shunned = unwanted(demands)
	if e.flight.Start == "" {
		return
	}
	had := e.mix
	e.spend(e.total)
	if lost := had.where(func(s *slot) bool { return !e.mix.has(s.Position) }); len(lost) > 0 && e.from != "" {
		e.upkeep.add(partial("the budget does not reach the minimum spend of " + lost.names()))
	}
	if spent := e.mix.total(); spent < e.total && e.from != "" {
		e.upkeep.add(partial("what is left of the inventory takes only " + e.currency.Format(spent)))
	}
	e.first, e.total = e.mix, e.mix.total()
	slices.SortStableFunc(e.queued, func(a, b queued) int { return stage(a.demand) - stage(b.demand) })
	e.reserve()
	for _, q := range e.queued {
		if len(e.mix) > 0 {
			*q.verdict = e.apply(q.demand)
		}
	}
	if least, _ := e.want.budgetLimits(e.currency); e.mix.total() < least {
		e.mix = nil
	}
}

// reserve notes which groups are to rise or fall before any does, so that no move works against a later one.
func (e *editor) reserve() {
	for _, q := range e.queued {
		switch {
		case q.Group.IsZero():
		case q.Op == change.More, q.Op == change.Keep && q.Bound == change.Floor:
			e.raised = append(e.raised, q.group.has)
		case q.Op == change.Less, q.Op == change.Keep && q.Bound == change.Cap:
			e.lowered = append(e.lowered, q.group.has)
		}
	}
}

// spend fits the mix to a total, with more products if those it has cannot take it.
func (e *editor) spend(total int64) {
	x := e.mix
	if x.fit(total).total() < total && e.from != "" {
		x = slices.Concat(x.fit(total), e.recruit(new(group), total-x.fit(total).total(), func(int) bool { return true }))
	}
	if x.total() != total || slices.ContainsFunc(x, func(s slot) bool { return s.amount < s.least || s.amount > s.most }) {
		x = x.fit(total)
		if e.from == "" {
			x = x.round(total)
		}
	}
	e.mix = x
}

// standing is the verdict on the proposal as a whole, whatever was asked of it.
func (e *editor) standing() outcome {
	o := e.upkeep
	if len(e.mix) == 0 {
		o.add(unable(noPlan))
		o.done = false
	}
	return o
}

func (e *editor) revised() Revised {
	d := e.mix.draft(e.old, e.terms)
	same := e.from != "" && d.Flight == e.old.Flight && d.Currency == e.old.Currency && len(d.Lines) == len(e.old.Lines) &&
		!slices.ContainsFunc(d.Lines, func(l plan.Line) bool {
			return !slices.ContainsFunc(e.old.Lines, func(old plan.Line) bool {
				return l.ProductID == old.ProductID && l.PriceID == old.PriceID && l.Model == old.Model && l.Impressions == old.Impressions &&
					l.Price.Equal(old.Price.Decimal) && l.Budget.Equal(old.Budget.Decimal)
			})
		})
	if same {
		return Revised{Draft: e.old, From: e.from, Same: true}
	}
	const suffix = ", revised"
	if e.from != "" {
		d.Description = "An earlier proposal, changed as its refinement says."
		d.Name = strings.TrimSuffix(d.Name, suffix) + suffix
	}
	var asked []string
	for _, q := range e.queued {
		if q.Op != change.Unclear && !slices.Contains(asked, q.Text) {
			asked = append(asked, q.Text)
		}
	}
	parts := []string{"made of " + e.mix.names()}
	if len(asked) > 0 {
		parts = append(parts, "drafted in answer to "+quoted(asked...))
	}
	d.Alignment = sentences(parts...)
	return Revised{Draft: d, From: e.from}
}
