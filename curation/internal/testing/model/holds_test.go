package model

import (
	"fmt"
	"slices"
	"time"

	"github.com/avails/avails/curation/internal/testing/replica"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/testing/e2e"
)

// holdLength is the default of holds.duration.
const holdLength = 48 * time.Hour

// brief gets a draft of one product or two.
func (w *world) brief() {
	b, first, p := pick(w, w.buyers), w.today()+day(pick(w, []int{0, 0, 0, 1, 1, 2, 4, 9})), w.anyProduct()
	if w.chance(15) {
		p = w.inventory.get("takeover")
	}
	last, channels := first+day(w.IntN(6)), fmt.Sprintf("%q", p.channel)
	budget := w.budgetFor(p, p.price, w.dawn(first), w.dawn(last+1))
	if other := w.anyProduct(); (w.chance(40) || p.option == daily) && !other.option.wholeDay() && other != p {
		channels, budget = fmt.Sprintf("%s,%q", channels, other.channel), budget+w.budgetFor(other, other.price, w.dawn(first), w.dawn(last+1))
	}
	brand, category := b.brand()+",", b.industry
	if w.chance(map[bool]int{true: 60, false: 20}[p.exclusivity == "category"]) {
		brand, category = "", ""
	}
	const request = `{%s"brief":"banners on the news site, $%d","filters":{"channels":[%s],"start_date":%q,"end_date":%q}}`
	answer, err := replica.Curate(w.t, w.service, w.work(b), fmt.Sprintf(request, brand, budget/100+1, channels, first, last))
	w.must(err)
	proposals := e2e.Parse(string(answer.Body)).List("proposals")
	if len(proposals) > 0 {
		draft := w.read(pick(w, proposals))
		draft.buyer, draft.category = b, category
		w.drafts = append(w.drafts, draft)
		w.tell("a draft for %s: %s %+v", b.name, draft.id, draft.lines)
	}
}

func (w *world) read(proposal e2e.Doc) *deal {
	d := &deal{id: proposal.S("proposal_id"), until: instant(proposal.S("expires_at")), io: proposal.S("insertion_order.io_id")}
	for _, a := range proposal.List("allocations") {
		d.start, d.end = instant(a.S("start_time")), instant(a.S("end_time"))
		l := line{
			product: a.S("product_id"), option: option(a.S("pricing_option_id")), start: d.start, end: d.end,
			price: cents(a.At("ext.avails.price")), budget: cents(a.At("ext.avails.budget")),
		}
		if l.option.wholeDay() {
			l.pace = int64(a.At("forecast.points.0.metrics.impressions.mid").Float()) / w.days(&l)
		}
		d.lines = append(d.lines, l)
	}
	if !w.isDawn(d.start) || !w.isDawn(d.end) || d.budget() != cents(proposal.At("ext.avails.budget")) {
		w.failf("a proposal is not for whole days, or its budgets do not add up: %s", proposal)
	}
	return d
}

func (w *world) finalize() {
	if len(w.drafts) == 0 || w.chance(60) {
		w.brief()
	}
	if len(w.drafts) == 0 || w.chance(20) {
		return
	}
	draft := w.drafts[len(w.drafts)-1]
	w.drafts = w.drafts[:len(w.drafts)-1]
	r := &request{kind: finalizing, work: w.work(draft.buyer)}
	r.text = `{"buying_mode":"refine","refine":[{"scope":"proposal","action":"finalize","proposal_id":"` + draft.id + `"}]}`
	r.deal = func() *deal {
		if r.shown != nil {
			return w.firmUp(r, r.shown.clone())
		}
		if !w.now.Before(draft.until) {
			return r.excuse(adcp.ProposalExpired)
		}
		d := draft.clone()
		for i := range d.lines {
			d.lines[i].price = w.inventory.get(d.lines[i].product).price
		}
		return w.firmUp(r, d)
	}
	w.send(r)
}

