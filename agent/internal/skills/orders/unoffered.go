package orders

import (
	"fmt"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
)

// notOffered are the members that promise something Avails does not do. Each is
// refused, since one that was accepted and ignored would mislead the buyer.
var notOffered = map[string]string{
	"reporting_webhook": "poll get_media_buy_delivery", "artifact_webhook": "leave it out", "plan_id": "leave it out",
	"creatives": "send creatives to the publisher's ad operations", "committed_metrics": "the product's reporting_capabilities apply",
	"keyword_targets_add": "send the whole targeting_overlay", "keyword_targets_remove": "send the whole targeting_overlay",
	"negative_keywords_add": "send the whole targeting_overlay", "negative_keywords_remove": "send the whole targeting_overlay",
	"audience_include": "leave it out", "audience_exclude": "leave it out",
	"signal_targeting": "leave it out", "signal_targeting_groups": "leave it out",
	"axe_include_segment": "leave it out", "axe_exclude_segment": "leave it out",
	"store_catchments": "use geo_postal_areas", "geo_proximity": "use geo_postal_areas",
}

// refuseUnoffered refuses an order's request that asks for a part of AdCP which Avails lacks.
func refuseUnoffered(request shape.Value) *adcp.Error {
	if fault := firstNotOffered(request); fault != nil {
		return adcp.Errorf(adcp.UnsupportedFeature, "%s is not supported here; %s", fault.Field, fault.Message).At(fault.Field)
	}
	return nil
}

func firstNotOffered(object shape.Value) *shape.Fault {
	for name, value := range object.Members() {
		if advice, lacking := notOffered[name]; lacking {
			return shape.Faultf(name, "%s", advice)
		}
		switch name {
		case "targeting_overlay":
			if fault := firstNotOffered(value); fault != nil {
				return fault.Under(name)
			}
		case "packages", "new_packages":
			for i, item := range value.Items() {
				if fault := firstNotOffered(item); fault != nil {
					return fault.Under(fmt.Sprintf("%s[%d]", name, i))
				}
			}
		}
	}
	return nil
}
