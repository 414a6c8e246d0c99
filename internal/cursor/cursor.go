// Package cursor seals a place in a list, so that a caller can neither forge one
// nor use it on another list.
package cursor

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"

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
	sealed, err := base64.RawURLEncoding.Strict().DecodeString(cursor)
	if err != nil || len(sealed) < sealBytes || !hmac.Equal(sealed[:sealBytes], l.seal(sealed[sealBytes:])) {
		return "", adcp.Invalid("pagination.cursor", "pagination.cursor is not from this list; send the same request as before with the cursor that it returned, or start again without one")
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

// Page cuts a page from items that are in a stable order. key names an item, and
// the next page starts at the first one for which after(item, key) holds.
func Page[T any](l List, request adcp.PageRequest, items []T, key func(T) string, after func(item, last string) bool) ([]T, adcp.Page, error) {
	last, err := l.Open(request.Cursor)
	if err != nil {
		return nil, adcp.Page{}, err
	}
	page := adcp.Page{TotalCount: len(items)}
	for last != "" && len(items) > 0 && !after(key(items[0]), last) {
		items = items[1:]
	}
	if page.HasMore = len(items) > request.Size(); page.HasMore {
		items = items[:request.Size()]
		page.Cursor = l.Seal(key(items[len(items)-1]))
	}
	return items, page, nil
}
