package product

import (
	"slices"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/product/schema"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
)

// Price is one of a product's pricing_options.
type Price struct {
	ID, Model, Currency string
	Fixed               bool
	// Amount is fixed_price, else floor_price, else 0.
	Amount decimal.Decimal
	// Guide is the median of price_guidance, or 0.
	Guide    decimal.Decimal
	MinSpend decimal.Decimal
	// TimeUnit is hour, day, week or month for a price by time.
	TimeUnit string
	// MinUnits and MaxUnits are its min_duration and max_duration, or 0.
	MinUnits, MaxUnits int64
	// Raw is the option as a buyer sees it.
	Raw string
}

// ParsePrices checks and reads an array of pricing options.
func ParsePrices(options jsontext.Value) ([]Price, *shape.Fault) {
	compact := options.Clone()
	if fault := schema.Prices.Check(compact); fault != nil {
		return nil, fault.Under("pricing_options")
	}
	_ = compact.Compact() // valid, as Check saw
	return shape.Collect(shape.ParseValid(string(compact)), readPrice), nil
}

func readPrice(v shape.Value) Price {
	price := Price{
		ID: v.Get("pricing_option_id").Text(), Model: v.Get("pricing_model").Text(), Currency: v.Get("currency").Text(),
		Fixed:    v.Has("fixed_price"),
		Guide:    readDecimal(v.Get("price_guidance").Get("p50")),
		MinSpend: readDecimal(v.Get("min_spend_per_package")),
		Raw:      v.Raw(),
	}
	price.Amount = readDecimal(v.Get(price.amountName()))
	if price.Model == "time" {
		terms := v.Get("parameters")
		price.TimeUnit = terms.Get("time_unit").Text()
		price.MinUnits, price.MaxUnits = int64(terms.Get("min_duration").Int()), int64(terms.Get("max_duration").Int())
	}
	return price
}

// zero is shared, since arithmetic on an unset Decimal allocates one each time.
var zero = decimal.NewFromInt(0)

func parseDecimal(v shape.Value) decimal.Decimal {
	var d adcp.Decimal
	if v.Kind() != '0' || d.UnmarshalJSON([]byte(v.Raw())) != nil {
		return zero
	}
	return d.Decimal
}

func (p Price) amountName() string {
	if p.Fixed {
		return "fixed_price"
	}
	return "floor_price"
}

// WithAmount returns the option with another fixed price, or another floor if it
// is an auction. A price_breakdown would no longer add up, and is dropped.
func (p Price) WithAmount(amount decimal.Decimal) Price {
	if amount.Equal(p.Amount) {
		return p
	}
	return p.patched(`{"` + p.amountName() + `":` + amount.String() + `,"price_breakdown":null}`)
}

func (p Price) patched(patch string) Price {
	return readPrice(shape.ParseValid(string(appendMerged(nil, shape.ParseValid(p.Raw), shape.ParseValid(patch)))))
}

// scaled multiplies the fixed price, the floor and the guidance.
func (p Price) scaled(factor decimal.Decimal) Price {
	scale := func(dst []byte, amount shape.Value) []byte {
		return append(dst, scaleAmount(readDecimal(amount), factor).String()...)
	}
	raw := appendEdited(make([]byte, 0, len(p.Raw)+8), shape.ParseValid(p.Raw), func(name string) edit {
		switch name {
		case "fixed_price", "floor_price":
			return scale
		case "price_breakdown":
			return nil
		case "price_guidance":
			return editing(func(percentile string) edit {
				if slices.Contains(schema.Percentiles, percentile) {
					return scale
				}
				return keep
			})
		}
		return keep
	})
	return readPrice(shape.ParseValid(string(raw)))
}

// scaleAmount rounds to millionths, as ad servers count, but never down to free.
func scaleAmount(amount, factor decimal.Decimal) decimal.Decimal {
	const places = 6
	scaled := amount.Mul(factor).Round(places)
	if amount.IsPositive() && !scaled.IsPositive() {
		return decimal.Min(amount, decimal.New(1, -places))
	}
	return scaled
}

// WithPrices returns the product with other pricing options. It copies no text.
func (p *Product) WithPrices(prices []Price) *Product {
	c := *p
	c.Prices, c.repriced = prices, true
	return &c
}

// Keeping returns the product with the wanted prices alone. It returns p itself
// when wanted is nil, or accepts all of them or none.
func (p *Product) Keeping(wanted func(*Price) bool) *Product {
	if wanted == nil {
		return p
	}
	var kept []Price
	for i := range p.Prices {
		if wanted(&p.Prices[i]) {
			kept = append(kept, p.Prices[i])
		}
	}
	if len(kept) == 0 || len(kept) == len(p.Prices) {
		return p
	}
	return p.WithPrices(kept)
}

// ForAccount returns the product at an account's prices: its account_pricing if
// it has some, else the public prices less the discount. It returns p itself
// when those are the public prices.
func (p *Product) ForAccount(accountID string, discountPercent decimal.Decimal) *Product {
	prices, own := p.Book.Lookup(accountID)
	if !own {
		if !discountPercent.IsPositive() {
			return p
		}
		factor := decimal.NewFromInt(100).Sub(discountPercent).Shift(-2)
		prices = make([]Price, len(p.Prices))
		for i, price := range p.Prices {
			prices[i] = price.scaled(factor)
		}
	}
	if slices.EqualFunc(prices, p.Prices, Price.equal) {
		return p
	}
	return p.WithPrices(prices)
}

func (p Price) equal(other Price) bool {
	return p.Raw == other.Raw || p.Amount.Equal(other.Amount) && sameValue(shape.ParseValid(p.Raw), shape.ParseValid(other.Raw))
}

// PricesJSON returns pricing_options.
func (p *Product) PricesJSON() jsontext.Value { return p.appendPrices(nil, nil) }

func (p *Product) appendPrices(dst []byte, wanted func(*Price) bool) []byte {
	dst = append(dst, '[')
	for i := range p.Prices {
		if wanted != nil && !wanted(&p.Prices[i]) {
			continue
		}
		if dst[len(dst)-1] != '[' {
			dst = append(dst, ',')
		}
		dst = append(dst, p.Prices[i].Raw...)
	}
	return append(dst, ']')
}

// Price returns one of the product's pricing options by its id.
func (p *Product) Price(id string) (price Price, offered bool) {
	at := slices.IndexFunc(p.Prices, func(price Price) bool { return price.ID == id })
	if at < 0 {
		return Price{}, false
	}
	return p.Prices[at], true
}
