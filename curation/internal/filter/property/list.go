// Package property says which products run on the sites and apps that a buyer has listed. It does not know where a
// list comes from, or of any other filter.
package property

import (
	"slices"
	"strings"

	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
)

// List is the sites and apps on which a buyer will advertise.
type List struct{ listed map[adcp.Identifier]bool }

// NewList takes a list as its governance agent resolved it.
func NewList(identifiers []adcp.Identifier) *List {
	l := &List{listed: make(map[adcp.Identifier]bool, len(identifiers))}
	for _, id := range identifiers {
		l.listed[plainIdentifier(id)] = true
	}
	return l
}

func plainIdentifier(id adcp.Identifier) adcp.Identifier {
	if id.Type != "domain" && id.Type != "subdomain" {
		return id
	}
	return adcp.Identifier{Type: "domain", Value: strings.TrimSuffix(strings.ToLower(id.Value), ".")}
}

// Allows reports whether the list has all of a product's properties or, where
// the buyer may pick among them, at least one.
func (l *List) Allows(p *product.Product) bool {
	listed, total := 0, len(p.Seller.Properties)
	for _, identifiers := range p.Seller.Properties {
		if slices.ContainsFunc(identifiers, l.has) {
			listed++
		}
	}
	if total == 0 {
		total = len(p.PublisherDomains)
		for _, domain := range p.PublisherDomains {
			if l.has(adcp.Identifier{Type: "domain", Value: domain}) {
				listed++
			}
		}
	}
	return listed == total || p.PropertyTargeting && listed > 0
}

// has lets a listed domain stand for its www and m hosts, and *.domain for
// every host below it.
func (l *List) has(id adcp.Identifier) bool {
	id = plainIdentifier(id)
	if l.listed[id] || id.Type != "domain" {
		return l.listed[id]
	}
	host, parent, below := strings.Cut(id.Value, ".")
	if (host == "www" || host == "m") && l.listed[adcp.Identifier{Type: "domain", Value: parent}] {
		return true
	}
	for below {
		if l.listed[adcp.Identifier{Type: "domain", Value: "*." + parent}] {
			return true
		}
		_, parent, below = strings.Cut(parent, ".")
	}
	return false
}
