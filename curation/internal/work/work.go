// Package work is the form in which a task asks curation for something, and is answered.
//
// It has no rules, and must not know how a task is stored or run.
package work

import (
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/curation/internal/accounts"
)

// Work is one run of a task.
type Work struct {
	accounts.Buyer
	TaskID string
	// Started is when the buyer asked, from which a time_budget counts.
	Started time.Time
	// Progress is nil where the request arrived, which is no place for slow work.
	Progress func(percent int, step string)
	// Memo is what the previous run's Answer left.
	Memo jsontext.Value
	// Approved says that a reviewer has agreed, on these Terms.
	Approved bool
	Terms    jsontext.Value
	// Forced is a reason to have a brief or an order reviewed, whatever the publisher's rules say.
	Forced string
}

// Answer is what a run came to. With only Body and Note, the work is done.
type Answer struct {
	// Body is the AdCP response, without its envelope.
	Body []byte
	Note string
	// Question says that Note asks the buyer something.
	Question bool
	// Slow asks for another run, on a worker.
	Slow bool
	// Review asks for a person, and another run if they approve.
	Review *Review
	Memo   jsontext.Value
	// Pending names the task that is already doing this.
	Pending string
	// Account is the one whose prices the answer has.
	Account string
}

// Review asks for a person's decision. Only the publisher's people see it.
type Review struct {
	Title   string
	Reasons []string
	Until   time.Time
}
