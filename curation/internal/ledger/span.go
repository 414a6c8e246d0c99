package ledger

import (
	"iter"
	"slices"

	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
)

// Span is a run of days on which a product has the same left.
type Span struct {
	First, Last plan.Day
	// Capacity is the product's own, or else the least of those that it draws on. Free is what is left of it, and
	// of them. Both are impressions a day, and mean nothing unless Limited.
	Capacity, Free int64
	Limited        bool
	// Held and Booked are its own sales, and those of the products that draw on it.
	Held, Booked int64
	// Taken says that someone keeps everyone else out, and Closed that the advertiser that asks is kept out.
	Taken, Closed bool
	// Untouched says that the whole day can be sold.
	Untouched bool
}

// Days returns the span's length.
func (s Span) Days() int64 { return int64(s.Last-s.First) + 1 }

// Spans covers a flight with spans, in order, for an advertiser of some categories. Its
// cost follows the months that have sales, however long the flight and however many they are.
func (c *Calendar) Spans(p *product.Product, flight plan.Flight, categories []string) iter.Seq[Span] {
	return func(yield func(Span) bool) {
		f := c.family(p)
		sold, today := make([][]*block, len(f.pools)), make([]*block, len(f.pools))
		for i, member := range f.pools {
			sold[i] = c.blocks(member.ID)
		}
		for d, last := flight.Bounds(); d <= last; {
			_, _, until := f.capacity(d)
			for i, blocks := range sold {
				today[i] = nil
				switch at, found := findBlock(blocks, blockOf(d)); {
				case found:
					today[i], until = blocks[at], d
				case at < len(blocks):
					until = min(until, firstDay(blocks[at].index)-1)
				}
			}
			span := f.spanAt(d, today, categories)
			if span.Last = min(until, last); !yield(span) {
				return
			}
			d = span.Last + 1
		}
	}
}

// family is as good as the calendar knows, which may be a moment behind the product.
func (c *Calendar) family(p *product.Product) *family {
	first := c.pools[p.ID]
	if first == nil {
		first = poolOf(p)
	}
	f, err := familyOf(first, func(id string) (*pool, error) { return c.pools[id], nil })
	if err != nil {
		return &family{[]*pool{first}, [][]int{nil}}
	}
	return f
}

// spanAt describes one day. today has each pool's block of it.
func (f *family) spanAt(d plan.Day, today []*block, categories []string) Span {
	i, first := int(d)%blockDays, f.pools[0]
	own := today[0].on(i)
	s := Span{First: d, Held: own.all[held], Booked: own.all[load] - own.all[held], Untouched: own.all[holders] == 0}
	s.Capacity, s.Limited, _ = f.capacity(d)
	s.Free = s.Capacity
	if perDay, limited, _ := first.capacity(d); limited {
		s.Capacity = perDay
	}
	var takeover []use
	if len(f.pools) > 1 {
		takeover = f.draw(d, use{holders: 1, whole: 1})
	}
	for position, p := range f.pools {
		t := today[position].on(i)
		perDay, limited, _ := p.capacity(d)
		if limited {
			s.Free = max(min(s.Free, perDay-t.all[load]), 0)
		}
		s.Taken = s.Taken || p.shut(t)
		if position > 0 {
			needs := takeover[position]
			s.Untouched = s.Untouched && (needs[whole] == 0 || t.all[holders] == 0) && (!limited || t.all[load]+needs[load] <= perDay)
		}
	}
	s.Untouched = s.Untouched && !s.Taken
	s.Taken = s.Taken || first.Exclusivity == "exclusive" && !s.Untouched
	s.Closed = s.Taken
	if first.Exclusivity == "category" && own.own[holders] > 0 {
		rival := func(category string) bool { return value(today[0].categories[categoryLane(category)], i) > 0 }
		s.Taken = s.Taken || own.named < own.own[holders]
		s.Closed = s.Taken || len(categories) == 0 || slices.ContainsFunc(categories, rival)
	}
	return s
}

// Total returns the impressions left over a whole flight.
func (c *Calendar) Total(p *product.Product, f plan.Flight, categories []string) (impressions int64, limited bool) {
	for span := range c.Spans(p, f, categories) {
		if span.Closed {
			continue
		}
		if !span.Limited {
			return plan.Unlimited, false
		}
		impressions = min(impressions+plan.Share(span.Free, span.Days(), 1), plan.Unlimited)
	}
	return impressions, true
}

// Room is the least that is left of a product on any day of a flight.
type Room struct {
	// Capacity and Free count only when Limited.
	Capacity, Free             int64
	Limited, Closed, Untouched bool
}

// Room returns what an advertiser of some categories can have of every day of a flight.
func (c *Calendar) Room(p *product.Product, f plan.Flight, categories []string) Room {
	if !p.Seller.Varies() && c.blocks(p.ID) == nil {
		return Room{Capacity: p.Seller.CapacityPerDay, Free: p.Seller.CapacityPerDay, Limited: p.Seller.Limited, Untouched: true}
	}
	r := Room{Untouched: true}
	for span := range c.Spans(p, f, categories) {
		if span.Limited && (!r.Limited || span.Free < r.Free) {
			r.Capacity, r.Free, r.Limited = span.Capacity, span.Free, true
		}
		r.Closed, r.Untouched = r.Closed || span.Closed, r.Untouched && span.Untouched
	}
	return r
}

// Draws returns the inventory that a product shares with others over a flight, or nil if there is none.
func (c *Calendar) Draws(p *product.Product, flight plan.Flight) (draws []plan.Draw) {
	if c.pools[p.ID] == nil {
		return nil
	}
	f := c.family(p)
	for _, member := range f.pools {
		draws = append(draws, plan.Draw{ProductID: member.ID})
	}
	for span := range c.Spans(p, flight, nil) {
		d := span.First
		for position, needs := range f.draw(d, use{holders: 1, whole: 1}) {
			draw, member := &draws[position], f.pools[position]
			draw.Whole, draw.Takeover = draw.Whole || needs[whole] > 0, max(draw.Takeover, needs[load])
			perDay, limited, _ := member.capacity(d)
			if at, sold := findBlock(c.blocks(member.ID), blockOf(d)); sold {
				perDay -= c.blocks(member.ID)[at].on(int(d) % blockDays).all[load]
			}
			if limited && (!draw.Limited || perDay < draw.Free) {
				draw.Free, draw.Limited = max(perDay, 0), true
			}
		}
	}
	return draws
}
