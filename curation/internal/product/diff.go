package product

import (
	"slices"

	"github.com/avails/avails/internal/shape"
)

// Change is how one version of a product differs from another.
type Change struct {
	// Fields are the top-level members that a buyer sees differ, prices apart, sorted.
	Fields []string
	// Priced says that pricing_options or the prices of signals differ.
	Priced bool
	// Retired are the ids of the pricing options that are gone.
	Retired []string
	// Seller says that the private member differs.
	Seller bool
}

// None reports whether the two versions are the same product.
func (c Change) None() bool { return len(c.Fields) == 0 && !c.Priced && !c.Seller }

// Diff compares by value: spacing, the order of members and the spelling of
// numbers make no difference. Neither product may be nil.
func Diff(before, after *Product) Change {
	change := DiffShown(before, after)
	if before.doc[before.buyerEnd:] != after.doc[after.buyerEnd:] {
		was, is := shape.ParseValid(before.doc).Get("seller"), shape.ParseValid(after.doc).Get("seller")
		change.Seller = was.Len()+is.Len() > 0 && !sameValue(was, is)
	}
	change.Seller = change.Seller || len(Repriced(before.Book, after.Book)) > 0
	return change
}

// DiffShown is Diff for what a buyer sees. It reads nothing of seller, however long that is.
func DiffShown(before, after *Product) Change {
	var change Change
	beforeDoc, afterDoc := before.shownText(), after.shownText()
	if beforeDoc == afterDoc {
		return change
	}
	old := membersByName(shape.ParseValid(beforeDoc))
	for name, member := range shape.ParseValid(afterDoc).Members() {
		change.note(name, old[name], member)
		delete(old, name)
	}
	for name, member := range old {
		change.note(name, member, shape.Value{})
	}
	if !before.derived.equal(after.derived) && !slices.Contains(change.Fields, "format_options") {
		change.Fields = append(change.Fields, "format_options")
	}
	slices.Sort(change.Fields)
	for _, price := range before.Prices {
		if !slices.ContainsFunc(after.Prices, func(kept Price) bool { return kept.ID == price.ID }) {
			change.Retired = append(change.Retired, price.ID)
		}
	}
	return change
}

func (c *Change) note(name string, before, after shape.Value) {
	if sameValue(before, after) {
		return
	}
	switch name {
	case "pricing_options":
		c.Priced = true
	case "signal_targeting_options":
		c.Priced = c.Priced || !slices.Equal(signalPrices(before), signalPrices(after))
		priceless := func(v shape.Value) shape.Value { return shape.ParseValid(string(withoutPrices[name](nil, v))) }
		if !sameValue(priceless(before), priceless(after)) {
			c.Fields = append(c.Fields, name)
		}
	default:
		c.Fields = append(c.Fields, name)
	}
}

func signalPrices(options shape.Value) []string {
	var prices []string
	for _, option := range options.Items() {
		if own := option.Get("pricing_options"); own.Exists() {
			prices = append(prices, option.Get("signal_ref").Canonical()+own.Canonical())
		}
	}
	slices.Sort(prices)
	return prices
}

func sameValue(a, b shape.Value) bool { return a.Raw() == b.Raw() || a.Canonical() == b.Canonical() }
