// Package revise changes one proposal as some demands say, and judges afterwards whether each of them holds. It does not
// read asks, or know what else the call is about.
package revise

import (
	"cmp"
	"slices"
	"strings"

	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/brief"
	"github.com/avails/avails/curation/internal/brief/calendar"
	"github.com/avails/avails/curation/internal/curate"
	"github.com/avails/avails/curation/internal/curate/demand"
	"github.com/avails/avails/curation/internal/curate/outcome"
	"github.com/avails/avails/curation/internal/curate/propose"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/prose"
)

// Revised is a proposal after a refinement.
type Revised struct {
	Draft plan.Draft
	// From is the id of the proposal that it came from, or empty for a new one.
	From string
	// Same says that nothing changed, so that it keeps its id.
	Same bool
}

// Editor changes one proposal.
type Editor struct {
	*demand.Call
	curate.Frame
	// From is the id of the proposal, and Old the proposal as it was. From is empty for a new one.
	From string
	Old  plan.Draft
	want *curate.Want
	// Mix is the plan as it stands, and empty when none can be made.
	Mix propose.Mix
	// total is the budget that the mix should spend, and first the mix before any demand.
	total int64
	first propose.Mix
	// upkeep is what changed without being asked for.
	upkeep outcome.Outcome
	queued []queued
	// shunned are the products that the demands would not have added.
	shunned demand.Set
	// raised and lowered are the groups that demands have moved, which later moves leave alone if they can.
	raised, lowered []demand.Set
	// fixed are the groups whose budget a demand has set or kept, which no later move takes from.
	fixed []demand.Set
	// rescheduled is the verdict on the dates, once they have been set.
	rescheduled outcome.Verdict
}

type queued struct {
	*demand.Demand
	verdict *outcome.Verdict
}

// Open prices a stored proposal anew, under the call's filters and omissions.
func Open(call *demand.Call, id string, d plan.Draft) *Editor {
	e := &Editor{Call: call, From: id, Old: d, Frame: curate.Frame{Currency: plan.CurrencyOf(d.Currency), Flight: d.Flight}}
	e.want = call.ReadWant(d.Brief, call.Request)
	e.want.Lean(call.Campaign.Brief)
	e.renewFlight()
	e.renewTotal()
	if e.Flight.Start == "" {
		e.upkeep.Add(outcome.Unable("the dates in the filters have passed"))
		return e
	}
	for _, line := range d.Lines {
		e.renewLine(line)
	}
	return e
}

// renewFlight moves a flight that has begun, or that the filters have other dates for.
func (e *Editor) renewFlight() {
	old, filters := e.Old.Flight, &e.Request.Filters
	today := plan.FlightOf(e.Today(), e.Today()).Start
	if filters.StartDate != "" || filters.EndDate != "" || old.Start < today {
		e.want.Flight = calendar.Flight{Days: old.Days()}
		if old.End >= today {
			e.want.Flight.Start, e.want.Flight.End = old.Dates()
		}
		e.want.SettleFlight(e.Today())
		e.Flight = e.want.Dates
		if e.Flight != old && e.Flight.Start != "" {
			e.upkeep.Add(outcome.Remark("the flight is now " + e.Flight.String()))
		}
	}
	e.want.Dates = e.Flight
	e.want.Dated = true
}

// renewTotal brings the budget into the currency and the range of the filters.
func (e *Editor) renewTotal() {
	budget := e.Old.Budget.Decimal
	if r := e.Request.Filters.BudgetRange; r != nil && r.Currency != e.Old.Currency {
		budget, _ = e.Convert(budget, e.Old.Currency, r.Currency)
		e.Currency = plan.CurrencyOf(r.Currency)
		if budget.IsZero() {
			budget = e.want.Spend
		}
	}
	e.want.Currency = e.Currency.Code
	e.want.Spend, e.want.Ceiling = budget, budget
	least, most := e.want.BudgetLimits(e.Currency)
	e.total = min(max(e.Currency.Floor(budget), least), most)
	if e.total != e.Currency.Floor(budget) {
		e.upkeep.Add(outcome.Remark("the total is now " + e.Currency.Format(e.total) + ", to be inside budget_range"))
	}
}

