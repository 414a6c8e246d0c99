package ledger

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/redis/go-redis/v9"

	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/store"
)

// SameTerms reports whether the same claims fit two forms of a product.
func SameTerms(a, b *product.Product) bool { return poolOf(a).same(poolOf(b)) }

// restock works out what a change of products does to the totals.
type restock struct {
	*Ledger
	tx       *store.Tx
	calendar *Calendar
	today    plan.Day
	// changed has nil for a removal. stored returns any other product, or nil.
	changed map[string]*product.Product
	stored  func(id string) *product.Product

	// pools are those that are to be stored, and net is the change to what is drawn from each.
	pools map[string]*pool
	net   grid
}

// Restock has the totals follow some products as they are to be, by id, with nil for a removal. stored returns
// any other product. It returns what keeps them from changing: sales that would break, and draws_on that makes
// no sense. With none of those it writes, unless it is a trial, and tx depends on there being no new sale.
func (l *Ledger) Restock(
	tx *store.Tx, changed map[string]*product.Product, stored func(id string) *product.Product, trial bool,
) (conflicts []string, err error) {
	if len(changed) == 0 {
		return nil, nil
	}
	if err := errors.Join(l.Sync(tx.Context()), l.freeLapsed(tx.Context())); err != nil {
		return nil, err
	}
	calendar, at := l.mirror.At()
	r := &restock{Ledger: l, tx: tx, calendar: calendar, today: l.clock.Day(), changed: changed, stored: stored, net: grid{}}
	if conflicts = r.rebuildPools(); len(conflicts) > 0 {
		return conflicts, nil
	}
	if !r.matters() {
		return nil, nil
	}
	tx.Unmoved(table, at)
	if !maps.EqualFunc(r.pools, calendar.pools, (*pool).same) {
		r.redraw()
	}
	if conflicts, err = r.broken(); len(conflicts) > 0 || err != nil || trial {
		return conflicts, err
	}
	r.write()
	return nil, r.recount()
}

// matters is false for products that are new, and have nothing to do with any other.
func (r *restock) matters() bool {
	for id := range r.changed {
		if r.stored(id) != nil || r.pools[id] != nil || r.calendar.pools[id] != nil || r.calendar.blocks(id) != nil {
			return true
		}
	}
	return false
}

// rebuildPools works out the pools to store, and returns what is wrong with draws_on.
func (r *restock) rebuildPools() (faults []string) {
	r.pools = maps.Collect(maps.All(r.calendar.pools))
	ids := slices.Sorted(maps.Keys(r.changed))
	for _, id := range ids {
		switch p := r.changed[id]; {
		case p == nil:
			delete(r.pools, id)
		case p.Seller.Varies() || r.pools[id] != nil:
			r.pools[id] = poolOf(p)
		}
	}
	for _, id := range ids {
		if p := r.changed[id]; p != nil {
			for _, named := range p.Seller.DrawsOn {
				if drawn := r.product(named); drawn == nil {
					faults = append(faults, fmt.Sprintf("product %s draws on %q, and there is no such product", id, named))
				} else {
					r.pools[named] = poolOf(drawn)
				}
			}
		}
	}
	if len(faults) > 0 {
		return faults
	}
	return r.untangle()
}

// product returns one as it is to be, or nil.
func (r *restock) product(id string) *product.Product {
	if p, changes := r.changed[id]; changes {
		return p
	}
	return r.stored(id)
}

// untangle checks every family, and drops the pools that nothing needs any more.
func (r *restock) untangle() (faults []string) {
	needed := map[string]bool{}
	for _, id := range slices.Sorted(maps.Keys(r.pools)) {
		// A product that has expired counts only while its sales run.
		if !r.pools[id].varies() || r.product(id) == nil && r.firstSale(id) == forever {
			continue
		}
		f, err := r.family(id)
		if err != nil {
			faults = append(faults, "product "+id+" "+err.Error())
			continue
		}
		for _, p := range f.pools {
			needed[p.ID] = true
		}
	}
	maps.DeleteFunc(r.pools, func(id string, _ *pool) bool { return !needed[id] })
	return faults
}

func (r *restock) family(id string) (*family, error) {
	return familyOf(r.pools[id], func(id string) (*pool, error) { return r.pools[id], nil })
}

// eachDay visits the days of a product's blocks from today on, until visit returns false.
func (r *restock) eachDay(blocks []*block, visit func(d plan.Day, b *block, i int) bool) {
	for _, b := range blocks {
		for i := max(int(r.today-firstDay(b.index)), 0); i < blockDays; i++ {
			if !visit(firstDay(b.index)+plan.Day(i), b, i) {
				return
			}
		}
	}
}

// firstSale returns the first day to come on which the product itself is held or booked, or forever.
func (r *restock) firstSale(id string) plan.Day {
	first := forever
	r.eachDay(r.calendar.blocks(id), func(d plan.Day, b *block, i int) bool {
		if b.on(i).own[holders] > 0 {
			first = d
		}
		return first == forever
	})
	return first
}

