package ask

import (
	"slices"
	"strings"
	"time"

	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/ask/cue"
	"github.com/avails/avails/curation/internal/ask/rule"
)

// settle weighs the claims of a whole ask against each other, and adds what was not understood.
func settle(r *cue.Ask, made []rule.Claim, clauses []*cue.Clause) (changes []change.Change) {
	claims := withoutConditioned(made, clauses)
	claims = strongest(withoutHaggling(claims), clauses)
	claims = followLinks(oneTotal(claims))
	claims = append(claims, lacking(r, claims, clauses)...)
	for _, c := range claims {
		changes = append(changes, c.Change)
	}
	separateChannels(changes)
	for _, c := range clauses {
		followed := slices.ContainsFunc(claims, func(cl rule.Claim) bool { return cl.Clause == c })
		guessed := slices.ContainsFunc(claims, func(cl rule.Claim) bool {
			return cl.Clause == c && (cl.Guess || cl.Force == rule.Hint && cl.OfDates())
		})
		if c.Refused || c.Doubtful || guessed || passedOver(r, c, made, claims) {
			changes = append(changes, change.Change{Op: change.Unclear, Text: c.Text, Partly: followed})
		}
	}
	return changes
}

// withoutConditioned removes the claims that hang on a condition or a limit that a plan cannot express.
// They are not safe alone: "drop display if it underperforms", "add radio, but only at breakfast".
func withoutConditioned(claims []rule.Claim, clauses []*cue.Clause) []rule.Claim {
	for _, c := range clauses {
		limit := len(c.Left("only")) > 0 && len(c.Left("beyond", "date", "length")) > 0 && c.Mood != cue.Statement
		if len(c.Left("if")) == 0 && !limit {
			continue
		}
		claims = slices.DeleteFunc(claims, func(cl rule.Claim) bool {
			conditioned := cl.Clause.Thought == c.Thought
			cl.Clause.Refused = cl.Clause.Refused || conditioned && cl.Asks()
			return conditioned
		})
	}
	return claims
}

// withoutHaggling removes the "ten per cent off" that goes with a request for a discount. It is no cut in the budget.
func withoutHaggling(claims []rule.Claim) []rule.Claim {
	if !slices.ContainsFunc(claims, func(cl rule.Claim) bool { return cl.Op == change.Discount }) {
		return claims
	}
	return slices.DeleteFunc(claims, func(cl rule.Claim) bool {
		haggles := cl.Op == change.SetBudget && cl.Size.Percent > 0 && !cl.Clause.Has("budget")
		cl.Clause.Refused = cl.Clause.Refused || haggles
		return haggles
	})
}

// strongest keeps the orders, the wishes that nothing outweighs, and the hints that the ask says to act on.
func strongest(claims []rule.Claim, clauses []*cue.Clause) (kept []rule.Claim) {
	t := toneOf(claims, clauses)
	for _, c := range claims {
		outweighed := slices.ContainsFunc(claims, func(other rule.Claim) bool { return outweighs(other, c) || reverses(other, c) })
		if c.Link < rule.Acts && !outweighed && t.admits(c, claims) {
			kept = append(kept, c)
		}
	}
	return kept
}

// tone is what an ask as a whole says about acting on its weaker claims.
type tone struct {
	// satisfied says that it asks for no change, and elsewhere that its complaints lead up to something that a plan cannot give.
	satisfied, elsewhere bool
	// urges says to act on its hints, and concludes that it draws a conclusion from them: "stock lands on 6 May, so plan for that".
	urges, concludes bool
}

func toneOf(claims []rule.Claim, clauses []*cue.Clause) (t tone) {
	var ordered, changes bool
	for _, c := range claims {
		ordered = ordered || c.Force == rule.Order && c.Asks() && c.Op != change.Discount && c.Op != change.Keep
		changes = changes || c.Asks() && c.Op != change.Keep
		t.satisfied = t.satisfied || c.Link == rule.Content
		t.elsewhere = t.elsewhere || c.Link == rule.Content || c.Op == change.Discount
		t.urges = t.urges || c.Link == rule.Acts
	}
	conditional := slices.ContainsFunc(clauses, func(c *cue.Clause) bool { return len(c.Left("if")) > 0 })
	for _, c := range clauses {
		t.elsewhere = t.elsewhere || c.Refused && c.Has(blockingTags...)
		t.urges = t.urges || !ordered && !conditional && urges(c)
		t.concludes = t.concludes || !ordered && c.Concludes && !c.Has(blockingTags...) && !c.Has("do")
	}
	t.satisfied = t.satisfied && !changes
	t.elsewhere = t.elsewhere && !ordered
	return t
}

