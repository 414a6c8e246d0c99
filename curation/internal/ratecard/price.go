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
	values            object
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
		// Folding drops signs, and the currency of "1.25 € per click" must stay.
		if cell[i] != ' ' && cell[i] != '/' || strings.ContainsFunc(cell[i:], unicode.IsSymbol) {
			continue
		}
		if m, known := vocabularies["model"][table.Fold(strings.Replace(cell[i:], "/", "per ", 1))]; known {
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
	if codes := table.SharedSigns[currency]; table.IsSignOf(currency, usual) {
		return usual, nil
	} else if codes != nil {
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
	var extra object
	if more := t.values.get("price_fields"); more != "" {
		extra = objectOf(shape.ParseValid(more))
	}
	id, amounts := cmp.Or(t.values.get("pricing_option_id"), extra.get("pricing_option_id")), t.amounts
	auction := text(t.values.get("price_type")) == "floor_price"
	if amounts == nil && (id != "" || extra != nil || auction) {
		amounts = []amount{{}} // an auction need have no floor
	}
	for i, a := range amounts {
		option, member := slices.Clone(extra), "fixed_price"
		if auction || a.field == "floor_price" || a.field == "" {
			member = "floor_price"
		}
		stated := cmp.Or(text(t.values.get("pricing_model")), text(extra.get("pricing_model")))
		if slices.Contains(modelColumns, a.field) {
			stated = a.field
		}
		if a.model != "" && stated != "" && a.model != stated {
			return nil, fmt.Errorf("a price's cell says %s, and its column or row says %s", a.model, stated)
		}
		model := cmp.Or(a.model, stated, defaults.PricingModel, "cpm")
		currency, err := settleCurrency(a.currency, text(cmp.Or(t.values.get("currency"), extra.get("currency"))), defaults.Currency)
		if err != nil {
			return nil, err
		}
		if id != "" && i > 0 {
			if first := &prices[0].option; first.get(member) == "" && first.get("pricing_model") == quote(model) && first.get("currency") == quote(currency) {
				first.set(member, a.number)
				continue
			}
			return nil, errors.New("has one price id and several prices; give each price its own row")
		}
		option.set("pricing_option_id", id)
		option.fill("pricing_option_id", quote(strings.ToLower(model+"_"+currency+"_"+priceKinds[member])))
		setModel(&option, model)
		option.set("currency", quote(currency))
		option.set(member, a.number)
		for _, least := range t.minimums {
			if least.currency == "" || least.currency == currency || table.IsSignOf(least.currency, currency) {
				option.set("min_spend_per_package", least.number)
			} else if len(amounts) == 1 {
				return nil, fmt.Errorf("the minimum spend is in %s, and the price in %s", least.currency, currency)
			}
		}
		prices = append(prices, price{account: text(t.values.get("account")), option: option})
	}
	if prices == nil && t.values.get("account") != "" {
		return nil, errors.New("has an account and no price")
	}
	return prices, nil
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
		if at := slices.IndexFunc(prices, func(old price) bool {
			return old.account == p.account && old.option.get("pricing_option_id") == id
		}); at >= 0 {
			return prices, fmt.Errorf("repeats the price %s of row %d; remove one, or give each a pricing_option_id", id, prices[at].row)
		}
		p.row = row
		prices = append(prices, p)
	}
	return prices, nil
}