// redraw takes out all that is drawn from today on, and puts in what the same sales draw with the new pools.
func (r *restock) redraw() {
	for id := range r.calendar.pools {
		r.eachDay(r.calendar.blocks(id), func(_ plan.Day, b *block, i int) bool {
			t := b.on(i)
			r.net.addDrawn(spot{id, b.index}, i, t.own.minus(t.all))
			return true
		})
	}
	for id, p := range r.pools {
		if len(p.DrawsOn) == 0 {
			continue
		}
		f, _ := r.family(id) // checked by untangle
		r.eachDay(r.calendar.blocks(id), func(d plan.Day, b *block, i int) bool {
			for position, u := range f.draw(d, b.on(i).own)[1:] {
				r.net.addDrawn(spot{f.pools[position+1].ID, b.index}, i, u)
			}
			return true
		})
	}
	maps.DeleteFunc(r.net, func(_ slot, change *store.Counters) bool { return *change == store.Counters{} })
}

// broken names the products whose sales would no longer fit.
func (r *restock) broken() (conflicts []string, err error) {
	checked, before := map[string]bool{}, blocks{}
	for id := range r.changed {
		checked[id] = true
	}
	for s := range r.net {
		checked[s.product] = true
	}
	for id := range checked {
		for _, b := range r.calendar.blocks(id) {
			before[spot{id, b.index}] = b
		}
	}
	after := map[string][]*block{}
	for at, b := range before.plus(r.net) {
		after[at.product] = append(after[at.product], b)
	}
	for _, id := range slices.Sorted(maps.Keys(after)) {
		slices.SortFunc(after[id], func(a, b *block) int { return a.index - b.index })
		day, fault := r.fault(id, after[id])
		if fault == "" {
			continue
		}
		names, err := r.holdersOn(id, day)
		if err != nil {
			return nil, err
		}
		conflicts = append(conflicts, "product "+id+" "+fault+names)
	}
	return conflicts, nil
}

// fault returns the first day on which a product's totals would break its terms, and how.
func (r *restock) fault(id string, blocks []*block) (day plan.Day, fault string) {
	p := r.pools[id]
	if now := r.product(id); now != nil {
		p = poolOf(now)
	}
	if p == nil {
		if day = r.firstSale(id); day == forever {
			return day, ""
		}
		return day, "is held or booked on " + day.String()
	}
	r.eachDay(blocks, func(d plan.Day, b *block, i int) bool {
		t := b.on(i)
		excess, oversold := p.excess(d, t)
		switch day = d; {
		case t.own[holders] > 0 && p.offSale(d) != "":
			fault = "is held or booked on " + d.String() + ", and would not be on sale then"
		case p.shared(t):
			fault = "would have sales on " + d.String() + " that shut each other out"
		case oversold:
			const tooFew = "would have %s impressions on %s, and %s are held or booked"
			fault = fmt.Sprintf(tooFew, plan.Grouped(t.all[load]-excess), d, plan.Grouped(t.all[load]))
		}
		return fault == ""
	})
	return day, fault
}

// holdersOn names a few that have a day of a product, or of one that draws on it.
func (r *restock) holdersOn(id string, d plan.Day) (string, error) {
	const looked, named = 100, 3
	ctx, products := r.tx.Context(), []string{id}
	for other := range r.pools {
		if f, _ := r.family(other); f.position(id) > 0 && r.firstSale(other) <= d {
			products = append(products, other)
		}
	}
	var names []string
	for _, id := range products {
		some := redis.ZRangeArgs{Key: r.db.Name(holdersKey.Of(id)), ByScore: true, Start: strconv.Itoa(int(d)), Stop: "+inf", Count: looked}
		candidates, err := r.db.Redis.ZRangeArgs(ctx, some).Result()
		if err != nil {
			return "", err
		}
		records, err := r.db.GetEach(ctx, holdingKey, candidates)
		for i, text := range records {
			has, _ := store.Decode[record](text, nil)
			if has != nil && slices.ContainsFunc(has.Runs[id], func(run run) bool { return run.First <= d && d <= run.Last }) {
				names = append(names, candidates[i])
			}
		}
		if err != nil || len(names) >= named {
			return " (" + strings.Join(names[:min(named, len(names))], ", ") + " and perhaps others)", err
		}
	}
	if len(names) == 0 {
		return "", nil
	}
	return " (" + strings.Join(names, ", ") + ")", nil
}

func (r *restock) write() {
	for id := range r.calendar.pools {
		if r.pools[id] == nil {
			r.tx.Put(table, poolRow+id, "")
		}
	}
	for id, p := range r.pools {
		if old := r.calendar.pools[id]; old == nil || !old.same(p) {
			r.tx.Put(table, poolRow+id, store.Encode(p))
		}
	}
	for s, change := range r.net {
		r.tx.TallyRow(table, s.row()).Add(*change)
	}
}
