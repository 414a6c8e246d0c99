package ratecard

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/avails/avails/curation/internal/table"
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/shape"
)

// priceTerms are a row's cells about prices.
type priceTerms struct {
	values object
	// extra are the members of the row's price_fields, which every option of the row has.
	extra             object
	amounts, minimums []amount
}

// An amount has a model only if its own cell gave one.
type amount struct{ field, number, currency, model string }

// cutModel parts a price such as "$25 CPM" or "$2,500/week" into its amount and its pricing model.
func cutModel(c *column, cell string) (rest, model string) {
	if !isAmount(c.name) {
		return cell, ""
	}
	const longestName = 32
	for i := max(1, len(cell)-longestName); i < len(cell); i++ {
		if cell[i] != ' ' && cell[i] != '/' {
			continue
		}
		if strings.ContainsFunc(cell[i:], unicode.IsSymbol) {
			continue // folding drops signs, and the currency of "1.25 € per click" must stay
		}
		name := strings.Replace(cell[i:], "/", "per ", 1)
		if m, known := vocabularies["model"][table.Fold(name)]; known {
			return table.Trim(cell[:i]), m.value
		}
	}
	return cell, ""
}

// A price is one pricing option, the public's or an account's.
type price struct {
	account string
	option  object
	row     int
}

func isAmount(field string) bool {
	return field == "fixed_price" || field == "floor_price" || slices.Contains(modelColumns, field)
}

func (t *priceTerms) add(c *column, value, model string) {
	if !isAmount(c.name) && c.name != "min_spend_per_package" {
		t.values.set(c.name, value)
		return
	}
	number, sign, _ := strings.Cut(value[1:len(value)-1], ",")
	a := amount{c.name, number, strings.Trim(sign, `"`), model}
	if c.unit != "" && (a.currency == "" || table.IsSignOf(a.currency, c.unit)) {
		a.currency = c.unit
	}
	if isAmount(c.name) {
		t.amounts = append(t.amounts, a)
	} else {
		t.minimums = append(t.minimums, a)
	}
}

// settleCurrency reconciles an amount's sign, the currency column and the default.
func settleCurrency(sign, stated, usual string) (string, error) {
	if table.IsSignOf(stated, sign) {
		sign, stated = stated, sign
	}
	if sign != "" && stated != "" && sign != stated && !table.IsSignOf(sign, stated) {
		return "", fmt.Errorf("an amount is in %s, and the row's currency is %s", sign, stated)
	}
	currency := cmp.Or(stated, sign, usual, "USD")
	if table.IsSignOf(currency, usual) {
		return usual, nil
	}
	if codes := table.SharedSigns[currency]; codes != nil {
		return codes[0], nil
	}
	return currency, nil
}

func text(value string) string {
	if value == "" {
		return ""
	}
	return shape.ParseValid(value).Text()
}

// prices returns one option for each amount in the row, or one for them all if
// the row names its id.
func (t *priceTerms) prices(defaults config.ProductDefaults) (prices []price, err error) {
	if more := t.values.get("price_fields"); more != "" {
		t.extra = objectOf(shape.ParseValid(more))
	}
	id := t.stated("pricing_option_id")
	amounts := t.amounts
	if amounts == nil && (id != "" || t.extra != nil || t.isAuction()) {
		amounts = []amount{{}} // an auction need have no floor
	}
	for i, a := range amounts {
		a, err := t.settle(a, defaults)
		if err != nil {
			return nil, err
		}
		if id != "" && i > 0 {
			if !addAmount(&prices[0].option, a) {
				return nil, errors.New("has one price id and several prices; give each price its own row")
			}
			continue
		}
		option := t.option(id, a)
		if err := t.setMinimum(&option, a.currency, len(amounts) == 1); err != nil {
			return nil, err
		}
		prices = append(prices, price{account: text(t.values.get("account")), option: option})
	}
	if prices == nil && t.values.get("account") != "" {
		return nil, errors.New("has an account and no price")
	}
	return prices, nil
}

