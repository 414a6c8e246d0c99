package brief

import "slices"

// mostUnknown is how many unknown words a clause may have and still be followed, as partly understood.
const mostUnknown = 3

var (
	// blockingTags speak of something that a plan cannot do, or make a change depend on something.
	blockingTags = []string{"beyond", "asset", "price", "metric", "if"}
	// weightyTags matter wherever they are left over, and directingTags in a clause that asks.
	weightyTags   = []string{"group", "size", "sum", "number", "drop", "swap", "cap", "floor", "over"}
	directingTags = []string{"more", "less", "add", "only", "up", "down", "later", "earlier", "start", "end", "except"}
	// changingTags say, in any mood, that something should be otherwise.
	changingTags = []string{"more", "less", "drop", "swap", "toomuch", "toolittle", "thatmuch", "reject", "unwanted", "missing"}
	// datingTags show that a date or a length is the flight's.
	datingTags = []string{"start", "end", "longer", "shorter", "later", "earlier", "back", "move", "more", "add", "less", "extension", "from"}
)

// account decides, from the words that no rule took, which of a clause's claims stand and whether it was wholly understood.
func (c *clause) account(claims []askClaim) []askClaim {
	if !slices.ContainsFunc(claims, askClaim.asks) {
		c.refused = c.demands(len(claims) > 0)
		return claims
	}
	if c.aside {
		return slices.DeleteFunc(claims, askClaim.asks)
	}
	l := leftovers{clause: c, claims: claims, unknown: c.unknown(claims)}
	if slices.ContainsFunc(claims, l.obstruct) {
		c.refused, c.doubtful = !c.tells(), c.has(weightyTags...) || c.has("date", "length")
		return nil
	}
	for i := range claims {
		claims[i].force = max(claims[i].force, l.force(claims[i]))
	}
	c.doubtful = l.matter()
	return claims
}

// demands reports whether a clause that makes no change asks for something all the same.
// Explained says that a rule has made sense of it, as an opinion or the like.
func (c *clause) demands(explained bool) bool {
	asking := c.mood == request || c.mood == inquiry
	switch {
	case len(c.cues) > longestClause:
		return true
	case explained:
		return asking && len(c.left("beyond", "price")) > 0
	case c.has("more", "less", "drop", "add", "swap", "move", "cap", "later", "earlier"):
		return !c.tells()
	}
	return asking && c.has(slices.Concat(unknownTags, blockingTags, weightyTags, []string{"date", "length", "do"})...)
}

// unknown returns the words of a clause that nothing explains, in their order.
func (c *clause) unknown(claims []askClaim) []cue {
	words := c.left(unknownTags...)
	for _, cl := range claims {
		words = append(words, cl.skipped...)
	}
	slices.SortFunc(words, func(a, b cue) int { return a.from - b.from })
	return slices.CompactFunc(words, func(a, b cue) bool { return a.from == b.from })
}

// leftovers is what the rules left of a clause, beside the claims that they made of it.
type leftovers struct {
	*clause
	claims  []askClaim
	unknown []cue
}

// obstacles are the ways in which words left over change the sense of a claim, so that its clause cannot be followed.
var obstacles = [...]func(leftovers, askClaim) bool{
	leftovers.unclear, leftovers.blocked, leftovers.negated, leftovers.dated, leftovers.sumOfGroup,
	leftovers.qualified, leftovers.reported, leftovers.tooManyUnknown,
	leftovers.sweeping, leftovers.comparative, leftovers.otherObject, leftovers.otherDate,
}

func (l leftovers) obstruct(c askClaim) bool {
	return c.asks() && slices.ContainsFunc(obstacles[:], func(obstacle func(leftovers, askClaim) bool) bool { return obstacle(l, c) })
}

// unclear: "why is display included?", or what a rule says cannot be done.
func (l leftovers) unclear(c askClaim) bool { return l.mood == inquiry || c.Op == Unclear }

// blocked: "add a pixel to display". What follows "email is out" is only the reason for it.
func (l leftovers) blocked(c askClaim) bool {
	blockers := l.left(blockingTags...)
	explains := len(blockers) > 0 && c.force == wish && c.Op == Drop && l.has("unwanted", "keep") && blockers[0].from > c.at && !l.has("if")
	return len(blockers) > 0 && !explains
}

// negated: "nobody said that we should cut radio".
func (l leftovers) negated(c askClaim) bool {
	negations := l.left("not", "no", "reject")
	return len(negations) > 0 && negations[0].from < c.at
}

// dated: "more video in March". Every line has the plan's dates.
func (l leftovers) dated(c askClaim) bool {
	if c.Group.IsZero() || c.Op == Keep {
		return c.OfDates() && len(l.left("group")) > 0
	}
	return slices.ContainsFunc(l.left("date", "length", "extension"), func(left cue) bool { return !left.season }) ||
		slices.ContainsFunc(l.claims, func(other askClaim) bool { return other.OfDates() })
}

// sumOfGroup: a sum beside products that no rule took may be theirs, and not the total.
func (l leftovers) sumOfGroup(c askClaim) bool {
	return c.Op == SetBudget && len(l.left("group")) > 0 && (!l.has("budget") || c.Size.IsZero())
}

