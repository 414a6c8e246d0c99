// Package demand resolves the changes that an ask asks for against a market: which products each group means, and which a
// rule lets through. A Call bounds the searches that this takes. It does not know of proposals, or change anything.
package demand

import (
	"cmp"
	"slices"
	"strings"

	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/brief"
	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/brief/money"
	"github.com/avails/avails/curation/internal/curate"
	"github.com/avails/avails/curation/internal/curate/outcome"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/prose"
	"github.com/avails/avails/curation/internal/rank"
)

// Demand is a change with its groups resolved.
type Demand struct {
	change.Change
	// Subject is the change's Group, and Target its To. Neither is nil.
	Subject, Target *Group
	// Passes is set for a change that rules products out. What says which it keeps.
	Passes Set
	What   string
}

// Favoured returns the products that the demand is in favour of, if it is of any: for a shift, those that it goes to.
func (d *Demand) Favoured() *Group {
	if d.Op == change.Shift {
		return d.Target
	}
	return d.Subject
}

// Demands resolves an ask's changes. Near holds the products that the buyer has before them.
func (call *Call) Demands(changes []change.Change, near []curate.Pick) (demands []*Demand) {
	for _, c := range changes {
		losing := slices.Contains([]change.Op{change.Drop, change.Less, change.Shift, change.Cap, change.Keep, change.Only}, c.Op)
		d := &Demand{Change: c, Subject: call.meant(c.Group, near, losing), Target: call.meant(c.To, near, false)}
		if d.Subject.Blank && d.Op != change.Cheaper && d.Op != change.Discount || d.Target.Blank {
			d.Op = change.Unclear
		}
		call.setRule(d)
		demands = append(demands, d)
	}
	return demands
}

// meant resolves a group as the buyer means it. Where the words before a channel fit nothing, as in "the station screens",
// they are taken for the buyer's own name for it, and are reported as ignored. Losing says that the group is to lose budget.
func (call *Call) meant(described change.Group, near []curate.Pick, losing bool) *Group {
	var loosened []string
	described.Kinds = slices.Clone(described.Kinds)
	for i, k := range described.Kinds {
		if len(k.Media) == 0 || len(k.Terms) == 0 || len(k.Places) > 0 {
			continue
		}
		one := call.Resolve(change.Group{Kinds: []change.Kind{k}})
		if slices.ContainsFunc(near, func(p curate.Pick) bool { return one.Has(p.Position) }) {
			continue
		}
		if losing && k.Definite || !losing && !call.DescribesAny(one) {
			described.Kinds[i] = change.Kind{Brief: &brief.Brief{Media: k.Media}}
			loosened = slices.Concat(loosened, k.Topics, k.Unknown)
		}
	}
	g := call.Resolve(described)
	g.ignored = append(g.ignored, loosened...)
	return g
}

// DescribesAny reports whether a group's subjects are those of any product on sale. If not, the buyer's
// word for them may differ from the publisher's.
func (call *Call) DescribesAny(g *Group) bool {
	if !slices.ContainsFunc(g.Kinds, func(k change.Kind) bool { return len(k.Topics)+len(k.Unknown) > 0 }) {
		return true
	}
	if !call.MaySearch(1) {
		return false
	}
	return slices.ContainsFunc(g.Kinds, func(k change.Kind) bool {
		return len(call.Index.Candidates(rank.Query{Brief: k.Brief}, call.Allowed, g.Has)) > 0
	})
}

// setRule gives a demand that rules products out its test.
func (call *Call) setRule(d *Demand) {
	switch d.Op {
	case change.Only:
		d.Passes, d.What = d.Subject.Has, prose.Quoted(d.Group.Text)
	case change.Drop:
		d.Passes, d.What = d.Subject.Has.Not(), "free of "+prose.Quoted(d.Group.Text)
		if len(d.Group.ProductIDs) == 0 && !slices.ContainsFunc(d.Group.Kinds, moreThanPlaces) {
			// As in a brief, leaving out a place rules out only what is sold nowhere else.
			q := rank.Query{Brief: new(brief.Brief)}
			for _, k := range d.Group.Kinds {
				q.Not.Places = append(q.Not.Places, k.Places...)
			}
			d.Passes = func(position int) bool { return call.Index.Admits(q, position) }
			d.What = "sold outside " + prose.Quoted(d.Group.Text)
		}
	case change.CapPrice:
		c := plan.CurrencyOf(cmp.Or(call.CurrencyNamed(d.Size.Currency), call.Currency))
		limit := c.Floor(d.Size.Amount)
		d.What = "at or under a CPM of " + c.Format(limit)
		d.Passes = func(position int) bool {
			if !d.Group.IsZero() && !d.Subject.Has(position) {
				return true
			}
			cost := curate.Cheapest(call.Product(position), c)
			return cost > 0 && cost <= plan.Share(limit, curate.Priced, 1000)
		}
	case change.Standard:
		d.What = "sold with a " + strings.ReplaceAll(d.Metric, "_", " ") + " standard"
		if d.Size.Percent > 0 {
			d.What += " of " + curate.Percent(d.Size.Percent, money.Whole) + " or more"
		}
		d.Passes = func(position int) bool {
			for _, s := range call.Product(position).Standards {
				if s.Metric == d.Metric && int64(s.Threshold*money.Whole+0.5) >= d.Size.Percent {
					return true
				}
			}
			return false
		}
	case change.Capping:
		d.What = "described as frequency capped"
		d.Passes = func(position int) bool { return call.Index.Has(position, lexicon.FrequencyCap) }
	}
}

func moreThanPlaces(k change.Kind) bool { return len(k.Places) == 0 || len(k.Media)+len(k.Topics) > 0 }

// Unwanted returns the test for products that the demands would not have added.
func Unwanted(demands []*Demand) Set {
	var tests []Set
	for _, d := range demands {
		switch {
		case d.Passes != nil && d.Op != change.Capping:
			tests = append(tests, d.Passes.Not())
		case d.Op == change.Less || d.Op == change.Shift:
			tests = append(tests, func(position int) bool { return d.Subject.Has(position) && !d.Target.Has(position) })
		}
	}
	return AnyOf(tests)
}

// Qualify keeps a demand from counting as fully met when some of its words were not acted on.
func (d *Demand) Qualify(o outcome.Outcome) outcome.Outcome {
	if ignored := slices.Concat(d.Subject.ignored, d.Target.ignored); len(ignored) > 0 {
		o.Add(outcome.Unable("no product was found for the words " + prose.Quoted(ignored...)))
	}
	return o
}

// Unclear tells the buyer that a clause was not understood, or only in part.
func (d *Demand) Unclear() outcome.Outcome {
	if d.Partly {
		return outcome.Unable(prose.Quoted(d.Text) + " was understood only in part, so check the result")
	}
	return outcome.Unable(prose.Quoted(d.Text)+" was not understood", whatToAsk)
}

const whatToAsk = "an ask can have more, less or only some channel, product or topic, " +
	"a shift or cap of budget, another total or other dates"

// NoDiscount is the answer to any ask for a lower price.
const NoDiscount = "prices are the rate card's and are not negotiated here; " +
	"ask for cheaper options, or finalize and take it up with the publisher"
