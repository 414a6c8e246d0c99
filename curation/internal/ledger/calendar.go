package ledger

import (
	"fmt"
	"hash/maphash"
	"iter"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/avails/avails/internal/store"
)

// Calendar is the table at one revision. It never changes.
type Calendar struct {
	// sold has each product's blocks in order. It is in parts, so that a sale copies only one of them.
	sold  [64]map[string][]*block
	pools map[string]*pool
	// holdsEnd has when the first of each buyer's holds ends, and firstEnd is the first of those.
	holdsEnd map[string]time.Time
	firstEnd time.Time
}

var partSeed = maphash.MakeSeed()

func partOf(id string) uint64 { return maphash.String(partSeed, id) % uint64(len(Calendar{}.sold)) }

// copyOnce gives a calendar its own copy of a map that it shares with the one before it.
func copyOnce[V any](m *map[string]V, copied map[any]bool) map[string]V {
	if !copied[m] {
		own := make(map[string]V, len(*m))
		maps.Copy(own, *m)
		*m, copied[m] = own, true
	}
	return *m
}

func nextCalendar(old *Calendar, d store.Delta) (*Calendar, error) {
	next, copied := &Calendar{}, map[any]bool{}
	if !d.Whole {
		*next = *old
	}
	for row, document := range d.Rows {
		var err error
		if id, is := strings.CutPrefix(row, totalsRow); is {
			s := slotOf(id)
			setLane(copyOnce(&next.sold[partOf(s.product)], copied), s, document)
		} else if id, is := strings.CutPrefix(row, poolRow); is {
			err = setPool(copyOnce(&next.pools, copied), id, document)
		} else {
			err = setHolds(copyOnce(&next.holdsEnd, copied), strings.TrimPrefix(row, holdsRow), document)
		}
		if err != nil {
			return nil, fmt.Errorf("row %q: %w", row, err)
		}
	}
	if copied[&next.holdsEnd] {
		next.firstEnd = earliest(next.holdsEnd)
	}
	return next, nil
}

func findBlock(in []*block, index int) (at int, found bool) {
	return slices.BinarySearchFunc(in, index, func(b *block, index int) int { return b.index - index })
}

func setLane(sold map[string][]*block, s slot, document string) {
	var counters *store.Counters
	if document != "" {
		counters = new(store.CountersOf(document))
	}
	blocks := slices.Clone(sold[s.product])
	at, found := findBlock(blocks, s.block)
	if !found {
		blocks = slices.Insert(blocks, at, &block{index: s.block})
	}
	if blocks[at] = blocks[at].with(s.lane, counters); counters == nil && len(blocks[at].lanes()) == 0 {
		blocks = slices.Delete(blocks, at, at+1)
	}
	if sold[s.product] = blocks; len(blocks) == 0 {
		delete(sold, s.product)
	}
}

func setPool(pools map[string]*pool, id, document string) (err error) {
	if pools[id], err = store.Decode[pool](document, nil); pools[id] == nil {
		delete(pools, id)
	}
	return err
}

func setHolds(first map[string]time.Time, buyer, document string) error {
	delete(first, buyer)
	ends, err := store.Decode[map[string]time.Time](document, nil)
	if ends != nil {
		first[buyer] = earliest(*ends)
	}
	return err
}

func earliest(times map[string]time.Time) (first time.Time) {
	for _, t := range times {
		if first.IsZero() || t.Before(first) {
			first = t
		}
	}
	return first
}

// lapses reports whether some hold has ended, and is still in the totals.
func (c *Calendar) lapses(now time.Time) bool { return !c.firstEnd.IsZero() && !now.Before(c.firstEnd) }

func (c *Calendar) blocks(id string) []*block { return c.sold[partOf(id)][id] }

// all yields each product that has totals, with its blocks.
func (c *Calendar) all() iter.Seq2[string, []*block] {
	return func(yield func(string, []*block) bool) {
		for _, part := range c.sold {
			for id, blocks := range part {
				if !yield(id, blocks) {
					return
				}
			}
		}
	}
}

// Uneven returns the products whose days are not all alike and all free.
func (c *Calendar) Uneven() []string {
	ids := slices.Collect(maps.Keys(c.pools))
	for id := range c.all() {
		if c.pools[id] == nil {
			ids = append(ids, id)
		}
	}
	return ids
}
