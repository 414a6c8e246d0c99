// Package accounts says who may buy, and on what terms: the accounts and their grants, the
// catalogs that buyers keep on them, and the advertisers that the publisher will not carry.
//
// It must not know of capacity, proposals or orders.
package accounts

import (
	"slices"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// table maps an account's id to its record.
const table store.Table = "accounts"

// The statuses that Avails itself sets or acts on.
const (
	Active          = "active"
	Closed          = "closed"
	PaymentRequired = "payment_required"
)

// Buyer is who asks, and for which account. Resolve makes one.
type Buyer struct {
	// Principal is empty for a caller without a token.
	Principal string
	Account   string
}

// Anonymous reports whether the caller has no token.
func (b Buyer) Anonymous() bool { return b.Principal == "" }

// Account is who is billed for an advertiser's campaigns, and whose prices apply.
type Account struct {
	ID   string `json:"account_id"`
	Name string `json:"name"`
	// Buyers are the principals that may act for it.
	Buyers []string `json:"buyers"`
	// Status is AdCP's. Only an active account may hold or book.
	Status        string         `json:"status"`
	Brand         *adcp.BrandRef `json:"brand,omitzero"`
	Operator      string         `json:"operator,omitempty"`
	Sandbox       bool           `json:"sandbox,omitzero"`
	Billing       string         `json:"billing,omitempty"`
	PaymentTerms  string         `json:"payment_terms,omitempty"`
	BillingEntity jsontext.Value `json:"billing_entity,omitzero"`
	// OfferedTerms are payment terms that the publisher gave this account, in place of those that it offers to all.
	OfferedTerms string `json:"offered_payment_terms,omitempty"`
	// Synced says that its buyer made it, with sync_accounts, and so may close it.
	Synced bool `json:"synced,omitzero"`
}

// Ref names the account by its brand and operator, as a buyer may.
func (a *Account) Ref() adcp.AccountRef {
	return adcp.RefByBrand(a.Brand, a.Operator, adcp.TestFlag{Test: a.Sandbox})
}

// synced returns the account that a buyer makes by naming a brand and an operator.
func synced(b Buyer, ref adcp.AccountRef) *Account {
	brand := &adcp.BrandRef{Domain: ref.Brand.Domain, BrandID: ref.Brand.BrandID}
	return &Account{
		ID: b.Account, Name: brand.Domain + " via " + ref.Operator, Buyers: []string{b.Principal}, Status: Active,
		Brand: brand, Operator: ref.Operator, Sandbox: ref.Flag().Test, Synced: true,
	}
}

// SetStatus gives the account a status of the publisher's. What the publisher has closed, the buyer cannot reopen.
func (a *Account) SetStatus(status string) {
	a.Status = status
	a.Synced = a.Synced && status != Closed
}

// stopped reports whether the publisher has stopped the account. One that its own buyer closed is merely out of use.
func (a *Account) stopped() bool { return a.Status != Active && (a.Status != Closed || !a.Synced) }

func (a *Account) grantedTo(principal string) bool { return slices.Contains(a.Buyers, principal) }

// Load returns an account or nil, and makes tx depend on it.
func Load(tx *store.Tx, id string) (*Account, error) { return store.Decode[Account](tx.Row(table, id)) }

// Save stores an account that was loaded or planned in tx.
func Save(tx *store.Tx, a *Account) { tx.Put(table, a.ID, store.Encode(a)) }

// NotFound is the refusal for an account that does not exist, and for another buyer's.
func NotFound() error {
	return adcp.Errorf(adcp.AccountNotFound, "no such account is granted to this token; list_accounts shows those that are").At("account")
}

// MayCommit checks in Redis that a buyer can put money on its account. It returns
// the account, or nil when there is none or it was never synced.
func MayCommit(tx *store.Tx, b Buyer) (*Account, error) {
	if b.Anonymous() {
		return nil, adcp.Errorf(adcp.AuthMissing, "holding inventory needs a token; send Authorization: Bearer TOKEN")
	}
	account, err := Load(tx, b.Account)
	switch {
	case account == nil:
		return nil, err
	case !account.grantedTo(b.Principal):
		return nil, NotFound()
	case account.Status != Active:
		return nil, adcp.Errorf(adcp.AccountSuspended, "the account is %s; ask the publisher", account.Status).At("account")
	}
	return account, nil
}
