package discovery

import (
	"context"
	"slices"
	"strconv"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/avails/avails/curation/internal/accounts"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// Wholesale appends one page of the feed to dst, or the news that it is unchanged.
// Each page carries the version of the snapshot that it came from.
func (f *Finder) Wholesale(ctx context.Context, dst []byte, b accounts.Buyer, r *adcp.GetProductsRequest) ([]byte, error) {
	s, err := f.Search(ctx, b, r)
	if err != nil {
		return nil, err
	}
	if s.unchanged() {
		same := reply{Unchanged: true, FeedVersion: s.reply.FeedVersion, PricingVersion: s.reply.PricingVersion, CacheScope: s.reply.CacheScope}
		return append(dst, store.Encode(&same)...), nil
	}
	offers, err := s.feedPage()
	if err != nil {
		return nil, err
	}
	return s.appendReply(dst, offers)
}

// unchanged is said only by a replica that knows itself to be current.
func (s *Search) unchanged() bool {
	sameFeed := s.Request.IfWholesaleFeedVersion == s.reply.FeedVersion
	held, current := s.Request.IfPricingVersion, s.reply.PricingVersion
	samePrices := held == "" || current == "" || held == current
	return sameFeed && samePrices && s.finder.Inventory.Current()
}

// byDeliveryType returns the allowed products in one group or, with the preferred type first, in two.
func (s *Search) byDeliveryType() (groups []*roaring.Bitmap, preferred string) {
	if len(s.Request.PreferredDeliveryTypes) == 0 {
		return []*roaring.Bitmap{s.allowed}, ""
	}
	preferred = s.Request.PreferredDeliveryTypes[0]
	groups = []*roaring.Bitmap{roaring.And(s.allowed, s.view.Guaranteed), roaring.AndNot(s.allowed, s.view.Guaranteed)}
	if preferred != "guaranteed" {
		slices.Reverse(groups)
	}
	return groups, preferred
}

// feedPage walks each group by id. A cursor holds a digit for the group and
// the next id, so a change between pages skips nothing.
func (s *Search) feedPage() ([]offer, error) {
	groups, preferred := s.byDeliveryType()
	cursors := s.cursors("wholesale " + preferred)
	place, err := cursors.Open(s.Request.Pagination.Cursor)
	if err != nil {
		return nil, err
	}
	group, from := 0, 0
	if place != "" {
		group = int(place[0] - '0')
		from, _ = s.view.Snapshot.Find(place[1:])
	}
	size := s.Request.Pagination.Size()
	offers := make([]offer, 0, size)
	page := &adcp.Page{TotalCount: int(s.allowed.GetCardinality())}
	s.reply.Pagination = page
	for ; group < len(groups); group++ {
		positions := groups[group].Iterator()
		positions.AdvanceIfNeeded(uint32(from))
		for positions.HasNext() {
			position := int(positions.Next())
			if len(offers) == size {
				page.HasMore = true
				page.Cursor = cursors.Seal(strconv.Itoa(group) + s.view.Products[position].ID)
				return offers, nil
			}
			offers = append(offers, offer{product: s.view.Product(position)})
		}
		from = 0
	}
	return offers, nil
}
