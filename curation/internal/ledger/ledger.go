// Package ledger records who holds or has booked each product on which days.
// Every change is checked against the rows in Redis, and commits only if they
// are still the same, so no two buyers get the same impressions.
//
// To it a holder is only an id: it must not know of buyers, proposals, orders or money.
package ledger

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/store"
)

// table maps a product's id to its Row.
const table store.Table = "ledger"

// jobPrune drops a product's claims once they count for nothing. Its id is the product's.
const jobPrune = "ledger-prune"

// keepPast is how long a booking stays in the calendar after its last day.
const keepPast = 35 * 24 * time.Hour

// Claim is one line of a hold or a booking.
type Claim struct {
	// Holder is the proposal or the order. Its claims never exclude each other.
	Holder   string      `json:"holder"`
	Flight   plan.Flight `json:"flight"`
	PerDay   int64       `json:"per_day,omitzero"`
	WholeDay bool        `json:"whole_day,omitzero"`
	// Categories are the advertiser's. With none, it may compete with anyone.
	Categories []string `json:"categories,omitempty"`
	// Expires is zero for a booking. A hold counts for nothing from then on,
	// whether or not anything is running.
	Expires time.Time `json:"expires,omitzero"`
}

// ClaimFor returns what a line needs: its impressions spread evenly, rounded up.
func ClaimFor(line plan.Line, flight plan.Flight) Claim {
	days := int64(max(flight.Days(), 1))
	return Claim{Flight: flight, PerDay: (line.Impressions + days - 1) / days, WholeDay: line.WholeDay}
}

// Countable reports whether a line's claim can be held against a product's capacity, if it has one.
func Countable(line plan.Line, p *product.Product) bool {
	return !p.Seller.Limited || line.WholeDay || line.Converts()
}

func (c Claim) live(now time.Time) bool { return c.Expires.IsZero() || now.Before(c.Expires) }

// end is when the claim may be dropped.
func (c Claim) end() time.Time {
	_, last := c.Flight.Dates()
	return cmp.Or(c.Expires, last.Add(keepPast))
}

// Row is the claims on one product.
type Row struct {
	Claims []Claim `json:"claims"`
}

// Shortage says why a claim does not fit. It names no other buyer.
type Shortage struct{ ProductID, Reason string }

func (s Shortage) Error() string { return s.ProductID + " " + s.Reason }

// Replace gives a holder these claims on a product in place of any that it has.
// It returns a Shortage if they do not fit. p must come from inventory.Firm.
func Replace(tx *store.Tx, p *product.Product, holder string, claims []Claim, now time.Time) error {
	row, err := read(tx, p.ID, holder, now)
	if err != nil {
		return err
	}
	for _, c := range claims {
		c.Holder = holder
		if reason := row.refuses(p, c, now); reason != "" {
			return Shortage{p.ID, reason}
		}
		row.Claims = append(row.Claims, c)
	}
	write(tx, p.ID, row)
	return nil
}

// Release frees a holder's claims on a product. With no holder it only prunes.
func Release(tx *store.Tx, productID, holder string, now time.Time) error {
	row, err := read(tx, productID, holder, now)
	if err == nil {
		write(tx, productID, row)
	}
	return err
}

// read returns a product's row without one holder's claims and those that have ended.
func read(tx *store.Tx, productID, without string, now time.Time) (*Row, error) {
	row, err := store.Decode[Row](tx.Row(table, productID))
	if row == nil {
		return &Row{}, err
	}
	row.Claims = slices.DeleteFunc(row.Claims, func(c Claim) bool { return c.Holder == without || !now.Before(c.end()) })
	return row, nil
}

func write(tx *store.Tx, productID string, row *Row) {
	if len(row.Claims) == 0 {
		tx.Put(table, productID, "")
		return
	}
	tx.Put(table, productID, store.Encode(row))
	first := slices.MinFunc(row.Claims, func(a, b Claim) int { return a.end().Compare(b.end()) })
	tx.Schedule(jobPrune, productID, first.end().Add(time.Second))
}

// refuses says why a claim does not fit, or nothing.
func (r *Row) refuses(p *product.Product, c Claim, now time.Time) string {
	if from := p.Seller.AvailableFrom; c.Flight.Start < from {
		return "is not on sale before " + from
	}
	if until := p.Seller.AvailableUntil; until != "" && c.Flight.End > until {
		return "is not on sale after " + until
	}
	for span := range r.Spans(c.Flight, now) {
		free := p.Seller.CapacityPerDay - span.Held - span.Booked
		switch {
		case span.closedTo(p, c) || c.WholeDay && len(span.claims) > 0:
			return fmt.Sprintf("is taken on %s", span.Flight.Start)
		case p.Seller.Limited && (c.PerDay > free || free <= 0):
			left, needed := plan.Grouped(max(free, 0)), plan.Grouped(c.PerDay)
			return fmt.Sprintf("has %s impressions free on %s, and %s a day are needed", left, span.Flight.Start, needed)
		}
	}
	return ""
}

// conflict says why a product cannot change to after, which is nil for a removal,
// without breaking a claim that is still to run. It is empty when it can.
func (r *Row) conflict(after *product.Product, today string, now time.Time) string {
	replay := &Row{}
	for _, c := range r.Claims {
		c.Flight.Start = max(c.Flight.Start, today)
		if !c.live(now) || c.Flight.End < today {
			continue
		}
		if after == nil {
			return fmt.Sprintf("is held or booked by %s until %s", c.Holder, c.Flight.End)
		}
		if reason := replay.refuses(after, c, now); reason != "" {
			return fmt.Sprintf("would no longer fit %s: it %s", c.Holder, reason)
		}
		replay.Claims = append(replay.Claims, c)
	}
	return ""
}
