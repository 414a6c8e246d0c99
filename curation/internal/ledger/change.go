package ledger

import (
	"maps"
	"slices"
	"time"

	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/store"
)

// Change gathers what some holders give up and take, all for one buyer unless they only give up.
// Nothing is written before Commit or Force, so one may be checked and then dropped.
type Change struct {
	tx    *store.Tx
	clock plan.Clock
	// from is the first day that changes. Those before it stay as they were sold.
	from     plan.Day
	products map[string]*product.Product
	families map[string]*family

	// before and after are the holders' records. Either may be nil.
	before, after map[string]*record
	// own is the change to the products' own sales, and shares that to each buyer's.
	own    grid
	shares map[string]grid
	// wanted is what the last holder is to have, for the words of a refusal.
	wanted grid

	// read is the totals in Redis, net is own with all that it draws, and next is their sum.
	read, next blocks
	net        grid
}

// Begin starts a change. products has each one that it takes more of, from inventory.Firm.
func (l *Ledger) Begin(tx *store.Tx, products map[string]*product.Product) (*Change, error) {
	return newChange(tx, l.clock, products), l.freeLapsed(tx.Context())
}

func newChange(tx *store.Tx, clock plan.Clock, products map[string]*product.Product) *Change {
	return &Change{
		tx: tx, clock: clock, from: clock.Day(), products: products, families: map[string]*family{},
		before: map[string]*record{}, after: map[string]*record{}, own: grid{}, shares: map[string]grid{}, wanted: grid{},
	}
}

func (c *Change) storedPool(id string) (*pool, error) {
	return store.Decode[pool](c.tx.Row(table, poolRow+id))
}

func (c *Change) family(id string) (f *family, err error) {
	if f = c.families[id]; f != nil {
		return f, nil
	}
	var first *pool
	if p := c.products[id]; p != nil {
		first = poolOf(p)
	} else if first, err = c.storedPool(id); err != nil {
		return nil, err
	} else if first == nil {
		first = unknownPool(id)
	}
	f, err = familyOf(first, c.storedPool)
	c.families[id] = f
	return f, err
}

// Capacity is what a product has of the days of a flight before any sale, in impressions a day.
type Capacity struct {
	// Least and Mean are of the days that have a limit, and Limited says that there are some.
	Least, Mean int64
	Limited     bool
}

// Capacity returns a product's, which is no more than that of any that it draws on.
func (c *Change) Capacity(productID string, flight plan.Flight) (sum Capacity, err error) {
	f, err := c.family(productID)
	if err != nil {
		return sum, err
	}
	var total, days int64
	for d, last := flight.Bounds(); d <= last; {
		perDay, limited, until := f.capacity(d)
		if n := int64(min(until, last)-d) + 1; limited {
			if !sum.Limited || perDay < sum.Least {
				sum.Least, sum.Limited = perDay, true
			}
			total, days = min(total+plan.Share(perDay, n, 1), plan.Unlimited), days+n
		}
		d = until + 1
	}
	sum.Mean = total / max(days, 1)
	return sum, nil
}

// open returns a holder's record as the change has it so far, or nil.
func (c *Change) open(holder string) (*record, error) {
	if r, known := c.after[holder]; known {
		return r, nil
	}
	r, err := loadRecord(c.tx, holder)
	c.before[holder], c.after[holder] = r, nil
	if r != nil {
		c.after[holder] = &record{r.Buyer, r.Expires, maps.Clone(r.Runs)}
	}
	return c.after[holder], err
}

// count adds a product's runs to the change or, with a sign of -1, takes them out.
func (c *Change) count(buyer, id string, runs []run, sign int64) {
	if c.shares[buyer] == nil {
		c.shares[buyer] = grid{}
	}
	for i, r := range runs {
		into := c.own
		if r.Lane == shareLane {
			into = c.shares[buyer]
		}
		into.addRuns(id, runs[i:i+1], c.from, sign)
	}
}

