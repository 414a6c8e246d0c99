package brief

import "slices"

// joinPhrasalVerbs reads "squeeze it in" and "dial the banners back" as the lexicon reads "squeeze in" and "dial back".
func (r *askReader) joinPhrasalVerbs(cues []cue) []cue {
	for i, verb := range cues {
		object := nextCue(cues, i)
		if cueAt(cues, object).is("some") {
			object = nextCue(cues, object)
		}
		particle := nextCue(cues, object)
		if verb.is(silentTags...) || !cueAt(cues, object).is("ref", "these", "group", "flight") || !endsPhrasalVerb(cues, particle) {
			continue
		}
		together := &askReader{ts: slices.Concat(r.ts[verb.from:verb.to], r.ts[cues[particle].from:cues[particle].to])}
		whole := together.wordingAt(0, len(together.ts), true)
		if whole.to == len(together.ts) && (whole.is("more", "less", "drop", "add") || whole.is("later") && !cues[object].is("group")) {
			cues[i].tag, cues[particle].tag = whole.tag, "filler"
		}
	}
	return cues
}

// endsPhrasalVerb reports whether the cue at i may be a verb's particle, and not a preposition as in "take it off radio".
func endsPhrasalVerb(cues []cue, i int) bool {
	if i >= len(cues) || cues[i].is(boundaryTags...) {
		return false
	}
	next := nextCue(cues, i)
	after := cueAt(cues, next)
	return after.is(boundaryTags...) || after.is("too", "no", "some", "all", "length") || after.is("on") && cueAt(cues, next+1).is("length")
}
