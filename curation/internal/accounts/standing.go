package accounts

import (
	"cmp"
	"slices"
	"strings"

	"github.com/avails/avails/curation/internal/inventory"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// Standing is what the publisher makes of who is buying.
type Standing struct {
	// Account is nil when the buyer has none, or it was never synced.
	Account *Account
	// Reasons say why a person must see its deals.
	Reasons []string

	// stranger is a brand of the deal that Account is not for, and offer is then what is on sale.
	stranger *adcp.BrandRef
	offer    *inventory.Snapshot
}

// Admit checks in Redis that a buyer may hold or book for some advertisers.
func (d *Directory) Admit(tx *store.Tx, b Buyer, brands []*adcp.BrandRef) (s Standing, err error) {
	if err := d.Policy.Vet(brands...); err != nil {
		return s, err
	}
	if s.Account, err = MayCommit(tx, b); err != nil {
		return s, err
	}
	if d.watches(b.Account) {
		s.Reasons = []string{"the account " + b.Account + " is always reviewed"}
	}
	// Another replica may have stopped one of the buyer's other accounts a moment ago.
	if err := d.CatchUp(tx.Context()); err != nil {
		return s, err
	}
	for _, other := range d.mirror.Get().marked.Get(b.Principal).All() {
		if other.ID == b.Account {
			continue
		}
		if err := d.inherit(&s, other, brands); err != nil {
			return s, err
		}
	}
	if s.stranger = s.Account.stranger(brands); s.stranger == nil {
		return s, nil
	}
	if err := d.Inventory.Sync(tx.Context()); err != nil {
		return s, err
	}
	if s.offer = d.Inventory.Get(); !s.offer.Overlay(b.Account).Discount.IsZero() {
		return s, s.refuseStranger("discount is")
	}
	return s, nil
}

// MayBuy refuses a deal for another brand on products that are private to the account, or have prices for it.
func (s Standing) MayBuy(productIDs []string) error {
	for _, id := range productIDs {
		if s.stranger != nil && s.offer.HasOwn(s.Account.ID, id) {
			return s.refuseStranger("terms for " + id + " are")
		}
	}
	return nil
}

// PricedAs returns the account whose prices and private products some advertisers may have: the buyer's, or none.
func (d *Directory) PricedAs(b Buyer, brands []*adcp.BrandRef) string {
	if d.Get(b.Account).stranger(brands) != nil {
		return ""
	}
	return b.Account
}

func (o Options) watches(account string) bool { return slices.Contains(o.Watched, account) }

// inherit has a deal take on what the publisher decided about another of its buyer's accounts.
func (d *Directory) inherit(s *Standing, other *Account, brands []*adcp.BrandRef) error {
	terms := cmp.Or(s.Account, &Account{}).PaymentTerms
	setUp := s.Account != nil && !s.Account.Synced
	// The publisher may close an account and set up another in its place.
	stopped := other.stopped() && (other.Status != Closed || !setUp)
	var kin kinship
	switch {
	case other.Brand != nil && len(brands) > 0:
		kin = kinshipOf(other.Brand.Domain, brands)
	case !setUp:
		// Nothing tells this advertiser from the other account's, and the publisher has not vouched for it.
		kin = possibly
	}
	switch {
	case kin == unrelated:
	case stopped && kin == surely:
		return adcp.Errorf(adcp.AccountSuspended, "your account %s for %s is %s, which holds for any account of that brand; ask the publisher",
			other.ID, other.Brand.Domain, other.Status).At("account")
	case stopped && len(brands) == 0:
		return adcp.Errorf(adcp.AccountSuspended, "your account %s is %s; name the account or the brand that this is for, or ask the publisher",
			other.ID, other.Status).At("account")
	case stopped:
		s.Reasons = append(s.Reasons, "the buyer's account "+other.ID+" is "+other.Status+", and may be for the same advertiser")
	case d.watches(other.ID):
		s.Reasons = append(s.Reasons, "the buyer's account "+other.ID+" is always reviewed, and may be for the same advertiser")
	case d.Policy.overdraws(s.Account, terms, other):
		s.Reasons = append(s.Reasons, "the buyer's account "+other.ID+" has only "+other.OfferedTerms+", and may be for the same advertiser")
	}
	return nil
}

func (s Standing) refuseStranger(what string) error {
	name := func(brand *adcp.BrandRef) string { return strings.TrimSpace(brand.Domain + " " + brand.BrandID) }
	const text = "the account's %s for %s, not %s; to buy at the public prices, name an account by that brand and your operator"
	return adcp.Errorf(adcp.PermissionDenied, text, what, name(s.Account.Brand), name(s.stranger)).At("brand")
}
