package advice

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/avails/avails/curation/internal/ask"
	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/curate"
	"github.com/avails/avails/curation/internal/curate/refine"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// OpenAsks returns the asks that the language model is to read.
func (c *Consultation) OpenAsks(market curate.Market, drafts map[string]plan.Draft) []refine.OpenAsk {
	if !slices.ContainsFunc(c.Request.Refine, func(entry adcp.Refinement) bool { return c.HasPlanner(entry.Ask) }) {
		return nil
	}
	return refine.OpenAsks(market, c.Request, drafts)
}

// ReadAsks has the model read some asks, all at once. It returns the changes that check out, by entry,
// and leaves the other asks to the built-in reader.
func (c *Consultation) ReadAsks(tx *store.Tx, asks []refine.OpenAsk) (map[int][]change.Change, error) {
	if len(asks) == 0 {
		return nil, nil
	}
	read, failures := store.Once(tx, "changes", func() (map[int][]change.Change, error) { return c.readEach(tx.Context(), asks) })
	if failures != nil {
		c.doWithoutModel(tx.Context(), failures, "reading of an ask")
	}
	return read, tx.Context().Err()
}

func (c *Consultation) readEach(ctx context.Context, asks []refine.OpenAsk) (map[int][]change.Change, error) {
	c.Work.Progress(10, "Reading "+plan.Counted(len(asks), "ask")+".")
	calls, cancel := c.inTime(ctx)
	defer cancel()
	changes := make([][]change.Change, len(asks))
	failures := make([]error, len(asks))
	var group sync.WaitGroup
	for i, open := range asks {
		group.Go(func() { changes[i], failures[i] = c.readAsk(calls, open) })
	}
	group.Wait()
	read := map[int][]change.Change{}
	for i, open := range asks {
		if failures[i] == nil {
			read[open.Entry] = changes[i]
		}
	}
	return read, errors.Join(failures...)
}

func (c *Consultation) readAsk(ctx context.Context, open refine.OpenAsk) ([]change.Change, error) {
	stated, err := c.Model.Changes(ctx, open)
	if err != nil {
		return nil, err
	}
	return ask.CheckStated(c.Vocabulary, open.Text, stated, open.Context)
}
