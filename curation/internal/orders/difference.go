package orders

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/internal/store"
)

// Difference names a change in AdCP's words, and sums it up. Both are empty when there is none.
func (o *Order) Difference(old *Order) (action, summary string) {
	var summaries []string
	note := func(happened bool, name, text string) {
		if happened {
			action = cmp.Or(action, name)
			summaries = append(summaries, text)
		}
	}
	canceled, changed := o.Cancellation != nil, len(o.Changed(old))
	note(canceled, "canceled", "Canceled.")
	note(o.Paused && !old.Paused, "paused", "Paused.")
	note(!o.Paused && old.Paused, "resumed", "Resumed.")
	note(!canceled && !o.Budget().Equal(old.Budget().Decimal), "updated_budget",
		fmt.Sprintf("Budget from %s to %s %s.", old.Budget(), o.Budget(), o.Currency))
	note(!o.Start.Equal(old.Start) || !o.End.Equal(old.End), "updated_dates",
		"Runs from "+o.Start.Format(time.RFC3339)+" to "+o.End.Format(time.RFC3339)+".")
	note(!canceled && changed > 0, "updated_packages", fmt.Sprintf("Packages changed: %d.", changed))
	note(string(o.InvoiceRecipient) != string(old.InvoiceRecipient), "updated_invoice_recipient", "New invoice recipient.")
	fee := o.Fee().Sub(old.Fee().Decimal)
	note(fee.IsPositive(), "updated_budget", "A cancellation fee of "+plan.Money(fee, o.Currency)+" is owed, since the notice was too short.")
	note(canceled && o.Budget().IsPositive(), "canceled", "The days that ran cost "+plan.Money(o.Budget().Decimal, o.Currency)+".")
	return action, strings.Join(summaries, " ")
}

// Changed returns the packages that are new, or differ from the old order's.
func (o *Order) Changed(old *Order) (changed []*Package) {
	for _, p := range o.Packages {
		if store.Encode(p) != store.Encode(old.Package(p.ID)) {
			changed = append(changed, p)
		}
	}
	return changed
}

// Resumed reports whether the order, or one of its packages, was paused and is no longer.
func (o *Order) Resumed(old *Order) bool {
	return old.Paused && !o.Paused || slices.ContainsFunc(old.Packages, func(p *Package) bool { return p.Paused && !o.Package(p.ID).Paused })
}
