package curation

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

// openAsks returns the asks that the language model is to read.
func (d *discovery) openAsks(market curate.Market, drafts map[string]plan.Draft) []refine.OpenAsk {
	if !slices.ContainsFunc(d.request.Refine, func(entry adcp.Refinement) bool { return d.hasPlanner(entry.Ask) }) {
		return nil
	}
	return refine.OpenAsks(market, d.request, drafts)
}

// readAsks has the model read some asks, all at once. It returns the changes that check out, by entry,
// and leaves the other asks to the built-in reader.
func (d *discovery) readAsks(tx *store.Tx, w Work, asks []refine.OpenAsk) (map[int][]change.Change, error) {
	if len(asks) == 0 {
		return nil, nil
	}
	read, failures := store.Once(tx, "changes", func() (map[int][]change.Change, error) {
		w.Progress(10, "Reading "+count(len(asks), "ask")+".")
		calls, cancel := d.inTime(tx.Context(), w)
		defer cancel()
		changes, failures := make([][]change.Change, len(asks)), make([]error, len(asks))
		var group sync.WaitGroup
		for i, ask := range asks {
			group.Go(func() { changes[i], failures[i] = d.readAsk(calls, ask) })
		}
		group.Wait()
		read := map[int][]change.Change{}
		for i, ask := range asks {
			if failures[i] == nil {
				read[ask.Entry] = changes[i]
			}
		}
		return read, errors.Join(failures...)
	})
	if failures != nil {
		d.doWithoutModel(tx.Context(), failures, "reading of an ask")
	}
	if len(read) > 0 {
		d.reply.Ext.Avails.MatchedBy = []string{byKnowledge, byModel}
	}
	return read, tx.Context().Err()
}

func (d *discovery) readAsk(ctx context.Context, open refine.OpenAsk) ([]change.Change, error) {
	stated, err := d.service.model.Changes(ctx, open)
	if err != nil {
		return nil, err
	}
	return ask.CheckStated(d.service.vocabulary, open.Text, stated, open.Context)
}
