package ask

import (
	"slices"

	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/ask/cue"
	"github.com/avails/avails/curation/internal/ask/rule"
)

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
func account(c *cue.Clause, claims []rule.Claim) []rule.Claim {
	if !slices.ContainsFunc(claims, rule.Claim.Asks) {
		c.Refused = demands(c, len(claims) > 0)
		return claims
	}
	if c.Aside {
		return slices.DeleteFunc(claims, rule.Claim.Asks)
	}
	l := leftovers{Clause: c, claims: claims, unknown: unknownWords(c, claims)}
	if slices.ContainsFunc(claims, l.obstruct) {
		c.Refused = !c.Tells()
		c.Doubtful = c.Has(weightyTags...) || c.Has("date", "length")
		return nil
	}
	for i := range claims {
		claims[i].Force = max(claims[i].Force, l.force(claims[i]))
	}
	c.Doubtful = l.matter()
	return claims
}

// demands reports whether a clause that makes no change asks for something all the same.
// Explained says that a rule has made sense of it, as an opinion or the like.
func demands(c *cue.Clause, explained bool) bool {
	asking := c.Mood == cue.Request || c.Mood == cue.Inquiry
	switch {
	case len(c.Cues) > cue.LongestClause:
		return true
	case explained:
		return asking && len(c.Left("beyond", "price")) > 0
	case c.Has("more", "less", "drop", "add", "swap", "move", "cap", "later", "earlier"):
		return !c.Tells()
	}
	return asking && c.Has(slices.Concat(cue.UnknownTags, blockingTags, weightyTags, []string{"date", "length", "do"})...)
}

// unknownWords returns the words of a clause that nothing explains, in their order.
func unknownWords(c *cue.Clause, claims []rule.Claim) []cue.Cue {
	words := c.Left(cue.UnknownTags...)
	for _, cl := range claims {
		words = append(words, cl.Skipped...)
	}
	slices.SortFunc(words, func(a, b cue.Cue) int { return a.From - b.From })
	return slices.CompactFunc(words, func(a, b cue.Cue) bool { return a.From == b.From })
}

// leftovers is what the rules left of a clause, beside the claims that they made of it.
type leftovers struct {
	*cue.Clause
	claims  []rule.Claim
	unknown []cue.Cue
}

// obstacles are the ways in which words left over change the sense of a claim, so that its clause cannot be followed.
var obstacles = [...]func(leftovers, rule.Claim) bool{
	leftovers.unclear, leftovers.blocked, leftovers.negated, leftovers.dated, leftovers.sumOfGroup,
	leftovers.qualified, leftovers.reported, leftovers.tooManyUnknown,
	leftovers.sweeping, leftovers.comparative, leftovers.otherObject, leftovers.otherDate,
}

func (l leftovers) obstruct(c rule.Claim) bool {
	return c.Asks() && slices.ContainsFunc(obstacles[:], func(obstacle func(leftovers, rule.Claim) bool) bool { return obstacle(l, c) })
}

// unclear: "why is display included?", or what a rule says cannot be done.
func (l leftovers) unclear(c rule.Claim) bool { return l.Mood == cue.Inquiry || c.Op == change.Unclear }

// blocked: "add a pixel to display". What follows "email is out" is only the reason for it.
func (l leftovers) blocked(c rule.Claim) bool {
	blockers := l.Left(blockingTags...)
	if len(blockers) == 0 {
		return false
	}
	verdict := c.Force == rule.Wish && c.Op == change.Drop && l.Has("unwanted", "keep")
	explains := verdict && blockers[0].From > c.At && !l.Has("if")
	return !explains
}

// negated: "nobody said that we should cut radio".
func (l leftovers) negated(c rule.Claim) bool {
	negations := l.Left("not", "no", "reject")
	return len(negations) > 0 && negations[0].From < c.At
}

// dated: "more video in March". Every line has the plan's dates.
func (l leftovers) dated(c rule.Claim) bool {
	if c.Group.IsZero() || c.Op == change.Keep {
		return c.OfDates() && len(l.Left("group")) > 0
	}
	return slices.ContainsFunc(l.Left("date", "length", "extension"), func(left cue.Cue) bool { return !left.Season }) ||
		slices.ContainsFunc(l.claims, func(other rule.Claim) bool { return other.OfDates() })
}

// sumOfGroup: a sum beside products that no rule took may be theirs, and not the total.
func (l leftovers) sumOfGroup(c rule.Claim) bool {
	return c.Op == change.SetBudget && len(l.Left("group")) > 0 && (!l.Has("budget") || c.Size.IsZero())
}

// qualified: "move our ad above the others in the email", "run radio only at breakfast".
func (l leftovers) qualified(c rule.Claim) bool {
	placed := !c.OfDates() && len(l.Left("over", "rest", "after", "before", "do")) > 0
	return !l.Tells() && (placed || len(l.Left("only")) > 0 && len(l.Left(cue.UnknownTags...)) > 0)
}

