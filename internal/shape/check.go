package shape

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"
)

// Fault is the first thing found wrong with a document.
type Fault struct {
	// Field is a path such as "filters.channels[2]", empty for the document itself.
	Field string
	// Message continues a sentence that starts with the field: "must be a string".
	Message string
}

// Faultf returns a fault at a field.
func Faultf(field, format string, args ...any) *Fault {
	return &Fault{Field: field, Message: fmt.Sprintf(format, args...)}
}

// Error returns the whole sentence.
func (f *Fault) Error() string { return cmp.Or(f.Field, "the document") + " " + f.Message }

// Under puts a member's name, or a whole path, before the field. It keeps nil.
func (f *Fault) Under(path string) *Fault {
	if f == nil {
		return nil
	}
	if f.Field != "" && f.Field[0] != '[' {
		path += "."
	}
	return &Fault{Field: path + f.Field, Message: f.Message}
}

// Check returns the first fault in doc, or nil.
func (s *Shape) Check(doc []byte) *Fault {
	v, fault := Parse(doc)
	if fault != nil {
		return fault
	}
	return s.CheckValue(v)
}

// CheckValue is Check for a value already parsed.
func (s *Shape) CheckValue(v Value) *Fault {
	if !s.kind.admits(v.Kind()) {
		return Faultf("", "must be %s, not %s", kindPhrases[s.kind], describe(v))
	}
	var fault *Fault
	switch s.kind {
	case stringKind:
		fault = s.checkString(v.Text())
	case numberKind, integerKind:
		fault = s.checkNumber(v)
	case arrayKind:
		fault = s.checkArray(v)
	case objectKind:
		fault = s.checkObject(v)
	case anyKind:
		fault = s.checkOptions(v)
	case nullKind, boolKind:
	}
	for i := 0; fault == nil && i < len(s.rules); i++ {
		fault = s.rules[i](v)
	}
	return fault
}

var kindPhrases = map[kind]string{
	nullKind: "null", boolKind: "true or false", stringKind: "a string", numberKind: "a number",
	integerKind: "a whole number", arrayKind: "an array", objectKind: "an object",
}

func (k kind) admits(found jsontext.Kind) bool {
	switch found {
	case '{':
		return k == anyKind || k == objectKind
	case '[':
		return k == anyKind || k == arrayKind
	case '"':
		return k == anyKind || k == stringKind
	case '0':
		return k == anyKind || k == numberKind || k == integerKind
	case 't', 'f':
		return k == anyKind || k == boolKind
	default:
		return k == anyKind || k == nullKind
	}
}

// describe names a wrong value without quoting a string, which may be a secret.
func describe(v Value) string {
	switch v.Kind() {
	case '{':
		return "an object"
	case '[':
		return "an array"
	case '"':
		return "a string"
	default:
		return Clip(v.Raw())
	}
}

// Clip shortens a caller's text for a message.
func Clip(text string) string {
	const most = 60
	if len(text) <= most {
		return text
	}
	return strings.ToValidUTF8(text[:most], "") + "…"
}

func (s *Shape) checkSize(size int, unit string) *Fault {
	switch {
	case size == 0 && s.least == 1:
		return Faultf("", "must not be empty")
	case size < s.least:
		return Faultf("", "must have at least %d %s", s.least, unit)
	case s.most > 0 && size > s.most:
		return Faultf("", "must have at most %d %s, and has %d", s.most, unit, size)
	}
	return nil
}

func (s *Shape) checkString(text string) *Fault {
	if s.least > 0 || s.most > 0 {
		if fault := s.checkSize(utf8.RuneCountInString(text), "characters"); fault != nil {
			return fault
		}
	}
	switch {
	case s.enum != nil && !slices.Contains(s.enum, text):
		return Faultf("", "must be one of %s, not %q", strings.Join(s.enum, ", "), Clip(text))
	case s.format != "" && !formats[s.format].valid(text):
		return Faultf("", "must be %s", formats[s.format].phrase)
	case s.pattern != nil && !s.pattern.MatchString(text):
		return Faultf("", "must be %s, not %q", cmp.Or(s.example, "of the form "+s.pattern.String()), Clip(text))
	}
	return nil
}

