package change

import (
	"slices"
	"strings"

	"github.com/avails/avails/curation/internal/brief"
	"github.com/avails/avails/curation/internal/brief/channel"
)

// Group is some products, as a buyer describes them: those that it names, and those of any one of its kinds.
type Group struct {
	Text       string
	Kinds      []Kind
	ProductIDs []string
}

// Kind is products that meet all of a description, such as "guaranteed sports pre-roll".
type Kind struct {
	*brief.Brief
	// Features are the formats and qualities that it names.
	Features []brief.Term
	// Definite says that the buyer speaks of products that the plan has: "the station screens", but not "no news podcasts".
	Definite bool
}

// IsZero reports that no products were described.
func (g Group) IsZero() bool { return len(g.Kinds)+len(g.ProductIDs) == 0 }

// Channels returns every channel that the group names.
func (g Group) Channels() (c channel.Set) {
	for _, k := range g.Kinds {
		c |= k.Channels()
	}
	return c
}

// KindOf describes the products of some channels.
func KindOf(c channel.Set) Kind {
	return Kind{Brief: &brief.Brief{Media: []channel.Medium{{Label: c.String(), Channels: c}}}}
}

// Overlaps reports whether two groups may be speaking of the same products.
func (g Group) Overlaps(other Group) bool {
	return g.Channels().Has(other.Channels()) || g.Text != "" && strings.EqualFold(g.Text, other.Text) ||
		slices.ContainsFunc(g.ProductIDs, func(id string) bool { return slices.Contains(other.ProductIDs, id) })
}

// With returns the products of both groups.
func (g Group) With(other Group) Group {
	if g.IsZero() {
		return other
	}
	return Group{g.Text + " and " + other.Text, slices.Concat(g.Kinds, other.Kinds), slices.Concat(g.ProductIDs, other.ProductIDs)}
}

// Members returns each of the things that a group lists.
func (g Group) Members() (members []Group) {
	for _, k := range g.Kinds {
		members = append(members, Group{Text: k.label(g.Text), Kinds: []Kind{k}})
	}
	for _, id := range g.ProductIDs {
		members = append(members, Group{Text: id, ProductIDs: []string{id}})
	}
	return members
}

func (k Kind) label(otherwise string) string {
	if len(k.Media) == 1 {
		return k.Media[0].Label
	}
	return otherwise
}
