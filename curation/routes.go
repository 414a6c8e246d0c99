package curation

import (
	"cmp"
	"context"
	"errors"

	"github.com/avails/avails/curation/internal/review"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// These calls belong to one subject or another, by what they ask.

// Curate answers get_products in brief or refine mode. What it stores or holds
// goes in tx, and so takes effect only with the task's own change.
func (s *Service) Curate(tx *store.Tx, w Work, r *adcp.GetProductsRequest) (Answer, error) {
	search, err := s.finder.Search(tx.Context(), w.Buyer, r)
	if err != nil {
		return Answer{}, err
	}
	if r.Finalizes() && r.Pagination.Cursor == "" {
		return s.deals.Finalize(tx, w, search)
	}
	return search.Answer(tx, w)
}

// Preview answers a brief as Curate would for a buyer, and stores nothing.
func (s *Service) Preview(ctx context.Context, b Buyer, r *adcp.GetProductsRequest) (answer Answer, err error) {
	discard := errors.New("a preview stores nothing")
	err = s.db.Update(ctx, func(tx *store.Tx) (err error) {
		answer, err = s.Curate(tx, Work{Buyer: b, Started: s.clock.Now(), Progress: func(int, string) {}}, r)
		return cmp.Or(err, discard)
	})
	if errors.Is(err, discard) {
		return answer, nil
	}
	return answer, err
}

// Release frees what a task reserved, when it ends without an approval's effect.
func (s *Service) Release(tx *store.Tx, w Work) error {
	memo, err := review.MemoOf(w)
	switch {
	case memo == nil:
		return err
	case memo.Kind == review.Order:
		return s.clerk.Release(tx, w, memo)
	}
	return s.deals.Release(tx, w, memo)
}
