package stock

import (
	"context"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/curation/internal/inventory"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/jobs"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
)

// reasonExpired is AdCP's reason for removing a product whose time has come.
const reasonExpired = "expired"

// Stored returns a product for the publisher's people, private keys included.
func (k *Keeper) Stored(id string) (jsontext.Value, error) {
	p := k.Inventory.Get().Stored(id)
	if p == nil {
		return nil, NotFound(id)
	}
	return jsontext.Value(p.Document()), nil
}

// Patch applies a JSON merge patch to a product.
func (k *Keeper) Patch(ctx context.Context, id string, patch []byte) error {
	return k.edit(ctx, id, reasonExpired, func(p *product.Product) (*product.Product, *shape.Fault) { return p.Patch(patch) })
}

// SetAccountPrices gives an account its own pricing options on a product. Nil removes them.
func (k *Keeper) SetAccountPrices(ctx context.Context, id, account string, options jsontext.Value) error {
	return k.edit(ctx, id, "", func(p *product.Product) (*product.Product, *shape.Fault) {
		return p.WithAccountPrices(account, options)
	})
}

// Remove takes a product off sale, for one of AdCP's removal reasons.
func (k *Keeper) Remove(ctx context.Context, id, reason string) error {
	return k.edit(ctx, id, reason, func(*product.Product) (*product.Product, *shape.Fault) { return nil, nil })
}

// edit stores a product as rewrite leaves it. The reason is given if that removes the product.
func (k *Keeper) edit(ctx context.Context, id, reason string, rewrite func(*product.Product) (*product.Product, *shape.Fault)) error {
	return k.change(ctx, func(tx *store.Tx, writer *inventory.Writer) error {
		before := writer.Stored(id)
		if before == nil {
			return NotFound(id)
		}
		after, fault := rewrite(before)
		edit := inventory.Edit{ID: id, Before: before}
		switch {
		case fault != nil:
			return adcp.Refusal(fault)
		case after == nil || after.Expired(k.Clock.Now()):
			edit.Reason = reason
		case product.Diff(before, after).None():
			return nil
		default:
			edit.After = after
		}
		_, err := k.Write(tx, writer, edit)
		return err
	})
}

// removeExpired tells the feed's subscribers. Reads stopped showing the products when they expired.
func (k *Keeper) removeExpired(ctx context.Context, _ jobs.Job) error {
	return k.change(ctx, func(_ *store.Tx, writer *inventory.Writer) error {
		var edits []inventory.Edit
		now := k.Clock.Now()
		for _, position := range writer.Expired(now) {
			p := writer.Products[position]
			edits = append(edits, inventory.Edit{ID: p.ID, Before: p, Reason: reasonExpired})
		}
		writer.ScheduleExpiry(now)
		return writer.Apply(edits)
	})
}
