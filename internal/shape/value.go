package shape

import (
	"bytes"
	"errors"
	"io"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
)

// Value is one place in a parsed document. The zero Value stands for a member
// that is absent, and every method works on it, so lookups can be chained.
//
// The strings that it returns are slices of the document wherever no escape
// stands in the way, so keeping them costs no memory beyond the document's.
type Value struct {
	doc *document
	at  int32
}

// document lists a text's values in reading order. A member's name is the node
// before its value.
type document struct {
	text  string
	nodes []node
}

type node struct {
	start, end int32 // in text
	next       int32 // the first node after this one's children
	escaped    bool
}

// Parse reads one JSON value. It refuses duplicate names and invalid UTF-8.
func Parse(doc []byte) (Value, *Fault) {
	if !jsontext.Value(doc).IsValid() {
		return Value{}, Faultf("", "is not valid JSON: %s", syntaxProblem(doc))
	}
	return ParseValid(string(doc)), nil
}

func syntaxProblem(doc []byte) string {
	_, err := jsontext.NewDecoder(bytes.NewReader(doc)).ReadValue()
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok && syntax.Err != nil {
		return syntax.Err.Error() + " at byte " + strconv.FormatInt(syntax.ByteOffset, 10)
	}
	if errors.Is(err, io.EOF) {
		return "it is empty"
	}
	return "more follows the first value"
}

// ParseValid is Parse for text already known to be one valid JSON value.
func ParseValid(text string) Value {
	nodes := make([]node, 0, min(len(text)/9+4, 4096))
	open := make([]int32, 0, 16)
	for i := 0; i < len(text); i++ {
		n := node{start: int32(i), next: int32(len(nodes) + 1)}
		switch text[i] {
		case ' ', '\t', '\r', '\n', ',', ':':
			continue
		case '}', ']':
			closed := &nodes[open[len(open)-1]]
			closed.end, closed.next = int32(i+1), int32(len(nodes))
			open = open[:len(open)-1]
			continue
		case '{', '[':
			open = append(open, int32(len(nodes)))
		case '"':
			for i++; text[i] != '"'; i++ {
				if text[i] == '\\' {
					n.escaped = true
					i++
				}
			}
		default:
			for i+1 < len(text) && text[i+1] > ' ' && text[i+1] != ',' && text[i+1] != '}' && text[i+1] != ']' {
				i++
			}
		}
		n.end = int32(i + 1)
		nodes = append(nodes, n)
	}
	return Value{doc: &document{text: text, nodes: nodes}}
}

// Exists reports whether the value is there. A null is there.
func (v Value) Exists() bool { return v.doc != nil }

// Raw returns the value as it was written.
func (v Value) Raw() string {
	start, end := v.Span()
	if start == end {
		return ""
	}
	return v.doc.text[start:end]
}

// Span returns where the value stands in its document.
func (v Value) Span() (start, end int) {
	if v.doc == nil {
		return 0, 0
	}
	n := v.doc.nodes[v.at]
	return int(n.start), int(n.end)
}

// Kind returns '{', '[', '"', '0', 't', 'f' or 'n', and 0 when absent.
func (v Value) Kind() jsontext.Kind {
	if v.doc == nil {
		return 0
	}
	first := v.doc.text[v.doc.nodes[v.at].start]
	if first == '-' || first >= '0' && first <= '9' {
		return '0'
	}
	return jsontext.Kind(first)
}

// Text returns a string's content, and "" for any other kind.
func (v Value) Text() string {
	if v.Kind() != '"' {
		return ""
	}
	return v.doc.unquote(v.at)
}

func (d *document) unquote(at int32) string {
	n := d.nodes[at]
	if !n.escaped {
		return d.text[n.start+1 : n.end-1]
	}
	text, _ := jsontext.AppendUnquote(nil, d.text[n.start:n.end]) // valid, as Parse saw
	return string(text)
}

// Texts returns the strings of an array.
func (v Value) Texts() []string { return Collect(v, Value.Text) }

// Collect reads each item of an array. It returns nil when there are none.
func Collect[T any](array Value, read func(Value) T) []T {
	count := array.Len()
	if count == 0 || array.Kind() != '[' {
		return nil
	}
	all := make([]T, count)
	for i, item := range array.Items() {
		all[i] = read(item)
	}
	return all
}

// Bool reports whether the value is true.
func (v Value) Bool() bool { return v.Kind() == 't' }

