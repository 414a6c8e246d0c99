package brief

import (
	"slices"
	"strings"

	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/brief/signal"
)

// Passage is a sentence of a brief, without its sums, dates, exclusions and asides.
type Passage struct {
	Text string
	// Weight is from 1, for the audience, down to that of background.
	Weight float32
}

// gatherer collects what the parts of a brief want and rule out.
type gatherer struct {
	*Brief
	interests
	denied, passed []denial
	// brief is set for the few words of an ask or a search, which need no passages.
	brief bool
}

// How much a part's words say of whom the campaign is for, by its section.
const (
	openingWeight    = 1.1
	audienceWeight   = 1
	offerWeight      = 0.8
	objectiveWeight  = 0.8
	proseWeight      = 0.7
	titleWeight      = 0.6
	channelsWeight   = 0.4
	backgroundWeight = 0.15
)

// What is left of that weight in certain places.
const (
	laterShare     = 0.85 // in each further sentence of a paragraph
	labelShare     = 0.7  // in a line of a form, under a label that is not known
	secondaryShare = 0.6  // in a clause about a secondary audience
	detailShare    = 0.3  // in a clause that gives a detail of the offer
	nameShare      = 0.6  // in a proper name
	ageShare       = 0.9  // in an age range that stands for a generation
)

// weight returns how much a part's words say of whom the campaign is for.
func (p *part) weight() (weight float32) {
	for _, of := range [...]struct {
		section section
		weight  float32
	}{
		{inAudience, audienceWeight}, {inOffer, offerWeight}, {inObjective, objectiveWeight}, {inProse, proseWeight},
		{inTitle, titleWeight}, {inChannels, channelsWeight}, {inBackground | inBudget | inFlight | inPlaces, backgroundWeight},
	} {
		if p.section.has(of.section) {
			weight = max(weight, of.weight)
		}
	}
	if p.section.has(inProse|inObjective) && p.signals.Has(signal.Audience) {
		weight = audienceWeight
	}
	if p.first && p.section == inProse {
		weight = max(weight, openingWeight) // a writer starts with what is being sold
	}
	colon := slices.ContainsFunc(p.ts[:min(len(p.ts), 4)], func(t token) bool { return t.text == ":" })
	if colon && p.label == 0 && p.section == inProse && p.line > 0 {
		weight *= labelShare
	}
	// What a writer says first matters most, unless a later sentence turns to the audience.
	for i := 0; i < min(p.nth, 4) && (!p.signals.Has(signal.Audience) || p.section.has(inAudience)); i++ {
		weight *= laterShare
	}
	return weight
}

// weightOf returns the weight of one phrase of a part.
func (p *part) weightOf(ph phrase, weight float32) float32 {
	ts := p.ts
	if ts[ph.from].aside {
		return min(weight, backgroundWeight)
	}
	if p.signals.Has(signal.Secondary | signal.Detail) {
		from, to := ts.clause(ph.from)
		if said := ts.signalsIn(from, to); said.Has(signal.Secondary) {
			weight *= secondaryShare
		} else if ts.signalsIn(from, ph.to).Has(signal.Detail) {
			weight *= detailShare
		}
	}
	// A capital in mid-sentence marks a name, whose words say little: "featured by Apple".
	if t := ts[ph.from]; t.capital && !t.upper && ph.from > p.label && !p.translated && !p.section.has(inTitle) {
		weight *= nameShare
	}
	return weight
}

func (g *gatherer) read(p *part) {
	ts, ps, weight := p.ts, p.ps, p.weight()
	directs := !p.section.only(inBackground | inPaperwork | inExclusions)
	understood := len(p.sums) > 0
	for i, ph := range ps {
		switch understood = understood || ph.known && ph.names() || ts[ph.from].taken; {
		case ph.from < p.label:
		case ph.muted:
			if ph.passed && ph.firmness() > 1 {
				g.passed = append(g.passed, denial{phrase: ph})
			}
		case ph.negated:
			g.deny(p, i)
		case ph.role == roleContent && weight > 0:
			if ts[ph.from].text != "running" || ph.to > ph.from+1 || !ts.runsOn(ph.to) {
				g.addContent(p, ph, p.weightOf(ph, weight))
			}
		case directs && !ts[ph.from].aside:
			g.direct(p, i)
		}
	}
	g.denyNames(p)
	g.Trade = g.Trade || p.label > 0
	g.Strict = g.Strict || directs && p.insists()
	if directs && p.signals.Has(signal.Required) && (!understood || p.demandsTerms()) {
		g.noteUnread(p.text())
	}
	if !g.brief && weight > 0 && len(g.Passages) < maxTerms {
		g.addPassage(p, weight)
	}
}

