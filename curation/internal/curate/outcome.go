package curate

import (
	"slices"

	"github.com/avails/avails/internal/adcp"
)

// outcome is how far something that was asked for was done. The zero value is
// for when nothing was asked.
type outcome struct {
	done, undone bool
	notes        []string
}

func applied(notes ...string) outcome { return outcome{done: true, notes: notes} }
func partial(notes ...string) outcome { return outcome{done: true, undone: true, notes: notes} }
func unable(notes ...string) outcome  { return outcome{undone: true, notes: notes} }

// graded is applied when the whole was done, and partial when only some was.
func graded(whole, some bool, note, shortfall string) outcome {
	switch {
	case whole:
		return applied(note)
	case some:
		return partial(note, shortfall)
	}
	return unable(shortfall)
}

func (o *outcome) add(other outcome) {
	o.done, o.undone = o.done || other.done, o.undone || other.undone
	for _, note := range other.notes {
		if !slices.Contains(o.notes, note) {
			o.notes = append(o.notes, note)
		}
	}
}

func (o outcome) answer(entry adcp.Refinement) adcp.RefinementApplied {
	a := adcp.RefinementApplied{
		Scope: entry.Scope, ProductID: entry.ProductID, ProposalID: entry.ProposalID,
		Status: adcp.RefinementDone, Notes: sentences(o.notes...),
	}
	if o.undone && o.done {
		a.Status = adcp.RefinementPartial
	} else if o.undone {
		a.Status = adcp.RefinementUnable
	}
	return a
}

// verdict judges a change once all the others have been made too, since a later one may undo it.
type verdict func() outcome

func settled(o outcome) verdict { return func() outcome { return o } }

// qualify keeps a demand from counting as fully met when some of its words were not acted on.
func (d *demand) qualify(o outcome) outcome {
	if ignored := slices.Concat(d.group.ignored, d.to.ignored); len(ignored) > 0 {
		o.add(unable("no product was found for the words " + quoted(ignored...)))
	}
	return o
}

func (d *demand) unclear() outcome {
	if d.Partly {
		return unable(quoted(d.Text) + " was understood only in part, so check the result")
	}
	return unable(quoted(d.Text)+" was not understood", whatToAsk)
}

const whatToAsk = "an ask can have more, less or only some channel, product or topic, " +
	"a shift or cap of budget, another total or other dates"

const noDiscount = "prices are the rate card's and are not negotiated here; " +
	"ask for cheaper options, or finalize and take it up with the publisher"
