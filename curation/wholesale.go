package curation

import (
	"context"
	"strconv"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/cursor"
	"github.com/avails/avails/internal/store"
)

// Wholesale appends one page of the feed to dst, or the news that it is unchanged.
// Each page carries the version of the snapshot that it came from.
func (s *Service) Wholesale(ctx context.Context, dst []byte, b Buyer, r *adcp.GetProductsRequest) ([]byte, error) {
	d, err := s.discover(ctx, b, r)
	if err != nil {
		return nil, err
	}
	if d.unchanged() {
		same := productsReply{Unchanged: true, FeedVersion: d.reply.FeedVersion, PricingVersion: d.reply.PricingVersion, CacheScope: d.reply.CacheScope}
		return append(dst, store.Encode(&same)...), nil
	}
	offers, err := d.page()
	if err != nil {
		return nil, err
	}
	return d.appendReply(dst, offers)
}

// unchanged is said only by a replica that knows itself to be current.
func (d *discovery) unchanged() bool {
	r, pricing := d.request, d.reply.PricingVersion
	return r.IfWholesaleFeedVersion == d.reply.FeedVersion && (pricing == "" || r.IfPricingVersion == "" || r.IfPricingVersion == pricing) &&
		d.service.inventory.Current()
}

// list names what a cursor of this request walks.
func (d *discovery) list(more string) cursor.List {
	return cursor.List{Secret: d.Secret, Scope: d.buyer.Account + "\n" + strconv.FormatBool(d.buyer.anonymous()) + "\n" + d.scope + "\n" + more}
}

// page walks by id, the preferred delivery type first. A cursor holds a digit
// for that group and the next id, so a change between pages skips nothing.
func (d *discovery) page() ([]offer, error) {
	groups, preferred := []*roaring.Bitmap{d.allowed}, ""
	if types := d.request.PreferredDeliveryTypes; len(types) > 0 {
		groups, preferred = []*roaring.Bitmap{roaring.And(d.allowed, d.Guaranteed), roaring.AndNot(d.allowed, d.Guaranteed)}, types[0]
		if preferred != "guaranteed" {
			groups[0], groups[1] = groups[1], groups[0]
		}
	}
	list := d.list("wholesale " + preferred)
	place, err := list.Open(d.request.Pagination.Cursor)
	if err != nil {
		return nil, err
	}
	group, from := 0, 0
	if place != "" {
		group = int(place[0] - '0')
		from, _ = d.Snapshot.Find(place[1:])
	}
	size := d.request.Pagination.Size()
	offers := make([]offer, 0, size)
	d.reply.Pagination = &adcp.Page{TotalCount: int(d.allowed.GetCardinality())}
	for ; group < len(groups); group, from = group+1, 0 {
		positions := groups[group].Iterator()
		for positions.AdvanceIfNeeded(uint32(from)); positions.HasNext(); {
			position := int(positions.Next())
			if len(offers) == size {
				d.reply.Pagination.HasMore, d.reply.Pagination.Cursor = true, list.Seal(strconv.Itoa(group)+d.Products[position].ID)
				return offers, nil
			}
			offers = append(offers, offer{product: d.Product(position)})
		}
	}
	return offers, nil
}