func (g *gatherer) addPassage(p *part, weight float32) {
	text := p.passage()
	if text == "" {
		return
	}
	if p.onlyBuys() {
		weight *= channelsWeight
	}
	g.Passages = append(g.Passages, Passage{text, weight})
}

// onlyBuys reports whether a part names channels and no subject, as "primetime spots on the big networks" does.
func (p *part) onlyBuys() bool {
	subject := slices.ContainsFunc(p.ps, func(ph phrase) bool { return ph.role == roleContent && ph.firmness() > 1 })
	medium := slices.ContainsFunc(p.ps, func(ph phrase) bool { return ph.role == roleMedium })
	return medium && !subject && !p.first && p.signals.Has(signal.Buying)
}

// insists tells "only titles for pilots will do" from "households are no use to me".
func (p *part) insists() bool {
	if p.signals.Has(signal.Titles) && p.signals.Has(signal.Narrowly) && !p.signals.Has(signal.Shunning) {
		// "Newsletters and magazines only" is about channels, and "papers in other states are no use" about places.
		return len(p.media()) < 2 && !slices.ContainsFunc(p.ts, func(t token) bool { return grammar.Areas[t.form] })
	}
	spoken := p.signals.Has(signal.Placement|signal.Buying|signal.Audience) || !slices.ContainsFunc(p.ps, func(ph phrase) bool { return ph.muted })
	return p.signals.Has(signal.Strictly) && spoken
}

// demandsTerms reports whether a requirement is about something other than where and when the ads run.
func (p *part) demandsTerms() bool {
	return !p.rulesOut() && len(p.sums) == 0 && !p.signals.Has(signal.Strictly|signal.Others) && !p.section.has(inAudience) &&
		!slices.ContainsFunc(p.ps, func(ph phrase) bool { return ph.role == roleMedium || ph.role == rolePlace || p.ts[ph.from].taken })
}

// direct takes in a phrase that says how to buy.
func (g *gatherer) direct(p *part, i int) {
	ts, ps, ph := p.ts, p.ps, p.ps[i]
	label := p.quote(ph.from, ph.to)
	switch ph.role {
	case roleFiller:
		g.readAges(ts, ph.from)
	case roleTrade:
		g.Trade = true
	case roleUnsold:
		denied := ts.signalsIn(ph.from-3, ph.from).Has(signal.Negative | signal.Shunning)
		if !p.describesSelf(ph.from) && p.asksFor(i) && !denied && len(g.Unsold) < MaxTopics {
			g.Unsold = appendNew(g.Unsold, label)
		}
	case roleCustom:
		g.Custom = g.Custom || p.asksForCustom(i)
	case roleThrift:
		g.Thrifty = g.Thrifty || !p.describesSelf(ph.from) && !p.section.has(inOffer) && (i+1 == len(ps) || ps[i+1].role != roleContent)
	case roleModel:
		// "A CPA under $40" is a goal, and no way to be billed.
		if !slices.ContainsFunc(p.sums, func(s sum) bool { return s.rate != "" || s.low.from-ph.to < 5 && s.likelihood < leastLikelihood }) {
			g.Models = appendNew(g.Models, ph.value)
		}
	case roleDelivery:
		if !p.describesSelf(ph.from) && !p.section.has(inOffer) && !p.modifies(i) || g.brief {
			g.Delivery, g.OnlyDelivery = ph.value, p.isOnly(i)
		}
	case roleObjective:
		if g.Objective == "" || ph.value == Conversion && g.Objective == Consideration {
			g.Objective = ph.value
		}
		g.add(Term{Key: ph.term, Weight: partWeight, Label: label, Kind: Quality})
	case rolePlace:
		market := p.isMarket(i)
		if g.brief && market {
			g.Places = appendNew(g.Places, ph.place)
		}
		if ph.place.Local() || !market {
			g.add(Term{Key: ph.term, Weight: qualityWeight, Label: label, Kind: Quality})
		}
	case roleMedium:
		if !p.asksFor(i) {
			return
		}
		g.addMedium(ph, label, i > 0 && ps[i-1].role == roleMedium && !ps[i-1].negated && !ps[i-1].muted)
		if word := ts[ph.from]; grammar.Roaming[word.text] && (i == 0 || ps[i-1].role != roleMedium) {
			g.Formats = appendNew(g.Formats, word.stem)
		}
		g.OnlyMedia = g.OnlyMedia || p.isOnly(i)
		g.OpenMedia = g.OpenMedia || p.signals.Has(signal.Loosely)
	case roleQuality:
		// "Premium video" asks for something, and "premium headphones" does not.
		named := i+1 < len(ps) && (ps[i+1].role == roleMedium || ts.signalsIn(ph.to, ph.to+1).Has(signal.Placement))
		g.add(Term{Key: ph.term, Weight: qualityWeight, Label: label, Kind: Quality, Named: named})
	}
}

