package brief

import (
	"slices"
	"strings"

	"github.com/avails/avails/curation/internal/brief/channel"
	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/brief/outline"
	"github.com/avails/avails/curation/internal/brief/signal"
)

// Exclusions are what a brief rules out.
type Exclusions struct {
	Channels channel.Set
	Keys     []string
	Places   []*lexicon.Place
	Models   []string
	Labels   []string
	// Passed are the themes of people whom the campaign is not for. They rule out only the products that are made for them.
	Passed []string
	// Names are words that are ruled out if they are a product's name.
	Names []string
}

// denial is a subject that is ruled out. Whether its whole theme goes is settled once all that is wanted is known.
type denial struct {
	lexicon.Phrase
	key, label string
	// listed says that it stands in a block list, or is said to be about where the ads appear.
	listed bool
}

var otherDelivery = map[string]string{"guaranteed": "non_guaranteed", "non_guaranteed": "guaranteed"}

// deny takes in the negated phrase at an index of a part.
func (g *gatherer) deny(p *outline.Part, at int) {
	ph, not := p.Phrases[at], &g.Not
	label := strings.ToLower(p.Quote(ph.From, ph.To))
	switch {
	case len(not.Labels) >= maxTerms, ph.Role == lexicon.RoleCustom, ph.Role == lexicon.RoleObjective, ph.Role == lexicon.RoleThrift:
		return
	case ph.Role == lexicon.RoleDelivery && !g.brief && (ph.Inflected || p.DescribesSelf(ph.From) || p.Modifies(at)):
		return // "no personal guarantee" and "no auction fees" are about the advertiser's own terms
	case ph.Role == lexicon.RoleDelivery:
		g.Delivery, g.OnlyDelivery = otherDelivery[ph.Value], true
	case ph.Role == lexicon.RoleModel:
		not.Models = append(not.Models, ph.Value)
	case ph.Role == lexicon.RolePlace && (ph.Demonym || slices.Contains(g.Places, ph.Place)):
		return
	case ph.Role == lexicon.RolePlace:
		not.Places = append(not.Places, ph.Place)
	case ph.Role == lexicon.RoleMedium && !ph.Format:
		not.Channels |= ph.Medium.Channels
	case ph.Role == lexicon.RoleMedium:
		not.Keys = append(not.Keys, ph.Key(p.Tokens))
	case !g.denySubject(p, at, label):
		return
	}
	not.Labels = appendNew(not.Labels, label)
}

// denySubject reads an item such as "reports of accidents at sea" by its firmest words, and reports whether this is one.
func (g *gatherer) denySubject(p *outline.Part, at int, label string) bool {
	ph := p.Phrases[at]
	first, last := p.Item(at)
	firmest, words := 0, 0
	for _, other := range p.Phrases[first:last] {
		if other.Negated && p.Tokens.SignalsIn(other.From, other.To)&^signal.OtherSum == 0 || other.Negated && other.Firmness() > 1 {
			firmest, words = max(firmest, other.Firmness()), words+1
		}
	}
	vague := ph.Known || len(label) < 4 || strings.HasSuffix(label, "ed")
	switch firmness := ph.Firmness(); {
	case firmness < firmest, firmness <= 1 && p.Tokens[ph.From].Signals&^signal.OtherSum != 0:
		return false
	case !ph.Known && p.Section != outline.InExclusions && !p.Signals.Has(signal.Placement|signal.Shunning) && !isCurt(p, ph) && !g.brief:
		return false // "we cannot enrol anybody who lives abroad"
	case firmness <= 1 && (words > 1 || ph.Role == lexicon.RoleContent && vague):
		// One word of several could rule out anything.
		if p.Section == outline.InExclusions {
			g.noteUnread(p.Quote(p.Phrases[first].From, p.Phrases[last-1].To))
		}
		return false
	}
	listed := p.Section == outline.InExclusions || p.Signals.Has(signal.Placement|signal.Shunning) || g.brief
	// "Articles on pregnancy loss" does not list pregnancy itself.
	listed = listed && (ph.Sensitive() || !p.Modifies(at) || g.brief)
	g.denied = append(g.denied, denial{ph, ph.Key(p.Tokens), label, listed})
	return true
}