func (s *Shape) checkNumber(v Value) *Fault {
	n := v.Float()
	switch {
	case math.IsInf(n, 0), s.kind == integerKind && math.Abs(n) > 1<<53:
		return Faultf("", "is too large")
	case s.kind == integerKind && n != math.Trunc(n):
		return Faultf("", "must be a whole number, not %s", describe(v))
	}
	for _, b := range s.bounds {
		if !b.holds(n, b.limit) {
			return Faultf("", "must be %s %s, not %s", b.phrase, strconv.FormatFloat(b.limit, 'f', -1, 64), describe(v))
		}
	}
	return nil
}

func (s *Shape) checkArray(v Value) *Fault {
	size := v.Len()
	if fault := s.checkSize(size, "items"); fault != nil {
		return fault
	}
	for i, item := range v.Items() {
		if fault := s.items.CheckValue(item); fault != nil {
			return fault.Under(index(i))
		}
	}
	if !s.unique || size < 2 {
		return nil
	}
	seen := make(map[string]int)
	for i, item := range v.Items() {
		key := item.Text()
		if s.items.kind != stringKind {
			key = item.Canonical()
		}
		if first, repeated := seen[key]; repeated {
			return Faultf(index(i), "repeats item %d", first)
		}
		seen[key] = i
	}
	return nil
}

func index(i int) string { return "[" + strconv.Itoa(i) + "]" }

func (s *Shape) checkObject(v Value) *Fault {
	for name, member := range v.Members() {
		if fault := s.checkMember(name, member); fault != nil {
			return fault.Under(Clip(name))
		}
	}
	for _, field := range s.fields {
		if !field.required {
			continue
		}
		if member := v.Get(field.name); !member.Exists() || s.nullIsAbsent && member.Kind() == 'n' {
			return Faultf(field.name, "is required")
		}
	}
	if s.tag != "" {
		tag := v.Get(s.tag).Text()
		return s.cases[slices.IndexFunc(s.cases, func(c Field) bool { return c.name == tag })].shape.CheckValue(v)
	}
	if s.least > 0 || s.most > 0 {
		return s.checkSize(v.Len(), "members")
	}
	return nil
}

func (s *Shape) checkMember(name string, member Value) *Fault {
	if listed := s.byName[name]; listed != nil {
		if s.nullIsAbsent && member.Kind() == 'n' {
			return nil
		}
		return listed.CheckValue(member)
	}
	if s.closed {
		return Faultf("", "is not a known field; the fields here are %s", strings.Join(s.Names(), ", "))
	}
	if s.keys != nil {
		if fault := s.keys.checkString(name); fault != nil {
			return Faultf("", "has a name that %s", fault.Message)
		}
	}
	if s.values != nil {
		return s.values.CheckValue(member)
	}
	return nil
}

// checkOptions reports, when no option fits, the fault of the one that the
// writer most likely meant: the one that knows most of the value's members.
func (s *Shape) checkOptions(v Value) *Fault {
	var likeliest *Fault
	passed, best := 0, -1
	for _, option := range s.options {
		fault := option.CheckValue(v)
		if fault == nil {
			passed++
		} else if score := option.resemblance(v); score > best {
			likeliest, best = fault, score
		}
	}
	switch {
	case passed == 0:
		return likeliest
	case passed > 1 && s.exactlyOne:
		return Faultf("", "fits more than one of its forms; give exactly one")
	}
	return nil
}

func (s *Shape) resemblance(v Value) int {
	if !s.kind.admits(v.Kind()) {
		return 0
	}
	score := 1
	for name := range v.Members() {
		if s.byName[name] != nil {
			score++
		}
	}
	return score
}
