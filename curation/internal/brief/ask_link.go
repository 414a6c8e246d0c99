package brief

import "slices"

// followLinks joins each claim that leans on another to it: "drop display" and "give it to video" are one shift.
func followLinks(claims []askClaim) (joined []askClaim) {
	for i, c := range claims {
		if c.link == pays && i == 0 && len(claims) > 1 && claims[1].Op == Add && c.clause.has("instead") {
			// "Rather than display, use audio."
			claims[1].Op, claims[1].To, claims[1].Group, claims[1].Size = Shift, claims[1].Group, c.Group, everything
			continue
		}
		if c.link == remainder && c.takeRemainder(joined) || c.link == alone {
			joined = appendClaim(joined, c)
			continue
		}
		at := len(joined) - 1
		for at >= 0 && !joined[at].pairsWith(c) {
			at--
		}
		switch {
		case at < 0:
			joined = appendClaim(joined, c)
		case joined[at].Op == SetBudget && joined[at].Sign == 0 && !c.clause.has("freed", "ref"):
			joined = append(joined, c)
		case joined[at].Op == SetBudget:
			c.Op = Extra
			joined = append(joined, c)
		default:
			joined[at].shiftWith(c)
		}
	}
	return joined
}

// appendClaim leaves out a claim that says again what another has.
func appendClaim(claims []askClaim, c askClaim) []askClaim {
	if slices.ContainsFunc(claims, func(old askClaim) bool {
		sameSize := c.Size.IsZero() || old.Size.Percent == c.Size.Percent && old.Size.Amount.Equal(c.Size.Amount)
		sameGroups := old.Group.Text == c.Group.Text && old.To.Text == c.To.Text
		return old.Op == c.Op && old.Bound == c.Bound && old.Sign == c.Sign && old.Flight == c.Flight && sameSize && sameGroups
	}) {
		return claims
	}
	return append(claims, c)
}

func (c askClaim) pairsWith(leaning askClaim) bool {
	if leaning.link == pays {
		return c.Op == SetBudget && c.Sign <= 0 || c.Op == More && !c.Group.IsZero() && !c.Size.Relative
	}
	return c.frees() && !c.Group.overlaps(leaning.Group)
}

func (c *askClaim) shiftWith(leaning askClaim) {
	switch {
	case leaning.link == pays:
		c.Group, c.To = leaning.Group, c.Group
	case c.Op == Drop:
		c.To, c.Size = leaning.Group, everything
	default:
		c.To = leaning.Group
		if c.clause.has("take") && c.clause.has("from") && c.Size.Percent%500 == 0 && c.Size.Percent < Whole/4 {
			c.Size.Relative = false // as in "shift 10% from display"
		}
	}
	if c.Op = Shift; c.Text != leaning.Text {
		c.Text += ", " + leaning.Text
	}
}

// takeRemainder gives "the rest" what the shares before it leave. It reports whether there were any.
func (c *askClaim) takeRemainder(before []askClaim) bool {
	var others Group
	left := int64(Whole)
	for _, other := range before {
		if other.Op == Share {
			others, left = others.with(other.Group), left-other.Size.Percent
		}
	}
	switch {
	case others.IsZero():
		return false
	case slices.ContainsFunc(before, func(other askClaim) bool { return other.Op == Share && other.Size.Percent == 0 }) || left <= 0:
		c.Op, c.Group = Only, others.with(c.Group)
	default:
		c.Op, c.Size = Share, Size{Percent: left}
	}
	return true
}
