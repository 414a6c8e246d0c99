package product

import (
	"cmp"
	"slices"
	"strings"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
)

// Traits are the public members that filters read.
type Traits struct {
	PublisherDomains  []string
	PropertyTargeting bool
	// FormatOptions are those that the publisher declared. See also Product.ServedFormats.
	FormatOptions  []FormatOption
	Metrics        []string
	VendorMetrics  []adcp.VendorMetric
	KeywordReports bool
	Standards      []adcp.PerformanceStandard
	Policies       []string
	CatalogTypes   []string
	// Surfaces has an entry for each kind of placement that the product declares.
	Surfaces []Surface
	// TrustedMatch and Signals are nil for a product without them.
	TrustedMatch *adcp.TrustedMatch
	Signals      *Signals

	// answerMembers are the stored members that a Show may replace.
	answerMembers []string
}

// FormatOption is a format declared by its kind and limits, not by an id.
type FormatOption struct {
	ID, Kind string
	// Sizes are widths and heights. Empty means any within the limits below, where 0 is no limit.
	Sizes                                    [][2]int
	MinWidth, MaxWidth, MinHeight, MaxHeight int
	MinDurationMS, MaxDurationMS             int
	// Pinned says that the seller has named the format ids that stand for this
	// option, or has said that none does.
	Pinned bool
}

// Surface says where a product's ads run, in one of AdCP's four vocabularies.
type Surface struct {
	// Member is, for example, video_placement_types.
	Member string
	// Choices are the mixes that a buyer can have: all the product's types, and
	// those of each targetable placement together with the included ones.
	Choices [][]string
}

// plainMembers are those that readTraits does not look at.
var plainMembers = strings.Fields(
	"product_id name description channels format_ids delivery_type pricing_options exclusivity is_custom expires_at seller",
)

// traitsOf gives products that differ only in their plain members one set of traits.
func traitsOf(v shape.Value) *Traits {
	var rest []string
	for name, member := range v.Members() {
		if !slices.Contains(plainMembers, name) {
			rest = append(rest, member.Member())
		}
	}
	if text := "{" + strings.Join(rest, ",") + "}"; len(text) <= longestRecurring {
		return sharedTraits(shape.ParseValid(text))
	}
	return readTraits(v)
}

func readTraits(v shape.Value) *Traits {
	reporting := v.Get("reporting_capabilities")
	t := &Traits{
		Metrics:        readCodes(reporting.Get("available_metrics")),
		KeywordReports: reporting.Get("supports_keyword_breakdown").Bool(),
		VendorMetrics: shape.Collect(reporting.Get("vendor_metrics"), func(m shape.Value) adcp.VendorMetric {
			return adcp.VendorMetric{Vendor: readVendor(m), MetricID: m.Get("metric_id").Text()}
		}),
	}
	for name, member := range v.Members() {
		switch name {
		case "publisher_properties":
			t.PublisherDomains = readDomains(member)
		case "property_targeting_allowed":
			t.PropertyTargeting = member.Bool()
		case "format_options":
			t.FormatOptions = shape.Collect(member, readFormatOption)
		case "performance_standards":
			t.Standards = readStandards(member)
		case "enforced_policies":
			t.Policies = member.Texts()
		case "catalog_types":
			t.CatalogTypes = member.Texts()
		case "trusted_match":
			t.TrustedMatch = readTrustedMatch(member)
		case "signal_targeting_options":
			t.Signals = readSignals(member, v.Get("signal_targeting_rules"))
		case "brief_relevance", "catalog_match", "forecast":
			t.answerMembers = append(t.answerMembers, name)
		}
	}
	placements := v.Get("placements")
	for _, member := range surfaceMembers {
		if choices := readChoices(v.Get(member).Texts(), placements, member); choices != nil {
			t.Surfaces = append(t.Surfaces, Surface{member, choices})
		}
	}
	return t
}

var surfaceMembers = shape.Object(adcp.PlacementKinds...).Names()

func readChoices(all []string, placements shape.Value, member string) [][]string {
	var choices [][]string
	var included []string
	for _, placement := range placements.Items() {
		types := placement.Get(member).Texts()
		all = append(all, types...)
		if placement.Get("mode").Text() == "included" {
			included = append(included, types...)
		} else if types != nil {
			choices = append(choices, types)
		}
	}
	if all == nil {
		return nil
	}
	choices = append(choices, all)
	for i := range choices {
		choices[i] = append(choices[i], included...)
		slices.Sort(choices[i])
		choices[i] = slices.Compact(choices[i])
	}
	return choices
}

func readStandard(v shape.Value) adcp.PerformanceStandard {
	return adcp.PerformanceStandard{
		Metric: v.Get("metric").Text(), Threshold: v.Get("threshold").Float(), Standard: v.Get("standard").Text(), Vendor: readVendor(v),
	}
}

func readVendor(v shape.Value) adcp.BrandRef {
	vendor := v.Get("vendor")
	return adcp.BrandRef{Domain: vendor.Get("domain").Text(), BrandID: vendor.Get("brand_id").Text()}
}

