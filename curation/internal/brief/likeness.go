package brief

import (
	"cmp"
	"math"
	"slices"

	"github.com/avails/avails/curation/internal/brief/lexicon"
)

// A hunch is evidence for an entry that only its likeness to the brief gives. It rises to hunchWorth as the likeness goes
// from hunchFloor to hunchFull, and falls by e for each hunchFall by which another entry is liker.
const (
	hunchWorth = 1.5
	hunchFloor = 0.18
	hunchFull  = 0.3
	hunchFall  = 0.06
	leastHunch = 0.05
	// firmHunch is the least weight at which a hunch can be a topic.
	firmHunch = 0.4
)

// A word keeps from doubted of its weight, when its entry is unlike the brief, to all of it at a likeness of confirmed.
const (
	doubted   = 0.2
	confirmed = 0.3
)

func ramp(x, from, to float32) float32 { return min(max((x-from)/(to-from), 0), 1) }

// Reconsidered returns the brief as it reads once an embedding model has said how like each
// of the Entries it is. The likest count as if the brief had named them, and a word whose
// entry is quite unlike the brief, as "deck" is in "the slide deck", counts for less.
func Reconsidered(v *lexicon.Vocabulary, b *Brief, likeness []float32) *Brief {
	in := interests{words: slices.Clone(b.heard.words), clues: slices.Clone(b.heard.clues)}
	for i := range in.words {
		in.words[i].topics = 0
	}
	top := slices.Max(likeness)
	for i := range in.clues {
		if c := &in.clues[i]; entryOf(v, c) >= 0 {
			c.topics = 0
			c.weight *= doubted + (1-doubted)*ramp(likeness[entryOf(v, c)], 0, confirmed)
		}
	}
	const most = 12
	order := make([]int, len(likeness))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(x, y int) int { return cmp.Compare(likeness[y], likeness[x]) })
	for _, at := range order[:most] {
		weight := hunchWorth * ramp(likeness[at], hunchFloor, hunchFull) * float32(math.Exp(float64((likeness[at]-top)/hunchFall)))
		if weight > leastHunch {
			in.guess(clueOf(v, at), weight)
		}
	}
	again := *b
	again.Terms, again.Topics = slices.Clone(b.heard.terms), nil
	in.settle(&again)
	again.dropExcludedTerms()
	return &again
}

// guess adds evidence that no word gave. It goes by the buyer's own word where there is one.
func (in *interests) guess(of clue, weight float32) {
	if at := slices.IndexFunc(in.clues, of.same); at >= 0 && in.words[in.clues[at].best].firm {
		in.clues[at].weight += weight
		return
	}
	in.words = append(in.words, wording{label: of.name(), firm: weight >= firmHunch})
	in.count(of, weight, len(in.words)-1)
}

func (c clue) same(other clue) bool { return c.theme == other.theme && c.kind == other.kind }

func (c clue) name() string {
	if c.theme != nil {
		return c.theme.Name
	}
	return c.kind.Name
}

// entryOf returns a clue's place among the Entries, or -1 for a theme of the publisher's own.
func entryOf(v *lexicon.Vocabulary, c *clue) int {
	if c.kind != nil {
		return len(v.Subjects) + c.kind.Number
	}
	return c.theme.Number - 1
}

func clueOf(v *lexicon.Vocabulary, entry int) clue {
	if entry < len(v.Subjects) {
		return clue{theme: v.Subjects[entry]}
	}
	return clue{kind: v.Kinds[entry-len(v.Subjects)]}
}