// qualified: "move our ad above the others in the email", "run radio only at breakfast".
func (l leftovers) qualified(c askClaim) bool {
	placed := !c.OfDates() && len(l.left("over", "rest", "after", "before", "do")) > 0
	return !l.tells() && (placed || len(l.left("only")) > 0 && len(l.left(unknownTags...)) > 0)
}

// reported: "we need evidence that the posters went up".
func (l leftovers) reported(c askClaim) bool {
	for i, word := range l.cues {
		if next := cueAt(l.cues, i+1); word.is(unknownTags...) && next.is("ref") && !l.taken[i+1] && next.from < c.at {
			return !l.tells()
		}
	}
	return false
}

// tooManyUnknown: in a request, unknown words may be part of what is asked. Fewer will do after a channel,
// as in "add the podcast transcript".
func (l leftovers) tooManyUnknown(c askClaim) bool {
	if c.Op == Cheaper || c.Op == Dearer || c.Op == Even {
		return len(l.unknown)+len(l.left("size")) > 0 // no products or figure bear these out
	}
	plainDate := c.OfDates() && !c.guess && len(c.skipped) == 0 && l.has("start", "end")
	return !l.tells() && !plainDate && (len(l.unknown) > mostUnknown || len(l.unknown) > 1 && l.leadsUnknown("group"))
}

// sweeping: "we don't want radio going quiet". Removing lines is not safe when the clause goes on to say what of them.
func (l leftovers) sweeping(c askClaim) bool {
	if c.Op == Only {
		return len(l.left("more", "less", "up", "down", "drop")) > 0
	}
	return c.Op == Drop && l.has("reject") && slices.ContainsFunc(l.left("get", "to", "is", "change"), func(left cue) bool {
		return left.from > c.at && len(l.unknown)+len(l.left(verbTags...)) > 0
	})
}

// comparative: "could the banners be less shouty", "lift awareness by 10%".
func (l leftovers) comparative(c askClaim) bool {
	placed := l.has("give") && l.has("on", "to") // "put more chips on radio"
	byPercent := c.Op == SetBudget && c.Size.Percent > 0 && !l.has("budget") && !l.tells()
	return (c.Op == More || c.Op == Less || byPercent) && l.leadsUnknown("more", "less") && !placed
}

// otherObject: "push our chat back a week". The verb's object is an unknown thing.
func (l leftovers) otherObject(c askClaim) bool {
	at := slices.IndexFunc(l.cues, func(cue cue) bool { return cue.noun })
	object := at > 0 && l.cues[at-1].is(verbTags...) && slices.ContainsFunc(c.skipped, func(word cue) bool { return word.noun })
	return object && !l.tells() && (c.guess || c.OfDates() && !l.has("by"))
}

// otherDate: "keep the plan secret until 1 May", "take it from our Q4 account".
func (l leftovers) otherDate(c askClaim) bool {
	if !c.OfDates() || len(l.unknown) == 0 || l.tells() || l.has("start", "end") {
		return false
	}
	return l.leadsUnknown("date") || !c.guess && !l.has(datingTags...) && !l.has("ref", "then")
}

// leadsUnknown reports whether a cue with one of the tags comes just before an unknown word.
func (l leftovers) leadsUnknown(tags ...string) bool {
	for _, c := range l.cues {
		if c.is(tags...) && slices.ContainsFunc(l.unknown, func(u cue) bool { return u.from == c.to }) {
			return true
		}
	}
	return false
}

// force returns the most that a claim can have in its clause. One that tells, and does not ask, may be about
// something other than the plan: "our customers hear more radio", "the sale ends on 3 May".
func (l leftovers) force(c askClaim) force {
	switch {
	case !l.tells() || !c.asks(), len(l.unknown) == 0 && l.mood != reason:
		return order
	case len(l.unknown) > mostUnknown:
		return hint
	case !l.otherSubject(c):
		return wish
	case c.Op == SetBudget || c.Op == CapBudget:
		// Whoever does it, adding a sum or setting the budget changes the total.
		if l.has("budget") || c.Sign != 0 && !c.Size.Amount.IsZero() {
			return wish
		}
	case c.force == wish && !c.OfDates():
		return wish // whoever thinks that there is too much display, there is too much
	}
	return hint
}

func (l leftovers) otherSubject(c askClaim) bool {
	if len(l.unknown) == 0 {
		return false
	}
	if l.own && len(l.unknown) == 1 && !c.OfDates() {
		return false
	}
	return l.unknown[0].from < c.at || c.guess && !l.own && c.Group.IsZero() || len(l.unknown) > 1 && l.leadsUnknown("group")
}

// matter reports whether the clause, though it is followed, has words that may change its sense.
// The unknown words of a statement are background.
func (l leftovers) matter() bool {
	if l.tells() {
		unsure := len(l.unknown) > 0 && len(l.left(directingTags...))+len(l.left("move", "from", "take")) > 0
		return l.mood != reason && (unsure || len(l.left(weightyTags...)) > 0)
	}
	return len(l.unknown)+len(l.left(weightyTags...))+len(l.left(directingTags...)) > 0
}
