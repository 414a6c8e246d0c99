package demand

import (
	"slices"
)

// Set says whether the allowed product at a position is one of some set.
type Set func(position int) bool

func (t Set) Not() Set { return func(position int) bool { return !t(position) } }

func AnyOf(tests []Set) Set {
	return func(position int) bool { return slices.ContainsFunc(tests, func(t Set) bool { return t(position) }) }
}
