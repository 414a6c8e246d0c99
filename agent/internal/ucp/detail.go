package ucp

import (
	"slices"
	"strings"
)

func (c *catalog) detail() *failure {
	for i, s := range c.Selected {
		if slices.ContainsFunc(c.Selected[:i], func(other selected) bool { return strings.EqualFold(other.Name, s.Name) }) {
			return invalid("selected names an option twice")
		}
	}
	p, named := c.find(c.ID)
	if p == nil {
		c.fail("not_found", "There is no product or variant with this id.", "unrecoverable")
		return nil
	}
	all, chosen := p.Variants, c.relax(p.Variants)
	if named != nil {
		chosen = named.Options
	}
	shown := c.passing(p, matching(all, chosen))
	if len(shown) == 0 {
		c.fail("not_found", "No variant of this selection passes the filters.", "recoverable")
		return nil
	}
	if named == nil && len(c.Selected) == 0 {
		chosen = shown[0].Options
		shown = matching(shown, chosen)
	}
	// The selection is given back in the product's own spelling.
	p.Selected = []selected{}
	for _, o := range shown[0].Options {
		if slices.ContainsFunc(chosen, func(s selected) bool { return s.is(o) }) {
			p.Selected = append(p.Selected, o)
		}
	}
	c.Product = c.present(p, shown, "$.product")
	for _, o := range p.Options {
		others := slices.DeleteFunc(slices.Clone(p.Selected), func(s selected) bool { return s.Name == o.Name })
		for i, value := range o.Values {
			variants := matching(all, append(others, selected{Name: o.Name, ID: value.ID}))
			o.Values[i].Exists = new(len(variants) > 0)
			o.Values[i].Available = new(slices.ContainsFunc(variants, func(v *variant) bool { return v.Availability.Available }))
		}
	}
	c.noteUnconverted()
	return nil
}

func (c *catalog) fail(code, content, severity string) {
	c.UCP.Status = "error"
	c.Messages = []message{{Type: "error", Code: code, Content: content, Severity: severity}}
}

// is reports whether a caller's selection means one of a variant's options.
func (s selected) is(o selected) bool {
	return strings.EqualFold(s.Name, o.Name) && (s.ID == o.ID || s.ID == "" && strings.EqualFold(s.Label, o.Label))
}

func matching(variants []*variant, selection []selected) []*variant {
	return slices.DeleteFunc(slices.Clone(variants), func(v *variant) bool {
		return slices.ContainsFunc(selection, func(s selected) bool { return !slices.ContainsFunc(v.Options, s.is) })
	})
}

// relax keeps as much of the selection as some variant has. Options that the
// preferences leave out go first, and then theirs from the end.
func (c *catalog) relax(variants []*variant) (kept []selected) {
	priority := func(s selected) int {
		if at := slices.IndexFunc(c.Preferences, func(name string) bool { return strings.EqualFold(name, s.Name) }); at >= 0 {
			return at
		}
		return len(c.Preferences)
	}
	for _, s := range slices.SortedStableFunc(slices.Values(c.Selected), func(a, b selected) int { return priority(a) - priority(b) }) {
		if with := append(slices.Clip(kept), s); len(matching(variants, with)) > 0 {
			kept = with
		}
	}
	return kept
}