func (t tone) admits(c rule.Claim, all []rule.Claim) bool {
	switch {
	case t.satisfied:
		return false
	case c.Force == rule.Order:
		return true
	case t.elsewhere:
		return false
	}
	return c.Force == rule.Wish || t.urges || t.concludes && c.OfDates() || completes(c, all)
}

// urges reports whether a clause asks, in a few words that are not known, for something to be done
// about what was just said: "the client adores radio, so give it some rocket fuel".
func urges(c *cue.Clause) bool {
	asks := c.Refused && !c.Tells() && c.Mood != cue.Inquiry
	curt := c.Has("ref", "more", "less", "drop") && len(c.Left(cue.UnknownTags...)) <= mostUnknown
	return asks && curt && !c.Has(blockingTags...) && !c.Has("do", "not", "date", "keep")
}

// outweighs reports whether a claim speaks of the same thing as a weaker one, and so has the say.
func outweighs(c rule.Claim, weaker rule.Claim) bool {
	switch {
	case c.Link >= rule.Acts || c.Force >= weaker.Force:
		return false
	case weaker.OfDates():
		sameEdge := setsStart(c.Change) && setsStart(weaker.Change) || setsEnd(c.Change) && setsEnd(weaker.Change)
		return c.OfDates() && movesDates(c.Change) && (weaker.Force == rule.Hint || weaker.Op == change.Delay || sameEdge)
	case weaker.Op == change.SetBudget || weaker.Op == change.CapBudget:
		return c.Op == change.SetBudget && !c.Size.IsZero() || c.Op == change.CapBudget || c.Op == change.Keep && c.Group.IsZero()
	case c.Op == change.Keep && c.Bound == change.Unclear && weaker.Force == rule.Wish && weaker.Op != change.Drop && c.At < weaker.At:
		return false // "don't drop video, it is just too heavy"
	case weaker.Op == change.Drop && c.Op == change.Shift && c.Size.IsZero():
		return false // "we have no audio, so move money from it to video"
	}
	return c.Group.Overlaps(weaker.Group) || c.To.Overlaps(weaker.Group) && weaker.Op != change.Less && weaker.Op != change.Drop
}

var reversedBy = map[change.Op][]change.Op{
	change.Add:  {change.Drop},
	change.Drop: {change.Add, change.Keep, change.More},
	change.Less: {change.More},
	change.More: {change.Less, change.Drop},
}

// reverses reports whether a claim takes back an earlier one, or puts a figure on it: "No cinema? Please put some in."
func reverses(c rule.Claim, earlier rule.Claim) bool {
	measured := c.Op == change.Share && earlier.Size.IsZero() && (earlier.Op == change.More || earlier.Op == change.Less)
	opposed := measured || slices.Contains(reversedBy[earlier.Op], c.Op) && c.Link == rule.Alone
	same := !c.Group.IsZero() && strings.EqualFold(c.Group.Text, earlier.Group.Text)
	return opposed && same && c.At > earlier.At && c.Force <= earlier.Force
}

// completes reports whether a hint supplies what an order leaves out: the date that goes with
// "keep the same end", or the products whose money "should go to video".
func completes(c rule.Claim, claims []rule.Claim) bool {
	freed := slices.ContainsFunc(claims, func(source rule.Claim) bool { return source.Asks() && rule.Frees(source.Change) })
	return slices.ContainsFunc(claims, func(other rule.Claim) bool {
		dates := c.OfDates() && other.OfDates()
		receives := other.Link == rule.Receives && other.At > c.At && other.Clause.Has("freed", "ref")
		return other.Force == rule.Order && (dates || c.Op == change.Less && receives && !freed)
	})
}

func movesDates(c change.Change) bool { return c.Sign != 0 || !c.Flight.IsZero() }

// setsStart reports whether a change sets the first day of the flight, and setsEnd the last.
func setsStart(c change.Change) bool {
	return c.Op == change.Delay || c.Op == change.MoveStart || !c.Flight.Start.IsZero()
}

