package brief

import (
	"slices"
	"strings"
	"time"
)

// settle weighs the claims of a whole ask against each other, and adds what was not understood.
func (r *askReader) settle(made []askClaim, clauses []*clause) (changes []Change) {
	claims := withoutConditioned(made, clauses)
	claims = strongest(withoutHaggling(claims), clauses)
	claims = followLinks(oneTotal(claims))
	claims = append(claims, r.lacking(claims, clauses)...)
	for _, c := range claims {
		changes = append(changes, c.Change)
	}
	separateChannels(changes)
	for _, c := range clauses {
		followed := slices.ContainsFunc(claims, func(cl askClaim) bool { return cl.clause == c })
		guessed := slices.ContainsFunc(claims, func(cl askClaim) bool {
			return cl.clause == c && (cl.guess || cl.force == hint && cl.OfDates())
		})
		if c.refused || c.doubtful || guessed || r.passedOver(c, made, claims) {
			changes = append(changes, Change{Op: Unclear, Text: c.text, Partly: followed})
		}
	}
	return changes
}

// withoutConditioned removes the claims that hang on a condition or a limit that a plan cannot express.
// They are not safe alone: "drop display if it underperforms", "add radio, but only at breakfast".
func withoutConditioned(claims []askClaim, clauses []*clause) []askClaim {
	for _, c := range clauses {
		limit := len(c.left("only")) > 0 && len(c.left("beyond", "date", "length")) > 0 && c.mood != statement
		if len(c.left("if")) == 0 && !limit {
			continue
		}
		claims = slices.DeleteFunc(claims, func(cl askClaim) bool {
			conditioned := cl.clause.thought == c.thought
			cl.clause.refused = cl.clause.refused || conditioned && cl.asks()
			return conditioned
		})
	}
	return claims
}

// withoutHaggling removes the "ten per cent off" that goes with a request for a discount. It is no cut in the budget.
func withoutHaggling(claims []askClaim) []askClaim {
	if !slices.ContainsFunc(claims, func(cl askClaim) bool { return cl.Op == Discount }) {
		return claims
	}
	return slices.DeleteFunc(claims, func(cl askClaim) bool {
		haggles := cl.Op == SetBudget && cl.Size.Percent > 0 && !cl.clause.has("budget")
		cl.clause.refused = cl.clause.refused || haggles
		return haggles
	})
}

// strongest keeps the orders, the wishes that nothing outweighs, and the hints that the ask says to act on.
func strongest(claims []askClaim, clauses []*clause) (kept []askClaim) {
	t := toneOf(claims, clauses)
	for _, c := range claims {
		outweighed := slices.ContainsFunc(claims, func(other askClaim) bool { return other.outweighs(c) || other.reverses(c) })
		if c.link < acts && !outweighed && t.admits(c, claims) {
			kept = append(kept, c)
		}
	}
	return kept
}

// askTone is what an ask as a whole says about acting on its weaker claims.
type askTone struct {
	// satisfied says that it asks for no change, and elsewhere that its complaints lead up to something that a plan cannot give.
	satisfied, elsewhere bool
	// urges says to act on its hints, and concludes that it draws a conclusion from them: "stock lands on 6 May, so plan for that".
	urges, concludes bool
}

func toneOf(claims []askClaim, clauses []*clause) (t askTone) {
	var ordered, changes bool
	for _, c := range claims {
		ordered = ordered || c.force == order && c.asks() && c.Op != Discount && c.Op != Keep
		changes = changes || c.asks() && c.Op != Keep
		t.satisfied = t.satisfied || c.link == content
		t.elsewhere = t.elsewhere || c.link == content || c.Op == Discount
		t.urges = t.urges || c.link == acts
	}
	conditional := slices.ContainsFunc(clauses, func(c *clause) bool { return len(c.left("if")) > 0 })
	for _, c := range clauses {
		t.elsewhere = t.elsewhere || c.refused && c.has(blockingTags...)
		t.urges = t.urges || !ordered && !conditional && c.urges()
		t.concludes = t.concludes || !ordered && c.concludes && !c.has(blockingTags...) && !c.has("do")
	}
	t.satisfied, t.elsewhere = t.satisfied && !changes, t.elsewhere && !ordered
	return t
}

