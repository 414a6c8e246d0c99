package model

import (
	"fmt"
	"slices"
	"time"

	"github.com/avails/avails/curation/internal/testing/replica"
	"github.com/avails/avails/internal/store"
)

// grace is how long a reservation outlasts its review.
const grace = 10 * time.Minute

func (w *world) review() {
	if len(w.reviews) > 0 {
		w.decide(pick(w, w.reviews))
	}
}

// overnight has buyers take what they can, and the reviewer and the holders come back after midnight.
func (w *world) overnight() {
	w.finalize()
	w.audit()
	w.orderFrom(w.today())
	w.moveClock(w.dawn(w.today() + 1).Add(time.Duration(w.IntN(3)) * 5 * time.Hour))
	for _, r := range slices.Clone(w.reviews) {
		w.audit()
		w.decide(r)
	}
	for _, hold := range slices.Clone(w.holds) {
		if hold.start.Before(w.now) {
			w.audit()
			w.bookHold(hold)
		}
	}
}

// decide approves or rejects something that waits. What is past its deadline can only be released.
func (w *world) decide(r *request) {
	approved := w.now.Before(r.deadline) && w.chance(80)
	if l := &r.shown.lines[0]; approved && r.kind == ordering && len(r.shown.lines) == 1 && l.option == cpm && w.chance(20) {
		l.price, r.promised = l.price*4/5, false
		r.work.Terms = fmt.Appendf(nil, `{"prices":[{"product_id":%q,"price":%s}]}`, l.product, dollars(l.price))
		w.saw("a reviewer's discount")
	}
	if r.work.Approved = approved; !approved || !w.send(r) {
		w.tell("released: %s", r.text)
		w.must(w.service.DB.Update(w.t.Context(), func(tx *store.Tx) error { return w.service.Release(tx, r.work) }))
		w.saw(string(r.kind) + ", released")
	}
	w.reviews = slices.DeleteFunc(w.reviews, func(other *request) bool { return other == r })
	if r.about != nil && r.about.review == r {
		r.about.review = nil
	}
}

// restock changes a product or two, under whatever is sold.
func (w *world) restock() {
	next, first := slices.Clone(w.inventory), rateCard()
	what := pick(w, []string{"capacity", "capacity", "dates", "dates", "price", "price", "draws_on", "draws_on", "window"})
	for range pick(w, []int{1, 1, 2}) {
		i, soon := w.IntN(len(next)), w.today()+day(w.IntN(8))
		p, usual := &next[i], first[i].capacity
		switch what {
		case "capacity":
			if p.capacity = usual; usual != unlimited {
				peak := w.peak(&w.inventory[i])
				p.capacity = max(pick(w, []int64{usual / 2, usual, usual, usual * 3 / 2, peak, peak - 1}), usual/10)
			}
		case "dates":
			p.dated = nil
			for range w.IntN(3) {
				until := soon + day(w.IntN(3))
				p.dated, soon = append(p.dated, dated{soon, until, pick(w, []int64{0, 5000, 2 * max(usual, 10_000)})}), until+1+day(w.IntN(4))
			}
		case "price":
			p.price = first[i].price * pick(w, []int64{75, 100, 125, 150}) / 100
		case "draws_on":
			if p.layouts != nil {
				p.drawsOn = pick(w, p.layouts)
			}
		case "window":
			p.from, p.until = pick(w, []day{0, 0, w.today() + 2}), pick(w, []day{0, 0, soon + 6, soon + 80})
		}
	}
	w.saw(fmt.Sprintf("an import of %s, applied %t", what, w.stock(next)))
}

// peak returns the most that is held or sold of any day.
func (w *world) peak(p *product) (peak int64) {
	for _, u := range w.books().days[p] {
		peak = max(peak, u.sold+u.held)
	}
	return peak
}

// stock imports a rate card, which must be refused if, and only if, what is held or sold would not fit it.
func (w *world) stock(next inventory) (applied bool) {
	var products, changes []string
	for i, p := range next {
		if w.inventory == nil || p.price != w.inventory[i].price || p.seller() != w.inventory[i].seller() {
			products, changes = append(products, p.json()), append(changes, fmt.Sprint(p.id, " at ", p.price, " ", p.seller()))
		}
	}
	if products == nil {
		return true
	}
	report := replica.Stock(w.t, w.service, products...)
	w.tell("an import: %v\n\t%v", changes, report.Problems)
	if _, fault := addUp(next, w.today(), w.holdings(nil)).firstFault(); report.Applied != (fault == "") {
		w.failf("the import was applied: %t; the model finds: %s", report.Applied, fault)
	}
	if report.Applied {
		w.inventory = next
	}
	return report.Applied
}

// passTime moves the clock, often to the very moment at which something turns.
func (w *world) passTime() {
	midnight := w.dawn(w.today() + 1)
	times := []time.Time{
		midnight, midnight.Add(-time.Second), midnight.Add(3 * time.Minute), midnight.Add(10 * time.Hour),
		w.now.Add(time.Duration(1+w.IntN(3600)) * time.Second), w.now.Add(time.Duration(1+w.IntN(12)) * time.Hour),
		w.now.Add(time.Duration(1+w.IntN(12)) * time.Hour), w.now.Add(time.Duration(1+w.IntN(80)) * time.Hour),
	}
	if len(w.holds) > 0 {
		times = append(times, w.ends(pick(w, w.holds)).Add(-time.Duration(w.IntN(2))*time.Second))
	}
	w.moveClock(later(pick(w, times), w.now))
}

func (w *world) moveClock(to time.Time) {
	// The publisher keeps every product on sale.
	renewed := slices.Clone(w.inventory)
	for i := range renewed {
		if renewed[i].until <= w.dayOf(to) {
			renewed[i].until = 0
		}
	}
	w.stock(renewed)
	b := w.books()
	for d := b.today; d < w.dayOf(to); d++ {
		for p := range b.days {
			w.past[cell{p.id, d}] = b.at(p, d).sold
			if w.dawn(d+1).Sub(w.dawn(d)) != 24*time.Hour && b.at(p, d).sold > 0 {
				w.saw("a change of the clocks under a sale")
			}
		}
	}
	for _, hold := range w.holds {
		if end := w.ends(hold); end.After(w.now) && !end.After(to) {
			w.saw("a hold lapses")
		}
	}
	for _, r := range w.reviews {
		if end := r.deadline.Add(grace); r.promised && end.After(w.now) && !end.After(to) {
			w.saw("a reservation lapses")
		}
	}
	w.now = to
	w.orders = slices.DeleteFunc(w.orders, func(d *deal) bool { return w.dayOf(d.end) < w.today() })
	w.tell("the time is %s", to.In(w.zone))
}
