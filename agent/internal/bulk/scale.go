package bulk

import (
	"math"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
)

// Scale refuses a request that brings more than there is reason to store. What is long by nature, such as a list
// of postal codes, weighs nothing as long as each entry has the size of what it claims to be.
type Scale struct {
	// Limit is limits.kept_bytes, and 0 is none. BriefBytes is limits.brief_bytes.
	Limit, BriefBytes int
}

// A part says how a member is weighed, and the members in it. A nil part weighs every byte.
type part struct {
	// each is how many bytes of each entry of a list are free. A string that repeats an earlier one is never free.
	each int
	// free is how many bytes of the whole value are.
	free int
	// members are those of the value, or of its entries.
	members members
}

type members map[string]*part

// Free bytes of one entry: about three times what an honest one has.
const (
	codeBytes  = 16
	nameBytes  = 128
	entryBytes = 1 << 10
	itemBytes  = 4 << 10
)

// brandBytes bounds a brand, of which each proposal keeps a copy.
const brandBytes = 8 << 10

var (
	codes, names = &part{each: codeBytes}, &part{each: nameBytes}
	areas        = &part{members: members{"values": codes}}
	catalog      = &part{members: members{"items": {each: itemBytes}, "ids": names, "gtins": codes}}
	// An order keeps its catalogs for years, so their items count in full.
	promoted = &part{members: members{"ids": names, "gtins": codes}}

	packages = &part{each: entryBytes, members: members{"catalogs": promoted, "targeting_overlay": {members: members{
		"geo_countries": codes, "geo_countries_exclude": codes, "geo_regions": codes, "geo_regions_exclude": codes,
		"geo_metros": areas, "geo_metros_exclude": areas, "geo_postal_areas": areas, "geo_postal_areas_exclude": areas,
		"keyword_targets": names, "negative_keywords": names,
	}}}}

	// requests lists, by skill, what is long by nature.
	requests = map[string]members{
		getProducts: {"catalog": catalog, "refine": {each: entryBytes}, "filters": {members: members{
			"regions": codes, "metros": names, "postal_areas": areas, "keywords": names, "format_ids": {each: entryBytes},
			"geo_proximity": {each: itemBytes}, "signal_targeting": {each: entryBytes},
		}}},
		createOrder: {"packages": packages},
		updateOrder: {"packages": packages, "new_packages": packages},
		"sync_accounts": {"accounts": {each: entryBytes, members: members{
			// The entity's shape bounds each member that is kept.
			"billing_entity": {free: 2 * itemBytes}, "notification_configs": {each: entryBytes, members: members{}},
		}}},
		// An account's catalogs have a limit of their own.
		"sync_catalogs": {"catalogs": {each: entryBytes, members: members{
			"items": {free: math.MaxInt32}, "ids": names, "gtins": codes, "feed_field_mappings": {free: itemBytes},
		}}},
	}
)

// Check returns the refusal of a request that is too heavy, which names its heaviest member, or nil.
func (s Scale) Check(skill string, request shape.Value) *adcp.Error {
	if s.Limit == 0 || len(request.Raw()) <= min(s.Limit, brandBytes) {
		return nil
	}
	var heaviest string
	var total, most int
	for name, value := range request.Members() {
		w := weigh(value, requests[skill][name])
		bytes := len(name) + w.plain + w.opaque
		switch {
		case name == "ext":
			bytes = 0
		case name == "brief" && skill == getProducts && len(value.Text()) <= s.BriefBytes:
			bytes = 0
		case (name == "brand" || name == "account") && bytes > brandBytes:
			return adcp.Invalid(name, "%s has %d bytes, and the limit is %d; shorten it", name, bytes, brandBytes)
		}
		if total += bytes; bytes > most {
			heaviest, most = shape.Clip(name), bytes
		}
	}
	if total <= s.Limit {
		return nil
	}
	const heavy = "the request has %d bytes to keep, most of them in %s, and the limit is %d (limits.kept_bytes); shorten it"
	return adcp.Invalid(heaviest, heavy, total, heaviest, s.Limit)
}

// CheckWaiting returns the refusal of a request that is to wait for a person with more of a catalog than is kept, or nil.
func (s Scale) CheckWaiting(request shape.Value) error {
	bytes := weigh(request.Get("catalog"), promoted).plain
	if s.Limit == 0 || bytes <= s.Limit {
		return nil
	}
	const heavy = "this needs a person's approval, and cannot wait with a catalog of %d bytes, since the limit is %d (limits.kept_bytes); " +
		"send the catalog with sync_catalogs, and name it by catalog_id"
	return adcp.Invalid("catalog", heavy, bytes, s.Limit)
}

// weight is in bytes. The opaque ones are the buyer's own notes, which no entry's free bytes cover.
type weight struct{ plain, opaque int }

// weigh leaves out white space, which is not stored.
func weigh(v shape.Value, p *part) (sum weight) {
	if p == nil {
		p = new(part)
	}
	switch v.Kind() {
	case '{':
		for name, member := range v.Members() {
			w := weigh(member, p.members[name])
			if p.members != nil && (name == "context" || name == "ext" || name == "params") {
				w = weight{opaque: w.plain + w.opaque}
			}
			sum.plain += len(member.Member()) - len(member.Raw()) + w.plain
			sum.opaque += w.opaque
		}
	case '[':
		seen, entry := map[string]bool{}, &part{members: p.members}
		for _, item := range v.Items() {
			w, free := weigh(item, entry), p.each
			if free > 0 && item.Kind() == '"' {
				if seen[item.Raw()] {
					free = 0
				}
				seen[item.Raw()] = true
			}
			sum.plain += max(w.plain+len(",")-free, 0)
			sum.opaque += w.opaque
		}
	default:
		return weight{plain: len(v.Raw())}
	}
	sum.plain = max(sum.plain+len("{}")-p.free, 0)
	return sum
}
