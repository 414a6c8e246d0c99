package stock

import (
	"fmt"

	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
)

// mostWarnings keeps the report of a large rate card readable.
const mostWarnings = 50

// formatWarnings says where buyers will see formats that the publisher may not mean.
func formatWarnings(products []*product.Product) []string {
	warnings := append(divergenceWarnings(products), assumptionWarnings(products)...)
	if more := len(warnings) - mostWarnings; more > 0 {
		return append(warnings[:mostWarnings], fmt.Sprintf("and %d more about formats", more))
	}
	return warnings
}

func divergenceWarnings(products []*product.Product) (warnings []string) {
	for _, p := range products {
		if p.Divergent {
			warnings = append(warnings, fmt.Sprintf("product %s has a format option whose v1_format_ref is not in its format_ids. "+
				"Buyers get the advisory %s, and AdCP's Python client then fails the whole page over A2A; make the two agree",
				p.ID, adcp.FormatsDiverge))
		}
	}
	return warnings
}

// assumptionWarnings names each format once, with the first product that has it.
func assumptionWarnings(products []*product.Product) (warnings []string) {
	told := map[[2]string]bool{}
	for _, p := range products {
		for _, o := range p.AssumedFormats() {
			format := [2]string{o.ID, o.Kind}
			switch {
			case len(p.FormatIDs) == 0:
				warnings = append(warnings, fmt.Sprintf("product %s has no format, so it is offered as %s; give it one", p.ID, o.Kind))
			case !told[format]:
				told[format] = true
				warnings = append(warnings, fmt.Sprintf("the format %s, as in product %s, names no kind, so it is offered as %s; "+
					"if that is wrong, put the kind in its id or give the product format_options", o.ID, p.ID, o.Kind))
			}
		}
	}
	return warnings
}
