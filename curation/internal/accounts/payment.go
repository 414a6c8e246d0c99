package accounts

import (
	"slices"
	"strings"

	"github.com/avails/avails/internal/adcp"
)

// StandardTerms, in the operator's edit, returns an account to the payment terms that the publisher offers to all.
const StandardTerms = "standard"

// offeredTerms returns the payment terms that an account's buyer may choose, with the least credit first.
// Terms of the account's own are the most credit that it may have, so they can also take credit away.
func (p Policy) offeredTerms(a *Account) (offered []string) {
	for _, terms := range adcp.PaymentTermsShape.Choices() {
		if terms == a.OfferedTerms {
			return append(offered, terms)
		}
		if slices.Contains(p.Publisher.PaymentTerms, terms) {
			offered = append(offered, terms)
		}
	}
	return offered
}

// credit orders payment terms, from prepay at 0.
func credit(terms string) int { return slices.Index(adcp.PaymentTermsShape.Choices(), terms) }

// overdraws reports whether an account, which may be nil, would have more credit on some terms than the
// publisher gave to another for the same advertiser. Without terms, it has all that any account may choose.
func (p Policy) overdraws(a *Account, terms string, other *Account) bool {
	if other.OfferedTerms == "" || a != nil && a.OfferedTerms != "" {
		return false
	}
	more := func(terms string) bool { return credit(terms) > credit(other.OfferedTerms) }
	return more(terms) || terms == "" && slices.ContainsFunc(p.Publisher.PaymentTerms, more)
}

// checkTerms refuses a buyer's change to payment terms that are not offered to its account, or to its others for the same brand.
func (d *Directory) checkTerms(principal string, a *Account, asked string) error {
	offered := d.Policy.offeredTerms(a)
	for _, other := range d.mirror.Get().marked.Get(principal).All() {
		if a.Brand != nil && other.Brand != nil && site(a.Brand.Domain) == site(other.Brand.Domain) {
			offered = slices.DeleteFunc(offered, func(terms string) bool { return d.Policy.overdraws(a, terms, other) })
		}
	}
	if asked == "" || asked == a.PaymentTerms || slices.Contains(offered, asked) {
		return nil
	}
	advice := "leave payment_terms out"
	if len(offered) > 0 {
		advice = "choose " + strings.Join(offered, " or ")
	}
	return adcp.Errorf(adcp.PaymentTermsNotSupported, "%s is not offered to this account; %s, or ask the publisher", asked, advice).
		At("payment_terms")
}

// giveTerms applies the operator's choice, which may be empty.
func (p Policy) giveTerms(a *Account, terms string) {
	switch terms {
	case "":
	case StandardTerms:
		if a.OfferedTerms = ""; !slices.Contains(p.Publisher.PaymentTerms, a.PaymentTerms) {
			a.PaymentTerms = ""
		}
	default:
		a.OfferedTerms, a.PaymentTerms = terms, terms
	}
}
