package brief

import (
	"cmp"
	"math"
	"slices"

	"github.com/avails/avails/curation/internal/brief/lexicon"
)

// interests is the evidence that a text gives of themes, and of kinds of advertiser and audience.
type interests struct {
	clues []clue
	words []wording
}

// clue is all the evidence for one theme or one kind.
type clue struct {
	theme  *lexicon.Theme
	kind   *lexicon.Kind
	weight float32
	// best is the phrase that said most, as an index of words.
	best       int
	bestWeight float32
	topics     uint8
}

// wording is a phrase of the text that gave some evidence.
type wording struct {
	sense  *lexicon.Sense
	label  string
	weight float32
	topics uint8
	// firm says that it is more than a hint.
	firm bool
}

// repeatShare is what a phrase says that was said before, where it first said 1.
const repeatShare = 0.4

// How much of a clue's weight a theme takes.
const (
	parentWeight    = 0.4  // one that the clue's theme is part of
	neighbourWeight = 0.25 // one whose audience overlaps
	idealWeight     = 1    // one that suits the clue's kind, in each of three grades
	goodWeight      = 0.55
	okWeight        = 0.3
	// An audience says less of where to advertise than the advertiser's trade does.
	audienceKindShare = 0.7
)

const (
	// concavity is the exponent that gives further evidence for one clue diminishing returns.
	concavity = 0.8
	// flatten is the exponent that keeps a brief's lesser themes in play beside its first.
	flatten = 0.7
	// sureness is how fast the weightiest theme nears its full weight as evidence grows.
	sureness = 3
)

func pow(x, y float32) float32 { return float32(math.Pow(float64(x), float64(y))) }

func (in *interests) note(p lexicon.Phrase, label string, weight float32) {
	at := slices.IndexFunc(in.words, func(w wording) bool { return w.sense == p.Sense })
	if at >= 0 {
		old := in.words[at].weight
		in.words[at].weight = max(old, weight)
		weight = max(weight-old, 0) + repeatShare*min(old, weight)
	} else if len(in.words) < maxTerms {
		at = len(in.words)
		in.words = append(in.words, wording{sense: p.Sense, label: label, weight: weight})
	} else {
		return
	}
	p.Evidence(func(l lexicon.Link, share float32) {
		in.words[at].firm = in.words[at].firm || l.Weight == 1 && !l.Theme.Soft
		in.count(clue{theme: l.Theme}, weight*share, at)
	}, func(k *lexicon.Kind, share float32) {
		in.words[at].firm = in.words[at].firm || slices.Contains(p.Kinds, lexicon.KindLink{Kind: k, Weight: 1})
		in.count(clue{kind: k}, weight*share, at)
	})
}

func (in *interests) count(of clue, weight float32, word int) {
	at := slices.IndexFunc(in.clues, of.same)
	if at < 0 {
		at = len(in.clues)
		in.clues = append(in.clues, of)
	}
	c := &in.clues[at]
	c.weight += weight
	if weight > c.bestWeight {
		c.best, c.bestWeight = word, weight
	}
}

// need is how much a brief wants a theme, and the weightiest reason for it.
type need struct {
	theme        *lexicon.Theme
	weight, most float32
	term         Term
}

// isQuality reports whether a theme is only a preference, as "millennials" is where the brief names it.
func (n need) isQuality() bool { return n.theme.Soft && n.term.Kind != Suited }

