package product

import (
	"strings"
	"sync"

	"github.com/avails/avails/internal/shape"
)

// recurring remembers what read made of a JSON text, so that thousands of
// products share one list of metrics or one decimal.
func recurring[T any](read func(shape.Value) T) func(shape.Value) T {
	// Long texts seldom recur, and a full table starts afresh.
	const longest, most = 512, 2048
	var mu sync.RWMutex
	known, absent := map[string]T{}, read(shape.Value{})
	return func(v shape.Value) T {
		raw := v.Raw()
		if raw == "" {
			return absent
		}
		if len(raw) > longest {
			return read(v)
		}
		mu.RLock()
		value, found := known[raw]
		mu.RUnlock()
		if found {
			return value
		}
		// A slice of the document would keep all of it alive.
		raw = strings.Clone(raw)
		value = read(shape.ParseValid(raw))
		mu.Lock()
		defer mu.Unlock()
		if len(known) == most {
			clear(known)
		}
		known[raw] = value
		return value
	}
}

func listOf[T any](read func(shape.Value) T) func(shape.Value) []T {
	return func(v shape.Value) []T { return shape.Collect(v, read) }
}

var (
	readCodes     = recurring(shape.Value.Texts)
	readDecimal   = recurring(parseDecimal)
	readFormatIDs = recurring(listOf(readFormatID))
	readStandards = recurring(listOf(readStandard))
	readDomains   = recurring(listOf(func(v shape.Value) string { return v.Get("publisher_domain").Text() }))
)
