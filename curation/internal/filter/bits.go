package filter

import (
	"iter"
	"math/bits"
	"slices"

	"github.com/RoaringBitmap/roaring/v2"
)

// marks has a bit for each position. A query works on plain words, 157 of them
// for 10,000 products, because roaring keeps a set of under 4,096 as a sorted
// array and merges those a value at a time.
type marks []uint64

func newMarks(size int) marks { return make(marks, (size+63)/64) }

func marksOf(b *roaring.Bitmap, size int) marks {
	m := newMarks(size)
	if b == nil || b.IsEmpty() {
		return m
	}
	if int(b.Maximum()) >= size {
		b = b.Clone()
		b.RemoveRange(uint64(size), 1<<32)
	}
	b.WriteDenseTo(m)
	return m
}

func (m marks) set(position int)   { m[position>>6] |= 1 << (position & 63) }
func (m marks) unset(position int) { m[position>>6] &^= 1 << (position & 63) }

func (m marks) and(other marks) {
	for i := range m {
		m[i] &= other[i]
	}
}

func (m marks) andNot(other marks) {
	for i := range m {
		m[i] &^= other[i]
	}
}

// or takes marks that may be shorter, from before the index grew.
func (m marks) or(other marks) {
	for i, word := range other {
		m[i] |= word
	}
}

func (m marks) count() (n int) {
	for _, word := range m {
		n += bits.OnesCount64(word)
	}
	return n
}

// all walks the positions. The one at hand may be unset meanwhile.
func (m marks) all() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, word := range m {
			for ; word != 0; word &= word - 1 {
				if !yield(i<<6 + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

// A posting is the products that have one key: a list while they are few, and
// marks once those are quicker to merge. The nil posting has none.
type posting struct {
	few  []int32
	many marks
}

func newPosting(positions []int32, size int) *posting {
	switch p := (&posting{few: positions}); {
	case len(positions) == 0:
		return nil
	case len(positions) <= size/128:
		return &posting{few: slices.Clone(positions)}
	default:
		many := newMarks(size)
		p.addTo(many)
		return &posting{many: many}
	}
}

func (p *posting) addTo(m marks) {
	if p == nil {
		return
	}
	m.or(p.many)
	for _, position := range p.few {
		m.set(int(position))
	}
}

// after returns the posting as a move leaves it.
func (p *posting) after(m move, size int) *posting {
	if p == nil {
		return newPosting(m.in, size)
	}
	if p.many == nil {
		kept := slices.DeleteFunc(slices.Clone(p.few), func(position int32) bool { return slices.Contains(m.out, position) })
		return newPosting(append(kept, m.in...), size)
	}
	many := newMarks(size)
	copy(many, p.many)
	for _, position := range m.out {
		many.unset(int(position))
	}
	if (&posting{few: m.in}).addTo(many); many.count() == 0 {
		return nil
	}
	return &posting{many: many}
}
