package model

import (
	"fmt"
	"math"
	"slices"
)

const (
	// horizon is the days, from today on, in which everything is sold.
	horizon   = 104
	shareDays = 90
	// boundless is the weight of a day without a limit, of which impressions are no share to speak of.
	boundless = 1e13
)

type cell struct {
	product string
	day     day
}

// claim is what one deal has of a product on a day.
type claim struct {
	load int64
	// parties is 1, unless the deal has a line for the whole day, which goes with no other. whole counts those.
	parties, whole int
}

// holding is what a hold, an order or a review keeps from other buyers.
type holding struct {
	claims   map[cell]claim
	owner    *buyer
	industry string
	booked   bool
	// outdated is true of a reservation whose order has changed since. No rule says what that counts towards a share.
	outdated bool
}

// holdingOf adds up a deal's lines. Each has its hourly rate on every day that it touches.
func (c *clock) holdingOf(d *deal, booked bool) holding {
	h := holding{claims: map[cell]claim{}, owner: d.buyer, industry: d.category, booked: booked}
	for _, l := range d.lines {
		for on, last := c.touched(l.start, l.end); on <= last && !l.canceled && !l.idle; on++ {
			sum := h.claims[cell{l.product, on}]
			sum.load, sum.parties = sum.load+l.pace, 1
			if l.option.wholeDay() {
				sum.whole++
				sum.parties = sum.whole
			}
			h.claims[cell{l.product, on}] = sum
		}
	}
	return h
}

// beyond returns what a holding has that another, which may be nil, lacks.
func (h holding) beyond(had *deal) holding {
	more := holding{claims: map[cell]claim{}, owner: h.owner, industry: h.industry}
	for at, wanted := range h.claims {
		if had != nil {
			has := had.claims[at]
			wanted = claim{max(wanted.load-has.load, 0), max(wanted.parties-has.parties, 0), max(wanted.whole-has.whole, 0)}
		}
		more.claims[at] = wanted
	}
	return more
}

// use is all that is on one day of one product.
type use struct {
	// own is its own sales. sold, held and parties include those of the products that draw on it.
	own        claim
	sold, held int64
	parties    int
	// booked says that one of its own sales is an order, and taken that someone has the whole day.
	booked, taken bool
	// industries has that of each of its own parties.
	industries []string
}

// books are the days of every product from today on.
type books struct {
	inventory
	today day
	days  map[*product]*[horizon]use
}

func (b *books) at(p *product, d day) *use { return &b.days[p][d-b.today] }

// addUp makes books from nothing.
func addUp(inv inventory, today day, holdings []holding) *books {
	own := &books{inv, today, map[*product]*[horizon]use{}}
	for i := range inv {
		own.days[&inv[i]] = new([horizon]use)
	}
	for _, h := range holdings {
		for at, c := range h.claims {
			if at.day >= today {
				own.at(inv.get(at.product), at.day).add(h, c)
			}
		}
	}
	var draws []func()
	for p, days := range own.days {
		above := inv.above(p)
		for i, u := range days {
			if u.own != (claim{}) {
				draws = append(draws, func() { own.draw(p, above, today+day(i), u) })
			}
		}
	}
	for _, draw := range draws {
		draw()
	}
	return own
}

func (u *use) add(h holding, c claim) {
	u.own = claim{u.own.load + c.load, u.own.parties + c.parties, u.own.whole + c.whole}
	u.parties += c.parties
	u.count(c.load, h.booked)
	if c.parties > 0 {
		u.booked, u.industries = u.booked || h.booked, append(u.industries, h.industry)
	}
}

func (u *use) count(impressions int64, booked bool) {
	if booked {
		u.sold += impressions
	} else {
		u.held += impressions
	}
}

// draw puts a product's own sales of a day on all that lies above it.
func (b *books) draw(p *product, above []*product, d day, own use) {
	if own.own.whole == 0 && (p.exclusivity != "exclusive" || own.parties == 0) {
		for _, upper := range above {
			u := b.at(upper, d)
			u.sold, u.held, u.parties = u.sold+own.sold, u.held+own.held, u.parties+own.parties
		}
		return
	}
	b.at(p, d).taken = true
	taken, impressions := b.wholeDayOf(p, d)
	for _, upper := range above {
		u := b.at(upper, d)
		u.parties++
		if u.count(impressions[upper], own.booked); !slices.Contains(taken, upper) {
			continue
		}
		if u.taken = true; own.own.whole == 0 {
			u.sold, u.held = u.sold+own.sold, u.held+own.held
		}
	}
}

// fault says what is wrong with a day of a product, or nothing.
func (b *books) fault(p *product, d day) string {
	u, capacity := b.at(p, d), p.on(d)
	switch {
	case u.parties == 0 && u.sold+u.held == 0:
	case u.own.parties > 0 && !p.onSale(d):
		return "off sale"
	case capacity == 0:
		return "blocked"
	case u.taken && u.parties > 1:
		return "taken"
	case p.exclusivity == "category" && len(u.industries) > 1 &&
		(slices.Contains(u.industries, "") || len(slices.Compact(slices.Sorted(slices.Values(u.industries)))) < len(u.industries)):
		return "a rival's"
	case capacity != unlimited && u.sold+u.held > capacity && u.own.load == u.sold+u.held:
		return "full"
	case capacity != unlimited && u.sold+u.held > capacity:
		return "full of what draws on it"
	}
	return ""
}

// firstFault returns the kind of the first fault, and where it is. Both are empty if all fits.
func (b *books) firstFault() (kind, where string) {
	for i := range b.inventory {
		p := &b.inventory[i]
		for d := b.today; d < b.today+horizon; d++ {
			if kind := b.fault(p, d); kind != "" {
				return kind, fmt.Sprintf("%s is %s on %s, with %+v of %d", p.id, kind, d, *b.at(p, d), p.on(d))
			}
		}
	}
	return "", ""
}

// free returns the impressions that are left of a day, and false if nothing limits them.
func (b *books) free(family []*product, d day) (free int64, limited bool) {
	for _, p := range family {
		if left := p.on(d) - b.at(p, d).sold - b.at(p, d).held; p.on(d) != unlimited && (!limited || left < free) {
			free, limited = max(left, 0), true
		}
	}
	return free, limited
}

// share returns how much of a product's next days the books have, and all that those days have on sale.
func (b *books) share(p *product) (has, total int64) {
	for d := b.today; d < b.today+shareDays; d++ {
		u, capacity := b.at(p, d), p.on(d)
		if capacity == unlimited {
			capacity = boundless
		}
		switch {
		case !p.onSale(d):
			continue
		case u.taken || p.exclusivity == "category" && slices.Contains(u.industries, ""):
			has += capacity
		default:
			has += min(u.sold+u.held, capacity)
		}
		total += capacity
	}
	return has, total
}

// passes reports whether one buyer's books have more of a product than before, and more than a share.
func (b *books) passes(before *books, p *product, share float64) bool {
	had, _ := before.share(p)
	has, total := b.share(p)
	return has > had && float64(has) > math.Round(share*float64(total))
}
