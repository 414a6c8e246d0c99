package orders

import (
	"regexp"
	"slices"
	"strings"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
)

// notOffered are the members that promise something Avails does not do, with what to do instead.
var notOffered = map[string]string{
	"reporting_webhook": "poll get_media_buy_delivery", "artifact_webhook": "leave it out", "plan_id": "leave it out",
	"creatives": "send creatives to the publisher's ad operations", "committed_metrics": "the product's reporting_capabilities apply",
	"keyword_targets_add": "send the whole targeting_overlay", "keyword_targets_remove": "send the whole targeting_overlay",
	"negative_keywords_add": "send the whole targeting_overlay", "negative_keywords_remove": "send the whole targeting_overlay",
	"store_catchments": "use geo_postal_areas", "geo_proximity": "use geo_postal_areas",
	"total_budget": "set each package's budget", "daily_budget_cap": "use budget and pacing",
}

// weightyWords mark the name of an unknown member as one about money, or about when, where and how much is delivered.
var weightyWords = strings.Fields(`budget spend price pricing bid bidding cost cpm cpc cpa cpv cpcv rate fee discount commission
	amount currency payment billing cap capping limit max maximum min minimum pacing frequency impression goal optimization
	start end flight schedule daypart dayparting active pause paused cancel canceled cancelled
	target targeting geo country countries region audience exclude exclusion blocklist allowlist placement package product proposal`)

// labelWords end the name of a member that only describes something, such as buyer_package_ref.
var labelWords = strings.Fields("ref name label note comment description")

var nameWords = regexp.MustCompile(`[A-Z]?[a-z]+|[A-Z]+`)

// refuseUnoffered refuses an unknown member that would cost the buyer money or delivery if it were ignored. It returns nil for others.
func refuseUnoffered(m shape.Member) *adcp.Error {
	advice, lacking := notOffered[m.Name]
	if m.Value.Kind() == 'n' || !lacking && !weighty(m) {
		return nil
	}
	if !lacking {
		advice = "leave it out, or put it in ext if it needs no effect"
	}
	return adcp.Errorf(adcp.UnsupportedFeature, "%s is not supported here; %s", m.Path(), advice).At(m.Path())
}

func weighty(m shape.Member) bool {
	words := nameWords.FindAllString(shape.Clip(m.Name), -1)
	among := func(list []string) func(string) bool {
		return func(word string) bool {
			word = strings.ToLower(word)
			return slices.Contains(list, word) || slices.Contains(list, strings.TrimSuffix(word, "s"))
		}
	}
	if len(words) > 0 && among(labelWords)(words[len(words)-1]) {
		return false
	}
	// Whatever else targeting says narrows delivery.
	return strings.Contains(m.Parent, "targeting_overlay") || slices.ContainsFunc(words, among(weightyWords))
}
