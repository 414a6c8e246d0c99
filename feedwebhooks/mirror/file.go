package mirror

import (
	"encoding/json"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"

	jsonv2 "github.com/go-json-experiment/json"
)

// WriteFile saves the feed in the form of a get_products response, with the products
// by id. Readers see the old file or the new, never a part. A new file is for its
// owner alone, since an account's prices are private; an old one keeps its permissions.
func (f Feed) WriteFile(path string) error {
	document := struct {
		Version  string            `json:"wholesale_feed_version,omitempty"`
		Scope    string            `json:"cache_scope"`
		Products []json.RawMessage `json:"products"`
	}{Version: f.Version, Scope: f.Scope}
	for _, id := range slices.Sorted(maps.Keys(f.Products)) {
		document.Products = append(document.Products, f.Products[id])
	}
	next, err := os.CreateTemp(filepath.Dir(path), "."+filepath.Base(path)+".*")
	if err != nil {
		return err
	}
	defer os.Remove(next.Name())
	if old, err := os.Stat(path); err == nil {
		_ = next.Chmod(old.Mode().Perm())
	}
	if err := errors.Join(jsonv2.MarshalWrite(next, document), next.Sync(), next.Close()); err != nil {
		return err
	}
	return os.Rename(next.Name(), path)
}
