package rank

import (
	"slices"

	"github.com/avails/avails/curation/internal/product"
)

// SameText reports whether an index built with a can serve b, through Repriced.
// It can after a change of prices, capacity or dates.
func SameText(a, b *product.Product) bool {
	return a == b || a.Name == b.Name && a.Description == b.Description && slices.Equal(a.Channels, b.Channels) &&
		slices.Equal(a.Seller.Topics, b.Seller.Topics) && slices.Equal(a.Seller.Audiences, b.Seller.Audiences) &&
		a.VisibleTo("") == b.VisibleTo("") && saleKey(a) == saleKey(b.WithPrices(a.Prices)) && formatText(a) == formatText(b)
}

// Repriced returns what Build would, with the products at some positions replaced
// by others of the SameText. It reads no text again.
func (x *Index) Repriced(replaced map[int]*product.Product) *Index {
	next := *x
	next.profiles = nil
	next.profileOf = make([]uint32, len(x.profileOf))
	b := builder{Index: &next, profile: map[string]uint32{}}
	for position, was := range x.profileOf {
		f := x.profiles[was]
		if p := replaced[position]; p != nil {
			b.file(uint32(position), p, f)
			continue
		}
		f.positions = nil
		b.place(uint32(position), f.key, func() profile { return f })
	}
	return &next
}
