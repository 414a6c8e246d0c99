package product

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/curation/internal/frozen"
	"github.com/avails/avails/internal/shape"
)

// accountPricing is the member of seller that a PriceBook stands for.
const accountPricing = "account_pricing"

// PriceBook maps an account's id to its own pricing options on one product. It is kept out
// of the product's text, so that one account's prices change without the others' being read.
type PriceBook = frozen.Map[[]Price]

// Repriced returns the accounts whose prices differ between two books.
func Repriced(before, after PriceBook) []string {
	return before.Differences(after, func(a, b []Price) bool { return slices.EqualFunc(a, b, Price.equal) })
}

// LoadPrices reads what EncodePrices returned.
func LoadPrices(options string) []Price { return readPrices(shape.ParseValid(options)) }

// EncodePrices returns pricing options as a JSON array.
func EncodePrices(prices []Price) jsontext.Value { return (&Product{Prices: prices}).PricesJSON() }

// WithBook returns the product with other prices for accounts. It copies no text.
func (p *Product) WithBook(book PriceBook) *Product {
	c := *p
	c.Book = book
	return &c
}

// WithAccountPrices sets an account's own pricing options. Nil removes them.
func (p *Product) WithAccountPrices(accountID string, options jsontext.Value) (*Product, *shape.Fault) {
	if len(options) == 0 {
		return p.WithBook(p.Book.Without(accountID)), nil
	}
	prices, fault := ParsePrices(options)
	// They lie under the product, its seller and its account_pricing.
	const levelsAbove = 3
	switch {
	case fault != nil:
		return nil, fault
	case accountID == "" || !utf8.ValidString(accountID):
		return nil, shape.Faultf("account_id", "must be valid UTF-8, and not empty")
	case shape.ParseValid(string(options)).Depth()+levelsAbove > maxDepth:
		return nil, shape.Faultf("pricing_options", "is nested more than %d deep", maxDepth-levelsAbove)
	}
	return p.WithBook(p.Book.With(accountID, prices)), nil
}

// SameButForBook reports whether two products have the same text, apart from accounts' prices.
func SameButForBook(a, b *Product) bool { return a.bookless() == b.bookless() }

// takeBook parts a product from its account_pricing, and from its seller if that has nothing else.
func takeBook(v shape.Value) (rest shape.Value, book PriceBook) {
	seller := v.Get("seller")
	pricing := seller.Get(accountPricing)
	if !pricing.Exists() {
		return v, book
	}
	// The copy lets go of the text that it was part of.
	for account, options := range shape.ParseValid(strings.Clone(pricing.Raw())).Members() {
		book = book.With(account, readPrices(options))
	}
	text := appendEdited(nil, v, func(name string) edit {
		switch {
		case name != "seller":
			return keep
		case seller.Len() > 1:
			return dropping(accountPricing)
		}
		return nil
	})
	return shape.ParseValid(string(text)), book
}

// withBookText undoes takeBook.
func (p *Product) withBookText(bookless string) string {
	var text []byte
	if hasSeller := int(p.buyerEnd) < len(p.doc)-1; !hasSeller {
		text = append([]byte(strings.TrimSuffix(bookless, "}")), `,"seller":{`...)
	} else if text = []byte(strings.TrimSuffix(bookless, "}}")); text[len(text)-1] != '{' {
		text = append(text, ',')
	}
	text = append(text, `"`+accountPricing+`":{`...)
	for account, prices := range p.Book.All() {
		text, _ = jsontext.AppendQuote(text, account) // valid UTF-8, since it was checked or parsed
		text = append(append(append(text, ':'), EncodePrices(prices)...), ',')
	}
	return string(append(text[:len(text)-1], "}}}"...))
}
