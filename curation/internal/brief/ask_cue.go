package brief

import (
	"slices"
	"strings"
)

// cue is a phrase of an ask, with the part that it plays.
type cue struct {
	tag      string
	from, to int // its tokens
	// value is what the lexicon adds to the tag: a channel's usual name, a metric, a percentage.
	value string
	// noun marks an unknown word that follows "the" or "our".
	noun bool
	figureValue
	// kinds and products are what a group stands for. Each kind is words for the vocabulary to read.
	kinds, products []string
}

func (c cue) is(tags ...string) bool { return slices.Contains(tags, c.tag) }

// The classes of tag that the code asks about. words/ask_words.txt says what each tag means.
var (
	// silentTags are not shown to the rules.
	silentTags   = []string{"filler", "the", "who", "please", "want"}
	boundaryTags = []string{"stop", "comma", "and", "but", "so", "because"}
	amountTags   = []string{"size", "sum", "number"}
	unknownTags  = []string{"word", "topic"}
	// verbTags ask for something to be done.
	verbTags = []string{
		"more", "less", "drop", "add", "only", "keep", "move", "give", "take", "swap", "cap", "floor", "do", "no", "nomore", "avoid", "turn",
	}
	// predicateTags may follow a group that is the subject of its own clause.
	predicateTags = slices.Concat(verbTags, amountTags, []string{
		"is", "get", "same", "up", "down", "out", "not", "unwanted", "toomuch", "toolittle", "good", "bad", "fine", "please",
	})
)

// tag gives each phrase its tag.
func (r *askReader) tag() (cues []cue) {
	names := r.productNames()
	opening := true
	for i := 0; i < len(r.ts); {
		best := r.cueFrom(i, len(r.ts), opening, names)
		// A phrase gives way to one that begins inside it and goes further: "our last day" is not "our last" and "day".
		yields := !best.is("group", "beyond") && best.figureValue == figureValue{}
		for inner := best.to - 1; inner > i && yields; inner-- {
			if other := r.cueFrom(inner, len(r.ts), false, names); other.to > best.to && !other.is(silentTags...) {
				// An idiom does not give way for the sake of a preposition: "up and running on".
				idiom := inner-i > 1 && other.to == best.to+1 && r.wordingAt(best.to, other.to, false).is("on", "to", "from", "inward")
				if head := r.cueFrom(i, inner, opening, names); !head.is("word") && !idiom {
					best = head
				}
				break
			}
		}
		best = r.refine(best, cues)
		cues = append(cues, best)
		opening = best.is(boundaryTags...) || opening && best.is("please")
		i = best.to
	}
	return cues
}

// cueFrom returns the longest reading at a token that ends by limit. Of two as long, the earlier here wins.
func (r *askReader) cueFrom(i, limit int, opening bool, names []tokenizedName) cue {
	var best cue
	unknown := cue{tag: "word", from: i, to: i + 1}
	wording := r.wordingAt(i, limit, opening)
	if written := r.written(i, i+1); (written == "US" || written == "May" && !opening) && wording.to == i+1 {
		wording = cue{} // the country or the month, and not the pronoun or the verb
	}
	for _, c := range [...]cue{r.nameAt(i, names), wording, r.figureAt(i), r.termAt(i), unknown} {
		if c.to > best.to && c.to <= limit {
			best = c
		}
	}
	if best.is("word") {
		return r.withoutApostrophe(best)
	}
	return best
}

// withoutApostrophe reads an unknown word such as "ceiling's" as the lexicon reads "ceiling".
func (r *askReader) withoutApostrophe(c cue) cue {
	if !r.ts[c.to-1].possessive {
		return c
	}
	bare := &askReader{ts: tokens{{text: strings.TrimSuffix(r.ts[c.from].text, "s")}}}
	if known := bare.wordingAt(0, 1, false); known.to > 0 {
		c.tag, c.value = known.tag, known.value
	}
	return c
}

// termAt reads what the vocabulary of briefs knows at a token: a channel, a subject, a place or a way of selling.
func (r *askReader) termAt(i int) cue {
	const longestTerm = 5
	if r.ts[i].kind == mark {
		return cue{tag: r.markTag(i), from: i, to: i + 1}
	}
	p := r.v.phrases(r.ts[i:min(i+longestTerm, len(r.ts))])[0]
	c := cue{tag: "word", from: i, to: i + p.to}
	switch {
	case p.role == roleMedium, p.role == roleDelivery, p.role == roleModel, startsWithDigit(r.ts[i].text):
		c.tag, c.kinds = "group", []string{r.written(c.from, c.to)}
	case p.role == rolePlace:
		c.tag, c.value = "topic", "place"
	case p.role == roleQuality, p.role == roleContent && len(p.themes) > 0:
		c.tag = "topic"
	case p.to == 1 && strings.HasSuffix(r.ts[i].text, "ly"):
		c.tag = "filler" // an adverb
	default:
		c.to = i + 1
	}
	return c
}

var markTags = map[string]string{
	".": "stop", ",": "comma", ":": "comma", "(": "comma", ")": "comma", "-": "comma", "/": "slash", "+": "and",
}

