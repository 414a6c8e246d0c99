package adcp

import (
	"errors"
	"math"
	"strconv"

	"github.com/shopspring/decimal"
)

// Int is a JSON integer. It also reads 3.0, which is how clients that hold
// every number as a float write 3.
type Int int64

// UnmarshalJSON reads any JSON number without a fraction.
func (n *Int) UnmarshalJSON(text []byte) error {
	if string(text) == "null" {
		return nil
	}
	if whole, err := strconv.ParseInt(string(text), 10, 64); err == nil {
		*n = Int(whole)
		return nil
	}
	f, err := strconv.ParseFloat(string(text), 64)
	if err != nil || f != math.Trunc(f) || math.Abs(f) > 1<<53 {
		return errors.New("must be a whole number")
	}
	*n = Int(f)
	return nil
}

// Decimal is an exact JSON number: every price, budget and percentage.
type Decimal struct{ decimal.Decimal }

// Dec wraps d for the wire.
func Dec(d decimal.Decimal) Decimal { return Decimal{d} }

// MarshalJSON writes a bare number, where decimal.Decimal writes a string.
func (d Decimal) MarshalJSON() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalJSON reads a bare number. The bounds keep 1e999999999, which
// arithmetic would expand digit by digit, from ever reaching arithmetic.
func (d *Decimal) UnmarshalJSON(text []byte) error {
	if string(text) == "null" {
		return nil
	}
	const maxLength, maxExponent = 64, 40
	outOfRange := errors.New("must be a number of ordinary size")
	if len(text) > maxLength {
		return outOfRange
	}
	value, err := decimal.NewFromString(string(text))
	if err != nil || value.Exponent() > maxExponent || value.Exponent() < -maxExponent {
		return outOfRange
	}
	d.Decimal = value
	return nil
}
