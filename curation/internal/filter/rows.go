package filter

import (
	"slices"
	"strings"

	"github.com/avails/avails/curation/internal/filter/facet"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
)

// A row is one filter, under its name in the request.
type row struct {
	name string
	rule *rule
	// drop takes the filter out of a request, where rows share a rule.
	drop func(*request)
}

// A rule turns a request into clauses, all of which must hold.
type rule struct {
	clauses func(*request) []facet.Clause
	// itemized says that there is one clause for each entry of the filter's list.
	itemized bool
}

var rows = []*row{
	{name: "delivery_type", rule: one(func(r *request) facet.Clause { return facet.AnyOf(deliveryTypes, r.DeliveryType) })},
	{name: "exclusivity", rule: one(func(r *request) facet.Clause { return facet.AnyOf(exclusivities, r.Exclusivity) })},
	{name: "channels", rule: one(func(r *request) facet.Clause { return facet.AnyOf(channels, r.Channels...) })},

	{name: "is_fixed_price", rule: priceRule, drop: func(r *request) { r.IsFixedPrice = nil }},
	{name: "pricing_currencies", rule: priceRule, drop: func(r *request) { r.PricingCurrencies = nil }},
	{name: "budget_range", rule: priceRule, drop: func(r *request) { r.BudgetRange = nil }},

	{name: "start_date", rule: flightRule, drop: func(r *request) { r.StartDate = "" }},
	{name: "end_date", rule: flightRule, drop: func(r *request) { r.EndDate = "" }},
	{name: "min_exposures", rule: flightRule, drop: func(r *request) { r.MinExposures = 0 }},

	{name: "format_ids", rule: one(takesFormat)},
	{name: "standard_formats_only", rule: one(func(*request) facet.Clause { return facet.AnyOf(formats, standardFormat{}) })},
	surfaceRow("video_placement_types", func(r *request) []string { return r.VideoPlacementTypes }),
	surfaceRow("audio_distribution_types", func(r *request) []string { return r.AudioDistributionTypes }),
	surfaceRow("sponsored_placement_types", func(r *request) []string { return r.SponsoredPlacementTypes }),
	surfaceRow("social_placement_surfaces", func(r *request) []string { return r.SocialPlacementSurfaces }),

	{name: "countries", rule: one(func(r *request) facet.Clause { return facet.AnyOf(countries, r.Countries...).Also(everywhere{}) })},
	{name: "regions", rule: one(func(r *request) facet.Clause { return facet.AnyOf(regions, r.Regions...) })},
	{name: "metros", rule: one(func(r *request) facet.Clause { return facet.AnyOf(metros, r.Metros...) })},
	{name: "postal_areas", rule: one(coversPostalArea)},
	{name: "geo_proximity", rule: one(isNear)},
	{name: "required_geo_targeting", rule: &rule{clauses: targetsGeo, itemized: true}},

	{name: "signal_targeting", rule: one(selectsSignals)},
	{name: "keywords", rule: one(takesKeyword)},
	{name: "trusted_match", rule: &rule{clauses: trustsMatch}},
	{name: "required_axe_integrations", rule: allOf(exchanges, func(r *request) []string { return r.RequiredAXEIntegrations })},
	{name: "required_features", rule: &rule{clauses: hasFeatures}},

	{name: "required_performance_standards", rule: &rule{clauses: meetsStandards, itemized: true}},
	{name: "required_metrics", rule: allOf(metrics, func(r *request) []string { return r.RequiredMetrics })},
	{name: "required_vendor_metrics", rule: &rule{clauses: reportsVendorMetrics, itemized: true}},
	{name: "required_policies", rule: allOf(policies, func(r *request) []string { return r.Policies })},
}

var rowsByName = func() map[string]*row {
	byName := make(map[string]*row, len(rows))
	for _, r := range rows {
		byName[r.name] = r
	}
	return byName
}()

// Names lists the filters that are applied.
func Names() []string { return mapped(rows, func(r *row) string { return r.name }) }

func one(compile func(*request) facet.Clause) *rule {
	return &rule{clauses: func(r *request) []facet.Clause { return []facet.Clause{compile(r)} }}
}

func allOf(f *facet.Facet, list func(*request) []string) *rule {
	return &rule{itemized: true, clauses: func(r *request) []facet.Clause {
		return mapped(list(r), func(k string) facet.Clause { return facet.AnyOf(f, k) })
	}}
}