// stated returns the JSON of a field from its own column, or else from price_fields.
func (t *priceTerms) stated(field string) string {
	return cmp.Or(t.values.get(field), t.extra.get(field))
}

func (t *priceTerms) isAuction() bool { return text(t.values.get("price_type")) == "floor_price" }

// settle completes an amount from its row and the defaults. Its field is then the member of an option that it goes in.
func (t *priceTerms) settle(a amount, defaults config.ProductDefaults) (amount, error) {
	model := cmp.Or(text(t.values.get("pricing_model")), text(t.extra.get("pricing_model")))
	if slices.Contains(modelColumns, a.field) {
		model = a.field
	}
	if a.model != "" && model != "" && a.model != model {
		return a, fmt.Errorf("a price's cell says %s, and its column or row says %s", a.model, model)
	}
	currency, err := settleCurrency(a.currency, text(t.stated("currency")), defaults.Currency)
	if err != nil {
		return a, err
	}
	member := "fixed_price"
	if t.isAuction() || a.field == "floor_price" || a.field == "" {
		member = "floor_price"
	}
	return amount{field: member, number: a.number, currency: currency, model: cmp.Or(a.model, model, defaults.PricingModel, "cpm")}, nil
}

// option makes a pricing option of a settled amount. With no id, it gets one such as cpm_usd_fixed.
func (t *priceTerms) option(id string, a amount) object {
	option := slices.Clone(t.extra)
	option.set("pricing_option_id", id)
	option.fill("pricing_option_id", quote(strings.ToLower(a.model+"_"+a.currency+"_"+priceKinds[a.field])))
	setModel(&option, a.model)
	option.set("currency", quote(a.currency))
	option.set(a.field, a.number)
	return option
}

// addAmount gives an option a floor beside its fixed price, or the reverse. It reports whether a settled amount is that.
func addAmount(option *object, a amount) bool {
	alike := option.get("pricing_model") == quote(a.model) && option.get("currency") == quote(a.currency)
	if !alike || option.get(a.field) != "" {
		return false
	}
	option.set(a.field, a.number)
	return true
}

// setMinimum gives an option the minimum spend in its currency. One in another is a fault if the row has no other price.
func (t *priceTerms) setMinimum(option *object, currency string, alone bool) error {
	for _, least := range t.minimums {
		switch {
		case least.currency == "", least.currency == currency, table.IsSignOf(least.currency, currency):
			option.set("min_spend_per_package", least.number)
		case alone:
			return fmt.Errorf("the minimum spend is in %s, and the price in %s", least.currency, currency)
		}
	}
	return nil
}

var priceKinds = map[string]string{"fixed_price": "fixed", "floor_price": "auction"}

// setModel also adds the least that AdCP requires of the model.
func setModel(option *object, model string) {
	switch model {
	case "hour", "day", "week", "month":
		option.set("pricing_model", `"time"`)
		option.fill("parameters", `{"time_unit":`+quote(model)+`}`)
		return
	case "time":
		option.fill("parameters", `{"time_unit":"day"}`)
	case "cpv":
		option.fill("parameters", `{"view_threshold":0.5}`)
	case "cpa":
		option.fill("event_type", `"purchase"`)
	}
	option.set("pricing_model", quote(model))
}

func appendPrices(prices, more []price, row int) ([]price, error) {
	for _, p := range more {
		id := p.option.get("pricing_option_id")
		same := func(old price) bool { return old.account == p.account && old.option.get("pricing_option_id") == id }
		if at := slices.IndexFunc(prices, same); at >= 0 {
			return prices, fmt.Errorf("repeats the price %s of row %d; remove one, or give each a pricing_option_id", id, prices[at].row)
		}
		p.row = row
		prices = append(prices, p)
	}
	return prices, nil
}
