package place

import (
	"slices"
	"strings"

	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/shape"
)

// level is one of AdCP's, with its member of a targeting_overlay.
type level struct{ name, member string }

// levels has the widest first.
var levels = []level{{country, "geo_countries"}, {region, "geo_regions"}, {metro, "geo_metros"}, {postal, "geo_postal_areas"}}

const excluding = "_exclude"

// targeting is a package's places against its product's.
type targeting struct {
	product                     *product.Product
	covered, included, excluded area
}

// CheckTargeting returns the first place of a targeting_overlay that a product cannot deliver or leave out, or nil.
// Every place that is asked for must be deliverable, since the buyer would otherwise pay for one that it never gets.
func CheckTargeting(overlay shape.Value, p *product.Product) *shape.Fault {
	if !overlay.Exists() {
		return nil
	}
	t := targeting{p, coverage(p), targeted(overlay, ""), targeted(overlay, excluding)}
	for i, l := range levels {
		if fault := t.checkIncluded(l, levels[i+1:]); fault != nil {
			return fault
		}
		if fault := t.checkExcluded(l); fault != nil {
			return fault
		}
	}
	return nil
}

func (t targeting) checkIncluded(l level, finer []level) *shape.Fault {
	covered := t.covered.at[l.name]
	// Nothing says which region a metro is in, nor which metro a postal code.
	unplaceable := l.name != country && len(covered) == 0 &&
		slices.ContainsFunc(finer, func(f level) bool { return len(t.covered.at[f.name]) > 0 })
	// To ask for all of a product's countries takes no targeting.
	whole := l.name == country && len(covered) > 0 && len(t.included.at[country]) == len(covered)
	for _, p := range t.included.at[l.name] {
		switch {
		case !t.covered.admits(p):
			return shape.Faultf(l.member, "has %s, where %s does not run; leave it out, or filter get_products by that place", p, t.product.ID)
		case !whole && !targetable(t.product, p.kind):
			return t.untargetable(l.member, p)
		case unplaceable:
			return shape.Faultf(l.member, "has %s, but %s is sold by smaller areas; target those, or leave it out", p, t.product.ID)
		case t.excluded.contains(p):
			return shape.Faultf(l.member, "has %s, which the same targeting excludes; leave it out of one of the two", p)
		case !t.included.admits(p):
			return shape.Faultf(l.member, "has %s, which is outside geo_countries; an impression must meet both", p)
		}
	}
	return nil
}

func (t targeting) checkExcluded(l level) *shape.Fault {
	for _, p := range t.excluded.at[l.name] {
		// A place where the product never runs is left out already.
		if t.covered.admits(p) && !targetable(t.product, p.kind) {
			return t.untargetable(l.member+excluding, p)
		}
	}
	covered := t.covered.at[l.name]
	if len(covered) == 0 || len(t.excluded.has) == 0 {
		return nil
	}
	wanted := slices.DeleteFunc(slices.Clone(covered), func(p Place) bool { return !t.included.admits(p) })
	if len(wanted) > 0 && !slices.ContainsFunc(wanted, func(p Place) bool { return !t.excluded.contains(p) }) {
		if len(t.excluded.at[l.name]) == 0 {
			l = levels[0]
		}
		return shape.Faultf(l.member+excluding, "leaves no place where %s runs; exclude less, or choose another product", t.product.ID)
	}
	return nil
}

func (t targeting) untargetable(member string, p Place) *shape.Fault {
	const text = "cannot be applied, since %s is not targeted by %s; the filter required_geo_targeting finds products that are"
	return shape.Faultf(member, text, t.product.ID, strings.TrimSpace(p.kind.Level+" "+p.kind.System))
}
