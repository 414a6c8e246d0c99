package advice

import (
	"context"
	"time"

	"go.uber.org/zap"

	"github.com/avails/avails/curation/internal/curate"
	"github.com/avails/avails/curation/internal/inventory"
	"github.com/avails/avails/curation/internal/rank"
)

// Atlas returns the inventory as the embedding models see it, or nil when they have no say in this brief.
func (c *Consultation) Atlas(inquiry *curate.Inquiry, snapshot *inventory.Snapshot) *rank.Atlas {
	if c.Work.Anonymous() || !inquiry.HasWords() {
		return nil
	}
	return c.Embeddings.Atlas(snapshot)
}

// MatchByMeaning has the embedding models read a brief. If they fail or run out of time, the built-in reading stands.
func (c *Consultation) MatchByMeaning(ctx context.Context, inquiry *curate.Inquiry, atlas *rank.Atlas) (matched bool, err error) {
	calls, cancel := c.inTime(ctx)
	defer cancel()
	failure := inquiry.Match(calls, atlas)
	switch {
	case ctx.Err() != nil:
		return false, ctx.Err()
	case failure == nil:
		return true, nil
	case calls.Err() != nil:
		c.Gaps.Lacks("products", "There was no time to match the brief by meaning; it was matched by its words.", time.Second)
	default:
		c.Log.Warn("a brief could not be embedded, so it was matched by its words", zap.Error(failure))
	}
	return false, nil
}
