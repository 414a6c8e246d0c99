package model

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/avails/avails/internal/adcp"
)

// anyProduct favours one for some steps at a time, so that buyers meet on it.
func (w *world) anyProduct() *product {
	if w.chance(40) {
		return &w.inventory[(w.tasks/20+w.seed)%len(w.inventory)]
	}
	return &w.inventory[w.IntN(len(w.inventory))]
}

// someTime returns one on a day: most often its first instant.
func (w *world) someTime(d day) time.Time {
	if w.chance(75) {
		return w.dawn(d)
	}
	return w.dawn(d).Add(pick(w, []time.Duration{-time.Second, -5 * time.Minute, time.Minute, 6 * time.Minute, 9 * time.Hour, 20 * time.Hour}))
}

// budgetFor returns one that often takes just what is left, or a cent more.
func (w *world) budgetFor(p *product, price int64, start, end time.Time) int64 {
	first, last := w.touched(start, end)
	if p.option.wholeDay() {
		return price*map[option]int64{flat: 1, daily: int64(last-first) + 1}[p.option] + pick(w, []int64{0, 0, 0, 0, 0, 0, 5000, -1})
	}
	b, family, left := w.books(), w.inventory.family(p), int64(60_000)
	for d := max(first, b.today); d <= last; d++ {
		if free, limited := b.free(family, d); limited && (d == max(first, b.today) || free < left) {
			left = free
		}
	}
	perDay := pick(w, []int64{left, left, left, left / 2, left / 3, 100, 2000, 6000, 12_000})
	return max(perDay*w.length(start, end)/daySeconds*price/1000+pick(w, []int64{0, 0, 0, 0, 3}), 100)
}

// newLine returns a package as the model has it, and as a request does.
func (w *world) newLine(p *product, start, end time.Time) (line, string) {
	l, offer := line{product: p.id, option: p.option, price: p.price}, ""
	if p.option == bid {
		l.price += pick(w, []int64{0, 100, 600})
		offer = `,"bid_price":` + dollars(l.price)
	}
	l.budget = w.budgetFor(p, l.price, start, end)
	return l, fmt.Sprintf(`{"product_id":%q,"pricing_option_id":%q,"budget":%s%s}`, p.id, p.option, dollars(l.budget), offer)
}

// add gives an order a new line. One that starts today may have been meant for all of it.
func (w *world) add(r *request, d *deal, l line) {
	l.start, l.end, l.idle = later(d.start, w.now), d.end, d.paused && l.option == bid
	if shown := r.shown.line(len(d.lines)); shown != nil {
		l.price, l.pace = shown.price, shown.pace
	}
	l.heldPace = w.rate(l.impressions(), w.dawn(w.today()), l.end)
	d.lines = append(d.lines, l)
}

func (w *world) order() { w.orderFrom(w.today() + day(pick(w, []int{0, 0, 1, 1, 2, 3, 5, 8, 12, 86}))) }

func (w *world) orderFrom(first day) {
	b, start, asked := pick(w, w.buyers), w.now, "asap"
	if first > w.today() {
		start = later(w.someTime(first), w.now)
		asked = stamp(start)
	}
	end := w.someTime(first + day(pick(w, []int{1, 1, 2, 3, 4, 5, 7, 12})))
	if !end.After(start) || w.chance(5) {
		end = start.Add(pick(w, []time.Duration{2 * time.Minute, 3 * time.Hour, 24 * time.Hour}))
	}
	// A buyer may have sized its budget for all of today.
	sized := pick(w, []time.Time{start, w.dawn(first)})
	var lines []line
	var packages []string
	for range pick(w, []int{1, 1, 1, 2}) {
		if p := w.anyProduct(); p.option != bid || len(lines) == 0 {
			l, text := w.newLine(p, sized, later(end, sized.Add(time.Minute)))
			lines, packages = append(lines, l), append(packages, text)
		}
	}
	paused := w.chance(map[bool]int{true: 50, false: 5}[lines[0].option == bid])
	r := &request{kind: ordering, work: w.work(b)}
	const text = `{%s,"start_time":%q,"end_time":%q,"paused":%t,"packages":[%s]}`
	r.text = fmt.Sprintf(text, b.brand(), asked, stamp(end), paused, strings.Join(packages, ","))
	r.deal = func() *deal {
		if !end.After(w.now) {
			return r.excuse(adcp.InvalidRequest)
		}
		d := &deal{buyer: b, category: b.industry, start: later(start, w.now), end: end, paused: paused}
		for _, l := range lines {
			w.add(r, d, l)
		}
		return d
	}
	w.send(r)
}

