// Package stock is the publisher's side of the inventory: imports, exports, edits and dated
// prices, none of which may break a hold or a booking, and each product's calendar.
//
// It shows private data, and must not know of buyers' requests, proposals or orders.
package stock

import (
	"context"
	"strings"

	"github.com/avails/avails/curation/internal/accounts"
	"github.com/avails/avails/curation/internal/inventory"
	"github.com/avails/avails/curation/internal/ledger"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/jobs"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
)

// Keeper makes the publisher's changes to the inventory.
type Keeper struct {
	DB        *store.DB
	Inventory *inventory.Inventory
	Ledger    *ledger.Ledger
	Accounts  *accounts.Directory
	Clock     plan.Clock
	// Defaults fill in what a rate card leaves out, and ImportBytes bounds one file.
	Defaults    config.ProductDefaults
	ImportBytes int
}

// Handle gives the queue the jobs that change the inventory when their time comes.
func (k *Keeper) Handle(queue *jobs.Queue) {
	queue.Handle(jobDatedPrices, k.applyDatedPrices)
	queue.Handle(inventory.JobExpiry, k.removeExpired)
}

// NotFound refuses an id that no product has.
func NotFound(id string) error {
	return adcp.Errorf(adcp.ProductNotFound, "there is no product %q", shape.Clip(id)).At("product_id")
}

// change runs one operation on the latest inventory.
func (k *Keeper) change(ctx context.Context, operation func(*store.Tx, *inventory.Writer) error) error {
	return k.DB.Update(ctx, func(tx *store.Tx) error {
		writer, err := k.Inventory.Begin(tx)
		if err != nil {
			return err
		}
		return operation(tx, writer)
	})
}

// Write applies edits. If they conflict with what is held or booked, it names the conflicts and refuses.
func (k *Keeper) Write(tx *store.Tx, writer *inventory.Writer, edits ...inventory.Edit) (conflicts []string, err error) {
	// Staging may take seconds, so the holds are read after it.
	if err := writer.Apply(edits); err != nil {
		return nil, err
	}
	conflicts, err = k.restock(tx, writer, edits, false)
	if len(conflicts) > 0 {
		err = adcp.Errorf(adcp.InvalidState, "%s", strings.Join(conflicts, "; "))
	}
	return conflicts, err
}

// restock has the ledger follow edits, unless it is a trial, or names what keeps it from that.
func (k *Keeper) restock(tx *store.Tx, writer *inventory.Writer, edits []inventory.Edit, trial bool) ([]string, error) {
	changed := map[string]*product.Product{}
	for _, e := range edits {
		if e.Before == nil || e.After == nil || !ledger.SameTerms(e.Before, e.After) {
			changed[e.ID] = e.After
		}
	}
	return k.Ledger.Restock(tx, changed, writer.Stored, trial)
}
