package faults

import (
	"sync"
	"time"

	"github.com/avails/avails/internal/testing/e2e"
	"github.com/avails/avails/internal/testing/storetest"
)

const (
	// shortHold is holds.duration, so that holds lapse during the run. The reviewer grants longHold, which outlasts it.
	shortHold, longHold = storetest.Leeway, 24 * time.Hour
	// rounding is how much later than its expires_at, which is in whole seconds, a hold may end.
	rounding = time.Second
)

// deal is a proposal, and all that any reply has said of it.
type deal struct {
	token, proposal, verdict string
	day                      int
	tasks                    map[string]bool
	// ios has when the hold of each insertion order ends, and orders when each order was confirmed.
	ios, orders map[string]time.Time
}

func instant(text string) time.Time {
	t, _ := time.Parse(time.RFC3339, text)
	return t
}

// noteHold keeps the hold that the result of a finalize has, and returns its insertion order, or nothing.
func (d *deal) noteHold(result e2e.Doc) (io string) {
	if io = result.S("proposals.0.insertion_order.io_id"); io != "" {
		d.ios[io] = instant(result.S("proposals.0.expires_at"))
	}
	return io
}

// held returns a time by which its hold had begun, and one until which it lasted. Both are zero if it had none.
func (d *deal) held() (from, until time.Time) {
	for _, until = range d.ios {
		from = until.Add(rounding - map[string]time.Duration{e2e.Buyer: shortHold, e2e.Buyer2: longHold}[d.token])
	}
	return from, until
}

// has reports whether it had its impressions at some moment.
func (d *deal) has(at time.Time) bool {
	from, until := d.held()
	return len(d.ios) > 0 && !at.Before(from) && (at.Before(until) || len(d.orders) > 0)
}

// contest has more proposals finalized for a new day than fit, each twice at once.
func (l *load) contest(n int) {
	day := int(l.days.Add(1))
	var deals []*deal
	for i := range rivals {
		deals = append(deals, l.draft([]string{e2e.Buyer, e2e.Buyer2}[(n+i)%2], day, []string{"approve", "approve", "reject"}[(n+i)%3]))
	}
	var racing sync.WaitGroup
	for _, d := range append(deals, deals...) {
		racing.Go(func() { l.buy(d) })
	}
	racing.Wait()
}

// lapse holds all of a new day, and comes back to an earlier one whose holds have ended. An order for
// one of those must be refused, and the room must be there for another.
func (l *load) lapse(int) {
	day := int(l.days.Add(1))
	var deals []*deal
	for range capacity / dealSize {
		deals = append(deals, l.draft(e2e.Buyer, day, ""))
	}
	for _, d := range deals {
		l.finalize(d)
	}
	l.lapsing = append(l.lapsing, deals[len(deals)-1])
	if _, until := l.lapsing[0].held(); time.Since(until) < rounding {
		return
	}
	late := l.lapsing[0]
	l.lapsing = l.lapsing[1:]
	for io := range late.ios {
		l.book(late, io)
	}
	o := &order{token: e2e.Buyer, day: late.day}
	l.place(o, 250, "")
	l.lapses.Add(1)
}
