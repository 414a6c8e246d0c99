package ledger

import (
	"maps"
	"slices"
	"strconv"

	"github.com/redis/go-redis/v9"

	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
)

// recount has buyers' shares follow the new products. It reads the holders of a product only if that now draws on
// others, passes up another capacity with its whole day, or has another exclusivity. A plain change of capacity reads none.
func (r *restock) recount() error {
	change, ids := newChange(r.tx, r.clock, nil), maps.Clone(r.changed)
	for id := range r.pools {
		ids[id] = nil
	}
	for id := range ids {
		was, is := r.familyIn(r.calendar.pools, id, r.stored(id)), r.familyIn(r.pools, id, r.product(id))
		if was == nil || is == nil || r.countsAlike(was, is) {
			continue
		}
		holders, err := r.loadHolders(id)
		if err != nil {
			return err
		}
		for _, holder := range holders {
			if err := change.recount(holder, is); err != nil {
				return err
			}
		}
	}
	if len(change.after) == 0 {
		return nil
	}
	return change.Force()
}

// familyIn returns a product's family among some pools, or nil if it has no sales or is unknown.
func (r *restock) familyIn(pools map[string]*pool, id string, p *product.Product) *family {
	first := pools[id]
	if first == nil && p != nil {
		first = poolOf(p)
	}
	if first == nil || r.calendar.blocks(id) == nil {
		return nil
	}
	f, _ := familyOf(first, func(id string) (*pool, error) { return pools[id], nil })
	return f
}

// countsAlike reports whether a product's sales count the same towards shares in two forms of its family.
func (r *restock) countsAlike(was, is *family) bool {
	alike := true
	r.eachDay(r.calendar.blocks(is.pools[0].ID), func(d plan.Day, b *block, i int) bool {
		t := b.on(i)
		alike = t.own == use{} ||
			was.pools[0].Exclusivity == is.pools[0].Exclusivity && maps.Equal(maps.Collect(was.shares(d, t)), maps.Collect(is.shares(d, t)))
		return alike
	})
	return alike
}

// loadHolders returns those that have a product today or later, and has the transaction know their records.
func (r *restock) loadHolders(id string) ([]string, error) {
	ctx := r.tx.Context()
	current := redis.ZRangeArgs{Key: r.db.Name(holdersKey.Of(id)), ByScore: true, Start: strconv.Itoa(int(r.today)), Stop: "+inf"}
	holders, err := r.db.Redis.ZRangeArgs(ctx, current).Result()
	if err != nil {
		return nil, err
	}
	records, err := r.db.GetEach(ctx, holdingKey, holders)
	for i, text := range records {
		r.tx.Assume(holdingKey.Of(holders[i]), text)
	}
	return holders, err
}

// recount works out again what a holder's part of a family's first product counts towards its buyer's share.
func (c *Change) recount(holder string, f *family) error {
	id := f.pools[0].ID
	r, err := c.open(holder)
	if r == nil || r.Runs[id] == nil {
		return err
	}
	kept, lanes := slices.DeleteFunc(slices.Clone(r.Runs[id]), func(r run) bool { return r.Lane == shareLane }), grid{}
	lanes.addRuns(id, kept, c.from, 1)
	runs := append(kept, sharesOf(f, lanes, c.from).runs(id)...)
	c.count(r.Buyer, id, r.Runs[id], -1)
	c.count(r.Buyer, id, runs, 1)
	r.Runs[id] = runs
	return nil
}
