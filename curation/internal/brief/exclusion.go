package brief

import (
	"slices"
	"strings"

	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/brief/signal"
)

// Exclusions are what a brief rules out.
type Exclusions struct {
	Channels Channels
	Keys     []string
	Places   []*Place
	Models   []string
	Labels   []string
	// Passed are the themes of people whom the campaign is not for. They rule out only the products that are made for them.
	Passed []string
	// Names are words that are ruled out if they are a product's name.
	Names []string
}

// denial is a subject that is ruled out. Whether its whole theme goes is settled once all that is wanted is known.
type denial struct {
	phrase
	key, label string
	// listed says that it stands in a block list, or is said to be about where the ads appear.
	listed bool
}

var otherDelivery = map[string]string{"guaranteed": "non_guaranteed", "non_guaranteed": "guaranteed"}

// deny takes in the negated phrase at an index of a part.
func (g *gatherer) deny(p *part, at int) {
	ph, not := p.ps[at], &g.Not
	label := strings.ToLower(p.quote(ph.from, ph.to))
	switch {
	case len(not.Labels) >= maxTerms, ph.role == roleCustom, ph.role == roleObjective, ph.role == roleThrift:
		return
	case ph.role == roleDelivery && !g.brief && (ph.inflected || p.describesSelf(ph.from) || p.modifies(at)):
		return // "no personal guarantee" and "no auction fees" are about the advertiser's own terms
	case ph.role == roleDelivery:
		g.Delivery, g.OnlyDelivery = otherDelivery[ph.value], true
	case ph.role == roleModel:
		not.Models = append(not.Models, ph.value)
	case ph.role == rolePlace && (ph.demonym || slices.Contains(g.Places, ph.place)):
		return
	case ph.role == rolePlace:
		not.Places = append(not.Places, ph.place)
	case ph.role == roleMedium && !ph.format:
		not.Channels |= ph.medium.Channels
	case ph.role == roleMedium:
		not.Keys = append(not.Keys, ph.key(p.ts))
	case !g.denySubject(p, at, label):
		return
	}
	not.Labels = appendNew(not.Labels, label)
}

// denySubject reads an item such as "reports of accidents at sea" by its firmest words, and reports whether this is one.
func (g *gatherer) denySubject(p *part, at int, label string) bool {
	ph := p.ps[at]
	first, last := p.item(at)
	firmest, words := 0, 0
	for _, other := range p.ps[first:last] {
		if other.negated && p.ts.signalsIn(other.from, other.to)&^signal.OtherSum == 0 || other.negated && other.firmness() > 1 {
			firmest, words = max(firmest, other.firmness()), words+1
		}
	}
	switch firmness := ph.firmness(); {
	case firmness < firmest, firmness <= 1 && p.ts[ph.from].signals&^signal.OtherSum != 0:
		return false
	case !ph.known && p.section != inExclusions && !p.signals.Has(signal.Placement|signal.Shunning) && !p.isCurt(ph) && !g.brief:
		return false // "we cannot enrol anybody who lives abroad"
	case firmness <= 1 && (words > 1 || ph.role == roleContent && (ph.known || len(label) < 4 || strings.HasSuffix(label, "ed"))):
		// One word of several could rule out anything.
		if p.section == inExclusions {
			g.noteUnread(p.quote(p.ps[first].from, p.ps[last-1].to))
		}
		return false
	}
	listed := p.section == inExclusions || p.signals.Has(signal.Placement|signal.Shunning) || g.brief
	// "Articles on pregnancy loss" does not list pregnancy itself.
	listed = listed && (ph.sensitive() || !p.modifies(at) || g.brief)
	g.denied = append(g.denied, denial{ph, ph.key(p.ts), label, listed})
	return true
}

// isCurt reports whether a phrase is in a clause as short as "no ferrets, please".
func (p *part) isCurt(ph phrase) bool {
	const longest = 5
	from, to := p.ts.clause(ph.from)
	return to-from <= longest
}