var (
	deliveryTypes = facet.New(func(p *product.Product, add func(facet.Key)) { add(p.DeliveryType) })
	exclusivities = facet.New(func(p *product.Product, add func(facet.Key)) { add(p.Exclusivity) })
	channels      = facet.OfList(func(p *product.Product) []string { return p.Channels })
	policies      = facet.OfList(func(p *product.Product) []string { return p.Policies })
	exchanges     = facet.OfList(func(p *product.Product) []string { return p.Seller.AXEIntegrations })

	// AdCP has every product report impressions and spend, listed or not.
	metrics = facet.New(func(p *product.Product, add func(facet.Key)) {
		add("impressions")
		add("spend")
		for _, metric := range p.Metrics {
			add(metric)
		}
	})
)

func hasFeatures(r *request) []facet.Clause {
	for feature := range r.RequiredFeatures {
		if !r.env.Features[feature] {
			return []facet.Clause{{}}
		}
	}
	return nil
}

// A mix is the placement types that come together in one way of buying a product.
type mix struct{ member, types string }

var mixes = facet.New(func(p *product.Product, add func(facet.Key)) {
	for _, surface := range p.Surfaces {
		for _, choice := range surface.Choices {
			add(mix{surface.Member, strings.Join(choice, " ")})
		}
	}
})

func surfaceRow(name string, list func(*request) []string) *row {
	return &row{name: name, rule: one(func(r *request) facet.Clause {
		unwanted := func(kind string) bool { return !slices.Contains(list(r), kind) }
		return facet.Where(mixes, func(m mix) bool { return m.member == name && !slices.ContainsFunc(strings.Fields(m.types), unwanted) })
	})}
}

// Every product with Trusted Match has at least one response type.
var trustedMatch = facet.New(func(p *product.Product, add func(facet.Key)) {
	if p.TrustedMatch == nil {
		return
	}
	for _, provider := range p.TrustedMatch.Providers {
		add(provider)
	}
	for _, responseType := range p.TrustedMatch.ResponseTypes {
		add(responseType)
	}
})

func trustsMatch(r *request) []facet.Clause {
	asked := r.TrustedMatch
	clauses := []facet.Clause{facet.Where(trustedMatch, func(responseType string) bool {
		return asked.ResponseTypes == nil || slices.Contains(asked.ResponseTypes, responseType)
	})}
	if asked.Providers == nil {
		return clauses
	}
	return append(clauses, facet.Where(trustedMatch, func(has adcp.MatchProvider) bool {
		return slices.ContainsFunc(asked.Providers, func(want adcp.MatchProvider) bool {
			lacks := want.ContextMatch && !has.ContextMatch || want.IdentityMatch && !has.IdentityMatch
			return want.AgentURL == has.AgentURL && !lacks
		})
	}))
}

// A measure is a vendor's metric, with the threshold if it is guaranteed.
type measure struct {
	domain, brandID, metric, standard string
	threshold                         float64
}

func (m measure) by(vendor adcp.BrandRef) bool {
	return agree(vendor.Domain, m.domain) && agree(vendor.BrandID, m.brandID)
}

// agree reports whether a product has what a request wants, if it wants anything.
func agree[T comparable](want, has T) bool {
	var unset T
	return want == unset || want == has
}

var (
	standards = facet.New(func(p *product.Product, add func(facet.Key)) {
		for _, s := range p.Standards {
			add(measure{s.Vendor.Domain, s.Vendor.BrandID, s.Metric, s.Standard, s.Threshold})
		}
	})
	vendorMetrics = facet.New(func(p *product.Product, add func(facet.Key)) {
		for _, m := range p.VendorMetrics {
			add(measure{domain: m.Vendor.Domain, brandID: m.Vendor.BrandID, metric: m.MetricID})
		}
	})
)

func meetsStandards(r *request) []facet.Clause {
	return mapped(r.RequiredPerformanceStandards, func(want adcp.PerformanceStandard) facet.Clause {
		return facet.Where(standards, func(has measure) bool {
			enough := has.threshold >= want.Threshold
			if want.Metric == "ivt" {
				enough = has.threshold <= want.Threshold
			}
			return enough && has.metric == want.Metric && has.by(want.Vendor) && agree(want.Standard, has.standard)
		})
	})
}

func reportsVendorMetrics(r *request) []facet.Clause {
	return mapped(r.RequiredVendorMetrics, func(want adcp.VendorMetric) facet.Clause {
		return facet.Where(vendorMetrics, func(has measure) bool { return has.by(want.Vendor) && agree(want.MetricID, has.metric) })
	})
}
