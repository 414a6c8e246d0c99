package lexicon

import (
	"math"
)

// What a phrase says, where one firm word says 1.
const (
	inflectedShare = 0.5 // a word in another form than the vocabulary's
	vagueShare     = 0.5 // a word with an everyday sense too
	phraseBonus    = 2.2 // a phrase of several words
	// A phrase that n entries share says 1/n^ambiguity of each.
	ambiguity = 0.4
)

// shared returns by how much a phrase says less of each entry, when so many have it.
func shared(entries int) float32 {
	return float32(math.Pow(float64(entries), float64(float32(ambiguity))))
}

// Evidence yields what a phrase says of each theme and kind that has it. A long phrase says
// more than a word, and a word that many entries share says less of each.
func (p Phrase) Evidence(ofTheme func(l Link, weight float32), ofKind func(k *Kind, weight float32)) {
	weight := float32(1)
	if p.Inflected {
		weight = inflectedShare
	}
	if p.vague {
		weight *= vagueShare
	}
	if p.To > p.From+1 {
		weight *= phraseBonus
	}
	for _, l := range p.Themes {
		if l.Names {
			ofTheme(l, weight)
		} else {
			ofTheme(l, weight*l.Weight/shared(len(p.Themes)))
		}
	}
	for _, l := range p.Kinds {
		ofKind(l.Kind, weight*l.Weight/shared(len(p.Kinds)))
	}
}