// renewLine admits a line of the old proposal, or notes why it is gone.
func (e *Editor) renewLine(line plan.Line) {
	position, visible := e.Find(line.ProductID)
	switch {
	case !visible:
		e.upkeep.Add(outcome.Partial(line.ProductName + " is no longer on sale"))
	case e.Omitted[position]:
		e.upkeep.Add(outcome.Remark(line.ProductName + " is omitted, and its budget goes to the rest"))
	case !e.Allows(position):
		e.upkeep.Add(outcome.Remark("the filters exclude " + line.ProductName))
	default:
		pick := curate.Pick{Position: position, Product: e.Product(position), Reason: cmp.Or(line.Rationale, "Part of the proposal.")}
		e.admit(pick, line.PriceID, plan.CurrencyOf(e.Old.Currency).Floor(line.Budget.Decimal))
	}
}

// Start makes a new proposal of the picks.
func Start(call *demand.Call, picks []curate.Pick, w *curate.Want) *Editor {
	e := &Editor{Call: call, want: w, Old: plan.Draft{Name: "Suggested combination", Description: "One budget across the chosen products."}}
	p := propose.NewPlanner(call.Market, w, picks)
	if p == nil {
		return e
	}
	e.Frame, e.total = p.Frame, p.Total
	for i, pick := range picks[:min(len(picks), 2*curate.MaxPicks)] {
		e.admit(pick, "", int64(6000/(i+6)))
	}
	var least int64
	for _, s := range e.Mix {
		least += s.Least
	}
	if w.Spend.IsZero() && least > e.total {
		e.total = min(least, plan.Unlimited)
	}
	return e
}

// admit adds a product to the mix, or notes why it cannot.
func (e *Editor) admit(pick curate.Pick, priceID string, amount int64) {
	s, whyNot := e.Slot(e.want, pick, e.Frame, priceID)
	if whyNot != "" {
		e.upkeep.Add(outcome.Partial(pick.Product.Name + " " + whyNot))
		return
	}
	s.Amount = amount
	e.Mix = append(slices.Clip(e.Mix), s)
}

// Queue keeps a demand for run, and returns its verdict.
func (e *Editor) Queue(d *demand.Demand) outcome.Verdict {
	q := queued{d, new(outcome.Verdict)}
	e.queued = append(e.queued, q)
	return func() outcome.Outcome {
		if len(e.Mix) == 0 {
			o := outcome.Unable(e.upkeep.Notes...)
			o.Add(outcome.Unable(noPlan))
			return o
		}
		o := d.Qualify((*q.verdict)())
		if o.Done {
			o.Add(e.unexpressed(d))
		}
		return o
	}
}