// isOnly reports whether "only" stands beside a phrase.
func (p *part) isOnly(i int) bool {
	ps := p.ps
	return i > 0 && ps[i-1].role == roleOnly && (i < 2 || ps[i-2].role != rolePlace) ||
		i+1 < len(ps) && ps[i+1].role == roleOnly || i+2 < len(ps) && ps[i+1].role == roleTrade && ps[i+2].role == roleOnly
}

// asksForCustom tells "a custom sports package" from "custom furniture".
func (p *part) asksForCustom(i int) bool {
	ph := p.ps[i]
	if slices.ContainsFunc(p.ts[ph.to:min(ph.to+4, len(p.ts))], func(t token) bool { return grammar.Package[t.text] }) {
		return !p.describesSelf(ph.from)
	}
	return (i+1 == len(p.ps) || p.ps[i+1].role != roleContent) && !p.describesSelf(ph.from) && !p.section.has(inOffer) && !p.translated
}

// runsOn reports whether what follows "running" makes it the campaign that runs.
func (ts tokens) runsOn(i int) bool {
	return i < len(ts) && (ts[i].taken || grammar.RunsOn[ts[i].text]) || grammar.RunsOn[ts.text(i-2)+"*"]
}

func (g *gatherer) addContent(p *part, ph phrase, weight float32) {
	ts, label := p.ts, p.quote(ph.from, ph.to)
	switch {
	case len(ph.themes)+len(ph.kinds) > 0:
		if _, next := ts.generationAt(ph.from); next > ph.from {
			g.readAges(ts, ph.from)
			label, weight = "aged "+p.quote(ph.from, next), weight*ageShare
		}
		g.note(ph, label, weight)
		for i := ph.from; i < ph.to && ph.to > ph.from+1; i++ {
			if ts.is(i, word) && !grammar.Stop[ts[i].text] {
				g.add(Term{Key: ts[i].stem, Weight: partWeight * weight, Label: label, Kind: Quality})
			}
		}
	case startsWithDigit(label):
		g.add(Term{Key: ph.key(ts), Weight: formatWeight, Label: label, Kind: Quality, Named: true})
	case !grammar.Greeting[ts[ph.from].text] && ts[ph.from].signals == 0:
		if len(g.Unknown) < maxTerms && weight > backgroundWeight {
			g.Unknown = append(g.Unknown, label)
		}
		g.add(Term{Key: ph.key(ts), Weight: unknownWeight * weight, Label: label, Kind: Unknown})
	}
}

// passage returns a part's clauses that say something of the advertiser or the audience.
func (p *part) passage() string {
	var kept []string
	for from := p.label; from < len(p.ts); {
		_, to := p.ts.clause(from)
		last, says := from, false
		for _, ph := range p.ps[p.phraseAt(from):p.phraseAt(to)] {
			t := p.ts[ph.from]
			if ph.negated || ph.muted || t.aside || t.taken && !says {
				says = says && !ph.negated && p.ps[p.phraseAt(from)].role != roleNot
				break
			}
			if ph.role == roleContent && (ph.known || t.signals == 0) {
				says = true
			}
			if last = ph.to; t.taken {
				last = ph.from
				break
			}
		}
		if says && last > from {
			kept = append(kept, p.quote(from, last))
		}
		from = to + 1
	}
	return strings.Join(kept, ", ")
}

// settle weighs what was gathered, and lets exclusions win.
func (g *gatherer) settle() {
	g.heard = heard{g.interests, slices.Clone(g.Terms)}
	g.interests.settle(g.Brief)
	g.settleDenials()
	g.settleMedia()
	g.OnlyMedia = g.OnlyMedia || g.Strict && len(g.Media) > 0 && !g.OpenMedia
	g.OpenMedia = g.OpenMedia && !g.OnlyMedia
}