func (t askTone) admits(c askClaim, all []askClaim) bool {
	switch {
	case t.satisfied:
		return false
	case c.force == order:
		return true
	case t.elsewhere:
		return false
	}
	return c.force == wish || t.urges || t.concludes && c.OfDates() || c.completes(all)
}

// urges reports whether a clause asks, in a few words that are not known, for something to be done
// about what was just said: "the client adores radio, so give it some rocket fuel".
func (c *clause) urges() bool {
	return c.refused && !c.tells() && c.mood != inquiry && c.has("ref", "more", "less", "drop") && len(c.left(unknownTags...)) <= mostUnknown &&
		!c.has(blockingTags...) && !c.has("do", "not", "date", "keep")
}

// outweighs reports whether a claim speaks of the same thing as a weaker one, and so has the say.
func (c askClaim) outweighs(weaker askClaim) bool {
	switch {
	case c.link >= acts || c.force >= weaker.force:
		return false
	case weaker.OfDates():
		return c.OfDates() && c.movesDates() && (weaker.force == hint || weaker.Op == Delay || c.edges()&weaker.edges() != 0)
	case weaker.Op == SetBudget || weaker.Op == CapBudget:
		return c.Op == SetBudget && !c.Size.IsZero() || c.Op == CapBudget || c.Op == Keep && c.Group.IsZero()
	case c.Op == Keep && c.Bound == Unclear && weaker.force == wish && weaker.Op != Drop && c.at < weaker.at:
		return false // "don't drop video, it is just too heavy"
	case weaker.Op == Drop && c.Op == Shift && c.Size.IsZero():
		return false // "we have no audio, so move money from it to video"
	}
	return c.Group.overlaps(weaker.Group) || c.To.overlaps(weaker.Group) && weaker.Op != Less && weaker.Op != Drop
}

var reversedBy = map[Op][]Op{Add: {Drop}, Drop: {Add, Keep, More}, Less: {More}, More: {Less, Drop}}

// reverses reports whether a claim takes back an earlier one, or puts a figure on it: "No cinema? Please put some in."
func (c askClaim) reverses(earlier askClaim) bool {
	measured := c.Op == Share && earlier.Size.IsZero() && (earlier.Op == More || earlier.Op == Less)
	opposed := measured || slices.Contains(reversedBy[earlier.Op], c.Op) && c.link == alone
	same := !c.Group.IsZero() && strings.EqualFold(c.Group.Text, earlier.Group.Text)
	return opposed && same && c.at > earlier.at && c.force <= earlier.force
}

// completes reports whether a hint supplies what an order leaves out: the date that goes with
// "keep the same end", or the products whose money "should go to video".
func (c askClaim) completes(claims []askClaim) bool {
	return slices.ContainsFunc(claims, func(other askClaim) bool {
		return other.force == order && (c.OfDates() && other.OfDates() || c.Op == Less && other.link == receives && other.at > c.at &&
			other.clause.has("freed", "ref") && !slices.ContainsFunc(claims, func(source askClaim) bool { return source.asks() && source.frees() }))
	})
}

func (c Change) movesDates() bool { return c.Sign != 0 || !c.Flight.IsZero() }

// edges returns a bit for each end of the flight that a change sets.
func (c Change) edges() int {
	const first, last = 1, 2
	return first*btoi(c.Op == Delay || c.Op == MoveStart || !c.Flight.Start.IsZero()) |
		last*btoi(c.Op == Delay || c.Op == MoveEnd || c.Op == Reschedule && (!c.Flight.End.IsZero() || c.Flight.Days > 0))
}

// frees reports whether a change leaves money to be placed.
func (c Change) frees() bool {
	return (c.Op == Less || c.Op == Drop) && !c.Group.IsZero() || c.Op == SetBudget && c.Sign >= 0
}