func setsEnd(c change.Change) bool {
	return c.Op == change.Delay || c.Op == change.MoveEnd || c.Op == change.Reschedule && (!c.Flight.End.IsZero() || c.Flight.Days > 0)
}

// oneTotal keeps one of several ways of saying the same total: a sum before a difference, and the later before the earlier.
func oneTotal(claims []rule.Claim) []rule.Claim {
	best, bestMerit := -1, 0
	for i, c := range claims {
		merit := 1
		if !c.Size.IsZero() {
			merit++
		}
		if c.Sign == 0 {
			merit++
		}
		if c.Op == change.SetBudget && merit >= bestMerit {
			best, bestMerit = i, merit
		}
	}
	var kept []rule.Claim
	for i, c := range claims {
		if c.Op != change.SetBudget || i == best {
			kept = append(kept, c)
		}
	}
	return kept
}

// separateChannels makes "video" mean online video in "less video, more CTV", and in a list of shares that has both.
func separateChannels(changes []change.Change) {
	for _, wide := range changes {
		for _, narrow := range changes {
			inner := narrow.Group.Channels()
			plain := len(narrow.Group.Kinds) > 0 && len(narrow.Group.Kinds[0].Terms) == 0
			alike := wide.Op == narrow.Op && wide.Op != change.Share
			if !plain || alike || isLimit(wide.Op) || isLimit(narrow.Op) {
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

func isLimit(op change.Op) bool { return op == change.Cap || op == change.Floor }

// passedOver reports whether a clause names products or a figure that no change is about.
// That may be a reason, or a request in words that the rules lack, so it is reported.
// Made are the claims that the rules made, and claims those that stand.
func passedOver(r *cue.Ask, c *cue.Clause, made, claims []rule.Claim) bool {
	if c.Aside || c.Mood == cue.Reason {
		return false
	}
	if saysMore(c, claims) {
		return true
	}
	// Praise may go unanswered, but not a complaint, a sum or a date.
	if slices.ContainsFunc(made, func(cl rule.Claim) bool {
		return cl.Clause == c && cl.Force != rule.Order && cl.Op != change.More && cl.Link < rule.Acts && !covered(cl, claims)
	}) {
		return true
	}
	return slices.ContainsFunc(c.Left("group", "sum", "size", "date", "length", "extension"), func(left cue.Cue) bool {
		if left.Is("group") {
			return !covered(rule.Claim{Change: change.Change{Group: r.GroupOf([]cue.Cue{left})}}, claims)
		}
		return !left.Season && !slices.ContainsFunc(claims, func(cl rule.Claim) bool { return uses(cl.Change, left) })
	})
}

// saysMore reports whether a clause that no rule touched may hold the point of the ask. It may if it has a pronoun and
// a word for a change, or any unknown word when all the rest of the ask only says what is to stay.
func saysMore(c *cue.Clause, claims []rule.Claim) bool {
	if slices.Contains(c.Taken, true) {
		return false
	}
	changes := slices.ContainsFunc(claims, func(cl rule.Claim) bool {
		return cl.Op != change.Keep && (!cl.OfDates() || movesDates(cl.Change))
	})
	if len(claims) > 0 && !changes {
		return c.Has(cue.UnknownTags...) || c.Has(changingTags...)
	}
	return c.Has("ref", "freed", "budget", "flight") && c.Has(changingTags...)
}

// uses reports whether a change has a figure, or for a date, one within a day of it.
func uses(c change.Change, figure cue.Cue) bool {
	near := func(a, b time.Time) bool { return a.Sub(b).Abs() <= 24*time.Hour }
	switch figure.Tag {
	case "date":
		return c.OfDates() && (figure.First.IsZero() || near(c.Flight.Start, figure.First) || near(c.Flight.End, figure.Last))
	case "length", "extension":
		return c.Flight.Days == figure.Days
	}
	return c.Size.Percent == figure.Size.Percent && c.Size.Amount.Equal(figure.Size.Amount)
}

// covered reports whether some claim that stands is about the same thing as c.
func covered(c rule.Claim, claims []rule.Claim) bool {
	return slices.ContainsFunc(claims, func(other rule.Claim) bool {
		if c.Group.IsZero() {
			return other.Op == c.Op || c.OfDates() && other.OfDates() || c.Op == change.SetBudget && other.Op == change.CapBudget
		}
		return other.Op == change.Only || other.Group.Overlaps(c.Group) || other.To.Overlaps(c.Group)
	})
}
