package ledger

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/internal/store"
)

// Shortage says why a claim does not fit. It names no other buyer, and no other product.
type Shortage struct{ ProductID, Reason string }

func (s Shortage) String() string { return s.ProductID + " " + s.Reason }

// Check reads the totals, and returns a shortage for each product that has no room. A day of which
// the change takes no more is never short, so a holder can always give something up.
func (c *Change) Check() (short []Shortage, err error) {
	if err := c.resolve(); err != nil {
		return nil, err
	}
	own := c.own.blocks()
	for _, at := range c.own.spots() {
		if len(short) > 0 && short[len(short)-1].ProductID == at.product {
			continue
		}
		for i := range blockDays {
			if !own[at].grows(i) {
				continue
			}
			if reason := c.refuses(at, i); reason != "" {
				short = append(short, Shortage{at.product, reason})
				break
			}
		}
	}
	return short, nil
}

func (g grid) blocks() blocks { return blocks{}.plus(g) }

// spots returns those that the grid has, by product and then by date.
func (g grid) spots() []spot {
	spots := map[spot]bool{}
	for s := range g {
		spots[s.spot] = true
	}
	return slices.SortedFunc(maps.Keys(spots), func(a, b spot) int { return cmp.Or(cmp.Compare(a.product, b.product), a.block-b.block) })
}

// grows reports whether a change takes more of a day, or has it for an advertiser that may compete with more.
func (b *block) grows(i int) bool {
	t := b.on(i)
	more := t.all[load] > 0 || t.all[holders] > 0 || t.all[whole] > 0 || t.named < t.all[holders]
	for _, counters := range b.categories {
		more = more || counters[i] > 0
	}
	return more
}

// refuses says why a product cannot have a day as the totals would be, or nothing.
func (c *Change) refuses(at spot, i int) string {
	f, d := c.families[at.product], firstDay(at.block)+plan.Day(i)
	if reason := f.pools[0].offSale(d); reason != "" {
		return reason
	}
	most, oversold := int64(0), false
	for _, p := range f.pools {
		t := c.next[spot{p.ID, at.block}].on(i)
		if p.shared(t) {
			return "is taken on " + d.String()
		}
		if excess, over := p.excess(d, t); over {
			most, oversold = max(most, excess), true
		}
	}
	switch perDay, limited, _ := f.capacity(d); {
	case !oversold:
		return ""
	case limited && perDay == 0:
	case len(f.pools) > 1 && f.pools[0].takes(c.next[at].on(i).own) && c.next[at].on(i).own[load] <= perDay:
		return "is taken on " + d.String()
	}
	needed := value(c.wanted[slot{at, allLanes[load]}], i)
	return fmt.Sprintf("has %s impressions free on %s, and %s a day are needed", plan.Grouped(max(needed-most, 0)), d, plan.Grouped(needed))
}

// resolve reads the totals of every product that the change touches, and works out what it draws from each.
func (c *Change) resolve() error {
	maps.DeleteFunc(c.own, func(_ slot, change *store.Counters) bool { return *change == store.Counters{} })
	tallies, spots := map[slot]*store.Tally{}, c.own.spots()
	name := func(s slot) { tallies[s] = c.tx.TallyRow(table, s.row()) }
	for s := range c.own {
		name(s)
	}
	for _, at := range spots {
		f, err := c.family(at.product)
		if err != nil {
			return err
		}
		for _, p := range f.pools {
			for _, l := range fixedLanes {
				name(slot{spot{p.ID, at.block}, l})
			}
		}
	}
	c.nameShares()
	if err := c.tx.Load(); err != nil {
		return err
	}
	found := grid{}
	for s, t := range tallies {
		if t.Now != (store.Counters{}) {
			found[s] = &t.Now
		}
	}
	c.read, c.net = found.blocks(), grid{}
	for s, change := range c.own {
		*c.net.at(s) = *change
	}
	for at, change := range c.own.blocks() {
		c.drawFrom(at, change)
	}
	c.next = c.read.plus(c.net)
	return nil
}

// drawFrom adds to net what the change to one spot does to the products that it draws on.
func (c *Change) drawFrom(at spot, b *block) {
	f := c.families[at.product]
	for i := 0; i < blockDays && len(f.pools) > 1; i++ {
		change := b.on(i).all
		if change == (use{}) {
			continue
		}
		d, own := firstDay(at.block)+plan.Day(i), c.read[at].on(i).own
		before, after := f.draw(d, own), f.draw(d, own.plus(change))
		for position := 1; position < len(f.pools); position++ {
			c.net.addDrawn(spot{f.pools[position].ID, at.block}, i, after[position].minus(before[position]))
		}
	}
}

// guard has the transaction depend on as little of the totals as keeps Check's answer true. Ordinary sales
// of one product need only leave each other room. Whole days and exclusivity need the totals to stay as they are.
func (c *Change) guard() {
	for at, b := range c.net.blocks() {
		p := c.poolAt(at.product)
		row := func(l lane) *store.Tally { return c.tx.TallyRow(table, slot{at, l}.row()) }
		var room store.Counters
		bounded, exact := false, p.Exclusivity == "exclusive" || p.Exclusivity == "category"
		for i := range room {
			room[i] = plan.Unlimited * 1000
			change, t := b.on(i).all, c.next[at].on(i)
			exact = exact || change != (use{}) && (t.all[whole] != 0 || change[whole] != 0)
			if perDay, limited, _ := p.capacity(firstDay(at.block) + plan.Day(i)); limited && change[load] > 0 {
				room[i], bounded = max(perDay-t.all[load], 0), true
			}
		}
		row(allLanes[whole]).Pin()
		if exact {
			for _, l := range []lane{allLanes[load], allLanes[held], allLanes[holders], drawnLanes[holders], namedLane} {
				row(l).Pin()
			}
			for l := range b.categories {
				row(l).Pin()
			}
		} else if bounded {
			row(allLanes[load]).Allow(room)
		}
	}
}

// poolAt returns the pool of a product that is in one of the change's families.
func (c *Change) poolAt(id string) *pool {
	if f := c.families[id]; f != nil {
		return f.pools[0]
	}
	for _, f := range c.families {
		if at := f.position(id); at >= 0 {
			return f.pools[at]
		}
	}
	return unknownPool(id)
}
