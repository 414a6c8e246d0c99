package ratecard

import (
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/internal/shape"
)

// An object is a JSON object under construction. Its values are JSON texts.
type object []member

type member struct{ name, value string }

func objectOf(v shape.Value) (o object) {
	for name, value := range v.Members() {
		o = append(o, member{name, value.Raw()})
	}
	return o
}

func (o object) find(name string) int {
	return slices.IndexFunc(o, func(m member) bool { return m.name == name })
}

func (o object) get(name string) string {
	if at := o.find(name); at >= 0 {
		return o[at].value
	}
	return ""
}

// set does nothing with an empty value, which is no JSON.
func (o *object) set(name, value string) {
	if value == "" {
		return
	}
	if at := o.find(name); at >= 0 {
		(*o)[at].value = value
		return
	}
	*o = append(*o, member{name, value})
}

// fill sets a member that the object lacks.
func (o *object) fill(name, value string) {
	if o.find(name) < 0 {
		o.set(name, value)
	}
}

func (o *object) remove(name string) {
	*o = slices.DeleteFunc(*o, func(m member) bool { return m.name == name })
}

// String returns "" for an object without members.
func (o object) String() string {
	if len(o) == 0 {
		return ""
	}
	var text strings.Builder
	separator := "{"
	for _, m := range o {
		for _, part := range [...]string{separator, quote(m.name), ":", m.value} {
			text.WriteString(part)
		}
		separator = ","
	}
	text.WriteString("}")
	return text.String()
}

func quote(text string) string {
	quoted, _ := jsontext.AppendQuote(make([]byte, 0, len(text)+2), text) // invalid UTF-8 is replaced
	return string(quoted)
}

// array joins JSON values, and returns "" for none.
func array(values []string) string {
	if len(values) == 0 {
		return ""
	}
	return "[" + strings.Join(values, ",") + "]"
}

func arrayOf(texts []string, value func(string) string) string {
	values := make([]string, len(texts))
	for i, text := range texts {
		values[i] = value(text)
	}
	return array(values)
}
