package brief

// askClaim is a change that some words seem to ask for. It becomes one unless other words of the ask outweigh it.
type askClaim struct {
	Change
	force force
	link  claimLink
	// at is its first token.
	at     int
	clause *clause
	// skipped are the unknown words inside it.
	skipped []cue
	// guess says that a loose rule made it.
	guess bool
}

// force is how plainly something is asked for.
type force uint8

const (
	order force = iota // "cut display"
	wish               // "display feels heavy": followed unless an order says otherwise
	hint               // "the client loves radio": followed only if the ask says to act on it
)

// claimLink is how a claim leans on others.
type claimLink uint8

const (
	alone     claimLink = iota
	receives            // "and give it to video"
	pays                // "and take it from display"
	remainder           // "and the rest on display"
	acts                // "adjust accordingly"
	content             // "no changes needed"
	idle                // "the rest is fine"
)

// asks reports whether a claim would change anything by itself.
func (c askClaim) asks() bool { return c.force != hint && c.link < acts }
