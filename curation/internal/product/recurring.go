package product

import (
	"strings"
	"sync"

	"github.com/avails/avails/internal/shape"
)

// longestRecurring is the length above which a text seldom recurs.
const longestRecurring = 512

// recurring remembers what read made of a JSON text, so that thousands of
// products share one list of metrics or one decimal.
func recurring[T any](read func(shape.Value) T) func(shape.Value) T {
	// A full table starts afresh.
	const most = 2048
	var mu sync.RWMutex
	known, absent := map[string]T{}, read(shape.Value{})
	return func(v shape.Value) T {
		raw := v.Raw()
		if raw == "" {
			return absent
		}
		if len(raw) > longestRecurring {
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
	readPrices    = recurring(listOf(readPrice))
	readFormatIDs = recurring(listOf(readFormatID))
	readStandards = recurring(listOf(readStandard))
	sharedTraits  = recurring(readTraits)
	readDomains   = recurring(listOf(func(v shape.Value) string { return v.Get("publisher_domain").Text() }))
)
