package curation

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

const (
	// catalogLifetime runs from an account's last sync.
	catalogLifetime  = 90 * 24 * time.Hour
	mostCatalogs     = 50
	mostCatalogBytes = 4 << 20
)

type syncedCatalog struct {
	Catalog adcp.Catalog `json:"catalog"`
	Synced  time.Time    `json:"synced"`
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
func (s *Service) SyncCatalogs(tx *store.Tx, b Buyer, r CatalogSync) (results []CatalogResult, err error) {
	key := store.Catalogs.Of(b.Account)
	stored, err := store.Decode[map[string]syncedCatalog](tx.Get(key))
	if err != nil {
		return nil, err
	}
	catalogs, seen := *cmp.Or(stored, &map[string]syncedCatalog{}), map[string]bool{}
	inScope := func(id string) bool { return r.CatalogIDs == nil || slices.Contains(r.CatalogIDs, id) }
	for i, catalog := range r.Catalogs {
		id := catalog.CatalogID
		if field := fmt.Sprintf("catalogs[%d].catalog_id", i); id == "" || seen[id] {
			refusal := adcp.Invalid(field, "%s is required, and must differ from the others", field)
			if r.ValidationMode != "lenient" {
				return nil, refusal
			}
			results = append(results, CatalogResult{CatalogID: id, Action: "failed", Errors: []*adcp.Error{refusal}})
		} else if seen[id] = true; inScope(id) {
			action, next := "created", syncedCatalog{catalog, s.now().Truncate(time.Second)}
			if old, had := catalogs[id]; had {
				if action = "updated"; catalogScope(&old.Catalog) == catalogScope(&catalog) {
					action = "unchanged"
				}
			}
			catalogs[id], results = next, append(results, next.result(action))
		}
	}
	for _, id := range slices.Sorted(maps.Keys(catalogs)) {
		if r.Catalogs == nil && inScope(id) {
			results = append(results, catalogs[id].result("unchanged"))
		} else if r.DeleteMissing && !seen[id] && inScope(id) {
			delete(catalogs, id)
			results = append(results, CatalogResult{CatalogID: id, Action: "deleted"})
		}
	}
	record := store.Encode(catalogs)
	if len(catalogs) > mostCatalogs || len(record) > mostCatalogBytes {
		return nil, adcp.Invalid("catalogs", "an account may keep %d catalogs, of %d MiB in all; delete some with delete_missing", mostCatalogs, mostCatalogBytes>>20)
	}
	if r.DryRun || r.Catalogs == nil {
		return results, nil
	}
	tx.Set(key, record, catalogLifetime)
	return results, s.provision(tx, b, r.Account)
}

func (c syncedCatalog) result(action string) CatalogResult {
	result := CatalogResult{CatalogID: c.Catalog.CatalogID, Action: action, ItemCount: len(c.Catalog.Items), LastSynced: c.Synced}
	if c.Catalog.URL != "" && len(c.Catalog.Items) == 0 {
		result.Warnings = []string{"Feed URLs are not fetched, so this catalog matches products by its type and selectors alone. Send items to match them one by one."}
	}
	return result
}

// resolveCatalog gives a request's catalog the items of the synced one that it names.
func (s *Service) resolveCatalog(ctx context.Context, b Buyer, asked *adcp.Catalog) (*adcp.Catalog, error) {
	if asked.CatalogID == "" || len(asked.Items) > 0 || asked.URL != "" {
		return asked, nil
	}
	account := b.Account
	if b.Account == "" {
		// A buyer with one account need not name it to use its own catalog.
		if own := s.accounts.Get().byBuyer[b.Principal]; len(own) == 1 {
			account = own[0].ID
		}
	}
	stored, err := store.Decode[map[string]syncedCatalog](s.db.Get(ctx, store.Catalogs.Of(account)))
	if err != nil {
		return nil, err
	}
	synced, found := (*cmp.Or(stored, &map[string]syncedCatalog{}))[asked.CatalogID]
	if !found {
		return nil, adcp.Errorf(adcp.ReferenceNotFound, "this account has no such catalog; send it with sync_catalogs, or give its items here").At("catalog.catalog_id")
	}
	if synced.Catalog.Type != asked.Type {
		return nil, adcp.Invalid("catalog.type", "catalog.type must be %s, as it was synced", synced.Catalog.Type)
	}
	resolved, base := *asked, synced.Catalog
	resolved.Items = base.Items
	resolved.Category, resolved.Query = cmp.Or(asked.Category, base.Category), cmp.Or(asked.Query, base.Query)
	resolved.IDs, resolved.GTINs, resolved.Tags = either(asked.IDs, base.IDs), either(asked.GTINs, base.GTINs), either(asked.Tags, base.Tags)
	return &resolved, nil
}

func either(first, second []string) []string {
	if len(first) > 0 {
		return first
	}
	return second
}

// catalogScope is equal for catalogs that differ only in spelling or in the order of their sets.
func catalogScope(c *adcp.Catalog) string {
	sorted := *c
	for _, set := range []*[]string{&sorted.IDs, &sorted.GTINs, &sorted.Tags} {
		*set = slices.Compact(slices.Sorted(slices.Values(*set)))
	}
	return fmt.Sprintf("%x", sha256.Sum256([]byte(shape.ParseValid(store.Encode(sorted)).Canonical())))
}