// unexpressed reports what a demand asks of the lines that choosing products does not give.
func (e *Editor) unexpressed(d *demand.Demand) (o outcome.Outcome) {
	g := d.Favoured()
	wanted := slices.Contains([]change.Op{change.Add, change.More, change.Only, change.Shift, change.Share, change.Floor}, d.Op)
	for _, k := range g.Kinds {
		if len(k.Places) > 0 && (d.Op == change.Only || d.Op == change.Drop || d.Op == change.Add) {
			o.Add(outcome.Unable("products were chosen by where they are sold, but a proposal does not confine their delivery to a place"))
		}
		if slices.ContainsFunc(k.Terms, isTargeting) {
			o.Add(outcome.Unable("products were chosen by how they are described, but a proposal does not target an age or a device"))
		}
		other := e.Mix.Where(func(s *curate.Slot) bool {
			return g.Has(s.Position) && !slices.Contains(k.Models, s.Line.Model) && (!s.Line.Fixed || !slices.Contains(k.Models, "fixed"))
		})
		if wanted && len(k.Models) > 0 && len(g.Kinds) == 1 && len(other) > 0 {
			o.Add(outcome.Unable("these offer such a price but are planned at another, so name the pricing model in a new brief: " + other.Names()))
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
func stage(d *demand.Demand) int {
	switch {
	case d.OfDates(), d.Op == change.SetBudget, d.Op == change.CapBudget:
		return 0
	case d.Passes != nil, d.Op == change.These, d.Op == change.AddThese:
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

// Run makes the queued changes, in the order in which they least undo each other. Their verdicts can be asked for after it.
func (e *Editor) Run() {
	demands := make([]*demand.Demand, len(e.queued))
	for i, q := range e.queued {
		demands[i] = q.Demand
	}
	e.shunned = demand.Unwanted(demands)
	if e.Flight.Start == "" {
		return
	}
	had := e.Mix
	e.spend(e.total)
	if lost := had.Where(func(s *curate.Slot) bool { return !e.Mix.Has(s.Position) }); len(lost) > 0 && e.From != "" {
		e.upkeep.Add(outcome.Partial("the budget does not reach the minimum spend of " + lost.Names()))
	}
	if spent := e.Mix.Total(); spent < e.total && e.From != "" {
		e.upkeep.Add(outcome.Partial("what is left of the inventory takes only " + e.Currency.Format(spent)))
	}
	e.first, e.total = e.Mix, e.Mix.Total()
	slices.SortStableFunc(e.queued, func(a, b queued) int { return stage(a.Demand) - stage(b.Demand) })
	e.reserve()
	for _, q := range e.queued {
		if len(e.Mix) > 0 {
			*q.verdict = e.apply(q.Demand)
		}
	}
	if within, changed := e.Mix.Within(); changed {
		e.Mix = within
		e.upkeep.Add(outcome.Partial("some of the products share their inventory, so the budget was divided again to fit it"))
	}
	if least, _ := e.want.BudgetLimits(e.Currency); e.Mix.Total() < least {
		e.Mix = nil
	}
}

// reserve notes which groups are to rise or fall before any does, so that no move works against a later one.
func (e *Editor) reserve() {
	for _, q := range e.queued {
		switch {
		case q.Group.IsZero():
		case q.Op == change.More, q.Op == change.Keep && q.Bound == change.Floor:
			e.raised = append(e.raised, q.Subject.Has)
		case q.Op == change.Less, q.Op == change.Keep && q.Bound == change.Cap:
			e.lowered = append(e.lowered, q.Subject.Has)
		}
	}
}

// spend fits the mix to a total, with more products if those it has cannot take it.
func (e *Editor) spend(total int64) {
	x := e.Mix
	if x.Fit(total).Total() < total && e.From != "" {
		x = slices.Concat(x.Fit(total), e.recruit(new(demand.Group), total-x.Fit(total).Total(), func(int) bool { return true }))
	}
	if x.Total() != total || slices.ContainsFunc(x, func(s curate.Slot) bool { return s.Amount < s.Least || s.Amount > s.Most }) {
		x = x.Fit(total)
		if e.From == "" {
			x = x.Round(total)
		}
	}
	e.Mix = x
}

// Standing is the verdict on the proposal as a whole, whatever was asked of it.
func (e *Editor) Standing() outcome.Outcome {
	o := e.upkeep
	if len(e.Mix) == 0 {
		o.Add(outcome.Unable(noPlan))
		o.Done = false
	}
	return o
}

// Result returns the proposal as Run left it. The mix must not be empty.
func (e *Editor) Result() Revised {
	d := e.Mix.Draft(e.Old, e.Frame)
	same := e.From != "" && d.Flight == e.Old.Flight && d.Currency == e.Old.Currency && len(d.Lines) == len(e.Old.Lines) &&
		!slices.ContainsFunc(d.Lines, func(l plan.Line) bool {
			return !slices.ContainsFunc(e.Old.Lines, func(old plan.Line) bool {
				return l.ProductID == old.ProductID && l.PriceID == old.PriceID && l.Model == old.Model && l.Impressions == old.Impressions &&
					l.Price.Equal(old.Price.Decimal) && l.Budget.Equal(old.Budget.Decimal)
			})
		})
	if same {
		return Revised{Draft: e.Old, From: e.From, Same: true}
	}
	const suffix = ", revised"
	if e.From != "" {
		d.Description = "An earlier proposal, changed as its refinement says."
		d.Name = strings.TrimSuffix(d.Name, suffix) + suffix
	}
	var asked []string
	for _, q := range e.queued {
		if q.Op != change.Unclear && !slices.Contains(asked, q.Text) {
			asked = append(asked, q.Text)
		}
	}
	parts := []string{"made of " + e.Mix.Names()}
	if len(asked) > 0 {
		parts = append(parts, "drafted in answer to "+prose.Quoted(asked...))
	}
	d.Alignment = prose.Sentences(parts...)
	return Revised{Draft: d, From: e.From}
}
