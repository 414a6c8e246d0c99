package accounts

import (
	"strings"

	"golang.org/x/net/publicsuffix"

	"github.com/avails/avails/internal/adcp"
)

// kinship is how sure it is that two brands are one advertiser.
type kinship int

const (
	unrelated kinship = iota
	// possibly is for a brand that is not stated, and for names that are alike.
	possibly
	surely
)

// site returns the part of a domain that one owner registers: shop.brand.co.uk is brand.co.uk's.
func site(domain string) string {
	if registered, err := publicsuffix.EffectiveTLDPlusOne(domain); err == nil {
		return registered
	}
	return domain
}

// siteName is the same for north-peak.com and northpeak.co.uk.
func siteName(domain string) string {
	name, _, _ := strings.Cut(site(domain), ".")
	return strings.ReplaceAll(name, "-", "")
}

// kinshipOf returns the closest that any of some brands is to a domain. A brand_id makes no difference, since a buyer can make one up.
func kinshipOf(domain string, brands []*adcp.BrandRef) (closest kinship) {
	for _, brand := range brands {
		if site(brand.Domain) == site(domain) {
			return surely
		}
		if siteName(brand.Domain) == siteName(domain) {
			closest = possibly
		}
	}
	return closest
}

// stranger returns the first of some brands that an account, which may be nil, is not for. An account
// without a brand is for any, and one without a brand_id for every brand of its house.
func (a *Account) stranger(brands []*adcp.BrandRef) *adcp.BrandRef {
	if a == nil || a.Brand == nil {
		return nil
	}
	for _, brand := range brands {
		sister := a.Brand.BrandID != "" && brand.BrandID != "" && brand.BrandID != a.Brand.BrandID
		if sister || site(brand.Domain) != site(a.Brand.Domain) {
			return brand
		}
	}
	return nil
}
