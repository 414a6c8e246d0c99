package cue

import (
	"slices"
)

// joinGroups makes one cue of each description of products, and then of each list of them.
func (r *Ask) joinGroups(cues []Cue) []Cue {
	var joined []Cue
	for i := 0; i < len(cues); i++ {
		c := cues[i]
		if c.Is("group") {
			joined, c = r.withModifiers(joined, c)
			c, i = r.withTail(cues, i, c)
		} else if c.Is("products") && !At(cues, i+1).Is("group") {
			joined, c = r.bySubject(joined, c)
		}
		if last := len(joined) - 1; c.Is("products") && At(joined, last).Is("ref") {
			joined[last].To = c.To // "that line"
			continue
		}
		joined = append(joined, c)
	}
	return joinLists(joined)
}

// withModifiers takes the words just before a group into it: "sports podcasts", "the station screens".
func (r *Ask) withModifiers(before []Cue, c Cue) ([]Cue, Cue) {
	const most = 2
	start := len(before)
	for start > 0 && len(before)-start < most && before[start-1].Is(UnknownTags...) {
		start--
	}
	// Unless something leads them, a word that is not known may be a verb: "jettison radio".
	if lead := At(before, start-1); !lead.Is("the", "some", "ref") && !lead.Is(VerbTags...) {
		for start < len(before) && before[start].Is("word") {
			start++
		}
	}
	if start < len(before) && len(c.kinds) == 1 {
		c.kinds = []string{r.Quote(before[start].From, c.From) + " " + c.kinds[0]}
		c.From, c.Value = before[start].From, "modified"
		before = before[:start]
	}
	if last := len(before) - 1; At(before, last).Is("ref", "these") && r.Tokens[before[last].From].Text != "it" {
		before[last].Tag = "the" // "those banners"
	}
	return before, c
}

// bySubject makes a group of products that are called by what they are about: "the therapy show", "that gardening site".
func (r *Ask) bySubject(before []Cue, c Cue) ([]Cue, Cue) {
	const most = 2
	start := len(before)
	for start > 0 && len(before)-start < most && before[start-1].Is("topic") {
		start--
	}
	definite := start > 0 && slices.Contains([]string{"the", "that", "those"}, r.Tokens.Text(before[start-1].To-1))
	if start == len(before) || !definite {
		return before, c
	}
	subject := r.Quote(before[start].From, c.From)
	if before[start-1].Is("ref", "these") {
		before[start-1].Tag = "the"
	}
	return before[:start], Cue{Tag: "group", Value: "modified", From: before[start].From, To: c.To, kinds: []string{subject}}
}

// withTail takes what follows a group into it: "video pre-roll", "the radio budget", "TV in Brazil".
// It returns the last cue that it took.
func (r *Ask) withTail(cues []Cue, i int, c Cue) (Cue, int) {
	for {
		next, after := At(cues, i+1), At(cues, i+2)
		switch {
		case next.Is("budget", "products"), next.Is("flight") && next.Value == "noun":
		case next.Is("group") && len(c.products) > 0 && len(next.products) == 0:
			c.To = next.To // "the Open Sign newsletter"
		case next.Is("group") && len(next.products) > 0 && len(c.products) == 0:
			c.To = next.To
			c.kinds = nil
			c.products = next.products
		case next.Is("group") && len(c.kinds) == 1 && len(next.kinds) == 1:
			c.To, c.kinds = next.To, []string{c.kinds[0] + " " + next.kinds[0]}
		case len(c.kinds) == 1 && after.Is("topic") && (after.Value == "place" && next.Is("on") || r.Tokens.Text(next.From) == "about"):
			c.To, c.kinds = after.To, []string{c.kinds[0] + " " + r.Quote(next.From, after.To)}
			i++
		default:
			return c, i
		}
		i++
	}
}

// joinLists makes one group of "display, radio and print", but not in "cut display and radio can go".
func joinLists(cues []Cue) (joined []Cue) {
	for i := 0; i < len(cues); i++ {
		c := cues[i]
		for c.Is("group") {
			next := listedAfter(cues, i)
			if next < 0 || hasVerb(joined) && startsClause(cues, next) {
				break
			}
			c.To, c.Value = cues[next].To, ""
			c.kinds = slices.Concat(c.kinds, cues[next].kinds)
			c.products = slices.Concat(c.products, cues[next].products)
			i = next
		}
		joined = append(joined, c)
	}
	return joined
}

// listedAfter returns the group that follows the one at i in a list, or -1.
func listedAfter(cues []Cue, i int) int {
	at := i + 1
	comma := At(cues, at).Is("comma")
	if comma {
		at++
	}
	and := At(cues, at).Is("and", "or", "slash")
	if and {
		at++
	}
	for At(cues, at).Is("the", "filler") {
		at++
	}
	if !At(cues, at).Is("group") || !comma && !and {
		return -1
	}
	if !and && listedAfter(cues, at) < 0 && !At(cues, at+1).Is("stop") {
		return -1 // a comma alone joins only a list that goes on, or ends the sentence
	}
	return at
}

// hasVerb reports whether the clause that these cues end in has said anything yet.
func hasVerb(cues []Cue) bool {
	return slices.ContainsFunc(thisClause(cues), func(c Cue) bool { return !c.Is(SilentTags...) && !c.Is("no") })
}

// startsClause reports whether the group at i is the subject of what follows it.
func startsClause(cues []Cue, i int) bool {
	next := nextCue(cues, i)
	if At(cues, next).Is("up", "down", "out", "same") {
		return false // "take radio and print out"
	}
	return At(cues, next).Is(predicateTags...) && !At(cues, next).Is("only")
}

// joinPhrasalVerbs reads "squeeze it in" and "dial the banners back" as the lexicon reads "squeeze in" and "dial back".
func (r *Ask) joinPhrasalVerbs(cues []Cue) []Cue {
	for i, verb := range cues {
		object := nextCue(cues, i)
		if At(cues, object).Is("some") {
			object = nextCue(cues, object)
		}
		particle := nextCue(cues, object)
		if verb.Is(SilentTags...) || !At(cues, object).Is("ref", "these", "group", "flight") || !endsPhrasalVerb(cues, particle) {
			continue
		}
		together := &Ask{Tokens: slices.Concat(r.Tokens[verb.From:verb.To], r.Tokens[cues[particle].From:cues[particle].To])}
		whole := together.wordingAt(0, len(together.Tokens), true)
		if whole.To == len(together.Tokens) && (whole.Is("more", "less", "drop", "add") || whole.Is("later") && !cues[object].Is("group")) {
			cues[i].Tag, cues[particle].Tag = whole.Tag, "filler"
		}
	}
	return cues
}

// endsPhrasalVerb reports whether the cue at i may be a verb's particle, and not a preposition as in "take it off radio".
func endsPhrasalVerb(cues []Cue, i int) bool {
	if i >= len(cues) || cues[i].Is(BoundaryTags...) {
		return false
	}
	next := nextCue(cues, i)
	after := At(cues, next)
	return after.Is(BoundaryTags...) || after.Is("too", "no", "some", "all", "length") || after.Is("on") && At(cues, next+1).Is("length")
}
