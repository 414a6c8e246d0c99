// Package advice consults what is slow or outside about one request: the embedding models, the
// language model and the publisher's live sources. Each is optional, is held to the request's
// time_budget, and leaves the built-in result standing when it fails.
//
// It must not know how an answer is encoded, stored or reviewed.
package advice

import (
	"context"
	"time"

	"go.uber.org/zap"

	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/discovery/embeddings"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/upstream"
	"github.com/avails/avails/curation/internal/work"
	"github.com/avails/avails/internal/adcp"
)

// replyMargin is kept back from a time_budget, to plan, store and send the answer.
const replyMargin = 250 * time.Millisecond

// Panel is the advisers that the publisher has.
type Panel struct {
	Embeddings *embeddings.Models
	// Model is nil without a language model.
	Model   *upstream.Model
	Sources []*upstream.Endpoint

	Vocabulary *lexicon.Vocabulary
	Clock      plan.Clock
	Log        *zap.Logger
}

// Gaps hears what an answer lacks, so that the buyer can be told.
type Gaps interface {
	// Lacks takes one of AdCP's scopes, and how much more time would have mended it, or 0.
	Lacks(scope, description string, wait time.Duration)
}

// Consultation puts one run of a request before a panel. A caller without a token gets no advice.
// What takes a context or a transaction is slow, and needs a Work with Progress.
type Consultation struct {
	*Panel
	Work    work.Work
	Request *adcp.GetProductsRequest
	Gaps    Gaps
}

// deadline returns when calls to the outside must end, if the request has a time_budget.
func (c *Consultation) deadline() (at time.Time, limited bool) {
	if budget := c.Request.TimeBudget; budget != nil {
		return c.Work.Started.Add(budget.Std() - replyMargin), true
	}
	return at, false
}

// inTime returns a context that ends at that deadline.
func (c *Consultation) inTime(ctx context.Context) (context.Context, context.CancelFunc) {
	if deadline, limited := c.deadline(); limited {
		return context.WithDeadline(ctx, deadline)
	}
	return context.WithCancel(ctx)
}
