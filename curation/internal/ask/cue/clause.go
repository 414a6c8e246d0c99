package cue

import (
	"slices"
	"strings"
)

// LongestClause is the most cues in a clause to which the rules are put.
const LongestClause = 40

// Clause is the part of an ask that says one thing.
type Clause struct {
	Text string
	// Cues are those that the rules see, and Taken marks the ones that a rule has matched.
	Cues  []Cue
	Taken []bool
	// Thought counts the ask's sentences, and the conclusions that "so" draws within them.
	Thought int
	Mood    Mood
	// Aside says that it tells of another time, or goes on about something other than the plan.
	Aside bool
	// Concludes says that "so" leads it.
	Concludes bool
	// Own says that its subject is the buyer.
	Own bool
	// Wants says that it has a word such as "want", after which naming products is asking for them.
	Wants bool
	// Doubtful says that it is followed, though some of its words were not understood.
	Doubtful bool
	// Refused says that it asks for something that was not understood, or that a plan cannot give.
	Refused bool
}

// Mood is what a clause does.
type Mood uint8

// The moods.
const (
	Fragment  Mood = iota // "half on display"
	Request               // "cut display", "could we have less display"
	Statement             // "we are cutting display"
	Reason                // "because display is dear"
	Inquiry               // "why is display included?"
)

// Clauses cuts the cues at full stops, commas and conjunctions.
func (r *Ask) Clauses() (clauses []*Clause) {
	start, thought := 0, 0
	for i := 0; i <= len(r.Cues); i++ {
		if givesPurpose(r.Cues[start:], i-start) {
			r.Cues[i].Tag = "because"
		}
		boundary := At(r.Cues, i)
		conditional := (boundary.Is("if") || r.startsProviso(boundary)) && i > start
		if !conditional && (!boundary.Is(BoundaryTags...) || joinsWords(r.Cues, i)) {
			continue
		}
		if i > start {
			c := r.newClause(r.Cues[start:i], At(r.Cues, start-1))
			c.Thought = thought
			c.follow(clauses, At(r.Cues, start-1))
			clauses = append(clauses, c)
		}
		start = i + 1
		if conditional {
			start = i // the "if" belongs to the clause that it leads
		}
		if boundary.Is("stop", "so") {
			thought++
		}
	}
	return clauses
}

// startsProviso reports whether a cue is the "without" of "add radio without changing the total".
func (r *Ask) startsProviso(c Cue) bool {
	verb := r.Tokens.Text(c.To)
	return c.Is("no") && r.Tokens.Text(c.From) == "without" && strings.HasSuffix(verb, "ing") && verb != "streaming"
}

// givesPurpose reports whether the cue at i of a clause is the "to" of "add podcasts to reach commuters".
func givesPurpose(cues []Cue, i int) bool {
	infinitive := At(cues, i).Is("to") && At(cues, i+1).Is("word", "get", "keep", "avoid")
	if !infinitive || !At(cues, i-1).Is("group", "ref", "date", "length") {
		return false
	}
	return slices.ContainsFunc(cues[:i], func(c Cue) bool { return c.Is("more", "less", "drop", "add", "start", "end") })
}

// joinsWords reports whether the "and" or comma at i joins two words, and not two clauses:
// "start and finish", "news, politics or crime".
func joinsWords(cues []Cue, i int) bool {
	if !At(cues, i).Is("and", "comma") {
		return false
	}
	before, next := At(cues, i-1), nextCue(cues, i)
	after := At(cues, next)
	if before.Is("start") && after.Is("end") && cues[i].Is("and") || before.Is("date") && after.Is("date") {
		return true
	}
	listEnds := next <= i+2 && At(cues, nextCue(cues, next)).Is("stop", "comma", "and", "or", "products", "so", "but", "because")
	listed := after.Is("topic") || after.Is("group") && cues[i].Is("and")
	return listEnds && before.Is("topic") && listed
}