// settle gives the brief its topics, and a term for each word and each theme that it wants.
func (in *interests) settle(b *Brief) {
	slices.SortStableFunc(in.clues, func(x, y clue) int { return cmp.Compare(y.weight, x.weight) })
	in.chooseTopics(b)
	needs := in.needs()
	slices.SortStableFunc(needs, func(x, y need) int { return cmp.Compare(y.weight, x.weight) })
	// The others are weighed against the weightiest theme that can decide what fits.
	lead := max(slices.IndexFunc(needs, func(n need) bool { return !n.isQuality() }), 0)
	for _, n := range needs[:min(len(needs), maxThemes)] {
		// One firm word is enough to be sure of, and a hint is not.
		sure := 1 - float32(math.Exp(float64(-sureness*needs[lead].weight)))
		n.term.Weight = sure * pow(min(n.weight/needs[lead].weight, 1), flatten)
		if n.isQuality() {
			n.term.Kind = Quality
			n.term.Topics = 0
			n.term.Weight = min(n.term.Weight, qualityWeight)
		}
		b.add(n.term)
	}
	for _, w := range in.words {
		if w.sense == nil {
			continue // a guess
		}
		if w.firm {
			b.add(Term{Key: w.sense.Term, Weight: writtenWeight * w.weight, Label: w.label, Kind: Written, Topics: w.topics})
		} else {
			b.add(Term{Key: w.sense.Term, Weight: qualityWeight * w.weight, Label: w.label, Kind: Quality})
		}
	}
}

// leastTopic is the share of the weightiest clue under which another is no topic of its own.
const leastTopic = 0.3

// chooseTopics makes a topic of each weighty clue. Clues that rest on one phrase share it, so "hiking" is one topic.
func (in *interests) chooseTopics(b *Brief) {
	for i := range in.clues {
		c := &in.clues[i]
		w := &in.words[c.best]
		if !w.firm || c.theme != nil && c.theme.Soft {
			continue
		}
		if at := slices.Index(b.Topics, w.label); at >= 0 {
			w.topics = 1 << at // the pieces of a compound word have one label
		}
		if w.topics == 0 && len(b.Topics) < MaxTopics && (len(b.Topics) == 0 || c.weight >= leastTopic*in.clues[0].weight) {
			w.topics = 1 << len(b.Topics)
			b.Topics = append(b.Topics, w.label)
			if w.sense == nil {
				b.Guessed = append(b.Guessed, w.label)
			}
		}
		c.topics = w.topics
	}
}

// needs adds up what each clue says of each theme.
func (in *interests) needs() (needs []need) {
	for _, c := range in.clues {
		weight := pow(c.weight, concavity)
		want := func(themes []*lexicon.Theme, share float32, term Term) {
			for _, t := range themes {
				at := slices.IndexFunc(needs, func(n need) bool { return n.theme == t })
				if at < 0 {
					at = len(needs)
					needs = append(needs, need{theme: t})
				}
				n := &needs[at]
				own := term.Own && in.words[c.best].firm
				term.Key = t.Key
				term.Label = in.words[c.best].label
				term.Topics = c.topics
				term.Own = own
				term.Guessed = in.words[c.best].sense == nil
				n.weight += weight * share
				if !n.term.Own && (own || weight*share > n.most) {
					n.most, n.term = weight*share, term
				}
			}
		}
		if c.theme != nil {
			want([]*lexicon.Theme{c.theme}, 1, Term{Kind: Related, Own: true})
			want(c.theme.Parents, parentWeight, Term{Kind: Related, Wider: true})
			want(c.theme.Neighbours, neighbourWeight, Term{Kind: Nearby})
			continue
		}
		if c.kind.Audience {
			weight *= audienceKindShare
		}
		for grade, share := range [...]float32{idealWeight, goodWeight, okWeight} {
			want(c.kind.Suits[grade], share, Term{Kind: Suited, Suits: c.kind.Name})
		}
	}
	return needs
}

// wants reports whether the text's own words ask for a theme, or for a part of it, as one of their main subjects.
func (in *interests) wants(t *lexicon.Theme) bool {
	const main = 0.5
	return slices.ContainsFunc(in.clues, func(c clue) bool {
		ideal := c.kind != nil && c.kind.Suits[0][0].IsPartOf(t)
		return (ideal || c.theme != nil && c.theme.IsPartOf(t)) && c.weight >= main*in.clues[0].weight && in.words[c.best].firm
	})
}

// wantsPartOf reports whether what the text wants most lies within a theme: "pharmacists, not general health readers".
func (in *interests) wantsPartOf(t *lexicon.Theme) bool {
	leading := in.clues[:min(len(in.clues), 3)]
	return slices.ContainsFunc(leading, func(c clue) bool { return c.theme != nil && c.theme != t && c.theme.IsPartOf(t) })
}
