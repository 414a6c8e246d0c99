package plan

import (
	"math"
	"math/big"
	"math/bits"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"
	"golang.org/x/text/currency"
)

// Unlimited is more than any budget, in minor units, and leaves room to add a thousand such.
const Unlimited int64 = 1e15

// Currency counts money in whole minor units, which is exact and, unlike
// decimals, allocates nothing.
type Currency struct {
	Code   string
	digits int32
}

// CurrencyOf returns a currency by its ISO 4217 code. An unknown one has cents.
func CurrencyOf(code string) Currency {
	digits := 2
	if unit, err := currency.ParseISO(code); err == nil {
		digits, _ = currency.Standard.Rounding(unit)
	}
	return Currency{code, int32(digits)}
}

// Floor returns an amount in minor units, rounded down and kept from 0 to Unlimited.
func (c Currency) Floor(amount decimal.Decimal) int64 { return ratioOf(amount).of(c.unit(), false) }

// Ceil is Floor, rounded up.
func (c Currency) Ceil(amount decimal.Decimal) int64 { return ratioOf(amount).of(c.unit(), true) }

func (c Currency) unit() int64 { return int64(math.Pow10(int(c.digits))) }

// Amount returns minor units as a decimal.
func (c Currency) Amount(minor int64) decimal.Decimal { return decimal.New(minor, -c.digits) }

// Format writes minor units for a reader: "USD 12,500" or "USD 9.50".
func (c Currency) Format(minor int64) string {
	unit := c.unit()
	if minor%unit == 0 {
		return c.Code + " " + Grouped(minor/unit)
	}
	return c.Code + " " + Grouped(minor/unit) + "." + strconv.FormatInt(unit+minor%unit, 10)[1:]
}

// Grouped writes a count with commas.
func Grouped(n int64) string {
	digits := strconv.FormatInt(n, 10)
	var b strings.Builder
	b.Grow(len(digits) * 2)
	for i := range len(digits) {
		if i > 0 && (len(digits)-i)%3 == 0 {
			b.WriteByte(',')
		}
		b.WriteByte(digits[i])
	}
	return b.String()
}

// Share returns n × part / whole, rounded down and at most Unlimited. None may be negative.
func Share(n, part, whole int64) int64 { return ratio{n: uint64(part), d: uint64(whole)}.of(n, false) }

// ratio is an exact fraction: in machine words where it fits, which is nearly always.
type ratio struct {
	n, d uint64
	big  *big.Rat
}

func ratioOf(d decimal.Decimal) ratio {
	if d.Sign() <= 0 {
		return ratio{d: 1}
	}
	if e := int(d.Exponent()); d.NumDigits() <= 15 && -18 <= e && e <= 3 {
		return ratio{n: uint64(d.CoefficientInt64()) * uint64(math.Pow10(max(e, 0))), d: uint64(math.Pow10(max(-e, 0)))}
	}
	return ratio{big: d.Rat()}
}

func (r ratio) rat() *big.Rat {
	if r.big != nil {
		return r.big
	}
	return new(big.Rat).SetFrac(new(big.Int).SetUint64(r.n), new(big.Int).SetUint64(max(r.d, 1)))
}

func (r ratio) zero() bool { return r.big == nil && (r.n == 0 || r.d == 0) }

func (r ratio) times(other ratio) ratio {
	if r.zero() || other.zero() {
		return ratio{d: 1}
	}
	nHigh, n := bits.Mul64(r.n, other.n)
	dHigh, d := bits.Mul64(r.d, other.d)
	if r.big == nil && other.big == nil && nHigh|dHigh == 0 {
		return ratio{n: n, d: d}
	}
	return ratio{big: new(big.Rat).Mul(r.rat(), other.rat())}
}

// inverse of zero is zero.
func (r ratio) inverse() ratio {
	if r.big != nil {
		return ratio{big: new(big.Rat).Inv(r.big)}
	}
	return ratio{n: r.d, d: r.n}
}

// of returns x × r, rounded down or up, and at most Unlimited.
func (r ratio) of(x int64, up bool) int64 {
	if x <= 0 || r.zero() {
		return 0
	}
	var whole, rest uint64
	if r.big != nil {
		q, m := new(big.Int).QuoRem(new(big.Int).Mul(big.NewInt(x), r.big.Num()), r.big.Denom(), new(big.Int))
		if !q.IsUint64() {
			return Unlimited
		}
		whole, rest = q.Uint64(), uint64(m.Sign())
	} else {
		high, low := bits.Mul64(uint64(x), r.n)
		if high >= r.d {
			return Unlimited
		}
		whole, rest = bits.Div64(high, low, r.d)
	}
	if whole >= uint64(Unlimited) {
		return Unlimited
	}
	if up && rest > 0 {
		whole++
	}
	return int64(whole)
}
