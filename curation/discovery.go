package curation

import (
	"context"
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/RoaringBitmap/roaring/v2"
	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/curate"
	"github.com/avails/avails/curation/internal/filter"
	"github.com/avails/avails/curation/internal/inventory"
	"github.com/avails/avails/curation/internal/ledger"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// Features returns the optional parts of AdCP's media-buy protocol that work here.
func Features() map[string]bool { return maps.Clone(features) }

var features = map[string]bool{"property_list_filtering": true, "catalog_management": true, "inline_creative_management": false}

// discovery is the inventory that one get_products request has to choose from, in any mode.
type discovery struct {
	inventory.View
	service *Service
	buyer   Buyer
	request *adcp.GetProductsRequest
	now     time.Time
	brands  []*adcp.BrandRef
	claims  map[string]*ledger.Row
	query   *filter.Query
	catalog *adcp.Catalog
	// allowed is what is visible and passes every constraint. It must not be changed.
	allowed *roaring.Bitmap
	// scope is the same for equivalent requests, and empty for one without constraints.
	scope string
	// reply has what is known of the response before any product is chosen.
	reply productsReply
}

func (s *Service) discover(ctx context.Context, b Buyer, r *adcp.GetProductsRequest) (*discovery, error) {
	d := &discovery{
		View: s.view(b), service: s, buyer: b, request: r, now: s.now(),
		brands: s.advertisers(b, r.Brand, r.Account), claims: s.ledger.Get(),
	}
	for _, brand := range d.brands {
		if err := s.checkBrand(brand, false); err != nil {
			return nil, err
		}
	}
	env := filter.Env{Features: features, Today: s.today(), Free: d.free}
	if f := r.Filters; f.StartDate != "" || f.EndDate != "" || f.MinExposures != 0 {
		env.Held = slices.Collect(maps.Keys(d.claims))
	}
	d.query = filter.Compile(r.Filters, r.RequiredPolicies, env)
	selection := d.Select(d.query)
	if d.allowed, d.reply.FilterDiagnostics = selection.Matched, selection.Diagnostics; !d.query.Empty() {
		d.scope = d.query.Canonical()
	}
	if r.Catalog != nil {
		if err := d.matchCatalog(ctx); err != nil {
			return nil, err
		}
	}
	if r.PropertyList != nil {
		if err := d.matchPropertyList(ctx); err != nil {
			return nil, err
		}
	}
	if err := d.keepSeeded(ctx); err != nil {
		return nil, err
	}
	d.stamp()
	return d, nil
}

// keep narrows allowed.
func (d *discovery) keep(wanted func(*product.Product) bool) {
	kept := roaring.New()
	for position := range roaring.Values(d.allowed) {
		if wanted(d.Products[position]) {
			kept.Add(position)
		}
	}
	d.allowed = kept
}

func (d *discovery) matchCatalog(ctx context.Context) error {
	catalog, err := d.service.resolveCatalog(ctx, d.buyer, d.request.Catalog)
	if err != nil {
		return err
	}
	d.catalog, d.reply.CatalogApplied = filter.NarrowCatalog(catalog), true
	d.scope += "\ncatalog " + catalogScope(catalog)
	d.keep(func(p *product.Product) bool {
		_, matches := filter.MatchCatalog(p, d.catalog)
		return matches
	})
	return nil
}

func (d *discovery) matchPropertyList(ctx context.Context) error {
	ref := *d.request.PropertyList
	d.scope += "\nlist " + store.Encode([]string{adcp.AgentKey(ref.AgentURL), ref.ListID})
	d.reply.PropertyListApplied = new(false)
	if d.buyer.anonymous() {
		d.reply.lacks("products", "The property list was not applied: it is fetched only for a caller with a token.", 0)
		return nil
	}
	if budget := d.request.TimeBudget; budget != nil {
		var cancel func()
		ctx, cancel = context.WithTimeout(ctx, budget.Std()/2)
		defer cancel()
	}
	list := d.service.lists.Get(ctx, ref)
	if list == nil {
		d.reply.lacks("products", "The property list could not be fetched from its governance agent, so it was not applied.", 0)
		return nil
	}
	d.scope += " applied"
	d.reply.PropertyListApplied = new(true)
	d.keep(list.Allows)
	return nil
}

// stamp gives the reply its versions. What holds, lists and private data do to an
// answer shows in which products match, so that set stands for all of them: a
// token moves when they change the answer, and tells nothing of them otherwise.
func (d *discovery) stamp() {
	r, scope := d.request, d.scope
	if scope != "" {
		scope += "\nmatched " + strconv.FormatUint(d.Digest(d.allowed), 36)
	} else if d.Lapsed != 0 {
		scope = "lapsed " + strconv.FormatUint(d.Lapsed, 36)
	}
	if r.BuyingMode != adcp.ModeWholesale {
		scope += "\n" + r.BuyingMode
	}
	if len(r.PreferredDeliveryTypes) > 0 {
		scope += "\nprefer " + r.PreferredDeliveryTypes[0]
	}
	if d.buyer.anonymous() {
		scope += "\nanonymous " + strconv.FormatBool(d.service.showsPrices(d.buyer))
	}
	marks := d.Marks()
	d.reply.FeedVersion = inventory.Token(d.Secret, d.Layer, marks.Any, scope)
	if d.service.config.Feed.SeparatePricingVersion {
		d.reply.PricingVersion = inventory.Token(d.Secret, d.Layer, marks.Any, scope+"\npricing")
		d.reply.FeedVersion = inventory.Token(d.Secret, d.Layer, marks.Structure, scope)
	}
	if d.reply.CacheScope = "public"; d.Layer != "" {
		d.reply.CacheScope = "account"
	}
}

// offered returns an allowed product with the prices that the filters leave.
func (d *discovery) offered(position int) *product.Product { return d.query.Prune(d.Product(position)) }

// unpriced gives every product one price, so that what is chosen for a caller
// who may not see prices tells nothing of them.
func (d *discovery) unpriced(position int) *product.Product {
	p := d.offered(position)
	prices := make([]product.Price, len(p.Prices))
	for i, price := range p.Prices {
		prices[i] = product.Price{ID: price.ID, Model: price.Model, Currency: price.Currency, Fixed: price.Fixed, TimeUnit: price.TimeUnit, Amount: decimal.New(1, 0)}
	}
	return p.WithPrices(prices)
}

func (d *discovery) rivalry(p *product.Product) []string {
	if p.Exclusivity != "category" {
		return nil
	}
	return d.service.categories(d.brands, false)
}

func (d *discovery) free(p *product.Product, from, until string) (impressions int64, limited bool) {
	return d.claims[p.ID].Total(p, plan.Flight{Start: from, End: until}, d.rivalry(p), d.now)
}

// room returns the least that holds leave of a product on any day of a flight.
func (d *discovery) room(p *product.Product, f plan.Flight) curate.Room {
	room := curate.Room{PerDay: p.Seller.CapacityPerDay, Limited: p.Seller.Limited, Untouched: true}
	if row := d.claims[p.ID]; row != nil {
		categories := d.rivalry(p)
		for span := range row.Spans(f, d.now) {
			room.PerDay, room.Untouched = min(room.PerDay, span.Free(p)), room.Untouched && span.Untouched()
			room.Closed = room.Closed || span.Closed(p, categories)
		}
	}
	return room
}

func (d *discovery) market() curate.Market {
	publisher := d.service.config.Publisher
	offered := d.offered
	if !d.service.showsPrices(d.buyer) {
		offered = d.unpriced
	}
	return curate.Market{
		Index: d.Text, Allowed: d.allowed, Product: offered, Find: d.Find, Free: d.room, Now: d.now,
		Zone: publisher.TimeZone.Location, Currency: publisher.Currency, Rates: publisher.ExchangeRates, Vocabulary: d.service.vocabulary,
	}
}
