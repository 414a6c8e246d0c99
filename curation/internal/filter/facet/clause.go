package facet

import (
	"sync"

	"github.com/avails/avails/curation/internal/product"
)

// A Clause holds for a product that has one of its keys and passes its check.
// The zero clause holds for none.
type Clause struct {
	facet *Facet
	// keys are looked up. admits, if set, is tried on every key of the facet.
	keys   map[Key]bool
	admits func(Key) bool
	// unless turns the keys round: only the products that have one are checked,
	// or without a check refused, and all others pass.
	unless bool
	check  func(*product.Product) bool
	// ids take the place of facet and keys: they name the products to check. hasID looks one up.
	ids   []string
	hasID func(id string) bool
}

// AnyOf is the clause that a product has one of some keys.
func AnyOf[K comparable](f *Facet, keys ...K) Clause {
	c := Clause{facet: f, keys: make(map[Key]bool, len(keys))}
	for _, k := range keys {
		c.keys[k] = true
	}
	return c
}

// Where is the clause that a product has a key of this type that fits.
func Where[K comparable](f *Facet, fits func(K) bool) Clause {
	return Clause{facet: f, admits: func(k Key) bool {
		typed, ok := k.(K)
		return ok && fits(typed)
	}}
}

// WhereAny is where for a facet with keys of several types.
func WhereAny(f *Facet, fits func(Key) bool) Clause { return Clause{facet: f, admits: fits} }

// CheckingOnly is the clause that the products with some ids pass a check. All others hold without one.
func CheckingOnly(ids []string, check func(*product.Product) bool) Clause {
	listed := sync.OnceValue(func() map[string]bool {
		set := make(map[string]bool, len(ids))
		for _, id := range ids {
			set[id] = true
		}
		return set
	})
	return Clause{unless: true, ids: ids, hasID: func(id string) bool { return listed()[id] }, check: check}
}

// IsOn reports whether the clause is about a facet's keys.
func (c *Clause) IsOn(f *Facet) bool { return c.facet == f }

// Also admits more keys.
func (c Clause) Also(keys ...Key) Clause {
	if c.keys == nil {
		c.keys = make(map[Key]bool, len(keys))
	}
	for _, k := range keys {
		c.keys[k] = true
	}
	return c
}

// Not turns a clause round. With a check, a product that has one of its keys may still pass that.
func Not(c Clause) Clause {
	c.unless = true
	return c
}

// Checking adds a check, for what keys cannot say.
func (c Clause) Checking(check func(*product.Product) bool) Clause {
	c.check = check
	return c
}

// Holds tries the clause on one product, which need be in no index.
func (c *Clause) Holds(p *product.Product) bool {
	found := c.hasID != nil && c.hasID(p.ID)
	if c.facet != nil {
		c.facet.keys(p, func(k Key) { found = found || c.keys[k] || c.admits != nil && c.admits(k) })
	}
	if found && c.check != nil {
		return c.check(p)
	}
	return found != c.unless
}
