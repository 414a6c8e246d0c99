package orders

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/shopspring/decimal"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

const (
	// skew is how far behind ours a buyer's clock may be.
	skew = 5 * time.Minute
	// furthest is in years. It keeps every date, and the lifetime of the record, within what can be stored.
	furthest = 100
)

// Clock is when a request is carried out, and when it was sent, which is earlier after a review.
type Clock struct{ Now, Sent time.Time }

// ParseStart reads a start_time that has passed its shape.
func (c Clock) ParseStart(text string) (start time.Time) {
	if text == "asap" {
		return c.Now
	}
	if text != "" {
		// What Go cannot read, such as a leap second, is left in the past and refused there.
		start, _ = time.Parse(time.RFC3339, strings.ToUpper(text))
		if start.IsZero() {
			start = start.Add(1)
		}
	}
	return start
}

// Move gives a schedule the times that are not zero. prefix leads the names of the fields at fault.
func (s *Schedule) Move(start, end time.Time, c Clock, prefix string) error {
	if !start.IsZero() && !start.Equal(s.Start) {
		switch {
		case !s.Start.IsZero() && s.Start.Before(c.Sent):
			return adcp.Errorf(adcp.InvalidState, "it started at %s, so its start cannot move", s.Start.Format(time.RFC3339)).
				At(prefix + "start_time")
		case start.Before(c.Sent.Add(-skew)):
			return adcp.Invalid(prefix+"start_time", `%sstart_time has passed; send a later time, or "asap" for a whole order`, prefix)
		case s.Start.IsZero() || !s.Start.Before(c.Now):
			s.Start = later(start, c.Now).UTC()
		}
	}
	if !end.IsZero() {
		s.End = end.UTC()
	}
	switch {
	case !s.End.After(later(s.Start, c.Now)):
		return adcp.Invalid(prefix+"end_time", "%send_time must be after the start, and in the future", prefix)
	case s.End.After(c.Now.AddDate(furthest, 0, 0)):
		return adcp.Invalid(prefix+"end_time", "%send_time must be within %d years", prefix, furthest)
	}
	return nil
}

// Halt pauses, resumes or cancels, unless the schedule is over.
func (s *Schedule) Halt(stop adcp.Stop, by string, now time.Time, prefix string) error {
	switch {
	case s.Cancellation != nil && stop.Canceled:
		return adcp.Errorf(adcp.NotCancellable, "it is already canceled").At(prefix + "canceled")
	case s.Over(now):
		return adcp.Errorf(adcp.InvalidState, "it is %s, and cannot be changed; place a new order", s.Status(now)).
			At(strings.TrimSuffix(prefix, "."))
	case stop.Canceled:
		s.Cancellation = &adcp.Cancellation{At: now, By: by, Reason: stop.Reason}
	case stop.Paused != nil:
		s.Paused = *stop.Paused
	}
	return nil
}

// Stop is Halt for a whole order. A cancellation reaches every package that is still to run.
func (o *Order) Stop(stop adcp.Stop, by string, now time.Time) error {
	err := o.Halt(stop, by, now, "")
	for _, p := range o.Packages {
		if !p.Over(now) {
			p.Cancellation = o.Cancellation
		}
	}
	return err
}

// Update applies all of a request but its new packages and its bids, which need their products.
func (o *Order) Update(r *adcp.UpdateMediaBuy, c Clock) error {
	if err := o.Stop(r.Stop, "buyer", c.Now); err != nil || r.Canceled {
		return err
	}
	was := o.Schedule
	if err := o.Move(c.ParseStart(r.Start), r.End, c, ""); err != nil {
		return err
	}
	// A package that shared one of the order's ends goes on sharing it.
	for _, p := range o.Packages {
		if !p.Over(c.Now) && p.Start.Equal(was.Start) {
			p.Start = o.Start
		}
		if !p.Over(c.Now) && p.End.Equal(was.End) {
			p.End = o.End
		}
	}
	for i, change := range r.Packages {
		p, field := o.Package(change.PackageID), fmt.Sprintf("packages[%d]", i)
		if p == nil {
			return packageNotFound(change.PackageID, field+".package_id")
		}
		if p.Field != "" {
			return adcp.Invalid(field+".package_id", "%s is named twice; put its changes in one entry", p.ID)
		}
		p.Field = field
		if err := p.Apply(change, c); err != nil {
			return err
		}
	}
	if r.InvoiceRecipient != nil {
		o.InvoiceRecipient = r.InvoiceRecipient
	}
	someLeft := slices.ContainsFunc(o.Packages, func(p *Package) bool { return p.Cancellation == nil })
	if len(r.Packages) > 0 && len(r.NewPackages) == 0 && !someLeft {
		o.Cancellation = &adcp.Cancellation{At: c.Now, By: "buyer", Reason: "Every package was canceled."}
	}
	return nil
}

// Apply takes a request's budget, dates and instructions.
func (p *Package) Apply(r adcp.PackageRequest, c Clock) error {
	if err := p.Halt(r.Stop, "buyer", c.Now, p.Field+"."); err != nil || r.Canceled {
		return err
	}
	if r.Budget != nil {
		p.Line.Budget = *r.Budget
	}
	if err := p.Move(r.Start, r.End, c, p.Field+"."); err != nil {
		return err
	}
	// Reading one over the other replaces just the members that were sent.
	return json.Unmarshal([]byte(store.Encode(r.Instructions)), &p.Instructions)
}

// CheckDates refuses a package that would run outside its order.
func (o *Order) CheckDates(now time.Time) error {
	for _, p := range o.Packages {
		if !p.Over(now) && (p.Start.Before(o.Start) || p.End.After(o.End) || !p.End.After(p.Start)) {
			const outside = "the package of %s would run outside the order's dates; change its own start_time and end_time too"
			return adcp.Invalid(p.At("end_time"), outside, p.Line.ProductID)
		}
	}
	return nil
}

func count(n int64) decimal.Decimal { return decimal.NewFromInt(n) }
