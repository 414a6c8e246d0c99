package accounts

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
)

// catalogsKey is followed by an account, and holds its synced catalogs.
const catalogsKey store.Key = "catalogs"

const (
	// catalogLifetime runs from an account's last sync.
	catalogLifetime  = 90 * 24 * time.Hour
	mostCatalogs     = 50
	mostCatalogBytes = 4 << 20
)

// catalogs is the stored record: an account's catalogs, by id.
type catalogs map[string]syncedCatalog

type syncedCatalog struct {
	Catalog adcp.Catalog `json:"catalog"`
	Synced  time.Time    `json:"synced"`
}

func decodeCatalogs(record string, err error) (catalogs, error) {
	stored, err := store.Decode[catalogs](record, err)
	if stored == nil {
		return catalogs{}, err
	}
	return *stored, nil
}

// CatalogSync is a sync_catalogs request. Without Catalogs it only lists.
type CatalogSync struct {
	Account       *adcp.AccountRef `json:"account"`
	Catalogs      []adcp.Catalog   `json:"catalogs"`
	CatalogIDs    []string         `json:"catalog_ids"`
	DeleteMissing bool             `json:"delete_missing"`
	DryRun        bool             `json:"dry_run"`
	// ValidationMode lenient syncs the good catalogs when others are bad.
	ValidationMode string `json:"validation_mode"`
}

func (r CatalogSync) covers(id string) bool {
	return r.CatalogIDs == nil || slices.Contains(r.CatalogIDs, id)
}

// CatalogResult is what became of one catalog.
type CatalogResult struct {
	CatalogID  string        `json:"catalog_id"`
	Action     string        `json:"action"`
	ItemCount  int           `json:"item_count"`
	LastSynced time.Time     `json:"last_synced_at,omitzero"`
	Errors     []*adcp.Error `json:"errors,omitempty"`
	Warnings   []string      `json:"warnings,omitempty"`
}

// SyncCatalogs keeps an account's catalogs, so that get_products can name them by id.
func (d *Directory) SyncCatalogs(tx *store.Tx, b Buyer, r CatalogSync) ([]CatalogResult, error) {
	key := catalogsKey.Of(b.Account)
	kept, err := decodeCatalogs(tx.Get(key))
	if err != nil {
		return nil, err
	}
	results, err := kept.sync(r, d.DB.Now().UTC().Truncate(time.Second))
	if err != nil {
		return nil, err
	}
	record := store.Encode(kept)
	if len(kept) > mostCatalogs || len(record) > mostCatalogBytes {
		const limit = "an account may keep %d catalogs, of %d MiB in all; delete some with delete_missing"
		return nil, adcp.Invalid("catalogs", limit, mostCatalogs, mostCatalogBytes>>20)
	}
	if r.DryRun || r.Catalogs == nil {
		return results, nil
	}
	tx.Set(key, record, catalogLifetime)
	return results, d.Provision(tx, b, r.Account)
}

// sync changes the catalogs as a request asks.
func (c catalogs) sync(r CatalogSync, now time.Time) (results []CatalogResult, err error) {
	sent := map[string]bool{}
	for i, catalog := range r.Catalogs {
		id := catalog.CatalogID
		if id == "" || sent[id] {
			field := fmt.Sprintf("catalogs[%d].catalog_id", i)
			refusal := adcp.Invalid(field, "%s is required, and must differ from the others", field)
			if r.ValidationMode != "lenient" {
				return nil, refusal
			}
			results = append(results, CatalogResult{CatalogID: id, Action: "failed", Errors: []*adcp.Error{refusal}})
			continue
		}
		sent[id] = true
		if r.covers(id) {
			results = append(results, c.put(syncedCatalog{catalog, now}))
		}
	}
	for _, id := range slices.Sorted(maps.Keys(c)) {
		switch {
		case !r.covers(id):
		case r.Catalogs == nil:
			results = append(results, c[id].result(unchanged))
		case r.DeleteMissing && !sent[id]:
			delete(c, id)
			results = append(results, CatalogResult{CatalogID: id, Action: "deleted"})
		}
	}
	return results, nil
}

func (c catalogs) put(next syncedCatalog) CatalogResult {
	old, had := c[next.Catalog.CatalogID]
	c[next.Catalog.CatalogID] = next
	switch {
	case !had:
		return next.result(created)
	case CatalogDigest(&old.Catalog) == CatalogDigest(&next.Catalog):
		return next.result(unchanged)
	}
	return next.result(updated)
}

func (c syncedCatalog) result(action string) CatalogResult {
	result := CatalogResult{CatalogID: c.Catalog.CatalogID, Action: action, ItemCount: len(c.Catalog.Items), LastSynced: c.Synced}
	if c.Catalog.URL != "" && len(c.Catalog.Items) == 0 {
		result.Warnings = []string{
			"Feed URLs are not fetched, so this catalog matches products by its type and selectors alone. Send items to match them one by one.",
		}
	}
	return result
}

// Catalog gives a request's catalog the items of the synced one that it names.
func (d *Directory) Catalog(ctx context.Context, b Buyer, asked *adcp.Catalog) (*adcp.Catalog, error) {
	if asked.CatalogID == "" || len(asked.Items) > 0 || asked.URL != "" {
		return asked, nil
	}
	account := b.Account
	// A buyer with one account need not name it to use its own catalog.
	if own := d.mirror.Get().byBuyer.Get(b.Principal); account == "" && own.Len() == 1 {
		account = own.Keys()[0]
	}
	kept, err := decodeCatalogs(d.DB.Get(ctx, catalogsKey.Of(account)))
	if err != nil {
		return nil, err
	}
	named, found := kept[asked.CatalogID]
	if !found {
		const unknown = "this account has no such catalog; send it with sync_catalogs, or give its items here"
		return nil, adcp.Errorf(adcp.ReferenceNotFound, unknown).At("catalog.catalog_id")
	}
	base := named.Catalog
	if base.Type != asked.Type {
		return nil, adcp.Invalid("catalog.type", "catalog.type must be %s, as it was synced", base.Type)
	}
	resolved := *asked
	resolved.Items = base.Items
	resolved.Category = cmp.Or(asked.Category, base.Category)
	resolved.Query = cmp.Or(asked.Query, base.Query)
	resolved.IDs = either(asked.IDs, base.IDs)
	resolved.GTINs = either(asked.GTINs, base.GTINs)
	resolved.Tags = either(asked.Tags, base.Tags)
	return &resolved, nil
}

func either(first, second []string) []string {
	if len(first) > 0 {
		return first
	}
	return second
}

// CatalogDigest is equal for catalogs that differ only in spelling or in the order of their sets.
func CatalogDigest(c *adcp.Catalog) string {
	sorted := *c
	for _, set := range []*[]string{&sorted.IDs, &sorted.GTINs, &sorted.Tags} {
		*set = slices.Compact(slices.Sorted(slices.Values(*set)))
	}
	canonical := shape.ParseValid(store.Encode(sorted)).Canonical()
	return fmt.Sprintf("%x", sha256.Sum256([]byte(canonical)))
}
