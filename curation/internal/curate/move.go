package curate

import (
	"cmp"
	"slices"

	"github.com/avails/avails/curation/internal/ask/change"
)

// recruit finds products of a group to take an amount, those that the call includes first.
func (e *editor) recruit(g *group, amount int64, accept test) (found mix) {
	const most = 3
	usable := func(position int) bool {
		return !e.mix.has(position) && !found.has(position) && !e.shunned(position) && accept(position)
	}
	consider := func(picks []Pick) {
		for _, pick := range picks {
			if len(found) == most || found.capacity() >= amount || !usable(pick.Position) || !g.IsZero() && !g.has(pick.Position) {
				continue
			}
			s, whyNot := e.slot(e.want, pick, e.terms, "")
			if whyNot == "" && s.least <= e.total && (!s.line.WholeDay || s.least <= amount || len(g.named) > 0) {
				s.amount = min(amount-found.capacity(), s.most)
				found = append(found, s)
			}
		}
	}
	if consider(e.pinned); found.capacity() < amount {
		consider(e.search(e.want, g, maxPicks, usable))
	}
	return found
}

// move takes an amount from some lines and gives it to those of a group, which
// it adds to if they have no room. With force, the amount goes even if nothing
// can take it. It returns how much moved.
func (e *editor) move(amount int64, from test, to *group, takes test, force bool) int64 {
	source := e.mix.where(func(s *slot) bool { return from(s.Position) && !takes(s.Position) })
	target := e.mix.where(func(s *slot) bool { return takes(s.Position) })
	others := e.mix.where(func(s *slot) bool { return !from(s.Position) && !takes(s.Position) })
	given, held := source.total(), target.total()
	if amount = min(amount, given); amount <= 0 {
		return 0
	}
	if room := target.capacity() - held; room < amount {
		recruits := e.recruit(to, amount-room, takes)
		if len(target) == 0 && len(recruits) > 0 {
			amount = min(max(amount, recruits[0].least), given)
		}
		target = slices.Concat(target, recruits)
	}
	if !force {
		amount = min(amount, target.capacity()-held)
	}
	left := source.fit(given - amount)
	target = target.fit(held + given - left.total())
	if !force {
		// The target may not have taken all that a dropped line set free.
		if left = source.fit(held + given - target.total()); left.total()+target.total() < held+given {
			return 0
		}
	}
	e.mix = slices.Concat(target.round(e.total), left.round(e.total), others)
	slices.SortStableFunc(e.mix, func(a, b slot) int { return cmp.Compare(b.amount, a.amount) })
	return given - left.total()
}

// raise gives a group more. It takes from the lines that no demand raises or fixes, and failing those, from any not fixed.
func (e *editor) raise(g *group, amount int64) {
	for _, spared := range [...][]test{slices.Concat(e.raised, e.fixed), e.fixed} {
		if spare := anyOf(spared).not(); e.mix.sum(func(position int) bool { return spare(position) && !g.has(position) }) > 0 {
			e.move(amount, spare, g, g.has, false)
			break
		}
	}
	e.raised = append(e.raised, g.has)
}

// lower takes an amount from some lines. It goes to the groups of which more is wanted, and failing those,
// to the lines that no demand lowers or fixes.
func (e *editor) lower(from test, amount int64) {
	e.lowered = append(e.lowered, from)
	takes := anyOf(slices.Concat(e.lowered, e.fixed)).not()
	var wanted []test
	for _, q := range e.queued {
		if q.Op == change.More && q.Size.IsZero() && !q.Group.IsZero() {
			wanted = append(wanted, q.group.has)
		}
	}
	isWanted := anyOf([]test{takes.not(), anyOf(wanted).not()}).not()
	if room := e.mix.where(func(s *slot) bool { return isWanted(s.Position) }); room.capacity()-room.total() >= amount {
		takes = isWanted
	}
	e.move(amount, from, new(group), takes, false)
}

func (x mix) sum(t test) (amount int64) {
	for i := range x {
		if t(x[i].Position) {
			amount += x[i].amount
		}
	}
	return amount
}
