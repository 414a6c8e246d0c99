package outcome

import (
	"slices"

	"github.com/avails/avails/curation/internal/prose"
	"github.com/avails/avails/internal/adcp"
)

// Outcome is how far something that was asked for was done. The zero value is
// for when nothing was asked.
type Outcome struct {
	Done, undone bool
	Notes        []string
}

func Applied(notes ...string) Outcome { return Outcome{Done: true, Notes: notes} }

func Partial(notes ...string) Outcome { return Outcome{Done: true, undone: true, Notes: notes} }

func Unable(notes ...string) Outcome { return Outcome{undone: true, Notes: notes} }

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

func (o *Outcome) Add(other Outcome) {
	o.Done, o.undone = o.Done || other.Done, o.undone || other.undone
	for _, note := range other.Notes {
		if !slices.Contains(o.Notes, note) {
			o.Notes = append(o.Notes, note)
		}
	}
}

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

func Settled(o Outcome) Verdict { return func() Outcome { return o } }
