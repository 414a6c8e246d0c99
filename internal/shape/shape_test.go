package shape_test

import (
	"bytes"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/avails/avails/internal/shape"
)

var order = shape.Object(
	shape.Required("id", shape.String().MinLength(1)),
	shape.Optional("count", shape.Integer().Min(1)),
	shape.Optional("day", shape.String().Format(shape.Date)),
	shape.Optional("tags", shape.Set(shape.Words("a b"))),
	shape.Optional("pay",
		shape.Union("by", shape.Case("card", shape.Object(shape.Required("last4", shape.String()))), shape.Case("cash", shape.Object()))),
).Closed()

func TestCheckAndSchemaAgree(t *testing.T) {
	described, _ := jsonschema.UnmarshalJSON(bytes.NewReader(order.Schema()))
	compiler := jsonschema.NewCompiler()
	compiler.AssertFormat()
	if err := compiler.AddResource("order.json", described); err != nil {
		t.Fatal(err)
	}
	schema := compiler.MustCompile("order.json")
	for doc, want := range map[string]string{
		`{"id":"x","count":3.0,"pay":{"by":"cash"}}`: "",
		`{"\u0069d":"x"}`:                "",
		`[]`:                             "the document must be an object, not an array",
		`{}`:                             "id is required",
		`{"id":""}`:                      "id must not be empty",
		`{"id":"x","count":1.5}`:         "count must be a whole number, not 1.5",
		`{"id":"x","day":"2027-02-29"}`:  "day must be a date such as 2027-03-31",
		`{"id":"x","tags":["a","a"]}`:    "tags[1] repeats item 0",
		`{"id":"x","pay":{"by":"card"}}`: "pay.last4 is required",
		`{"id":"x","z":1}`:               "z is not a known field; the fields here are id, count, day, tags, pay",
	} {
		got := ""
		if fault := order.Check([]byte(doc)); fault != nil {
			got = fault.Error()
		}
		value, _ := jsonschema.UnmarshalJSON(bytes.NewReader([]byte(doc)))
		if err := schema.Validate(value); got != want || (err == nil) != (want == "") {
			t.Errorf("%s: got %q and %v, want %q", doc, got, err, want)
		}
	}
}

func TestParseRefusesWhatIsNotOneValue(t *testing.T) {
	for _, doc := range []string{"", "{", `{"a":1,"a":2}`, "1 2", "\"\xff\""} {
		if _, fault := shape.Parse([]byte(doc)); fault == nil {
			t.Errorf("%q was accepted", doc)
		}
	}
}

func TestCanonicalComparesByValue(t *testing.T) {
	canonical := func(doc string) string { return shape.ParseValid(doc).Canonical() }
	if a, b := canonical(`{"a":12.50,"b":["\u0078",-0]}`), canonical(` { "b": ["x", 0.0], "a": 1.25E1 }`); a != b {
		t.Errorf("%s differs from %s", a, b)
	}
	if canonical("9007199254740993") == canonical("9007199254740992") {
		t.Error("two numbers that share a float64 compare equal")
	}
}

func TestDepth(t *testing.T) {
	for doc, want := range map[string]int{`1`: 0, `[]`: 1, `[[],[],"[["]`: 2, `{"a":[{}],"b":{}}`: 3} {
		if got := shape.ParseValid(doc).Depth(); got != want {
			t.Errorf("%s is %d deep, want %d", doc, got, want)
		}
	}
}
