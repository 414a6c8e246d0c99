package accounts

import (
	"context"

	"github.com/avails/avails/curation/internal/inventory"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// Options is what a Directory is made of.
type Options struct {
	DB *store.DB
	// Inventory keeps an account's discount, with its other prices.
	Inventory *inventory.Inventory
	Policy    Policy
	// PerBuyer is the most accounts that one buyer may have.
	PerBuyer int
	// Watched are the accounts whose every deal is reviewed.
	Watched []string
	// TestAccounts lets buyers name accounts that are marked as being for tests.
	TestAccounts bool
}

// Directory is one replica's way to the accounts.
type Directory struct {
	Options
	mirror *store.Mirror[*index]
}

// Open loads the accounts.
func Open(ctx context.Context, o Options) (*Directory, error) {
	mirror, err := store.NewMirror(ctx, o.DB, table, o.nextIndex)
	if err != nil {
		return nil, err
	}
	return &Directory{o, mirror}, nil
}

// CatchUp brings this replica's accounts up to date.
func (d *Directory) CatchUp(ctx context.Context) error { return d.mirror.Sync(ctx) }

// Get returns an account, which must not be changed, or nil.
func (d *Directory) Get(id string) *Account { return d.mirror.Get().byID.Get(id) }

// Of returns a principal's accounts by id, or every account for the empty principal.
func (d *Directory) Of(principal string) []*Account {
	if principal == "" {
		return d.mirror.Get().byID.Values()
	}
	return d.mirror.Get().byBuyer.Get(principal).Values()
}

// Full reports whether a principal has as many accounts as it may, counting some more that are being made.
func (d *Directory) Full(principal string, more int) bool {
	return d.mirror.Get().byBuyer.Get(principal).Len()+more >= d.PerBuyer
}

// Resolve returns the buyer that a principal is when it names an account, which
// may be nil. Another buyer's account is exactly like one that does not exist.
// A brand and operator that were never synced get the public rate card.
func (d *Directory) Resolve(ctx context.Context, principal string, ref *adcp.AccountRef) (Buyer, error) {
	buyer := Buyer{Principal: principal}
	switch {
	case ref == nil || buyer.Anonymous() && ref.AccountID == "":
		return buyer, nil
	case buyer.Anonymous():
		return buyer, adcp.Errorf(adcp.AuthMissing, "an account_id needs a token; send Authorization: Bearer TOKEN").At("account")
	case ref.Flag().Test && !d.TestAccounts:
		return buyer, adcp.NoTestAccounts()
	}
	var granted bool
	if ref.AccountID == "" {
		buyer.Account = d.mirror.Get().idOf(principal, *ref)
		granted = d.Grants(buyer)
	} else {
		buyer.Account = ref.AccountID
		// Another replica may have made it a moment ago.
		granted = d.has(buyer) || d.CatchUp(ctx) == nil && d.has(buyer)
	}
	if !granted {
		return buyer, NotFound()
	}
	return buyer, nil
}

// has reports whether a buyer's account exists, and is granted to it.
func (d *Directory) has(b Buyer) bool {
	account := d.Get(b.Account)
	return account != nil && account.grantedTo(b.Principal)
}

// Grants reports whether a buyer that Resolve once returned may still act for its account.
func (d *Directory) Grants(b Buyer) bool {
	account := d.Get(b.Account)
	return account == nil || account.grantedTo(b.Principal)
}

// IsTest reports whether a request names an account that is for tests.
func (d *Directory) IsTest(ref *adcp.AccountRef) bool {
	return d.TestAccounts && ref != nil && ref.Flag().Test
}

// Alias reports whether a principal's reference also stands for an account that it does not resolve to.
type Alias func(principal string, ref adcp.AccountRef, account string) bool

// Owns reports whether what owner made is b's, and checks the account's grant again.
// ref is how the request named its account. It and alias may be nil.
func (d *Directory) Owns(b, owner Buyer, ref *adcp.AccountRef, alias Alias) bool {
	if owner.Principal != b.Principal || !d.Grants(owner) {
		return false
	}
	if b.Account == "" || owner.Account == "" || b.Account == owner.Account {
		return true
	}
	return alias != nil && ref != nil && alias(b.Principal, *ref, owner.Account)
}

// Advertisers returns every brand that a request speaks for. All must be
// acceptable, or one could stand in front of another.
func (d *Directory) Advertisers(b Buyer, brand *adcp.BrandRef, ref *adcp.AccountRef) []*adcp.BrandRef {
	var brands []*adcp.BrandRef
	if brand != nil {
		brands = append(brands, brand)
	}
	if ref != nil && ref.Brand != nil {
		return append(brands, ref.Brand)
	}
	if account := d.Get(b.Account); account != nil && account.Brand != nil {
		return append(brands, account.Brand)
	}
	return brands
}
