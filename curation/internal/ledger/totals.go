package ledger

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/internal/store"
)

// blockDays is how many days one row of totals has.
const blockDays = len(store.Counters{})

func blockOf(d plan.Day) int      { return int(d) / blockDays }
func firstDay(block int) plan.Day { return plan.Day(block * blockDays) }

// The measures of a day's use.
const (
	// load is the impressions that are held or booked, and held those of them that are not yet booked.
	load = iota
	held
	// holders counts the holds and orders, and whole those that take the whole day.
	holders
	whole
)

// use is a day's measures.
type use [4]int64

func (u use) plus(other use) use {
	for m := range u {
		u[m] += other[m]
	}
	return u
}

func (u use) minus(other use) use {
	for m := range u {
		u[m] -= other[m]
	}
	return u
}

// A lane is one number that is kept for each day of a product. Its name is stored.
type lane string

var (
	// allLanes have the measures of every sale, and drawnLanes the part that comes from products which draw on this one.
	allLanes   = [...]lane{load: "load", held: "held", holders: "holders", whole: "whole"}
	drawnLanes = [...]lane{load: "drawn load", held: "drawn held", holders: "drawn holders", whole: "drawn whole"}
)

const (
	// namedLane counts the holders whose advertiser has a category.
	namedLane lane = "named"
	// shareLane is kept for each buyer apart, outside the table.
	shareLane lane = "share"
)

// fixedLanes are all of the table's, but for those of categories.
var fixedLanes = slices.Concat(allLanes[:], drawnLanes[:], []lane{namedLane})

// categoryLane counts the holders of one category.
func categoryLane(category string) lane { return lane(strconv.Quote(category)) }

// A spot is one block of one product, and a slot one lane of that.
type (
	spot struct {
		product string
		block   int
	}
	slot struct {
		spot
		lane lane
	}
)

// The kinds of row, each of which starts the row's id.
const (
	totalsRow = "totals\n"
	poolRow   = "pool\n"
	holdsRow  = "holds\n"
)

func (s slot) row() string {
	return totalsRow + strconv.Itoa(s.block) + "\n" + string(s.lane) + "\n" + s.product
}

// slotOf reads what follows totalsRow in a row's id.
func slotOf(id string) slot {
	number, rest, _ := strings.Cut(id, "\n")
	name, product, _ := strings.Cut(rest, "\n")
	block, _ := strconv.Atoi(number)
	return slot{spot{product, block}, lane(name)}
}

// grid is some lanes, or a change to them.
type grid map[slot]*store.Counters

// at returns a slot's counters, which it makes if there are none.
func (g grid) at(s slot) *store.Counters {
	if g[s] == nil {
		g[s] = new(store.Counters)
	}
	return g[s]
}

// add adds to every day from first to last.
func (g grid) add(product string, l lane, first, last plan.Day, n int64) {
	for block := blockOf(first); n != 0 && first <= last && block <= blockOf(last); block++ {
		counters, start := g.at(slot{spot{product, block}, l}), firstDay(block)
		for i := max(int(first-start), 0); i <= min(int(last-start), blockDays-1); i++ {
			counters[i] += n
		}
	}
}

// addDrawn adds to one day what the products that draw on a product use of it.
func (g grid) addDrawn(at spot, i int, u use) {
	for m, n := range u {
		if n != 0 {
			g.at(slot{at, allLanes[m]})[i] += n
			g.at(slot{at, drawnLanes[m]})[i] += n
		}
	}
}

// block is all the lanes of one spot. A nil block, or a nil lane, is all zeros.
type block struct {
	index      int
	all, drawn [4]*store.Counters
	named      *store.Counters
	categories map[lane]*store.Counters
}

// with returns a copy that has some counters, or nil, in one lane.
func (b block) with(l lane, counters *store.Counters) *block {
	switch all, drawn := slices.Index(allLanes[:], l), slices.Index(drawnLanes[:], l); {
	case all >= 0:
		b.all[all] = counters
	case drawn >= 0:
		b.drawn[drawn] = counters
	case l == namedLane:
		b.named = counters
	default:
		b.categories = maps.Collect(maps.All(b.categories))
		if b.categories[l] = counters; counters == nil {
			delete(b.categories, l)
		}
	}
	return &b
}

// lanes returns those that are not nil.
func (b *block) lanes() []lane {
	lanes := slices.Concat(fixedLanes, slices.Collect(maps.Keys(b.categories)))
	return slices.DeleteFunc(lanes, func(l lane) bool { return b.counters(l) == nil })
}

func value(counters *store.Counters, i int) int64 {
	if counters == nil {
		return 0
	}
	return counters[i]
}

// totals are those of one product on one day.
type totals struct {
	// all is every sale's use, and own that of the product's own sales.
	all, own use
	named    int64
	// rivals says that two holders have the same category.
	rivals bool
}

// on returns the totals of the block's i-th day.
func (b *block) on(i int) (t totals) {
	if b == nil {
		return t
	}
	for m := range t.all {
		t.all[m] = value(b.all[m], i)
		t.own[m] = t.all[m] - value(b.drawn[m], i)
	}
	t.named = value(b.named, i)
	for _, counters := range b.categories {
		t.rivals = t.rivals || counters[i] > 1
	}
	return t
}

// blocks are some spots' lanes.
type blocks map[spot]*block

// plus returns the blocks after a change.
func (bs blocks) plus(change grid) blocks {
	after := maps.Clone(bs)
	for s, more := range change {
		b, sum := block{index: s.block}, *more
		if after[s.spot] != nil {
			b = *after[s.spot]
		}
		for i, had := 0, b.counters(s.lane); i < blockDays; i++ {
			sum[i] += value(had, i)
		}
		after[s.spot] = b.with(s.lane, &sum)
	}
	return after
}

func (b *block) counters(l lane) *store.Counters {
	switch all, drawn := slices.Index(allLanes[:], l), slices.Index(drawnLanes[:], l); {
	case all >= 0:
		return b.all[all]
	case drawn >= 0:
		return b.drawn[drawn]
	case l == namedLane:
		return b.named
	}
	return b.categories[l]
}
