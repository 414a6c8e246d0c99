package sandbox

import (
	"cmp"
	"slices"

	"github.com/avails/avails/curation/internal/accounts"
	"github.com/avails/avails/internal/adcp"
)

// SeedAccount gives the buyer a sandbox account with the id, brand, operator, billing and status of a fixture.
func (x *Sandbox) SeedAccount(fixture accounts.Account) error {
	directory, owners := x.grounds.Accounts, []string{x.buyer.Principal}
	before, err := accounts.Load(x.tx, fixture.ID)
	switch {
	case err != nil:
		return err
	case before != nil && (!before.Sandbox || !slices.Equal(before.Buyers, owners)):
		return notFree("params.account_id")
	case before == nil && directory.Full(x.buyer.Principal, 0):
		return adcp.Invalid("params.account_id", "a buyer may have at most %d accounts", directory.PerBuyer)
	}
	accounts.Save(x.tx, &accounts.Account{
		ID: fixture.ID, Name: cmp.Or(fixture.Name, fixture.ID), Buyers: owners, Status: cmp.Or(fixture.Status, accounts.Active),
		Brand: fixture.Brand, Operator: fixture.Operator, Billing: fixture.Billing, Sandbox: true,
	})
	return nil
}

// ForceAccount gives one of the buyer's accounts a status, and returns the one that it had.
func (x *Sandbox) ForceAccount(id, status string) (previous string, err error) {
	a, err := accounts.Load(x.tx, id)
	switch {
	case err != nil:
		return "", err
	case a == nil || !slices.Contains(a.Buyers, x.buyer.Principal):
		return "", accounts.NotFound()
	case a.Status != status && (a.Status == accounts.Closed || a.Status == "rejected"):
		return a.Status, adcp.Errorf(adcp.InvalidState, "the account is %s, which is final", a.Status)
	}
	previous = a.Status
	a.SetStatus(status)
	accounts.Save(x.tx, a)
	return previous, nil
}
