// Package shape states what a JSON document must look like, checks documents against that, and describes it to
// others as a JSON Schema. It knows no document in particular.
//
// A Shape never changes: each method returns a narrower copy, so one shape can
// be shared and refined freely. Objects accept unknown members unless Closed,
// as AdCP's do.
package shape

import (
	"regexp"
	"slices"
	"strings"
)

type kind string

const (
	anyKind     kind = ""
	nullKind    kind = "null"
	boolKind    kind = "boolean"
	stringKind  kind = "string"
	numberKind  kind = "number"
	integerKind kind = "integer"
	arrayKind   kind = "array"
	objectKind  kind = "object"
)

// Shape is a set of rules for one JSON value.
type Shape struct {
	kind        kind
	description string
	rules       []func(Value) *Fault

	// Characters of a string, items of an array or members of an object.
	// A most of 0 means no limit.
	least, most int

	enum    []string
	pattern *regexp.Regexp
	example string
	format  Format

	bounds []bound

	items  *Shape
	unique bool

	fields       []Field
	byName       map[string]*Shape
	closed       bool
	nullIsAbsent bool
	keys, values *Shape
	// whole is what a Summary stands for.
	whole *Shape

	tag        string
	cases      []Field
	options    []*Shape
	exactlyOne bool
}

// bound is one limit on a number.
type bound struct {
	keyword, phrase string
	limit           float64
	holds           func(n, limit float64) bool
}

// Field is a member of an object, or a case of a union.
type Field struct {
	name     string
	shape    *Shape
	required bool
}

// Required is a member that must be there.
func Required(name string, s *Shape) Field { return Field{name, s, true} }

// Optional is a member that may be absent.
func Optional(name string, s *Shape) Field { return Field{name, s, false} }

// Each returns an optional member of one shape for each space-separated name.
func Each(names string, s *Shape) []Field {
	var fields []Field
	for name := range strings.FieldsSeq(names) {
		fields = append(fields, Optional(name, s))
	}
	return fields
}

// Case is the object that a union takes when its tag has this value. The
// object need not list the tag.
func Case(value string, object *Shape) Field { return Field{name: value, shape: object} }

// Any accepts every value.
func Any() *Shape { return &Shape{} }

// Null accepts only null.
func Null() *Shape { return &Shape{kind: nullKind} }

// Bool accepts true and false.
func Bool() *Shape { return &Shape{kind: boolKind} }

// String accepts a string.
func String() *Shape { return &Shape{kind: stringKind} }

// Enum accepts the given strings.
func Enum(values ...string) *Shape { return &Shape{kind: stringKind, enum: values} }

// Words is Enum for a space-separated list.
func Words(list string) *Shape { return Enum(strings.Fields(list)...) }

// Number accepts a number that a float64 can approximate.
func Number() *Shape { return &Shape{kind: numberKind} }

// Integer accepts a number up to 2^53 that has no fraction, so also 3.0.
func Integer() *Shape { return &Shape{kind: integerKind} }

// Array accepts a list of items.
func Array(items *Shape) *Shape { return &Shape{kind: arrayKind, items: items} }

// List accepts one item or more.
func List(items *Shape) *Shape { return Array(items).MinItems(1) }

// Set accepts one item or more, all different.
func Set(items *Shape) *Shape { return List(items).Unique() }

// Object accepts an object with these members, and any others.
func Object(fields ...Field) *Shape { return (&Shape{kind: objectKind}).With(fields...) }

// Map accepts an object whose members all have one shape.
func Map(values *Shape) *Shape { return Object().Others(values) }

// Union accepts an object whose member named tag says which case it is.
func Union(tag string, cases ...Field) *Shape {
	var values []string
	union := &Shape{tag: tag}
	for _, c := range cases {
		values = append(values, c.name)
		union.cases = append(union.cases, Case(c.name, c.shape.With(Required(tag, Enum(c.name)))))
	}
	union.kind = objectKind
	union.fields = []Field{Required(tag, Enum(values...))}
	union.byName = map[string]*Shape{tag: union.fields[0].shape}
	return union
}

// AnyOf accepts what at least one of the options accepts.
func AnyOf(options ...*Shape) *Shape { return &Shape{options: options} }

// OneOf accepts what exactly one of the options accepts.
func OneOf(options ...*Shape) *Shape { return &Shape{options: options, exactlyOne: true} }

func (s *Shape) copyWith(change func(*Shape)) *Shape {
	c := *s
	c.rules, c.bounds = slices.Clip(c.rules), slices.Clip(c.bounds)
	change(&c)
	return &c
}

// Describe adds the text that a reader of the JSON Schema sees.
func (s *Shape) Describe(text string) *Shape {
	return s.copyWith(func(c *Shape) { c.description = text })
}

// Choices returns the strings that an Enum accepts.
func (s *Shape) Choices() []string { return slices.Clone(s.enum) }

// Names returns the members that an object lists.
func (s *Shape) Names() []string {
	names := make([]string, len(s.fields))
	for i, field := range s.fields {
		names[i] = field.name
	}
	return names
}

// MinLength sets the fewest characters of a string.
func (s *Shape) MinLength(n int) *Shape { return s.copyWith(func(c *Shape) { c.least = n }) }

// MaxLength sets the most characters of a string.
func (s *Shape) MaxLength(n int) *Shape { return s.copyWith(func(c *Shape) { c.most = n }) }

// MinItems sets the fewest items of an array, or members of an object.
func (s *Shape) MinItems(n int) *Shape { return s.MinLength(n) }

