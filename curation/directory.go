package curation

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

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
	// Synced says that its buyer made it, with sync_accounts, and so may close it.
	Synced bool `json:"synced,omitzero"`
}

// The statuses that Avails itself sets.
const (
	statusActive = "active"
	statusClosed = "closed"
)

type directory struct {
	byID map[string]*Account
	// byBuyer lists are sorted by id.
	byBuyer map[string][]*Account
	byKey   map[naturalKey]*Account
}

// naturalKey includes the buyer, so two buyers that name one brand and operator
// have an account each and learn nothing of the other.
type naturalKey struct {
	principal, domain, brandID, operator string
	sandbox                              bool
}

func keyOf(principal string, ref *adcp.AccountRef) naturalKey {
	return naturalKey{principal, ref.Brand.Domain, ref.Brand.BrandID, ref.Operator, ref.Sandbox}
}

// id is the one that the account has, or will have once it is synced.
func (k naturalKey) id() string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q %q %q %q %t", k.principal, k.domain, k.brandID, k.operator, k.sandbox))
	return "acc_" + hex.EncodeToString(sum[:12])
}

func nextDirectory(old *directory, d store.Delta) (*directory, error) {
	if old == nil {
		old = &directory{}
	}
	byID, err := store.Records(old.byID, d)
	next := &directory{byID: byID, byBuyer: map[string][]*Account{}, byKey: map[naturalKey]*Account{}}
	for _, a := range sortedAccounts(byID) {
		for _, principal := range a.Buyers {
			next.byBuyer[principal] = append(next.byBuyer[principal], a)
			if a.Brand == nil {
				continue
			}
			// An account that the publisher set up wins over one that the buyer made.
			key := keyOf(principal, &adcp.AccountRef{Brand: a.Brand, Operator: a.Operator, Sandbox: a.Sandbox})
			if other := next.byKey[key]; other == nil || other.Synced {
				next.byKey[key] = a
			}
		}
	}
	return next, err
}

func sortedAccounts(byID map[string]*Account) []*Account {
	return slices.SortedFunc(maps.Values(byID), func(a, b *Account) int { return strings.Compare(a.ID, b.ID) })
}

func accountNotFound() error {
	return adcp.Errorf(adcp.AccountNotFound, "no such account is granted to this token; list_accounts shows those that are").At("account")
}

// Resolve returns the buyer that a principal is when it names an account, which
// may be nil. Another buyer's account is exactly like one that does not exist.
// A brand and operator that were never synced get the public rate card.
func (s *Service) Resolve(ctx context.Context, principal string, ref *adcp.AccountRef) (Buyer, error) {
	buyer := Buyer{Principal: principal}
	switch {
	case ref == nil || principal == "" && ref.AccountID == "":
		return buyer, nil
	case principal == "":
		return buyer, adcp.Errorf(adcp.AuthMissing, "an account_id needs a token; send Authorization: Bearer TOKEN").At("account")
	case ref.Sandbox && !s.config.Sandbox:
		return buyer, adcp.Errorf(adcp.UnsupportedFeature, "this agent sells real inventory and has no sandbox accounts").At("account.sandbox")
	case ref.AccountID == "":
		key := keyOf(principal, ref)
		if buyer.Account = key.id(); s.accounts.Get().byKey[key] != nil {
			buyer.Account = s.accounts.Get().byKey[key].ID
		}
		if !s.Grants(buyer) {
			return buyer, accountNotFound()
		}
		return buyer, nil
	}
	buyer.Account = ref.AccountID
	granted := func() bool { return s.Account(buyer.Account) != nil && s.Grants(buyer) }
	// Another replica may have made it a moment ago.
	if !granted() && (s.accounts.Sync(ctx) != nil || !granted()) {
		return buyer, accountNotFound()
	}
	return buyer, nil
}

// Grants reports whether a buyer that Resolve once returned may still act for its account.
func (s *Service) Grants(b Buyer) bool {
	account := s.Account(b.Account)
	return account == nil || slices.Contains(account.Buyers, b.Principal)
}

// Account returns an account, which must not be changed, or nil.
func (s *Service) Account(id string) *Account { return s.accounts.Get().byID[id] }

// Accounts returns a principal's accounts by id, or every account for the empty principal.
func (s *Service) Accounts(principal string) []*Account {
	if principal == "" {
		return sortedAccounts(s.accounts.Get().byID)
	}
	return s.accounts.Get().byBuyer[principal]
}

// mayCommit checks in Redis that a buyer can put money on its account. It returns
// the account, or nil when there is none or it was never synced.
func (s *Service) mayCommit(tx *store.Tx, b Buyer) (*Account, error) {
	if b.anonymous() {
		return nil, adcp.Errorf(adcp.AuthMissing, "holding inventory needs a token; send Authorization: Bearer TOKEN")
	}
	account, err := store.Decode[Account](tx.Row(store.Accounts, b.Account))
	switch {
	case account == nil:
		return nil, err
	case !slices.Contains(account.Buyers, b.Principal):
		return nil, accountNotFound()
	case account.Status != statusActive:
		return nil, adcp.Errorf(adcp.AccountSuspended, "the account is %s; ask the publisher", account.Status).At("account")
	}
	return account, nil
}
