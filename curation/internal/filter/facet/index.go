package facet

import (
	"maps"
	"slices"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/avails/avails/curation/internal/product"
)

// Index finds products by their keys. It never changes.
type Index struct {
	products  []*product.Product
	positions map[string]int32
	present   Marks
	// postings has an entry for each facet.
	postings []map[Key]*posting
}

// Build indexes products by their places in the slice. A nil leaves a gap.
func Build(products []*product.Product) *Index {
	x := &Index{products: slices.Clone(products), positions: make(map[string]int32, len(products)), present: newMarks(len(products))}
	found := make([]map[Key]*[]int32, len(facets))
	for i := range found {
		found[i] = map[Key]*[]int32{}
	}
	var position int32
	var into map[Key]*[]int32
	add := func(k Key) {
		switch list := into[k]; {
		case list == nil:
			into[k] = &[]int32{position}
		case (*list)[len(*list)-1] != position:
			*list = append(*list, position)
		}
	}
	for i, p := range products {
		if p == nil {
			continue
		}
		position = int32(i)
		x.positions[p.ID] = position
		x.present.set(i)
		for _, f := range facets {
			into = found[f.place]
			f.keys(p, add)
		}
	}
	x.postings = make([]map[Key]*posting, len(found))
	for place, lists := range found {
		x.postings[place] = make(map[Key]*posting, len(lists))
		for k, list := range lists {
			x.postings[place][k] = newPosting(*list, len(products))
		}
	}
	return x
}

// Replace returns an index with other products at some positions, sharing all
// that they leave alone. A nil product empties its position, and a position
// past the end makes the index grow.
func (x *Index) Replace(changes map[int]*product.Product) *Index {
	size := len(x.products)
	for position := range changes {
		size = max(size, position+1)
	}
	next := &Index{products: make([]*product.Product, size), present: newMarks(size), postings: slices.Clone(x.postings)}
	copy(next.products, x.products)
	copy(next.present, x.present)
	next.positions = x.movedIDs(changes)
	for position, p := range changes {
		next.products[position] = p
		if p == nil {
			next.present.unset(position)
		} else {
			next.present.set(position)
		}
	}
	for _, f := range facets {
		if moves := x.moves(f, changes); len(moves) > 0 {
			next.postings[f.place] = moved(x.postings[f.place], moves, size)
		}
	}
	return next
}

// Among marks the positions of a bitmap that hold a product. A nil bitmap means all.
func (x *Index) Among(positions *roaring.Bitmap) Marks {
	found := slices.Clone(x.present)
	if positions != nil {
		found.and(marksOf(positions, len(x.products)))
	}
	return found
}

func (x *Index) at(position int) *product.Product {
	if position < len(x.products) {
		return x.products[position]
	}
	return nil
}

func (x *Index) movedIDs(changes map[int]*product.Product) map[string]int32 {
	same := true
	for position, p := range changes {
		old := x.at(position)
		same = same && old != nil && p != nil && old.ID == p.ID
	}
	if same {
		return x.positions
	}
	positions := maps.Clone(x.positions)
	for position := range changes {
		if old := x.at(position); old != nil {
			delete(positions, old.ID)
		}
	}
	for position, p := range changes {
		if p != nil {
			positions[p.ID] = int32(position)
		}
	}
	return positions
}

// A move is the positions that gain a key, and those that lose it.
type move struct{ in, out []int32 }

func (x *Index) moves(f *Facet, changes map[int]*product.Product) map[Key]move {
	const before, after = 1, 2
	moves, seen := map[Key]move{}, map[Key]int{}
	for position, p := range changes {
		clear(seen)
		if old := x.at(position); old != nil {
			f.keys(old, func(k Key) { seen[k] |= before })
		}
		if p != nil {
			f.keys(p, func(k Key) { seen[k] |= after })
		}
		for k, when := range seen {
			switch m := moves[k]; when {
			case before:
				moves[k] = move{m.in, append(m.out, int32(position))}
			case after:
				moves[k] = move{append(m.in, int32(position)), m.out}
			}
		}
	}
	return moves
}

func moved(postings map[Key]*posting, moves map[Key]move, size int) map[Key]*posting {
	postings = maps.Clone(postings)
	for k, m := range moves {
		postings[k] = postings[k].after(m, size)
		if postings[k] == nil {
			delete(postings, k)
		}
	}
	return postings
}
