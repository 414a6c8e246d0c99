package model

import (
	"fmt"
	"math"
	"time"

	"github.com/avails/avails/internal/testing/e2e"
)

func cents(amount e2e.Doc) int64 { return int64(math.Round(amount.Float() * 100)) }

func instant(text string) time.Time {
	t, _ := time.Parse(time.RFC3339, text)
	return t
}

func (d *deal) packageID(i int) string { return fmt.Sprint(d.id, "_p", i+1) }

// checkOrder compares the amounts and times that the buyer is told with the model's. old is nil for a new order.
func (w *world) checkOrder(d, old *deal, reply e2e.Doc) {
	told := map[string]e2e.Doc{}
	for _, p := range append(reply.List("packages"), reply.List("affected_packages")...) {
		told[p.S("package_id")] = p
	}
	total, fee := bounds{}, exactly(d.fee)
	for i := range d.lines {
		l, was := &d.lines[i], old.line(i)
		if total = total.plus(l.worth()); was != nil && !was.over(w.now) {
			if fee = fee.plus(w.fee(l, was)); l.canceled && l.option.wholeDay() && w.now.After(l.start) {
				w.saw("a takeover is canceled as it runs")
			}
		}
		p, shown := told[d.packageID(i)]
		if !shown && (was == nil || l.budget != was.budget || !l.end.Equal(was.end) || l.canceled != was.canceled) {
			w.failf("the answer leaves out %s: %s", d.packageID(i), reply)
		}
		counted := l.option.wholeDay() || int64(p.At("impressions").Float()) == l.impressions()
		if shown && (cents(p.At("budget")) != l.budget || p.S("start_time") != stamp(l.start) || p.S("end_time") != stamp(l.end) ||
			p.Has("canceled") != l.canceled || !counted) {
			w.failf("the buyer is told of %s, and the model has %+v", p, *l)
		}
	}
	if !total.has(cents(reply.At("total_budget"))) {
		w.failf("the total is %s, and the packages come to %+v cents", reply.S("total_budget"), total)
	}
	if d.fee = cents(reply.At("ext.avails.cancellation_fee")); !fee.has(d.fee) {
		w.failf("the fee is %d cents, and the policy comes to %+v", d.fee, fee)
	}
}

// fee returns what a change to a line owes. Budget is given up without notice if the line then spends clearly
// less within the notice period, or keeps less than has ever come within it.
func (w *world) fee(l, was *line) bounds {
	rate := float64(w.inventory.get(l.product).feePercent) / 100
	due, stillDue, left := w.cost(was, w.now.Add(notice)), w.cost(l, w.now.Add(notice)), l.worth()
	ever := bounds{max(was.noticed.least, due.least), max(was.noticed.most, due.most)}
	l.noticed = bounds{min(ever.least, left.least), min(ever.most, left.most)}
	owed := bounds{(float64(was.budget)-left.most)*rate - 1, (float64(was.budget) - left.least) * rate}
	switch {
	case owed.most <= 0:
		return bounds{}
	case left.most < ever.least || stillDue.most < due.least*0.98:
		w.saw("a fee")
		return owed
	case left.least >= ever.most && stillDue.least >= due.most*0.995:
		w.saw("budget given up with notice")
		return bounds{}
	}
	return bounds{0, owed.most}
}
