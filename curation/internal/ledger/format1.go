package ledger

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/store"
)

const (
	// oldKey was a table from a product's id to a row with every claim on it, in store format 1.
	oldKey store.Key = "ledger"
	// asideKey has those rows while they are migrated.
	asideKey store.Key = "ledger:format1"
)

// SetAside begins the migration from format 1. It leaves a string where that format has a hash, so
// that a process of that release which is still running can neither sell nor serve from then on.
func SetAside(tx *store.Tx) {
	// An empty hash is no key, and could not be renamed.
	tx.Do("HSET", oldKey, "", "")
	tx.Rename(oldKey, asideKey)
	tx.Set(oldKey, "moved to "+string(table), 0)
	tx.Do("HINCRBY", oldKey.Of("head"), "revision", 1)
	tx.Do("HSET", oldKey.Of("head"), "swapped", plan.Unlimited)
	tx.Delete(oldKey.Of("changed"))
}

// Convert adds the claims that were set aside to the totals, each holder's once. buyerOf and productOf
// read from Redis, and give "" and nil for what is gone.
func Convert(
	ctx context.Context, db *store.DB, step func(func(*store.Tx) error) error,
	buyerOf func(tx *store.Tx, holder string) (string, error), productOf func(tx *store.Tx, id string) (*product.Product, error),
) error {
	clock := plan.Clock{Time: db.Now, Zone: time.UTC}
	holdings, err := readAside(ctx, db, clock.Now())
	if err != nil {
		return err
	}
	const batch = 100
	for some := range slices.Chunk(slices.Sorted(maps.Keys(holdings)), batch) {
		err := step(func(tx *store.Tx) error {
			change := newChange(tx, clock, map[string]*product.Product{})
			change.from -= keepPast
			for _, holder := range some {
				if err := change.convert(holdings[holder], buyerOf, productOf); err != nil {
					return err
				}
			}
			return change.Force()
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *Change) convert(
	h Holding, buyerOf func(*store.Tx, string) (string, error), productOf func(*store.Tx, string) (*product.Product, error),
) (err error) {
	if done, err := c.open(h.Holder); done != nil || err != nil {
		return err
	}
	if h.Buyer, err = buyerOf(c.tx, h.Holder); err != nil {
		return err
	}
	for id := range h.Claims {
		if _, known := c.products[id]; known {
			continue
		}
		if c.products[id], err = productOf(c.tx, id); err != nil {
			return err
		}
	}
	return c.Put(h)
}

func readAside(ctx context.Context, db *store.DB, now time.Time) (map[string]Holding, error) {
	type row struct {
		Claims []struct {
			Claim
			Holder  string    `json:"holder"`
			Expires time.Time `json:"expires"`
		} `json:"claims"`
	}
	rows, err := db.Redis.HGetAll(ctx, db.Name(asideKey)).Result()
	holdings := map[string]Holding{}
	for id, document := range rows {
		old, err := store.Decode[row](document, nil)
		if err != nil {
			return nil, fmt.Errorf("the claims on %s: %w", id, err)
		}
		if old == nil {
			continue
		}
		for _, c := range old.Claims {
			if !c.Expires.IsZero() && !c.Expires.After(now) {
				continue
			}
			h, known := holdings[c.Holder]
			if !known {
				h = Holding{Holder: c.Holder, Claims: map[string][]Claim{}, Expires: c.Expires}
				holdings[c.Holder] = h
			}
			h.Claims[id] = append(h.Claims[id], c.Claim)
		}
	}
	return holdings, err
}

// DropAside ends the migration from format 1.
func DropAside(tx *store.Tx) { tx.Delete(asideKey) }
