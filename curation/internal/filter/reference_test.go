package filter_test

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/avails/avails/internal/shape"
)

// The reference reads the JSON of a product and of a request, and shares no
// code with the package. It knows the values that random_test.go draws.

type value = shape.Value

func some(list value, fits func(value) bool) bool {
	return slices.ContainsFunc(shape.Collect(list, func(v value) value { return v }), fits)
}

func every(list value, fits func(value) bool) bool {
	return !some(list, func(v value) bool { return !fits(v) })
}

func lists(list, item value) bool {
	return some(list, func(v value) bool { return v.Canonical() == item.Canonical() })
}

func shares(a, b value) bool { return some(a, func(v value) bool { return lists(b, v) }) }

func subset(a, b value) bool { return every(a, func(v value) bool { return lists(b, v) }) }

// pinned reports whether has agrees with want on each of the members that want gives.
func pinned(want, has value, names ...string) bool {
	return !slices.ContainsFunc(names, func(name string) bool { return want.Has(name) && want.Get(name).Raw() != has.Get(name).Raw() })
}

func surface(name string) func(p, s, f value) bool {
	return func(p, _, f value) bool {
		fits := func(v value) bool { return v.Has(name) && subset(v.Get(name), f) }
		placements := p.Get("placements")
		if some(placements, func(v value) bool { return v.Get("mode").Text() == "included" && !subset(v.Get(name), f) }) {
			return false
		}
		whole := subset(p.Get(name), f) && every(placements, func(v value) bool { return subset(v.Get(name), f) })
		return whole && (p.Has(name) || some(placements, fits)) ||
			some(placements, func(v value) bool { return v.Get("mode").Text() == "targetable" && fits(v) })
	}
}

// separate holds the filters that stand alone. p is the product, s its seller member, f the filter.
var separate = map[string]func(p, s, f value) bool{
	"delivery_type":             func(p, _, f value) bool { return p.Get("delivery_type").Text() == f.Text() },
	"exclusivity":               func(p, _, f value) bool { return cmp.Or(p.Get("exclusivity").Text(), "none") == f.Text() },
	"channels":                  func(p, _, f value) bool { return shares(p.Get("channels"), f) },
	"countries":                 func(_, s, f value) bool { return !s.Has("countries") || shares(s.Get("countries"), f) },
	"regions":                   func(_, s, f value) bool { return shares(s.Get("regions"), f) },
	"metros":                    func(_, s, f value) bool { return shares(s.Get("metros"), f) },
	"required_policies":         func(p, _, f value) bool { return subset(f, p.Get("enforced_policies")) },
	"required_axe_integrations": func(_, s, f value) bool { return subset(f, s.Get("axe_integrations")) },
	"required_features":         func(_, _, f value) bool { return !f.Get("inline_creative_management").Bool() },
	"video_placement_types":     surface("video_placement_types"),
	"audio_distribution_types":  surface("audio_distribution_types"),
	"sponsored_placement_types": surface("sponsored_placement_types"),
	"social_placement_surfaces": surface("social_placement_surfaces"),
	"required_metrics": func(p, _, f value) bool {
		return every(f, func(m value) bool {
			return m.Text() == "spend" || lists(p.Get("reporting_capabilities").Get("available_metrics"), m)
		})
	},
	"required_vendor_metrics": func(p, _, f value) bool {
		return every(f, func(want value) bool {
			reported := p.Get("reporting_capabilities").Get("vendor_metrics")
			return some(reported, func(has value) bool { return pinned(want, has, "vendor", "metric_id") })
		})
	},
	"required_performance_standards": func(p, _, f value) bool {
		return every(f, func(want value) bool {
			return some(p.Get("performance_standards"), func(has value) bool {
				margin := has.Get("threshold").Float() - want.Get("threshold").Float()
				return pinned(want, has, "metric", "vendor", "standard") && (margin == 0 || margin < 0 == (want.Get("metric").Text() == "ivt"))
			})
		})
	},
	"format_ids": func(p, _, f value) bool {
		return some(f, func(want value) bool {
			size := want.Get("id").Text()
			return some(p.Get("format_ids"), func(has value) bool {
				return pinned(want, has, "id", "agent_url") && (!has.Has("width") || pinned(want, has, "width"))
			}) || some(p.Get("format_options"), func(o value) bool {
				return strings.Contains(want.Raw(), "adcontextprotocol") && strings.HasPrefix(size, "display_"+o.Get("params").Get("width").Raw()+"x")
			})
		})
	},
	"standard_formats_only": func(p, _, f value) bool {
		return !f.Bool() || strings.Contains(p.Get("format_ids").Raw()+p.Get("format_options").Raw(), "300")
	},
	"postal_areas": func(_, s, f value) bool {
		return some(f, func(want value) bool {
			return some(s.Get("postal_areas"), func(has value) bool {
				a, b := want.Get("values").Texts()[0], has.Get("values").Texts()[0]
				return strings.HasPrefix(a, b) || strings.HasPrefix(b, a)
			})
		})
	},
	"geo_proximity": func(_, s, f value) bool {
		if !s.Has("locations") {
			return s.Get("proximity_targeting").Bool()
		}
		return some(f, func(area value) bool {
			return some(s.Get("locations"), func(l value) bool {
				lat := l.Get("lat").Float() // all lie on one meridian
				if area.Has("geometry") {
					return lat > 40.5 && lat < 41.5
				}
				reach := area.Get("radius").Get("value").Float() + area.Get("travel_time").Get("value").Float()*45
				return math.Abs(lat-area.Get("lat").Float())*111.3 <= reach
			})
		})
	},
	"required_geo_targeting": func(_, s, f value) bool {
		return every(f, func(want value) bool {
			if s.Has("geo_targeting") {
				return some(s.Get("geo_targeting"), func(has value) bool {
					return pinned(want, has, "level") && (!has.Has("system") || pinned(want, has, "system"))
				})
			}
			return want.Get("level").Text() != "metro" || some(s.Get("metros"), func(has value) bool { return pinned(want, has, "system") })
		})
	},
	"trusted_match": func(p, _, f value) bool {
		has := p.Get("trusted_match")
		types := shape.ParseValid(cmp.Or(has.Get("response_types").Raw(), `["activation"]`))
		return has.Exists() && (!f.Has("response_types") || shares(types, f.Get("response_types"))) &&
			(!f.Has("providers") || some(f.Get("providers"), func(want value) bool {
				return some(has.Get("providers"), func(v value) bool { return pinned(want, v, "agent_url", "context_match") })
			}))
	},
	"keywords": func(p, s, f value) bool {
		if !s.Has("keywords") {
			return slices.Contains(p.Get("channels").Texts(), "search")
		}
		return some(f, func(want value) bool {
			return some(s.Get("keywords"), func(has value) bool {
				switch term := want.Get("keyword").Text(); want.Get("match_type").Text() {
				case "exact":
					return has.Text() == term
				case "phrase":
					return strings.Contains(has.Text(), term)
				default:
					return slices.ContainsFunc(strings.Fields(term), func(word string) bool { return strings.Contains(has.Text(), word) })
				}
			})
		})
	},
	"signal_targeting": func(p, _, f value) bool {
		rules := p.Get("signal_targeting_rules")
		return rules.Get("selection_mode").Text() != "fixed" && f.Len() <= cmp.Or(rules.Get("max_selected_signals").Int(), 99) &&
			every(f, func(want value) bool {
				return some(p.Get("signal_targeting_options"), func(o value) bool {
					return pinned(want, o, "signal_ref") && (!want.Has("targeting_mode") || o.Has("allowed_targeting_modes"))
				})
			})
	},
}

