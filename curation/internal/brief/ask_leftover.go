package brief

import "slices"

// mostUnknown is how many unknown words a clause may have and still be followed, as partly understood.
const mostUnknown = 3

// account decides, from the words that no rule took, which of a clause's claims stand and what is reported as unread.
func (c *clause) account(claims []claim) []claim {
	if !slices.ContainsFunc(claims, claim.asks) {
		c.refused = c.demands(claims)
		return claims
	}
	if past := slices.IndexFunc(c.cues, func(c cue) bool { return c.is("past") }); past == 0 || past > 0 && c.mood != request {
		return slices.DeleteFunc(claims, claim.asks)
	}
	if c.obstructed(claims) {
		c.refused = !c.tells() || slices.ContainsFunc(claims, func(cl claim) bool { return cl.Op == Unclear })
		return nil
	}
	unknown := c.unknown(claims)
	for i := range claims {
		claims[i].weaken(unknown)
	}
	// What a statement says of other matters is background. In a request, it may be part of what is asked.
	if !c.tells() {
		if len(unknown) > mostUnknown || c.compound() && len(unknown) > 1 {
			c.refused = true
			return nil
		}
		c.doubtful = len(unknown)+len(c.left("more", "less", "add", "only", "up", "down", "later", "earlier", "start", "end", "except")) > 0
	}
	guessed := slices.ContainsFunc(claims, func(cl claim) bool { return cl.guess })
	if guessed || len(c.left("group", "size", "sum", "number", "drop", "swap", "cap", "floor", "over")) > 0 && c.mood != reason {
		c.doubtful = true
	}
	return claims
}

// asks reports whether a claim would change anything by itself.
func (c claim) asks() bool { return c.force != hint && c.link < acts }

// demands reports whether a clause that makes no change of its own asks for something all the same.
func (c *clause) demands(claims []claim) bool {
	unread := c.left(slices.Concat(unknownTags, amountTags, []string{"group", "beyond", "asset", "date", "length", "price", "metric", "do"})...)
	if len(claims) > 0 {
		unread = c.left("beyond", "price")
	}
	if len(claims) == 0 && c.has("more", "less", "drop", "swap", "move", "cap", "later", "earlier") && !c.tells() {
		return true
	}
	return len(unread) > 0 && (c.mood == request || c.mood == inquiry)
}

// obstructed reports whether what is left of a clause changes the sense of its claims, so that none can be followed.
func (c *clause) obstructed(claims []claim) bool {
	if c.mood == inquiry || len(c.left("beyond", "asset", "price", "metric", "if")) > 0 {
		return true
	}
	negations := c.left("not", "no")
	timed := slices.ContainsFunc(c.left("date", "length", "extension"), func(c cue) bool { return !c.season })
	ofProducts := slices.ContainsFunc(claims, func(cl claim) bool { return !cl.Group.IsZero() && cl.asks() && cl.Op != Keep })
	for _, cl := range claims {
		switch {
		case cl.Op == Unclear && cl.link == alone, len(c.left("only")) > 0 && len(c.left(unknownTags...)) > 0 && !c.tells():
			return true
		case len(negations) > 0 && negations[0].from < cl.at && cl.asks():
			return true
		case (cl.OfDates() || cl.guess) && !c.tells() && cl.ofAnotherThing():
			return true
		case cl.Op == SetBudget && len(c.left("group")) > 0 && (!c.has("budget") || cl.Size.IsZero()):
			return true // the sum may be that group's
		case cl.OfDates() && (ofProducts || len(c.left("group")) > 0), ofProducts && timed:
			return true // every line has the plan's dates, so "more video in March" cannot be done
		}
	}
	return false
}

// ofAnotherThing reports whether the verb's object is an unknown thing: "push our call back", "lower the volume on radio".
func (c claim) ofAnotherThing() bool {
	at := slices.IndexFunc(c.clause.cues, func(cue cue) bool { return cue.noun })
	return at > 0 && c.clause.cues[at-1].is(verbTags...) && slices.ContainsFunc(c.skipped, func(word cue) bool { return word.noun })
}

// unknown returns the words of a clause that nothing explains, in their order.
func (c *clause) unknown(claims []claim) []cue {
	words := c.left(unknownTags...)
	for _, cl := range claims {
		words = append(words, cl.skipped...)
	}
	slices.SortFunc(words, func(a, b cue) int { return a.from - b.from })
	return slices.CompactFunc(words, func(a, b cue) bool { return a.from == b.from })
}

// compound reports whether a channel only describes an unknown thing, as in "the podcast transcript".
func (c *clause) compound() bool {
	for i, cue := range c.cues {
		if next := cueAt(c.cues, i+1); cue.is("group") && next.is(unknownTags...) && next.from == cue.to {
			return true
		}
	}
	return false
}

// weaken lowers the force of a claim in a clause that tells, and does not ask.
func (c *claim) weaken(unknown []cue) {
	if !c.clause.tells() || !c.asks() {
		return
	}
	// "Our customers hear more radio" and "the sale ends on Friday" are about something other than the plan.
	foreign := len(unknown) > 0 && unknown[0].from < c.at && (!c.clause.own || len(unknown) > 1 || c.OfDates())
	switch {
	case c.Op == SetBudget || c.Op == CapBudget:
		if len(unknown) > mostUnknown || foreign && !c.clause.has("budget") && (c.Sign == 0 || c.Size.Amount.IsZero()) {
			c.force = hint
		} else if len(unknown) > 0 {
			c.force = wish
		}
	case foreign && (c.force == order || c.OfDates()), len(unknown) > mostUnknown, c.clause.compound() && c.force == order && len(unknown) > 1:
		c.force = hint
	case len(unknown) > 0 || c.clause.mood == reason:
		c.force = wish
	}
}
