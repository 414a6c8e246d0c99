package curate

import (
	"cmp"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/brief/money"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/curation/internal/rank"
)

const (
	// maxShortlist is as many products as a language model is given.
	maxShortlist = 100
	// keptInMedium is how many of them each medium of the brief is sure of, whatever the others score.
	keptInMedium = 8
)

// Shortlist is what a language model may choose among, in the built-in order.
type Shortlist struct {
	inquiry    *Inquiry
	builtIn    Selection
	candidates []Choice
}

// Shortlist returns the built-in selection's picks, and then the best of the other products
// that the brief's exclusions, places and dates leave, however little their text matches.
func (q *Inquiry) Shortlist(builtIn Selection) *Shortlist {
	m := q.market
	// Prices have no say yet, since the model may correct the budget.
	unpriced := *q.want
	unpriced.Brief = new(*q.want.Brief)
	unpriced.Ceiling, unpriced.MaxCPM = decimal.Zero, money.Budget{}
	matches := m.bestMatches(&unpriced, maxShortlist)

	s := &Shortlist{inquiry: q, builtIn: builtIn}
	taken := map[int]bool{}
	take := func(most int, wanted func(rank.Match) bool) {
		for _, match := range matches {
			if most > 0 && len(taken) < maxShortlist && !taken[match.Position] && wanted(match) {
				taken[match.Position] = true
				pick := Pick{Position: match.Position, Product: m.Product(match.Position)}
				s.candidates = append(s.candidates, Choice{Pick: pick, Match: match})
				most--
			}
		}
	}
	for _, pick := range builtIn.Picks {
		take(1, func(match rank.Match) bool { return match.Position == pick.Position })
	}
	picked := len(s.candidates)
	for _, medium := range q.want.Media {
		take(keptInMedium, func(match rank.Match) bool { return match.Channels.Has(medium.Channels) })
	}
	take(maxShortlist, func(rank.Match) bool { return true })
	slices.SortStableFunc(s.candidates[picked:], func(a, b Choice) int { return higherScore(a.Match, b.Match) })
	return s
}

// bestMatches returns at least the n best products that can be offered, if there are so many, best first.
// One search gives only a few of each channel and topic, so it is repeated on what is left.
func (m *Market) bestMatches(w *Want, n int) (matches []rank.Match) {
	found := map[int]bool{}
	accept := func(position int) bool { return !found[position] && w.obstacle(m, m.Product(position)) == "" }
	for {
		more := m.Index.Candidates(w.strictQuery(), m.Allowed, accept)
		if len(more) == 0 || len(matches) >= n && more[0].Score() <= matches[n-1].Score() {
			return matches
		}
		for _, match := range more {
			found[match.Position] = true
		}
		matches = append(matches, more...)
		slices.SortStableFunc(matches, higherScore)
	}
}

// strictQuery rules out the other channels of a brief that takes only its own.
func (w *Want) strictQuery() rank.Query {
	q := w.Query
	if w.OnlyMedia {
		q.Within = w.Channels()
	}
	return q
}

func higherScore(a, b rank.Match) int { return cmp.Compare(b.Score(), a.Score()) }

// Products returns the candidates.
func (s *Shortlist) Products() []*product.Product {
	products := make([]*product.Product, len(s.candidates))
	for i, c := range s.candidates {
		products[i] = c.Product
	}
	return products
}
