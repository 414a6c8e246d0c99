package ledger

import (
	"iter"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/internal/store"
)

// ShareDays is how many days, from today on, a buyer's share of a product is counted over.
const ShareDays = 90

// wholeShare is a buyer's share of a day that it keeps everyone else out of. It also stands for the capacity of a day that has no limit.
const wholeShare int64 = 1e13

func shareHash(at spot) store.Key { return shareKey.Of(strconv.Itoa(at.block), at.product) }

// sharesOf returns what one holder's lanes of a product count towards its buyer's share of each of the family, from a day on.
func sharesOf(f *family, lanes grid, from plan.Day) grid {
	shares := grid{}
	for at, b := range lanes.blocks() {
		for i := max(int(from-firstDay(at.block)), 0); i < blockDays; i++ {
			for id, share := range f.shares(firstDay(at.block)+plan.Day(i), b.on(i)) {
				shares.at(slot{spot{id, at.block}, shareLane})[i] = share
			}
		}
	}
	return shares
}

// shares yields how much one holder of the first product has of a day of each of the family.
func (f *family) shares(d plan.Day, t totals) iter.Seq2[string, int64] {
	return func(yield func(string, int64) bool) {
		// Impressions without a holder are reserved beside one, which for an exclusive has the day already.
		if t.own[holders] == 0 && (t.own[load] == 0 || f.pools[0].Exclusivity == "exclusive") {
			return
		}
		for position, u := range f.draw(d, t.own) {
			p, share := f.pools[position], u[load]
			if u[whole] > 0 || position == 0 && (p.takes(u) || p.Exclusivity == "category" && t.named < t.own[holders]) {
				share = wholeShare
			}
			if !yield(p.ID, share) {
				return
			}
		}
	}
}

// window returns the first and last blocks of the days that a share is counted over.
func (c *Change) window() (first, last int) { return blockOf(c.from), blockOf(c.from + ShareDays - 1) }

// gained returns the products of which a buyer takes more, on some day in the window's blocks.
func (c *Change) gained(buyer string) []string {
	ids := map[string]bool{}
	first, last := c.window()
	for s, change := range c.shares[buyer] {
		if first <= s.block && s.block <= last && slices.Max(change[:]) > 0 {
			ids[s.product] = true
		}
	}
	return slices.Sorted(maps.Keys(ids))
}

// nameShares has the transaction's next Load read all that OverShare needs.
func (c *Change) nameShares() {
	first, last := c.window()
	for buyer := range c.shares {
		for _, id := range c.gained(buyer) {
			for block := first; block <= last; block++ {
				c.tx.Tally(shareHash(spot{id, block}), buyer)
			}
		}
	}
}

// Share is how much of a product's next days a buyer would have, from 0 to 1.
type Share struct {
	ProductID string
	Part      float64
}

// OverShare returns the products of which the change takes a buyer past a share, or further past it.
// For the others, the transaction depends on the buyer's staying within it. Call it after Check.
func (c *Change) OverShare(buyer string, most float64) (over []Share) {
	first, last := c.window()
	for _, id := range c.gained(buyer) {
		before, after, total := c.shareOf(buyer, c.poolAt(id))
		slack := int64(math.Round(most*float64(total))) - after
		switch {
		case after <= before:
		case slack < 0:
			over = append(over, Share{id, float64(after) / float64(total)})
		default:
			// The buyer's other sales may go on meanwhile, each day within its part of what is left.
			var room store.Counters
			for i := range room {
				room[i] = slack / ShareDays
			}
			for block := first; block <= last; block++ {
				c.tx.Tally(shareHash(spot{id, block}), buyer).Allow(room)
			}
		}
	}
	return over
}

// shareOf sums what a buyer has of a product's next days, before and after the change, and all that those days have on sale.
func (c *Change) shareOf(buyer string, p *pool) (before, after, total int64) {
	first, last := c.window()
	for block := first; block <= last; block++ {
		at := spot{p.ID, block}
		change := c.shares[buyer][slot{at, shareLane}]
		for i, has := range c.tx.Tally(shareHash(at), buyer).Now {
			d := firstDay(block) + plan.Day(i)
			if d < c.from || d >= c.from+ShareDays || p.offSale(d) != "" {
				continue
			}
			day := wholeShare
			if perDay, limited, _ := p.capacity(d); limited {
				day = min(perDay, day)
			}
			before, after, total = before+min(has, day), after+min(has+value(change, i), day), total+day
		}
	}
	return before, after, total
}

func (c *Change) commitShares() {
	for buyer, shares := range c.shares {
		for s, change := range shares {
			if *change != (store.Counters{}) {
				c.tx.Tally(shareHash(s.spot), buyer).Add(*change)
				c.tx.Do("PEXPIRE", shareHash(s.spot), max(pruneAt(s.block).Sub(c.clock.Now()).Milliseconds(), 1))
			}
		}
	}
}