// edit is a change to an order: its members in a request, and what it does to the model's copy. That returns false for a refusal.
type edit struct {
	members string
	apply   func(r *request, d *deal) bool
}

func (w *world) change() {
	live := slices.DeleteFunc(slices.Clone(w.orders), func(d *deal) bool { return d.over(w.now) })
	if len(live) == 0 {
		return
	}
	o := pick(w, live)
	// Orders far ahead would else get most of the changes, since they last longest.
	if other := pick(w, live); other.start.Before(o.start) {
		o = other
	}
	edits := []func(*deal) edit{
		w.rebudget, w.rebudget, w.rebudget, w.moveEnd, w.moveEnd, w.moveStart, w.addLine, w.stopLine, w.pause, w.cancel,
	}
	if o.has(bid) {
		edits = append(edits, w.pause, w.pause, w.pause, w.pause, w.pause, w.pause)
	}
	// Takeovers seldom find room, and are soon over.
	running := func(d *deal) bool { return (d.has(daily) || d.has(flat)) && d.start.Before(w.now) }
	if i := slices.IndexFunc(live, running); i >= 0 && w.chance(40) {
		o, edits = live[i], []func(*deal) edit{w.cancel, w.cancel, w.rebudget, w.moveEnd}
	}
	e := pick(w, edits)(o)
	if e.apply == nil {
		return
	}
	r := &request{kind: changing, work: w.work(o.buyer), about: o, text: fmt.Sprintf(`{"media_buy_id":%q,%s}`, o.id, e.members)}
	r.deal = func() *deal {
		if o.over(w.now) {
			return r.excuse(adcp.InvalidState, adcp.NotCancellable)
		}
		if o.review != nil && o.review != r {
			r.excuse(adcp.InvalidState)
		}
		if r.work.Approved && r.reserved.outdated {
			// The order has changed since the reviewer saw it.
			r.excuse(adcp.Conflict)
		}
		d := o.clone()
		for i := range d.lines {
			d.lines[i].heldPace = 0
		}
		if !e.apply(r, d) {
			return nil
		}
		outside := func(l line) bool {
			return !l.over(w.now) && (l.start.Before(d.start) || l.end.After(d.end) || !l.end.After(l.start))
		}
		if !d.end.After(later(d.start, w.now)) || slices.ContainsFunc(d.lines, outside) {
			return r.excuse(adcp.InvalidRequest)
		}
		return d
	}
	w.send(r)
}

// editLine changes one line, unless that is over.
func (w *world) editLine(o *deal, i int, members string, apply func(d *deal, l *line) bool) edit {
	return edit{fmt.Sprintf(`"packages":[{"package_id":%q,%s}]`, o.packageID(i), members), func(r *request, d *deal) bool {
		if d.lines[i].over(w.now) {
			r.excuse(adcp.InvalidState, adcp.NotCancellable)
			return false
		}
		if !apply(d, &d.lines[i]) {
			r.excuse(adcp.InvalidRequest)
			return false
		}
		return true
	}}
}

