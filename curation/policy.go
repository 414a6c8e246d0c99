package curation

import (
	"slices"
	"strings"

	"github.com/avails/avails/internal/adcp"
)

// advertisers returns every brand that a request speaks for. All must be
// acceptable, or one could stand in front of another.
func (s *Service) advertisers(b Buyer, brand *adcp.BrandRef, ref *adcp.AccountRef) (brands []*adcp.BrandRef) {
	if brand != nil {
		brands = append(brands, brand)
	}
	if ref != nil && ref.Brand != nil {
		return append(brands, ref.Brand)
	}
	if account := s.Account(b.Account); account != nil && account.Brand != nil {
		return append(brands, account.Brand)
	}
	return brands
}

// checkBrand refuses a brand that the publisher has blocked, itself or by its
// category. With wait, a brand.json that is not yet cached is fetched first.
func (s *Service) checkBrand(brand *adcp.BrandRef, wait bool) error {
	if brand == nil {
		return nil
	}
	p := s.config.Publisher
	for _, blocked := range p.BlockedBrands {
		if blocked = strings.ToLower(blocked); brand.Domain == blocked || strings.HasSuffix(brand.Domain, "."+blocked) {
			return adcp.Errorf(adcp.PolicyViolation, "%s does not carry advertising for %s", p.Name, brand.Domain).At("brand")
		}
	}
	if len(p.BlockedCategories) == 0 {
		return nil
	}
	for _, industry := range s.industries(brand, wait) {
		for _, blocked := range p.BlockedCategories {
			// Whole words, so that "gambling" covers gambling_betting.casino.
			if strings.Contains(categoryWords(industry), categoryWords(blocked)) {
				return adcp.Errorf(adcp.PolicyViolation, "%s does not carry advertising in the category %s", p.Name, blocked).At("brand")
			}
		}
	}
	return nil
}

var categorySeparators = strings.NewReplacer("_", " ", ".", " ", "-", " ")

func categoryWords(category string) string {
	return " " + categorySeparators.Replace(strings.ToLower(category)) + " "
}

// industries come from the publisher's own list, else from what the brand and its buyer say.
func (s *Service) industries(brand *adcp.BrandRef, wait bool) []string {
	for domain, more := brand.Domain, true; more; _, domain, more = strings.Cut(domain, ".") {
		if listed, ok := s.config.Publisher.BrandCategories[domain]; ok {
			return listed
		}
	}
	return slices.Concat(s.brands.Industries(*brand, wait), brand.Industries)
}

// categories are the broad industries in which advertisers compete for a category-exclusive product.
func (s *Service) categories(brands []*adcp.BrandRef, wait bool) (categories []string) {
	for _, brand := range brands {
		for _, industry := range s.industries(brand, wait) {
			broad, _, _ := strings.Cut(strings.ToLower(industry), ".")
			categories = append(categories, broad)
		}
	}
	slices.Sort(categories)
	return slices.Compact(categories)
}
