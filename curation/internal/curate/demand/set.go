package demand

import (
	"slices"
)

// Set says whether the allowed product at a position is one of some set.
type Set func(position int) bool

// Not returns the other products.
func (t Set) Not() Set { return func(position int) bool { return !t(position) } }

// AnyOf returns the products that are in any of some sets.
func AnyOf(tests []Set) Set {
	return func(position int) bool { return slices.ContainsFunc(tests, func(t Set) bool { return t(position) }) }
}