// MaxItems sets the most items of an array, or members of an object.
func (s *Shape) MaxItems(n int) *Shape { return s.MaxLength(n) }

// Pattern makes a string match a regular expression.
func (s *Shape) Pattern(expression string) *Shape {
	return s.copyWith(func(c *Shape) { c.pattern = regexp.MustCompile(expression) })
}

// Like says a Pattern in words, for the message: "a currency code such as USD".
func (s *Shape) Like(example string) *Shape {
	return s.copyWith(func(c *Shape) { c.example = example })
}

// Format makes a string follow a standard.
func (s *Shape) Format(f Format) *Shape { return s.copyWith(func(c *Shape) { c.format = f }) }

func (s *Shape) bounded(b bound) *Shape {
	return s.copyWith(func(c *Shape) {
		c.bounds = slices.DeleteFunc(slices.Clone(c.bounds), func(old bound) bool { return old.keyword == b.keyword })
		c.bounds = append(c.bounds, b)
	})
}

// Min sets the lowest number accepted.
func (s *Shape) Min(limit float64) *Shape {
	return s.bounded(bound{"minimum", "at least", limit, func(n, l float64) bool { return n >= l }})
}

// Max sets the highest number accepted.
func (s *Shape) Max(limit float64) *Shape {
	return s.bounded(bound{"maximum", "at most", limit, func(n, l float64) bool { return n <= l }})
}

// Above accepts only numbers greater than limit.
func (s *Shape) Above(limit float64) *Shape {
	return s.bounded(bound{"exclusiveMinimum", "more than", limit, func(n, l float64) bool { return n > l }})
}

// Below accepts only numbers less than limit.
func (s *Shape) Below(limit float64) *Shape {
	return s.bounded(bound{"exclusiveMaximum", "less than", limit, func(n, l float64) bool { return n < l }})
}

// Unique refuses an array that holds an item twice.
func (s *Shape) Unique() *Shape { return s.copyWith(func(c *Shape) { c.unique = true }) }

// With adds members to an object, replacing those of the same name.
func (s *Shape) With(fields ...Field) *Shape {
	return s.copyWith(func(c *Shape) {
		c.fields = slices.Clone(c.fields)
		for _, field := range fields {
			if i := slices.IndexFunc(c.fields, func(f Field) bool { return f.name == field.name }); i >= 0 {
				c.fields[i] = field
			} else {
				c.fields = append(c.fields, field)
			}
		}
		c.byName = make(map[string]*Shape, len(c.fields))
		for _, field := range c.fields {
			c.byName[field.name] = field.shape
		}
	})
}

// Closed refuses members that the object does not list.
func (s *Shape) Closed() *Shape { return s.copyWith(func(c *Shape) { c.closed = true }) }

// Others gives the shape of the members that the object does not list.
func (s *Shape) Others(values *Shape) *Shape { return s.copyWith(func(c *Shape) { c.values = values }) }

// Keys gives the shape of the names of the members that the object does not list.
func (s *Shape) Keys(keys *Shape) *Shape { return s.copyWith(func(c *Shape) { c.keys = keys }) }

// NullIsAbsent lets an optional member be null.
func (s *Shape) NullIsAbsent() *Shape { return s.copyWith(func(c *Shape) { c.nullIsAbsent = true }) }

// Rule adds a check that runs once all the others have passed. Its Fault names
// a field relative to the value. Rules are not part of the JSON Schema, so tell
// its readers about them with Describe.
func (s *Shape) Rule(rule func(Value) *Fault) *Shape {
	return s.copyWith(func(c *Shape) { c.rules = append(c.rules, rule) })
}

// Needs is the rule that an object with the named member has the others too.
func (s *Shape) Needs(name string, others ...string) *Shape {
	return s.Rule(func(v Value) *Fault {
		if !v.Has(name) {
			return nil
		}
		return Require(v, "with "+name, others...)
	})
}

// NeedsAny is the rule that an object has at least one of the members.
func (s *Shape) NeedsAny(names ...string) *Shape {
	return s.Rule(func(v Value) *Fault {
		if v.HasAny(names...) {
			return nil
		}
		return Faultf("", "needs %s", strings.Join(names, " or "))
	})
}

// Excludes is the rule that an object with the named member has none of the others.
func (s *Shape) Excludes(name string, others ...string) *Shape {
	return s.Rule(func(v Value) *Fault {
		if !v.Has(name) {
			return nil
		}
		return Forbid(v, "with "+name, others...)
	})
}

// Without is the rule that an object has none of the members.
func (s *Shape) Without(names ...string) *Shape {
	return s.Rule(func(v Value) *Fault { return Forbid(v, "here", names...) })
}

// When is the rule that an object whose member name is the string value also
// has the others.
func (s *Shape) When(name, value string, others ...string) *Shape {
	return s.Rule(func(v Value) *Fault {
		if v.Get(name).Text() != value {
			return nil
		}
		return Require(v, "when "+name+" is "+value, others...)
	})
}

// Require faults the first of the members that v lacks: "is required <when>".
func Require(v Value, when string, names ...string) *Fault {
	for _, name := range names {
		if !v.Has(name) {
			return Faultf(name, "is required %s", when)
		}
	}
	return nil
}

// Forbid faults the first of the members that v has: "is not allowed <when>".
func Forbid(v Value, when string, names ...string) *Fault {
	for _, name := range names {
		if v.Has(name) {
			return Faultf(name, "is not allowed %s", when)
		}
	}
	return nil
}
