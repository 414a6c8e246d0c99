package facet

import (
	"iter"
	"math/bits"

	"github.com/RoaringBitmap/roaring/v2"
)

// Marks has a bit for each position. A query works on plain words, 157 of them
// for 10,000 products, because roaring keeps a set of under 4,096 as a sorted
// array and merges those a value at a time.
type Marks []uint64

func newMarks(size int) Marks { return make(Marks, (size+63)/64) }

func marksOf(b *roaring.Bitmap, size int) Marks {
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

func (m Marks) set(position int) { m[position>>6] |= 1 << (position & 63) }

func (m Marks) unset(position int) { m[position>>6] &^= 1 << (position & 63) }

func (m Marks) setEach(positions []int32) {
	for _, position := range positions {
		m.set(int(position))
	}
}

// and keeps the positions that other has too.
func (m Marks) and(other Marks) {
	for i := range m {
		m[i] &= other[i]
	}
}

func (m Marks) andNot(other Marks) {
	for i := range m {
		m[i] &^= other[i]
	}
}

// or takes marks that may be shorter, from before the index grew.
func (m Marks) or(other Marks) {
	for i, word := range other {
		m[i] |= word
	}
}

// Count returns how many positions are marked.
func (m Marks) Count() (n int) {
	for _, word := range m {
		n += bits.OnesCount64(word)
	}
	return n
}

// all walks the positions. The one at hand may be unset meanwhile.
func (m Marks) all() iter.Seq[int] {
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

// Retry decides some positions anew, one at a time.
func (m Marks) Retry(positions Marks, passes func(position int) bool) {
	for position := range positions.all() {
		if passes(position) {
			m.set(position)
		} else {
			m.unset(position)
		}
	}
}
