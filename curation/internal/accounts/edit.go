package accounts

import (
	"cmp"
	"context"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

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
	// PaymentTerms are one of AdCP's, or StandardTerms.
	PaymentTerms string `json:"payment_terms,omitempty"`
}

// Edit applies the operator's change.
func (d *Directory) Edit(ctx context.Context, e AccountEdit) (edited *Account, err error) {
	err = d.DB.Update(ctx, func(tx *store.Tx) (err error) {
		edited, err = d.edit(tx, e)
		return err
	})
	return edited, err
}

func (d *Directory) edit(tx *store.Tx, e AccountEdit) (*Account, error) {
	a, err := Load(tx, e.ID)
	switch {
	case err != nil:
		return nil, err
	case a == nil && e.Grant == "":
		return nil, adcp.Errorf(adcp.AccountNotFound, "there is no account %q; grant it to a buyer first", e.ID).At("account_id")
	case a == nil:
		a = &Account{ID: e.ID, Name: e.ID, Status: Active}
	}
	if err := e.apply(a); err != nil {
		return nil, err
	}
	d.Policy.giveTerms(a, e.PaymentTerms)
	Save(tx, a)
	if e.Discount == nil {
		return a, nil
	}
	writer, err := d.Inventory.Begin(tx)
	if err != nil {
		return nil, err
	}
	writer.SetDiscount(a.ID, e.Discount.Decimal)
	return a, nil
}

func (e AccountEdit) apply(a *Account) error {
	if e.Grant != "" && !a.grantedTo(e.Grant) {
		a.Buyers = append(a.Buyers, e.Grant)
	}
	if e.Revoke != "" && !a.grantedTo(e.Revoke) {
		return adcp.Invalid("revoke", "%s is not granted to %q", e.ID, e.Revoke)
	}
	a.Buyers = slices.DeleteFunc(a.Buyers, func(principal string) bool { return principal == e.Revoke })
	a.Name = cmp.Or(e.Name, a.Name)
	a.Operator = cmp.Or(e.Operator, a.Operator)
	if e.Status != "" {
		a.SetStatus(e.Status)
	}
	if e.Brand != "" {
		a.Brand = &adcp.BrandRef{Domain: e.Brand}
		a.Operator = cmp.Or(a.Operator, e.Brand)
	}
	return nil
}

// Discount returns the percentage that an account has off the public prices.
func (d *Directory) Discount(account string) decimal.Decimal {
	return d.Inventory.Get().Overlay(account).Discount.Decimal
}