func (w *world) rebudget(o *deal) edit {
	i := w.IntN(len(o.lines))
	l := &o.lines[i]
	budget := l.budget * pick(w, []int64{1, 40, 80, 120, 200}) / 100
	if w.chance(35) && !l.over(w.now) {
		budget = l.budget + w.budgetFor(w.inventory.get(l.product), l.price, later(l.start, w.now), l.end)
	}
	budget = max(budget, 10)
	return w.editLine(o, i, `"budget":`+dollars(budget), func(_ *deal, l *line) bool { l.budget = budget; return true })
}

// stopLine cancels a line, or ends it before its order.
func (w *world) stopLine(o *deal) edit {
	i := w.IntN(len(o.lines))
	if end := w.someTime(w.dayOf(o.lines[i].end) - 1); w.chance(40) {
		return w.editLine(o, i, fmt.Sprintf(`"end_time":%q`, stamp(end)), func(_ *deal, l *line) bool {
			l.end = end
			return end.After(later(l.start, w.now))
		})
	}
	return w.editLine(o, i, `"canceled":true`, func(d *deal, l *line) bool {
		l.canceled = true
		d.canceled = !slices.ContainsFunc(d.lines, func(l line) bool { return !l.canceled })
		return true
	})
}

// moveEnd also pays for the days that a line which is priced by the day gains.
func (w *world) moveEnd(o *deal) edit {
	end := w.someTime(min(w.dayOf(o.end)+day(pick(w, []int{-2, -1, 1, 1, 2, 5})), w.today()+horizon-4))
	members, paid := fmt.Sprintf(`"end_time":%q`, stamp(end)), edit{apply: func(*request, *deal) bool { return true }}
	if l := o.lines[0]; l.option == daily && end.After(l.end) {
		paid = w.editLine(o, 0, `"budget":`+dollars(l.budget+7*l.price), func(_ *deal, to *line) bool {
			to.budget = l.budget + 7*l.price
			return true
		})
		members += "," + paid.members
	}
	return edit{members, func(r *request, d *deal) bool {
		for i := range d.lines {
			if l := &d.lines[i]; !l.over(w.now) && l.end.Equal(d.end) {
				l.end = end
			}
		}
		if d.end = end; !end.After(later(d.start, w.now)) {
			r.excuse(adcp.InvalidRequest)
			return false
		}
		return paid.apply(r, d)
	}}
}

func (w *world) moveStart(o *deal) edit {
	start := later(w.someTime(w.dayOf(o.start)+day(pick(w, []int{-3, -1, 1, 2}))), w.now)
	if !o.start.After(w.now) {
		return edit{}
	}
	return edit{fmt.Sprintf(`"start_time":%q`, stamp(start)), func(_ *request, d *deal) bool {
		if d.start.Before(w.now) {
			return true
		}
		for i := range d.lines {
			if l := &d.lines[i]; !l.over(w.now) && l.start.Equal(d.start) {
				l.start = later(start, w.now)
			}
		}
		d.start = later(start, w.now)
		return true
	}}
}

func (w *world) addLine(o *deal) edit {
	p := w.anyProduct()
	if p.option == bid && o.has(bid) {
		return edit{}
	}
	l, text := w.newLine(p, later(o.start, w.now), o.end)
	return edit{`"new_packages":[` + text + `]`, func(r *request, d *deal) bool { w.add(r, d, l); return true }}
}

func (w *world) pause(o *deal) edit {
	paused := !o.paused
	return edit{fmt.Sprintf(`"paused":%t`, paused), func(_ *request, d *deal) bool {
		for i := range d.lines {
			if l := &d.lines[i]; l.option == bid && !l.over(w.now) {
				if l.idle = paused; !paused && w.now.After(l.runsFrom()) {
					w.saw("a bid is resumed late")
				}
			}
		}
		d.paused = paused
		return true
	}}
}

func (w *world) cancel(*deal) edit {
	return edit{`"canceled":true`, func(_ *request, d *deal) bool {
		for i := range d.lines {
			l := &d.lines[i]
			l.canceled = l.canceled || !l.over(w.now)
		}
		d.canceled = true
		return true
	}}
}
