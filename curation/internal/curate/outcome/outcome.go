// Package outcome says how far what a refinement asked for was done: applied, partial or unable, with notes for the buyer.
// It does not know what was asked, or of what.
package outcome

import (
	"slices"

	"github.com/avails/avails/curation/internal/prose"
	"github.com/avails/avails/internal/adcp"
)

// Outcome is how far something that was asked for was done. The zero value is
// for when nothing was asked.
type Outcome struct {
	// Done says that something was done, and undone that something was not.
	Done, undone bool
	Notes        []string
}

// Applied is for what was wholly done.
func Applied(notes ...string) Outcome { return Outcome{Done: true, Notes: notes} }

// Partial is for what was done in part.
func Partial(notes ...string) Outcome { return Outcome{Done: true, undone: true, Notes: notes} }

// Unable is for what was not done.
func Unable(notes ...string) Outcome { return Outcome{undone: true, Notes: notes} }

// Remark is for what the buyer should know, and did not ask for.
func Remark(note string) Outcome { return Outcome{Notes: []string{note}} }

// Graded is applied when the whole was done, and partial when only some was.
func Graded(whole, some bool, note, shortfall string) Outcome {
	switch {
	case whole:
		return Applied(note)
	case some:
		return Partial(note, shortfall)
	}
	return Unable(shortfall)
}

// Add takes in another outcome. Something done beside something not done is partial.
func (o *Outcome) Add(other Outcome) {
	o.Done = o.Done || other.Done
	o.undone = o.undone || other.undone
	for _, note := range other.Notes {
		if !slices.Contains(o.Notes, note) {
			o.Notes = append(o.Notes, note)
		}
	}
}

// Answer puts the outcome as AdCP reports it for an entry.
func (o Outcome) Answer(entry adcp.Refinement) adcp.RefinementApplied {
	a := adcp.RefinementApplied{
		Scope: entry.Scope, ProductID: entry.ProductID, ProposalID: entry.ProposalID,
		Status: adcp.RefinementDone, Notes: prose.Sentences(o.Notes...),
	}
	if o.undone && o.Done {
		a.Status = adcp.RefinementPartial
	} else if o.undone {
		a.Status = adcp.RefinementUnable
	}
	return a
}

// Verdict judges a change once all the others have been made too, since a later one may undo it.
type Verdict func() Outcome

// Settled is the verdict on something that no later change can undo.
func Settled(o Outcome) Verdict { return func() Outcome { return o } }
