package filter

import (
	"slices"

	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
)

// A charge is the key of a product that cannot be bought without paying for
// signals: in this currency, in none that is known, or, if mixed, in several.
type charge struct {
	currency string
	mixed    bool
}

var signals = newFacet(func(p *product.Product, add func(key)) {
	for i := 0; p.Signals != nil && i < len(p.Signals.Options); i++ {
		add(p.Signals.Options[i].Signal)
	}
})

var charges = newFacet(func(p *product.Product, add func(key)) {
	if p.Signals == nil || paysMandatorySignals(p.Signals, nil) {
		return
	}
	var currencies []string
	for _, option := range p.Signals.Options {
		currencies = append(currencies, option.Currencies...)
	}
	switch currencies = sortedSet(currencies); {
	case !paysMandatorySignals(p.Signals, currencies):
		add(charge{})
	case len(currencies) == 1:
		add(charge{currency: currencies[0]})
	default:
		add(charge{mixed: true})
	}
})

func paysCharges(currencies []string) []clause {
	return []clause{
		not(where(charges, func(c charge) bool { return !c.mixed && !slices.Contains(currencies, c.currency) })),
		not(anyOf(charges, charge{mixed: true})).checking(func(p *product.Product) bool { return paysMandatorySignals(p.Signals, currencies) }),
	}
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

func selectsSignals(r *request) clause {
	return anyOf(signals, r.SignalTargeting[0].Signal).checking(func(p *product.Product) bool {
		return composable(p.Signals, r.SignalTargeting)
	})
}

// A childGroup is the signals of a package that one operator joins.
type childGroup struct{ group, mode string }

// composable reports whether a buyer can select all the signals on one package.
func composable(s *product.Signals, wanted []adcp.SignalFilter) bool {
	modes := map[adcp.SignalRef][]string{}
	inGroup, inChild := map[string]int{}, map[childGroup]int{}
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
	total, children := len(modes), 0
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

func selectable(o product.SignalOption, rule product.SignalRule, want adcp.SignalFilter) bool {
	if o.Signal != want.Signal || rule.Selection == "fixed" || !agree(rule.Mode, want.TargetingMode) || !agree(o.ValueType, want.ValueType) {
		return false
	}
	// An option that lists no modes is for including, unless its group says otherwise.
	if !slices.Contains(o.Modes, want.TargetingMode) && (o.Modes != nil || want.TargetingMode != "include" && rule.Mode == "") {
		return false
	}
	if o.Categories != nil && slices.ContainsFunc(want.Values, func(value string) bool { return !slices.Contains(o.Categories, value) }) {
		return false
	}
	return o.Range == nil || (want.MinValue == nil || *want.MinValue <= o.Range[1]) && (want.MaxValue == nil || *want.MaxValue >= o.Range[0])
}
