package accounts

import (
	"slices"
	"strings"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/store"
)

// Policy says which advertisers the publisher carries, and which of them compete.
type Policy struct {
	Publisher config.Publisher
	// Stated returns the industries in a brand's own brand.json. With wait, a file that is not cached is fetched first.
	Stated func(brand adcp.BrandRef, wait bool) []string
}

// Screen refuses a brand that the publisher has blocked, itself or by its category,
// going by what is known of it already.
func (p Policy) Screen(brands ...*adcp.BrandRef) error { return p.check(brands, false) }

// Vet is Screen for a request that puts money down, which is worth the wait for a brand's file.
func (p Policy) Vet(brands ...*adcp.BrandRef) error { return p.check(brands, true) }

func (p Policy) check(brands []*adcp.BrandRef, wait bool) error {
	for _, brand := range brands {
		if brand == nil {
			continue
		}
		if p.blocksDomain(brand.Domain) {
			return adcp.Errorf(adcp.PolicyViolation, "%s does not carry advertising for %s", p.Publisher.Name, brand.Domain).At("brand")
		}
		if category, blocked := p.blockedCategory(brand, wait); blocked {
			return adcp.Errorf(adcp.PolicyViolation, "%s does not carry advertising in the category %s", p.Publisher.Name, category).At("brand")
		}
	}
	return nil
}

func (p Policy) blocksDomain(domain string) bool {
	return slices.ContainsFunc(p.Publisher.BlockedBrands, func(blocked string) bool {
		blocked = strings.ToLower(blocked)
		return domain == blocked || strings.HasSuffix(domain, "."+blocked)
	})
}

func (p Policy) blockedCategory(brand *adcp.BrandRef, wait bool) (category string, blocked bool) {
	if len(p.Publisher.BlockedCategories) == 0 {
		return "", false
	}
	for _, industry := range p.industries(brand, wait) {
		for _, category := range p.Publisher.BlockedCategories {
			// Whole words, so that "gambling" covers gambling_betting.casino.
			if strings.Contains(categoryWords(industry), categoryWords(category)) {
				return category, true
			}
		}
	}
	return "", false
}

var categorySeparators = strings.NewReplacer("_", " ", ".", " ", "-", " ")

func categoryWords(category string) string {
	return " " + categorySeparators.Replace(strings.ToLower(category)) + " "
}

// industries come from the publisher's own list, else from what the brand and its buyer say.
func (p Policy) industries(brand *adcp.BrandRef, wait bool) []string {
	for domain, more := brand.Domain, true; more; _, domain, more = strings.Cut(domain, ".") {
		if listed, ok := p.Publisher.BrandCategories[domain]; ok {
			return listed
		}
	}
	return slices.Concat(p.Stated(*brand, wait), brand.Industries)
}

// Distinct returns brands in their order, each once.
func Distinct(brands []*adcp.BrandRef) (kept []*adcp.BrandRef) {
	seen := map[string]bool{}
	for _, brand := range brands {
		if text := store.Encode(brand); !seen[text] {
			seen[text] = true
			kept = append(kept, brand)
		}
	}
	return kept
}
