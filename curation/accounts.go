package curation

import (
	"cmp"
	"context"
	"slices"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/shopspring/decimal"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// AccountSync is what a buyer states about one account. Empty settings stay as they are.
type AccountSync struct {
	Ref adcp.AccountRef
	// Provision creates the account if the buyer has none by that brand and operator.
	Provision             bool
	Billing, PaymentTerms string
	BillingEntity         jsontext.Value
	// Created counts the accounts that the same request has made so far.
	Created int
}

// PlanAccount works out what a sync would make of an account, and whether that
// is created, updated or unchanged. SaveAccount then stores it.
func (s *Service) PlanAccount(tx *store.Tx, principal string, sync AccountSync) (a *Account, action string, err error) {
	buyer, err := s.Resolve(tx.Context(), principal, &sync.Ref)
	if err != nil {
		return nil, "", err
	}
	before, err := tx.Row(store.Accounts, buyer.Account)
	if a, err = store.Decode[Account](before, err); err != nil {
		return nil, "", err
	}
	switch limit := s.config.Limits.AccountsPerBuyer; {
	case a == nil && !sync.Provision, a != nil && !slices.Contains(a.Buyers, principal):
		return nil, "", accountNotFound()
	case a == nil && len(s.Accounts(principal))+sync.Created >= limit:
		return nil, "", adcp.Invalid("brand", "a buyer may have at most %d accounts", limit)
	case a == nil:
		brand := &adcp.BrandRef{Domain: sync.Ref.Brand.Domain, BrandID: sync.Ref.Brand.BrandID}
		a = &Account{
			ID: buyer.Account, Name: brand.Domain + " via " + sync.Ref.Operator, Buyers: []string{principal}, Status: statusActive,
			Brand: brand, Operator: sync.Ref.Operator, Sandbox: sync.Ref.Sandbox, Synced: true,
		}
	case a.Synced && a.Status == statusClosed && sync.Provision:
		a.Status = statusActive
	}
	if err := s.checkBrand(cmp.Or(sync.Ref.Brand, a.Brand), false); err != nil {
		return nil, "", err
	}
	a.Billing, a.PaymentTerms = cmp.Or(sync.Billing, a.Billing), cmp.Or(sync.PaymentTerms, a.PaymentTerms)
	if sync.BillingEntity != nil {
		a.BillingEntity = sync.BillingEntity
	}
	switch before {
	case "":
		return a, "created", nil
	case store.Encode(a):
		return a, "unchanged", nil
	}
	return a, "updated", nil
}

// SaveAccount stores an account that PlanAccount or PlanClosing returned in this transaction.
func (s *Service) SaveAccount(tx *store.Tx, a *Account) {
	tx.Put(store.Accounts, a.ID, store.Encode(a))
}

// PlanClosing returns, closed, the active accounts that a principal synced and does not keep.
func (s *Service) PlanClosing(tx *store.Tx, principal string, keep map[string]bool) (closed []*Account, err error) {
	for _, known := range s.Accounts(principal) {
		if keep[known.ID] || !known.Synced {
			continue
		}
		a, err := store.Decode[Account](tx.Row(store.Accounts, known.ID))
		if err != nil {
			return nil, err
		}
		if a != nil && a.Status == statusActive && slices.Equal(a.Buyers, []string{principal}) {
			a.Status = statusClosed
			closed = append(closed, a)
		}
	}
	return closed, nil
}

// provision makes the account of a brand and operator on its first real use.
func (s *Service) provision(tx *store.Tx, b Buyer, ref *adcp.AccountRef) error {
	if ref == nil || ref.AccountID != "" {
		return nil
	}
	a, action, err := s.PlanAccount(tx, b.Principal, AccountSync{Ref: *ref, Provision: true})
	if action == "created" {
		s.SaveAccount(tx, a)
	}
	return err
}

// AccountEdit is the operator's change to an account. Empty members stay as they are.
type AccountEdit struct {
	ID string `json:"account_id"`
	// Grant creates the account if there is none.
	Grant    string        `json:"grant,omitempty"`
	Revoke   string        `json:"revoke,omitempty"`
	Name     string        `json:"name,omitempty"`
	Brand    string        `json:"brand,omitempty"`
	Operator string        `json:"operator,omitempty"`
	Status   string        `json:"status,omitempty"`
	Discount *adcp.Decimal `json:"discount_percent,omitempty"`
}

// EditAccount applies the operator's change.
func (s *Service) EditAccount(ctx context.Context, e AccountEdit) (a *Account, err error) {
	err = s.db.Update(ctx, func(tx *store.Tx) error {
		if a, err = store.Decode[Account](tx.Row(store.Accounts, e.ID)); err != nil {
			return err
		}
		if a == nil && e.Grant == "" {
			return adcp.Errorf(adcp.AccountNotFound, "there is no account %q; grant it to a buyer first", e.ID).At("account_id")
		}
		a = cmp.Or(a, &Account{ID: e.ID, Name: e.ID, Status: statusActive})
		if e.Grant != "" && !slices.Contains(a.Buyers, e.Grant) {
			a.Buyers = append(a.Buyers, e.Grant)
		}
		if e.Revoke != "" && !slices.Contains(a.Buyers, e.Revoke) {
			return adcp.Invalid("revoke", "%s is not granted to %q", e.ID, e.Revoke)
		}
		a.Buyers = slices.DeleteFunc(a.Buyers, func(principal string) bool { return principal == e.Revoke })
		a.Name, a.Operator, a.Status = cmp.Or(e.Name, a.Name), cmp.Or(e.Operator, a.Operator), cmp.Or(e.Status, a.Status)
		if e.Brand != "" {
			a.Brand, a.Operator = &adcp.BrandRef{Domain: e.Brand}, cmp.Or(a.Operator, e.Brand)
		}
		// What the publisher has closed, the buyer cannot reopen.
		a.Synced = a.Synced && e.Status != statusClosed
		s.SaveAccount(tx, a)
		if e.Discount == nil {
			return nil
		}
		w, err := s.inventory.Begin(tx)
		if err == nil {
			w.SetDiscount(a.ID, e.Discount.Decimal)
		}
		return err
	})
	return a, err
}

// Discount returns the percentage that an account has off the public prices.
func (s *Service) Discount(account string) decimal.Decimal {
	return s.inventory.Get().Overlays[account].Discount.Decimal
}
