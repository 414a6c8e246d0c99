package curation

import (
	"context"
	"errors"
	"strings"
	"time"

	"go.uber.org/zap"

	"github.com/avails/avails/curation/internal/curate"
	"github.com/avails/avails/curation/internal/upstream"
	"github.com/avails/avails/internal/store"
)

// hasPlanner reports whether the language model is to read a text of this request.
func (d *discovery) hasPlanner(text string) bool {
	return d.service.model != nil && !d.buyer.anonymous() && strings.TrimSpace(text) != ""
}

// selection chooses the products for a brief: by the language model's grades, or else by the built-in ranking.
func (d *discovery) selection(tx *store.Tx, w Work, inquiry *curate.Inquiry) (curate.Selection, error) {
	builtIn := inquiry.Select()
	if !d.hasPlanner(d.request.Brief) {
		return builtIn, nil
	}
	shortlist := inquiry.Shortlist(builtIn)
	products := shortlist.Products()
	if len(products) == 0 {
		return builtIn, nil
	}
	judgement, err := store.Once(tx, "grades", func() (upstream.Judgement, error) {
		w.Progress(10, "Weighing "+count(len(products), "product")+" against the brief.")
		call, cancel := d.beforeSources(tx.Context(), w)
		defer cancel()
		return d.service.model.Grade(call, d.request.Brief, d.service.today(), products)
	})
	if err != nil {
		d.doWithoutModel(tx.Context(), err, "ranking")
		return builtIn, tx.Context().Err()
	}
	d.reply.Ext.Avails.MatchedBy = append(d.reply.Ext.Avails.MatchedBy, byModel)
	if judgement.OnlyOrder {
		return builtIn.Reordered(judgement.Grades), nil
	}
	return shortlist.Select(judgement.Grades, judgement.Reading), nil
}

// beforeSources returns the model's part of a time_budget. The live sources are asked after it,
// so they keep the time that they need, up to half of what is left.
func (d *discovery) beforeSources(ctx context.Context, w Work) (context.Context, context.CancelFunc) {
	deadline, limited := d.deadline(w)
	if !limited {
		return context.WithCancel(ctx)
	}
	var needed time.Duration
	for _, source := range d.service.sources {
		needed = max(needed, source.Wait()+replyMargin)
	}
	return context.WithDeadline(ctx, deadline.Add(-min(needed, time.Until(deadline)/2)))
}

// doWithoutModel tells the buyer of a want of time, which the buyer can mend, and the operator of anything else.
func (d *discovery) doWithoutModel(ctx context.Context, err error, what string) {
	switch {
	case ctx.Err() != nil:
	case errors.Is(err, upstream.ErrNoTime):
		d.reply.lacks("products", "There was no time for the language model's "+what+"; the built-in one stands.", d.service.model.Wait())
	default:
		d.service.db.Log.Warn("the model gave no "+what, zap.Error(err))
	}
}
