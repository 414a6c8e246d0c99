package accounts

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// index is the accounts at one revision of their table.
type index struct {
	byID map[string]*Account
	// byBuyer lists are sorted by id.
	byBuyer map[string][]*Account
	byKey   map[naturalKey]*Account
}

// naturalKey includes the buyer, so two buyers that name one brand and operator
// have an account each and learn nothing of the other.
type naturalKey struct {
	principal, domain, brandID, operator string
	test                                 bool
}

func keyOf(principal string, ref adcp.AccountRef) naturalKey {
	return naturalKey{principal, ref.Brand.Domain, ref.Brand.BrandID, ref.Operator, ref.Flag().Test}
}

// SyncedID returns the id that an account gets when a principal makes it by naming a brand and an operator.
func SyncedID(principal string, ref adcp.AccountRef) string {
	k := keyOf(principal, ref)
	sum := sha256.Sum256(fmt.Appendf(nil, "%q %q %q %q %t", k.principal, k.domain, k.brandID, k.operator, k.test))
	return "acc_" + hex.EncodeToString(sum[:12])
}

func nextIndex(old *index, d store.Delta) (*index, error) {
	if old == nil {
		old = &index{}
	}
	byID, err := store.Records(old.byID, d)
	if err != nil {
		return nil, err
	}
	next := &index{byID: byID, byBuyer: map[string][]*Account{}, byKey: map[naturalKey]*Account{}}
	for _, a := range next.sorted() {
		for _, principal := range a.Buyers {
			next.add(principal, a)
		}
	}
	return next, nil
}

func (x *index) add(principal string, a *Account) {
	x.byBuyer[principal] = append(x.byBuyer[principal], a)
	if a.Brand == nil {
		return
	}
	// An account that the publisher set up wins over one that the buyer made.
	key := keyOf(principal, a.Ref())
	if other := x.byKey[key]; other == nil || other.Synced {
		x.byKey[key] = a
	}
}

func (x *index) sorted() []*Account {
	return slices.SortedFunc(maps.Values(x.byID), func(a, b *Account) int { return strings.Compare(a.ID, b.ID) })
}

// idOf returns the id that a brand and operator have, or will have once they are synced.
func (x *index) idOf(principal string, ref adcp.AccountRef) string {
	if known := x.byKey[keyOf(principal, ref)]; known != nil {
		return known.ID
	}
	return SyncedID(principal, ref)
}
