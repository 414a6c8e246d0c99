package rule

import (
	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/ask/cue"
)

// Claim is a change that some words seem to ask for. It becomes one unless other words of the ask outweigh it.
type Claim struct {
	change.Change
	Force Force
	Link  Link
	// At is its first token.
	At     int
	Clause *cue.Clause
	// Skipped are the unknown words inside it.
	Skipped []cue.Cue
	// Guess says that a loose rule made it.
	Guess bool
}

// Force is how plainly something is asked for.
type Force uint8

// The forces, the strongest first.
const (
	Order Force = iota // "cut display"
	Wish               // "display feels heavy": followed unless an order says otherwise
	Hint               // "the client loves radio": followed only if the ask says to act on it
)

// Link is how a claim leans on others.
type Link uint8

// The links. Those from Acts on ask for no change themselves.
const (
	Alone     Link = iota
	Receives       // "and give it to video"
	Pays           // "and take it from display"
	Remainder      // "and the rest on display"
	Acts           // "adjust accordingly"
	Content        // "no changes needed"
	Idle           // "the rest is fine"
)

// Asks reports whether a claim would change anything by itself.
func (c Claim) Asks() bool { return c.Force != Hint && c.Link < Acts }

// Frees reports whether a change leaves money to be placed.
func Frees(c change.Change) bool {
	return (c.Op == change.Less || c.Op == change.Drop) && !c.Group.IsZero() || c.Op == change.SetBudget && c.Sign >= 0
}
