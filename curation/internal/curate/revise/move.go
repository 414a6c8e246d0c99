package revise

import (
	"cmp"
	"slices"

	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/curate"
	"github.com/avails/avails/curation/internal/curate/demand"
	"github.com/avails/avails/curation/internal/curate/propose"
)

// recruit finds products of a group to take an amount, those that the call includes first.
func (e *Editor) recruit(g *demand.Group, amount int64, accept demand.Set) (found propose.Mix) {
	const most = 3
	usable := func(position int) bool {
		return !e.Mix.Has(position) && !found.Has(position) && !e.shunned(position) && accept(position)
	}
	consider := func(picks []curate.Pick) {
		for _, pick := range picks {
			if len(found) == most || found.Capacity() >= amount || !usable(pick.Position) || !g.IsZero() && !g.Has(pick.Position) {
				continue
			}
			s, whyNot := e.Slot(e.want, pick, e.Frame, "")
			if whyNot == "" && s.Least <= e.total && (!s.Line.WholeDay || s.Least <= amount || len(g.Named) > 0) {
				s.Amount = min(amount-found.Capacity(), s.Most)
				found = append(found, s)
			}
		}
	}
	consider(e.Pinned)
	if found.Capacity() < amount {
		consider(e.Search(e.want, g, curate.MaxPicks, usable))
	}
	return found
}

// move takes an amount from some lines and gives it to those of a group, which
// it adds to if they have no room. With force, the amount goes even if nothing
// can take it. It returns how much moved.
func (e *Editor) move(amount int64, from demand.Set, to *demand.Group, takes demand.Set, force bool) int64 {
	source := e.Mix.Where(func(s *curate.Slot) bool { return from(s.Position) && !takes(s.Position) })
	target := e.Mix.Where(func(s *curate.Slot) bool { return takes(s.Position) })
	others := e.Mix.Where(func(s *curate.Slot) bool { return !from(s.Position) && !takes(s.Position) })
	given, held := source.Total(), target.Total()
	amount = min(amount, given)
	if amount <= 0 {
		return 0
	}
	if room := target.Capacity() - held; room < amount {
		recruits := e.recruit(to, amount-room, takes)
		if len(target) == 0 && len(recruits) > 0 {
			amount = min(max(amount, recruits[0].Least), given)
		}
		target = slices.Concat(target, recruits)
	}
	if !force {
		amount = min(amount, target.Capacity()-held)
	}
	left := source.Fit(given - amount)
	target = target.Fit(held + given - left.Total())
	if !force {
		// The target may not have taken all that a dropped line set free.
		left = source.Fit(held + given - target.Total())
		if left.Total()+target.Total() < held+given {
			return 0
		}
	}
	e.Mix = slices.Concat(target.Round(e.total), left.Round(e.total), others)
	slices.SortStableFunc(e.Mix, func(a, b curate.Slot) int { return cmp.Compare(b.Amount, a.Amount) })
	return given - left.Total()
}

// raise gives a group more. It takes from the lines that no demand raises or fixes, and failing those, from any not fixed.
func (e *Editor) raise(g *demand.Group, amount int64) {
	for _, spared := range [...][]demand.Set{slices.Concat(e.raised, e.fixed), e.fixed} {
		if spare := demand.AnyOf(spared).Not(); e.Mix.Sum(func(position int) bool { return spare(position) && !g.Has(position) }) > 0 {
			e.move(amount, spare, g, g.Has, false)
			break
		}
	}
	e.raised = append(e.raised, g.Has)
}

// lower takes an amount from some lines. It goes to the groups of which more is wanted, and failing those,
// to the lines that no demand lowers or fixes.
func (e *Editor) lower(from demand.Set, amount int64) {
	e.lowered = append(e.lowered, from)
	takes := demand.AnyOf(slices.Concat(e.lowered, e.fixed)).Not()
	var wanted []demand.Set
	for _, q := range e.queued {
		if q.Op == change.More && q.Size.IsZero() && !q.Group.IsZero() {
			wanted = append(wanted, q.Subject.Has)
		}
	}
	isWanted := demand.AnyOf([]demand.Set{takes.Not(), demand.AnyOf(wanted).Not()}).Not()
	if room := e.Mix.Where(func(s *curate.Slot) bool { return isWanted(s.Position) }); room.Capacity()-room.Total() >= amount {
		takes = isWanted
	}
	e.move(amount, from, new(demand.Group), takes, false)
}
