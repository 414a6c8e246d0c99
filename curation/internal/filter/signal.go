package filter

import (
	"slices"

	"github.com/avails/avails/curation/internal/filter/facet"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
)

// A charge is the key of a product that cannot be bought without paying for
// signals: in this currency, in none that is known, or, if mixed, in several.
type charge struct {
	currency string
	mixed    bool
}

var signals = facet.New(func(p *product.Product, add func(facet.Key)) {
	if p.Signals == nil {
		return
	}
	for i := range p.Signals.Options {
		add(p.Signals.Options[i].Signal)
	}
})

var charges = facet.New(func(p *product.Product, add func(facet.Key)) {
	if p.Signals == nil || paysMandatorySignals(p.Signals, nil) {
		return
	}
	var currencies []string
	for _, option := range p.Signals.Options {
		currencies = append(currencies, option.Currencies...)
	}
	currencies = sortedSet(currencies)
	switch {
	case !paysMandatorySignals(p.Signals, currencies):
		add(charge{})
	case len(currencies) == 1:
		add(charge{currency: currencies[0]})
	default:
		add(charge{mixed: true})
	}
})

// paysCharges refuses the products whose mandatory signals cannot be paid for in some currencies.
func paysCharges(currencies []string) []facet.Clause {
	inAnother := facet.Where(charges, func(c charge) bool { return !c.mixed && !slices.Contains(currencies, c.currency) })
	inSeveral := facet.AnyOf(charges, charge{mixed: true})
	payable := func(p *product.Product) bool { return paysMandatorySignals(p.Signals, currencies) }
	return []facet.Clause{facet.Not(inAnother), facet.Not(inSeveral).Checking(payable)}
}

// groupRule returns a selection group's own rule, or else what the product's means for it.
func groupRule(s *product.Signals, group string) product.SignalRule {
	if rule, own := s.Groups[group]; own {
		return rule
	}
	if s.Selection == "fixed" {
		return product.SignalRule{Selection: "fixed"}
	}
	return product.SignalRule{Selection: "optional"}
}

// paysMandatorySignals reports whether the signals that the seller applies, and
// as many as the buyer must choose, are free or priced in one of the currencies.
func paysMandatorySignals(s *product.Signals, currencies []string) bool {
	payable, total := map[string]int{}, 0
	for _, option := range s.Options {
		pays := option.Free || slices.ContainsFunc(option.Currencies, func(c string) bool { return slices.Contains(currencies, c) })
		fixed := groupRule(s, option.Group).Selection == "fixed"
		if fixed && option.Default && !pays {
			return false
		}
		if pays && !fixed {
			payable[option.Group]++
			total++
		}
	}
	for group, rule := range s.Groups {
		if rule.Selection == "required" && payable[group] < rule.Min {
			return false
		}
	}
	return s.Selection != "required" || total >= s.Min
}

func selectsSignals(r *request) facet.Clause {
	return facet.AnyOf(signals, r.SignalTargeting[0].Signal).Checking(func(p *product.Product) bool {
		return composable(p.Signals, r.SignalTargeting)
	})
}

// A childGroup is the signals of a package that one operator joins.
type childGroup struct{ group, mode string }

// composable reports whether a buyer can select all the signals on one package.
func composable(s *product.Signals, wanted []adcp.SignalFilter) bool {
	modes := map[adcp.SignalRef][]string{}
	inGroup := map[string]int{}
	inChild := map[childGroup]int{}
	for _, want := range wanted {
		at := slices.IndexFunc(s.Options, func(o product.SignalOption) bool { return selectable(o, groupRule(s, o.Group), want) })
		if at < 0 {
			return false
		}
		switch used := modes[want.Signal]; {
		case slices.Contains(used, want.TargetingMode):
			continue
		case used == nil:
			inGroup[s.Options[at].Group]++
		case want.ValueType == "binary": // nobody is both in a segment and out of it
			return false
		}
		modes[want.Signal] = append(modes[want.Signal], want.TargetingMode)
		inChild[childGroup{s.Options[at].Group, want.TargetingMode}]++
	}
	return withinLimits(s, len(modes), inGroup, inChild)
}

// withinLimits reports whether one package has room for so many signals: in all, in each selection group, and in each child group.
func withinLimits(s *product.Signals, total int, inGroup map[string]int, inChild map[childGroup]int) bool {
	children := 0
	for group, count := range inGroup {
		if group != "" && (over(count, s.MaxPerGroup) || over(count, s.Groups[group].Max)) {
			return false
		}
	}
	for _, count := range inChild {
		children++
		if over(count, s.MaxPerClause) {
			// With group rules, a package has one child group for each group and mode.
			if len(s.Groups) > 0 {
				return false
			}
			children += (count - 1) / s.MaxPerClause
		}
	}
	// What the buyer must select besides takes room too.
	for group, rule := range s.Groups {
		if missing := rule.Min - inGroup[group]; rule.Selection == "required" && missing > 0 {
			total += missing
			if inGroup[group] == 0 {
				children++
			}
		}
	}
	return !over(total, s.Max) && !over(children, s.MaxClauses)
}

func over(count, most int) bool { return most > 0 && count > most }

// selectable reports whether an option, under its group's rule, gives what a buyer wants.
func selectable(o product.SignalOption, rule product.SignalRule, want adcp.SignalFilter) bool {
	switch {
	case o.Signal != want.Signal, rule.Selection == "fixed":
		return false
	case !agree(rule.Mode, want.TargetingMode), !agree(o.ValueType, want.ValueType):
		return false
	}
	return takesMode(o, rule, want.TargetingMode) && hasValues(o, want)
}

// takesMode takes an option that lists no modes to be for including, unless its group says otherwise.
func takesMode(o product.SignalOption, rule product.SignalRule, mode string) bool {
	if o.Modes != nil {
		return slices.Contains(o.Modes, mode)
	}
	return mode == "include" || rule.Mode != ""
}

// hasValues reports whether an option has every category that is wanted, and some of the range.
func hasValues(o product.SignalOption, want adcp.SignalFilter) bool {
	unlisted := func(value string) bool { return !slices.Contains(o.Categories, value) }
	if o.Categories != nil && slices.ContainsFunc(want.Values, unlisted) {
		return false
	}
	if o.Range == nil {
		return true
	}
	above := want.MinValue != nil && *want.MinValue > o.Range[1]
	below := want.MaxValue != nil && *want.MaxValue < o.Range[0]
	return !above && !below
}