// Float returns a number, infinite if it is too large, and 0 for any other kind.
func (v Value) Float() float64 {
	if v.Kind() != '0' {
		return 0
	}
	f, _ := strconv.ParseFloat(v.Raw(), 64) // a range error comes with an infinity
	return f
}

// Int returns a number without its fraction.
func (v Value) Int() int { return int(v.Float()) }

// Get returns an object's member.
func (v Value) Get(name string) Value {
	if v.Kind() != '{' {
		return Value{}
	}
	nodes := v.doc.nodes
	for at, end := v.at+1, nodes[v.at].next; at < end; at = nodes[at+1].next {
		if n := &nodes[at]; (n.escaped || int(n.end-n.start) == len(name)+2) && v.doc.unquote(at) == name {
			return Value{v.doc, at + 1}
		}
	}
	return Value{}
}

// Has reports whether an object has the member.
func (v Value) Has(name string) bool { return v.Get(name).Exists() }

// HasAny reports whether an object has at least one of the members.
func (v Value) HasAny(names ...string) bool { return slices.ContainsFunc(names, v.Has) }

// Len counts an array's items or an object's members.
func (v Value) Len() int {
	if v.doc == nil {
		return 0
	}
	count := 0
	for at := v.at + 1; at < v.doc.nodes[v.at].next; at = v.doc.nodes[at].next {
		count++
	}
	if v.Kind() == '{' {
		return count / 2
	}
	return count
}

// Items walks an array.
func (v Value) Items() iter.Seq2[int, Value] {
	return func(yield func(int, Value) bool) {
		if v.Kind() != '[' {
			return
		}
		nodes := v.doc.nodes
		for i, at := 0, v.at+1; at < nodes[v.at].next; i, at = i+1, nodes[at].next {
			if !yield(i, Value{v.doc, at}) {
				return
			}
		}
	}
}

// Members walks an object in the order written.
func (v Value) Members() iter.Seq2[string, Value] {
	return func(yield func(string, Value) bool) {
		if v.Kind() != '{' {
			return
		}
		nodes := v.doc.nodes
		for at := v.at + 1; at < nodes[v.at].next; at = nodes[at+1].next {
			if !yield(v.doc.unquote(at), Value{v.doc, at + 1}) {
				return
			}
		}
	}
}

// Member returns `"name":value` as written, for a value that an object holds.
func (v Value) Member() string {
	return v.doc.text[v.doc.nodes[v.at-1].start:v.doc.nodes[v.at].end]
}

// Canonical returns a text that is the same for equal values, whatever their
// spacing, escapes, order of members and spelling of numbers. Unlike RFC 8785
// it keeps every digit, so two prices that share a float64 still differ.
func (v Value) Canonical() string {
	var parts []string
	switch v.Kind() {
	case '{':
		for name, member := range v.Members() {
			parts = append(parts, strconv.Quote(name)+":"+member.Canonical())
		}
		slices.Sort(parts)
		return "{" + strings.Join(parts, ",") + "}"
	case '[':
		return "[" + strings.Join(Collect(v, Value.Canonical), ",") + "]"
	case '"':
		return strconv.Quote(v.Text())
	case '0':
		return canonicalNumber(v.Raw())
	default:
		return v.Raw()
	}
}

// canonicalNumber writes a number as its significant digits and a power of ten.
func canonicalNumber(raw string) string {
	mantissa, power, _ := strings.Cut(strings.ToLower(raw), "e")
	exponent, err := strconv.ParseInt(power, 10, 32)
	if power != "" && err != nil {
		return raw
	}
	unsigned := strings.TrimPrefix(mantissa, "-")
	whole, fraction, _ := strings.Cut(unsigned, ".")
	digits := strings.TrimLeft(whole+fraction, "0")
	significant := strings.TrimRight(digits, "0")
	if significant == "" {
		return "0"
	}
	exponent += int64(len(digits) - len(significant) - len(fraction))
	return mantissa[:len(mantissa)-len(unsigned)] + significant + "e" + strconv.FormatInt(exponent, 10)
}

// Depth counts the arrays and objects on the longest path down from the value.
func (v Value) Depth() int {
	if v.doc == nil {
		return 0
	}
	deepest := 0
	open := make([]int32, 0, 16)
	for at := v.at; at < v.doc.nodes[v.at].next; at++ {
		for len(open) > 0 && open[len(open)-1] <= at {
			open = open[:len(open)-1]
		}
		if n := v.doc.nodes[at]; v.doc.text[n.start] == '{' || v.doc.text[n.start] == '[' {
			open = append(open, n.next)
			deepest = max(deepest, len(open))
		}
	}
	return deepest
}