// isCurt reports whether a phrase is in a clause as short as "no ferrets, please".
func isCurt(p *outline.Part, ph lexicon.Phrase) bool {
	const longest = 5
	from, to := p.Tokens.Clause(ph.From)
	return to-from <= longest
}

// denyNames rules out any product that an excluding sentence calls by its name.
func (g *gatherer) denyNames(p *outline.Part) {
	const longest = 6
	first := slices.IndexFunc(p.Phrases, func(ph lexicon.Phrase) bool {
		return ph.Negated || ph.Muted && !ph.Known || ph.Role == lexicon.RoleExclude
	})
	excludes := p.Section == outline.InExclusions || p.Signals.Has(signal.Shunning) || p.RulesOut()
	if first < 0 || !excludes && len(p.Tokens) > outline.LongestFragment {
		return
	}
	start, _ := p.Tokens.Clause(p.Phrases[first].From)
	for from := start; from < len(p.Tokens); from++ {
		for to := from + 1; p.Tokens[from].Capital && to <= min(from+longest, len(p.Tokens)) && len(g.Not.Names) < maxTerms; to++ {
			if p.Tokens[to-1].Capital {
				g.Not.Names = append(g.Not.Names, p.Quote(from, to))
			}
		}
	}
}

// settleDenials rules out each denied word, and its theme too unless the brief wants that: "no murder"
// rules out crime, while "no dogs" in a brief for cat food leaves pets in.
func (g *gatherer) settleDenials() {
	for _, d := range g.denied {
		named := d.named()
		keys := make([]string, 0, 2)
		for _, t := range d.ruledOut() {
			if d.listed && (t.Sensitive() || named && !g.wantsPartOf(t)) || !g.wants(t) {
				keys = append(keys, t.Key)
			}
		}
		wanted := slices.ContainsFunc(g.words, func(w wording) bool { return w.sense == d.Sense && w.weight > backgroundWeight })
		if named && len(keys) == 0 || wanted && !d.listed {
			g.Not.Labels = slices.DeleteFunc(g.Not.Labels, func(label string) bool { return label == d.label })
			continue
		}
		if len(keys) == 0 && len(d.Themes) > 0 && d.Sensitive() && !d.listed {
			continue
		}
		if len(keys) == 0 || !d.Sensitive() {
			keys = append(keys, d.key)
		}
		for _, key := range keys {
			g.Not.Keys = appendNew(g.Not.Keys, key)
		}
	}
	for _, d := range g.passed {
		for _, t := range d.ruledOut() {
			if !g.wants(t) && !g.wantsPartOf(t) {
				g.Not.Passed = appendNew(g.Not.Passed, t.Key)
			}
		}
	}
	g.dropExcludedTerms()
}

// named reports whether a denied phrase is a theme's own name.
func (d denial) named() bool {
	return slices.ContainsFunc(d.Themes, func(l lexicon.Link) bool { return l.Names })
}

func (b *Brief) dropExcludedTerms() {
	b.Terms = slices.DeleteFunc(b.Terms, func(t Term) bool { return slices.Contains(b.Not.Keys, t.Key) })
}

// ruledOut returns the themes that a denied phrase stands for.
func (d denial) ruledOut() (themes []*lexicon.Theme) {
	named, sensitive := d.named(), d.Sensitive()
	for _, l := range d.Themes {
		firm := l.Weight == 1 && !l.Theme.Soft && (!sensitive || l.Theme.Sensitive())
		if named && l.Names || !named && firm {
			themes = append(themes, l.Theme)
		}
	}
	if len(d.Themes) == 0 && len(d.Kinds) == 1 && d.Kinds[0].Weight == 1 {
		themes = d.Kinds[0].Kind.Suits[0][:1]
	}
	return themes
}
