package facet

import (
	"github.com/RoaringBitmap/roaring/v2"
)

// A Sieve puts clauses to an index, one at a time. It is for one goroutine.
type Sieve struct {
	index   *Index
	scratch Marks
}

// Sieve returns a new Sieve.
func (x *Index) Sieve() Sieve { return Sieve{x, newMarks(len(x.products))} }

// Narrow unmarks the products for which a clause does not hold.
func (s *Sieve) Narrow(c *Clause, passed Marks) {
	found := s.find(c)
	if c.check != nil {
		found.and(passed)
		for position := range found.all() {
			if c.check(s.index.products[position]) == c.unless {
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

// Within returns new marks for those of some candidates that a bitmap has.
func (s *Sieve) Within(candidates Marks, positions *roaring.Bitmap) Marks {
	found := marksOf(positions, len(s.index.products))
	found.and(candidates)
	return found
}

// find marks the products that have one of a clause's keys, until it is called again.
func (s *Sieve) find(c *Clause) Marks {
	found := s.scratch
	clear(found)
	for _, id := range c.ids {
		if position, known := s.index.positions[id]; known {
			found.set(int(position))
		}
	}
	if c.facet == nil {
		return found
	}
	postings := s.index.postings[c.facet.place]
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
