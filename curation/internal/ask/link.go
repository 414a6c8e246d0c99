package ask

import (
	"slices"

	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/ask/rule"
	"github.com/avails/avails/curation/internal/brief/money"
)

// followLinks joins each claim that leans on another to it: "drop display" and "give it to video" are one shift.
func followLinks(claims []rule.Claim) (joined []rule.Claim) {
	for i, c := range claims {
		if c.Link == rule.Pays && i == 0 && len(claims) > 1 && claims[1].Op == change.Add && c.Clause.Has("instead") {
			// "Rather than display, use audio."
			claims[1].Op = change.Shift
			claims[1].To = claims[1].Group
			claims[1].Group = c.Group
			claims[1].Size = change.Everything
			continue
		}
		if c.Link == rule.Remainder && takeRemainder(&c, joined) || c.Link == rule.Alone {
			joined = appendClaim(joined, c)
			continue
		}
		at := len(joined) - 1
		for at >= 0 && !pairsWith(joined[at], c) {
			at--
		}
		switch {
		case at < 0:
			joined = appendClaim(joined, c)
		case joined[at].Op == change.SetBudget && joined[at].Sign == 0 && !c.Clause.Has("freed", "ref"):
			joined = append(joined, c)
		case joined[at].Op == change.SetBudget:
			c.Op = change.Extra
			joined = append(joined, c)
		default:
			shiftWith(&joined[at], c)
		}
	}
	return joined
}

// appendClaim leaves out a claim that says again what another has.
func appendClaim(claims []rule.Claim, c rule.Claim) []rule.Claim {
	if slices.ContainsFunc(claims, func(old rule.Claim) bool {
		sameSize := c.Size.IsZero() || old.Size.Percent == c.Size.Percent && old.Size.Amount.Equal(c.Size.Amount)
		sameGroups := old.Group.Text == c.Group.Text && old.To.Text == c.To.Text
		sameKind := old.Op == c.Op && old.Bound == c.Bound && old.Sign == c.Sign
		return sameKind && old.Flight == c.Flight && sameSize && sameGroups
	}) {
		return claims
	}
	return append(claims, c)
}

func pairsWith(c rule.Claim, leaning rule.Claim) bool {
	if leaning.Link == rule.Pays {
		return c.Op == change.SetBudget && c.Sign <= 0 || c.Op == change.More && !c.Group.IsZero() && !c.Size.Relative
	}
	return rule.Frees(c.Change) && !c.Group.Overlaps(leaning.Group)
}

func shiftWith(c *rule.Claim, leaning rule.Claim) {
	switch {
	case leaning.Link == rule.Pays:
		c.Group, c.To = leaning.Group, c.Group
	case c.Op == change.Drop:
		c.To, c.Size = leaning.Group, change.Everything
	default:
		c.To = leaning.Group
		if c.Clause.Has("take") && c.Clause.Has("from") && c.Size.Percent%500 == 0 && c.Size.Percent < money.Whole/4 {
			c.Size.Relative = false // as in "shift 10% from display"
		}
	}
	c.Op = change.Shift
	if c.Text != leaning.Text {
		c.Text += ", " + leaning.Text
	}
}

// takeRemainder gives "the rest" what the shares before it leave. It reports whether there were any.
func takeRemainder(c *rule.Claim, before []rule.Claim) bool {
	var others change.Group
	left := int64(money.Whole)
	for _, other := range before {
		if other.Op == change.Share {
			others, left = others.With(other.Group), left-other.Size.Percent
		}
	}
	switch {
	case others.IsZero():
		return false
	case slices.ContainsFunc(before, func(other rule.Claim) bool { return other.Op == change.Share && other.Size.Percent == 0 }) || left <= 0:
		c.Op, c.Group = change.Only, others.With(c.Group)
	default:
		c.Op, c.Size = change.Share, change.Size{Percent: left}
	}
	return true
}
