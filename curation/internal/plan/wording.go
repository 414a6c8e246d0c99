package plan

import (
	"strconv"
	"strings"

	"github.com/shopspring/decimal"
)

// Money writes an amount for a reader, as Currency.Format does.
func Money(amount decimal.Decimal, code string) string {
	currency := CurrencyOf(code)
	return currency.Format(currency.Floor(amount))
}

// Counted writes a count with its noun: "1 package" or "3 packages".
func Counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return strconv.Itoa(n) + " " + noun + "s"
}

// Describe names some drafts with their budgets.
func Describe(drafts []Draft) string {
	parts := make([]string, len(drafts))
	for i, draft := range drafts {
		parts[i] = draft.Name + ", " + Money(draft.Budget.Decimal, draft.Currency)
	}
	return strings.Join(parts, " and ")
}
