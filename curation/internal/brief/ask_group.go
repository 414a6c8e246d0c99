package brief

import (
	"slices"
	"strings"
)

// joinGroups makes one cue of each description of products, and then of each list of them.
func (r *askReader) joinGroups(cues []cue) []cue {
	var joined []cue
	for i := 0; i < len(cues); i++ {
		c := cues[i]
		if c.is("group") {
			joined, c = r.withModifiers(joined, c)
			c, i = r.withTail(cues, i, c)
		} else if c.is("products") && !cueAt(cues, i+1).is("group") {
			joined, c = r.bySubject(joined, c)
		}
		if last := len(joined) - 1; c.is("products") && cueAt(joined, last).is("ref") {
			joined[last].to = c.to // "that line"
			continue
		}
		joined = append(joined, c)
	}
	return joinLists(joined)
}

// withModifiers takes the words just before a group into it: "sports podcasts", "the station screens".
func (r *askReader) withModifiers(before []cue, c cue) ([]cue, cue) {
	const most = 2
	start := len(before)
	for start > 0 && len(before)-start < most && before[start-1].is(unknownTags...) {
		start--
	}
	// Unless something leads them, a word that is not known may be a verb: "jettison radio".
	if lead := cueAt(before, start-1); !lead.is("the", "some", "ref") && !lead.is(verbTags...) {
		for start < len(before) && before[start].is("word") {
			start++
		}
	}
	if start < len(before) && len(c.kinds) == 1 {
		c.kinds = []string{r.written(before[start].from, c.from) + " " + c.kinds[0]}
		c.from, c.value = before[start].from, "modified"
		before = before[:start]
	}
	if last := len(before) - 1; cueAt(before, last).is("ref", "these") && r.ts[before[last].from].text != "it" {
		before[last].tag = "the" // "those banners"
	}
	return before, c
}

// bySubject makes a group of products that are called by what they are about: "the therapy show", "that gardening site".
func (r *askReader) bySubject(before []cue, c cue) ([]cue, cue) {
	const most = 2
	start := len(before)
	for start > 0 && len(before)-start < most && before[start-1].is("topic") {
		start--
	}
	definite := start > 0 && slices.Contains([]string{"the", "that", "those"}, r.ts.text(before[start-1].to-1))
	if start == len(before) || !definite {
		return before, c
	}
	subject := r.written(before[start].from, c.from)
	if before[start-1].is("ref", "these") {
		before[start-1].tag = "the"
	}
	return before[:start], cue{tag: "group", value: "modified", from: before[start].from, to: c.to, kinds: []string{subject}}
}

// withTail takes what follows a group into it: "video pre-roll", "the radio budget", "TV in Brazil".
// It returns the last cue that it took.
func (r *askReader) withTail(cues []cue, i int, c cue) (cue, int) {
	for {
		next, after := cueAt(cues, i+1), cueAt(cues, i+2)
		switch {
		case next.is("budget", "products"), next.is("flight") && next.value == "noun":
		case next.is("group") && len(c.products) > 0 && len(next.products) == 0:
			c.to = next.to // "the Open Sign newsletter"
		case next.is("group") && len(next.products) > 0 && len(c.products) == 0:
			c.to, c.kinds, c.products = next.to, nil, next.products
		case next.is("group") && len(c.kinds) == 1 && len(next.kinds) == 1:
			c.to, c.kinds = next.to, []string{c.kinds[0] + " " + next.kinds[0]}
		case len(c.kinds) == 1 && after.is("topic") && (after.value == "place" && next.is("on") || r.ts.text(next.from) == "about"):
			c.to, c.kinds = after.to, []string{c.kinds[0] + " " + r.written(next.from, after.to)}
			i++
		default:
			return c, i
		}
		i++
	}
}

// joinLists makes one group of "display, radio and print", but not in "cut display and radio can go".
func joinLists(cues []cue) (joined []cue) {
	for i := 0; i < len(cues); i++ {
		c := cues[i]
		for c.is("group") {
			next := listedAfter(cues, i)
			if next < 0 || hasVerb(joined) && startsClause(cues, next) {
				break
			}
			c.to, c.value = cues[next].to, ""
			c.kinds = slices.Concat(c.kinds, cues[next].kinds)
			c.products = slices.Concat(c.products, cues[next].products)
			i = next
		}
		joined = append(joined, c)
	}
	return joined
}

// listedAfter returns the group that follows the one at i in a list, or -1.
func listedAfter(cues []cue, i int) int {
	at := i + 1
	comma := cueAt(cues, at).is("comma")
	at += btoi(comma)
	and := cueAt(cues, at).is("and", "or", "slash")
	at += btoi(and)
	for cueAt(cues, at).is("the", "filler") {
		at++
	}
	if !cueAt(cues, at).is("group") || !comma && !and {
		return -1
	}
	if !and && listedAfter(cues, at) < 0 && !cueAt(cues, at+1).is("stop") {
		return -1 // a comma alone joins only a list that goes on, or ends the sentence
	}
	return at
}

