package shape_test

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"

	"github.com/avails/avails/internal/shape"
)

// tree is a value as encoding/json would decode it.
func tree(v shape.Value) any {
	switch v.Kind() {
	case '{':
		members := map[string]any{}
		for name := range v.Members() {
			members[name] = tree(v.Get(name))
		}
		return members
	case '[':
		return append([]any{}, shape.Collect(v, tree)...)
	case '"':
		return v.Text()
	case '0':
		return json.Number(v.Raw())
	case 'n':
		return nil
	}
	return v.Bool()
}

// Every request's body, on every door, goes through Parse.
func FuzzParseAgreesWithTheStandardLibrary(f *testing.F) {
	f.Add(`{"jsonrpc":"2.0","id":1,"method":"message/send","params":{"message":{"parts":[{"data":{"skill":"a\u0062"}}]}}}`)
	f.Add(` [ -0.50e+3 , true,null, "\"\\" ,{"":{},"\ud83d\ude00":[]} ] `)
	f.Fuzz(func(t *testing.T, doc string) {
		value, fault := shape.Parse([]byte(doc))
		if fault != nil {
			return
		}
		var want any
		reader := json.NewDecoder(strings.NewReader(doc))
		reader.UseNumber()
		if err := reader.Decode(&want); err != nil || !reflect.DeepEqual(tree(value), want) {
			t.Fatalf("read %v, want %v (%v)", tree(value), want, err)
		}
		if respelled, _ := json.Marshal(want); shape.ParseValid(string(respelled)).Canonical() != value.Canonical() {
			t.Fatalf("%s has another canonical form", respelled)
		}
	})
}
