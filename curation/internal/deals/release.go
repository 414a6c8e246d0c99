package deals

import (
	"time"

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
	for _, id := range memo.Holders {
		reserved, err := desk.backToDraft(tx, id, w.TaskID)
		if err == nil && reserved {
			err = desk.Free(tx, w.Principal, id)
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

// Free gives up all that a holder has, and stops counting it among its buyer's open holds.
func (desk *Desk) Free(tx *store.Tx, principal, holder string) error {
	if err := desk.Counter.Ledger.Release(tx, holder); err != nil {
		return err
	}
	return desk.OpenHolds.Uncount(tx, principal, holder)
}

// Retime stores a committed proposal whose hold ends at another time.
func (desk *Desk) Retime(tx *store.Tx, p *proposals.Proposal, until time.Time) error {
	p.Expires = until
	desk.Proposals.Save(tx, p)
	if err := desk.Counter.Ledger.Retime(tx, p.ID, until); err != nil {
		return err
	}
	return desk.OpenHolds.Count(tx, p.Principal, until, p.ID)
}
