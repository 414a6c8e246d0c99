package accounts

import (
	"cmp"
	"slices"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// What a sync makes of an account or a catalog, in AdCP's words.
const (
	created   = "created"
	updated   = "updated"
	unchanged = "unchanged"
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

// Plan works out what a sync would make of an account, and whether that
// is created, updated or unchanged. Save then stores it.
func (d *Directory) Plan(tx *store.Tx, principal string, asked AccountSync) (a *Account, action string, err error) {
	buyer, err := d.Resolve(tx.Context(), principal, &asked.Ref)
	if err != nil {
		return nil, "", err
	}
	before, err := tx.Row(table, buyer.Account)
	if err != nil {
		return nil, "", err
	}
	a, err = store.Decode[Account](before, nil)
	switch {
	case err != nil:
		return nil, "", err
	case a == nil && !asked.Provision, a != nil && !a.grantedTo(principal):
		return nil, "", NotFound()
	case a == nil && d.Full(principal, asked.Created):
		return nil, "", adcp.Invalid("brand", "a buyer may have at most %d accounts", d.PerBuyer)
	case a == nil:
		a = synced(buyer, asked.Ref)
	case a.Synced && a.Status == Closed && asked.Provision:
		a.Status = Active
	}
	if err := d.Policy.Screen(cmp.Or(asked.Ref.Brand, a.Brand)); err != nil {
		return nil, "", err
	}
	if err := d.checkTerms(principal, a, asked.PaymentTerms); err != nil {
		return nil, "", err
	}
	a.Billing = cmp.Or(asked.Billing, a.Billing)
	a.PaymentTerms = cmp.Or(asked.PaymentTerms, a.PaymentTerms)
	if asked.BillingEntity != nil {
		a.BillingEntity = asked.BillingEntity
	}
	switch before {
	case "":
		return a, created, nil
	case store.Encode(a):
		return a, unchanged, nil
	}
	return a, updated, nil
}

// PlanClosing returns, closed, the active accounts that a principal synced and does not keep.
func (d *Directory) PlanClosing(tx *store.Tx, principal string, keep map[string]bool) (closed []*Account, err error) {
	for _, known := range d.Of(principal) {
		if keep[known.ID] || !known.Synced {
			continue
		}
		a, err := Load(tx, known.ID)
		if err != nil {
			return nil, err
		}
		if a != nil && a.Status == Active && slices.Equal(a.Buyers, []string{principal}) {
			a.Status = Closed
			closed = append(closed, a)
		}
	}
	return closed, nil
}

// Provision makes the account of a brand and operator on its first real use.
func (d *Directory) Provision(tx *store.Tx, b Buyer, ref *adcp.AccountRef) error {
	if ref == nil || ref.AccountID != "" {
		return nil
	}
	a, action, err := d.Plan(tx, b.Principal, AccountSync{Ref: *ref, Provision: true})
	if action == created {
		Save(tx, a)
	}
	return err
}
