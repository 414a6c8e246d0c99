package ucp

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/bojanz/currency"
	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
)

// units says what the price of each pricing model is for.
var units = map[string]struct {
	label, noun string
	quantity    int64
}{
	"cpm": {"CPM", "impression", 1000}, "vcpm": {"vCPM", "viewable impression", 1000}, "cpc": {"CPC", "click", 1},
	"cpcv": {"CPCV", "completed view", 1}, "cpv": {"CPV", "view", 1}, "cpp": {"CPP", "rating point", 1},
	"cpa": {"CPA", "conversion", 1}, "flat_rate": {"Flat rate", "flight", 1}, "time": {"Time", "day", 1},
}

var (
	idEscape   = strings.NewReplacer("%", "%25", ":", "%3A")
	idUnescape = strings.NewReplacer("%3A", ":", "%25", "%")
)

// variantID is stable, and holds both ids that an order needs.
func variantID(productID, priceID string) string {
	return idEscape.Replace(productID) + ":" + idEscape.Replace(priceID)
}

// digits is ISO 4217's number of decimals.
func digits(code string) int32 {
	if n, known := currency.GetDigits(code); known {
		return int32(n)
	}
	return 2
}

// mostMinor is what every JSON reader holds exactly.
var mostMinor = decimal.New(1<<53-1, 0)

// inMinorUnits quotes a price that has a fraction of a minor unit for as many
// more units as make it whole. Only an absurd price is not exact then.
func inMinorUnits(amount decimal.Decimal, code string) (minor, times int64, exact bool) {
	scaled := amount.Shift(digits(code))
	for times = 1; !scaled.IsInteger() && times < 1e6; times *= 10 {
		scaled = scaled.Shift(1)
	}
	return decimal.Min(scaled.Ceil(), mostMinor).IntPart(), times, scaled.IsInteger() && !scaled.GreaterThan(mostMinor)
}

func newVariant(e curation.Exhibit, p curation.ExhibitPrice) *variant {
	unit, kind, amount := units[p.Model], "fixed", p.Amount
	switch {
	case p.Fixed:
	case amount.IsPositive():
		kind = "floor"
	case p.Guide.IsPositive():
		kind, amount = "guide", p.Guide
	default:
		kind = "bid"
	}
	minor, times, exact := inMinorUnits(amount, p.Currency)
	v := &variant{ID: variantID(e.ID, p.ID), Price: price{minor, p.Currency}, Metadata: terms{
		ProductID: e.ID, PricingOptionID: p.ID, PricingModel: p.Model, PriceType: kind,
		ExactPrice: adcp.Dec(amount), MinSpend: adcp.Dec(p.MinSpend),
		Quantity: unit.quantity * times, Unit: cmp.Or(p.TimeUnit, unit.noun),
	}}
	list := p.List.Shift(digits(p.Currency)).Mul(decimal.New(times, 0))
	if p.List.GreaterThan(amount) && list.IsInteger() && list.LessThan(mostMinor) {
		v.ListPrice = &price{list.IntPart(), p.Currency}
	}
	sale := map[bool]string{true: "Fixed", false: "Auction"}[p.Fixed]
	v.Options = []selected{
		{"Pricing model", p.Model, unit.label}, {"Currency", p.Currency, p.Currency}, {"Price type", strings.ToLower(sale), sale},
	}
	v.describe(unit.label, times, exact)
	v.stock(e, p.Available)
	return v
}

func (v *variant) describe(label string, times int64, exact bool) {
	t, code := v.Metadata, v.Price.Currency
	per := "per " + t.Unit
	if t.Quantity == 1000 {
		per = "per thousand " + t.Unit + "s"
	} else if t.Quantity > 1 {
		per = fmt.Sprintf("per %d %ss", t.Quantity, t.Unit)
	}
	quoted := code + " " + decimal.New(v.Price.Amount, -digits(code)).StringFixed(digits(code)) + " " + per
	v.Title = fmt.Sprintf("%s, %s %s, %s", label, code, t.PriceType, per)
	v.Description.Plain = map[string]string{
		"fixed": "A fixed price of " + quoted + ".",
		"floor": "An auction with a floor of " + quoted + "; the price paid may be higher.",
		"guide": "An auction with no floor, which usually clears near " + quoted + ".",
		"bid":   "An auction " + per + ", with no floor. It is not free: the buyer's bid sets the price.",
	}[t.PriceType]
	switch {
	case !exact:
		v.note("warning", "price_rounded", fmt.Sprintf("Minor units cannot hold the price of %s %s, so it is shown rounded.", code, t.ExactPrice))
	case times > 1:
		content := fmt.Sprintf("Minor units cannot hold %s %s, so the price is given exactly as %s.", code, t.ExactPrice, quoted)
		v.note("warning", "price_scaled", content)
	case t.PriceType == "guide" || t.PriceType == "bid":
		v.note("warning", "price_by_auction", v.Description.Plain)
	}
}

func (v *variant) stock(e curation.Exhibit, available bool) {
	status := "in_stock"
	switch {
	case e.Ended:
		status = "discontinued"
		v.note("error", "item_unavailable", "It is no longer on sale.")
	case !available:
		status = "out_of_stock"
		v.note("error", "out_of_stock", "It is sold out for its next 30 days on sale; later dates may be free.")
	case e.Starts != "":
		status = "preorder"
		v.note("warning", "delayed_fulfillment", "It can be booked now, and runs from "+e.Starts+".")
	}
	v.Availability.Available, v.Availability.Status = available, status
}

func (v *variant) note(kind, code, content string) {
	v.notes = append(v.notes, noteOf(kind, code, "", content))
}

// variantsOf returns a product's variants, the one to feature first: what can be
// bought, in the currency that is preferred most, in the publisher's order.
func variantsOf(e curation.Exhibit, currencies []string) []*variant {
	variants, alike := make([]*variant, len(e.Prices)), false
	for i, p := range e.Prices {
		variants[i] = newVariant(e, p)
		sameOptions := func(other *variant) bool { return slices.Equal(other.Options, variants[i].Options) }
		alike = alike || slices.ContainsFunc(variants[:i], sameOptions)
	}
	for _, v := range variants {
		// Options must tell every two variants apart.
		if id := v.Metadata.PricingOptionID; alike {
			v.Options = append(v.Options, selected{"Pricing option", id, id})
		}
	}
	rank := func(v *variant) int {
		at := slices.Index(currencies, v.Price.Currency)
		if at < 0 {
			at = len(currencies)
		}
		if !v.Availability.Available {
			at += len(currencies) + 1
		}
		return at
	}
	slices.SortStableFunc(variants, func(a, b *variant) int { return rank(a) - rank(b) })
	return variants
}
