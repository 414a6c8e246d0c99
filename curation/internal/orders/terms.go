package orders

import (
	"cmp"
	"slices"

	"github.com/avails/avails/curation/internal/filter"
	"github.com/avails/avails/curation/internal/filter/place"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
)

// termRules each name a member of a package, and say what of it the product does not offer.
var termRules = []struct {
	member string
	code   adcp.Code
	lacks  func(adcp.Instructions, *product.Product) string
}{
	{"format_ids", adcp.InvalidRequest, unknownFormat},
	{"format_option_refs", adcp.UnsupportedFeature, unknownFormatOption},
	{"format_kind", adcp.UnsupportedFeature, unknownFormatKind},
	{"targeting_overlay", adcp.InvalidRequest, unknownTargeting},
	{"optimization_goals", adcp.InvalidRequest, unknownGoal},
	{"measurement_terms", adcp.TermsRejected, stricterMeasurement},
	{"performance_standards", adcp.TermsRejected, stricterStandard},
}

// CheckTerms refuses instructions that would commit the publisher to more than its product states.
func (p *Package) CheckTerms(asked adcp.Instructions, sold *product.Product) error {
	for _, rule := range termRules {
		if lacking := rule.lacks(asked, sold); lacking != "" {
			return adcp.Errorf(rule.code, "%s does not offer %s; get_products shows what it does", sold.ID, lacking).At(p.At(rule.member))
		}
	}
	if fault := place.CheckTargeting(parsed(asked.Targeting), sold); fault != nil {
		return adcp.Refusal(fault.Under(p.At("targeting_overlay")))
	}
	return nil
}

func parsed(raw []byte) (v shape.Value) {
	if len(raw) > 0 {
		v = shape.ParseValid(string(raw))
	}
	return v
}

func unknownFormat(asked adcp.Instructions, p *product.Product) string {
	for _, want := range asked.FormatIDs {
		if !slices.ContainsFunc(p.FormatIDs, func(has adcp.FormatID) bool {
			return has.ID == want.ID && adcp.AgentKey(has.AgentURL) == adcp.AgentKey(want.AgentURL) || filter.Interchangeable(has, want)
		}) {
			return "the format " + shape.Clip(want.ID)
		}
	}
	return ""
}

func unknownFormatOption(asked adcp.Instructions, p *product.Product) string {
	for _, ref := range parsed(asked.FormatOptionRefs).Items() {
		if id := ref.Get("format_option_id").Text(); !p.OffersFormatOption(id) {
			return "the format option " + shape.Clip(id)
		}
	}
	return ""
}

// unknownFormatKind wants a size where the product has fixed ones, since any size is more than it takes.
// A length, if one is asked for, must be that of a derived option.
func unknownFormatKind(asked adcp.Instructions, p *product.Product) string {
	params := parsed(asked.FormatParams)
	size := [2]int{params.Get("width").Int(), params.Get("height").Int()}
	length := params.Get("duration_ms_exact").Int()
	if asked.FormatKind == "" || slices.ContainsFunc(p.ServedFormats(), func(o product.FormatOption) bool {
		fits := len(o.Sizes) == 0 || slices.Contains(o.Sizes, size)
		lasts := length == 0 || !p.DerivesFormats() || o.MaxDurationMS == 0 || o.MaxDurationMS == length
		return o.Kind == asked.FormatKind && fits && lasts
	}) {
		return ""
	}
	return "a format of the kind " + shape.Clip(asked.FormatKind) + " with those params"
}

func unknownTargeting(asked adcp.Instructions, p *product.Product) string {
	targeting := parsed(asked.Targeting)
	switch {
	case targeting.Get("age_restriction").Get("verification_required").Bool():
		return "age verification"
	case targeting.Has("property_list") && !p.PropertyTargeting:
		return "a choice among its properties"
	}
	return ""
}

func unknownGoal(asked adcp.Instructions, p *product.Product) string {
	for _, goal := range parsed(asked.Goals).Items() {
		kind, metric := goal.Get("kind").Text(), goal.Get("metric").Text()
		if kind != "metric" || !slices.Contains(p.Member("metric_optimization").Get("supported_metrics").Texts(), metric) {
			return "optimization for " + shape.Clip(cmp.Or(metric, kind+" goals"))
		}
	}
	return ""
}

func stricterMeasurement(asked adcp.Instructions, p *product.Product) string {
	if asked.MeasurementTerms == nil {
		return ""
	}
	terms, own := parsed(asked.MeasurementTerms), p.Member("measurement_terms")
	want, has := terms.Get("billing_measurement"), own.Get("billing_measurement")
	if vendor := want.Get("vendor").Get("domain").Text(); want.Exists() && vendor != has.Get("vendor").Get("domain").Text() {
		return "billing on the counts of " + vendor
	}
	if window := want.Get("measurement_window"); window.Exists() && window.Text() != has.Get("measurement_window").Text() {
		return "the measurement window " + shape.Clip(window.Text())
	}
	for _, limit := range []string{"max_variance_percent", "finalization_deadline_hours"} {
		if want.Has(limit) && (!has.Has(limit) || want.Get(limit).Float() < has.Get(limit).Float()) {
			return "a " + limit + " as low as " + shape.Clip(want.Get(limit).Raw())
		}
	}
	for _, remedy := range terms.Get("makegood_policy").Get("available_remedies").Texts() {
		if !slices.Contains(own.Get("makegood_policy").Get("available_remedies").Texts(), remedy) {
			return "the remedy " + remedy
		}
	}
	return ""
}

func stricterStandard(asked adcp.Instructions, p *product.Product) string {
	for _, want := range asked.Standards {
		if !slices.ContainsFunc(p.Standards, func(has adcp.PerformanceStandard) bool {
			met := has.Threshold >= want.Threshold
			if want.Metric == "ivt" {
				// Invalid traffic is the one threshold that is a ceiling.
				met = has.Threshold <= want.Threshold
			}
			return met && has.Metric == want.Metric && has.Vendor.Domain == want.Vendor.Domain && has.Standard == cmp.Or(want.Standard, has.Standard)
		}) {
			return "that standard for " + want.Metric
		}
	}
	return ""
}
