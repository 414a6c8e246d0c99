package ledger

import (
	"fmt"
	"slices"
	"sort"

	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
)

// mostDrawn bounds the products that one draws on, directly and through them, each of which a sale must check.
const mostDrawn = 100

// forever is after any day that can be written.
const forever plan.Day = 1 << 30

// pool is all of a product that decides what fits in it. It is stored for a product whose capacity varies, and for
// one that others draw on. So a sale reads little of those, and they go on limiting their sales after they expire.
type pool struct {
	ID          string   `json:"id"`
	Exclusivity string   `json:"exclusivity"`
	Limited     bool     `json:"limited,omitzero"`
	PerDay      int64    `json:"per_day,omitzero"`
	Dated       []dated  `json:"dated,omitempty"`
	DrawsOn     []string `json:"draws_on,omitempty"`
	// From and Until are the first and last days on sale. They do not bind the products that draw on it.
	From  plan.Day `json:"from,omitzero"`
	Until plan.Day `json:"until"`
}

// dated is a capacity for some days. A pool's are in order.
type dated struct {
	From   plan.Day `json:"from"`
	Until  plan.Day `json:"until"`
	PerDay int64    `json:"per_day"`
}

func poolOf(p *product.Product) *pool {
	s := &p.Seller
	made := &pool{ID: p.ID, Exclusivity: p.Exclusivity, Limited: s.Limited, PerDay: s.CapacityPerDay, DrawsOn: s.DrawsOn, Until: forever}
	if s.AvailableFrom != "" {
		made.From = plan.DayOf(s.AvailableFrom)
	}
	if s.AvailableUntil != "" {
		made.Until = plan.DayOf(s.AvailableUntil)
	}
	for _, entry := range s.CapacityByDate {
		made.Dated = append(made.Dated, dated{plan.DayOf(entry.From), plan.DayOf(entry.Until), entry.PerDay})
	}
	slices.SortFunc(made.Dated, func(a, b dated) int { return int(a.From - b.From) })
	return made
}

// unknownPool stands for a product that is gone, and never had a pool stored.
func unknownPool(id string) *pool { return &pool{ID: id, Until: forever} }

func (p *pool) varies() bool { return len(p.DrawsOn)+len(p.Dated) > 0 }

func (p *pool) same(other *pool) bool {
	return p.Exclusivity == other.Exclusivity && p.Limited == other.Limited && p.PerDay == other.PerDay && p.From == other.From &&
		p.Until == other.Until && slices.Equal(p.Dated, other.Dated) && slices.Equal(p.DrawsOn, other.DrawsOn)
}

// capacity returns a day's impressions, and the last day up to which every one is sure to have as many.
func (p *pool) capacity(d plan.Day) (perDay int64, limited bool, until plan.Day) {
	at := sort.Search(len(p.Dated), func(i int) bool { return p.Dated[i].Until >= d })
	switch {
	case at == len(p.Dated):
		return p.PerDay, p.Limited, forever
	case p.Dated[at].From > d:
		return p.PerDay, p.Limited, p.Dated[at].From - 1
	}
	return p.Dated[at].PerDay, true, p.Dated[at].Until
}

// offSale says why the product itself cannot be sold for a day, or nothing.
func (p *pool) offSale(d plan.Day) string {
	switch {
	case d < p.From:
		return "is not on sale before " + p.From.String()
	case d > p.Until:
		return "is not on sale after " + p.Until.String()
	}
	return ""
}

// takes reports whether the product's own sales have the whole of a day.
func (p *pool) takes(own use) bool {
	return own[whole] > 0 || p.Exclusivity == "exclusive" && own[holders] > 0
}

// shut reports whether a day has one holder, who keeps everyone else out.
func (p *pool) shut(t totals) bool { return t.all[whole] > 0 || p.takes(t.own) }

// shared reports whether a day has holders that must not be there together.
func (p *pool) shared(t totals) bool {
	compete := p.Exclusivity == "category" && t.own[holders] > 1 && (t.rivals || t.named < t.own[holders])
	return compete || p.shut(t) && t.all[holders] > 1
}

// excess returns how many impressions too many a day has, and whether that or a blocked date oversells it.
func (p *pool) excess(d plan.Day, t totals) (impressions int64, oversold bool) {
	perDay, limited, _ := p.capacity(d)
	if !limited {
		return 0, false
	}
	return t.all[load] - perDay, t.all[load] > perDay || perDay == 0 && t.all[holders] > 0
}

