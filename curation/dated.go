package curation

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

// SchedulePrice announces a change and returns it with its id.
func (s *Service) SchedulePrice(ctx context.Context, d DatedPrice) (DatedPrice, error) {
	d.ID, d.EffectiveAt = "price_"+strings.ToLower(rand.Text()[:12]), d.EffectiveAt.UTC()
	if !d.EffectiveAt.After(s.now()) {
		return d, adcp.Invalid("effective_at", "effective_at must be in the future; to change a price now, edit the product")
	}
	return d, s.editDated(ctx, d.ProductID, func(w *inventory.Writer, waiting []datedRecord) ([]datedRecord, error) {
		current := w.Stored(d.ProductID)
		switch {
		case current == nil:
			return nil, productNotFound(d.ProductID)
		case d.AccountID != "" && (s.Account(d.AccountID) == nil || !current.VisibleTo(d.AccountID)):
			return nil, adcp.Errorf(adcp.AccountNotFound, "no account %q can see this product", d.AccountID).At("account_id")
		case len(waiting) >= mostDatedPrices:
			return nil, adcp.Invalid("product_id", "%d changes already wait for this product; retract one first", len(waiting))
		}
		for _, other := range waiting {
			if other.AccountID == d.AccountID && other.EffectiveAt.Equal(d.EffectiveAt) {
				return nil, adcp.Invalid("effective_at", "%s already changes these prices at that time; retract it first", other.ID)
			}
		}
		planned, fault := d.on(current)
		if fault != nil {
			return nil, adcp.Refusal(fault)
		}
		mark := w.Announce(inventory.Notice{Account: d.AccountID, EffectiveAt: d.EffectiveAt}, current, planned)
		return append(waiting, datedRecord{d, mark}), nil
	})
}

// RetractPrice calls off a change that is not yet due.
func (s *Service) RetractPrice(ctx context.Context, id string) error {
	all, err := s.DatedPrices(ctx)
	if err != nil {
		return err
	}
	unknown := adcp.Errorf(adcp.ReferenceNotFound, "no price change %q is waiting; `avails price list` shows those that are", shape.Clip(id)).At("id")
	found := slices.IndexFunc(all, func(d DatedPrice) bool { return d.ID == id })
	if found < 0 {
		return unknown
	}
	return s.editDated(ctx, all[found].ProductID, func(w *inventory.Writer, waiting []datedRecord) ([]datedRecord, error) {
		i := slices.IndexFunc(waiting, func(d datedRecord) bool { return d.ID == id })
		if i < 0 || !waiting[i].EffectiveAt.After(s.now()) {
			return nil, unknown
		}
		if d, current := waiting[i], w.Stored(waiting[i].ProductID); current != nil && d.Mark != 0 {
			if planned, fault := d.on(current); fault == nil {
				w.Announce(inventory.Notice{Account: d.AccountID, EffectiveAt: s.now(), Retracts: d.Mark}, current, planned)
			}
		}
		return slices.Delete(waiting, i, i+1), nil
	})
}

// DatedPrices returns the changes that wait, the soonest first.
func (s *Service) DatedPrices(ctx context.Context) ([]DatedPrice, error) {
	records, err := s.db.Redis.HVals(ctx, s.db.Name(store.DatedPrices)).Result()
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
	return all, err
}

// applyDatedPrices takes all that is due in order, so after an outage the latest wins.
func (s *Service) applyDatedPrices(ctx context.Context, job jobs.Job) error {
	return s.editDated(ctx, job.ID, func(w *inventory.Writer, waiting []datedRecord) ([]datedRecord, error) {
		before := w.Stored(job.ID)
		after := before
		for ; len(waiting) > 0 && !waiting[0].EffectiveAt.After(s.now()); waiting = waiting[1:] {
			if before == nil {
				continue
			}
			if next, fault := waiting[0].on(after); fault == nil {
				after = next
			} else {
				s.db.Log.Error("a dated price no longer fits its product, and is dropped", zap.String("id", waiting[0].ID), zap.Error(fault))
			}
		}
		if after == before || product.Diff(before, after).None() {
			return waiting, nil
		}
		return waiting, w.Apply([]inventory.Edit{{ID: job.ID, Before: before, After: after}})
	})
}

// editDated changes what waits for a product, which edit gets the soonest first, and keeps its timer set.
func (s *Service) editDated(ctx context.Context, productID string, edit func(*inventory.Writer, []datedRecord) ([]datedRecord, error)) error {
	return s.db.Update(ctx, func(tx *store.Tx) error {
		w, err := s.inventory.Begin(tx)
		if err != nil {
			return err
		}
		stored, err := store.Decode[[]datedRecord](tx.Field(store.DatedPrices, productID))
		if err != nil {
			return err
		}
		waiting, err := edit(w, *cmp.Or(stored, new([]datedRecord)))
		if len(waiting) == 0 {
			tx.SetField(store.DatedPrices, productID, "")
			tx.Unschedule(jobDatedPrices, productID)
			return err
		}
		slices.SortStableFunc(waiting, func(a, b datedRecord) int { return a.EffectiveAt.Compare(b.EffectiveAt) })
		tx.SetField(store.DatedPrices, productID, store.Encode(waiting))
		// Timers count whole milliseconds, and this one must not be early.
		tx.Schedule(jobDatedPrices, productID, waiting[0].EffectiveAt.Add(time.Millisecond))
		return err
	})
}
