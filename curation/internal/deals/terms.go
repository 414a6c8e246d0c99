package deals

import (
	"fmt"

	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/review"
	"github.com/avails/avails/curation/internal/work"
	"github.com/avails/avails/internal/adcp"
)

// CheckTerms refuses a reviewer's adjustments that do not fit what is under review.
func CheckTerms(w work.Work) error {
	memo, terms, err := review.Of(w)
	if err != nil {
		return err
	}
	if terms.HoldHours != 0 && memo.Kind != review.Finalize {
		return adcp.Invalid("hold_hours", "hold_hours applies only to a finalize")
	}
	priced := map[string]bool{}
	for i, agreed := range terms.Prices {
		id, field := agreed.ProductID, fmt.Sprintf("prices[%d].product_id", i)
		units, raises := compare(agreed, memo.Drafts)
		switch {
		case units == 0:
			return adcp.Invalid(field, "%q is not a product of the plans under review", id)
		case raises && memo.Kind == review.Order:
			const onlyLower = "an approval books the order at once, so it can lower the price of %s but not raise it; reject it instead"
			return adcp.Invalid(field, onlyLower, id)
		case units > 1:
			return adcp.Invalid(field, "%s is priced in more than one way here, so one price cannot replace them all", id)
		case priced[id]:
			return adcp.Invalid(field, "%s has two prices; give one", id)
		}
		priced[id] = true
	}
	return nil
}

// compare counts the currencies and models in which some drafts price a product, and says whether a price raises any.
func compare(agreed review.AgreedPrice, drafts []plan.Draft) (units int, raises bool) {
	seen := map[string]bool{}
	for _, draft := range drafts {
		for _, line := range draft.Lines {
			if line.ProductID == agreed.ProductID {
				seen[draft.Currency+" "+line.Model] = true
				raises = raises || agreed.Price.GreaterThan(line.Price.Decimal)
			}
		}
	}
	return len(seen), raises
}
