// Package money reads sums as they are written: a figure or a range, its scale and currency, and what the words beside it
// say. It does not know which of a brief's sums is the budget, or any rate of exchange.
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

// Whole is 100%, in the hundredths of a percent in which shares of a budget are counted.
const Whole = 100_00