func (r *askReader) markTag(i int) string {
	text := r.ts[i].text
	signs := r.ts.glued(i+1) && !r.ts.glued(i) && (r.ts.is(i+1, number) || r.ts.is(i+2, number) && r.ts[i+1].kind == mark)
	switch {
	case text == "+" && signs:
		return "more"
	case text == "-" && signs:
		return "less"
	case markTags[text] == "":
		return "filler"
	}
	return markTags[text]
}

// refine corrects a cue by the one before it.
func (r *askReader) refine(c cue, before []cue) cue {
	var last cue
	if len(before) > 0 {
		last = before[len(before)-1]
	}
	switch text := r.ts[c.from].text; {
	case c.is(unknownTags...):
		c.noun = last.is("the")
	case text == "which" && c.is("question") && last.is("comma"):
		c.tag = "ref" // "the newsletter, which can go"
	case c.is("these") && slices.ContainsFunc(before, isGroup):
		c.tag = "ref" // "I like the screens, so turn those up"
	case c.value == "or budget" && last.size.Percent > 0:
		c.tag = "budget" // "half the money"
	case c.is("even") && last.is(amountTags...) && text == "even":
		c.tag = "filler" // "thirty percent even"
	case c.is("ontop") && text == "on" && !slices.ContainsFunc(before, isAmount):
		c.tag = "too" // "some radio on top"
	case c.is("more", "less", "drop", "add", "change") && last.is("or") && slices.ContainsFunc(thisClause(before), isNegation):
		before[len(before)-1].tag = "not" // "don't raise TV or cut email"
	case c.is("who") && cueAt(before, previousCue(before, len(before))).is("from"):
		before[previousCue(before, len(before))].tag = "filler" // "that comes from upstairs"
	case c.is("channel"):
		c.tag, c.kinds = "group", []string{r.channelMeant(c.value)}
	case text == ":" && last.is("group", "start", "end", "budget"):
		c.tag = "filler" // a label
	case text == "-" && last.is("date") && r.figureAt(c.to).is("date", "number"):
		c.tag = "to"
	case c.is("length") && last.is("sum"):
		c.tag = "beyond" // "$20k a month" is no total
	}
	if c.is("size", "more", "less") && c.value != "" {
		c.size = Size{Percent: int64(atoi(c.value)) * 100, Relative: true}
	}
	return c
}

func isGroup(c cue) bool    { return c.is("group") }
func isAmount(c cue) bool   { return c.is(amountTags...) }
func isNegation(c cue) bool { return c.is("not") }

// thisClause returns the cues after the last boundary.
func thisClause(cues []cue) []cue {
	start := len(cues)
	for start > 0 && !cues[start-1].is(boundaryTags...) {
		start--
	}
	return cues[start:]
}

// channelMeant returns the first of some channels that the plan has, or else the first: "the big screen" may be cinema or CTV.
func (r *askReader) channelMeant(choices string) string {
	names := strings.Split(choices, "/")
	at := slices.IndexFunc(names, func(name string) bool { return r.v.kind(name).Channels().Has(r.Channels) })
	return names[max(at, 0)]
}

// withoutOldFigures silences the figures that an ask replaces or refers to, and what leads them:
// "70k, not 80", "from 20% to 40%", "$20k of the $60k". A share "of the budget" is just a share.
func withoutOldFigures(cues []cue) []cue {
	for i, c := range cues {
		lead := previousCue(cues, i)
		if lead < 0 {
			continue
		}
		owner := previousCue(cues, lead)
		partOf := cues[lead].is("of") && (cueAt(cues, owner).is(amountTags...) || cueAt(cues, lead-1).is("stop"))
		replaced := cues[lead].is("not", "instead", "than") && c.is("size", "sum", "number", "date", "length")
		if cues[lead].is("to") && isAmount(c) && isAmount(cueAt(cues, owner)) && cueAt(cues, i+1).is(boundaryTags...) {
			cues[owner].tag = "filler" // "70 to 85"
		}
		if partOf && c.is("sum") && cueAt(cues, owner).is("number") {
			// "Fifteen of the sixty thousand" is a sum too.
			cues[owner].tag, cues[owner].size.Amount = "sum", cues[owner].size.Amount.Shift(3)
		}
		whole := c.is("sum", "budget", "flight", "all") || c.value == "or budget"
		if replaced || cues[lead].is("from") && c.is(amountTags...) || partOf && whole {
			cues[lead].tag, cues[i].tag = "filler", "filler"
		}
	}
	for i := range cues {
		if cues[i].is("of") {
			cues[i].tag = "filler"
		}
	}
	return cues
}

// previousCue returns the last cue before i that the rules would see, or -1.
func previousCue(cues []cue, i int) int {
	for i--; i >= 0 && cues[i].is(silentTags...); {
		i--
	}
	return i
}

// nextCue returns the first cue after i that the rules would see, or len(cues).
func nextCue(cues []cue, i int) int {
	for i++; i < len(cues) && cues[i].is(silentTags...); {
		i++
	}
	return i
}

// cueAt returns a cue, or a full stop beyond either end.
func cueAt(cues []cue, i int) cue {
	if i < 0 || i >= len(cues) {
		return cue{tag: "stop"}
	}
	return cues[i]
}
