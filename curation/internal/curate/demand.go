package curate

import (
	"cmp"
	"slices"
	"strings"

	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/brief"
	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/brief/money"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/rank"
)

// demand is a change with its groups resolved.
type demand struct {
	change.Change
	group, to *group
	// passes is set for a change that rules products out. What says which it keeps.
	passes test
	what   string
}

// demands resolves an ask's changes. Near holds the products that the buyer has before them.
func (f *refiner) demands(changes []change.Change, near []Pick) (demands []*demand) {
	for _, c := range changes {
		losing := slices.Contains([]change.Op{change.Drop, change.Less, change.Shift, change.Cap, change.Keep, change.Only}, c.Op)
		d := &demand{Change: c, group: f.meant(c.Group, near, losing), to: f.meant(c.To, near, false)}
		if d.group.blank && d.Op != change.Cheaper && d.Op != change.Discount || d.to.blank {
			d.Op = change.Unclear
		}
		f.setRule(d)
		demands = append(demands, d)
	}
	return demands
}

// meant resolves a group as the buyer means it. Where the words before a channel fit nothing, as in "the station screens",
// they are taken for the buyer's own name for it, and are reported as ignored. Losing says that the group is to lose budget.
func (f *refiner) meant(described change.Group, near []Pick, losing bool) *group {
	var loosened []string
	described.Kinds = slices.Clone(described.Kinds)
	for i, k := range described.Kinds {
		if len(k.Media) == 0 || len(k.Terms) == 0 || len(k.Places) > 0 {
			continue
		}
		one := f.group(change.Group{Kinds: []change.Kind{k}})
		if slices.ContainsFunc(near, func(p Pick) bool { return one.has(p.Position) }) {
			continue
		}
		if losing && k.Definite || !losing && !f.describesAny(one) {
			described.Kinds[i], loosened = change.Kind{Brief: &brief.Brief{Media: k.Media}}, slices.Concat(loosened, k.Topics, k.Unknown)
		}
	}
	g := f.group(described)
	g.ignored = append(g.ignored, loosened...)
	return g
}

// describesAny reports whether a group's subjects are those of any product on sale. If not, the buyer's
// word for them may differ from the publisher's.
func (f *refiner) describesAny(g *group) bool {
	if !slices.ContainsFunc(g.Kinds, func(k change.Kind) bool { return len(k.Topics)+len(k.Unknown) > 0 }) {
		return true
	}
	if f.searches++; f.searches > maxSearches {
		return false
	}
	return slices.ContainsFunc(g.Kinds, func(k change.Kind) bool {
		return len(f.Index.Candidates(rank.Query{Brief: k.Brief}, f.Allowed, g.has)) > 0
	})
}

// setRule gives a demand that rules products out its test.
func (m *Market) setRule(d *demand) {
	switch d.Op {
	case change.Only:
		d.passes, d.what = d.group.has, quoted(d.Group.Text)
	case change.Drop:
		d.passes, d.what = d.group.has.not(), "free of "+quoted(d.Group.Text)
		if len(d.Group.ProductIDs) == 0 && !slices.ContainsFunc(d.Group.Kinds, moreThanPlaces) {
			// As in a brief, leaving out a place rules out only what is sold nowhere else.
			q := rank.Query{Brief: new(brief.Brief)}
			for _, k := range d.Group.Kinds {
				q.Not.Places = append(q.Not.Places, k.Places...)
			}
			d.passes, d.what = func(position int) bool { return m.Index.Admits(q, position) }, "sold outside "+quoted(d.Group.Text)
		}
	case change.CapPrice:
		c := plan.CurrencyOf(cmp.Or(m.currency(d.Size.Currency), m.Currency))
		limit := c.Floor(d.Size.Amount)
		d.what = "at or under a CPM of " + c.Format(limit)
		d.passes = func(position int) bool {
			if !d.Group.IsZero() && !d.group.has(position) {
				return true
			}
			cost := cheapest(m.Product(position), c)
			return cost > 0 && cost <= plan.Share(limit, priced, 1000)
		}
	case change.Standard:
		d.what = "sold with a " + strings.ReplaceAll(d.Metric, "_", " ") + " standard"
		if d.Size.Percent > 0 {
			d.what += " of " + percent(d.Size.Percent, money.Whole) + " or more"
		}
		d.passes = func(position int) bool {
			for _, s := range m.Product(position).Standards {
				if s.Metric == d.Metric && int64(s.Threshold*money.Whole+0.5) >= d.Size.Percent {
					return true
				}
			}
			return false
		}
	case change.Capping:
		d.what = "described as frequency capped"
		d.passes = func(position int) bool { return m.Index.Has(position, lexicon.FrequencyCap) }
	}
}

func moreThanPlaces(k change.Kind) bool { return len(k.Places) == 0 || len(k.Media)+len(k.Topics) > 0 }

// unwanted returns the test for products that the demands would not have added.
func unwanted(demands []*demand) test {
	var tests []test
	for _, d := range demands {
		switch {
		case d.passes != nil && d.Op != change.Capping:
			tests = append(tests, d.passes.not())
		case d.Op == change.Less || d.Op == change.Shift:
			tests = append(tests, func(position int) bool { return d.group.has(position) && !d.to.has(position) })
		}
	}
	return anyOf(tests)
}
