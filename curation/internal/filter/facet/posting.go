package facet

import (
	"slices"
)

// A posting is the products that have one key: a list while they are few, and
// marks once those are quicker to merge. The nil posting has none.
type posting struct {
	few  []int32
	many Marks
}

func newPosting(positions []int32, size int) *posting {
	switch {
	case len(positions) == 0:
		return nil
	case len(positions) <= size/128:
		return &posting{few: slices.Clone(positions)}
	}
	many := newMarks(size)
	many.setEach(positions)
	return &posting{many: many}
}

func (p *posting) addTo(m Marks) {
	if p == nil {
		return
	}
	m.or(p.many)
	m.setEach(p.few)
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
	many.setEach(m.in)
	if many.Count() == 0 {
		return nil
	}
	return &posting{many: many}
}