// family is a product's pool, followed by those of all that it draws on, directly or not. Each comes before any that it draws on.
type family struct {
	pools []*pool
	// above has, for each pool, the positions of those that it draws on, directly or not.
	above [][]int
}

// familyOf follows draws_on. find returns nil for an id that it does not know.
func familyOf(first *pool, find func(id string) (*pool, error)) (*family, error) {
	if len(first.DrawsOn) == 0 {
		return &family{[]*pool{first}, [][]int{nil}}, nil
	}
	f, visiting := &family{}, map[string]bool{}
	var visit func(p *pool) error
	visit = func(p *pool) error {
		visiting[p.ID] = true
		for _, id := range p.DrawsOn {
			if unfinished, seen := visiting[id]; unfinished {
				return fmt.Errorf("draws on %s in a circle, through %s", id, p.ID)
			} else if seen {
				continue
			}
			next, err := find(id)
			switch {
			case err != nil:
				return err
			case next == nil:
				return fmt.Errorf("draws on %q, which would be gone", id)
			case len(visiting) > mostDrawn:
				return fmt.Errorf("draws on more than %d products, directly and through them", mostDrawn)
			}
			if err := visit(next); err != nil {
				return err
			}
		}
		visiting[p.ID] = false
		f.pools = append(f.pools, p)
		return nil
	}
	if err := visit(first); err != nil {
		return nil, err
	}
	slices.Reverse(f.pools)
	f.above = make([][]int, len(f.pools))
	for i, p := range slices.Backward(f.pools) {
		for _, id := range p.DrawsOn {
			at := f.position(id)
			f.above[i] = append(append(f.above[i], at), f.above[at]...)
		}
		slices.Sort(f.above[i])
		f.above[i] = slices.Compact(f.above[i])
	}
	return f, nil
}

func (f *family) position(id string) int {
	return slices.IndexFunc(f.pools, func(p *pool) bool { return p.ID == id })
}

// draw returns what the first product's own sales use of each pool of the family on a day, its own included.
func (f *family) draw(d plan.Day, own use) []use {
	uses := make([]use, len(f.pools))
	uses[0] = own
	if !f.pools[0].takes(own) {
		for i := range uses {
			uses[i] = own
		}
		return uses
	}
	taken := f.taken(d)
	for i := 1; i < len(uses); i++ {
		uses[i][holders] = 1
		switch {
		case !taken[i]:
			// A booked day stays booked while more impressions are reserved on it.
			if uses[i][load] = f.passedUp(d, taken, i); own[held] > 0 && own[held] == own[load] {
				uses[i][held] = uses[i][load]
			}
		case own[whole] == 0:
			uses[i][whole], uses[i][load], uses[i][held] = 1, own[load], own[held]
		default:
			uses[i][whole] = 1
		}
	}
	return uses
}

// taken says of which pools a sale of the first one's whole day has the whole day too: those that it names.
// One without a capacity has no number of impressions to pass on, so it passes on the whole day.
func (f *family) taken(d plan.Day) []bool {
	taken := make([]bool, len(f.pools))
	for i, p := range f.pools {
		if _, limited, _ := p.capacity(d); i == 0 || taken[i] && !limited {
			for _, id := range p.DrawsOn {
				taken[f.position(id)] = true
			}
		}
	}
	return taken
}

// passedUp sums the capacities of the taken pools that draw on another, leaving out any that lies inside one of the others.
func (f *family) passedUp(d plan.Day, taken []bool, to int) (impressions int64) {
	feeds := func(i int) bool { return taken[i] && slices.Contains(f.above[i], to) }
	for i, p := range f.pools {
		if feeds(i) && !slices.ContainsFunc(f.above[i], feeds) {
			perDay, _, _ := p.capacity(d)
			impressions += perDay
		}
	}
	return impressions
}

// capacity returns the least that any of the family has of a day, and the last day up to which that is sure to hold.
func (f *family) capacity(d plan.Day) (perDay int64, limited bool, until plan.Day) {
	until = forever
	for _, p := range f.pools {
		its, bounded, last := p.capacity(d)
		if until = min(until, last); bounded && (!limited || its < perDay) {
			perDay, limited = its, true
		}
	}
	return perDay, limited, until
}
