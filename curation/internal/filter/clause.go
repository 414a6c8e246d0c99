package filter

import "github.com/avails/avails/curation/internal/product"

// A key is a comparable value that a facet lists for a product.
type key = any

// A facet lists one kind of key. The index keeps the products of each.
type facet struct {
	keys func(p *product.Product, add func(key))
	// place is the facet's place in facets, and in an Index.
	place int
}

var facets []*facet

func newFacet(keys func(p *product.Product, add func(key))) *facet {
	f := &facet{keys: keys, place: len(facets)}
	facets = append(facets, f)
	return f
}

// listFacet is a facet whose keys are a list that the product has ready.
func listFacet[K comparable](list func(p *product.Product) []K) *facet {
	return newFacet(func(p *product.Product, add func(key)) {
		for _, k := range list(p) {
			add(k)
		}
	})
}

// A clause holds for a product that has one of its keys and passes its check.
// The zero clause holds for none.
type clause struct {
	facet *facet
	// keys are looked up. admits, if set, is tried on every key of the facet.
	keys   map[key]bool
	admits func(key) bool
	// unless turns the keys round: only the products that have one are checked,
	// or without a check refused, and all others pass.
	unless bool
	check  func(*product.Product) bool
	// held takes the place of facet and keys: check is tried on the products with holds.
	held func(id string) bool
}

func anyOf[K comparable](f *facet, keys ...K) clause {
	c := clause{facet: f, keys: make(map[key]bool, len(keys))}
	for _, k := range keys {
		c.keys[k] = true
	}
	return c
}

// where is the clause that a product has a key of this type that fits.
func where[K comparable](f *facet, fits func(K) bool) clause {
	return clause{facet: f, admits: func(k key) bool {
		typed, ok := k.(K)
		return ok && fits(typed)
	}}
}

// also admits more keys.
func (c clause) also(keys ...key) clause {
	if c.keys == nil {
		c.keys = make(map[key]bool, len(keys))
	}
	for _, k := range keys {
		c.keys[k] = true
	}
	return c
}

func not(c clause) clause {
	c.unless = true
	return c
}

func (c clause) checking(check func(*product.Product) bool) clause {
	c.check = check
	return c
}

func (c *clause) holds(p *product.Product) bool {
	found := c.held != nil && c.held(p.ID)
	if c.facet != nil {
		c.facet.keys(p, func(k key) { found = found || c.keys[k] || c.admits != nil && c.admits(k) })
	}
	if found && c.check != nil {
		return c.check(p)
	}
	return found != c.unless
}

func mapped[T, U any](items []T, change func(T) U) []U {
	if len(items) == 0 {
		return nil
	}
	changed := make([]U, len(items))
	for i, item := range items {
		changed[i] = change(item)
	}
	return changed
}