func readFormatOption(v shape.Value) FormatOption {
	params := v.Get("params")
	size := func(v shape.Value) [2]int { return [2]int{v.Get("width").Int(), v.Get("height").Int()} }
	o := FormatOption{
		ID: v.Get("format_option_id").Text(), Kind: v.Get("format_kind").Text(),
		Sizes:    shape.Collect(params.Get("sizes"), size),
		MinWidth: params.Get("min_width").Int(), MaxWidth: params.Get("max_width").Int(),
		MinHeight: params.Get("min_height").Int(), MaxHeight: params.Get("max_height").Int(),
		Pinned: v.Get("canonical_formats_only").Bool() || v.Has("v1_format_ref"),
	}
	if params.Has("width") {
		o.Sizes = append(o.Sizes, size(params))
	}
	if exact := params.Get("duration_ms_exact").Int(); exact > 0 {
		o.MinDurationMS, o.MaxDurationMS = exact, exact
	} else if ends := shape.Collect(params.Get("duration_ms_range"), shape.Value.Int); len(ends) == 2 {
		o.MinDurationMS, o.MaxDurationMS = ends[0], ends[1]
	}
	return o
}

func readTrustedMatch(v shape.Value) *adcp.TrustedMatch {
	match := &adcp.TrustedMatch{
		ResponseTypes: v.Get("response_types").Texts(),
		Providers: shape.Collect(v.Get("providers"), func(p shape.Value) adcp.MatchProvider {
			return adcp.MatchProvider{
				AgentURL:     adcp.AgentKey(p.Get("agent_url").Text()),
				ContextMatch: p.Get("context_match").Bool(), IdentityMatch: p.Get("identity_match").Bool(),
			}
		}),
	}
	if match.ResponseTypes == nil {
		match.ResponseTypes = []string{"activation"}
	}
	return match
}

// Signals are the signals that a buyer may select, and the rules for combining
// them. A limit of 0 is none.
type Signals struct {
	Options []SignalOption
	SignalRule
	MaxPerGroup, MaxClauses, MaxPerClause int
	// Groups holds the rules of single selection groups.
	Groups map[string]SignalRule
}

// SignalRule says how many signals are selected, of a product or of one group.
type SignalRule struct {
	// Selection is optional, required or fixed.
	Selection string
	// Mode is include or exclude where a group allows only that.
	Mode     string
	Min, Max int
}

// SignalOption is one selectable signal.
type SignalOption struct {
	Signal     adcp.SignalRef
	Group      string
	Modes      []string
	Default    bool
	ValueType  string
	Categories []string
	// Range is empty, or the lowest and highest value.
	Range []float64
	// Free says that selecting it can cost nothing; Currencies, what it can be paid in.
	Free       bool
	Currencies []string
}

func readSignals(options, rules shape.Value) *Signals {
	s := &Signals{
		Options: shape.Collect(options, readSignalOption), SignalRule: readSignalRule(rules, "optional"),
		MaxPerGroup:  rules.Get("max_selected_per_group").Int(),
		MaxClauses:   rules.Get("max_signal_targeting_groups").Int(),
		MaxPerClause: rules.Get("max_signals_per_targeting_group").Int(),
		Groups:       map[string]SignalRule{},
	}
	// A group takes over a fixed selection, but a product's minimum is not each group's.
	inherited := "optional"
	if s.Selection == "fixed" {
		inherited = "fixed"
	}
	for _, rule := range rules.Get("selection_group_rules").Items() {
		s.Groups[rule.Get("selection_group").Text()] = readSignalRule(rule, inherited)
	}
	return s
}

func readSignalRule(v shape.Value, selection string) SignalRule {
	rule := SignalRule{
		Selection: cmp.Or(v.Get("selection_mode").Text(), selection), Mode: v.Get("targeting_mode").Text(),
		Min: v.Get("min_selected_signals").Int(), Max: v.Get("max_selected_signals").Int(),
	}
	if rule.Selection == "required" && !v.Has("min_selected_signals") {
		rule.Min = 1
	}
	return rule
}

func readSignalOption(v shape.Value) SignalOption {
	o := SignalOption{
		Signal: adcp.ReadSignalRef(v), Group: v.Get("selection_group").Text(), Modes: v.Get("allowed_targeting_modes").Texts(),
		Default: v.Get("default_selected").Bool(), ValueType: v.Get("value_type").Text(), Categories: v.Get("categories").Texts(),
		Free: !v.Has("pricing_options"),
	}
	if ends := v.Get("range"); ends.Exists() {
		o.Range = []float64{ends.Get("min").Float(), ends.Get("max").Float()}
	}
	for _, price := range v.Get("pricing_options").Items() {
		if charge := price.Get(signalCharges[price.Get("model").Text()]); charge.Kind() == '0' && charge.Float() == 0 {
			o.Free = true
		}
		if currency := price.Get("currency").Text(); currency != "" {
			o.Currencies = append(o.Currencies, currency)
		}
	}
	return o
}

// signalCharges names the member that holds the charge in each model of signal price.
var signalCharges = map[string]string{"cpm": "cpm", "percent_of_media": "percent", "flat_fee": "amount", "per_unit": "unit_price"}
