package model

import (
	"slices"

	"github.com/avails/avails/internal/adcp"
)

// expected is what the model makes of a request.
type expected struct {
	// deal is nil if the request must be refused, whatever room there is.
	deal *deal
	// cut says that a line has lost time, and was cut to its pace.
	cut bool
	// fault says why there is no room, and where says more.
	fault, where string
}

func (w *world) expect(r *request) (e expected) {
	d := r.deal()
	if d == nil {
		return e
	}
	for i := range d.lines {
		if !w.size(r, &d.lines[i], r.order().line(i)) {
			return e
		}
		if shown := r.shown.line(i); shown != nil && d.lines[i].heldPace >= 0 {
			d.lines[i].heldPace = shown.pace
		}
	}
	weigh := func() *books {
		d.holding = w.holdingOf(d, r.kind != finalizing)
		b := addUp(w.inventory, w.today(), append(w.holdings(r), d.holding))
		e.deal = d
		e.fault, e.where = b.firstFault()
		return b
	}
	if b := weigh(); e.fault != "" && w.cut(r, d, b) {
		weigh()
		e.cut = true
	}
	return e
}

// size works out what a line costs and needs. It is false if the line must be refused.
func (w *world) size(r *request, l, was *line) bool {
	if l.sameSize(was) {
		l.heldPace = -1
		return true
	}
	if was != nil && w.now.After(was.start) && !w.catchUp(r, l, was) {
		return false
	}
	switch {
	case l.canceled:
	case l.option.wholeDay():
		return w.sizeWholeDays(r, l, was)
	default:
		l.pace = w.rate(l.impressions()-l.ran, l.runsFrom(), l.end)
	}
	return true
}

// catchUp counts what has run, under which no budget can go.
func (w *world) catchUp(r *request, l, was *line) bool {
	cost, budget := w.cost(was, w.now), float64(l.budget)
	if l.budget < was.budget && budget < cost.most {
		if r.excuse(adcp.InvalidRequest); budget < cost.least {
			w.saw("a budget under what has run")
			return false
		}
	}
	l.spent, l.since = bounds{min(cost.least, budget), min(cost.most, budget)}, w.now
	if !was.idle {
		l.ran += was.pace * w.passed(was, w.now) / daySeconds
	}
	return true
}

func (w *world) sizeWholeDays(r *request, l, was *line) bool {
	price, days := l.price, w.days(l)
	if l.option == daily {
		price *= days
		if !w.isDawn(l.end) || !w.isDawn(l.start) && l.start.After(w.now) {
			r.excuse(adcp.InvalidRequest)
			// No day is charged for that the flight's length does not come to.
			if !r.work.Approved && l.start.After(w.now) && w.length(l.start, l.end) <= (days-1)*daySeconds {
				return false
			}
		}
	}
	if l.option == flat && was != nil && days > w.days(was) {
		r.excuse(adcp.RequoteRequired)
		return false
	}
	if l.budget < price {
		r.excuse(adcp.BudgetTooLow)
		return false
	}
	if l.budget = price; l.sameSize(was) {
		*l = *was
		return true
	}
	first, last := w.touched(later(l.start, w.now), l.end)
	if least := w.inventory.least(w.inventory.get(l.product), first, last); least != unlimited && (l.pace == 0 || least < l.pace) {
		l.pace = least
	}
	return true
}

// cut lowers the lines that have lost time, and for which there is no room, to what their pace delivers in the time that is left.
func (w *world) cut(r *request, d *deal, b *books) (cut bool) {
	more := d.beyond(r.about).beyond(&deal{holding: r.reserved})
	for i := range d.lines {
		l := &d.lines[i]
		if l.option.wholeDay() || l.canceled || l.idle || l.start.After(w.now) || l.heldPace <= 0 || l.heldPace >= l.pace {
			continue
		}
		short, family := false, b.family(b.get(l.product))
		for at, wanted := range more.claims {
			if at.product == l.product && at.day >= b.today && wanted != (claim{}) {
				short = short || slices.ContainsFunc(family, func(p *product) bool { return b.fault(p, at.day) != "" })
			}
		}
		budget := (l.ran + l.heldPace*w.length(l.runsFrom(), l.end)/daySeconds) * l.price / 1000
		if short && budget*1000 < l.price {
			// The seconds that are left do not come to one impression.
			r.excuse(adcp.ProductUnavailable)
		}
		if short && budget > 0 {
			l.budget, cut = budget, true
			l.pace = w.rate(l.impressions()-l.ran, l.runsFrom(), l.end)
		}
	}
	return cut
}