func (r *Ask) newClause(cues []Cue, lead Cue) *Clause {
	c := &Clause{Text: r.Quote(cues[0].From, cues[len(cues)-1].To)}
	has := func(tags ...string) bool { return slices.ContainsFunc(cues, func(c Cue) bool { return c.Is(tags...) }) }
	for _, cue := range cues {
		if !cue.Is(SilentTags...) {
			c.Cues = append(c.Cues, cue)
		}
	}
	c.Taken = make([]bool, len(c.Cues))
	c.Wants = has("want")
	first := At(cues, slices.IndexFunc(cues, func(c Cue) bool { return !c.Is("filler") }))
	subject := r.Tokens.Text(first.From)
	c.Own = first.Is("who") || subject == "ive" || subject == "weve"
	c.Concludes = lead.Is("so")
	switch {
	case has("question"):
		c.Mood = Inquiry
	case lead.Is("because"):
		c.Mood = Reason
	case has("please", "want") || first.Is(VerbTags...) && !first.Is("no") || r.unknownImperative(cues):
		c.Mood = Request
	case has("who", "is") || first.Is("the", "ref", "word", "topic"):
		c.Mood = Statement
	}
	c.Aside = has("past") && (c.Mood != Request || c.Cues[0].Is("past"))
	return c
}

// unknownImperative reports whether a clause opens with an unknown word that has an object, as "tack another week on" does.
func (r *Ask) unknownImperative(cues []Cue) bool {
	at := slices.IndexFunc(cues, func(c Cue) bool { return !c.Is("filler") })
	verb, object := At(cues, at), At(cues, at+1)
	if !verb.Is(UnknownTags...) || slices.ContainsFunc(cues, func(c Cue) bool { return c.Is("is") }) {
		return false
	}
	text := r.Tokens[verb.From].Text
	inflected := strings.HasSuffix(text, "s") || strings.HasSuffix(text, "ed") || strings.HasSuffix(text, "ing")
	if person := r.Tokens.Text(object.From); object.Is("filler") && (person == "him" || person == "us" || person == "me") {
		return !inflected
	}
	return !inflected && (object.Is("the", "ref", "some", "more", "length", "freed") || object.Is("group") && object.Value != "modified")
}

// follow lets a clause carry on the mood of the one that "and" joins it to.
func (c *Clause) follow(before []*Clause, lead Cue) {
	if len(before) == 0 || !lead.Is("and") {
		return
	}
	last := before[len(before)-1]
	subjectless := At(c.Cues, 0).Is("start", "end", "get", "word") && !c.Own && c.Mood != Request
	elsewhere := last.Aside || last.Mood == Statement && !last.Own && At(last.Cues, 0).Is(UnknownTags...)
	c.Aside = c.Aside || subjectless && elsewhere
	if c.Mood == Fragment || last.Mood == Inquiry && c.Mood != Request {
		c.Mood, c.Wants = last.Mood, last.Wants
	}
}

// Tells reports whether the clause says how things are, and does not ask.
func (c *Clause) Tells() bool { return c.Mood == Statement || c.Mood == Reason }

// Has reports whether the clause has a cue with one of some tags, taken or not.
func (c *Clause) Has(tags ...string) bool {
	return slices.ContainsFunc(c.Cues, func(c Cue) bool { return c.Is(tags...) })
}

// TakesAll reports whether the clause speaks of all the money that some products have: "its budget".
func (c *Clause) TakesAll() bool {
	return slices.ContainsFunc(c.Cues, func(c Cue) bool { return c.Is("freed") && c.Value == "all" })
}

// Left returns the cues with these tags that no rule took.
func (c *Clause) Left(tags ...string) (cues []Cue) {
	for i, cue := range c.Cues {
		if !c.Taken[i] && cue.Is(tags...) {
			cues = append(cues, cue)
		}
	}
	return cues
}
