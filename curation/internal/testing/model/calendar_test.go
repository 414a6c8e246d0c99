package model

import (
	"slices"

	"github.com/avails/avails/curation"
)

// pastDays is how many days that are over are compared too.
const pastDays = 4

// audit checks that all that is held or booked fits, and that the publisher's calendar shows just that.
func (w *world) audit() {
	b := w.books()
	if _, fault := b.firstFault(); fault != "" {
		w.failf("oversold: %s", fault)
	}
	for i := range b.inventory {
		p := &b.inventory[i]
		family := b.family(p)
		stock, err := w.service.Calendar(p.id, (b.today - pastDays).date(), pastDays+horizon)
		if err != nil || len(stock.Days) != pastDays+horizon {
			w.failf("the calendar of %s has %d days: %v", p.id, len(stock.Days), err)
		}
		for n, shown := range stock.Days {
			d, want := b.today-pastDays+day(n), shown
			if d < b.today {
				want.Sold, want.Held = w.past[cell{p.id, d}], 0
			} else {
				want = b.calendar(p, family, d)
			}
			if shown != want {
				w.failf("the calendar of %s has\n%+v, and the model\n%+v", p.id, shown, want)
			}
			if want.Limited && want.Free == 0 && !want.Closed && want.Sold+want.Held > 0 && want.Sold+want.Held == want.Capacity {
				w.saw("a day sold to the last impression")
			}
		}
	}
}

func (b *books) calendar(p *product, family []*product, d day) curation.StockDay {
	u := b.at(p, d)
	shown := curation.StockDay{Date: d.date(), Sold: u.sold, Held: u.held, Capacity: p.on(d), OffSale: !p.onSale(d)}
	if shown.Free, shown.Limited = b.free(family, d); shown.Capacity == unlimited {
		shown.Capacity = max(b.least(p, d, d), 0)
	}
	shown.Closed = slices.ContainsFunc(family, func(member *product) bool { return b.at(member, d).taken }) ||
		p.exclusivity == "category" && slices.Contains(u.industries, "") || p.exclusivity == "exclusive" && !b.wholeDayFree(p, d)
	if shown.Closed || shown.OffSale {
		shown.Free = 0
	}
	return shown
}

func (b *books) wholeDayFree(p *product, d day) bool {
	taken, impressions := b.wholeDayOf(p, d)
	for upper, needed := range impressions {
		if u := b.at(upper, d); upper.on(d) != unlimited && u.sold+u.held+needed > upper.on(d) {
			return false
		}
	}
	return !slices.ContainsFunc(append(taken, p), func(member *product) bool { return b.at(member, d).parties > 0 })
}
