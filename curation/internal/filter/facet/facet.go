// Package facet finds products by their keys. A facet lists one kind of key for a product: its channels, its kinds of
// price. A clause names the keys that satisfy it, and can be tried on one product, or on a whole index at once.
//
// It knows none of AdCP's filters, and nothing of what a key means.
package facet

import (
	"github.com/avails/avails/curation/internal/product"
)

// A Key is a comparable value that a facet lists for a product.
type Key = any

// A Facet lists one kind of key. The index keeps the products of each.
type Facet struct {
	keys func(p *product.Product, add func(Key))
	// place is the facet's place in facets, and in an Index.
	place int
}

var facets []*Facet

// New adds a facet to those that every Index has. Call it only to initialise a package's variable.
func New(keys func(p *product.Product, add func(Key))) *Facet {
	f := &Facet{keys: keys, place: len(facets)}
	facets = append(facets, f)
	return f
}

// OfList is a facet whose keys are a list that the product has ready.
func OfList[K comparable](list func(p *product.Product) []K) *Facet {
	return New(func(p *product.Product, add func(Key)) {
		for _, k := range list(p) {
			add(k)
		}
	})
}
