package inventory

import (
	"slices"

	"github.com/avails/avails/curation/internal/product"
)

// named returns the accounts that have a form of their own of a product, which may be nil.
func named(p *product.Product) []string {
	switch {
	case p == nil:
		return nil
	case !p.VisibleTo(""):
		return p.Seller.OnlyAccounts
	}
	return p.Book.Keys()
}

// names reports whether named has an account.
func names(p *product.Product, account string) bool {
	return p != nil && p.VisibleTo(account) && (!p.VisibleTo("") || p.Book.Has(account))
}

// onlyRepriced reports whether two versions of a product, which may be nil, differ in nothing but accounts' prices.
func onlyRepriced(before, after *product.Product) bool {
	return before != nil && after != nil && product.SameButForBook(before, after)
}

// concerned returns, once each, the accounts whose own form of a product may differ between two versions of it.
func concerned(before, after *product.Product) []string {
	if onlyRepriced(before, after) {
		return product.Repriced(before.Book, after.Book)
	}
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(named(before), named(after)))))
}

// pricedFor returns a product with the prices of some accounts alone.
func pricedFor(p *product.Product, accounts ...string) *product.Product {
	var book product.PriceBook
	for _, account := range accounts {
		if prices, own := p.Book.Lookup(account); own {
			book = book.With(account, prices)
		}
	}
	return p.WithBook(book)
}
