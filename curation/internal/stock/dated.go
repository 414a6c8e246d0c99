package stock

import (
	"cmp"
	"context"
	"crypto/rand"
	"slices"
	"strings"
	"time"

	"github.com/go-json-experiment/json/jsontext"
	"go.uber.org/zap"

	"github.com/avails/avails/curation/internal/inventory"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/jobs"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
)

// datedKey is a hash from a product's id to its announced price changes.
const datedKey store.Key = "feed:dated"

// jobDatedPrices applies what is due for the product that is its id.
const jobDatedPrices = "dated-prices"

// mostDatedPrices bounds the changes that wait for one product, which share a record.
const mostDatedPrices = 100

// DatedPrice is a change of prices that subscribers hear of now, and that applies itself later.
type DatedPrice struct {
	ID        string `json:"id"`
	ProductID string `json:"product_id"`
	// AccountID is empty for the public prices.
	AccountID   string         `json:"account_id,omitempty"`
	Prices      jsontext.Value `json:"pricing_options"`
	EffectiveAt time.Time      `json:"effective_at"`
}

type datedRecord struct {
	DatedPrice
	// Mark is that of the announcement, or 0 if no buyer could see it.
	Mark int64 `json:"mark"`
}

func (d DatedPrice) on(p *product.Product) (*product.Product, *shape.Fault) {
	if d.AccountID == "" {
		return p.WithPublicPrices(d.Prices)
	}
	return p.WithAccountPrices(d.AccountID, d.Prices)
}

func (k *Keeper) due(d DatedPrice) bool { return !d.EffectiveAt.After(k.Clock.Now()) }

// SchedulePrice announces a change and returns it with its id.
func (k *Keeper) SchedulePrice(ctx context.Context, d DatedPrice) (DatedPrice, error) {
	d.ID = "price_" + strings.ToLower(rand.Text()[:12])
	d.EffectiveAt = d.EffectiveAt.UTC()
	if k.due(d) {
		return d, adcp.Invalid("effective_at", "effective_at must be in the future; to change a price now, edit the product")
	}
	return d, k.editDated(ctx, d.ProductID, func(writer *inventory.Writer, waiting []datedRecord) ([]datedRecord, error) {
		current := writer.Stored(d.ProductID)
		if err := k.mayJoin(d, current, waiting); err != nil {
			return nil, err
		}
		planned, fault := d.on(current)
		if fault != nil {
			return nil, adcp.Refusal(fault)
		}
		mark := writer.Announce(inventory.Notice{Account: d.AccountID, EffectiveAt: d.EffectiveAt}, current, planned)
		return append(waiting, datedRecord{d, mark}), nil
	})
}

// mayJoin checks a change against its product, and against those that already wait for it.
func (k *Keeper) mayJoin(d DatedPrice, current *product.Product, waiting []datedRecord) error {
	switch {
	case current == nil:
		return NotFound(d.ProductID)
	case d.AccountID != "" && (k.Accounts.Get(d.AccountID) == nil || !current.VisibleTo(d.AccountID)):
		return adcp.Errorf(adcp.AccountNotFound, "no account %q can see this product", d.AccountID).At("account_id")
	case len(waiting) >= mostDatedPrices:
		return adcp.Invalid("product_id", "%d changes already wait for this product; retract one first", len(waiting))
	}
	for _, other := range waiting {
		if other.AccountID == d.AccountID && other.EffectiveAt.Equal(d.EffectiveAt) {
			return adcp.Invalid("effective_at", "%s already changes these prices at that time; retract it first", other.ID)
		}
	}
	return nil
}

