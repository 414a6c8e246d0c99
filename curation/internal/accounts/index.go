package accounts

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"

	"github.com/avails/avails/curation/internal/frozen"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// A set is some accounts, by id.
type set = frozen.Map[*Account]

// index is the accounts at one revision of their table.
type index struct {
	byID set
	// byBuyer and marked are by principal, and byKey by natural key.
	// marked has those that are stopped, watched or given payment terms.
	byBuyer, marked, byKey frozen.Map[set]
}

// naturalKey includes the buyer, so two buyers that name one brand and operator
// have an account each and learn nothing of the other.
func naturalKey(principal string, ref adcp.AccountRef) string {
	return fmt.Sprintf("%q %q %q %q %t", principal, ref.Brand.Domain, ref.Brand.BrandID, ref.Operator, ref.Flag().Test)
}

// SyncedID returns the id that an account gets when a principal makes it by naming a brand and an operator.
func SyncedID(principal string, ref adcp.AccountRef) string {
	sum := sha256.Sum256([]byte(naturalKey(principal, ref)))
	return "acc_" + hex.EncodeToString(sum[:12])
}

// nextIndex costs what has changed, and shares the rest with old.
func (o Options) nextIndex(old *index, d store.Delta) (*index, error) {
	var next index
	if !d.Whole {
		next = *old
	}
	for id, document := range d.Rows {
		a, err := store.Decode[Account](document, nil)
		if err != nil {
			return nil, fmt.Errorf("row %s: %w", id, err)
		}
		if was := next.byID.Get(id); was != nil {
			next.remove(was)
		}
		if a != nil {
			next.add(a, a.stopped() || o.watches(id) || a.OfferedTerms != "")
		}
	}
	return &next, nil
}

func (x *index) add(a *Account, marked bool) {
	x.byID = x.byID.With(a.ID, a)
	for _, principal := range a.Buyers {
		x.byBuyer = frozen.Nest(x.byBuyer, principal, a.ID, a)
		if marked {
			x.marked = frozen.Nest(x.marked, principal, a.ID, a)
		}
		if a.Brand != nil {
			x.byKey = frozen.Nest(x.byKey, naturalKey(principal, a.Ref()), a.ID, a)
		}
	}
}

func (x *index) remove(a *Account) {
	x.byID = x.byID.Without(a.ID)
	for _, principal := range a.Buyers {
		x.byBuyer = frozen.Unnest(x.byBuyer, principal, a.ID)
		x.marked = frozen.Unnest(x.marked, principal, a.ID)
		if a.Brand != nil {
			x.byKey = frozen.Unnest(x.byKey, naturalKey(principal, a.Ref()), a.ID)
		}
	}
}

// idOf returns the id that a brand and operator have, or will have once they are synced.
func (x *index) idOf(principal string, ref adcp.AccountRef) (id string) {
	for _, known := range x.byKey.Get(naturalKey(principal, ref)).All() {
		// An account that the publisher set up wins over one that the buyer made.
		if id = known.ID; !known.Synced {
			break
		}
	}
	if id == "" {
		return SyncedID(principal, ref)
	}
	return id
}
