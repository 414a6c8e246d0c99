package ask

import (
	"slices"

	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/ask/cue"
	"github.com/avails/avails/curation/internal/ask/rule"
)

// opposingTags speak against the products beside them, or of something other than buying them.
var opposingTags = slices.Concat(blockingTags, []string{"past", "drop", "less", "reject", "unwanted", "avoid", "bad", "dislike", "no"})

// lacking guesses that an ask wants the products that it names and the plan lacks, if it asks for something
// and says nothing against them: "It feels odd not to have any social. Could you oblige?"
func lacking(r *cue.Ask, claims []rule.Claim, clauses []*cue.Clause) (guessed []rule.Claim) {
	asks := slices.ContainsFunc(clauses, func(c *cue.Clause) bool { return c.Mood == cue.Request || c.Has("act", "missing", "add") })
	elsewhere := slices.ContainsFunc(clauses, func(c *cue.Clause) bool {
		return c.Has("beyond", "content", "discount", "do", "if", "question")
	})
	if !asks || elsewhere {
		return nil
	}
	for _, c := range clauses {
		if !mayWant(c, clauses, len(claims) > 0) {
			continue
		}
		for _, named := range c.Cues {
			if !named.Is("group") {
				continue
			}
			wanted := change.Change{Op: change.Add, Group: r.GroupOf([]cue.Cue{named}), Text: c.Text}
			add := rule.Claim{Change: wanted, Clause: c, At: named.From, Guess: true}
			if r.Lacks(add.Group) && !covered(add, slices.Concat(claims, guessed)) {
				guessed = append(guessed, add)
			}
		}
	}
	return guessed
}

// mayWant reports whether a clause may be asking for the products that it names. Where the ask makes other changes,
// a statement is only the reason for those, and its other sentences are about them.
func mayWant(c *cue.Clause, all []*cue.Clause, changes bool) bool {
	if c.Mood == cue.Reason || changes && c.Mood != cue.Request || c.Has("not") && c.Mood != cue.Statement {
		return false
	}
	return !slices.ContainsFunc(all, func(other *cue.Clause) bool {
		return (other.Thought == c.Thought || !changes) && other.Has(opposingTags...)
	})
}