// RetractPrice calls off a change that is not yet due.
func (k *Keeper) RetractPrice(ctx context.Context, id string) error {
	all, err := k.DatedPrices(ctx)
	if err != nil {
		return err
	}
	const notWaiting = "no price change %q is waiting; `avails price list` shows those that are"
	unknown := adcp.Errorf(adcp.ReferenceNotFound, notWaiting, shape.Clip(id)).At("id")
	found := slices.IndexFunc(all, func(d DatedPrice) bool { return d.ID == id })
	if found < 0 {
		return unknown
	}
	return k.editDated(ctx, all[found].ProductID, func(writer *inventory.Writer, waiting []datedRecord) ([]datedRecord, error) {
		i := slices.IndexFunc(waiting, func(d datedRecord) bool { return d.ID == id })
		if i < 0 || k.due(waiting[i].DatedPrice) {
			return nil, unknown
		}
		k.announceRetraction(writer, waiting[i])
		return slices.Delete(waiting, i, i+1), nil
	})
}

func (k *Keeper) announceRetraction(writer *inventory.Writer, d datedRecord) {
	current := writer.Stored(d.ProductID)
	if current == nil || d.Mark == 0 {
		return
	}
	if planned, fault := d.on(current); fault == nil {
		writer.Announce(inventory.Notice{Account: d.AccountID, EffectiveAt: k.Clock.Now(), Retracts: d.Mark}, current, planned)
	}
}

// DatedPrices returns the changes that wait, the soonest first.
func (k *Keeper) DatedPrices(ctx context.Context) ([]DatedPrice, error) {
	records, err := k.DB.Redis.HVals(ctx, k.DB.Name(datedKey)).Result()
	if err != nil {
		return nil, err
	}
	var all []DatedPrice
	for _, record := range records {
		waiting, err := store.Decode[[]DatedPrice](record, nil)
		if err != nil {
			return nil, err
		}
		all = append(all, *waiting...)
	}
	slices.SortFunc(all, func(a, b DatedPrice) int {
		return cmp.Or(a.EffectiveAt.Compare(b.EffectiveAt), cmp.Compare(a.ID, b.ID))
	})
	return all, nil
}

// applyDatedPrices takes all that is due in order, so after an outage the latest wins.
func (k *Keeper) applyDatedPrices(ctx context.Context, job jobs.Job) error {
	return k.editDated(ctx, job.ID, func(writer *inventory.Writer, waiting []datedRecord) ([]datedRecord, error) {
		before := writer.Stored(job.ID)
		after := before
		for len(waiting) > 0 && k.due(waiting[0].DatedPrice) {
			after = k.repriced(after, waiting[0].DatedPrice)
			waiting = waiting[1:]
		}
		if after == before || product.Diff(before, after).None() {
			return waiting, nil
		}
		return waiting, writer.Apply([]inventory.Edit{{ID: job.ID, Before: before, After: after}})
	})
}

// repriced returns a product with a change, or as it is if the change no longer fits. p is nil if it was removed.
func (k *Keeper) repriced(p *product.Product, d DatedPrice) *product.Product {
	if p == nil {
		return nil
	}
	next, fault := d.on(p)
	if fault != nil {
		k.DB.Log.Error("a dated price no longer fits its product, and is dropped", zap.String("id", d.ID), zap.Error(fault))
		return p
	}
	return next
}

// datedEdit gets the changes that wait for a product, the soonest first, and returns those that are to.
type datedEdit func(*inventory.Writer, []datedRecord) ([]datedRecord, error)

// editDated changes what waits for a product, and keeps its timer set.
func (k *Keeper) editDated(ctx context.Context, productID string, edit datedEdit) error {
	return k.change(ctx, func(tx *store.Tx, writer *inventory.Writer) error {
		stored, err := store.Decode[[]datedRecord](tx.Field(datedKey, productID))
		if err != nil {
			return err
		}
		waiting, err := edit(writer, *cmp.Or(stored, new([]datedRecord)))
		if err != nil {
			return err
		}
		if len(waiting) == 0 {
			tx.SetField(datedKey, productID, "")
			tx.Unschedule(jobDatedPrices, productID)
			return nil
		}
		slices.SortStableFunc(waiting, func(a, b datedRecord) int { return a.EffectiveAt.Compare(b.EffectiveAt) })
		tx.SetField(datedKey, productID, store.Encode(waiting))
		// Timers count whole milliseconds, and this one must not be early.
		tx.Schedule(jobDatedPrices, productID, waiting[0].EffectiveAt.Add(time.Millisecond))
		return nil
	})
}