func wantedPrice(option value, f map[string]value) bool {
	return (!f["is_fixed_price"].Exists() || f["is_fixed_price"].Bool() == option.Has("fixed_price")) &&
		(!f["pricing_currencies"].Exists() || lists(f["pricing_currencies"], option.Get("currency")))
}

func affordable(p value, f map[string]value) bool {
	if currencies := f["pricing_currencies"]; currencies.Exists() {
		payable := func(o value) bool {
			return !o.Has("pricing_options") || some(o.Get("pricing_options"), func(v value) bool { return lists(currencies, v.Get("currency")) })
		}
		options, mode := p.Get("signal_targeting_options"), p.Get("signal_targeting_rules").Get("selection_mode").Text()
		if mode == "required" && !some(options, payable) ||
			mode == "fixed" && some(options, func(o value) bool { return o.Get("default_selected").Bool() && !payable(o) }) {
			return false
		}
	}
	return some(p.Get("pricing_options"), func(o value) bool {
		least, budget := o.Get("min_spend_per_package").Float(), f["budget_range"]
		if o.Get("pricing_model").Text() == "flat_rate" {
			least = max(least, o.Get("fixed_price").Float())
		}
		return wantedPrice(o, f) && pinned(budget, o, "currency") && (!budget.Has("max") || least <= budget.Get("max").Float())
	})
}

func daysOf(from, until string) int64 {
	first, _ := time.Parse(time.DateOnly, from)
	last, _ := time.Parse(time.DateOnly, until)
	return int64(last.Sub(first).Hours()/24) + 1
}

func available(s value, f map[string]value, held bool) bool {
	start, end, needed := f["start_date"].Text(), f["end_date"].Text(), int64(f["min_exposures"].Int())
	opens, closes := s.Get("available_from").Text(), cmp.Or(s.Get("available_until").Text(), "9999-01-01")
	for _, day := range []string{start, end} {
		if day != "" && (day < opens || day > closes) {
			return false
		}
	}
	if start+end == "" && needed == 0 || !s.Has("capacity_per_day") {
		return true
	}
	start = cmp.Or(start, min(max(today, opens), cmp.Or(end, "9999")))
	days := min(30, daysOf(start, closes))
	if end != "" {
		days = daysOf(start, end)
	}
	perDay := int64(s.Get("capacity_per_day").Int())
	if held {
		perDay = max(perDay-heldPerDay, 0)
	}
	return days > 0 && perDay*days >= max(needed, 1)
}

func reference(p value, filters map[string]value, held bool) bool {
	for name, f := range filters {
		if test := separate[name]; test != nil && !test(p, p.Get("seller"), f) {
			return false
		}
	}
	return affordable(p, filters) && available(p.Get("seller"), filters, held)
}
