package cue

import (
	"slices"
)

// Cue is a phrase of an ask, with the part that it plays.
type Cue struct {
	Tag      string
	From, To int // its tokens
	// Value is what the lexicon adds to the tag: a channel's usual name, a metric, a percentage.
	Value string
	// Noun marks an unknown word that follows "the" or "our".
	Noun bool
	Figure
	// kinds and products are what a group stands for. Each kind is words for the vocabulary to read.
	kinds, products []string
}

// Is reports whether the cue has one of some tags.
func (c Cue) Is(tags ...string) bool { return slices.Contains(tags, c.Tag) }

// The classes of tag that the code asks about. words.txt says what each tag means.
var (
	// SilentTags are not shown to the rules.
	SilentTags = []string{"filler", "the", "who", "please", "want"}
	// BoundaryTags end a clause.
	BoundaryTags = []string{"stop", "comma", "and", "but", "so", "because"}
	// AmountTags are a share, a sum and a bare number.
	AmountTags = []string{"size", "sum", "number"}
	// UnknownTags are words that the wordings lack: a subject, or anything else.
	UnknownTags = []string{"word", "topic"}
	// VerbTags ask for something to be done.
	VerbTags = []string{
		"more", "less", "drop", "add", "only", "keep", "move", "give", "take", "swap", "cap", "floor", "do", "no", "nomore", "avoid", "turn",
	}
	// predicateTags may follow a group that is the subject of its own clause.
	predicateTags = slices.Concat(VerbTags, AmountTags, []string{
		"is", "get", "same", "up", "down", "out", "not", "unwanted", "toomuch", "toolittle", "good", "bad", "fine", "please",
	})
)

func isGroup(c Cue) bool { return c.Is("group") }

func isAmount(c Cue) bool { return c.Is(AmountTags...) }

func isNegation(c Cue) bool { return c.Is("not") }

// thisClause returns the cues after the last boundary.
func thisClause(cues []Cue) []Cue {
	start := len(cues)
	for start > 0 && !cues[start-1].Is(BoundaryTags...) {
		start--
	}
	return cues[start:]
}

// PreviousCue returns the last cue before i that the rules would see, or -1.
func PreviousCue(cues []Cue, i int) int {
	for i--; i >= 0 && cues[i].Is(SilentTags...); {
		i--
	}
	return i
}

// nextCue returns the first cue after i that the rules would see, or len(cues).
func nextCue(cues []Cue, i int) int {
	for i++; i < len(cues) && cues[i].Is(SilentTags...); {
		i++
	}
	return i
}

// At returns a cue, or a full stop beyond either end.
func At(cues []Cue, i int) Cue {
	if i < 0 || i >= len(cues) {
		return Cue{Tag: "stop"}
	}
	return cues[i]
}
