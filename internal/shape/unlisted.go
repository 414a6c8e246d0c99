package shape

import (
	"iter"
	"slices"
)

// Summary checks an object whole, and keeps its details out of the JSON Schema.
func Summary(about string, whole *Shape) *Shape {
	return Object().Describe(about).Rule(whole.CheckValue).copyWith(func(c *Shape) { c.whole = whole })
}

// Member is a member of an object, somewhere in a document.
type Member struct {
	// Parent is the object's path, such as "packages[0]", and empty for the document itself.
	Parent, Name string
	Value        Value
}

// Path returns the member's own path, with a long name cut short.
func (m Member) Path() string {
	if m.Parent == "" {
		return Clip(m.Name)
	}
	return m.Parent + "." + Clip(m.Name)
}

// Unlisted yields, at any depth of a value that has passed its check, the members that the shape does not list.
// An object that lists none, or has Others, takes any member, and is not looked into.
func (s *Shape) Unlisted(v Value) iter.Seq[Member] {
	return func(yield func(Member) bool) { s.unlisted("", v, yield) }
}

func (s *Shape) unlisted(path string, v Value, yield func(Member) bool) bool {
	switch {
	case s.whole != nil:
		return s.whole.unlisted(path, v, yield)
	case s.tag != "":
		i := slices.IndexFunc(s.cases, func(c Field) bool { return c.name == v.Get(s.tag).Text() })
		return i < 0 || s.cases[i].shape.unlisted(path, v, yield)
	case s.kind == arrayKind:
		for i, item := range v.Items() {
			if item.Kind() == '{' && !s.items.unlisted(path+index(i), item, yield) {
				return false
			}
		}
	case len(s.fields) > 0 && s.values == nil:
		for name, value := range v.Members() {
			m, listed := Member{path, name, value}, s.byName[name]
			if listed == nil && !yield(m) || listed != nil && !listed.unlisted(m.Path(), value, yield) {
				return false
			}
		}
	}
	return true
}
