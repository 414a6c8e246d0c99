package scoring

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"reflect"
	"strings"
	"unicode/utf8"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// entry is a brief or an ask.
type entry interface {
	// check says why it cannot be scored.
	check() error
}

// readEntries reads a file that holds a JSON array.
func readEntries[E entry](path string) ([]E, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	values, err := elements(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	entries := make([]E, len(values))
	var faults []string
	seen := map[string]bool{}
	for i, value := range values {
		var named struct {
			ID string `json:"id"`
		}
		_ = json.Unmarshal(value, &named) // an entry that fails here fails below, with the reason
		err := plainly(json.Unmarshal(value, &entries[i]))
		if err == nil {
			err = entries[i].check()
		}
		if err == nil && named.ID != "" && seen[named.ID] {
			err = errors.New("an earlier entry has the same id")
		}
		if err != nil {
			faults = append(faults, fmt.Sprintf("%s: %s: %v", path, labelOf(i, named.ID), err))
		}
		seen[named.ID] = true
	}
	return entries, joined(faults)
}

func labelOf(index int, id string) string {
	if id == "" {
		return fmt.Sprintf("entry %d", index+1)
	}
	return fmt.Sprintf("entry %d (%s)", index+1, id)
}

func elements(text []byte) (values []jsontext.Value, err error) {
	// Windows saves with a byte-order mark, and PowerShell in UTF-16.
	text, _, _ = transform.Bytes(unicode.BOMOverride(transform.Nop), text)
	switch {
	case !utf8.Valid(text) || bytes.IndexByte(text, 0) >= 0:
		return nil, errors.New("it is not in UTF-8, or in UTF-16 with a byte-order mark; save it as UTF-8")
	case len(bytes.TrimSpace(text)) == 0:
		return nil, errors.New("it is empty, and must be a JSON array")
	}
	err = json.Unmarshal(text, &values)
	if fault, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
		line := 1 + bytes.Count(text[:min(int(fault.ByteOffset), len(text))], []byte("\n"))
		if errors.Is(err, jsontext.ErrDuplicateName) {
			return nil, fmt.Errorf("line %d: %q is there twice", line, fault.JSONPointer.LastToken())
		}
		return nil, fmt.Errorf("line %d: it is not valid JSON: %w", line, fault.Err)
	}
	if err != nil {
		return nil, errors.New("it must be a JSON array, with an object for each entry")
	}
	return values, nil
}

var kindNames = map[reflect.Kind]string{
	reflect.String: "a string", reflect.Float64: "a number", reflect.Bool: "true or false",
	reflect.Slice: "an array", reflect.Map: "an object", reflect.Struct: "an object",
}

// plainly puts a decoding error in the file's terms, rather than in Go's.
func plainly(err error) error {
	fault, ok := errors.AsType[*json.SemanticError](err)
	if !ok || fault.GoType == nil {
		return err
	}
	member := strings.ReplaceAll(strings.TrimPrefix(string(fault.JSONPointer), "/"), "/", ".")
	if member == "" {
		member = "it"
	}
	return fmt.Errorf("%s must be %s", member, kindNames[fault.GoType.Kind()])
}
