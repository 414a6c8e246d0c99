package model

import "slices"

// The reasons to ask a person.
const (
	pastShare  = "the buyer's share"
	oldPrice   = "an old price"
	largeSum   = "the amount"
	unpaidDays = "days that it does not pay for"
)

// grasping reports whether a request that waits for a reason reserves nothing.
func grasping(reason string) bool { return reason == pastShare || reason == unpaidDays }

// reviewFrom is review.amount.
const reviewFrom = 1500_00

// reasons are those for which a request may wait for a person. For some of them, it must.
type reasons struct{ may, must []string }

func (why *reasons) add(reason string, may, must bool) {
	if (may || must) && !slices.Contains(why.may, reason) {
		why.may = append(why.may, reason)
	}
	if must {
		why.must = append(why.must, reason)
	}
}

func (w *world) reasons(r *request, d *deal) (why reasons) {
	if r.asSigned {
		return why
	}
	for i := range d.lines {
		l, was := &d.lines[i], r.about.line(i)
		if l.canceled || r.kind == changing && l.sameSize(was) {
			continue
		}
		p := w.inventory.get(l.product)
		first, last := w.touched(l.start, l.end)
		richer, longer := was == nil || l.budget > was.budget, was == nil
		if was != nil {
			from, until := w.touched(was.start, was.end)
			longer = first < from || last > until
		}
		cheap, large, shuts := l.price < p.price, d.budget() >= reviewFrom, p.exclusivity != "none"
		why.add(oldPrice, false, cheap && (richer || longer || was.idle && !l.idle))
		why.add(largeSum, large && (richer || longer && (shuts || l.option.wholeDay()) || l.price < was.price),
			large && richer && (r.kind != booking || d.budget() > r.about.budget()))
		percent := map[bool]int64{true: 90, false: 1}[p.exclusivity == "exclusive" || d.category == ""]
		token := was == nil && len(d.lines) == 1 && l.pace < w.inventory.least(p, max(first, w.today()), last)*percent/100
		fleeting := 2*w.length(later(l.start, w.now), l.end) < w.length(later(w.dawn(first), w.now), w.dawn(last+1))
		why.add(unpaidDays, shuts || fleeting, shuts && token)
	}
	w.weighShare(r, d, &why)
	return why
}

func (w *world) weighShare(r *request, d *deal, why *reasons) {
	others := func(h holding) bool { return h.owner != d.buyer }
	had := slices.DeleteFunc(w.holdings(nil), others)
	has := append(slices.DeleteFunc(w.holdings(r), others), d.holding)
	before, after := addUp(w.inventory, w.today(), had), addUp(w.inventory, w.today(), has)
	unknown := slices.ContainsFunc(had, func(h holding) bool { return h.outdated })
	for i := range w.inventory {
		passes := after.passes(before, &w.inventory[i], w.share)
		why.add(pastShare, passes || unknown, passes && !unknown)
	}
}
