package upstream

import (
	"errors"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// mostBraces bounds the work of searching an answer that is full of them.
const mostBraces = 200

// lastObject returns the last JSON object of a text that decodes as a T and is wanted.
// Models wrap their answer in prose or a code fence, and draft it while they reason.
func lastObject[T any](text string, wanted func(*T) bool) (*T, error) {
	const opening, closing = "<think>", "</think>"
	if !jsontext.Value(text).IsValid() {
		if end := strings.LastIndex(text, closing); end >= 0 {
			text = text[end+len(closing):]
		}
		text, _, _ = strings.Cut(text, opening)
	}
	var found *T
	for range mostBraces {
		from := strings.IndexByte(text, '{')
		if from < 0 {
			break
		}
		object, err := jsontext.NewDecoder(strings.NewReader(text[from:])).ReadValue()
		if err != nil {
			text = text[from+1:]
			continue
		}
		text = text[from+len(object):]
		answer := new(T)
		if json.Unmarshal(object, answer) == nil && wanted(answer) {
			found = answer
		}
	}
	if found == nil {
		return nil, errors.New("the answer held no JSON of the form that was asked for")
	}
	return found, nil
}