// Release frees all that a holder has.
func (c *Change) Release(holder string) error {
	r, err := c.open(holder)
	if r != nil {
		for id, runs := range r.Runs {
			c.count(r.Buyer, id, runs, -1)
		}
		c.after[holder] = nil
	}
	return err
}

// Put gives a holder its claims.
func (c *Change) Put(h Holding) error {
	r, err := c.open(h.Holder)
	if err != nil {
		return err
	}
	if r == nil {
		r = &record{Buyer: h.Buyer, Runs: map[string][]run{}}
		c.after[h.Holder] = r
	}
	r.Expires, c.wanted = h.Expires, grid{}
	for id, claims := range h.Claims {
		runs, err := c.runsOf(h, id, claims)
		if err != nil {
			return err
		}
		c.count(r.Buyer, id, r.Runs[id], -1)
		c.count(r.Buyer, id, runs, 1)
		c.wanted.addRuns(id, runs, c.from, 1)
		if r.Runs[id] = runs; runs == nil {
			delete(r.Runs, id)
		}
	}
	return nil
}

func (c *Change) runsOf(h Holding, id string, claims []Claim) ([]run, error) {
	f, err := c.family(id)
	if err != nil {
		return nil, err
	}
	lanes := lanesOf(f, claims, c.from)
	if h.Beside != "" {
		other, err := c.open(h.Beside)
		if err != nil {
			return nil, err
		}
		if other != nil {
			lanes.addRuns(id, other.Runs[id], c.from, -1)
			lanes.keepCategoriesToHolders()
		}
	}
	runs := lanes.runs(id)
	for _, r := range runs {
		if r.Lane == allLanes[load] && !h.Expires.IsZero() {
			r.Lane = allLanes[held]
			runs = append(runs, r)
		}
	}
	return runs, nil
}

// Force writes the change without asking whether it fits. It is for one that only frees, or was checked before.
func (c *Change) Force() error {
	if err := c.resolve(); err != nil {
		return err
	}
	return c.Commit()
}

// Commit writes a change in which Check found no shortage. It takes effect only if that still holds.
func (c *Change) Commit() error {
	for _, holder := range slices.Sorted(maps.Keys(c.after)) {
		if err := c.save(holder); err != nil {
			return err
		}
	}
	c.guard()
	first := -1
	for s, change := range c.net {
		c.tx.TallyRow(table, s.row()).Add(*change)
		if first < 0 || s.block < first {
			first = s.block
		}
	}
	if first >= 0 {
		c.tx.Schedule(jobPrune, "all", pruneAt(first))
	}
	c.commitShares()
	return nil
}

func (c *Change) save(holder string) error {
	before, after, key := c.before[holder], c.after[holder], holdingKey.Of(holder)
	if before == nil && after == nil || before != nil && after != nil && store.Encode(before) == store.Encode(after) {
		return nil
	}
	if before == nil {
		before = &record{Buyer: after.Buyer}
	}
	if after == nil || len(after.Runs) == 0 {
		after = &record{}
		// This comes first, since a Redis that is full lets a step go on if it began by deleting.
		c.tx.Delete(key)
	}
	for id := range before.Runs {
		if after.Runs[id] == nil {
			c.tx.Do("ZREM", holdersKey.Of(id), holder)
		}
	}
	var last plan.Day
	for id, runs := range after.Runs {
		last = max(last, lastDay(runs))
		c.tx.Do("ZADD", holdersKey.Of(id), int(lastDay(runs)), holder)
	}
	if len(after.Runs) > 0 {
		// A hold stays until it is taken out of the totals.
		var lifetime time.Duration
		if after.Expires.IsZero() {
			lifetime = max((last + keepPast).Date().Sub(c.clock.Now()), 24*time.Hour)
		}
		c.tx.Set(key, store.Encode(after), lifetime)
	}
	if before.Expires.Equal(after.Expires) {
		return nil
	}
	return noteEnd(c.tx, before.Buyer, holder, after.Expires)
}