// denyNames rules out any product that an excluding sentence calls by its name.
func (g *gatherer) denyNames(p *part) {
	const longest = 6
	first := slices.IndexFunc(p.ps, func(ph phrase) bool { return ph.negated || ph.muted && !ph.known || ph.role == roleExclude })
	if first < 0 || p.section != inExclusions && !p.signals.Has(signal.Shunning) && !p.rulesOut() && len(p.ts) > longestFragment {
		return
	}
	start, _ := p.ts.clause(p.ps[first].from)
	for from := start; from < len(p.ts); from++ {
		for to := from + 1; p.ts[from].capital && to <= min(from+longest, len(p.ts)) && len(g.Not.Names) < maxTerms; to++ {
			if p.ts[to-1].capital {
				g.Not.Names = append(g.Not.Names, p.quote(from, to))
			}
		}
	}
}

// firmness is how surely a phrase names what is to be kept away from.
func (p phrase) firmness() int {
	switch {
	case p.role == roleMedium && !p.format, p.sensitive():
		return 3
	case slices.ContainsFunc(p.themes, func(l link) bool { return l.weight == 1 }) && !p.inflected, len(p.kinds) > 0 && p.kinds[0].weight == 1:
		return 2
	}
	return btoi(len(p.themes) > 0 || p.role == roleQuality)
}

// item returns the phrases between the commas, "and"s and "or"s that stand round one.
func (p *part) item(at int) (first, last int) {
	parts := func(i int) bool {
		text := p.ts[p.ps[i].from].text
		return p.ps[i].isBlank() && (grammar.ListJoiner[text] || grammar.ClauseEnd[text] || text == ":")
	}
	for first = at; first > 0 && !parts(first-1); first-- {
	}
	for last = at + 1; last < len(p.ps) && !parts(last); last++ {
	}
	return first, last
}

// settleDenials rules out each denied word, and its theme too unless the brief wants that: "no murder"
// rules out crime, while "no dogs" in a brief for cat food leaves pets in.
func (g *gatherer) settleDenials() {
	for _, d := range g.denied {
		named := d.named()
		keys := make([]string, 0, 2)
		for _, t := range d.ruledOut() {
			if d.listed && (t.sensitive() || named && !g.wantsPartOf(t)) || !g.wants(t) {
				keys = append(keys, t.key)
			}
		}
		wanted := slices.ContainsFunc(g.words, func(w wording) bool { return w.sense == d.sense && w.weight > backgroundWeight })
		if named && len(keys) == 0 || wanted && !d.listed {
			g.Not.Labels = slices.DeleteFunc(g.Not.Labels, func(label string) bool { return label == d.label })
			continue
		}
		if len(keys) == 0 && len(d.themes) > 0 && d.sensitive() && !d.listed {
			continue
		}
		if len(keys) == 0 || !d.sensitive() {
			keys = append(keys, d.key)
		}
		for _, key := range keys {
			g.Not.Keys = appendNew(g.Not.Keys, key)
		}
	}
	for _, d := range g.passed {
		for _, t := range d.ruledOut() {
			if !g.wants(t) && !g.wantsPartOf(t) {
				g.Not.Passed = appendNew(g.Not.Passed, t.key)
			}
		}
	}
	g.dropExcludedTerms()
}

// named reports whether a denied phrase is a theme's own name.
func (d denial) named() bool {
	return slices.ContainsFunc(d.themes, func(l link) bool { return l.names })
}

func (b *Brief) dropExcludedTerms() {
	b.Terms = slices.DeleteFunc(b.Terms, func(t Term) bool { return slices.Contains(b.Not.Keys, t.Key) })
}

// ruledOut returns the themes that a denied phrase stands for.
func (d denial) ruledOut() (themes []*theme) {
	named, sensitive := d.named(), d.sensitive()
	for _, l := range d.themes {
		if named && l.names || !named && l.weight == 1 && !l.theme.soft && (!sensitive || l.theme.sensitive()) {
			themes = append(themes, l.theme)
		}
	}
	if len(d.themes) == 0 && len(d.kinds) == 1 && d.kinds[0].weight == 1 {
		themes = d.kinds[0].kind.suits[0][:1]
	}
	return themes
}