// hasVerb reports whether the clause that these cues end in has said anything yet.
func hasVerb(cues []cue) bool {
	return slices.ContainsFunc(thisClause(cues), func(c cue) bool { return !c.is(silentTags...) && !c.is("no") })
}

// startsClause reports whether the group at i is the subject of what follows it.
func startsClause(cues []cue, i int) bool {
	next := nextCue(cues, i)
	if cueAt(cues, next).is("up", "down", "out", "same") {
		return false // "take radio and print out"
	}
	return cueAt(cues, next).is(predicateTags...) && !cueAt(cues, next).is("only")
}

// groupOf reads the products that some cues describe: one group, or the words of some subjects.
func (r *askReader) groupOf(cues []cue) Group {
	first, last := cues[0], cues[len(cues)-1]
	text := strings.TrimSuffix(r.written(first.from, last.to), "'s")
	if first.is("group") && len(cues) == 1 {
		g := r.group(text, first.kinds, first.products)
		at := slices.IndexFunc(r.cues, func(c cue) bool { return c.from == first.from })
		for i := range g.Kinds {
			g.Kinds[i].Definite = cueAt(r.cues, at-1).is("the", "stop")
		}
		return g
	}
	kinds := []string{""}
	var productIDs []string
	for _, c := range cues {
		switch {
		case c.is("or", "and", "slash", "comma"):
			kinds = append(kinds, "")
		case len(c.kinds) > 0:
			kinds[len(kinds)-1] += " " + c.kinds[0]
			kinds = append(kinds, c.kinds[1:]...)
		case c.is(unknownTags...):
			kinds[len(kinds)-1] += " " + r.written(c.from, c.to)
		}
		productIDs = append(productIDs, c.products...)
	}
	return r.group(text, kinds, productIDs)
}

// group returns the products with these ids, and those that any of the descriptions fits.
func (r *askReader) group(text string, descriptions, productIDs []string) Group {
	g := Group{Text: text, ProductIDs: productIDs}
	for _, description := range descriptions[:min(len(descriptions), mostKinds)] {
		k := r.v.kind(description)
		if len(k.Terms)+len(k.Features)+len(k.Media)+len(k.Models)+len(k.Places)+len(k.Not.Labels) > 0 || k.Delivery != "" {
			g.Kinds = append(g.Kinds, k)
		}
	}
	return g
}

func (v *Vocabulary) kind(description string) Kind {
	r := &askReader{v: v, source: description, ts: tokenize(description, v.stem)}
	ps := v.phrases(r.ts)
	negate(r.ts, ps) // only "non-" is left to do this, the other negations being cues
	k := Kind{Brief: readPhrases(description, r.ts, ps)}
	for _, p := range ps {
		term := Term{Key: p.key(r.ts), Label: r.written(p.from, p.to)}
		if seconds, _ := r.secondsAt(p.from); seconds != "" {
			k.Features = append(k.Features, Term{Key: seconds, Label: seconds})
		} else if !p.negated && (p.format || p.role == roleQuality || p.role == roleContent && startsWithDigit(term.Key) && !p.known) {
			k.Features = append(k.Features, term)
		}
	}
	return k
}

func channelKind(c Channels) Kind {
	return Kind{Brief: &Brief{Media: []Medium{{Label: c.String(), Channels: c}}}}
}

// overlaps reports whether two groups may be speaking of the same products.
func (g Group) overlaps(other Group) bool {
	return g.channels().Has(other.channels()) || g.Text != "" && strings.EqualFold(g.Text, other.Text) ||
		slices.ContainsFunc(g.ProductIDs, func(id string) bool { return slices.Contains(other.ProductIDs, id) })
}

// with returns the products of both groups.
func (g Group) with(other Group) Group {
	if g.IsZero() {
		return other
	}
	return Group{g.Text + " and " + other.Text, slices.Concat(g.Kinds, other.Kinds), slices.Concat(g.ProductIDs, other.ProductIDs)}
}

// Members returns each of the things that a group lists.
func (g Group) Members() (members []Group) {
	for _, k := range g.Kinds {
		members = append(members, Group{Text: k.label(g.Text), Kinds: []Kind{k}})
	}
	for _, id := range g.ProductIDs {
		members = append(members, Group{Text: id, ProductIDs: []string{id}})
	}
	return members
}

func (k Kind) label(otherwise string) string {
	if len(k.Media) == 1 {
		return k.Media[0].Label
	}
	return otherwise
}
