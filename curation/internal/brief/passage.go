package brief

import (
	"slices"
	"strings"

	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/brief/outline"
	"github.com/avails/avails/curation/internal/brief/signal"
	"github.com/avails/avails/curation/internal/brief/token"
)

// Passage is a sentence of a brief, without its sums, dates, exclusions and asides.
type Passage struct {
	Text string
	// Weight is from 1, for the audience, down to that of background.
	Weight float32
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

// weightOf returns how much a part's words say of whom the campaign is for.
func weightOf(p *outline.Part) (weight float32) {
	for _, of := range [...]struct {
		section outline.Section
		weight  float32
	}{
		{outline.InAudience, audienceWeight},
		{outline.InOffer, offerWeight},
		{outline.InObjective, objectiveWeight},
		{outline.InProse, proseWeight},
		{outline.InTitle, titleWeight},
		{outline.InChannels, channelsWeight},
		{outline.InBackground | outline.InBudget | outline.InFlight | outline.InPlaces, backgroundWeight},
	} {
		if p.Section.Has(of.section) {
			weight = max(weight, of.weight)
		}
	}
	if p.Section.Has(outline.InProse|outline.InObjective) && p.Signals.Has(signal.Audience) {
		weight = audienceWeight
	}
	if p.First && p.Section == outline.InProse {
		weight = max(weight, openingWeight) // a writer starts with what is being sold
	}
	colon := slices.ContainsFunc(p.Tokens[:min(len(p.Tokens), 4)], func(t token.Token) bool { return t.Text == ":" })
	if colon && p.Label == 0 && p.Section == outline.InProse && p.Line > 0 {
		weight *= labelShare
	}
	// What a writer says first matters most, unless a later sentence turns to the audience.
	for i := 0; i < min(p.Nth, 4) && (!p.Signals.Has(signal.Audience) || p.Section.Has(outline.InAudience)); i++ {
		weight *= laterShare
	}
	return weight
}

// phraseWeight returns the weight of one phrase of a part.
func phraseWeight(p *outline.Part, ph lexicon.Phrase, weight float32) float32 {
	ts := p.Tokens
	if ts[ph.From].Aside {
		return min(weight, backgroundWeight)
	}
	if p.Signals.Has(signal.Secondary | signal.Detail) {
		from, to := ts.Clause(ph.From)
		if said := ts.SignalsIn(from, to); said.Has(signal.Secondary) {
			weight *= secondaryShare
		} else if ts.SignalsIn(from, ph.To).Has(signal.Detail) {
			weight *= detailShare
		}
	}
	// A capital in mid-sentence marks a name, whose words say little: "featured by Apple".
	if t := ts[ph.From]; t.Capital && !t.Upper && ph.From > p.Label && !p.Translated && !p.Section.Has(outline.InTitle) {
		weight *= nameShare
	}
	return weight
}

func (g *gatherer) addPassage(p *outline.Part, weight float32) {
	text := passageOf(p)
	if text == "" {
		return
	}
	if onlyBuys(p) {
		weight *= channelsWeight
	}
	g.Passages = append(g.Passages, Passage{text, weight})
}

// onlyBuys reports whether a part names channels and no subject, as "primetime spots on the big networks" does.
func onlyBuys(p *outline.Part) bool {
	subject := slices.ContainsFunc(p.Phrases, func(ph lexicon.Phrase) bool { return ph.Role == lexicon.RoleContent && ph.Firmness() > 1 })
	medium := slices.ContainsFunc(p.Phrases, func(ph lexicon.Phrase) bool { return ph.Role == lexicon.RoleMedium })
	return medium && !subject && !p.First && p.Signals.Has(signal.Buying)
}

// passageOf returns a part's clauses that say something of the advertiser or the audience.
func passageOf(p *outline.Part) string {
	var kept []string
	for from := p.Label; from < len(p.Tokens); {
		_, to := p.Tokens.Clause(from)
		last, says := from, false
		for _, ph := range p.Phrases[p.PhraseAt(from):p.PhraseAt(to)] {
			t := p.Tokens[ph.From]
			if ph.Negated || ph.Muted || t.Aside || t.Taken && !says {
				says = says && !ph.Negated && p.Phrases[p.PhraseAt(from)].Role != lexicon.RoleNot
				break
			}
			if ph.Role == lexicon.RoleContent && (ph.Known || t.Signals == 0) {
				says = true
			}
			last = ph.To
			if t.Taken {
				last = ph.From
				break
			}
		}
		if says && last > from {
			kept = append(kept, p.Quote(from, last))
		}
		from = to + 1
	}
	return strings.Join(kept, ", ")
}
