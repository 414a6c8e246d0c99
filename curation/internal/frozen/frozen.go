// Package frozen has a sorted map that never changes. A changed copy shares nearly all of the
// original, so a snapshot follows one change at a cost that hardly depends on its size.
//
// It must not know what it holds.
package frozen

import (
	"hash/maphash"
	"iter"
)

// Map maps strings to values. Its zero value is empty.
type Map[V any] struct{ root *node[V] }

// A node is part of a treap: a search tree by key, and a heap by weight. A weight is
// a hash of its key, so two maps of the same keys have the same shape.
type node[V any] struct {
	key         string
	value       V
	weight      uint64
	size        int
	left, right *node[V]
}

// seed is secret, so that no choice of keys can make a tree deep.
var seed = maphash.MakeSeed()

// Len returns the number of keys.
func (m Map[V]) Len() int { return m.root.len() }

// Lookup returns a key's value, and whether the map has the key.
func (m Map[V]) Lookup(key string) (value V, found bool) {
	for n := m.root; n != nil; {
		switch {
		case key == n.key:
			return n.value, true
		case key < n.key:
			n = n.left
		default:
			n = n.right
		}
	}
	return value, false
}

// Get returns a key's value, or the zero value.
func (m Map[V]) Get(key string) V {
	value, _ := m.Lookup(key)
	return value
}

// Has reports whether the map has a key.
func (m Map[V]) Has(key string) bool {
	_, found := m.Lookup(key)
	return found
}

// With returns the map with a value for a key.
func (m Map[V]) With(key string, value V) Map[V] {
	return Map[V]{m.root.with(&node[V]{key: key, value: value, weight: maphash.String(seed, key)})}
}

// Without returns the map without a key.
func (m Map[V]) Without(key string) Map[V] {
	if !m.Has(key) {
		return m
	}
	return Map[V]{join(m.root.split(key))}
}

// All yields the keys in order, with their values.
func (m Map[V]) All() iter.Seq2[string, V] {
	return func(yield func(string, V) bool) { m.root.walk(yield) }
}

// Keys returns the keys in order.
func (m Map[V]) Keys() []string { return m.root.appendKeys(nil) }

// Values returns the values in the order of their keys.
func (m Map[V]) Values() []V {
	values := make([]V, 0, m.Len())
	for _, value := range m.All() {
		values = append(values, value)
	}
	return values
}

// Differences returns, in order, the keys that one map lacks or whose values are not the same.
// It passes over all that the two share.
func (m Map[V]) Differences(other Map[V], same func(a, b V) bool) []string {
	return appendDifferences(nil, m.root, other.root, same)
}

// Nest is With for a map of maps.
func Nest[V any](m Map[Map[V]], outer, inner string, value V) Map[Map[V]] {
	return m.With(outer, m.Get(outer).With(inner, value))
}

// Unnest is Without for a map of maps. It leaves no empty one behind.
func Unnest[V any](m Map[Map[V]], outer, inner string) Map[Map[V]] {
	if rest := m.Get(outer).Without(inner); rest.Len() > 0 {
		return m.With(outer, rest)
	}
	return m.Without(outer)
}

func (n *node[V]) len() int {
	if n == nil {
		return 0
	}
	return n.size
}

// over returns a copy of n with other children.
func (n *node[V]) over(left, right *node[V]) *node[V] {
	return &node[V]{n.key, n.value, n.weight, left.len() + 1 + right.len(), left, right}
}

func (n *node[V]) outweighs(other *node[V]) bool {
	return n.weight > other.weight || n.weight == other.weight && n.key < other.key
}

func (n *node[V]) with(added *node[V]) *node[V] {
	switch {
	case n == nil || n.key == added.key || added.outweighs(n):
		return added.over(n.split(added.key))
	case added.key < n.key:
		return n.over(n.left.with(added), n.right)
	}
	return n.over(n.left, n.right.with(added))
}

// split returns what lies before a key, and what lies after it.
func (n *node[V]) split(key string) (before, after *node[V]) {
	switch {
	case n == nil:
		return nil, nil
	case key == n.key:
		return n.left, n.right
	case key < n.key:
		before, after = n.left.split(key)
		return before, n.over(after, n.right)
	}
	before, after = n.right.split(key)
	return n.over(n.left, before), after
}

func join[V any](before, after *node[V]) *node[V] {
	switch {
	case before == nil:
		return after
	case after == nil:
		return before
	case before.outweighs(after):
		return before.over(before.left, join(before.right, after))
	}
	return after.over(join(before, after.left), after.right)
}

func (n *node[V]) walk(yield func(string, V) bool) bool {
	return n == nil || n.left.walk(yield) && yield(n.key, n.value) && n.right.walk(yield)
}

func (n *node[V]) appendKeys(keys []string) []string {
	if n == nil {
		return keys
	}
	return n.right.appendKeys(append(n.left.appendKeys(keys), n.key))
}

func appendDifferences[V any](keys []string, a, b *node[V], same func(a, b V) bool) []string {
	switch {
	case a == b:
		return keys
	case a == nil || b == nil:
		return b.appendKeys(a.appendKeys(keys))
	case b.outweighs(a):
		a, b = b, a
	}
	// If b has the heaviest key, it has it at its root.
	before, after := b.split(a.key)
	keys = appendDifferences(keys, a.left, before, same)
	if a.key != b.key || !same(a.value, b.value) {
		keys = append(keys, a.key)
	}
	return appendDifferences(keys, a.right, after, same)
}
