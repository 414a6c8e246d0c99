package showcase

import (
	"maps"
	"slices"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/avails/avails/curation/internal/accounts"
	"github.com/avails/avails/curation/internal/inventory"
)

// Portfolio sums up the public inventory. Each list is sorted.
type Portfolio struct{ Domains, Channels, PricingModels []string }

// Portfolio describes what a caller without a token can see.
func (g *Gallery) Portfolio() Portfolio {
	view := g.view(accounts.Buyer{})
	if cached := g.portfolio.Load(); cached != nil && cached.secret == view.Secret && cached.marks == view.Marks() {
		return cached.Portfolio
	}
	domains, channels, models := map[string]bool{}, map[string]bool{}, map[string]bool{}
	add := func(set map[string]bool, values ...string) {
		for _, value := range values {
			set[value] = true
		}
	}
	for position := range roaring.Values(view.Visible) {
		p := view.Products[position]
		add(domains, p.PublisherDomains...)
		add(channels, p.Channels...)
		for _, price := range p.Prices {
			add(models, price.Model)
		}
	}
	sorted := func(set map[string]bool) []string { return slices.Sorted(maps.Keys(set)) }
	portfolio := Portfolio{sorted(domains), sorted(channels), sorted(models)}
	g.portfolio.Store(&cachedPortfolio{portfolio, view.Secret, view.Marks()})
	return portfolio
}

type cachedPortfolio struct {
	Portfolio
	secret string
	marks  inventory.Marks
}
