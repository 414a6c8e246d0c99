package filter

import (
	"slices"

	"github.com/RoaringBitmap/roaring/v2"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/curation/internal/filter/facet"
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

// Index is an inventory, ready to be filtered. It never changes.
type Index struct{ keys *facet.Index }

// Build indexes products by their places in the slice. A nil leaves a gap.
func Build(products []*product.Product) *Index { return &Index{facet.Build(products)} }

// Replace returns an index with other products at some positions. A nil product empties its position, and a position
// past the end makes the index grow.
func (x *Index) Replace(changes map[int]*product.Product) *Index {
	return &Index{x.keys.Replace(changes)}
}

// search is the state of one Select.
type search struct {
	facet.Sieve
	query   *Query
	overlay Overlay
}

// Select returns the visible products that match. A nil visible means all.
func (x *Index) Select(q *Query, visible *roaring.Bitmap, overlay Overlay) Selection {
	matched := x.keys.Among(visible)
	if q.Empty() {
		return Selection{Matched: roaring.FromDense(matched, true)}
	}
	s := search{x.keys.Sieve(), q, overlay}
	diagnostics := &adcp.FilterDiagnostics{Semantics: "only", TotalCandidates: matched.Count()}

	// A product that has failed two tests counts for neither, and is tried no further.
	alive := slices.Clone(matched)
	passed := make([]facet.Marks, len(q.tests))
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
func (s *search) passing(clauses []facet.Clause, candidates facet.Marks) facet.Marks {
	passed := slices.Clone(candidates)
	for i := range clauses {
		c := &clauses[i]
		if c.IsOn(offers) && s.overlay.Positions != nil {
			s.narrowWithOverlay(c, passed)
		} else {
			s.Narrow(c, passed)
		}
	}
	return passed
}

// narrowWithOverlay is for a clause about prices, which the index has only as the public sees them.
func (s *search) narrowWithOverlay(c *facet.Clause, passed facet.Marks) {
	repriced := s.Within(passed, s.overlay.Positions)
	if s.overlay.ForAccount {
		s.Narrow(new(facet.AnyOf(movable, true)), repriced)
	}
	s.Narrow(c, passed)
	passed.Retry(repriced, func(position int) bool { return c.Holds(s.overlay.Product(position)) })
}

// explain counts, for each filter of a test, the products that would match
// without it, given those that fail no other test.
func (s *search) explain(t test, excluded facet.Marks, diagnostics *adcp.FilterDiagnostics) {
	total := excluded.Count()
	if total == 0 {
		return
	}
	for _, asked := range t.rows {
		exclusion := adcp.Exclusion{Count: total}
		if len(t.rows) > 1 {
			rest := s.query.request
			asked.drop(&rest)
			exclusion.Count = s.passing(t.rule.clauses(&rest), excluded).Count()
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
func (s *search) culprits(t test, name string, excluded facet.Marks) (values []jsontext.Value) {
	total := excluded.Count()
	for i, entry := range shape.ParseValid(s.query.canonical).Get(name).Items() {
		if len(values) == maxCulprits {
			break
		}
		if !t.rule.itemized || s.passing(t.clauses[i:i+1], excluded).Count() < total {
			values = append(values, jsontext.Value(entry.Raw()))
		}
	}
	return values
}
