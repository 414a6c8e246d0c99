package brief

import (
	"cmp"
	"math"
	"slices"
	"strings"
)

// Entry is a subject or a kind of the planner's knowledge, as an embedding model reads it.
type Entry struct {
	Text string
	// Keys are a subject's own theme and then its parents. A kind has none.
	Keys []string
}

// Entries returns the planner's knowledge as texts: the subjects, and then the kinds.
func (v *Vocabulary) Entries() []Entry {
	const examples = 5
	entries := make([]Entry, 0, len(v.subjects)+len(v.kinds))
	for _, t := range v.subjects {
		keys := []string{t.key}
		for _, parent := range t.parents {
			keys = append(keys, parent.key)
		}
		entries = append(entries, Entry{t.gloss, keys})
	}
	for _, k := range v.kinds {
		firm := slices.DeleteFunc(slices.Clone(k.phrases), func(phrase string) bool { return phrase[0] == '~' })
		entries = append(entries, Entry{Text: k.name + ": " + strings.Join(firm[:min(len(firm), examples)], ", ")})
	}
	return entries
}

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
func (v *Vocabulary) Reconsidered(b *Brief, likeness []float32) *Brief {
	in := interests{words: slices.Clone(b.heard.words), clues: slices.Clone(b.heard.clues)}
	for i := range in.words {
		in.words[i].topics = 0
	}
	top := slices.Max(likeness)
	for i := range in.clues {
		if c := &in.clues[i]; v.entryOf(c) >= 0 {
			c.topics = 0
			c.weight *= doubted + (1-doubted)*ramp(likeness[v.entryOf(c)], 0, confirmed)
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
			in.guess(v.clueOf(at), weight)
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
		return c.theme.name
	}
	return c.kind.name
}

// entryOf returns a clue's place among the Entries, or -1 for a theme of the publisher's own.
func (v *Vocabulary) entryOf(c *clue) int {
	if c.kind != nil {
		return len(v.subjects) + c.kind.number
	}
	return c.theme.number - 1
}

func (v *Vocabulary) clueOf(entry int) clue {
	if entry < len(v.subjects) {
		return clue{theme: v.subjects[entry]}
	}
	return clue{kind: v.kinds[entry-len(v.subjects)]}
}
