package ledger

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/internal/store"
)

// Holding is what a proposal, an order or a review is to have.
type Holding struct {
	// Holder's claims never exclude each other, unless one takes a whole day.
	Holder, Buyer string
	// Claims, by product, replace what the holder has of those products, and of no others.
	Claims map[string][]Claim
	// Expires is zero for a booking. A hold counts for nothing from then on.
	Expires time.Time
	// Beside names another holder that is to have these claims if a reviewer agrees. This one gets only
	// what that one lacks, so that it loses nothing if the review is turned down.
	Beside string
}

// record is all that a holder has added to the totals, so that exactly as much can be taken out. Its JSON is stored.
type record struct {
	Buyer   string           `json:"buyer"`
	Expires time.Time        `json:"expires,omitzero"`
	Runs    map[string][]run `json:"runs"`
}

// run is one amount on some days of a lane.
type run struct {
	// Of is set for a buyer's share of another product, on which this one draws.
	Of    string   `json:"of,omitempty"`
	Lane  lane     `json:"lane"`
	First plan.Day `json:"first"`
	Last  plan.Day `json:"last"`
	N     int64    `json:"n"`
}

func loadRecord(tx *store.Tx, holder string) (*record, error) {
	return store.Decode[record](tx.Get(holdingKey.Of(holder)))
}

// addRuns adds or, with a sign of -1, subtracts what a product's runs have from a day on.
func (g grid) addRuns(product string, runs []run, from plan.Day, sign int64) {
	for _, r := range runs {
		g.add(cmp.Or(r.Of, product), r.Lane, max(r.First, from), r.Last, sign*r.N)
	}
}

// runs returns the grid's amounts that are above zero, as those of one product.
func (g grid) runs(product string) (runs []run) {
	inOrder := slices.SortedFunc(maps.Keys(g), func(a, b slot) int {
		return cmp.Or(cmp.Compare(a.product, b.product), cmp.Compare(a.lane, b.lane), a.block-b.block)
	})
	for _, s := range inOrder {
		next := run{Lane: s.lane}
		if s.product != product {
			next.Of = s.product
		}
		for i, n := range g[s] {
			next.First, next.N = firstDay(s.block)+plan.Day(i), n
			switch last := len(runs) - 1; {
			case n <= 0:
			case last >= 0 && runs[last].Of == next.Of && runs[last].Lane == next.Lane && runs[last].N == n && runs[last].Last+1 == next.First:
				runs[last].Last++
			default:
				next.Last = next.First
				runs = append(runs, next)
			}
		}
	}
	return runs
}

func lastDay(runs []run) (last plan.Day) {
	for _, r := range runs {
		last = max(last, r.Last)
	}
	return last
}

// lanesOf returns what one holder's claims on a product come to, from a day on, without the held lane.
func lanesOf(f *family, claims []Claim, from plan.Day) grid {
	g, id := grid{}, f.pools[0].ID
	for _, c := range claims {
		first, last := c.Flight.Bounds()
		first = max(first, from)
		g.add(id, allLanes[load], first, last, c.PerDay)
		g.add(id, allLanes[holders], first, last, 1)
		if c.WholeDay {
			g.add(id, allLanes[whole], first, last, 1)
		}
		if len(c.Categories) > 0 {
			g.add(id, namedLane, first, last, 1)
		}
		for _, category := range c.Categories {
			g.add(id, categoryLane(category), first, last, 1)
		}
	}
	for at, b := range g.blocks() {
		for i := range blockDays {
			if t := b.on(i); t.own[holders] > 0 {
				g.countOnce(at, b, i)
			}
		}
	}
	maps.Copy(g, sharesOf(f, g, from))
	return g
}

// countOnce makes one holder of the claims that b has on a day.
func (g grid) countOnce(at spot, b *block, i int) {
	t := b.on(i)
	if t.named > 0 {
		once := int64(0)
		if t.named == t.own[holders] {
			once = 1
		}
		g[slot{at, namedLane}][i] = once
		for l, counters := range b.categories {
			g[slot{at, l}][i] = min(counters[i], once)
		}
	}
	// Nothing goes with a claim on the whole day, so there they stay apart, and are refused.
	if t.own[whole] == 0 {
		g[slot{at, allLanes[holders]}][i] = 1
	}
}

// keepCategoriesToHolders drops the categories of days on which the grid has no holder. There they
// would pass for those of another holder, who may have none, and let its rivals in.
func (g grid) keepCategoriesToHolders() {
	for at, b := range g.blocks() {
		for _, l := range append(slices.Collect(maps.Keys(b.categories)), namedLane) {
			for i := 0; i < blockDays && l != shareLane; i++ {
				if b.on(i).own[holders] <= 0 {
					g.at(slot{at, l})[i] = 0
				}
			}
		}
	}
}

// holdsOf returns when each of a buyer's holds ends.
func holdsOf(tx *store.Tx, buyer string) (map[string]time.Time, error) {
	ends, err := store.Decode[map[string]time.Time](tx.Row(table, holdsRow+buyer))
	if ends == nil {
		return map[string]time.Time{}, err
	}
	return *ends, nil
}

// noteEnd stores when a hold ends or, with the zero time, that it is no longer one.
func noteEnd(tx *store.Tx, buyer, holder string, end time.Time) error {
	ends, err := holdsOf(tx, buyer)
	if err != nil {
		return err
	}
	if ends[holder] = end; end.IsZero() {
		delete(ends, holder)
	}
	document := ""
	if len(ends) > 0 {
		document = store.Encode(ends)
	}
	tx.Put(table, holdsRow+buyer, document)
	return nil
}