// reported: "we need evidence that the posters went up".
func (l leftovers) reported(c rule.Claim) bool {
	for i, word := range l.Cues {
		if next := cue.At(l.Cues, i+1); word.Is(cue.UnknownTags...) && next.Is("ref") && !l.Taken[i+1] && next.From < c.At {
			return !l.Tells()
		}
	}
	return false
}

// tooManyUnknown: in a request, unknown words may be part of what is asked. Fewer will do after a channel,
// as in "add the podcast transcript".
func (l leftovers) tooManyUnknown(c rule.Claim) bool {
	if c.Op == change.Cheaper || c.Op == change.Dearer || c.Op == change.Even {
		return len(l.unknown)+len(l.Left("size")) > 0 // no products or figure bear these out
	}
	plainDate := c.OfDates() && !c.Guess && len(c.Skipped) == 0 && l.Has("start", "end")
	return !l.Tells() && !plainDate && (len(l.unknown) > mostUnknown || len(l.unknown) > 1 && l.leadsUnknown("group"))
}

// sweeping: "we don't want radio going quiet". Removing lines is not safe when the clause goes on to say what of them.
func (l leftovers) sweeping(c rule.Claim) bool {
	if c.Op == change.Only {
		return len(l.Left("more", "less", "up", "down", "drop")) > 0
	}
	return c.Op == change.Drop && l.Has("reject") && slices.ContainsFunc(l.Left("get", "to", "is", "change"), func(left cue.Cue) bool {
		return left.From > c.At && len(l.unknown)+len(l.Left(cue.VerbTags...)) > 0
	})
}

// comparative: "could the banners be less shouty", "lift awareness by 10%".
func (l leftovers) comparative(c rule.Claim) bool {
	placed := l.Has("give") && l.Has("on", "to") // "put more chips on radio"
	byPercent := c.Op == change.SetBudget && c.Size.Percent > 0 && !l.Has("budget") && !l.Tells()
	return (c.Op == change.More || c.Op == change.Less || byPercent) && l.leadsUnknown("more", "less") && !placed
}

// otherObject: "push our chat back a week". The verb's object is an unknown thing.
func (l leftovers) otherObject(c rule.Claim) bool {
	at := slices.IndexFunc(l.Cues, func(cue cue.Cue) bool { return cue.Noun })
	object := at > 0 && l.Cues[at-1].Is(cue.VerbTags...) && slices.ContainsFunc(c.Skipped, func(word cue.Cue) bool { return word.Noun })
	return object && !l.Tells() && (c.Guess || c.OfDates() && !l.Has("by"))
}

// otherDate: "keep the plan secret until 1 May", "take it from our Q4 account".
func (l leftovers) otherDate(c rule.Claim) bool {
	if !c.OfDates() || len(l.unknown) == 0 || l.Tells() || l.Has("start", "end") {
		return false
	}
	return l.leadsUnknown("date") || !c.Guess && !l.Has(datingTags...) && !l.Has("ref", "then")
}

// leadsUnknown reports whether a cue with one of the tags comes just before an unknown word.
func (l leftovers) leadsUnknown(tags ...string) bool {
	for _, c := range l.Cues {
		if c.Is(tags...) && slices.ContainsFunc(l.unknown, func(u cue.Cue) bool { return u.From == c.To }) {
			return true
		}
	}
	return false
}

// force returns the most that a claim can have in its clause. One that tells, and does not ask, may be about
// something other than the plan: "our customers hear more radio", "the sale ends on 3 May".
func (l leftovers) force(c rule.Claim) rule.Force {
	switch {
	case !l.Tells() || !c.Asks(), len(l.unknown) == 0 && l.Mood != cue.Reason:
		return rule.Order
	case len(l.unknown) > mostUnknown:
		return rule.Hint
	case !l.otherSubject(c):
		return rule.Wish
	case c.Op == change.SetBudget || c.Op == change.CapBudget:
		// Whoever does it, adding a sum or setting the budget changes the total.
		if l.Has("budget") || c.Sign != 0 && !c.Size.Amount.IsZero() {
			return rule.Wish
		}
	case c.Force == rule.Wish && !c.OfDates():
		return rule.Wish // whoever thinks that there is too much display, there is too much
	}
	return rule.Hint
}

func (l leftovers) otherSubject(c rule.Claim) bool {
	if len(l.unknown) == 0 {
		return false
	}
	if l.Own && len(l.unknown) == 1 && !c.OfDates() {
		return false
	}
	leads := l.unknown[0].From < c.At
	unattached := c.Guess && !l.Own && c.Group.IsZero()
	return leads || unattached || len(l.unknown) > 1 && l.leadsUnknown("group")
}

// matter reports whether the clause, though it is followed, has words that may change its sense.
// The unknown words of a statement are background.
func (l leftovers) matter() bool {
	if l.Tells() {
		unsure := len(l.unknown) > 0 && len(l.Left(directingTags...))+len(l.Left("move", "from", "take")) > 0
		return l.Mood != cue.Reason && (unsure || len(l.Left(weightyTags...)) > 0)
	}
	return len(l.unknown)+len(l.Left(weightyTags...))+len(l.Left(directingTags...)) > 0
}
