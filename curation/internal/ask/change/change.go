// Package change is what a buyer can ask of a plan, in types that the reader of asks and the editor of plans share.
// It knows neither the words of an ask nor any inventory: a group describes products, and does not find them.
package change

import (
	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/brief/calendar"
	"github.com/avails/avails/curation/internal/brief/money"
)

// Op is a kind of change that a buyer can ask for.
type Op uint8

// The changes. Where one has a Size, the comment says what it measures.
const (
	Unclear      Op = iota // not understood
	Keep                   // leave Group in, and its budget as Bound says
	Add                    // have some of Group
	More                   // by Size; than To, if that is set
	Less                   // by Size; than To, if that is set
	Drop                   // have none of Group
	Only                   // have nothing but Group
	Shift                  // Size, from Group to To
	Share                  // Group gets exactly Size
	Floor                  // Group gets at least Size
	Cap                    // Group, or each product when it is empty, gets at most Size
	SetBudget              // to Size, or by it when Sign is set
	CapBudget              // the total is at most Size
	Cheaper                // lower prices, within Group
	Dearer                 // more premium products
	CapPrice               // no CPM above Size
	Discount               // a price below the rate card's
	Even                   // equal budgets
	These                  // use only the products that the call includes
	AddThese               // use them as well
	Combine                // make a proposal
	Reschedule             // to Flight; or by Flight.Days, when Sign is set
	Delay                  // by Flight.Days, in the direction of Sign
	Standard               // a performance standard for Metric of at least Size
	Capping                // frequency capping
	SameChannel            // similar products in the same channel
	OtherChannel           // similar products in other channels
	Extra                  // Group gets all that the total grows by, or gives up all that it shrinks by
	MoveStart              // the first day alone, by Flight.Days in the direction of Sign; with no Sign, it stays
	MoveEnd                // the last day alone, likewise
	SameLength             // the flight stays as long as it is
)

// Change is one thing that an ask asks for.
type Change struct {
	Op Op
	// Text is the clause that it was read from.
	Text      string
	Group, To Group
	Size      Size
	Sign      int
	Flight    calendar.Flight
	// Months is set when Flight.Days was given in months, so that 1 March moves to 1 April.
	Months int
	Metric string
	// Bound is Share, Floor or Cap when a budget is to be kept, or a total set: exactly, at least or at most.
	Bound Op
	// Partly marks an Unclear change whose clause was followed, though not all of its words were understood.
	Partly bool
}

// Size is a percentage or a sum of money, or neither when the buyer did not say.
type Size struct {
	// Percent is in hundredths: 2000 is 20%.
	Percent int64
	// Relative makes it a percentage of the group's own budget, not of the total.
	Relative bool
	Amount   decimal.Decimal
	Currency string
}

// IsZero reports that no size was given.
func (s Size) IsZero() bool { return s.Percent == 0 && s.Amount.IsZero() }

// Everything is all of a group's own budget.
var Everything = Size{Percent: money.Whole, Relative: true}
