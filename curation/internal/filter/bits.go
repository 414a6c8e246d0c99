package filter

import (
	"iter"
	"math/bits"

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

// A posting is the products that have one key.
type posting struct {
	positions []int32
	// dense repeats them as marks, where those are quicker to merge.
	dense marks
}

func newPosting(positions []int32, size int) *posting {
	p := &posting{positions: positions}
	if len(positions) > size/128 {
		dense := newMarks(size)
		p.addTo(dense)
		p.dense = dense
	}
	return p
}

func (p *posting) addTo(m marks) {
	switch {
	case p == nil:
	case p.dense != nil:
		m.or(p.dense)
	default:
		for _, position := range p.positions {
			m.set(int(position))
		}
	}
}
