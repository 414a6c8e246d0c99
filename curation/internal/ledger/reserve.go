package ledger

import (
	"slices"
	"time"

	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/store"
)

// Reserve sets aside, for a review and until a time, whatever a holder lacks in
// order to have the wanted claims in place of its own. Its own stay, so it loses
// nothing if the review is turned down. It returns a Shortage if they do not fit.
func Reserve(tx *store.Tx, p *product.Product, holder, review string, wanted []Claim, until, now time.Time) error {
	row, err := read(tx, p.ID, review, now)
	if err != nil {
		return err
	}
	trial := &Row{Claims: slices.DeleteFunc(slices.Clone(row.Claims), func(c Claim) bool { return c.Holder == holder })}
	// Against the wanted claims, the holder's own count as negative.
	balance := &Row{}
	for _, c := range row.Claims {
		if c.Holder == holder {
			balance.Claims = append(balance.Claims, Claim{Holder: holder, Flight: c.Flight, PerDay: -c.PerDay, WholeDay: c.WholeDay})
		}
	}
	var whole plan.Flight
	for i, c := range wanted {
		c.Holder = review
		if i == 0 {
			whole = c.Flight
		}
		if reason := trial.refuses(p, c, now); reason != "" {
			return Shortage{p.ID, reason}
		}
		trial.Claims = append(trial.Claims, c)
		balance.Claims = append(balance.Claims, c)
		whole = plan.Flight{Start: min(whole.Start, c.Flight.Start), End: max(whole.End, c.Flight.End)}
	}
	for span := range balance.Spans(whole, now) {
		at := slices.IndexFunc(span.claims, func(c Claim) bool { return c.Holder == review })
		if at < 0 {
			continue
		}
		extra := span.claims[at]
		// The holder's own claims come first.
		own := span.claims[0].Holder == holder
		if !own || span.Booked > 0 || extra.WholeDay && !span.claims[0].WholeDay {
			extra.Flight = span.Flight
			extra.PerDay = max(span.Booked, 0)
			extra.Expires = until
			row.Claims = append(row.Claims, extra)
		}
	}
	write(tx, p.ID, row)
	return nil
}

// Retime has a holder's hold on a product end at another time, unless it has ended.
func Retime(tx *store.Tx, productID, holder string, until, now time.Time) error {
	row, err := store.Decode[Row](tx.Row(table, productID))
	if row == nil {
		return err
	}
	for i, c := range row.Claims {
		if c.Holder == holder && !c.Expires.IsZero() && c.live(now) {
			row.Claims[i].Expires = until
		}
	}
	write(tx, productID, row)
	return nil
}
