package inventory

import (
	"context"

	"github.com/avails/avails/internal/store"
)

// edition counts the changes to how a stored product is served. It is part of every
// feed version, so that no copy of an earlier edition is called unchanged, even while
// replicas of two releases share a store. Edition 1 has derived format_options.
const edition = 1

// reissue tells the subscribers of an earlier edition, once, to read the feed again.
// A new version alone would not do: a mirror that takes the version of its next event
// without looking for a gap would then hold old products under a current version.
func (inv *Inventory) reissue(ctx context.Context) error {
	if !inv.Get().Feed.outdated() {
		return nil
	}
	return inv.db.Update(ctx, func(tx *store.Tx) error {
		w, err := inv.Begin(tx)
		if err != nil || !w.feed.outdated() {
			return err
		}
		var reissued []Edit
		for _, p := range w.Products {
			if p.DerivesFormats() {
				reissued = append(reissued, Edit{ID: p.ID, After: p})
			}
		}
		public, accounts := w.effects(reissued)
		w.log(Entry{Bulk: true}, public, accounts)
		w.feed.Edition = edition
		w.putHeads()
		return nil
	})
}

// outdated is false for a feed that has never shown anything.
func (f Feed) outdated() bool { return f.Seq > 0 && f.Edition < edition }