// oneTotal keeps one of several ways of saying the same total: a sum before a difference, and the later before the earlier.
func oneTotal(claims []askClaim) []askClaim {
	best, bestMerit := -1, 0
	for i, c := range claims {
		if merit := 1 + btoi(!c.Size.IsZero()) + btoi(c.Sign == 0); c.Op == SetBudget && merit >= bestMerit {
			best, bestMerit = i, merit
		}
	}
	var kept []askClaim
	for i, c := range claims {
		if c.Op != SetBudget || i == best {
			kept = append(kept, c)
		}
	}
	return kept
}

// separateChannels makes "video" mean online video in "less video, more CTV", and in a list of shares that has both.
func separateChannels(changes []Change) {
	for _, wide := range changes {
		for _, narrow := range changes {
			inner := narrow.Group.channels()
			plain := len(narrow.Group.Kinds) > 0 && len(narrow.Group.Kinds[0].Terms) == 0
			if !plain || wide.Op == narrow.Op && wide.Op != Share || wide.Op == Cap || wide.Op == Floor || narrow.Op == Cap || narrow.Op == Floor {
				continue
			}
			for _, k := range wide.Group.Kinds {
				if len(k.Media) == 1 && k.Media[0].Channels&^inner != 0 {
					k.Media[0].Channels &^= inner
				}
			}
		}
	}
}

// passedOver reports whether a clause names products or a figure that no change is about.
// That may be a reason, or a request in words that the rules lack, so it is reported.
// Made are the claims that the rules made, and claims those that stand.
func (r *askReader) passedOver(c *clause, made, claims []askClaim) bool {
	if c.aside || c.mood == reason {
		return false
	}
	if c.saysMore(claims) {
		return true
	}
	// Praise may go unanswered, but not a complaint, a sum or a date.
	if slices.ContainsFunc(made, func(cl askClaim) bool {
		return cl.clause == c && cl.force != order && cl.Op != More && cl.link < acts && !covered(cl, claims)
	}) {
		return true
	}
	return slices.ContainsFunc(c.left("group", "sum", "size", "date", "length", "extension"), func(left cue) bool {
		if left.is("group") {
			return !covered(askClaim{Change: Change{Group: r.groupOf([]cue{left})}}, claims)
		}
		return !left.season && !slices.ContainsFunc(claims, func(cl askClaim) bool { return cl.uses(left) })
	})
}

// saysMore reports whether a clause that no rule touched may hold the point of the ask. It may if it has a pronoun and
// a word for a change, or any unknown word when all the rest of the ask only says what is to stay.
func (c *clause) saysMore(claims []askClaim) bool {
	if slices.Contains(c.taken, true) {
		return false
	}
	changes := slices.ContainsFunc(claims, func(cl askClaim) bool { return cl.Op != Keep && (!cl.OfDates() || cl.movesDates()) })
	if len(claims) > 0 && !changes {
		return c.has(unknownTags...) || c.has(changingTags...)
	}
	return c.has("ref", "freed", "budget", "flight") && c.has(changingTags...)
}

// uses reports whether a change has a figure, or for a date, one within a day of it.
func (c Change) uses(figure cue) bool {
	near := func(a, b time.Time) bool { return a.Sub(b).Abs() <= 24*time.Hour }
	switch figure.tag {
	case "date":
		return c.OfDates() && (figure.first.IsZero() || near(c.Flight.Start, figure.first) || near(c.Flight.End, figure.last))
	case "length", "extension":
		return c.Flight.Days == figure.days
	}
	return c.Size.Percent == figure.size.Percent && c.Size.Amount.Equal(figure.size.Amount)
}

// covered reports whether some claim that stands is about the same thing as c.
func covered(c askClaim, claims []askClaim) bool {
	return slices.ContainsFunc(claims, func(other askClaim) bool {
		if c.Group.IsZero() {
			return other.Op == c.Op || c.OfDates() && other.OfDates() || c.Op == SetBudget && other.Op == CapBudget
		}
		return other.Op == Only || other.Group.overlaps(c.Group) || other.To.overlaps(c.Group)
	})
}
