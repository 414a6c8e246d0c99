package tasks

import "slices"

// Phase is where a task stands. Several phases share one State on the wire.
type Phase string

// Every phase.
const (
	Queued    Phase = "queued"
	Working   Phase = "working"
	Asking    Phase = "asking" // the work has a question for the owner
	InReview  Phase = "in_review"
	Queried   Phase = "queried"  // the reviewer has a question for the owner
	Approved  Phase = "approved" // the decision is recorded, and its effect is next
	Completed Phase = "completed"
	Failed    Phase = "failed"
	Rejected  Phase = "rejected"
	Canceled  Phase = "canceled"
)

// State returns the phase as A2A and AdCP name it.
func (p Phase) State() string {
	switch p {
	case Queued, InReview:
		return "submitted"
	case Approved:
		return "working"
	case Asking, Queried:
		return "input-required"
	}
	return string(p)
}

// Final reports whether the task has ended.
func (p Phase) Final() bool { return p == Completed || p == Failed || p == Rejected || p == Canceled }

// HasQuestion reports whether the task waits for its owner's answer.
func (p Phase) HasQuestion() bool { return p == Asking || p == Queried }

// Busy reports whether the task will move on without anyone's doing anything.
func (p Phase) Busy() bool { return p == Queued || p == Working || p == Approved }

// moves lists where each phase may lead. An approved task cannot be canceled:
// of a reviewer and a cancel that race, only the first counts.
var moves = map[Phase][]Phase{
	"":       {Queued, Asking, InReview, Completed},
	Queued:   {Working, Failed, Canceled},
	Working:  {Working, Asking, InReview, Completed, Failed, Canceled},
	Asking:   {Queued, Failed, Canceled},
	InReview: {Approved, Queried, Rejected, Canceled},
	Queried:  {InReview, Rejected, Canceled},
	Approved: {Completed, Failed},
}

func (p Phase) leadsTo(next Phase) bool { return slices.Contains(moves[p], next) }
