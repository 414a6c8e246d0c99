package accounts

import (
	"slices"
	"strings"

	"github.com/avails/avails/internal/adcp"
)

// Categories are the broad industries in which advertisers compete for a category-exclusive
// product, going by what is known of them already. Advertisers with none compete with all.
func (p Policy) Categories(brands []*adcp.BrandRef) []string { return p.categories(brands, false) }

// VettedCategories is Categories for a hold or a booking, as Vet is to Screen.
func (p Policy) VettedCategories(brands []*adcp.BrandRef) []string { return p.categories(brands, true) }

// categories is empty if any industry is not listed, since that word may stand for any rival's. It is also
// empty if the advertiser, which comes first, states none: it cannot borrow those of another brand's account.
func (p Policy) categories(brands []*adcp.BrandRef, wait bool) (categories []string) {
	stated := false
	for _, brand := range brands {
		for _, industry := range p.industries(brand, wait) {
			if !p.lists(broad(industry)) {
				return nil
			}
			categories = append(categories, broad(industry))
			stated = stated || site(brand.Domain) == site(brands[0].Domain)
		}
	}
	if !stated {
		return nil
	}
	slices.Sort(categories)
	return slices.Compact(categories)
}

// broad returns an industry's top level, in one spelling. AdCP has an unknown subcategory count as its parent.
func broad(industry string) string {
	top, _, _ := strings.Cut(industry, ".")
	return strings.Join(strings.Fields(categoryWords(top)), "_")
}

// lists reports whether AdCP or the publisher has a broad category.
func (p Policy) lists(category string) bool {
	has := func(industries []string) bool {
		return slices.ContainsFunc(industries, func(industry string) bool { return broad(industry) == category })
	}
	if slices.Contains(adcp.Industries, category) || has(p.Publisher.Categories) || has(p.Publisher.BlockedCategories) {
		return true
	}
	for _, industries := range p.Publisher.BrandCategories {
		if has(industries) {
			return true
		}
	}
	return false
}
