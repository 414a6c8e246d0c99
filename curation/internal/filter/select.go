package filter

import (
	"slices"

	"github.com/RoaringBitmap/roaring/v2"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
)

// Overlay names the products whose prices differ for a caller. The zero value has none.
type Overlay struct {
	Positions *roaring.Bitmap
	Product   func(position int) *product.Product
	// ForAccount promises that Product is ForAccount of the indexed product. A
	// discount on everything then costs a call only where it can change the outcome.
	ForAccount bool
}

// Selection is the outcome of a query.
type Selection struct {
	// Matched is the caller's to change.
	Matched *roaring.Bitmap
	// Diagnostics is nil for an empty query.
	Diagnostics *adcp.FilterDiagnostics
}

// search is the state of one Select.
type search struct {
	*Index
	query   *Query
	overlay Overlay
	scratch marks
}

// Select returns the visible products that match. A nil visible means all.
func (x *Index) Select(q *Query, visible *roaring.Bitmap, overlay Overlay) Selection {
	matched := slices.Clone(x.present)
	if visible != nil {
		matched.and(marksOf(visible, len(x.products)))
	}
	if q.Empty() {
		return Selection{Matched: roaring.FromDense(matched, true)}
	}
	s := search{x, q, overlay, newMarks(len(x.products))}
	diagnostics := &adcp.FilterDiagnostics{Semantics: "only", TotalCandidates: matched.count()}

	// A product that has failed two tests counts for neither, and is tried no further.
	alive, passed := slices.Clone(matched), make([]marks, len(q.tests))
	for i, t := range q.tests {
		passed[i] = s.passing(t.clauses, alive)
		for w, word := range passed[i] {
			alive[w] &= word | matched[w]
			matched[w] &= word
		}
	}
	for i, t := range q.tests {
		excluded := passed[i]
		for w := range excluded {
			excluded[w] = alive[w] &^ excluded[w]
		}
		s.explain(t, excluded, diagnostics)
	}
	return Selection{Matched: roaring.FromDense(matched, true), Diagnostics: diagnostics}
}

// passing returns those among the candidates for which every clause holds.
func (s *search) passing(clauses []clause, candidates marks) marks {
	passed := slices.Clone(candidates)
	for i := range clauses {
		if c := &clauses[i]; c.facet == offers && s.overlay.Positions != nil {
			s.narrowWithOverlay(c, passed)
		} else {
			s.narrow(c, passed)
		}
	}
	return passed
}

func (s *search) narrow(c *clause, passed marks) {
	found := s.find(c)
	if c.check != nil {
		found.and(passed)
		for position := range found.all() {
			if c.check(s.products[position]) == c.unless {
				found.unset(position)
			}
		}
	}
	if c.unless {
		passed.andNot(found)
	} else {
		passed.and(found)
	}
}

func (s *search) narrowWithOverlay(c *clause, passed marks) {
	repriced := marksOf(s.overlay.Positions, len(s.products))
	repriced.and(passed)
	if s.overlay.ForAccount {
		repriced.and(s.find(new(anyOf(movable, true))))
	}
	s.narrow(c, passed)
	for position := range repriced.all() {
		if passed.unset(position); c.holds(s.overlay.Product(position)) {
			passed.set(position)
		}
	}
}

// find marks the products that have one of a clause's keys, until it is called again.
func (s *search) find(c *clause) marks {
	found := s.scratch
	clear(found)
	if c.held != nil {
		for _, id := range s.query.request.env.Held {
			if position, known := s.positions[id]; known {
				found.set(int(position))
			}
		}
	}
	if c.facet == nil {
		return found
	}
	postings := s.postings[c.facet.place]
	for k := range c.keys {
		postings[k].addTo(found)
	}
	if c.admits != nil {
		for k, posting := range postings {
			if c.admits(k) {
				posting.addTo(found)
			}
		}
	}
	return found
}

// explain counts, for each filter of a test, the products that would match
// without it, given those that fail no other test.
func (s *search) explain(t test, excluded marks, diagnostics *adcp.FilterDiagnostics) {
	total := excluded.count()
	if total == 0 {
		return
	}
	for _, asked := range t.rows {
		exclusion := adcp.Exclusion{Count: total}
		if len(t.rows) > 1 {
			rest := s.query.request
			asked.drop(&rest)
			exclusion.Count = s.passing(t.rule.clauses(&rest), excluded).count()
		}
		if exclusion.Count == 0 {
			continue
		}
		if t.rule.itemized || asked.name == "pricing_currencies" {
			exclusion.Values = s.culprits(t, asked.name, excluded)
		}
		if diagnostics.ExcludedBy == nil {
			diagnostics.ExcludedBy = map[string]adcp.Exclusion{}
		}
		diagnostics.ExcludedBy[asked.name] = exclusion
	}
}

// maxCulprits keeps an answer from repeating a long list of the request's.
const maxCulprits = 50

// culprits returns the entries of a filter's list that some excluded product fails.
func (s *search) culprits(t test, name string, excluded marks) (values []jsontext.Value) {
	total := excluded.count()
	for i, entry := range shape.ParseValid(s.query.canonical).Get(name).Items() {
		if len(values) == maxCulprits {
			break
		}
		if !t.rule.itemized || s.passing(t.clauses[i:i+1], excluded).count() < total {
			values = append(values, jsontext.Value(entry.Raw()))
		}
	}
	return values
}
