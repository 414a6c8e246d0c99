package propose

import (
	"slices"

	"github.com/avails/avails/curation/internal/curate"
	"github.com/avails/avails/curation/internal/plan"
)

// overlaps reports whether two of the slots use the same inventory.
func (x Mix) overlaps() bool {
	seen := map[string]bool{}
	for i := range x {
		for _, d := range x[i].Draws {
			if seen[d.ProductID] {
				return true
			}
			seen[d.ProductID] = true
		}
	}
	return false
}

// uses returns the impressions a day that a slot needs of some inventory at an amount, and whether it needs that inventory at all.
func uses(s *curate.Slot, id string, amount int64) (perDay int64, draw plan.Draw, found bool) {
	at := slices.IndexFunc(s.Draws, func(d plan.Draw) bool { return d.ProductID == id })
	if at < 0 {
		return 0, draw, false
	}
	if draw = s.Draws[at]; s.TakesDay() {
		return draw.Takeover, draw, true
	}
	return s.Line.PaceAt(s.Frame.Currency, amount, s.Frame.Flight), draw, true
}

// apart drops each slot that cannot run beside those before it, even with all of them at their least.
func (x Mix) apart() Mix {
	kept := make(Mix, 0, len(x))
	for i := range x {
		if kept.admits(&x[i]) {
			kept = append(kept, x[i])
		}
	}
	return kept
}

func (x Mix) admits(s *curate.Slot) bool {
	return !slices.ContainsFunc(s.Draws, func(d plan.Draw) bool { return x.crowd(s, d) })
}

func (x Mix) crowd(s *curate.Slot, d plan.Draw) bool {
	total, _, _ := uses(s, d.ProductID, s.Least)
	for i := range x {
		perDay, other, shares := uses(&x[i], d.ProductID, x[i].Least)
		if total += perDay; shares && (s.TakesDay() && d.Whole || x[i].TakesDay() && other.Whole || d.Limited && total > d.Free) {
			return true
		}
	}
	return false
}

// squeeze lowers the Most of the slots on the first inventory of which they take too much, and reports whether there was one.
func (x Mix) squeeze() bool {
	for i := range x {
		for _, d := range x[i].Draws {
			if d.Limited && x.squeezeOn(d) {
				return true
			}
		}
	}
	return false
}

func (x Mix) squeezeOn(d plan.Draw) bool {
	var least, all int64
	for i := range x {
		low, _, _ := uses(&x[i], d.ProductID, x[i].Least)
		now, _, _ := uses(&x[i], d.ProductID, x[i].Amount)
		least, all = least+low, all+now
	}
	if all <= max(d.Free, least) {
		return false
	}
	for i := range x {
		s := &x[i]
		low, _, shares := uses(s, d.ProductID, s.Least)
		if now, _, _ := uses(s, d.ProductID, s.Amount); shares && !s.TakesDay() {
			perDay := low + plan.Share(now-low, max(d.Free-least, 0), all-least)
			s.Most = min(s.Most, max(s.Line.Cost(s.Frame.Currency, perDay*int64(s.Frame.Flight.Days())), s.Least))
		}
	}
	return true
}

// Within returns the mix itself if its products fit beside each other, and else the nearest that does.
func (x Mix) Within() (_ Mix, changed bool) {
	if !x.overlaps() {
		return x, false
	}
	if trial := x.apart(); len(trial) == len(x) && !trial.squeeze() {
		return x, false
	}
	return x.Fit(x.Total()), true
}
