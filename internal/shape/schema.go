package shape

import (
	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// Schema returns the shape as a self-contained JSON Schema, valid in draft 7
// and in 2020-12. It leaves out what Rule and its shorthands add.
func (s *Shape) Schema() jsontext.Value {
	text, err := json.Marshal(s.schema(), json.Deterministic(true))
	if err != nil {
		panic("shape: a description or limit cannot be written as JSON: " + err.Error())
	}
	return text
}

// keywords is a schema under construction. Its members depend on the kind.
type keywords map[string]any

func (k keywords) setIf(condition bool, name string, value any) {
	if condition {
		k[name] = value
	}
}

var sizeKeywords = map[kind]string{stringKind: "Length", arrayKind: "Items", objectKind: "Properties"}

func (s *Shape) schema() keywords {
	k := keywords{}
	k.setIf(s.kind != anyKind, "type", s.kind)
	k.setIf(s.description != "", "description", s.description)
	k.setIf(s.least > 0, "min"+sizeKeywords[s.kind], s.least)
	k.setIf(s.most > 0, "max"+sizeKeywords[s.kind], s.most)
	k.setIf(s.enum != nil, "enum", s.enum)
	k.setIf(s.format != "", "format", s.format)
	k.setIf(s.unique, "uniqueItems", true)
	if s.pattern != nil {
		k["pattern"] = s.pattern.String()
	}
	for _, b := range s.bounds {
		k[b.keyword] = b.limit
	}
	if s.items != nil {
		k["items"] = s.items.schema()
	}
	if s.kind == objectKind {
		s.addMembers(k)
	}
	var options []keywords
	for _, option := range s.options {
		options = append(options, option.schema())
	}
	for _, c := range s.cases {
		options = append(options, c.shape.schema())
	}
	k.setIf(options != nil && s.exactlyOne, "oneOf", options)
	k.setIf(options != nil && !s.exactlyOne, "anyOf", options)
	return k
}

func (s *Shape) addMembers(k keywords) {
	properties := keywords{}
	var required []string
	for _, field := range s.fields {
		properties[field.name] = field.shape.schema()
		if field.required {
			required = append(required, field.name)
		}
	}
	k.setIf(len(properties) > 0, "properties", properties)
	k.setIf(required != nil, "required", required)
	k.setIf(s.closed, "additionalProperties", false)
	if s.values != nil {
		k["additionalProperties"] = s.values.schema()
	}
	switch {
	case s.keys != nil && len(s.fields) > 0:
		k["propertyNames"] = AnyOf(s.keys, Enum(s.Names()...)).schema()
	case s.keys != nil:
		k["propertyNames"] = s.keys.schema()
	}
}
