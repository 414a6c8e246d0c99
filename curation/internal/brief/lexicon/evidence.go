package lexicon

import (
	"math"
)

// What a phrase says, where one firm word says 1.
const (
	inflectedShare = 0.5 // a word in another form than the vocabulary's
	vagueShare     = 0.5 // a word with an everyday sense too
	RepeatShare    = 0.4 // a phrase that was said before
	phraseBonus    = 2.2 // a phrase of several words
	// A phrase that n entries share says 1/n^ambiguity of each.
	ambiguity = 0.4
)

func Pow(x, y float32) float32 { return float32(math.Pow(float64(x), float64(y))) }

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
			ofTheme(l, weight*l.Weight/Pow(float32(len(p.Themes)), ambiguity))
		}
	}
	for _, l := range p.Kinds {
		ofKind(l.Kind, weight*l.Weight/Pow(float32(len(p.Kinds)), ambiguity))
	}
}
