package advice

import (
	"context"
	"errors"
	"strings"
	"time"

	"go.uber.org/zap"

	"github.com/avails/avails/curation/internal/curate"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/upstream"
	"github.com/avails/avails/internal/store"
)

// HasPlanner reports whether the language model is to read a text of this request.
func (c *Consultation) HasPlanner(text string) bool {
	return c.Model != nil && !c.Work.Anonymous() && strings.TrimSpace(text) != ""
}

// Select chooses the products for a brief: graded by the language model, or else by the built-in ranking.
func (c *Consultation) Select(tx *store.Tx, inquiry *curate.Inquiry) (selection curate.Selection, graded bool, err error) {
	builtIn := inquiry.Select()
	if !c.HasPlanner(c.Request.Brief) {
		return builtIn, false, nil
	}
	shortlist := inquiry.Shortlist(builtIn)
	products := shortlist.Products()
	if len(products) == 0 {
		return builtIn, false, nil
	}
	judgement, err := store.Once(tx, "grades", func() (upstream.Judgement, error) {
		c.Work.Progress(10, "Weighing "+plan.Counted(len(products), "product")+" against the brief.")
		call, cancel := c.beforeSources(tx.Context())
		defer cancel()
		return c.Model.Grade(call, c.Request.Brief, c.Clock.Today(), products)
	})
	switch {
	case err != nil:
		c.doWithoutModel(tx.Context(), err, "ranking")
		return builtIn, false, tx.Context().Err()
	case judgement.OnlyOrder:
		return builtIn.Reordered(judgement.Grades), true, nil
	}
	return shortlist.Select(judgement.Grades, judgement.Reading), true, nil
}

// beforeSources returns the model's part of a time_budget. The live sources are asked after it,
// so they keep the time that they need, up to half of what is left.
func (c *Consultation) beforeSources(ctx context.Context) (context.Context, context.CancelFunc) {
	deadline, limited := c.deadline()
	if !limited {
		return context.WithCancel(ctx)
	}
	var needed time.Duration
	for _, source := range c.Sources {
		needed = max(needed, source.Wait()+replyMargin)
	}
	return context.WithDeadline(ctx, deadline.Add(-min(needed, time.Until(deadline)/2)))
}

// doWithoutModel tells the buyer of a want of time, which the buyer can mend, and the operator of anything else.
func (c *Consultation) doWithoutModel(ctx context.Context, err error, what string) {
	switch {
	case ctx.Err() != nil:
	case errors.Is(err, upstream.ErrNoTime):
		c.Gaps.Lacks("products", "There was no time for the language model's "+what+"; the built-in one stands.", c.Model.Wait())
	default:
		c.Log.Warn("the model gave no "+what, zap.Error(err))
	}
}
