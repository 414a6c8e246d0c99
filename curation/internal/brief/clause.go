package brief

import (
	"slices"
	"strings"
)

// clause is the part of an ask that says one thing.
type clause struct {
	text string
	// cues are those that the rules see, and taken marks the ones that a rule has matched.
	cues  []cue
	taken []bool
	// thought counts the ask's sentences, and the conclusions that "so" draws within them.
	thought int
	mood    mood
	// aside says that it tells of another time, or goes on about something other than the plan.
	aside bool
	// concludes says that "so" leads it.
	concludes bool
	// own says that its subject is the buyer.
	own bool
	// wants says that it has a word such as "want", after which naming products is asking for them.
	wants bool
	// doubtful says that it is followed, though some of its words were not understood.
	doubtful bool
	// refused says that it asks for something that was not understood, or that a plan cannot give.
	refused bool
}

// mood is what a clause does.
type mood uint8

const (
	fragment  mood = iota // "half on display"
	request               // "cut display", "could we have less display"
	statement             // "we are cutting display"
	reason                // "because display is dear"
	inquiry               // "why is display included?"
)

// clauses cuts the cues at full stops, commas and conjunctions.
func (r *askReader) clauses() (clauses []*clause) {
	start, thought := 0, 0
	for i := 0; i <= len(r.cues); i++ {
		if givesPurpose(r.cues[start:], i-start) {
			r.cues[i].tag = "because"
		}
		boundary := cueAt(r.cues, i)
		conditional := (boundary.is("if") || r.startsProviso(boundary)) && i > start
		if !conditional && (!boundary.is(boundaryTags...) || joinsWords(r.cues, i)) {
			continue
		}
		if i > start {
			c := r.newClause(r.cues[start:i], cueAt(r.cues, start-1))
			c.thought = thought
			c.follow(clauses, cueAt(r.cues, start-1))
			clauses = append(clauses, c)
		}
		start = i + btoi(!conditional)
		thought += btoi(boundary.is("stop", "so"))
	}
	return clauses
}

// startsProviso reports whether a cue is the "without" of "add radio without changing the total".
func (r *askReader) startsProviso(c cue) bool {
	return c.is("no") && r.ts.text(c.from) == "without" && strings.HasSuffix(r.ts.text(c.to), "ing") && r.ts.text(c.to) != "streaming"
}

// givesPurpose reports whether the cue at i of a clause is the "to" of "add podcasts to reach commuters".
func givesPurpose(cues []cue, i int) bool {
	infinitive := cueAt(cues, i).is("to") && cueAt(cues, i+1).is("word", "get", "keep", "avoid")
	if !infinitive || !cueAt(cues, i-1).is("group", "ref", "date", "length") {
		return false
	}
	return slices.ContainsFunc(cues[:i], func(c cue) bool { return c.is("more", "less", "drop", "add", "start", "end") })
}

// joinsWords reports whether the "and" or comma at i joins two words, and not two clauses:
// "start and finish", "news, politics or crime".
func joinsWords(cues []cue, i int) bool {
	if !cueAt(cues, i).is("and", "comma") {
		return false
	}
	before, next := cueAt(cues, i-1), nextCue(cues, i)
	after := cueAt(cues, next)
	if before.is("start") && after.is("end") && cues[i].is("and") || before.is("date") && after.is("date") {
		return true
	}
	listEnds := next <= i+2 && cueAt(cues, nextCue(cues, next)).is("stop", "comma", "and", "or", "products", "so", "but", "because")
	return listEnds && (before.is("topic") && after.is("topic") || before.is("topic") && after.is("group") && cues[i].is("and"))
}

func (r *askReader) newClause(cues []cue, lead cue) *clause {
	c := &clause{text: r.written(cues[0].from, cues[len(cues)-1].to)}
	has := func(tags ...string) bool { return slices.ContainsFunc(cues, func(c cue) bool { return c.is(tags...) }) }
	for _, cue := range cues {
		if !cue.is(silentTags...) {
			c.cues = append(c.cues, cue)
		}
	}
	c.taken, c.wants = make([]bool, len(c.cues)), has("want")
	first := cueAt(cues, slices.IndexFunc(cues, func(c cue) bool { return !c.is("filler") }))
	subject := r.ts.text(first.from)
	c.own, c.concludes = first.is("who") || subject == "ive" || subject == "weve", lead.is("so")
	switch {
	case has("question"):
		c.mood = inquiry
	case lead.is("because"):
		c.mood = reason
	case has("please", "want") || first.is(verbTags...) && !first.is("no") || r.unknownImperative(cues):
		c.mood = request
	case has("who", "is") || first.is("the", "ref", "word", "topic"):
		c.mood = statement
	}
	c.aside = has("past") && (c.mood != request || c.cues[0].is("past"))
	return c
}

// unknownImperative reports whether a clause opens with an unknown word that has an object, as "tack another week on" does.
func (r *askReader) unknownImperative(cues []cue) bool {
	at := slices.IndexFunc(cues, func(c cue) bool { return !c.is("filler") })
	verb, object := cueAt(cues, at), cueAt(cues, at+1)
	if !verb.is(unknownTags...) || slices.ContainsFunc(cues, func(c cue) bool { return c.is("is") }) {
		return false
	}
	text := r.ts[verb.from].text
	inflected := strings.HasSuffix(text, "s") || strings.HasSuffix(text, "ed") || strings.HasSuffix(text, "ing")
	if person := r.ts.text(object.from); object.is("filler") && (person == "him" || person == "us" || person == "me") {
		return !inflected
	}
	return !inflected && (object.is("the", "ref", "some", "more", "length", "freed") || object.is("group") && object.value != "modified")
}

// follow lets a clause carry on the mood of the one that "and" joins it to.
func (c *clause) follow(before []*clause, lead cue) {
	if len(before) == 0 || !lead.is("and") {
		return
	}
	last := before[len(before)-1]
	subjectless := cueAt(c.cues, 0).is("start", "end", "get", "word") && !c.own && c.mood != request
	c.aside = c.aside || subjectless && (last.aside || last.mood == statement && !last.own && cueAt(last.cues, 0).is(unknownTags...))
	if c.mood == fragment || last.mood == inquiry && c.mood != request {
		c.mood, c.wants = last.mood, last.wants
	}
}

// tells reports whether the clause says how things are, and does not ask.
func (c *clause) tells() bool { return c.mood == statement || c.mood == reason }

func (c *clause) has(tags ...string) bool {
	return slices.ContainsFunc(c.cues, func(c cue) bool { return c.is(tags...) })
}

// takesAll reports whether the clause speaks of all the money that some products have: "its budget".
func (c *clause) takesAll() bool {
	return slices.ContainsFunc(c.cues, func(c cue) bool { return c.is("freed") && c.value == "all" })
}

// left returns the cues with these tags that no rule took.
func (c *clause) left(tags ...string) (cues []cue) {
	for i, cue := range c.cues {
		if !c.taken[i] && cue.is(tags...) {
			cues = append(cues, cue)
		}
	}
	return cues
}
