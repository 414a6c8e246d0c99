package curate

import (
	"cmp"
	"slices"

	"github.com/avails/avails/curation/internal/brief"
	"github.com/avails/avails/curation/internal/prose"
)

// Grade is a language model's word on one product.
type Grade struct {
	ProductID string
	// Fit is from IdealFit down to 0, for a product that is not to be offered.
	Fit int
	// Reason is empty when the built-in one is to be used.
	Reason string
}

// IdealFit is the highest grade.
const IdealFit = 3

// fitBelowBest turns the distance from the best grade into Want.Fits. One grade down has about 40% of
// the best product's budget, and two grades down has a share only when the others cannot take it all.
var fitBelowBest = [IdealFit]float32{1, 0.75, 0.5}

func gradeOf(grades []Grade, productID string) Grade {
	if at := slices.IndexFunc(grades, func(g Grade) bool { return g.ProductID == productID }); at >= 0 {
		return grades[at]
	}
	return Grade{}
}

// Select offers the candidates that a model has graded above 0, the best first, for the brief as the model's reading amends it.
func (s *Shortlist) Select(grades []Grade, stated brief.Stated) Selection {
	q := s.inquiry.amended(stated)
	m, w := q.market, q.want
	fit := func(c Choice) int { return gradeOf(grades, c.Product.ID).Fit }
	chosen, obstacle := q.admitted(slices.DeleteFunc(slices.Clone(s.candidates), func(c Choice) bool { return fit(c) == 0 }))
	switch {
	case len(chosen) > 0:
	case obstacle != "":
		return q.selection(nil, "the closest product was left out because "+obstacle+", so there is no proposal")
	case s.builtIn.Question != "" && !w.Directed():
		return s.builtIn
	default:
		return q.selection(nil, "no product on sale suits this brief, so there is no proposal")
	}
	slices.SortStableFunc(chosen, func(a, b Choice) int { return fit(b) - fit(a) })
	chosen = w.trimmed(chosen)

	// The model has weighed the channels, so a product outside those named may have budget, unless a split says where it goes.
	w.OpenMedia = w.OpenMedia || len(w.Split) == 0
	w.Fits = make(map[int]float32, len(chosen))
	for i := range chosen {
		c := &chosen[i]
		w.Fits[c.Position] = fitBelowBest[fit(chosen[0])-fit(*c)]
		c.Reason = cmp.Or(gradeOf(grades, c.Product.ID).Reason, m.reason(w, c))
	}
	return q.selection(chosen, w.mediaLacking(chosen))
}

func (q *Inquiry) amended(stated brief.Stated) *Inquiry {
	amended := *q
	amended.read = brief.Amend(q.market.Vocabulary, q.read, q.request.Brief, stated, q.market.Today())
	amended.settle()
	return &amended
}

// admitted returns the choices that the brief does not rule out, and what stood in the way of one that it could not use.
func (q *Inquiry) admitted(choices []Choice) (kept []Choice, obstacle string) {
	m, w := q.market, q.want
	for _, c := range choices {
		if !m.Index.Admits(w.strictQuery(), c.Position) {
			continue
		}
		if why := w.obstacle(m, c.Product); why != "" {
			obstacle = cmp.Or(obstacle, why)
			continue
		}
		kept = append(kept, c)
	}
	return kept, obstacle
}

// trimmed cuts a list down to MaxPicks from its end, and spares the best product of each medium.
func (w *Want) trimmed(chosen []Choice) []Choice {
	spared := map[int]bool{}
	for _, medium := range w.Media {
		if at := slices.IndexFunc(chosen, func(c Choice) bool { return c.Match.Channels.Has(medium.Channels) }); at >= 0 {
			spared[chosen[at].Position] = true
		}
	}
	for i := len(chosen) - 1; i > 0 && len(chosen) > MaxPicks; i-- {
		if !spared[chosen[i].Position] {
			chosen = slices.Delete(chosen, i, i+1)
		}
	}
	return chosen
}

// mediaLacking names the media that were asked for and have no product, or returns nothing.
func (w *Want) mediaLacking(chosen []Choice) string {
	var lacking []string
	for _, medium := range w.Media {
		if !slices.ContainsFunc(chosen, func(c Choice) bool { return c.Match.Channels.Has(medium.Channels) }) {
			lacking = append(lacking, medium.Label)
		}
	}
	if len(lacking) == 0 {
		return ""
	}
	return "nothing suitable is on sale in " + prose.List(lacking)
}

// Reordered follows a ranking without fits, as far as it names the picks. It adds and drops none.
func (s Selection) Reordered(ranking []Grade) Selection {
	var ordered []Pick
	rest := slices.Clone(s.Picks)
	for _, ranked := range ranking {
		if at := slices.IndexFunc(rest, func(p Pick) bool { return p.Product.ID == ranked.ProductID }); at >= 0 {
			rest[at].Reason = cmp.Or(ranked.Reason, rest[at].Reason)
			ordered = append(ordered, rest[at])
			rest = slices.Delete(rest, at, at+1)
		}
	}
	if len(ordered) == 0 {
		return s
	}
	// The budget then follows the order.
	s.Want = new(*s.Want)
	s.Want.Fits = nil
	s.Picks = append(ordered, rest...)
	return s
}
