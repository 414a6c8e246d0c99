package deals

import (
	"time"

	"github.com/avails/avails/curation/internal/ledger"
	"github.com/avails/avails/curation/internal/proposals"
	"github.com/avails/avails/curation/internal/review"
	"github.com/avails/avails/curation/internal/work"
	"github.com/avails/avails/internal/store"
)

// Release frees what a brief or a finalize reserved for its review.
func (desk *Desk) Release(tx *store.Tx, w work.Work, memo *review.Memo) error {
	if memo.Kind == review.Brief {
		return desk.OpenBriefs.Uncount(tx, w.Principal, w.TaskID)
	}
	for i, id := range memo.Holders {
		reserved, err := desk.backToDraft(tx, id, w.TaskID)
		if err == nil && reserved {
			err = desk.Free(tx, w.Principal, id, memo.Drafts[i].ProductIDs())
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// backToDraft makes a proposal a draft again, if a task still reserves it.
func (desk *Desk) backToDraft(tx *store.Tx, id, task string) (reserved bool, err error) {
	p, err := desk.Proposals.Load(tx, id)
	if p == nil || p.Task != task {
		return false, err
	}
	p.Stage = proposals.Draft
	p.Task = ""
	desk.Proposals.Save(tx, p)
	return true, nil
}

// Free gives up what a holder has of some products, and stops counting it among its buyer's open holds.
func (desk *Desk) Free(tx *store.Tx, principal, holder string, productIDs []string) error {
	for _, id := range productIDs {
		if err := ledger.Release(tx, id, holder, desk.Clock.Now()); err != nil {
			return err
		}
	}
	return desk.OpenHolds.Uncount(tx, principal, holder)
}

// Retime stores a committed proposal whose hold ends at another time.
func (desk *Desk) Retime(tx *store.Tx, p *proposals.Proposal, until time.Time) error {
	p.Expires = until
	desk.Proposals.Save(tx, p)
	for _, id := range p.Plan.ProductIDs() {
		if err := ledger.Retime(tx, id, p.ID, until, desk.Clock.Now()); err != nil {
			return err
		}
	}
	return desk.OpenHolds.Count(tx, p.Principal, until, p.ID)
}