// firmUp drops the days that have passed. A line for whole days costs its price, and another has the rest of the budget.
func (w *world) firmUp(r *request, d *deal) *deal {
	if d.over(w.now) {
		return r.excuse(adcp.ProposalExpired)
	}
	d.start = later(d.start, w.dawn(w.today()))
	spare := int64(0)
	for i := range d.lines {
		l := &d.lines[i]
		if l.start = d.start; l.option.wholeDay() {
			price := map[option]int64{flat: l.price, daily: l.price * w.days(l)}[l.option]
			l.budget, spare = price, spare+l.budget-price
		}
	}
	if i := slices.IndexFunc(d.lines, func(l line) bool { return !l.option.wholeDay() }); i >= 0 {
		if spare > 0 && r.promised {
			w.saw("a takeover's lost day goes to another line")
		}
		if d.lines[i].budget += spare; d.lines[i].impressions() <= 0 {
			return r.excuse(adcp.BudgetTooLow)
		}
	}
	return d
}

func (w *world) noteHold(d *deal, proposal e2e.Doc) {
	told := w.read(proposal)
	same := func(a, b line) bool { return a.sameSize(&b) }
	if !slices.EqualFunc(told.lines, d.lines, same) || !told.until.Equal(w.now.Add(holdLength)) {
		w.failf("the buyer holds %+v until %s, and the model has %+v", told.lines, told.until, d.lines)
	}
	d.until, d.io = told.until, told.io
	w.holds = append(w.holds, d)
}

func (w *world) book() {
	if len(w.holds) > 0 {
		w.bookHold(w.holds[max(w.IntN(len(w.holds)), w.IntN(len(w.holds)))])
	}
}

// bookHold orders a hold: as it is written, for twice the money, or for longer.
func (w *world) bookHold(hold *deal) {
	if hold.review != nil {
		return
	}
	r := &request{kind: booking, work: w.work(hold.buyer), about: hold}
	times, end := int64(1), hold.end
	// More of the same must wait for a person once its price has risen.
	dearer := w.inventory.get(hold.lines[0].product).price > hold.lines[0].price
	switch plain := !hold.has(daily) && !hold.has(flat); {
	case plain && (dearer || w.chance(35)):
		times = 2
	case plain && w.chance(20):
		end = w.dawn(w.dayOf(end) + 2)
	default:
		r.asSigned = true
	}
	const text = `{%s,"proposal_id":%q,"start_time":%q,"end_time":%q,"total_budget":{"amount":%s,"currency":"USD"},` +
		`"io_acceptance":{"io_id":%q,"accepted_at":%[3]q,"signatory":"Buyer"}}`
	r.text = fmt.Sprintf(text, hold.buyer.brand(), hold.id, stamp(hold.start), stamp(end), dollars(hold.budget()*times), hold.io)
	r.deal = func() *deal {
		if !w.now.Before(w.ends(hold)) {
			return r.excuse(adcp.ProposalExpired, adcp.ProposalNotFound)
		}
		if !end.After(w.now) {
			return r.excuse(adcp.InvalidRequest)
		}
		d := &deal{buyer: hold.buyer, category: hold.buyer.industry, lines: slices.Clone(hold.lines), start: later(hold.start, w.now), end: end}
		for i := range d.lines {
			l := &d.lines[i]
			l.start, l.end, l.budget = d.start, end, l.budget*times
			l.heldPace = w.rate(l.impressions(), hold.start, end)
		}
		return d
	}
	if !w.send(r) && !w.now.Before(hold.until) {
		w.holds = slices.DeleteFunc(w.holds, func(other *deal) bool { return other == hold })
	}
}

// ends returns when a hold lapses, which is not before an order for it has been decided.
func (w *world) ends(hold *deal) time.Time {
	if hold.review == nil {
		return hold.until
	}
	return later(hold.until, hold.review.deadline.Add(grace))
}
