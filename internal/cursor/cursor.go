// Package cursor seals a place in a list, so that a caller can neither forge one nor use it on another list. It
// knows nothing of what is listed.
package cursor

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"maps"
	"slices"

	"github.com/avails/avails/internal/adcp"
)

const sealBytes = 12

// List is one list, as one caller asked for it.
type List struct {
	// Secret is the store's, so every replica agrees.
	Secret string
	Scope  string
}

// Seal returns the cursor of a place.
func (l List) Seal(place string) string {
	return base64.RawURLEncoding.EncodeToString(append(l.seal([]byte(place)), place...))
}

// Open returns the place in a cursor. The empty cursor has the empty place.
func (l List) Open(cursor string) (string, error) {
	if cursor == "" {
		return "", nil
	}
	sealed, err := base64.RawURLEncoding.DecodeString(cursor)
	wellFormed := err == nil && len(sealed) >= sealBytes
	if !wellFormed || !hmac.Equal([]byte(cursor), []byte(l.Seal(string(sealed[sealBytes:])))) {
		return "", adcp.Invalid("pagination.cursor", "pagination.cursor is not from this list; "+
			"send the same request as before with the cursor that it returned, or start again without one")
	}
	return string(sealed[sealBytes:]), nil
}

func (l List) seal(place []byte) []byte {
	scope := sha256.Sum256([]byte(l.Scope))
	mac := hmac.New(sha256.New, []byte(l.Secret))
	mac.Write(scope[:])
	mac.Write(place)
	return mac.Sum(nil)[:sealBytes]
}

// Page sorts items by a key that no two share, and cuts out one page. The cursor
// holds the last key, so items that come and go between pages shift no others.
func Page[T any](l List, request adcp.PageRequest, items []T, key func(T) string, descending bool) ([]T, adcp.Page, error) {
	last, err := l.Open(request.Cursor)
	if err != nil {
		return nil, adcp.Page{}, err
	}
	rest := map[string]T{}
	for _, item := range items {
		if k := key(item); last == "" || k != last && k < last == descending {
			rest[k] = item
		}
	}
	keys := slices.Sorted(maps.Keys(rest))
	if descending {
		slices.Reverse(keys)
	}
	page := adcp.Page{TotalCount: len(items), HasMore: len(keys) > request.Size()}
	if page.HasMore {
		keys = keys[:request.Size()]
		page.Cursor = l.Seal(keys[len(keys)-1])
	}
	cut := make([]T, len(keys))
	for i, k := range keys {
		cut[i] = rest[k]
	}
	return cut, page, nil
}
