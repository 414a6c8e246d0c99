package brief

import "slices"

// opposingTags speak against the products beside them, or of something other than buying them.
var opposingTags = slices.Concat(blockingTags, []string{"past", "drop", "less", "reject", "unwanted", "avoid", "bad", "dislike", "no"})

// lacking guesses that an ask wants the products that it names and the plan lacks, if it asks for something
// and says nothing against them: "It feels odd not to have any social. Could you oblige?"
func (r *askReader) lacking(claims []askClaim, clauses []*clause) (guessed []askClaim) {
	asks := slices.ContainsFunc(clauses, func(c *clause) bool { return c.mood == request || c.has("act", "missing", "add") })
	elsewhere := slices.ContainsFunc(clauses, func(c *clause) bool { return c.has("beyond", "content", "discount", "do", "if", "question") })
	if !asks || elsewhere {
		return nil
	}
	for _, c := range clauses {
		if !c.mayWant(clauses, len(claims) > 0) {
			continue
		}
		for _, named := range c.cues {
			if !named.is("group") {
				continue
			}
			add := askClaim{Change: Change{Op: Add, Group: r.groupOf([]cue{named}), Text: c.text}, clause: c, at: named.from, guess: true}
			if r.lacks(add.Group) && !covered(add, slices.Concat(claims, guessed)) {
				guessed = append(guessed, add)
			}
		}
	}
	return guessed
}

// mayWant reports whether a clause may be asking for the products that it names. Where the ask makes other changes,
// a statement is only the reason for those, and its other sentences are about them.
func (c *clause) mayWant(all []*clause, changes bool) bool {
	if c.mood == reason || changes && c.mood != request || c.has("not") && c.mood != statement {
		return false
	}
	return !slices.ContainsFunc(all, func(other *clause) bool {
		return (other.thought == c.thought || !changes) && other.has(opposingTags...)
	})
}

// lacks reports whether there is a plan, and it has nothing in a group's channels and none of its products.
func (r *askReader) lacks(g Group) bool {
	shown := slices.ContainsFunc(r.Products, func(p ProductName) bool { return p.Shown && slices.Contains(g.ProductIDs, p.ID) })
	return r.Channels != 0 && !shown && !g.channels().Has(r.Channels) && (g.channels() != 0 || len(g.ProductIDs) > 0)
}
