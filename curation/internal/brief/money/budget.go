package money

import (
	"github.com/shopspring/decimal"
)

// Budget is what a brief means to spend. One figure sets both ends; "up to"
// and "at least" leave the other end zero.
type Budget struct {
	Min, Max decimal.Decimal
	// Currency is an ISO 4217 code, "$" for any dollar, or empty when none was named.
	Currency string
	// PerDays is 7 for "a week" and so on, and 0 for a total.
	PerDays int
}

// IsZero reports that no budget was given.
func (b Budget) IsZero() bool { return b.Min.IsZero() && b.Max.IsZero() }

// Dollars are the currencies that a bare "$" may be.
var Dollars = []string{"USD", "CAD", "AUD", "NZD", "SGD", "HKD", "MXN"}

// Whole is 100%, as a Size counts it.
const Whole = 100_00
