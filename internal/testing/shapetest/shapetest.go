// Package shapetest compares a hand-written check with an official schema, on
// documents that it draws from the schema and then damages.
package shapetest

import (
	"bytes"
	"encoding/json"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/avails/avails/internal/testing/spectest"
)

// Schema is an official schema, compiled.
type Schema struct{ compiled *jsonschema.Schema }

// Load compiles a schema such as "core/product.json".
func Load(tb testing.TB, name string) Schema {
	tb.Helper()
	compiler := jsonschema.NewCompiler()
	compiler.AssertFormat()
	compiler.UseLoader(loader(spectest.Path(tb, "spec/adcp-3.1.19")))
	compiled, err := compiler.Compile("https://schemas.example/schemas/3.1.19/" + name)
	if err != nil {
		tb.Fatal(err)
	}
	return Schema{compiled}
}

type loader string

func (folder loader) Load(url string) (any, error) {
	_, name, _ := strings.Cut(url, "/3.1.19/")
	text, err := os.ReadFile(filepath.Join(string(folder), name))
	if err != nil {
		return nil, err
	}
	// Go's expressions cannot look ahead. After the P of a period, \B means the same.
	return jsonschema.UnmarshalJSON(bytes.NewReader(bytes.ReplaceAll(text, []byte(`^P(?!$)`), []byte(`^P\\B`))))
}

// Check returns what the schema has against a document.
func (s Schema) Check(doc []byte) error {
	value, err := jsonschema.UnmarshalJSON(bytes.NewReader(doc))
	if err != nil {
		return err
	}
	return s.compiled.Validate(value)
}

// Compare fails the test where check and the schema disagree about a document,
// unless deliberate, given check's complaint or nil, says that this is meant.
func (s Schema) Compare(t *testing.T, rounds int, check func(doc []byte) error, deliberate func(doc []byte, ours error) bool) {
	t.Helper()
	d := drawer{rand.New(rand.NewPCG(3, 1))}
	accepted, refused, wrong := 0, 0, 0
	for range rounds {
		value := d.valid(s.compiled)
		for range 6 {
			doc, err := json.Marshal(value)
			if err != nil {
				t.Fatal(err)
			}
			ours, theirs := check(doc), s.Check(doc)
			switch {
			case ours == nil && theirs == nil:
				accepted++
			case ours != nil && theirs != nil:
				refused++
			case !deliberate(doc, ours):
				t.Errorf("here: %v\nschema: %.600v\n%.3000s", ours, theirs, doc)
				wrong++
				if wrong == 5 {
					t.FailNow()
				}
			}
			if damaged := d.damage(value); theirs == nil || d.IntN(2) == 0 {
				value = damaged
			} else {
				break
			}
		}
	}
	if accepted < rounds/2 || refused < rounds/2 {
		t.Errorf("%d documents were accepted and %d refused, too few to compare", accepted, refused)
	}
}

type drawer struct{ *rand.Rand }

func pick[T any](d drawer, choices []T) T { return choices[d.IntN(len(choices))] }

var (
	someTexts = []any{
		"a", "b_1", "US", "GB", "USD", "US-NY", "brand.example", "https://agent.example/x", "2027-03-01", "2027-04-01T09:00:00Z",
		"a@b.example", "12345678", "#aabbcc", "16:9", "3.1", "PT4H", "P",
		"sha256:" + strings.Repeat("ab", 32), "zip", "us_zip", "nielsen_dma", "",
		strings.Repeat("k", 40), strings.Repeat("k", 300), "Two Words",
	}
	someNumbers = []any{0, 1, 2, 30, 0.5, 1.5, -1, 100, 101, 200}
	someValues  = slices.Concat(someTexts, someNumbers, []any{nil, true, false, []any{}, map[string]any{}, []any{"a"}})
)

// valid draws until the schema accepts, or gives up and returns the last try.
func (d drawer) valid(s *jsonschema.Schema) (value any) {
	tries := 8
	if s.Pattern != nil || s.Format != nil || s.MinLength != nil {
		tries = 150
	}
	for range tries {
		value = d.draw(s)
		if s.Validate(value) == nil {
			break
		}
	}
	return value
}

// parts returns the schemas that apply together, with one branch of each choice.
func (d drawer) parts(s *jsonschema.Schema) []*jsonschema.Schema {
	all, more := []*jsonschema.Schema{s}, slices.Clone(s.AllOf)
	for _, choices := range [][]*jsonschema.Schema{s.OneOf, s.AnyOf} {
		if choices != nil {
			more = append(more, pick(d, choices))
		}
	}
	if s.Ref != nil {
		more = append(more, s.Ref)
	}
	for _, part := range more {
		all = append(all, d.parts(part)...)
	}
	return all
}

func (d drawer) draw(s *jsonschema.Schema) any {
	properties, kind := map[string]*jsonschema.Schema{}, ""
	var required []string
	for _, part := range d.parts(s) {
		if items, isArray := part.Items.(*jsonschema.Schema); isArray {
			return []any{d.valid(items), d.valid(items)}[:1+d.IntN(4)/3]
		}
		switch {
		case part.Const != nil:
			return *part.Const
		case part.Enum != nil:
			return pick(d, part.Enum.Values)
		case part.Types != nil:
			kind = pick(d, part.Types.ToStrings())
		}
		maps.Copy(properties, part.Properties)
		required = append(required, part.Required...)
	}
	switch kind {
	case "string":
		return pick(d, someTexts)
	case "number", "integer":
		return pick(d, someNumbers)
	case "boolean":
		return d.IntN(2) == 0
	case "null":
		return nil
	case "array":
		return []any{[]any{[]any{0, 0}, []any{1, 0}, []any{1, 1}, []any{0, 0}}}
	}
	object := map[string]any{}
	for _, name := range slices.Sorted(maps.Keys(properties)) {
		if slices.Contains(required, name) || d.IntN(len(properties)+3) < 3 {
			object[name] = d.valid(properties[name])
		}
	}
	return object
}

// damage returns a copy with one change somewhere.
func (d drawer) damage(value any) any {
	switch v := value.(type) {
	case map[string]any:
		if len(v) == 0 {
			break
		}
		v = maps.Clone(v)
		switch name := pick(d, slices.Sorted(maps.Keys(v))); d.IntN(12) {
		case 0:
			delete(v, name)
		case 1:
			v["unheard_of"] = 1
		case 2:
			v[name] = pick(d, someValues)
		default:
			v[name] = d.damage(v[name])
		}
		return v
	case []any:
		if len(v) == 0 {
			break
		}
		v = slices.Clone(v)
		if at := d.IntN(len(v)); d.IntN(8) > 0 {
			v[at] = d.damage(v[at])
			return v
		}
		return append(v, v[0])
	}
	return pick(d, someValues)
}
