package accounts

import (
	"slices"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// Standing is what the publisher makes of who is buying.
type Standing struct {
	// Account is nil when the buyer has none, or it was never synced.
	Account *Account
	// Reasons say why a person must see its deals.
	Reasons []string
}

// Admit checks in Redis that a buyer may hold or book for some advertisers.
func (d *Directory) Admit(tx *store.Tx, b Buyer, brands []*adcp.BrandRef) (s Standing, err error) {
	if err := d.Policy.Vet(brands...); err != nil {
		return s, err
	}
	if slices.Contains(d.Watched, b.Account) {
		s.Reasons = []string{"the account " + b.Account + " is always reviewed"}
	}
	s.Account, err = MayCommit(tx, b)
	return s, err
}
